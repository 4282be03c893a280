/* A shell is the modes of one degree. Shells are taken in pairs, as symmetry can empty every other
 * one. If they decay by q, then what follows the last pair is about q^2 / (1 - q) of it. At a
 * corner with exponent e they decay only as a power, and what follows is degree / (4 e) of it. */
#include "estimate/indicators.h"

#include "base/vector.h"
#include "estimate/jumps.h"
#include "geometry/solid/grading.h"

/* Limits on the decay that is assumed beyond the last shell. A faster one seldom lasts, and a
 * slower one away from a corner is most often a neighbour's error, seen along their edge. */
#define FASTEST_DECAY 0.25
#define TRUSTED_DECAY 0.6
#define SLOWEST_DECAY 0.95
#define CORNER_DECAY 0.3  /* faster than this, a corner's singularity has not shown yet */
#define HIDDEN_SHARE 0.25 /* of the last modes, that may then be its all the same */
#define WHOLE_POWER 1e-3  /* a power so near a whole number is as good as smooth */

/* A smooth function's error is at most about this many times its root mean square. A shell's own
 * largest value says little, as modes are far larger at the corners than a Galerkin error is. */
#define PEAK_OVER_MEAN 5.0

enum {
    LEAST_DECAYING =
        4, /* a lower degree has no two pairs of shells, and its last shell stands for all */
    PLANE_LATTICE = 5,
    SOLID_LATTICE = 3
};

static solver_status closed_table(reference_set *references, size_t degree,
                                  const basis_table **table)
{
    TRY(references_need(references, degree, BASIS_MODES, GRID_CLOSED));
    *table = &references->degrees[degree]->tables[BASIS_MODES][GRID_CLOSED];
    return SOLVER_OK;
}

static double largest_of(const basis_table *table, const double *modes)
{
    double values[MAX_GRID_POINTS];
    table_values(table, modes, (double *const[SLOTS]){values});
    return vector_largest(table->points, values);
}

solver_status expansion_size(const expansion *f, size_t snapshot, const error_measure *how,
                             double *size)
{
    size_list jumps = {0};
    solver_status status = list_jumps(&f->mesh, how->corners, &jumps);
    *size = 0;
    for (size_t i = 0; status == SOLVER_OK && i < f->mesh.elements.count; i++) {
        const element *e = &f->mesh.elements.items[i];
        const basis_table *table = NULL;
        if (!is_leaf(e) || jump_weight(&f->mesh, e, how, &jumps) < 1)
            continue;
        status = closed_table(how->references, e->degree, &table);
        if (status == SOLVER_OK)
            *size = fmax(*size, largest_of(table, expansion_modes(f, snapshot) + f->first[i]));
    }
    free(jumps.items);
    return status;
}

/* At a corner a shell of degree d is at most (d + 1)^1.5 times its root mean square, and its mean
 * along a side at most (d + 1)^0.5 times. Only a point source or a flat layer reaches those. */
static void diagnose_triangle(const basis_table *table, size_t degree, const double *modes,
                              indicator *out)
{
    double shell[MAX_SHAPES], values[MAX_GRID_POINTS];
    modes_select(2, degree, modes, degree, degree, shell);
    table_values(table, shell, (double *const[SLOTS]){values});
    const size_t n = table->along;
    const double size = sqrt(vector_dot(1, table->count, shell, shell)), order = (double)degree + 1;
    const size_t corners[] = {0, (n - 1) * n, n - 1}, starts[] = {0, (n - 1) * n, 0},
                 strides[] = {n, 1, 1};
    for (size_t k = 0; size > 0 && k < 3; k++) {
        double sum = 0;
        for (size_t i = 1; i + 1 < n; i++)
            sum += values[starts[k] + i * strides[k]];
        out->at_corner[k] = fabs(values[corners[k]]) / (size * order * sqrt(order));
        out->along_side[k] = fabs(sum) / (double)(n - 2) / (size * sqrt(order));
    }
}

