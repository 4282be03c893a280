#include "space/elements/dirichlet.h"

#include "space/elements/solid/dirichlet.h"

/* The points of an edge: Gauss's, its two ends, and a stand-in for each end where the data have
 * only a limit there, this far in. */
enum { END_POINTS = 4, EDGE_POINTS = MAX_GRID_SIDE + END_POINTS };
#define STAND_IN 1e-12

static bool is_on_side(const element_space *space, const cell *c, size_t shape_index, size_t side)
{
    const size_t opposite = corner_opposite(space->mesh->dimension, side);
    return !(c->reference->roles[shape_index].corners >> opposite & 1) &&
           space->links[c->first + shape_index].sign != 0;
}

/* `shares` counts the walls that have given each unknown of the skeleton a value so far. */
typedef struct {
    unsigned *shares;
    double *vector, *jumps;
} receiver;

static void give(const receiver *to, size_t unknown, double value, bool is_vertex)
{
    const unsigned before = to->shares[unknown]++;
    const double gap = before > 0 ? value - to->vector[unknown] : 0;
    if (to->jumps && is_vertex)
        to->jumps[unknown] = fmax(to->jumps[unknown], fabs(gap));
    to->vector[unknown] = value - gap * before / (before + 1);
}

static void mark_function(element_system *s, const integrand *wall, size_t function)
{
    for (size_t k = 0; k < s->space->components; k++) {
        const size_t unknown = function * s->space->components + k;
        s->dirichlet[unknown] |= wall->dirichlet >> k & 1;
        if (wall->heirs[k])
            s->heirs[unknown] = wall->heirs[k];
    }
}

void dirichlet_mark(element_system *s)
{
    const element_space *space = s->space;
    const size_t sides = mesh_corners(space->mesh);
    for (size_t i = 0; i < sides * space->cell_count; i++) {
        const cell *c = &space->cells[i / sides];
        const integrand *wall = wall_integrand(s, c, i % sides);
        for (size_t j = 0; wall && j < c->reference->count; j++)
            if (is_on_side(space, c, j, i % sides))
                mark_function(s, wall, space->links[c->first + j].function);
    }
}

typedef struct {
    size_t count; /* of Gauss's points */
    double values[MAX_COMPONENTS][EDGE_POINTS];
} edge_samples;

static solver_status sample_edge(const element_system *s, const cell *c, size_t side, double time,
                                 edge_samples *out)
{
    const collapsed_grid *grid = &c->reference->grids[GRID_INSIDE];
    const size_t gauss = out->count = grid->along, count = gauss + END_POINTS;
    const double ends[END_POINTS] = {0, 1, STAND_IN, 1 - STAND_IN};
    double r[EDGE_POINTS] = {0}, t[EDGE_POINTS] = {0}, v[6][EDGE_POINTS], *results[MAX_COMPONENTS];
    for (size_t i = 0; i < count; i++) {
        const xy place = side_place(side, i < gauss ? grid->s[i] : ends[i - gauss]);
        r[i] = creal(place);
        t[i] = cimag(place);
    }
    triangle_map(root_shape(s->space->mesh, c->element), &c->element->part, count, r, t,
                 &(mapped_points){v[0], v[1], v[2], v[3], v[4], v[5]});
    for (size_t i = 0; i < count; i++) {
        const xy in_r = xy_of(v[2][i], v[3][i]), in_s = xy_of(v[4][i], v[5][i]);
        const xy normal = -xy_left(xy_unit(side_tangent(side, in_r, in_s)));
        v[2][i] = creal(normal);
        v[3][i] = cimag(normal);
    }
    for (size_t k = 0; k < s->space->components; k++)
        results[k] = out->values[k];
    const integrand *wall = wall_integrand(s, c, side);
    const double *const arrays[MAX_ARRAYS] = {v[0], v[1], [ARRAY_NORMAL] = v[2], v[3]};
    return wall->evaluate(wall->context, RESULT_DIRICHLET, count, arrays, time, results);
}

static solver_status give_edge(const element_system *s, const cell *c, size_t side, double time,
                               const receiver *to)
{
    const element_space *space = s->space;
    edge_samples samples;
    TRY(sample_edge(s, c, side, time, &samples));
    for (size_t k = 0; k < space->components; k++) {
        if (!(wall_integrand(s, c, side)->dirichlet >> k & 1))
            continue;
        const double *g = samples.values[k], *at_ends = g + samples.count;
        double ends[2];
        for (size_t end = 0; end < 2; end++) {
            const size_t v = c->element->vertices[(side + end) % 3],
                         i = space->vertex_functions[v] * space->components + k;
            ends[end] = isfinite(at_ends[end]) ? at_ends[end] : at_ends[end + 2];
            give(to, i, ends[end], true);
        }
        reference_project_edge(
            c->reference, g, ends, space->components,
            to->vector + space->edge_functions[c->element->edges[side]] * space->components + k);
    }
    return SOLVER_OK;
}

static solver_status give_triangle(const element_system *s, const cell *c, size_t side, double time,
                                   const receiver *to)
{
    const element_space *space = s->space;
    const reference *ref = c->reference;
    const unsigned given = wall_integrand(s, c, side)->dirichlet;
    double *own = s->scratch->own;
    TRY(solid_side_values(s, c, side, time, own));
    for (size_t k = 0; k < space->components; k++)
        for (size_t i = 0; given >> k & 1 && i < ref->count; i++)
            if (is_on_side(space, c, i, side))
                give(to, space->links[c->first + i].function * space->components + k,
                     own[k * ref->count + i], ref->roles[i].owner == SHAPE_OF_CORNER);
    return SOLVER_OK;
}

solver_status dirichlet_values(element_system *s, double time, double *vector, double *jumps)
{
    const size_t sides = mesh_corners(s->space->mesh);
    receiver to = {.vector = vector, .jumps = jumps};
    solver_status status = ALLOCATE(to.shares, s->space->skeleton * s->space->components)
                               ? SOLVER_OK
                               : SOLVER_NO_MEMORY;
    for (size_t i = 0; status == SOLVER_OK && i < sides * s->space->cell_count; i++) {
        const cell *c = &s->space->cells[i / sides];
        const integrand *wall = wall_integrand(s, c, i % sides);
        if (wall && wall->dirichlet)
            status = sides == 3 ? give_edge(s, c, i % sides, time, &to)
                                : give_triangle(s, c, i % sides, time, &to);
    }
    free(to.shares);
    return status;
}
