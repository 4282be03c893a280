#include "space/elements/solid/dirichlet.h"

#include "base/vector.h"
#include "linalg/dense.h"

enum {
    MOST_SAMPLES = MAX_SIDE_POINTS + 3 * (MAX_SOLID_SIDE + 1),
    MOST_BUBBLES = (MAX_SOLID_DEGREE - 1) * (MAX_SOLID_DEGREE - 2) / 2
};
#define STAND_IN 1e-12 /* so far into the side, where the data have only a limit at its edges */

static size_t bubble_count(const reference *ref)
{
    return (ref->degree - 1) * (larger(ref->degree, 2) - 2) / 2;
}

/* The moments of values on a side with that side's own functions, by their places. */
static void bubble_moments(const reference *ref, size_t side, double *values, double *out)
{
    double moments[MAX_SHAPES] = {0};
    vector_multiply(ref->grids[side].count, ref->grids[side].weights, values);
    table_moments(&ref->tables[BASIS_SHAPES][side], (const double *const[SLOTS]){values}, moments);
    for (size_t i = 0; i < ref->count; i++)
        if (ref->roles[i].corners == side_corners(3, side))
            out[ref->roles[i].place] = moments[i];
}

solver_status side_inverse_need(reference *ref, size_t side)
{
    const size_t n = bubble_count(ref);
    if (ref->side_inverse)
        return SOLVER_OK;
    if (!ALLOCATE(ref->side_inverse, 2 * n * n))
        return SOLVER_NO_MEMORY;
    for (size_t i = 0; i < ref->count; i++) {
        double coefficients[MAX_SHAPES] = {0}, values[MAX_SIDE_POINTS];
        if (ref->roles[i].corners != side_corners(3, side))
            continue;
        double *row = ref->side_inverse + 2 * n * ref->roles[i].place;
        coefficients[i] = row[n + ref->roles[i].place] = 1;
        table_values(&ref->tables[BASIS_SHAPES][side], coefficients,
                     (double *const[SLOTS]){values});
        bubble_moments(ref, side, values, row);
    }
    return dense_eliminate(n, 2 * n, ref->side_inverse);
}

/* The side's grid comes first. Then for each of its corners there is that corner, and Gauss's
 * points on the edge opposite. */
typedef struct {
    size_t inner, each, count;
    double place[MAX_DIMENSION][MOST_SAMPLES];
    double values[MAX_COMPONENTS][MOST_SAMPLES];
} side_samples;

static size_t corner_on_side(size_t side, size_t k)
{
    return k + (k >= side);
}

static unsigned edge_opposite(size_t side, size_t k)
{
    return side_corners(3, side) ^ 1U << corner_on_side(side, k);
}

static void place_samples(const reference *ref, size_t side, double inward, side_samples *out)
{
    const collapsed_grid *grid = &ref->grids[side];
    double middle[MAX_CORNERS];
    middle_of_corners(side_corners(3, side), middle);
    out->inner = grid->count;
    out->each = 1 + ref->edge_points;
    out->count = out->inner + 3 * out->each;
    for (size_t i = 0; i < out->count; i++) {
        double l[MAX_CORNERS] = {0};
        const size_t k = (i - out->inner) / out->each, point = (i - out->inner) % out->each;
        if (i < out->inner) {
            grid_coordinates(grid, i, l);
        } else if (point == 0) {
            l[corner_on_side(side, k)] = 1;
        } else {
            const size_t edge = edge_between(edge_opposite(side, k));
            l[edge_end(edge, 1)] = ref->edge_nodes[point - 1];
            l[edge_end(edge, 0)] = 1 - ref->edge_nodes[point - 1];
        }
        for (size_t j = 0; j < MAX_DIMENSION; j++)
            out->place[j][i] = l[j + 1] + inward * (middle[j + 1] - l[j + 1]);
    }
}

