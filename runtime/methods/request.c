#include "methods/request.h"

#include <math.h>

#include "core/resources.h"
#include "model/features.h"
#include "model/state_inputs.h"

double request_steps(const request *r, double step)
{
    const double slack = 1e-9; /* so that 0.3 / 0.1 is three steps */
    return ceil(request_span(r) / step * (1 - slack));
}

void explain(const request *r, const char *format, ...)
{
    if (!r->state->explain || r->trial)
        return;
    message line = {"  ", 2};
    va_list arguments;
    va_start(arguments, format);
    message_add_list(&line, format, arguments);
    va_end(arguments);
    message_add(&line, "\n");
    host_diagnostic(r->state, FCS_SEVERITY_NOTE, line.text);
}

void plan_warn(const request *r, source_span span, const char *format, ...)
{
    if (r->trial)
        return;
    message text = {.length = 0};
    va_list arguments;
    va_start(arguments, format);
    message_add_report(r->warnings ? r->warnings : &text, span, "warning", format, arguments);
    va_end(arguments);
    release_warnings(r->state, &text);
}

void pass_on_warnings(const request *r, const message *warnings)
{
    if (r->warnings)
        message_add(r->warnings, "%s", warnings->text);
    else
        release_warnings(r->state, warnings);
}

double predicted_work(const request *r, double order, double point_work)
{
    const double least_points = 8; /* along an axis, for the first digit */
    return point_work *
           pow(least_points * pow(fmin(r->tolerance, 1), -1 / order), (double)r->model->dimension);
}

bool check_memory(const request *r, double bytes, const char *format, ...)
{
    const double available = memory_available(r->state);
    if (bytes < available)
        return true;
    message users = {.length = 0};
    va_list arguments;
    va_start(arguments, format);
    message_add_list(&users, format, arguments);
    va_end(arguments);
    return FAIL(r->state, r->span,
                "the grid is too large: %s need %.3g GB of memory, and there is %.3g GB",
                users.text, bytes / 1e9, available / 1e9);
}

static double read_gauge(void *state)
{
    return memory_available(state);
}

memory_gauge request_memory(const request *r)
{
    return (memory_gauge){.available = read_gauge, .context = r->state};
}

static solver_status give_levels(const void *context, size_t unknown, double reach, break_list *out)
{
    const request *r = context;
    return find_levels(r->state, r->model, unknown, (range){-reach, reach}, out) ? SOLVER_OK
                                                                                 : SOLVER_STOPPED;
}

level_source request_levels(const request *r)
{
    return (level_source){.find = give_levels, .context = r};
}

const formula *first_guess(const request *r, double sum, double count)
{
    formula_pool *pool = &r->state->formulas;
    if (r->guesses[SCALAR_UNKNOWN])
        return r->guesses[SCALAR_UNKNOWN];
    return formula_constant(pool, count > 0 ? sum / count : resting_state(pool, r->model));
}
