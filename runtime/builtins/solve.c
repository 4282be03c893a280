#include <math.h>

#include "base/vector.h"
#include "builtins/library.h"
#include "methods/scheme.h"
#include "plan/plan.h"
#include "values/solution.h"

enum { PROBLEM, UNTIL, TOLERANCE, SPACE, TIME, KEEP, GUESS };
enum { MAX_KEPT_TIMES = 100000 };

static bool read_scheme(const invocation *call, size_t i, scheme_role role, const scheme **out)
{
    if (!is_given(call, i))
        return true;
    const value v = call->arguments[i].value;
    if (v.kind == VALUE_SCHEME && v.scheme->maker->variant != (int)role)
        return FAIL(call->state, call->arguments[i].span,
                    "%s is a scheme in %s; pass it as %s = ...", v.scheme->maker->name,
                    role == SCHEME_SPACE ? "time" : "space",
                    role == SCHEME_SPACE ? "time" : "space");
    if (v.kind == VALUE_BUILTIN)
        return FAIL(call->state, call->arguments[i].span, "a scheme is made by a call: write %s()",
                    v.builtin->name);
    *out = v.scheme;
    return need_kind(call, i, VALUE_SCHEME,
                     role == SCHEME_SPACE ? "a scheme such as fc(h = 0.01)"
                                          : "a scheme such as adi(step = 1e-3)");
}

/* Sorts the times, drops repeats, and adds the final time, for which there is room. */
static bool tidy_times(const invocation *call, double start, double end, double *times,
                       size_t *count)
{
    const double slack = 1e-12 * (end - start);
    vector_sort(*count, times);
    size_t kept = 0;
    for (size_t i = 0; i < *count; i++) {
        if (times[i] < start - slack || times[i] > end + slack)
            return FAIL(call->state, call->arguments[KEEP].span,
                        "the kept time %g is outside the run, which is from %g to %g", times[i],
                        start, end);
        if (times[i] < end - slack && (kept == 0 || times[i] > times[kept - 1] + slack))
            times[kept++] = fmax(times[i], start);
    }
    times[kept] = end;
    *count = kept + 1;
    return true;
}

static bool read_times(const invocation *call, double start, double **times, size_t *count)
{
    if (!is_given(call, UNTIL))
        return FAIL(call->state, call->span,
                    "this problem evolves in time, so solve needs a final time: until = ...");
    double end = 0;
    REQUIRE(need_number(call, UNTIL, &end));
    if (!(end > start))
        return FAIL(call->state, call->arguments[UNTIL].span,
                    "the final time must be after the start, t = %g", start);
    const value keep = call->arguments[KEEP].value;
    const bool listed = keep.kind == VALUE_LIST || keep.kind == VALUE_RANGE;
    REQUIRE(listed ? sequence_length(call->state, keep, call->span, count)
                   : need_count(call, KEEP, 1, MAX_KEPT_TIMES, count));
    if (*count > MAX_KEPT_TIMES)
        return FAIL(call->state, call->arguments[KEEP].span, "at most %d times can be kept",
                    MAX_KEPT_TIMES);
    REQUIRE(ALLOCATE(*times, *count + 1) || NO_MEMORY(call->state));
    for (size_t i = 0; i < *count; i++) {
        const value time = listed
                               ? sequence_item(keep, i)
                               : number_value(start + (end - start) * (double)i / (double)*count);
        if (time.kind != VALUE_NUMBER)
            return FAIL(call->state, call->arguments[KEEP].span,
                        "a kept time is a number, but item %zu is %s", i, value_description(time));
        (*times)[i] = time.number;
    }
    return tidy_times(call, start, end, *times, count);
}

static bool check_steady(const invocation *call)
{
    static const size_t only_in_time[] = {UNTIL, TIME, KEEP};
    for (size_t i = 0; i < sizeof only_in_time / sizeof *only_in_time; i++)
        if (is_given(call, only_in_time[i]))
            return FAIL(call->state, call->arguments[only_in_time[i]].span,
                        "this problem is steady, so '%s' does not apply",
                        call->self->parameters[only_in_time[i]]);
    return true;
}

