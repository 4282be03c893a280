/* To add d f(l) to a map changes its Jacobian determinant by a linear function of the vector d. So
 * the sum of exp(-STEEPNESS J) over points of the elements around a vertex or an edge is convex in
 * d, and its least value nearly makes the least J as large as it can be. J is taken relative to the
 * straight element's. */
#include "geometry/solid/untangle.h"

#define FAIR_QUALITY 0.45 /* a better element is left alone */
#define STEEPNESS 6.0
#define STIFFNESS 1e-3 /* of the Hessian's trace, which keeps it definite */
enum { MOST_SWEEPS = 8, NEWTON_STEPS = 4, STEPS = 3, POINTS = 20 };

/* J = value + slope . d */
typedef struct {
    double value;
    xyz slope;
} jacobian_sample;

typedef struct {
    mesh *mesh;
    const surface_fit *fit;
    bool *is_held;      /* each vertex */
    size_t *last_sweep; /* in which each vertex, and then each edge, was moved */
    double *volumes;    /* six times those of the straight roots, with their signs */
    LIST_OF(jacobian_sample) samples;
} untangler;

/* The function f is l_a l_b for an edge, and l_a for a vertex, whose two ends are the same. */
static solver_status sample_root(untangler *u, size_t root, size_t a, size_t b)
{
    const tetrahedron own = root_solid(u->mesh, root);
    double place[MAX_CORNERS][POINTS], v[4][MAX_DIMENSION][POINTS];
    lattice_point p = {{STEPS}};
    for (size_t i = 0; i < POINTS; i++, (void)lattice_next(3, &p))
        for (size_t k = 0; k < MAX_CORNERS; k++)
            place[k][i] = (double)p.steps[k] / STEPS;
    mapped_solid mapped;
    for (size_t k = 0; k < MAX_DIMENSION; k++) {
        mapped.x[k] = v[3][k];
        for (size_t j = 0; j < MAX_DIMENSION; j++)
            mapped.slopes[j][k] = v[j][k];
    }
    tetrahedron_map(&own, &whole_simplex, POINTS,
                    (const double *const[]){place[1], place[2], place[3]}, &mapped);
    for (size_t i = 0; i < POINTS; i++) {
        double in_l[MAX_CORNERS] = {0};
        in_l[a] = place[b][i];
        in_l[b] = a == b ? 1 : place[a][i];
        xyz slopes[MAX_DIMENSION], slope = {{0}};
        for (size_t j = 0; j < MAX_DIMENSION; j++)
            slopes[j] = (xyz){{v[j][0][i], v[j][1][i], v[j][2][i]}};
        for (size_t j = 0; j < MAX_DIMENSION; j++)
            slope = xyz_add(slope, (in_l[j + 1] - in_l[0]) / u->volumes[root],
                            xyz_cross(slopes[(j + 1) % 3], slopes[(j + 2) % 3]));
        PUSH(u->samples, (jacobian_sample){xyz_determinant(slopes) / u->volumes[root], slope});
    }
    return SOLVER_OK;
}

/* No step changes an exponent by more than 1. The move is at right angles to the normal. */
static xyz newton_step(const untangler *u, xyz move, xyz normal)
{
    const jacobian_sample *first = u->samples.items, *end = first + u->samples.count;
    double least = INFINITY, trace = 0, largest = 0;
    for (const jacobian_sample *s = first; s < end; s++)
        least = fmin(least, s->value + xyz_dot(s->slope, move));
    xyz descent = {{0}}, hessian[MAX_DIMENSION] = {{{0}}};
    for (const jacobian_sample *s = first; s < end; s++) {
        const double weight = exp(STEEPNESS * (least - s->value - xyz_dot(s->slope, move)));
        const xyz slope = xyz_across(s->slope, normal);
        descent = xyz_add(descent, weight, slope);
        trace += weight * xyz_dot(slope, slope);
        for (size_t k = 0; k < MAX_DIMENSION; k++)
            hessian[k] = xyz_add(hessian[k], weight * slope.of[k], slope);
    }
    for (size_t k = 0; k < MAX_DIMENSION; k++)
        hessian[k].of[k] += STIFFNESS * trace;
    const xyz step = xyz_solve(hessian, descent);
    for (const jacobian_sample *s = first; s < end; s++)
        largest = fmax(largest, fabs(xyz_dot(s->slope, step)));
    return isfinite(xyz_length(step)) ? xyz_times(1 / (STEEPNESS * fmax(largest, 1)), step)
                                      : (xyz){{0}};
}