/* The index of a tetrahedron's corner on a closed grid. */
static size_t point_at_corner(const basis_table *table, size_t k)
{
    const size_t n = table->layered.layers;
    const size_t points[MAX_CORNERS] = {0, (n - 1) * n, n - 1, table->points - 1};
    return points[k];
}

/* The index on a closed grid of the ith of its points along an edge. */
static size_t point_on_edge(size_t n, size_t edge, size_t i)
{
    const size_t starts[] = {0, 0, (n - 1) * n, 0, (n - 1) * n, n - 1},
                 strides[] = {n, 1, 1, n * n, n * n, n * n};
    return starts[edge] + i * strides[edge];
}

/* By the last two terms of the Legendre series along each edge. Lobatto's weights are in proportion
 * to the inverse square of the polynomial whose extremes his points are. */
static size_t roughest_edge(const reference *ref, const double *modes)
{
    const collapsed_grid *grid = &ref->grids[GRID_CLOSED];
    const size_t n = grid->along;
    double values[MAX_GRID_POINTS], terms[MAX_EDGES][2] = {{0}};
    table_values(&ref->tables[BASIS_MODES][GRID_CLOSED], modes, (double *const[SLOTS]){values});
    for (size_t i = 0; i < n; i++) {
        double legendre[MAX_GROUPS], slopes[MAX_GROUPS];
        legendre_polynomials(n - 1, 2 * grid->b[i] - 1, legendre, slopes);
        for (size_t j = 0; j < 2 * (size_t)MAX_EDGES; j++)
            terms[j / 2][j % 2] += values[point_on_edge(n, j / 2, i)] *
                                   legendre[larger(ref->degree - j % 2, 2)] /
                                   pow(legendre[n - 1], 2);
    }
    size_t roughest = 0;
    for (size_t edge = 1; edge < MAX_EDGES; edge++)
        roughest =
            hypot(terms[edge][0], terms[edge][1]) > hypot(terms[roughest][0], terms[roughest][1])
                ? edge
                : roughest;
    return roughest;
}

/* One mode of each degree depends on a corner's coordinate alone, and only it is not zero there. A
 * point source at the corner gives those modes one sign, and a layer along the opposite side
 * alternating signs. */
static void diagnose_tetrahedron(const reference *ref, const double *modes, indicator *out)
{
    const basis_table *table = &ref->tables[BASIS_MODES][GRID_CLOSED];
    const size_t degree = ref->degree;
    out->roughest_edge = roughest_edge(ref, modes);
    double shell[MAX_SHAPES], last[MAX_GRID_POINTS], both[MAX_GRID_POINTS];
    modes_select(3, degree, modes, degree - 1, degree, shell);
    table_values(table, shell, (double *const[SLOTS]){both});
    modes_select(3, degree, modes, degree, degree, shell);
    table_values(table, shell, (double *const[SLOTS]){last});
    const double peak = sqrt((double)(2 * degree + 3) / 3) * (double)polynomial_count(2, degree);
    const double size = sqrt(vector_dot(1, table->count, shell, shell));
    for (size_t k = 0; size > 0 && k < MAX_CORNERS; k++) {
        const double own = last[point_at_corner(table, k)], likeness = fabs(own) / (peak * size);
        const bool alternates = own * (both[point_at_corner(table, k)] - own) < 0;
        out->at_corner[k] = alternates ? 0 : likeness;
        out->along_side[k] = alternates ? likeness : 0;
    }
}

/* The sums of the squares of each shell's modes, over the square of *scale. The mean is left out.
 */
static void square_shells(size_t dimension, size_t degree, const double *modes, double *squares,
                          double *scale)
{
    const size_t count = polynomial_count(dimension, degree);
    unsigned char shells[MAX_SHAPES];
    mode_degrees(dimension, degree, shells);
    *scale = vector_largest(count - 1, modes + 1);
    for (size_t i = 1; *scale > 0 && i < count; i++)
        squares[shells[i]] += (modes[i] / *scale) * (modes[i] / *scale);
}

