/* Integrals over curved domains and over boundaries. A wall's area is shared among the lines along
 * each axis by the squares of its normal's parts, so no line needs a wall that it grazes. */
#include "fields/integral.h"

#include <math.h>

#include "formula/kernel.h"
#include "geometry/slices.h"
#include "linalg/quadrature.h"
#include "model/features.h"
#include "model/state_inputs.h"
#include "values/solution.h"

enum { PANEL_CELLS = 10 };

typedef struct {
    fcs_state *state;
    source_span span;
    const integration_range *over;
    slicing how;
    kernel kernel;
    double nodes[SLICE_POINTS], weights[SLICE_POINTS];
    quadrature *out;
} integrator;

/* The arrays are the coordinates, and then the normal. */
static solver_status add_points(const integrator *it, size_t count,
                                double arrays[2 * MAX_DIMENSION][SLICE_POINTS],
                                const double *weights, double scale)
{
    double values[SLICE_POINTS];
    TRY(kernel_run(&it->kernel, count,
                   (const double *const[]){arrays[0], arrays[1], arrays[2],
                                           [MAX_DIMENSION + STATE_NORMAL] = arrays[3], arrays[4],
                                           arrays[5]},
                   0, values));
    for (size_t i = 0; i < count; i++) {
        if (!isfinite(values[i])) {
            report_not_finite(it->state, it->kernel.source, it->how.shape->dimension,
                              (const double[AXES]){arrays[0][i], arrays[1][i], arrays[2][i]},
                              "this expression", it->span);
            return SOLVER_STOPPED;
        }
        it->out->sum += scale * weights[i] * values[i];
        it->out->measure += scale * weights[i];
    }
    it->out->points += (double)count;
    return SOLVER_OK;
}

static solver_status add_stretch(const integrator *it, const double *point, double weight,
                                 double low, double high)
{
    const size_t count = (size_t)fmax(ceil((high - low) / it->how.panel), (double)it->how.parts);
    const double width = (high - low) / (double)count;
    for (size_t part = 0; part < count; part++) {
        double arrays[2 * MAX_DIMENSION][SLICE_POINTS];
        for (size_t k = 0; k < MAX_DIMENSION; k++)
            for (size_t i = 0; i < SLICE_POINTS; i++)
                arrays[k][i] = k ? point[k] : low + width * ((double)part + it->nodes[i]);
        TRY(add_points(it, SLICE_POINTS, arrays, it->weights, weight * width));
    }
    return SOLVER_OK;
}

static solver_status visit_inside(void *context, const double point[MAX_DIMENSION], double weight,
                                  const crossing_list *crossings)
{
    const integrator *it = context;
    for (size_t i = 0; i + 1 < crossings->count; i += 2) {
        double low = crossings->items[i].at;
        for (size_t j = 0; j < it->how.break_count[0]; j++) {
            const double high = fmin(it->how.breaks[0][j], crossings->items[i + 1].at);
            if (high > low)
                TRY(add_stretch(it, point, weight, low, high));
            low = fmax(low, high);
        }
    }
    return check_interrupt(it->state) ? SOLVER_OK : SOLVER_STOPPED;
}

static bool selects(const integration_range *over, wall_label label)
{
    if (label.face != NO_FACE && label.owner->periodic[label.face / 2])
        return false;
    return !over->owners || (shape_includes(over->owners, label.owner) &&
                             (over->face == NO_FACE || over->face == label.face));
}

static solver_status visit_walls(void *context, const double point[MAX_DIMENSION], double weight,
                                 const crossing_list *crossings)
{
    const integrator *it = context;
    const size_t axis = it->how.axis;
    for (size_t i = 0; i < crossings->count; i++) {
        const crossing *c = &crossings->items[i];
        if (!selects(it->over, c->label))
            continue;
        double at[] = {point[0], point[1], point[2]}, normal[MAX_DIMENSION],
               arrays[2 * MAX_DIMENSION][SLICE_POINTS];
        at[axis] = c->at;
        size_t line = it->over->line, holding = 1;
        if (it->over->conditions &&
            !boundary_match(it->over->conditions, &(wall){{at[0], at[1], at[2]}, c->label}, axis, 1,
                            &line, &holding))
            return SOLVER_STOPPED;
        if (line != it->over->line || holding == 0)
            continue;
        TRY(shape_normal(c->label, at, axis, i % 2 ? 1 : -1, normal));
        for (size_t k = 0; k < MAX_DIMENSION; k++) {
            arrays[k][0] = at[k];
            arrays[MAX_DIMENSION + k][0] = normal[k];
        }
        TRY(add_points(it, 1, arrays, &weight, fabs(normal[axis])));
    }
    return check_interrupt(it->state) ? SOLVER_OK : SOLVER_STOPPED;
}

static bool find_breaks(integrator *it, const formula *f, size_t axis, axis_switches *switches)
{
    const field *grid = it->over->of->field;
    for (size_t i = 0; i < grid->break_count[axis]; i++)
        REQUIRE(check_solver(it->state, breaks_add(&switches->places, grid->breaks[axis][i]),
                             it->span));
    REQUIRE(find_landmarks(it->state, f, it->how.shape, axis, it->span, switches));
    it->how.breaks[axis] = switches->places.x;
    it->how.break_count[axis] = switches->places.count;
    return true;
}

bool field_integral(fcs_state *state, const formula *f, const integration_range *over, size_t parts,
                    source_span span, quadrature *out)
{
    const shape *s = over->of->shape;
    const field *grid = over->of->field;
    if (s->kind == SHAPE_BOX && !over->boundary)
        return box_integral(state, f, s, parts, span, out);
    integrator it = {state, span, over, {s, .parts = parts}, .out = out};
    for (size_t k = 0; k < grid->dimension; k++)
        it.how.panel =
            fmax(it.how.panel, PANEL_CELLS * grid->resolution(grid, s->low, k) / (double)parts);
    if (grid->break_count[0] + grid->break_count[1] + grid->break_count[2] > 0) { /* elements */
        it.how.panel = INFINITY;
        it.how.parts *= 2;
    }
    it.how.visit = over->boundary ? visit_walls : visit_inside;
    it.how.context = &it;
    quadrature_rule(RULE_GAUSS, SLICE_POINTS, it.nodes, it.weights);
    *out = (quadrature){0};
    axis_switches switches[MAX_DIMENSION] = {0};
    bool done =
        kernel_compile(&state->formulas, formula_of_state(&state->formulas, f), &it.kernel) ||
        NO_MEMORY(state);
    for (size_t k = 0; done && k < s->dimension; k++)
        done = find_breaks(&it, f, k, &switches[k]);
    for (; done && it.how.axis < (over->boundary ? s->dimension : 1); it.how.axis++)
        done = check_solver(state, shape_slice(&it.how), span);
    for (size_t k = 0; k < MAX_DIMENSION; k++)
        free(switches[k].places.x);
    kernel_free(&it.kernel);
    return done;
}
