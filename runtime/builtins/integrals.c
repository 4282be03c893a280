#include <math.h>
#include <string.h>

#include "builtins/library.h"
#include "fields/integral.h"
#include "fields/settled.h"
#include "formula/algebra.h"
#include "interp/operators.h"
#include "values/complex.h"
#include "values/problem.h"
#include "values/solution.h"

enum { INTEGRAL, MEAN, NORM };

/* Halves the cells until the result settles, measured against the terms that may cancel in it. On a
 * cut grid the field itself is only as smooth as it is accurate. A part of a complex integrand may
 * be mere rounding, so it is also measured against the whole's `modulus`, which is otherwise 0. */
static bool refine(const invocation *call, const formula *f, const formula *modulus,
                   const integration_range *over, double *result)
{
    enum { FEWEST_POINTS = 4000, MOST_POINTS = 2000000 };
    formula_pool *pool = &call->state->formulas;
    const shape *s = over->of->shape;
    const bool squares = call->self->variant == NORM, curved = s->kind != SHAPE_BOX;
    const formula *inner = f->op == F_ABS ? f->operands[0] : f;
    const formula *addend =
        inner->op == F_SUBTRACT || inner->op == F_ADD ? inner->operands[0] : inner;
    const formula *integrand = squares ? SQUARE(inner) : f;
    REQUIRE(integrand || NO_MEMORY(call->state));
    quadrature rule, size;
    REQUIRE(field_integral(call->state, PLUS(PLUS(SQUARE(addend), SQUARE(inner)), SQUARE(modulus)),
                           over, 1, call->span, &size));
    if (!(size.measure > 0))
        return FAIL(call->state, call->span, "there is no boundary there to integrate over");
    const double scale = sqrt(size.sum) * (squares ? 1 : sqrt(size.measure));
    const double usual_error = 1e-6; /* of a field that has no estimate */
    const double field_error = isnan(over->of->error) ? usual_error : over->of->error;
    const double roughness = curved ? field_error : 0;
    double change = INFINITY;
    for (size_t parts = 1;; parts *= 2) {
        REQUIRE(field_integral(call->state, integrand, over, parts, call->span, &rule));
        const double next = squares ? sqrt(rule.sum) : rule.sum;
        if (parts > 1)
            change = next == *result ? 0 : fabs(next - *result) / fmax(scale, fabs(next));
        *result = next;
        const size_t dimension = s->dimension - over->boundary;
        if ((change <= fmax(1e-9, roughness / 10) &&
             (rule.points >= FEWEST_POINTS || curved || over->boundary)) ||
            (parts > 1 &&
             ldexp(rule.points, (int)dimension) > MOST_POINTS / (over->boundary ? 50.0 : 1)))
            break;
    }
    *result /= call->self->variant == MEAN ? rule.measure : 1;
    if (change > fmax(1e-6, 10 * roughness))
        report_warning(call->state, call->span,
                       "this integral has not settled: it changed by %.0e of its size on the last "
                       "refinement, so its integrand may be singular or rough",
                       change);
    return true;
}

typedef struct {
    const invocation *call;
    integration_range over;
} rough_integral;

static bool integrate_roughly(void *context, const formula *f, double *out)
{
    const rough_integral *how = context;
    const invocation *call = how->call;
    formula_pool *pool = &call->state->formulas;
    const bool squares = call->self->variant == NORM;
    integration_range over = how->over;
    field_survey fields;
    quadrature rule;
    REQUIRE(survey_fields(call->state, f, &fields));
    over.of = fields.widest->solution;
    REQUIRE(field_integral(call->state, squares ? SQUARE(f) : f, &over, 2, call->span, &rule));
    const double divisor = call->self->variant == MEAN ? rule.measure : 1;
    *out = squares ? sqrt(rule.sum) : rule.sum / divisor;
    return true;
}

static bool read_part(const invocation *call, integration_range *over)
{
    const argument *given = &call->arguments[1];
    const domain *whole = (const domain *)over->of->domain;
    if (given->value.kind == VALUE_DOMAIN) {
        over->owners = &given->value.domain->shape;
        return domain_shares_walls(whole, given->value.domain) ||
               FAIL(call->state, given->span, "this domain is no part of the field's domain");
    }
    if (given->value.kind != VALUE_STRING)
        return WRONG_ARGUMENT(call, 1, "a domain, a face's name in quotes, or \"boundary\"");
    const char *name = given->value.string->text;
    if (strcmp(name, "boundary") == 0)
        return true;
    over->owners = shape_face_owner(&whole->shape);
    over->face = face_named(name);
    return shape_has_face(over->owners, over->face) ||
           FAIL(call->state, given->span, "the field's domain has no face '%.40s'", name) ||
           NOTE(call->state, "a box has left, right, bottom, top, back and front; \"boundary\" is "
                             "all of any domain's");
}

