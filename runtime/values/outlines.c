/* Domains given by a polygon or a closed curve. */
#include <math.h>

#include "values/domain.h"
#include "values/solution.h"

static bool finish_outline(fcs_state *state, domain *d, solver_status status, source_span span)
{
    REQUIRE(check_solver(state, status, span));
    heap_charge(&state->heap, &d->header, d->shape.outline.edges * sizeof(vertex));
    return (d->shape.low[0] < d->shape.high[0] && d->shape.low[1] < d->shape.high[1]) ||
           FAIL(state, span, "this outline is empty: it encloses no area");
}

bool domain_set_polygon(fcs_state *state, domain *d, size_t count, const vertex *corners,
                        source_span span)
{
    return finish_outline(state, d, shape_polygon(count, corners, &d->shape), span);
}

static solver_status trace_curve(const void *context, double parameter, double point[2])
{
    const kernel *coordinates = context;
    for (size_t k = 0; k < 2; k++)
        TRY(kernel_run(&coordinates[k], 1, NULL, parameter, &point[k]));
    return isfinite(point[0]) && isfinite(point[1]) ? SOLVER_OK : SOLVER_SINGULAR;
}

bool domain_set_curve(fcs_state *state, domain *d, const formula *x, const formula *y,
                      range parameters, source_span span)
{
    double ends[2][2] = {{0}};
    REQUIRE((kernel_compile(&state->formulas, x, &d->kernels[0]) &&
             kernel_compile(&state->formulas, y, &d->kernels[1])) ||
            NO_MEMORY(state));
    d->parameters = parameters;
    solver_status status = shape_curve((curve_path){trace_curve, d->kernels}, parameters.low,
                                       parameters.high, &d->shape);
    for (size_t i = 0; i < 2 && status == SOLVER_OK; i++)
        status = trace_curve(d->kernels, i ? parameters.high : parameters.low, ends[i]);
    if (status == SOLVER_SINGULAR)
        return FAIL(state, span, "this curve is not finite for every t in its range");
    REQUIRE(finish_outline(state, d, status, span));
    const double size =
        hypot(d->shape.high[0] - d->shape.low[0], d->shape.high[1] - d->shape.low[1]);
    return hypot(ends[1][0] - ends[0][0], ends[1][1] - ends[0][1]) <=
               1e-6 * size + shape_slack(&d->shape) ||
           FAIL(state, span, "this curve is not closed: it starts at %s and ends at %s",
                point_text(2, ends[0]).text, point_text(2, ends[1]).text);
}