static double decay_of(size_t degree, const double *squares)
{
    if (degree < LEAST_DECAYING)
        return SLOWEST_DECAY;
    const double ratio =
        (squares[degree] + squares[degree - 1]) / (squares[degree - 2] + squares[degree - 3]);
    return ratio < 1 ? fmin(pow(ratio, 0.25), SLOWEST_DECAY) : SLOWEST_DECAY;
}

/* How surely the last modes at a corner are those of its singularity, from 0 to 1. A smooth part
 * can hide a weak one, but not where the gradient is unbounded or layers have made the leaf small.
 */
static double singular_share(const corner *c, double decay)
{
    if (c->layers > 0 || (c->known && c->exponent < 1))
        return 1;
    const bool whole_power = fabs(c->exponent - round(c->exponent)) < WHOLE_POWER;
    return fmin(fmax(decay / CORNER_DECAY - 1, whole_power ? 0 : HIDDEN_SHARE), 1);
}

/* The multiple of the last two shells that a singularity leaves beyond them. */
static double allowance_of(const corner *c, size_t degree, double decay)
{
    return c->jumps ? 1 : (double)degree / (4 * c->exponent) * singular_share(c, decay);
}

static double beyond_plane_corners(const mesh *m, const element *e, corner *corners, double decay,
                                   const basis_table *table, const double *tail)
{
    double allowance = 0;
    for (size_t k = 0; k < 3; k++) {
        const corner *c = element_singularity(m, corners, e, k);
        allowance = c ? fmax(allowance, allowance_of(c, e->degree, decay)) : allowance;
    }
    return allowance > 0 ? allowance * largest_of(table, tail) : 0;
}

/* The larger of two smooth means along an edge, which lean to either end. */
static double mean_along(const reference *ref, const double *values, size_t edge)
{
    const collapsed_grid *grid = &ref->grids[GRID_CLOSED];
    double sums[2] = {0}, total = 0;
    for (size_t i = 0; i < grid->along; i++) {
        const double s = grid->b[i], weight = pow(s * (1 - s), 1.5);
        sums[0] += weight * (1 - s) * values[point_on_edge(grid->along, edge, i)];
        sums[1] += weight * s * values[point_on_edge(grid->along, edge, i)];
        total += weight / 2;
    }
    return vector_largest(2, sums) / total;
}

/* How much the values change from an edge to the other two corners. In a thin layer each of those
 * is beside one of the edge's ends. */
static double change_across(const reference *ref, const double *modes, size_t edge)
{
    const basis_table *table = &ref->tables[BASIS_MODES][GRID_CLOSED];
    double values[MAX_GRID_POINTS], change = 0;
    table_values(table, modes, (double *const[SLOTS]){values});
    const double first = values[point_at_corner(table, edge_end(edge, 0))],
                 last = values[point_at_corner(table, edge_end(edge, 1))];
    for (size_t k = 0; k < MAX_CORNERS; k++)
        change = fmax(change, fmin(fabs(values[point_at_corner(table, k)] - first),
                                   fabs(values[point_at_corner(table, k)] - last)));
    return change;
}

static bool is_layer_at(const mesh *m, const element *e, corner *corners, size_t edge)
{
    for (size_t end = 0; end < 2; end++) {
        const corner *c = element_singularity(m, corners, e, edge_end(edge, end));
        if (c && c->layers > 0)
            return is_slender(m, e);
    }
    return false;
}

/* A singular edge shows in the mean of the last shells along it. What only varies along the edge,
 * as it does in a thin layer, has next to none. Every point of such an edge has leaves that hold a
 * stretch of it, so those that only touch it need not count. In a layer, the singularity cannot
 * leave more error than the whole change across it. */
