#include "model/model.h"

#include "formula/algebra.h"
#include "formula/walk.h"

static const formula *drop_unknowns(formula_pool *pool, const formula *node,
                                    const formula *const images[MAX_OPERANDS], const void *context)
{
    (void)context;
    return node->op == F_UNKNOWN ? NUMBER(0) : formula_rebuild(pool, node, images);
}

/* A step in the unknown has a zero derivative, so the coefficients alone would not show it. */
static bool steps_in_unknown(const formula *node)
{
    const bool steps = op_is_test(node->op) || node->op == F_REMAINDER ||
                       (node->op >= F_SIGN && node->op <= F_CEIL);
    return steps && node->uses & USES_UNKNOWN;
}

static bool read_node(fcs_state *state, const formula *residual, const formula *node,
                      linear_form *form)
{
    form->switches_on_unknown |= steps_in_unknown(node) && node->op != F_SIGN;
    form->nonlinear |= steps_in_unknown(node);
    if ((node->op == F_FLUX && form->flux_count == MAX_FLUXES) ||
        (node->op == F_UNKNOWN && form->count == MAX_TERMS))
        return FAIL(state, form->line->span, "this equation has too many different derivatives");
    if (node->op == F_FLUX)
        form->fluxes[form->flux_count++] = node;
    if (node->op != F_UNKNOWN)
        return true;
    const formula *coefficient = formula_derivative(&state->formulas, residual, node);
    REQUIRE(coefficient || NO_MEMORY(state));
    form->nonlinear |= (coefficient->uses & USES_UNKNOWN) != 0;
    if (!formula_is(coefficient, 0))
        form->terms[form->count++] = (term){.of = node, .coefficient = coefficient};
    return true;
}

bool form_read(fcs_state *state, const formula *residual, const problem_line *line,
               linear_form *out)
{
    *out = (linear_form){.line = line,
                         .rest = formula_rewrite(&state->formulas, residual, drop_unknowns, NULL)};
    formula_walk walk;
    REQUIRE((out->rest && walk_formula(residual, &walk)) || NO_MEMORY(state));
    bool read = true;
    for (size_t i = 0; read && i < walk.count; i++)
        read = read_node(state, residual, walk.steps[i].node, out);
    free(walk.steps);
    return read;
}

const formula *form_solved(formula_pool *pool, const linear_form *form)
{
    const formula *rest = form->rest;
    return OVER(NEGATIVE(rest), form->terms[0].coefficient);
}

size_t form_order(const linear_form *form)
{
    size_t order = 0;
    for (size_t i = 0; i < form->count; i++)
        order = larger(order, space_order(form->terms[i].of));
    return order;
}

const formula *form_coefficient(formula_pool *pool, const linear_form *form, size_t unknown,
                                size_t axis, size_t order)
{
    for (size_t i = 0; i < form->count; i++) {
        const formula *of = form->terms[i].of;
        if (of->index == unknown && of->orders[axis] == order &&
            space_order(of) + of->orders[AXIS_T] == order)
            return form->terms[i].coefficient;
    }
    return NUMBER(0);
}

const formula *form_normal_coefficient(formula_pool *pool, const linear_form *form, size_t unknown)
{
    const formula *sum = NUMBER(0);
    for (size_t k = 0; k < MAX_DIMENSION; k++)
        sum = PLUS(sum, TIMES(form_coefficient(pool, form, unknown, k, 1),
                              formula_leaf(pool, F_NORMAL, k)));
    return sum;
}

static const formula *hide_fluxes(formula_pool *pool, const formula *node,
                                  const formula *const images[MAX_OPERANDS], const void *context)
{
    const linear_form *form = context;
    for (size_t j = 0; j < form->flux_count; j++)
        if (form->fluxes[j] == node)
            return formula_leaf(pool, F_INPUT, j);
    return formula_rebuild(pool, node, images);
}

