#include "space/elements/reference.h"

#include "base/vector.h"
#include "linalg/quadrature.h"

/* One more than integrates a product of two polynomials exactly, for the coefficients and the map.
 */
enum { EXTRA_POINTS = 2 };

/* The coefficient of P_i - P_(i-2) is half the integral of g' P_(i-1), which is taken by parts. */
static solver_status make_inner_grid(reference *ref)
{
    const size_t points = ref->degree + EXTRA_POINTS;
    double nodes[MAX_GRID_SIDE], weights[MAX_GRID_SIDE], values[MAX_GROUPS];
    quadrature_rule(RULE_GAUSS, points, nodes, weights);
    for (size_t l = 0; l < points; l++) {
        legendre_polynomials(ref->degree, 2 * nodes[l] - 1, values, ref->side_weights[l]);
        vector_combine(1, ref->degree + 1, -weights[l], ref->side_weights[l], 0,
                       ref->side_weights[l]);
    }
    return grid_inside(points, &ref->grids[GRID_INSIDE]);
}

void reference_project_side(const reference *ref, const double *values, const double ends[2],
                            size_t stride, double *out)
{
    const collapsed_grid *grid = &ref->grids[GRID_INSIDE];
    for (size_t order = 2; order <= ref->degree; order++)
        out[(order - 2) * stride] = 0;
    for (size_t i = 0; i < grid->along; i++) {
        const double rest = values[i] - (ends[0] + grid->s[i] * (ends[1] - ends[0]));
        for (size_t order = 2; order <= ref->degree; order++)
            out[(order - 2) * stride] += rest * ref->side_weights[i][order - 1];
    }
}

solver_status references_need(reference_set *set, size_t degree, basis_kind kind, size_t grid)
{
    INVARIANT(degree >= 1 && degree <= MAX_ELEMENT_DEGREE);
    reference *ref = set->degrees[degree];
    if (!ref) {
        if (!ALLOCATE(ref, 1))
            return SOLVER_NO_MEMORY;
        set->degrees[degree] = ref;
        ref->degree = degree;
        ref->count = polynomial_count(degree);
        shape_roles(degree, ref->roles);
    }
    collapsed_grid *own = &ref->grids[grid];
    if (!own->a && grid == GRID_INSIDE)
        TRY(make_inner_grid(ref));
    else if (!own->a && grid == GRID_CLOSED)
        TRY(grid_closed(degree + EXTRA_POINTS, own));
    else if (!own->a)
        TRY(grid_on_side(degree + EXTRA_POINTS, grid, own));
    return ref->tables[kind][grid].g
               ? SOLVER_OK
               : basis_table_init(kind, degree, own, &ref->tables[kind][grid]);
}

void references_free(reference_set *set)
{
    for (size_t degree = 0; degree <= MAX_ELEMENT_DEGREE; degree++) {
        reference *ref = set->degrees[degree];
        for (size_t grid = 0; ref && grid < GRIDS; grid++) {
            collapsed_grid_free(&ref->grids[grid]);
            basis_table_free(&ref->tables[BASIS_SHAPES][grid]);
            basis_table_free(&ref->tables[BASIS_MODES][grid]);
        }
        free(ref);
        set->degrees[degree] = NULL;
    }
}

/* A middle value is taken out first, so that rounding error is relative to the variation. */
void reference_project(const reference *ref, double *values, double *modes)
{
    const collapsed_grid *grid = &ref->grids[GRID_INSIDE];
    const double level = values[grid->count / 2];
    for (size_t i = 0; i < grid->count; i++)
        values[i] = 2 * grid->weights[i] * (values[i] - level);
    vector_clear(ref->count, modes);
    table_moments(&ref->tables[BASIS_MODES][GRID_INSIDE], (const double *const[SLOTS]){values},
                  modes);
    modes[0] += level;
}

/* A side's weights and normals, while `gradients` still has the derivatives of the map. */
static void measure_side(const collapsed_grid *grid, size_t side, element_geometry *g)
{
    for (size_t i = 0; i < grid->count; i++) {
        const xy in_r = xy_of(g->gradients[0][0][i], g->gradients[0][1][i]),
                 in_s = xy_of(g->gradients[1][0][i], g->gradients[1][1][i]);
        const double length = cabs(side_tangent(side, in_r, in_s));
        g->weights[i] = grid->weights[i] * length;
        g->normal[0][i] = cimag(side_tangent(side, in_r, in_s)) / length;
        g->normal[1][i] = -creal(side_tangent(side, in_r, in_s)) / length;
    }
}

/* grad a = (2 grad r + (1 + a) grad s) / (1 - s). */
VECTORISED static void invert_map(const collapsed_grid *grid, bool inside,
                                  element_geometry *restrict g)
{
    const double *restrict a = grid->a, *restrict s = grid->s, *restrict weights = grid->weights;
    for (size_t i = 0; i < grid->count; i++) {
        const double x_r = g->gradients[0][0][i], y_r = g->gradients[0][1][i],
                     x_s = g->gradients[1][0][i], y_s = g->gradients[1][1][i];
        const double jacobian = x_r * y_s - y_r * x_s, inverse = 1 / (jacobian * (1 - s[i]));
        g->gradients[0][0][i] = (2 * y_s - (1 + a[i]) * y_r) * inverse;
        g->gradients[0][1][i] = ((1 + a[i]) * x_r - 2 * x_s) * inverse;
        g->gradients[1][0][i] = -y_r * (1 - s[i]) * inverse;
        g->gradients[1][1][i] = x_r * (1 - s[i]) * inverse;
        g->weights[i] = inside ? weights[i] * jacobian : g->weights[i];
    }
}

void geometry_of(const mesh *m, const element *e, const reference *ref, size_t grid,
                 element_geometry *out)
{
    const collapsed_grid *points = &ref->grids[grid];
    const mapped_points mapped = {out->x[0],
                                  out->x[1],
                                  out->gradients[0][0],
                                  out->gradients[0][1],
                                  out->gradients[1][0],
                                  out->gradients[1][1]};
    out->count = points->count;
    triangle_map(root_shape(m, e), &e->part, points->count, points->r, points->s, &mapped);
    if (grid != GRID_INSIDE)
        measure_side(points, grid, out);
    invert_map(points, grid == GRID_INSIDE, out);
}

VECTORISED static void geometry_gradient_cloned(const element_geometry *restrict g,
                                                double *restrict first, double *restrict second)
{
    for (size_t i = 0; i < g->count; i++) {
        const double in_a = first[i], in_s = second[i];
        first[i] = in_a * g->gradients[0][0][i] + in_s * g->gradients[1][0][i];
        second[i] = in_a * g->gradients[0][1][i] + in_s * g->gradients[1][1][i];
    }
}

void geometry_gradient(const element_geometry *g, double *first, double *second)
{
    geometry_gradient_cloned(g, first, second);
}