static double beyond_solid_corners(const mesh *m, const element *e, const error_measure *how,
                                   double decay, const double *modes, const double *tail)
{
    const reference *ref = how->references->degrees[e->degree];
    double values[MAX_GRID_POINTS], largest = 0;
    bool is_summed = false;
    for (size_t edge = 0; edge < MAX_EDGES; edge++) {
        const corner *c = singularity_along(m, how->corners, e, edge_corners(edge));
        if (!c)
            continue;
        const double allowance = allowance_of(c, e->degree, decay);
        if (allowance > 0) {
            if (!is_summed)
                table_values(&ref->tables[BASIS_MODES][GRID_CLOSED], tail,
                             (double *const[SLOTS]){values});
            is_summed = true;
            const bool is_layer = !c->jumps && is_layer_at(m, e, how->corners, edge);
            const double bound = is_layer ? change_across(ref, modes, edge) : INFINITY;
            largest = fmax(largest, fmin(allowance * mean_along(ref, values, edge), bound));
        }
    }
    return largest;
}

/* In absolute terms, and with no diagnosis. */
static indicator error_of(const mesh *m, const element *e, const error_measure *how,
                          const basis_table *table, const double *modes)
{
    double squares[MAX_ELEMENT_DEGREE + 1] = {0}, scale = 0;
    square_shells(m->dimension, e->degree, modes, squares, &scale);
    const double decay = decay_of(e->degree, squares);
    const double q = fmin(fmax(decay, FASTEST_DECAY), TRUSTED_DECAY);
    const double two_steps = fmax(q * decay, FASTEST_DECAY * FASTEST_DECAY);
    const double next =
        fmax(q * sqrt(squares[e->degree]), two_steps * sqrt(squares[e->degree - 1]));
    const double last_alone = FASTEST_DECAY * sqrt(squares[e->degree]);
    const bool shows_decay = e->degree >= LEAST_DECAYING;
    const double smooth = PEAK_OVER_MEAN * scale * (shows_decay ? next / (1 - q) : last_alone);
    if (how->is_data)
        return (indicator){smooth, smooth, smooth, decay};
    double tail[MAX_SHAPES];
    modes_select(m->dimension, e->degree, modes, shows_decay ? e->degree - 1 : e->degree, e->degree,
                 tail);
    const double singular = m->dimension == 2
                                ? beyond_plane_corners(m, e, how->corners, decay, table, tail)
                                : beyond_solid_corners(m, e, how, decay, modes, tail);
    return (indicator){fmax(smooth, (1 - how->corner_discount) * singular), fmax(smooth, singular),
                       smooth, decay};
}

/* Near a jump, a derivative's error grows as the inverse of the distance, so its weight counts
 * twice. */
static solver_status indicate(const expansion *f, size_t index, const error_measure *how,
                              double weight, indicator *out)
{
    for (size_t k = 0; k < f->snapshots; k++) {
        const snapshot_measure *own = &how->snapshots[k];
        if (!(own->size > 0))
            continue;
        element e = f->mesh.elements.items[index];
        const double *modes = expansion_modes(f, k) + f->first[index];
        double lowered[MAX_SHAPES];
        if (own->is_derivative && e.degree > 1) {
            modes_select(f->mesh.dimension, e.degree, modes, 0, e.degree - 1, lowered);
            modes = lowered;
            e.degree--;
        }
        const basis_table *table = NULL;
        TRY(closed_table(how->references, e.degree, &table));
        const indicator found = error_of(&f->mesh, &e, how, table, modes);
        const double factor = (own->is_derivative ? weight : 1) / own->size;
        if (factor * found.error > out->error) {
            *out = (indicator){factor * found.error, factor * found.pointwise,
                               factor * found.smooth, found.decay};
            if (f->mesh.dimension == 2)
                diagnose_triangle(table, e.degree, modes, out);
            else
                diagnose_tetrahedron(how->references->degrees[e.degree], modes, out);
        }
    }
    return SOLVER_OK;
}

/* The solution has one value at a vertex, so it misses each of two that differ by half their gap.
 * Its modes need not show that: on a coarse mesh it may be a plane. */
static double dirichlet_defect(const mesh *m, const element *e, const error_measure *how)
{
    double defect = 0;
    for (size_t k = 0; k < mesh_corners(m) && !how->is_data; k++) {
        const corner *c = element_singularity(m, how->corners, e, k);
        defect = c ? fmax(defect, c->gap / 2) : defect;
    }
    return defect;
}

