#include <math.h>

#include "base/vector.h"
#include "builtins/library.h"
#include "formula/algebra.h"
#include "methods/scheme.h"
#include "model/eigenproblem.h"
#include "plan/plan.h"
#include "values/complex.h"
#include "values/solution.h"

enum { PROBLEM, UNTIL, TOLERANCE, SPACE, TIME, KEEP, GUESS };
enum { MAX_KEPT_TIMES = 100000 };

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

/* A constant is a uniform field, which is read at one point. */
static bool real_result(const invocation *call, const solution *s, bool is_constant, value *out)
{
    formula_pool *pool = &call->state->formulas;
    const formula *f = formula_field(pool, s, at_least_one(s->time_count) - 1);
    const formula *coordinates[AXES] = {0};
    double point[MAX_DIMENSION] = {s->shape->low[0]};
    if (is_constant && s->field->dimension > 1)
        point_set_get(&s->field->samples, 0, point);
    for (size_t k = 0; k < s->field->dimension && (is_constant || s->in_time); k++) {
        coordinates[k] = is_constant ? NUMBER(point[k]) : formula_leaf(pool, F_COORDINATE, AXIS_T);
        REQUIRE(coordinates[k] || NO_MEMORY(call->state));
    }
    if (coordinates[0])
        f = formula_substitute(pool, f, coordinates);
    return from_formula(call->state, f, false, call->span, out);
}

static bool make_results(const invocation *call, const problem *p, solution *first, value *out)
{
    size_t declared[MAX_UNKNOWNS];
    list *results = NULL;
    REQUIRE(list_new(call->state, problem_declared(p, declared), &results));
    for (size_t i = 0; i < results->count; i++) {
        const solution *s = solution_for(first, declared[i]);
        const bool is_constant = declared[i] >= p->unknown_count;
        value *result = &results->items[i], imaginary;
        REQUIRE(real_result(call, s, is_constant, result));
        if (p->is_complex)
            REQUIRE(real_result(call, s->next, is_constant, &imaginary) &&
                    complex_new(call->state, *result, imaginary, result));
    }
    *out = results->count > 1 ? list_value(results) : results->items[0];
    return true;
}

static bool read_guess(const invocation *call, value v, size_t index, request *r)
{
    const problem *p = r->model->problem;
    const source_span span = call->arguments[GUESS].span;
    if (!is_quantity(v) && !(p->is_complex && is_scalar(v)))
        return FAIL(call->state, span,
                    "a guess is a %snumber, a formula or a field, but this is %s",
                    is_scalar(v) ? "real " : "", value_description(v));
    if (index >= p->unknown_count && !is_scalar_number(v))
        return FAIL(call->state, span, "the guess for %s is a number, as that is a constant",
                    p->unknowns[index]);
    for (size_t k = 0; k < (p->is_complex ? COMPLEX_PARTS : 1); k++) {
        const formula **guess = &r->guesses[index + k];
        *guess = as_formula(call->state, scalar_part(v, k));
        REQUIRE((*guess || NO_MEMORY(call->state)) &&
                bind_field_time(call->state, *guess, span, guess));
        if (((*guess)->uses & USES_VARIABLE) >> p->dimension)
            return WRONG_ARGUMENT(call, GUESS, "a formula in the problem's coordinates");
    }
    return true;
}

static bool read_guesses(const invocation *call, request *r)
{
    const argument *given = &call->arguments[GUESS];
    if (r->model->evolves)
        return FAIL(call->state, given->span,
                    "this problem starts from its initial state, so 'guess' does not apply");
    size_t declared[MAX_UNKNOWNS];
    const size_t count = problem_declared(r->model->problem, declared);
    const bool listed = given->value.kind == VALUE_LIST;
    if ((listed ? given->value.list->count : 1) != count)
        return FAIL(call->state, given->span,
                    "the guess needs a list of %zu: one for each unknown, and then one for each "
                    "unknown constant",
                    count);
    for (size_t i = 0; i < count; i++)
        REQUIRE(
            read_guess(call, listed ? given->value.list->items[i] : given->value, declared[i], r));
    return true;
}

/* Nothing in an eigenproblem fixes the size of its solution. */
static bool check_not_eigenproblem(const invocation *call, const model *m)
{
    if (m->evolves || m->problem->constant_count == 0)
        return true;
    eigenproblem posed;
    refusal why;
    const bool is = eigenproblem_read(call->state, m, 0, &posed, &why);
    model_free(&posed.model);
    if (!is)
        return call->state->status <= FCS_ERROR;
    return FAIL(call->state, call->span, "this is an eigenproblem, which has many solutions") ||
           NOTE(call->state, "find them with: let [values, modes] = eigen(%s)", m->problem->name);
}

static bool solve_model(const invocation *call, request *r, double **times, value *out)
{
    REQUIRE(need_positive(call, TOLERANCE, &r->tolerance) &&
            check_not_eigenproblem(call, r->model));
    REQUIRE(r->model->dimension > 0 || check_time_alone(call));
    REQUIRE(need_scheme(call, SPACE, SCHEME_SPACE, &r->space) &&
            need_scheme(call, TIME, SCHEME_TIME, &r->time));
    REQUIRE(!is_given(call, GUESS) || read_guesses(call, r));
    REQUIRE(r->model->evolves ? read_times(call, r->model->start, times, &r->time_count)
                              : check_steady(call));
    r->times = *times;
    solution *result = NULL;
    REQUIRE(plan_solve(r, &result));
    *out = (value){VALUE_PENDING};
    return call->state->check || make_results(call, r->model->problem, result, out);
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
