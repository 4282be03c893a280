/* Quadrature for an element field: Gauss's points on each leaf, or on each edge of a wall. The rule
 * gives the field's own values there, so that no point has to be searched for. */
#include "field/grid_rule.h"
#include "geometry/plane/mesh.h"
#include "space/elements/element_field.h"
#include "space/elements/solid/field_parts.h"

/* Points beyond the degree, along each direction: the usual, and those of a finer rule. Finer rules
 * still divide the leaves. */
enum { EXTRA_POINTS = 2, MORE_POINTS = 5, HALVINGS = 60, MOST_CUTS = 64 };

enum { MOST_POINTS = MAX_GRID_SIDE * MAX_GRID_SIDE };
#define SLICE_PANELS 12.0 /* across the domain, where slices must serve */
#define ALIGNED 1e-9      /* of a leaf: a break this near its side does not cut it */

typedef struct {
    const element_field *field;
    const rule_request *how;
    const double *modes[MAX_RULE_QUANTITIES];
    collapsed_grid grids[MAX_ELEMENT_DEGREE + 1];
    basis_table tables[MAX_ELEMENT_DEGREE + 1];
    double r[MOST_POINTS], s[MOST_POINTS], weights[MOST_POINTS], mapped[6][MOST_POINTS];
    double values[MAX_RULE_QUANTITIES][MOST_POINTS];
} integrator;

static const mesh *mesh_of(const integrator *it)
{
    return &it->field->expansion.mesh;
}

static solver_status need_grid(integrator *it, size_t degree)
{
    if (it->tables[degree].g)
        return SOLVER_OK;
    TRY(grid_inside(
        2, smaller(degree + (it->how->parts > 1 ? MORE_POINTS : EXTRA_POINTS), MAX_GRID_SIDE),
        &it->grids[degree]));
    return basis_table_init(BASIS_MODES, degree, &it->grids[degree], &it->tables[degree]);
}

static void map_points(integrator *it, const element *e, size_t count)
{
    double(*v)[MOST_POINTS] = it->mapped;
    triangle_map(root_shape(mesh_of(it), e), &e->part, count, it->r, it->s,
                 &(mapped_points){v[0], v[1], v[2], v[3], v[4], v[5]});
}

/* With no table, the values are summed point by point. On a wall the normal is in mapped[2] and
 * [3]. */
static solver_status visit(integrator *it, size_t index, size_t count, const basis_table *table)
{
    const element *e = &mesh_of(it)->elements.items[index];
    rule_block block = {
        .count = count, .x = {it->mapped[0], it->mapped[1]}, .weights = it->weights, .scale = 1};
    for (size_t k = 0; it->how->selects && k < MAX_DIMENSION; k++)
        block.normal[k] = it->mapped[2 + k];
    for (size_t q = 0; q < it->how->quantity_count; q++) {
        const double *modes = it->modes[q] + it->field->expansion.first[index];
        if (table)
            table_values(table, modes, (double *const[SLOTS]){it->values[q]});
        for (size_t i = 0; !table && i < count; i++)
            it->values[q][i] = modes_sum(it->field->recurrences, e->degree, modes,
                                         (const double[MAX_CORNERS]){0, it->r[i], it->s[i]});
        block.values[q] = it->values[q];
    }
    return it->how->visit(it->how->context, &block);
}

/* One of n^2 equal parts: those of a square array that fall outside are turned over. */
static solver_status integrate_part(integrator *it, size_t index, size_t n, size_t part)
{
    const element *e = &mesh_of(it)->elements.items[index];
    const collapsed_grid *grid = &it->grids[e->degree];
    const size_t column = part % n, row = part / n;
    const bool turned = column + row >= n;
    for (size_t i = 0; i < grid->count; i++) {
        const double r = ((double)column + grid->r[i]) / (double)n,
                     s = ((double)row + grid->s[i]) / (double)n;
        it->r[i] = turned ? 1 - r : r;
        it->s[i] = turned ? 1 - s : s;
    }
    map_points(it, e, grid->count);
    for (size_t i = 0; i < grid->count; i++)
        it->weights[i] =
            grid->weights[i] *
            (it->mapped[2][i] * it->mapped[5][i] - it->mapped[3][i] * it->mapped[4][i]) /
            (double)(n * n);
    return visit(it, index, grid->count, n == 1 ? &it->tables[e->degree] : NULL);
}

static void place_on_side(size_t side, double along, double *r, double *s)
{
    *r = creal(side_place(side, along));
    *s = cimag(side_place(side, along));
}

static xy side_point(const integrator *it, const element *e, size_t side, double along)
{
    double r = 0, s = 0;
    place_on_side(side, along, &r, &s);
    return triangle_point(root_shape(mesh_of(it), e), &e->part, r, s, NULL);
}

static solver_status integrate_stretch(integrator *it, size_t index, size_t side, double low,
                                       double high)
{
    const element *e = &mesh_of(it)->elements.items[index];
    const collapsed_grid *grid = &it->grids[e->degree];
    const size_t count = grid->along;
    for (size_t i = 0; i < count; i++)
        place_on_side(side, low + (high - low) * grid->s[i], &it->r[i], &it->s[i]);
    map_points(it, e, count);
    double sum = 0; /* the inner grid's weights are Gauss's, times 1 - s and a constant */
    for (size_t i = 0; i < count; i++)
        sum += grid->weights[i] / (1 - grid->s[i]);
    for (size_t i = 0; i < count; i++) {
        const xy in_r = xy_of(it->mapped[2][i], it->mapped[3][i]),
                 in_s = xy_of(it->mapped[4][i], it->mapped[5][i]);
        const double length = cabs(side_tangent(side, in_r, in_s));
        it->weights[i] = (high - low) * length * grid->weights[i] / (1 - grid->s[i]) / sum;
        it->mapped[2][i] = cimag(side_tangent(side, in_r, in_s)) / length;
        it->mapped[3][i] = -creal(side_tangent(side, in_r, in_s)) / length;
        it->mapped[4][i] = 0;
    }
    return visit(it, index, count, NULL);
}

