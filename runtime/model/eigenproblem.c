#include "model/eigenproblem.h"

#include <math.h>
#include <string.h>

#include "formula/algebra.h"
#include "formula/walk.h"
#include "model/probe.h"
#include "model/unknowns.h"

enum { PROBES = 5 };

#define SAME_SLOPE 1e-10

/* While a line is rewritten, the one F_INPUT leaf stands for mu. */
typedef struct {
    const problem *declared;
    const char *name;
    size_t index, parts; /* of the eigenvalue among the unknowns */
    double complex origin;
    double sign;
} substitution;

static const formula *mu_rule(formula_pool *pool, const formula *node,
                              const formula *const images[MAX_OPERANDS], const void *context)
{
    const substitution *s = context;
    if (node->op != F_UNKNOWN || node->index < s->index)
        return formula_rebuild(pool, node, images);
    if (node->index == s->index)
        return TIMES(NUMBER(s->sign), formula_leaf(pool, F_INPUT, 0));
    if (node->index < s->index + s->parts)
        return NUMBER(cimag(s->origin));
    formula later = *node;
    later.index -= s->parts;
    return formula_intern(pool, &later);
}

static const formula *rate_rule(formula_pool *pool, const formula *node,
                                const formula *const images[MAX_OPERANDS], const void *context)
{
    (void)context;
    return node->op == F_UNKNOWN ? leaf_derived(pool, node, 0, 0, 1)
                                 : formula_rebuild(pool, node, images);
}

/* (a + b mu) f becomes a f + b dt(f). Any other use of mu is left, and so is found later. */
static const formula *product_rule(formula_pool *pool, const formula *node,
                                   const formula *const images[MAX_OPERANDS], const void *context)
{
    (void)context;
    for (size_t k = 0; node->op == F_MULTIPLY && k < 2; k++) {
        const formula *factor = images[k], *rest = images[1 - k],
                      *mu = formula_leaf(pool, F_INPUT, 0);
        if (!(factor->uses & USES_INPUT) || factor->uses & USES_UNKNOWN ||
            !(rest->uses & USES_UNKNOWN))
            continue;
        return PLUS(TIMES(formula_replace(pool, factor, mu, NUMBER(0)), rest),
                    TIMES(formula_derivative(pool, factor, mu),
                          formula_rewrite(pool, rest, rate_rule, NULL)));
    }
    return formula_rebuild(pool, node, images);
}

static bool refuse_nonlinear(const substitution *s, source_span span, refusal *why)
{
    return REFUSE(
        why, span,
        "this line is nonlinear in %s; for a square, add an unknown that equals %s times another",
        s->name, s->name);
}

static bool lower(fcs_state *state, const substitution *s, problem_line *line, refusal *why)
{
    formula_pool *pool = &state->formulas;
    linear_form form;
    REQUIRE(form_read(state, line->residual, line, &form));
    const bool switches = form.switches_on_unknown;
    line->residual = formula_rewrite(pool, line->residual, mu_rule, s);
    REQUIRE((line->residual || NO_MEMORY(state)) && form_read(state, line->residual, line, &form));
    if (form.nonlinear)
        return REFUSE(why, line->span,
                      "this line is nonlinear in the unknowns; linearise it about a solution, or "
                      "if it only scales the modes, leave it out");
    if (!formula_is(form.rest, 0))
        return REFUSE(why, line->span,
                      "this line has a source, a term with no unknown field in it");
    line->residual = formula_rewrite(pool, line->residual, product_rule, NULL);
    REQUIRE((line->residual || NO_MEMORY(state)) && form_read(state, line->residual, line, &form));
    bool is_linear = !switches && !(line->residual->uses & USES_INPUT);
    for (const term *t = form.terms; t < form.terms + form.count; t++) {
        is_linear &= t->of->orders[AXIS_T] <= 1;
        if (t->of->orders[AXIS_T] > 0 && is_unknown_constant(t->of))
            return REFUSE(why, line->span,
                          "the eigenvalue multiplies an integral here; put it inside");
    }
    return is_linear || refuse_nonlinear(s, line->span, why);
}

