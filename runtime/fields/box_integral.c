/* Integrals of fields over a box, by Gauss rules on cells in which every field is smooth. */
#include <math.h>

#include "base/vector.h"
#include "fields/integral.h"
#include "formula/kernel.h"
#include "formula/walk.h"
#include "linalg/quadrature.h"
#include "model/features.h"
#include "values/solution.h"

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

static solver_status lay_rule(const formula *f, size_t axis, range extent, size_t parts,
                              break_list *edges, axis_rule *out)
{
    formula_walk walk;
    size_t points = 2;
    solver_status status = walk_formula(f, &walk) ? SOLVER_OK : SOLVER_NO_MEMORY;
    for (size_t i = 0; i < walk.count && status == SOLVER_OK; i++) {
        const solution *s = walk.steps[i].node->solution;
        if (s && axis < s->field->dimension)
            status = add_cells(s->field, axis, edges, &points);
    }
    free(walk.steps);
    TRY(status);
    TRY(breaks_tidy(edges, extent.low, extent.high));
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

/* `work` holds three rows. */
static bool add_rows(fcs_state *state, const kernel *k, size_t dimension, const axis_rule *rules,
                     double *work, source_span span, double *sum)
{
    const size_t n = rules[0].count, rows = dimension > 1 ? rules[1].count : 1,
                 planes = dimension > 2 ? rules[2].count : 1;
    const double *const arrays[] = {rules[0].x, work + n, work + 2 * n};
    for (size_t row = 0; row < rows * planes; row++) {
        double at[AXES] = {0}, weight = 1;
        for (size_t axis = 1; axis < dimension; axis++) {
            const size_t i = axis == 1 ? row % rows : row / rows;
            at[axis] = rules[axis].x[i];
            weight *= rules[axis].weights[i];
            for (size_t j = 0; j < n; j++)
                work[axis * n + j] = at[axis];
        }
        REQUIRE(check_interrupt(state) &&
                check_solver(state, kernel_run(k, n, arrays, 0, work), span));
        for (size_t j = 0; j < n; j++) {
            at[0] = rules[0].x[j];
            if (!isfinite(work[j])) {
                report_not_finite(state, k->source, dimension, at, "this expression", span);
                return false;
            }
        }
        *sum += weight * vector_dot(1, n, work, rules[0].weights);
    }
    return true;
}

bool box_integral(fcs_state *state, const formula *f, const shape *box, size_t parts,
                  source_span span, quadrature *out)
{
    axis_rule rules[MAX_DIMENSION] = {{0}};
    bool done = true;
    *out = (quadrature){0, 1, 1};
    for (size_t k = 0; done && k < box->dimension; k++) {
        const range extent = {box->low[k], box->high[k]};
        axis_switches switches = {0};
        done =
            find_landmarks(state, f, box, k, span, &switches) &&
            check_solver(state, lay_rule(f, k, extent, parts, &switches.places, &rules[k]), span);
        out->points *= (double)rules[k].count;
        out->measure *= extent.high - extent.low;
        free(switches.places.x);
    }
    kernel k = {0};
    double *work = NULL;
    done = done &&
           ((kernel_compile(&state->formulas, f, &k) && ALLOCATE(work, 3 * rules[0].count)) ||
            NO_MEMORY(state)) &&
           add_rows(state, &k, box->dimension, rules, work, span, &out->sum);
    free(work);
    kernel_free(&k);
    for (size_t axis = 0; axis < MAX_DIMENSION; axis++) {
        free(rules[axis].x);
        free(rules[axis].weights);
    }
    return done;
}