static bool check_time_alone(const invocation *call)
{
    static const size_t only_with_domain[] = {SPACE, TIME, KEEP};
    for (size_t i = 0; i < sizeof only_with_domain / sizeof *only_with_domain; i++)
        if (is_given(call, only_with_domain[i]))
            return FAIL(call->state, call->arguments[only_with_domain[i]].span,
                        "this problem is in time alone, so '%s' does not apply",
                        call->self->parameters[only_with_domain[i]]) ||
                   NOTE(call->state, "its steps follow from tol, and its whole run is kept");
    return true;
}

static bool result_value(const invocation *call, const solution *s, value *out)
{
    formula_pool *pool = &call->state->formulas;
    const formula *f = formula_field(pool, s, at_least_one(s->time_count) - 1);
    const formula *const along_time[AXES] = {formula_leaf(pool, F_COORDINATE, AXIS_T)};
    REQUIRE(along_time[0] || NO_MEMORY(call->state));
    return from_formula(call->state, s->in_time ? formula_substitute(pool, f, along_time) : f,
                        false, call->span, out);
}

static bool read_guess(const invocation *call, request *r)
{
    const value v = call->arguments[GUESS].value;
    if (!is_quantity(v) && v.kind != VALUE_PENDING)
        return WRONG_ARGUMENT(call, GUESS, "a number, a formula or a field");
    if (r->model->evolves)
        return FAIL(call->state, call->arguments[GUESS].span,
                    "this problem starts from its initial state, so 'guess' does not apply");
    r->guess = v.kind == VALUE_PENDING ? NULL : as_formula(call->state, v);
    REQUIRE(r->guess || v.kind == VALUE_PENDING || NO_MEMORY(call->state));
    REQUIRE(!r->guess ||
            bind_field_time(call->state, r->guess, call->arguments[GUESS].span, &r->guess));
    return !r->guess || !((r->guess->uses & USES_VARIABLE) >> r->model->dimension) ||
           WRONG_ARGUMENT(call, GUESS, "a formula in the problem's coordinates");
}

static bool solve_model(const invocation *call, request *r, double **times, value *out)
{
    REQUIRE(need_positive(call, TOLERANCE, &r->tolerance));
    REQUIRE(r->model->dimension > 0 || check_time_alone(call));
    REQUIRE(read_scheme(call, SPACE, SCHEME_SPACE, &r->space) &&
            read_scheme(call, TIME, SCHEME_TIME, &r->time));
    REQUIRE(!is_given(call, GUESS) || read_guess(call, r));
    REQUIRE(r->model->evolves ? read_times(call, r->model->start, times, &r->time_count)
                              : check_steady(call));
    r->times = *times;
    solution *result = NULL;
    REQUIRE(plan_solve(r, &result));
    *out = (value){VALUE_PENDING};
    if (call->state->check)
        return true;
    const size_t count = r->model->problem->unknown_count;
    list *fields = NULL;
    REQUIRE(list_new(call->state, count, &fields));
    for (size_t i = 0; i < count; i++, result = result->next)
        REQUIRE(result_value(call, result, &fields->items[i]));
    *out = count > 1 ? list_value(fields) : fields->items[0];
    return true;
}

static bool solve(const invocation *call, value *out)
{
    REQUIRE(need_kind(call, PROBLEM, VALUE_PROBLEM, "a problem"));
    model m;
    double *times = NULL;
    request r = {.state = call->state,
                 .model = &m,
                 .span = call->span,
                 .tolerance = 1e-6,
                 .tolerance_given = is_given(call, TOLERANCE),
                 .started = wall_seconds()};
    const bool solved = model_read(call->state, call->arguments[PROBLEM].value.problem, &m) &&
                        solve_model(call, &r, &times, out);
    model_free(&m);
    free(times);
    return solved;
}

const builtin solve_builtins[] = {
    {"solve", {"problem", "until", "tol", "space", "time", "keep", "guess"}, 1, solve}, {NULL}};
