#include "model/system/system.h"

#include <math.h>
#include <string.h>

#include "formula/algebra.h"
#include "model/system/definitions.h"
#include "model/system/matching.h"
#include "model/system/plates.h"
#include "model/unknowns.h"

bool pde_add_component(pde_system *s, const char *name, component_role role, source_span span,
                       refusal *why)
{
    formula_pool *pool = &s->state->formulas;
    if (s->size == MAX_UNKNOWNS)
        return REFUSE(why, span,
                      "it needs more than %d real unknowns, with those that the method adds",
                      MAX_UNKNOWNS);
    const formula *leaf = formula_intern(pool, &(formula){.op = F_UNKNOWN,
                                                          .index = s->size,
                                                          .number = role == ROLE_CONSTANT,
                                                          .name = name,
                                                          .dimension = s->model->dimension});
    s->components[s->size] =
        (pde_component){.leaf = leaf, .role = role, .partner = s->size, .span = span};
    s->equations[s->size] =
        (divergence_form){.flux = {NUMBER(0), NUMBER(0), NUMBER(0)}, .source = NUMBER(0)};
    return (s->equations[s->size++].source && leaf && NUMBER(0)) || NO_MEMORY(s->state);
}

static bool add_own_components(pde_system *s, refusal *why)
{
    const model *m = s->model;
    const problem *p = m->problem;
    for (size_t k = 0; k < p->unknown_count + p->constant_count; k++) {
        const bool is_field = k < p->unknown_count;
        REQUIRE(pde_add_component(s, p->unknowns[k], is_field ? ROLE_TRANSPORTED : ROLE_CONSTANT,
                                  p->span, why));
        pde_component *c = &s->components[k];
        c->is_wanted = is_field || !p->constants[k - p->unknown_count].integrand;
        for (size_t order = 0; order < MAX_TIME_ORDER; order++)
            c->initial[order] = m->initial[k][order].state;
    }
    size_t declared[MAX_UNKNOWNS];
    for (size_t i = p->is_complex ? problem_declared(p, declared) : 0; i-- > 0;) {
        s->components[declared[i]].partner = declared[i] + 1;
        s->components[declared[i] + 1].partner = declared[i];
    }
    return true;
}

/* Also finds whether anything is nonlinear. */
static bool read_integrands(pde_system *s)
{
    const problem *p = s->model->problem;
    for (size_t i = 0; i < p->line_count; i++)
        s->is_nonlinear |= s->model->forms[i].nonlinear;
    for (size_t i = 0; i < p->constant_count; i++) {
        const problem_line line = {.residual = p->constants[i].integrand,
                                   .span = p->constants[i].span};
        linear_form form = {.nonlinear = false};
        REQUIRE(!line.residual || form_read(s->state, line.residual, &line, &form));
        s->integrands[p->unknown_count + i] = line.residual;
        s->is_nonlinear |= form.nonlinear;
    }
    return true;
}

static bool is_classical_line(const linear_form *form)
{
    const bool on_wall = is_boundary_line(form->line);
    bool is = form->line->kind != LINE_POINT &&
              (!on_wall || form_is_flux(form) || form_is_dirichlet(form));
    for (const term *t = form->terms; t < form->terms + form->count; t++) {
        const size_t order = space_order(t->of);
        is &= order <= (on_wall ? 1 : 2) && (order == 0 || t->of->orders[AXIS_T] == 0);
        is &= !on_wall || order == 0 || !(t->coefficient->uses & USES_DERIVATIVE);
    }
    return is;
}

bool model_is_classical(const model *m)
{
    if (!model_is_scalar(m) || m->problem->constant_count > 0)
        return false;
    const linear_form *equation = scalar_equation(m);
    bool is = true, diffuses[MAX_DIMENSION] = {false, false, m->dimension < 3};
    for (const term *t = equation->terms; t < equation->terms + equation->count; t++)
        for (size_t axis = 0; axis < MAX_DIMENSION; axis++)
            diffuses[axis] |= t->of->orders[axis] == 2;
    for (size_t i = 0; i < m->problem->line_count; i++)
        is &= is_classical_line(&m->forms[i]);
    return is && diffuses[0] && diffuses[1] && diffuses[2];
}

