/* Integrals of fields over a box, by Gauss rules on cells in which every field is smooth. */
#include <math.h>

#include "field/grid_rule.h"
#include "linalg/quadrature.h"

enum { MOST_POINTS = 80 };

typedef struct {
    size_t count;
    double *x, *weights;
} axis_rule;

static solver_status add_cells(const field *f, size_t axis, break_list *edges, size_t *points)
{
    size_t needed = 0;
    double *own = NULL;
    if (!ALLOCATE(own, f->cells(f, axis, NULL, &needed)))
        return SOLVER_NO_MEMORY;
    solver_status status = SOLVER_OK;
    for (size_t i = 0, count = f->cells(f, axis, own, &needed); i < count && status == SOLVER_OK;
         i++)
        status = breaks_add(edges, own[i]);
    free(own);
    *points = smaller(larger(*points, needed), MOST_POINTS);
    return status;
}

static solver_status lay_rule(const rule_request *how, size_t axis, axis_rule *out)
{
    break_list *edges = how->breaks[axis];
    const size_t parts = how->parts;
    size_t points = 2;
    for (size_t i = 0; i < how->other_count; i++)
        if (how->others[i]->cells && axis < how->others[i]->dimension)
            TRY(add_cells(how->others[i], axis, edges, &points));
    TRY(breaks_tidy(edges, how->domain->low[axis], how->domain->high[axis]));
    const size_t each = parts * points, count = (edges->count - 1) * each;
    if (!ALLOCATE(out->x, count) || !ALLOCATE(out->weights, count))
        return SOLVER_NO_MEMORY;
    double x[MOST_POINTS], w[MOST_POINTS];
    quadrature_rule(RULE_GAUSS, points, x, w);
    for (out->count = 0; out->count < count; out->count++) {
        const double *cell = edges->x + out->count / each,
                     width = (cell[1] - cell[0]) / (double)parts;
        const size_t part = out->count % each / points, node = out->count % points;
        out->x[out->count] = cell[0] + width * ((double)part + x[node]);
        out->weights[out->count] = width * w[node];
    }
    return SOLVER_OK;
}

/* `work` holds two rows. */
static solver_status visit_rows(const rule_request *how, const axis_rule *rules, double *work)
{
    const size_t n = rules[0].count, rows = at_least_one(rules[1].count),
                 planes = at_least_one(rules[2].count);
    rule_block block = {.count = n, .x = {rules[0].x, work, work + n}, .weights = rules[0].weights};
    for (size_t row = 0; row < rows * planes; row++) {
        block.scale = 1;
        for (size_t axis = 1; axis < MAX_DIMENSION && rules[axis].x; axis++) {
            const size_t i = axis == 1 ? row % rows : row / rows;
            block.scale *= rules[axis].weights[i];
            for (size_t j = 0; j < n; j++)
                work[(axis - 1) * n + j] = rules[axis].x[i];
        }
        TRY(how->visit(how->context, &block));
    }
    return SOLVER_OK;
}

solver_status integrate_on_box(const rule_request *how)
{
    axis_rule rules[MAX_DIMENSION] = {{0}};
    solver_status status = SOLVER_OK;
    for (size_t k = 0; status == SOLVER_OK && k < how->domain->dimension; k++)
        status = lay_rule(how, k, &rules[k]);
    double *work = NULL;
    if (status == SOLVER_OK)
        status =
            ALLOCATE(work, 2 * rules[0].count) ? visit_rows(how, rules, work) : SOLVER_NO_MEMORY;
    free(work);
    for (size_t axis = 0; axis < MAX_DIMENSION; axis++) {
        free(rules[axis].x);
        free(rules[axis].weights);
    }
    return status;
}