solver_status find_indicators(const expansion *f, const error_measure *how, indicator *out)
{
    size_list jumps = {0};
    solver_status status = list_jumps(&f->mesh, how->corners, &jumps);
    for (size_t i = 0; status == SOLVER_OK && i < f->mesh.elements.count; i++) {
        out[i] = (indicator){.error = 0};
        const element *e = &f->mesh.elements.items[i];
        if (!is_leaf(e))
            continue;
        const double weight = jump_weight(&f->mesh, e, how, &jumps);
        status = indicate(f, i, how, weight, &out[i]);
        out[i].error = fmax(out[i].error, dirichlet_defect(&f->mesh, e, how));
        out[i].error *= weight;
    }
    free(jumps.items);
    return status;
}

typedef struct {
    const expansion *fine, *coarse;
    const error_measure *how;
    mode_recurrences recurrences;
} comparison;

/* A leaf that has been split is compared at a few points of each of its parts. */
static double change_in_part(const comparison *c, size_t index, size_t ancestor, size_t snapshot)
{
    const simplex_part part = element_within(&c->fine->mesh, index, ancestor);
    const double *own = expansion_modes(c->fine, snapshot) + c->fine->first[index],
                 *old = expansion_modes(c->coarse, snapshot) + c->coarse->first[ancestor];
    double largest = 0;
    const size_t dimension = c->fine->mesh.dimension;
    lattice_point p = {{dimension == 2 ? PLANE_LATTICE : SOLID_LATTICE}};
    do {
        double here[MAX_CORNERS], there[MAX_CORNERS];
        lattice_coordinates(&p, here);
        part_point(&part, here, there);
        const double change =
            modes_sum(&c->recurrences, c->fine->mesh.elements.items[index].degree, own, here) -
            modes_sum(&c->recurrences, c->coarse->mesh.elements.items[ancestor].degree, old, there);
        largest = fmax(largest, fabs(change));
    } while (lattice_next(dimension, &p));
    return largest;
}

static solver_status change_in_leaf(const comparison *c, size_t index, double *change)
{
    const element *elements = c->fine->mesh.elements.items;
    size_t ancestor = index;
    while (ancestor >= c->coarse->mesh.elements.count)
        ancestor = elements[ancestor].parent;
    const size_t own = elements[index].degree,
                 old = c->coarse->mesh.elements.items[ancestor].degree, degree = larger(own, old);
    const basis_table *table = NULL;
    TRY(closed_table(c->how->references, degree, &table));
    *change = 0;
    for (size_t k = 0; k < c->fine->snapshots; k++) {
        const double size = c->how->snapshots[k].size;
        if (!(size > 0) || c->how->snapshots[k].is_passing)
            continue;
        if (ancestor != index) {
            *change = fmax(*change, change_in_part(c, index, ancestor, k) / size);
            continue;
        }
        double gap[MAX_SHAPES], before[MAX_SHAPES];
        modes_select(table->dimension, own, expansion_modes(c->fine, k) + c->fine->first[index], 0,
                     degree, gap);
        modes_select(table->dimension, old, expansion_modes(c->coarse, k) + c->coarse->first[index],
                     0, degree, before);
        vector_combine(1, table->count, -1, before, 1, gap);
        *change = fmax(*change, largest_of(table, gap) / size);
    }
    return SOLVER_OK;
}

solver_status expansion_change(const expansion *fine, const expansion *coarse,
                               const error_measure *how, double *change)
{
    comparison c = {.fine = fine, .coarse = coarse, .how = how};
    size_list jumps = {0};
    mode_recurrences_init(fine->mesh.dimension, &c.recurrences);
    solver_status status = list_jumps(&fine->mesh, how->corners, &jumps);
    *change = 0;
    for (size_t i = 0; status == SOLVER_OK && i < fine->mesh.elements.count; i++) {
        const element *e = &fine->mesh.elements.items[i];
        double own = 0;
        if (is_leaf(e) && jump_weight(&fine->mesh, e, how, &jumps) == 1)
            status = change_in_leaf(&c, i, &own);
        *change = fmax(*change, own);
    }
    free(jumps.items);
    return status;
}