const formula *form_hide_fluxes(formula_pool *pool, const formula *f, const linear_form *form)
{
    return formula_rewrite(pool, f, hide_fluxes, form);
}

static const formula *set_normal(formula_pool *pool, const formula *node,
                                 const formula *const images[MAX_OPERANDS], const void *context)
{
    const double *normal = context;
    return node->op == F_NORMAL ? NUMBER(normal[node->index]) : formula_rebuild(pool, node, images);
}

const formula *formula_on_face(formula_pool *pool, const formula *f, size_t axis, size_t side)
{
    double normal[MAX_DIMENSION] = {0};
    normal[axis] = side ? 1 : -1;
    return formula_rewrite(pool, f, set_normal, normal);
}

bool form_is_dirichlet(const linear_form *form)
{
    const formula *of = form->terms[0].of;
    return !form->nonlinear && form->count == 1 && space_order(of) + of->orders[AXIS_T] == 0;
}

static bool note_time_orders(fcs_state *state, model *m, const linear_form *form)
{
    const problem *p = m->problem;
    for (size_t i = 0; i < form->count; i++) {
        const formula *of = form->terms[i].of;
        const size_t order = of->orders[AXIS_T];
        m->time_order[of->index] = larger(m->time_order[of->index], order);
        m->evolves |= order > 0 && !p->is_pencil;
        if (order > MAX_TIME_ORDER)
            return FAIL(state, form->line->span,
                        "no method covers more than two derivatives in time");
        if (order > 0 && is_unknown_constant(of) &&
            p->constants[of->index - p->unknown_count].integrand)
            return FAIL(state, form->line->span,
                        "put dt inside the integral, as in integral(dt(u))");
    }
    return true;
}

static bool add_equation(fcs_state *state, model *m, const linear_form *form, size_t *count)
{
    if (*count == m->problem->unknown_count)
        return FAIL(state, form->line->span, "there are more equations than unknowns") ||
               NOTE(state, "a condition needs a place, such as 'on boundary' or 'at t = 0'");
    if (form->line->residual->uses & USES_NORMAL)
        return FAIL(state, form->line->span,
                    "dn and normal have a meaning only in a boundary condition");
    m->equations[(*count)++] = form;
    return true;
}

static bool add_initial(fcs_state *state, model *m, size_t number, bool *started)
{
    static const char *const lacking[] = {"dt", "dtt", "higher derivative than dtt"};
    const problem_line *line = &m->problem->lines[number];
    const linear_form *form = &m->forms[number];
    const source_span span = line->span;
    const formula *of = form->terms[0].of;
    if (form->nonlinear || form->count != 1 || space_order(of) > 0 ||
        line->residual->uses & USES_NORMAL)
        return FAIL(state, span,
                    "an initial condition gives an unknown, or dt of it, as a formula");
    const size_t order = of->orders[AXIS_T];
    if (order >= m->time_order[of->index])
        return FAIL(state, span, "this initial condition is surplus: the equation has no %s(%s)",
                    lacking[smaller(order, MAX_TIME_ORDER)], of->name);
    if (m->initial[of->index][order].state)
        return FAIL(state, span,
                    "this initial condition is surplus: an earlier line gives the same quantity");
    if (*started && line->at != m->start)
        return FAIL(state, span, "this is at t = %g, but an earlier initial condition is at t = %g",
                    line->at, m->start);
    *started = true;
    m->start = line->at;
    const formula *data =
        formula_at_time(&state->formulas, form_solved(&state->formulas, form), m->start);
    m->initial[of->index][order] = (initial_data){.state = data, .span = span};
    return data || NO_MEMORY(state);
}