/* Says whether all are finite. */
static solver_status sample_side(const element_system *s, const cell *c, size_t side, double time,
                                 side_samples *out, bool *are_finite)
{
    const tetrahedron root = root_solid(s->space->mesh, c->element->root);
    double v[4][MAX_DIMENSION][MOST_SAMPLES], *results[MAX_COMPONENTS];
    mapped_solid mapped;
    for (size_t k = 0; k < MAX_DIMENSION; k++) {
        mapped.x[k] = v[3][k];
        for (size_t j = 0; j < MAX_DIMENSION; j++)
            mapped.slopes[j][k] = v[j][k];
    }
    tetrahedron_map(&root, &c->element->part, out->count,
                    (const double *const[]){out->place[0], out->place[1], out->place[2]}, &mapped);
    for (size_t i = 0; s->form->gives_by_normal && i < out->count; i++) {
        xyz slopes[MAX_DIMENSION];
        for (size_t j = 0; j < MAX_DIMENSION; j++)
            slopes[j] = (xyz){{v[j][0][i], v[j][1][i], v[j][2][i]}};
        const xyz inward = xyz_unit(coordinate_gradient(slopes, side));
        for (size_t k = 0; k < MAX_DIMENSION; k++)
            v[0][k][i] = -inward.of[k];
    }
    for (size_t k = 0; k < s->space->components; k++)
        results[k] = out->values[k];
    const integrand *wall = wall_integrand(s, c, side);
    const double *const arrays[MAX_ARRAYS] = {v[3][0], v[3][1], v[3][2], v[0][0], v[0][1], v[0][2]};
    TRY(wall->evaluate(wall->context, RESULT_DIRICHLET, out->count, arrays, time, results));
    *are_finite = true;
    for (size_t k = 0; k < s->space->components; k++)
        *are_finite &= isfinite(vector_largest(out->count, results[k]));
    return SOLVER_OK;
}

static void give_corners_and_edges(const reference *ref, const shape_link *links, size_t side,
                                   const side_samples *samples, const double *values, double *own)
{
    double at_corners[MAX_CORNERS] = {0}, on_edges[MAX_EDGES][MAX_GROUPS];
    for (size_t k = 0; k < 3; k++)
        at_corners[corner_on_side(side, k)] = values[samples->inner + k * samples->each];
    for (size_t k = 0; k < 3; k++) {
        const size_t edge = edge_between(edge_opposite(side, k));
        const double ends[] = {at_corners[edge_end(edge, 0)], at_corners[edge_end(edge, 1)]};
        reference_project_edge(ref, values + samples->inner + k * samples->each + 1, ends, 1,
                               on_edges[edge]);
    }
    for (size_t i = 0; i < ref->count; i++) {
        const shape_role role = ref->roles[i];
        own[i] = 0;
        if (role.corners >> side & 1 || links[i].sign == 0)
            continue;
        if (role.owner == SHAPE_OF_CORNER)
            own[i] = at_corners[lowest_corner(role.corners)];
        if (role.owner == SHAPE_OF_EDGE)
            own[i] = -on_edges[edge_between(role.corners)][role.place];
    }
}

static void give_bubbles(const reference *ref, size_t side, const double *values, double *own)
{
    const size_t n = bubble_count(ref);
    double left[MAX_SIDE_POINTS], moments[MOST_BUBBLES];
    table_values(&ref->tables[BASIS_SHAPES][side], own, (double *const[SLOTS]){left});
    vector_combine(1, ref->grids[side].count, 1, values, -1, left);
    bubble_moments(ref, side, left, moments);
    for (size_t i = 0; i < ref->count; i++)
        if (ref->roles[i].corners == side_corners(3, side))
            own[i] = weighted_sum(n, ref->side_inverse + 2 * n * ref->roles[i].place + n, moments);
}

solver_status solid_side_values(const element_system *s, const cell *c, size_t side, double time,
                                double *own)
{
    const reference *ref = c->reference;
    side_samples samples;
    bool are_finite = false;
    for (int tries = 0; tries < 2 && !are_finite; tries++) {
        place_samples(ref, side, tries * STAND_IN, &samples);
        TRY(sample_side(s, c, side, time, &samples, &are_finite));
    }
    for (size_t k = 0; k < s->space->components; k++, own += ref->count) {
        if (!(wall_integrand(s, c, side)->dirichlet >> k & 1))
            continue;
        give_corners_and_edges(ref, s->space->links + c->first, side, &samples, samples.values[k],
                               own);
        give_bubbles(ref, side, samples.values[k], own);
    }
    return SOLVER_OK;
}