/* In Bernstein's form, l_a l_b has the coefficients n_a n_b / (n (n - 1)). */
static solver_status move_root(mesh *m, size_t root, size_t a, size_t b, xyz move)
{
    solid_root *own = &m->roots.items[root].solid;
    const size_t n = m->bend_degree, count = polynomial_count(3, n);
    if (a == b) {
        own->corners[a] = xyz_add(own->corners[a], 1, move);
        return SOLVER_OK;
    }
    if (own->first_bend == NO_INDEX) {
        own->first_bend = m->bends.count;
        for (size_t i = 0; i < count; i++)
            PUSH(m->bends, (xyz){{0}});
    }
    lattice_point p = {{n}};
    for (xyz *term = m->bends.items + own->first_bend, *end = term + count; term < end; term++) {
        *term = xyz_add(*term, (double)(p.steps[a] * p.steps[b]) / (double)(n * (n - 1)), move);
        (void)lattice_next(3, &p);
    }
    return SOLVER_OK;
}

static solver_status improve(untangler *u, size_t from, size_t to, xyz normal)
{
    mesh *m = u->mesh;
    xyz move = {{0}};
    u->samples.count = 0;
    for (int pass = 0; pass < 2; pass++) {
        for (size_t i = next_leaf_at(m, to, NO_INDEX); i != NO_INDEX; i = next_leaf_at(m, to, i)) {
            const size_t a = corner_of(&m->elements.items[i], from),
                         b = corner_of(&m->elements.items[i], to);
            if (a != NO_INDEX)
                TRY(pass == 0 ? sample_root(u, i, a, b) : move_root(m, i, a, b, move));
        }
        for (size_t step = 0; pass == 0 && step < NEWTON_STEPS; step++)
            move = xyz_add(move, 1, newton_step(u, move, normal));
    }
    return SOLVER_OK;
}

static bool takes_turn(untangler *u, size_t item, size_t sweep)
{
    const bool is_due = u->last_sweep[item] != sweep;
    u->last_sweep[item] = sweep;
    return is_due;
}

static solver_status improve_root(untangler *u, size_t root, size_t sweep)
{
    const mesh *m = u->mesh;
    const size_t *v = m->elements.items[root].vertices;
    const blend held = blend_of(u->fit, v);
    for (size_t k = 0; k < MAX_CORNERS; k++)
        if (!u->is_held[v[k]] && takes_turn(u, v[k], sweep))
            TRY(improve(u, v[k], v[k], (xyz){{0}}));
    for (size_t edge = 0; edge < MAX_EDGES; edge++) {
        const edge_bend *own = held.edges[edge];
        const size_t item = m->root_vertices + m->roots.items[root].solid.edges[edge];
        if ((!own || own->surface != NO_INDEX) && takes_turn(u, item, sweep))
            TRY(improve(u, v[edge_end(edge, 0)], v[edge_end(edge, 1)],
                        own ? own->normal : (xyz){{0}}));
    }
    return SOLVER_OK;
}

static solver_status sweep_roots(untangler *u, const solver_context *solver)
{
    const mesh *m = u->mesh;
    for (size_t i = 0; i < 2 * u->fit->edges.count; i++)
        u->is_held[u->fit->edge_table.keys.items[i / 2].of[i % 2]] = true;
    for (size_t i = 0; i < m->roots.count; i++) {
        const xyz *x = m->roots.items[i].solid.corners;
        u->volumes[i] = xyz_determinant(
            (const xyz[]){xyz_minus(x[1], x[0]), xyz_minus(x[2], x[0]), xyz_minus(x[3], x[0])});
    }
    for (size_t sweep = 1, poor = 1; poor > 0 && sweep <= MOST_SWEEPS; sweep++) {
        poor = 0;
        for (size_t i = 0; i < m->roots.count; i++) {
            const tetrahedron own = root_solid(m, i);
            if (!own.bends || tetrahedron_quality(&own) >= FAIR_QUALITY)
                continue;
            poor++;
            TRY(improve_root(u, i, sweep));
            TRY(report_progress(solver, 0));
        }
    }
    return SOLVER_OK;
}

solver_status untangle_solid(mesh *m, const surface_fit *fit, const solver_context *solver)
{
    untangler u = {.mesh = m, .fit = fit};
    const bool allocated = ALLOCATE(u.is_held, m->root_vertices) &&
                           ALLOCATE(u.volumes, m->roots.count) &&
                           ALLOCATE(u.last_sweep, m->root_vertices + m->root_edges);
    const solver_status status = allocated ? sweep_roots(&u, solver) : SOLVER_NO_MEMORY;
    free(u.is_held);
    free(u.volumes);
    free(u.last_sweep);
    free(u.samples.items);
    return status;
}
