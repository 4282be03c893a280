/* Integrals over curved domains and over boundaries, by slices. A wall's area is shared among the
 * lines along each axis by the squares of its normal's parts, so no line needs a wall that it
 * grazes. */
#include "field/grid_rule.h"

#include <math.h>

#include "geometry/slices.h"
#include "linalg/quadrature.h"

enum { PANEL_CELLS = 10 }; /* as many as SLICE_POINTS of Gauss resolve */

typedef struct {
    const field *field;
    const rule_request *request;
    slicing how;
    double nodes[SLICE_POINTS], weights[SLICE_POINTS];
} slicer;

static solver_status visit(const slicer *s, rule_block block)
{
    const rule_request *request = s->request;
    double values[MAX_RULE_QUANTITIES][SLICE_POINTS];
    for (size_t q = 0; q < request->quantity_count; q++) {
        const field_quantity *wanted = &request->quantities[q];
        for (size_t i = 0; i < block.count; i++)
            TRY(s->field->evaluate(s->field, wanted->snapshot, wanted->orders,
                                   (const double[]){block.x[0][i], block.x[1][i], block.x[2][i]},
                                   &values[q][i]));
        block.values[q] = values[q];
    }
    return request->visit(request->context, &block);
}

static solver_status visit_stretch(const slicer *s, const double *point, double weight, double low,
                                   double high)
{
    const size_t count = (size_t)fmax(ceil((high - low) / s->how.panel), (double)s->how.parts);
    const double width = (high - low) / (double)count;
    double x[MAX_DIMENSION][SLICE_POINTS];
    const rule_block block = {.count = SLICE_POINTS,
                              .x = {x[0], x[1], x[2]},
                              .weights = s->weights,
                              .scale = weight * width};
    for (size_t part = 0; part < count; part++) {
        for (size_t i = 0; i < SLICE_POINTS; i++) {
            x[0][i] = low + width * ((double)part + s->nodes[i]);
            x[1][i] = point[1];
            x[2][i] = point[2];
        }
        TRY(visit(s, block));
    }
    return SOLVER_OK;
}

static solver_status visit_inside(void *context, const double point[MAX_DIMENSION], double weight,
                                  const crossing_list *crossings)
{
    const slicer *s = context;
    for (size_t i = 0; i + 1 < crossings->count; i += 2) {
        double low = crossings->items[i].at;
        for (size_t j = 0; j < s->how.break_count[0]; j++) {
            const double high = fmin(s->how.breaks[0][j], crossings->items[i + 1].at);
            if (high > low)
                TRY(visit_stretch(s, point, weight, low, high));
            low = fmax(low, high);
        }
    }
    return SOLVER_OK;
}

static solver_status visit_walls(void *context, const double point[MAX_DIMENSION], double weight,
                                 const crossing_list *crossings)
{
    const slicer *s = context;
    const rule_request *request = s->request;
    const size_t axis = s->how.axis;
    for (size_t i = 0; i < crossings->count; i++) {
        const crossing *c = &crossings->items[i];
        double at[] = {point[0], point[1], point[2]}, normal[MAX_DIMENSION];
        at[axis] = c->at;
        bool selected = false;
        TRY(request->selects(request->context, at, c->label, axis, &selected));
        if (!selected)
            continue;
        TRY(shape_normal(c->label, at, axis, i % 2 ? 1 : -1, normal));
        const rule_block block = {.count = 1,
                                  .x = {at, at + 1, at + 2},
                                  .normal = {normal, normal + 1, normal + 2},
                                  .weights = &weight,
                                  .scale = fabs(normal[axis])};
        TRY(visit(s, block));
    }
    return SOLVER_OK;
}

/* An infinite panel means two to each stretch between the breaks. */
solver_status integrate_by_slices(const field *f, const rule_request *how, double panel)
{
    const shape *domain = how->domain;
    slicer s = {.field = f, .request = how};
    s.how = (slicing){.shape = domain,
                      .panel = panel / (double)how->parts,
                      .parts = how->parts * (isinf(panel) ? 2 : 1),
                      .visit = how->selects ? visit_walls : visit_inside,
                      .context = &s};
    for (size_t k = 0; k < f->dimension; k++) {
        for (size_t i = 0; i < f->break_count[k]; i++)
            TRY(breaks_add(how->breaks[k], f->breaks[k][i]));
        TRY(breaks_tidy(how->breaks[k], domain->low[k], domain->high[k]));
        s.how.breaks[k] = how->breaks[k]->x;
        s.how.break_count[k] = how->breaks[k]->count;
    }
    quadrature_rule(RULE_GAUSS, SLICE_POINTS, s.nodes, s.weights);
    for (; s.how.axis < (how->selects ? domain->dimension : 1); s.how.axis++)
        TRY(shape_slice(&s.how));
    return SOLVER_OK;
}

solver_status integrate_on_grid(const field *f, const rule_request *how)
{
    if (how->domain->kind == SHAPE_BOX && !how->selects)
        return integrate_on_box(how);
    double panel = 0;
    for (size_t k = 0; k < f->dimension; k++)
        panel =
            fmax(panel, f->break_count[k] ? INFINITY
                                          : PANEL_CELLS * f->resolution(f, how->domain->low, k));
    return integrate_by_slices(f, how, panel);
}