/* A break along an axis that lies strictly between two coordinates, or NaN. */
static double break_between(const integrator *it, size_t axis, double a, double b, double margin)
{
    const break_list *breaks = it->how->breaks[axis];
    if (breaks->count <= 2)
        return NAN;
    const double low = fmin(a, b) + margin, high = fmax(a, b) - margin;
    const size_t next = interval_holding(breaks->count - 1, breaks->x, low) + 1;
    return next + 1 < breaks->count && breaks->x[next] > low && breaks->x[next] < high
               ? breaks->x[next]
               : NAN;
}

/* Cuts a stretch of a wall where it crosses a break. */
static solver_status integrate_wall(integrator *it, size_t index, size_t side, double low,
                                    double high, int depth)
{
    const element *e = &mesh_of(it)->elements.items[index];
    const xy from = side_point(it, e, side, low), to = side_point(it, e, side, high);
    for (size_t axis = 0; axis < 2 && depth < MOST_CUTS; axis++) {
        const double cut = break_between(it, axis, xy_part(from, axis), xy_part(to, axis),
                                         it->field->locator.slack);
        if (isnan(cut))
            continue;
        double before = low, after = high;
        for (int i = 0; i < HALVINGS; i++) {
            const double middle = (before + after) / 2;
            if ((xy_part(side_point(it, e, side, middle), axis) < cut) ==
                (xy_part(from, axis) < cut))
                before = middle;
            else
                after = middle;
        }
        TRY(integrate_wall(it, index, side, low, before, depth + 1));
        return integrate_wall(it, index, side, before, high, depth + 1);
    }
    return integrate_stretch(it, index, side, low, high);
}

static solver_status integrate_side(integrator *it, size_t index, size_t side, size_t n)
{
    const element *e = &mesh_of(it)->elements.items[index];
    const root_side *wall_side = edge_outline(mesh_of(it), e->edges[side]);
    if (!wall_side || wall_side->twin != NO_INDEX)
        return SOLVER_OK;
    const xy middle = side_point(it, e, side, 0.5),
             chord = side_point(it, e, side, 1) - side_point(it, e, side, 0);
    bool selected = false;
    TRY(it->how->selects(it->how->context,
                         (const double[MAX_DIMENSION]){creal(middle), cimag(middle)},
                         wall_side->label, fabs(creal(chord)) > fabs(cimag(chord)), &selected));
    for (size_t i = 0; selected && i < n; i++)
        TRY(integrate_wall(it, index, side, (double)i / (double)n, (double)(i + 1) / (double)n, 0));
    return SOLVER_OK;
}

static bool is_cut(const integrator *it, const element *e)
{
    xy_box box = xy_box_at(side_point(it, e, 0, 0));
    for (size_t i = 1; i < 12; i++)
        box = xy_box_union(box, xy_box_at(side_point(it, e, i / 4, (double)(i % 4) / 4)));
    const double margin = fmax(ALIGNED * xy_box_size(box), it->field->locator.slack);
    return !isnan(break_between(it, 0, box.low[0], box.high[0], margin)) ||
           !isnan(break_between(it, 1, box.low[1], box.high[1], margin));
}

static solver_status integrate_all(integrator *it)
{
    const rule_request *how = it->how;
    const mesh *m = mesh_of(it);
    const bool may_be_cut = !how->selects && how->breaks[0]->count + how->breaks[1]->count > 4;
    for (size_t i = 0; may_be_cut && i < m->elements.count; i++)
        if (is_leaf(&m->elements.items[i]) && is_cut(it, &m->elements.items[i]))
            return integrate_by_slices(&it->field->base, how,
                                       xyz_box_size(it->field->locator.nodes->box) / SLICE_PANELS);
    TRY(element_field_quantities(how, it->modes));
    const size_t n = at_least_one(how->parts / 2);
    for (size_t i = 0; i < m->elements.count; i++) {
        if (!is_leaf(&m->elements.items[i]))
            continue;
        TRY(need_grid(it, m->elements.items[i].degree));
        for (size_t part = 0; part < (how->selects ? 3 : n * n); part++)
            TRY(how->selects ? integrate_side(it, i, part, n) : integrate_part(it, i, n, part));
    }
    return SOLVER_OK;
}

solver_status element_field_integrate(const field *base, const rule_request *how)
{
    if (base->dimension == 3)
        return solid_integrate((const element_field *)base, how);
    integrator *it = NULL;
    if (!ALLOCATE(it, 1))
        return SOLVER_NO_MEMORY;
    it->field = (const element_field *)base;
    it->how = how;
    const solver_status status = integrate_all(it);
    for (size_t degree = 0; degree <= MAX_ELEMENT_DEGREE; degree++) {
        collapsed_grid_free(&it->grids[degree]);
        basis_table_free(&it->tables[degree]);
    }
    free(it);
    return status;
}