static bool lower_constants(fcs_state *state, const substitution *s, problem *p, refusal *why)
{
    const problem *declared = s->declared;
    for (size_t k = 0, kept = 0; k < declared->unknown_count + declared->constant_count; k++) {
        if (k >= s->index && k < s->index + s->parts)
            continue;
        p->unknowns[kept++] = declared->unknowns[k];
        if (k < declared->unknown_count)
            continue;
        const unknown_constant *own = &declared->constants[k - declared->unknown_count];
        problem_line line = {.residual = own->integrand, .span = own->span};
        REQUIRE(lower(state, s, &line, why));
        p->constants[p->constant_count++] = (unknown_constant){own->kind, line.residual, own->span};
    }
    return true;
}

static bool problem_like(fcs_state *state, const problem *p, problem **out)
{
    REQUIRE(problem_new(state, p->domain, p->line_count, out));
    problem *copy = *out;
    copy->name = p->name;
    copy->span = p->span;
    copy->chunk = p->chunk;
    copy->is_complex = p->is_complex;
    copy->unknown_count = p->unknown_count;
    for (size_t k = 0; k < p->unknown_count; k++)
        copy->unknowns[k] = p->unknowns[k];
    for (size_t i = 0; i < p->line_count; i++)
        copy->lines[i] = p->lines[i];
    return true;
}

static bool lower_problem(fcs_state *state, const substitution *s, model *out, refusal *why)
{
    problem *p = NULL;
    REQUIRE(problem_like(state, s->declared, &p) && lower_constants(state, s, p, why));
    p->is_pencil = true;
    for (size_t i = 0; i < p->line_count; i++)
        REQUIRE(lower(state, s, &p->lines[i], why));
    model_free(out);
    return model_read(state, p, out) &&
           (model_time_order(out) > 0 || REFUSE(why, p->span, "%s does not appear in it", s->name));
}

typedef struct {
    double size, order;
} symbol_term;

/* The highest term in one unknown, with mu or without. Each derivative counts as one over the
 * domain's size, and two of them change the sign, as they do that of a wave. */
static bool leading_term(const probe *p, const linear_form *form, size_t unknown, size_t in_time,
                         double length, symbol_term *out)
{
    *out = (symbol_term){0, 0};
    for (const term *t = form->terms; t < form->terms + form->count; t++) {
        const size_t order = space_order(t->of);
        symbol_term own = {.order = (double)order};
        if (t->of->index != unknown || t->of->orders[AXIS_T] != in_time || own.order < out->order)
            continue;
        REQUIRE(probe_value(p, t->coefficient, &own.size));
        own.size *= (order / 2 % 2 ? -1 : 1) / pow(length, own.order);
        if (isfinite(own.size) && own.size != 0 &&
            (own.order > out->order || fabs(own.size) > fabs(out->size)))
            *out = own;
    }
    return true;
}

/* The least ratio of the term without mu to that with it, in any line and unknown. It is infinite
 * if no unknown has both. */
static bool least_ratio(fcs_state *state, const model *m, symbol_term *ratio)
{
    const problem *posed = m->problem;
    double length = 0;
    for (size_t axis = 0; axis < m->dimension; axis++)
        length = fmax(length, posed->domain->shape.high[axis] - posed->domain->shape.low[axis]);
    *ratio = (symbol_term){.size = INFINITY};
    for (size_t n = 0; n < PROBES; n++) {
        probe p;
        REQUIRE(probe_inside(state, m, n, &p));
        p.normal[0] = 1;
        for (size_t i = 0; i < posed->line_count * posed->unknown_count; i++) {
            const linear_form *form = &m->forms[i / posed->unknown_count];
            symbol_term plain, with_mu;
            REQUIRE(leading_term(&p, form, i % posed->unknown_count, 0, length, &plain) &&
                    leading_term(&p, form, i % posed->unknown_count, 1, length, &with_mu));
            if (plain.size != 0 && fabs(plain.size / with_mu.size) < fabs(ratio->size))
                *ratio = (symbol_term){plain.size / with_mu.size, plain.order - with_mu.order};
        }
    }
    return true;
}

/* Cauchy and Riemann's equations, for the two parts of a line and of an unknown. */
static bool is_analytic_in(const probe *p, const model *m, const linear_form parts[2],
                           const formula *leaf, bool *is)
{
    double slopes[2][2];
    for (size_t k = 0; k < 2; k++) {
        formula own = *leaf;
        own.index = leaf->index / 2 * 2 + k;
        own.name = m->problem->unknowns[own.index];
        for (size_t line = 0; line < 2; line++)
            REQUIRE(probe_slope(p, parts[line].line->residual,
                                formula_intern(&p->state->formulas, &own), &slopes[line][k]));
    }
    const double miss = hypot(slopes[0][0] - slopes[1][1], slopes[0][1] + slopes[1][0]);
    *is &= !(miss > SAME_SLOPE * hypot(slopes[0][0], slopes[1][0]));
    return true;
}

