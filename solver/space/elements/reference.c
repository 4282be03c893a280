#include "space/elements/reference.h"

#include "base/vector.h"
#include "linalg/quadrature.h"
#include "space/elements/solid/basis.h"

/* One more than integrates a product of two polynomials exactly, for the coefficients and the map.
 */
enum { EXTRA_POINTS = 2 };

/* The coefficient of P_i - P_(i-2) is half the integral of g' P_(i-1), which is taken by parts. */
static void make_edge_rule(reference *ref)
{
    double weights[MAX_GRID_SIDE], values[MAX_GROUPS];
    ref->edge_points = ref->degree + EXTRA_POINTS;
    quadrature_rule(RULE_GAUSS, ref->edge_points, ref->edge_nodes, weights);
    for (size_t l = 0; l < ref->edge_points; l++) {
        legendre_polynomials(ref->degree, 2 * ref->edge_nodes[l] - 1, values, ref->edge_weights[l]);
        vector_combine(1, ref->degree + 1, -weights[l], ref->edge_weights[l], 0,
                       ref->edge_weights[l]);
    }
}

static void describe(size_t dimension, size_t degree, reference *ref)
{
    ref->dimension = dimension;
    ref->degree = degree;
    ref->count = polynomial_count(dimension, degree);
    if (dimension == 2)
        shape_roles(degree, ref->roles);
    else
        solid_shape_roles(degree, ref->roles);
    for (size_t i = 0; i < ref->count; i++)
        if (ref->roles[i].owner == SHAPE_OF_CORNER)
            ref->corners[lowest_corner(ref->roles[i].corners)] = i;
    make_edge_rule(ref);
}

void reference_project_edge(const reference *ref, const double *values, const double ends[2],
                            size_t stride, double *out)
{
    for (size_t order = 2; order <= ref->degree; order++)
        out[(order - 2) * stride] = 0;
    for (size_t i = 0; i < ref->edge_points; i++) {
        const double rest = values[i] - (ends[0] + ref->edge_nodes[i] * (ends[1] - ends[0]));
        for (size_t order = 2; order <= ref->degree; order++)
            out[(order - 2) * stride] += rest * ref->edge_weights[i][order - 1];
    }
}

solver_status references_need(reference_set *set, size_t degree, basis_kind kind, size_t grid)
{
    INVARIANT(degree >= 1 && degree <= highest_degree(set->dimension));
    reference *ref = set->degrees[degree];
    if (!ref) {
        if (!ALLOCATE(ref, 1))
            return SOLVER_NO_MEMORY;
        set->degrees[degree] = ref;
        describe(set->dimension, degree, ref);
    }
    collapsed_grid *own = &ref->grids[grid];
    if (!own->a && grid == GRID_INSIDE)
        TRY(grid_inside(set->dimension, ref->edge_points, own));
    else if (!own->a && grid == GRID_CLOSED)
        TRY(grid_closed(set->dimension, ref->edge_points, own));
    else if (!own->a)
        TRY(grid_on_side(set->dimension, ref->edge_points, grid, own));
    basis_table *table = &ref->tables[kind][grid];
    return table->g || table->layered.lifts ? SOLVER_OK
                                            : basis_table_init(kind, degree, own, table);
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
        if (ref) {
            free(ref->affine);
            free(ref->side_inverse);
            free(ref->from_modes);
        }
        free(ref);
        set->degrees[degree] = NULL;
    }
}

/* A middle value is taken out first, so that rounding error is relative to the variation. */
void reference_project(const reference *ref, double *values, double *modes)
{
    const collapsed_grid *grid = &ref->grids[GRID_INSIDE];
    const double level = values[grid->count / 2], per_measure = ref->dimension == 2 ? 2 : 6;
    for (size_t i = 0; i < grid->count; i++)
        values[i] = per_measure * grid->weights[i] * (values[i] - level);
    vector_clear(ref->count, modes);
    table_moments(&ref->tables[BASIS_MODES][GRID_INSIDE], (const double *const[SLOTS]){values},
                  modes);
    modes[0] += level;
}