/* Inside a problem, it is a constant to be found with the rest. */
static bool integrate_unknowns(const invocation *call, const formula *f, value *out)
{
    fcs_state *state = call->state;
    formula_pool *pool = &state->formulas;
    const bool squares = call->self->variant == NORM;
    if (!state->declaring || is_given(call, 1) || f->uses & USES_NORMAL)
        return FAIL(state, call->span,
                    "%s of an unknown is taken inside its problem, and over the "
                    "whole domain",
                    call->self->name);
    const unknown_constant constant = {.kind = call->self->variant == MEAN ? CONSTANT_MEAN
                                                                           : CONSTANT_INTEGRAL,
                                       .integrand = squares ? SQUARE(f) : f,
                                       .span = call->span};
    REQUIRE(constant.integrand || NO_MEMORY(state));
    REQUIRE(problem_add_constant(state, state->declaring,
                                 constant.kind == CONSTANT_MEAN ? "mean(...)" : "integral(...)",
                                 constant, out));
    return !squares || apply_op(state, F_SQRT, *out, (value){VALUE_NOTHING}, call->span, out);
}

static bool integrate_real(const invocation *call, value v, value whole, value *out)
{
    fcs_state *state = call->state;
    if (is_quantity(v) && v.kind == VALUE_FORMULA && v.formula->uses & USES_UNKNOWN)
        return integrate_unknowns(call, v.formula, out);
    if (v.kind != VALUE_FORMULA || is_test(v) || !(v.formula->uses & USES_FIELD))
        return WRONG_ARGUMENT(call, 0, "a field");
    field_survey fields;
    const formula *f = v.formula;
    REQUIRE(history_as_profile(state, &f, &(bool){false}) && survey_fields(state, f, &fields) &&
            bind_field_time(state, f, call->span, &f));
    integration_range over = {fields.widest->solution, is_given(call, 1), NULL, NO_FACE};
    const size_t dimension = over.of->shape->dimension;
    REQUIRE(!over.boundary || read_part(call, &over));
    if (f->uses & USES_NORMAL && !over.boundary)
        return FAIL(state, call->span,
                    "dn and normal have a meaning only on a boundary; add over = \"boundary\", or "
                    "a part of it");
    if ((f->uses & USES_VARIABLE & ~(unsigned)USES_NORMAL) >> dimension)
        return FAIL(state, call->span,
                    "this depends on more than the coordinates of its %zuD field", dimension);
    for (size_t k = 0; k < dimension; k++)
        if (!(f->uses >> k & 1))
            return FAIL(state, call->span, "%s takes a whole field, not a slice of one",
                        call->self->name);
    *out = number_value(0);
    rough_integral again = {.call = call, .over = over};
    const formula *modulus =
        scalar_outline(state, whole.kind == VALUE_COMPLEX ? whole : number_value(0));
    REQUIRE((modulus || NO_MEMORY(state)) && bind_field_time(state, modulus, call->span, &modulus));
    REQUIRE(refine(call, f, modulus, &over, &out->number));
    const derived_number found = {.name = call->self->name,
                                  .span = call->span,
                                  .number = out->number,
                                  .compute = integrate_roughly,
                                  .context = &again};
    return check_settled(state, f, &found);
}

static bool integrate_part(const invocation *call, value v, size_t part, value *out)
{
    *out = scalar_part(v, part);
    if (out->kind == VALUE_NUMBER && out->number == 0)
        return true;
    if (!(leading_part(v).formula->uses & USES_UNKNOWN))
        return spread_part(call->state, v, part, out) && integrate_real(call, *out, v, out);
    const formula *f = as_formula(call->state, *out);
    return (f || NO_MEMORY(call->state)) && integrate_unknowns(call, f, out);
}

static bool integrate(const invocation *call, value *out)
{
    const value v = call->arguments[0].value;
    if (v.kind != VALUE_COMPLEX || is_scalar_number(v))
        return integrate_real(call, v, v, out);
    if (call->self->variant == NORM)
        return apply_op(call->state, F_ABS, v, (value){VALUE_NOTHING}, call->span, out) &&
               integrate_real(call, *out, *out, out);
    value real, imaginary;
    return integrate_part(call, v, REAL_PART, &real) &&
           integrate_part(call, v, IMAGINARY_PART, &imaginary) &&
           complex_new(call->state, real, imaginary, out);
}

const builtin integral_builtins[] = {{"integral", {"field", "over"}, 1, integrate, INTEGRAL},
                                     {"mean", {"field", "over"}, 1, integrate, MEAN},
                                     {"norm", {"field", "over"}, 1, integrate, NORM},
                                     {NULL}};