/* Otherwise a multiple of a mode would not be one. */
static bool check_analytic(fcs_state *state, const model *m, refusal *why)
{
    const problem *posed = m->problem;
    probe p;
    REQUIRE(probe_inside(state, m, 0, &p));
    p.normal[0] = 0.6;
    p.normal[1] = 0.8;
    for (size_t i = 0; i < posed->line_count; i += 2) {
        const linear_form *parts = &m->forms[i];
        bool is =
            i + 1 < posed->line_count && parts[0].line->span.begin == parts[1].line->span.begin;
        for (size_t line = 0; line < 2 && is; line++)
            for (const term *t = parts[line].terms; t < parts[line].terms + parts[line].count; t++)
                REQUIRE(is_unknown_constant(t->of) || is_analytic_in(&p, m, parts, t->of, &is));
        if (!is)
            return REFUSE(why, parts->line->span,
                          "this line has the conjugate or one part of an unknown, so it is not "
                          "linear; make the conjugate another unknown");
    }
    return true;
}

/* The real part of a complex unknown c is named real(c). */
static void name_eigenvalue(const substitution *s, eigenproblem *out)
{
    const char *name = s->declared->unknowns[s->index];
    const size_t opening = s->parts == 2 ? strlen("real(") : 0, closing = s->parts - 1;
    (void)snprintf(out->name, sizeof out->name, "%.*s", (int)(strlen(name) - opening - closing),
                   name + opening);
}

static bool find_eigenvalue(const model *m, substitution *out, refusal *why)
{
    const problem *p = m->problem;
    size_t declared[MAX_UNKNOWNS];
    const size_t parts = p->is_complex ? 2 : 1, fields = p->unknown_count / parts;
    const size_t count = problem_declared(p, declared);
    if (count == fields)
        return REFUSE(
            why, p->span,
            "it has no unknown constant to be the eigenvalue; declare one, as in: unknown lambda");
    if (count > fields + 1)
        return REFUSE(why, p->constants[declared[fields + 1] - p->unknown_count].span,
                      "it has more than one unknown constant");
    *out = (substitution){.declared = p, .index = declared[fields], .parts = parts, .sign = 1};
    return true;
}

bool eigenproblem_read(fcs_state *state, const model *declared, double complex near,
                       eigenproblem *out, refusal *why)
{
    substitution s;
    *out = (eigenproblem){.sign = 1};
    REQUIRE(find_eigenvalue(declared, &s, why));
    name_eigenvalue(&s, out);
    s.name = out->name;
    s.origin = s.parts == 2 ? __builtin_complex(0.0, cimag(near)) : 0;
    symbol_term ratio;
    REQUIRE(lower_problem(state, &s, &out->model, why) && least_ratio(state, &out->model, &ratio));
    s.sign = ratio.size < 0 ? -1 : 1;

    out->origin = s.origin;
    out->sign = s.sign;
    out->unit = isfinite(ratio.size) ? fabs(ratio.size) : 1;
    out->order = ratio.order;
    return (s.sign > 0 || lower_problem(state, &s, &out->model, why)) &&
           (s.parts == 1 || check_analytic(state, &out->model, why));
}

bool eigenproblem_at_shift(fcs_state *state, const model *pencil, double shift, model *out)
{
    formula_pool *pool = &state->formulas;
    const linear_form *equation = scalar_equation(pencil);
    const formula *rate = scalar_derivative(pool, pencil, AXIS_T, 1);
    const formula *image = PLUS(TIMES(NUMBER(shift), scalar_value(pool, pencil)), NUMBER(1));
    problem *p = NULL;
    *out = (model){.forms = NULL};
    REQUIRE(((rate && image) || NO_MEMORY(state)) && problem_like(state, pencil->problem, &p));
    problem_line *line = &p->lines[equation - pencil->forms];
    const formula *steady = formula_replace(pool, line->residual, rate, image);
    REQUIRE(steady || NO_MEMORY(state));
    line->residual = steady;
    return model_read(state, p, out);
}