static bool read_classical(pde_system *s, refusal *why)
{
    const model *m = s->model;
    s->components->role = ROLE_DIFFUSIVE;
    s->components->span = model_equation_span(m);
    s->components->time_order = model_time_order(m);
    return divergence_form_read(s->state, m, scalar_equation(m), s->equations, why);
}

/* The integrand of an integral is its equation for now, as the domain's area is not yet known. */
static bool match_constants(pde_system *s, refusal *why)
{
    const problem *p = s->model->problem;
    const problem_line *line = s->lines, *end = s->lines + s->line_count;
    for (size_t k = p->unknown_count; k < p->unknown_count + p->constant_count; k++) {
        const unknown_constant *own = &p->constants[k - p->unknown_count];
        s->components[k].span = own->span;
        if (own->integrand) {
            s->equations[k].source = s->integrands[k];
            continue;
        }
        while (line < end && line->kind != LINE_SCALAR)
            line++;
        if (line == end)
            return REFUSE(why, own->span,
                          "the constant %s needs an equation of its own, such as mean(%s) = 1",
                          p->unknowns[k], p->unknowns[0]);
        s->equations[k].source = line++->residual;
    }
    for (; line < end; line++) {
        if (line->kind == LINE_SCALAR && s->spare_count == MAX_UNKNOWNS)
            return REFUSE(why, line->span, "it has too many equations between constants");
        if (line->kind == LINE_SCALAR)
            s->spares[s->spare_count++] = line;
    }
    return true;
}

/* Also finds each component's order in time. */
static bool check_orders(pde_system *s, const formula *f, size_t limit, source_span span,
                         refusal *why)
{
    leaf_list leaves;
    REQUIRE(find_unknowns(1, &f, &leaves) || NO_MEMORY(s->state));
    const formula *excess = NULL;
    for (size_t i = 0; i < leaves.count; i++) {
        const formula *leaf = leaves.items[i];
        pde_component *c = &s->components[leaf->index];
        const size_t in_time = leaf->orders[AXIS_T];
        const bool is_unstarted =
            in_time > MAX_TIME_ORDER ||
            (in_time > 0 && !c->initial[in_time - 1] && !s->model->problem->is_pencil);
        if (space_order(leaf) > (limit == 1 && c->laplacian ? 2 : limit) || is_unstarted)
            excess = leaf;
        c->time_order = larger(c->time_order, in_time);
    }
    free(leaves.items);
    return !excess || REFUSE(why, span, "the derivative %s is of too high an order for this line",
                             leaf_text(excess).text);
}

static bool check_all_orders(pde_system *s, refusal *why)
{
    for (const problem_line *line = s->lines; line < s->lines + s->line_count; line++)
        REQUIRE(
            line->kind == LINE_INITIAL ||
            check_orders(s, line->residual, line->kind == LINE_EQUATION ? 2 : 1, line->span, why));
    for (size_t k = 0; k < s->size; k++)
        REQUIRE(!s->integrands[k] ||
                check_orders(s, s->integrands[k], 1, s->model->problem->span, why));
    return true;
}

bool pde_system_read(fcs_state *state, const model *m, double duration, pde_system *out,
                     refusal *why)
{
    const problem *p = m->problem;
    *out = (pde_system){.state = state,
                        .model = m,
                        .duration = duration,
                        .is_classical = model_is_classical(m),
                        .line_count = p->line_count};
    (void)REFUSE(why, p->span, "its equations could not be read");
    REQUIRE(ALLOCATE(out->lines, p->line_count + MAX_UNKNOWNS) || NO_MEMORY(state));
    memcpy(out->lines, p->lines, p->line_count * sizeof *p->lines);
    REQUIRE(add_own_components(out, why) && read_integrands(out));
    if (out->is_classical)
        return read_classical(out, why);
    return split_plates(out, why) && substitute_definitions(out) && check_all_orders(out, why) &&
           match_equations(out, why) && match_constants(out, why);
}

void pde_system_free(pde_system *s)
{
    free(s->lines);
    s->lines = NULL;
}
