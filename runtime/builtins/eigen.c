#include <string.h>

#include "builtins/library.h"
#include "methods/scheme.h"
#include "plan/spectrum.h"
#include "values/complex.h"
#include "values/modes.h"
#include "values/solution.h"

enum { PROBLEM, COUNT, NEAR, TOLERANCE, SPACE };
enum { USUAL_COUNT = 6, MOST_COUNT = 1000000 };

static bool read_near(const invocation *call, double complex *out)
{
    const value given = call->arguments[NEAR].value;
    double real = 0;
    if (given.kind != VALUE_COMPLEX) {
        REQUIRE(need_number(call, NEAR, &real));
        *out = real;
        return true;
    }
    REQUIRE(is_scalar_number(given) || WRONG_ARGUMENT(call, NEAR, "a number"));
    *out = __builtin_complex(scalar_part(given, REAL_PART).number,
                             scalar_part(given, IMAGINARY_PART).number);
    return isfinite(cabs(*out)) || WRONG_ARGUMENT(call, NEAR, "a finite number");
}

/* Before the model is read, which would ask for initial conditions. */
static bool check_timeless(fcs_state *state, const problem *p)
{
    for (const problem_line *line = p->lines; line < p->lines + p->line_count; line++) {
        linear_form form;
        REQUIRE(form_read(state, line->residual, line, &form));
        bool has_time = line->kind == LINE_INITIAL || line->residual->uses & USES_TIME;
        for (const term *t = form.terms; t < form.terms + form.count; t++)
            has_time |= t->of->orders[AXIS_T] > 0;
        if (has_time)
            return FAIL(state, line->span,
                        "this is not an eigenproblem: this line has time in it") ||
                   NOTE(state, "declare 'unknown lambda', and write lambda * u for dt(u)");
    }
    return true;
}

static bool read_problem(const invocation *call, double complex near, eigenproblem *out)
{
    fcs_state *state = call->state;
    const problem *p = call->arguments[PROBLEM].value.problem;
    model declared = {.forms = NULL};
    refusal why = {.reason.length = 0};
    const bool read = check_timeless(state, p) && model_read(state, p, &declared) &&
                      eigenproblem_read(state, &declared, near, out, &why);
    model_free(&declared);
    if (read || why.reason.length == 0)
        return read;
    return FAIL(state, why.span, "this is not a linear eigenproblem: %s", why.reason.text);
}

static bool field_of(const invocation *call, const solution *s, value *out)
{
    return from_formula(call->state, formula_field(&call->state->formulas, s, 0), false, call->span,
                        out);
}

static bool mode_value(const invocation *call, const problem *p, const found_mode *mode, value *out)
{
    const size_t stride = p->is_complex ? COMPLEX_PARTS : 1;
    list *fields = NULL;
    REQUIRE(list_new(call->state, p->unknown_count / stride, &fields));
    for (size_t i = 0; i < fields->count; i++) {
        const solution *real = solution_for(mode->parts[REAL_PART], i * stride);
        const solution *other =
            mode->parts[IMAGINARY_PART] ? solution_for(mode->parts[IMAGINARY_PART], i) : NULL;
        const solution *imaginary = p->is_complex ? real->next : other;
        value *own = &fields->items[i], second;
        REQUIRE(field_of(call, real, own));
        REQUIRE(!imaginary || (field_of(call, imaginary, &second) &&
                               complex_new(call->state, *own, second, own)));
    }
    *out = fields->count > 1 ? list_value(fields) : fields->items[0];
    return true;
}

static bool make_results(const invocation *call, const mode_request *q, const found_mode *found,
                         value *out)
{
    list *modes = NULL;
    REQUIRE(list_new(call->state, q->count, &modes));
    for (size_t k = 0; k < q->count; k++)
        REQUIRE(mode_value(call, q->request.model->problem, &found[k], &modes->items[k]));
    return with_eigenvalues(call->state, modes, out);
}

static bool find_modes(const invocation *call, mode_request *q, value *out)
{
    found_mode *found = NULL;
    REQUIRE(ALLOCATE(found, q->count) || NO_MEMORY(call->state));
    *out = (value){VALUE_PENDING};
    const bool made =
        plan_spectrum(q, found) && (call->state->check || make_results(call, q, found, out));
    free(found);
    return made;
}

static bool eigen(const invocation *call, value *out)
{
    eigenproblem posed = {.sign = 1};
    double complex near = 0;
    mode_request q = {.problem = &posed, .count = USUAL_COUNT};
    q.request = (request){.state = call->state,
                          .model = &posed.model,
                          .span = call->span,
                          .tolerance = 1e-6,
                          .tolerance_given = is_given(call, TOLERANCE),
                          .started = wall_seconds()};
    REQUIRE(need_kind(call, PROBLEM, VALUE_PROBLEM, "a problem") &&
            need_count(call, COUNT, 1, MOST_COUNT, &q.count) && read_near(call, &near) &&
            need_positive(call, TOLERANCE, &q.request.tolerance) &&
            need_scheme(call, SPACE, SCHEME_SPACE, &q.request.space));
    const bool read = read_problem(call, near, &posed);
    q.target = posed.sign * (near - posed.origin);
    const bool found = read && find_modes(call, &q, out);
    if (read && !found && call->state->status == FCS_ERROR &&
        strstr(call->state->error.text, "dt("))
        report_note(call->state, "dt stands here for a factor of %s", posed.name);
    model_free(&posed.model);
    return found;
}

const builtin eigen_builtins[] = {{"eigen", {"problem", "count", "near", "tol", "space"}, 1, eigen},
                                  {NULL}};