static bool check_time(fcs_state *state, model *m)
{
    const problem *p = m->problem;
    bool started = false;
    for (size_t i = 0; i < p->line_count; i++) {
        if (p->lines[i].kind == LINE_INITIAL)
            REQUIRE(add_initial(state, m, i, &started));
        if (!m->evolves && p->lines[i].residual->uses & USES_TIME)
            return FAIL(state, p->lines[i].span,
                        "this depends on t, but the equation has no derivative in time");
    }
    for (size_t u = 0; u < p->unknown_count + p->constant_count; u++)
        for (size_t order = 0; order < m->time_order[u]; order++)
            if (!m->initial[u][order].state)
                return FAIL(state, p->span,
                            "an initial condition is missing; add: %s%s%s = ... at t = %g",
                            order ? "dt(" : "", p->unknowns[u], order ? ")" : "", m->start);
    return true;
}

/* A function that is given an unknown may put it in a problem of its own, where its index would
 * stand for another unknown, or for none. */
static bool check_own_unknowns(fcs_state *state, const problem *p, const problem_line *line)
{
    formula_walk walk;
    bool own = walk_formula(line->residual, &walk) || NO_MEMORY(state);
    for (size_t i = 0; own && i < walk.count; i++) {
        const formula *node = walk.steps[i].node;
        if (node->op == F_UNKNOWN && (node->index >= p->unknown_count + p->constant_count ||
                                      node->name != p->unknowns[node->index]))
            own = FAIL(state, line->span,
                       "'%s' is an unknown of another problem; solve that first, or declare both "
                       "unknowns in one problem",
                       node->name);
    }
    free(walk.steps);
    return own;
}

bool model_read(fcs_state *state, const problem *p, model *out)
{
    *out = (model){.problem = p, .dimension = p->dimension};
    REQUIRE(ALLOCATE(out->forms, p->line_count) || NO_MEMORY(state));
    size_t equations = 0;
    for (size_t i = 0; i < p->line_count; i++) {
        linear_form *form = &out->forms[i];
        REQUIRE(check_own_unknowns(state, p, &p->lines[i]));
        REQUIRE(form_read(state, p->lines[i].residual, &p->lines[i], form));
        if (form->count == 0)
            return FAIL(state, form->line->span, "no unknown is left in this line");
        const line_kind kind = p->lines[i].kind;
        if (kind == LINE_EQUATION)
            REQUIRE(add_equation(state, out, form, &equations));
        if (kind == LINE_EQUATION || (kind != LINE_INITIAL && (p->dimension == 1 || p->is_pencil)))
            REQUIRE(note_time_orders(state, out, form));
    }
    if (equations < p->unknown_count)
        return FAIL(state, p->span, "this problem has fewer equations (%zu) than unknowns (%zu)",
                    equations, p->unknown_count);
    return p->is_pencil || check_time(state, out);
}

void model_free(model *m)
{
    free(m->forms);
    m->forms = NULL;
}

const formula *model_derivative(formula_pool *pool, const model *m, size_t unknown, size_t axis,
                                size_t order)
{
    INVARIANT(unknown < m->problem->unknown_count);
    const formula *plain = problem_unknown(pool, m->problem, unknown);
    if (!plain)
        return NULL;
    formula leaf = *plain;
    leaf.orders[axis] = (unsigned char)order;
    return formula_intern(pool, &leaf);
}

size_t model_time_order(const model *m)
{
    size_t order = 0;
    for (size_t u = 0; u < MAX_UNKNOWNS; u++)
        order = larger(order, m->time_order[u]);
    return order;
}

void form_print(FILE *out, const linear_form *form)
{
    for (size_t i = 0; i < form->count; i++) {
        if (!formula_is(form->terms[i].coefficient, 1)) {
            fputs("(", out);
            formula_print(out, form->terms[i].coefficient);
            fputs(")*", out);
        }
        formula_print(out, form->terms[i].of);
        fputs(i + 1 < form->count ? " + " : "", out);
    }
    if (!formula_is(form->rest, 0)) {
        fputs(" + (", out);
        formula_print(out, form->rest);
        fputs(")", out);
    }
    fputs(" = 0", out);
}
