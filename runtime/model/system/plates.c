#include "model/system/plates.h"

#include "formula/algebra.h"
#include "formula/walk.h"
#include "model/unknowns.h"

typedef struct {
    const formula *unknown, *laplacian;
    size_t order; /* of the derivatives to replace */
} replacement;

static bool is_reduced(const replacement *r, const formula *node)
{
    return node->op == F_UNKNOWN && node->index == r->unknown->index &&
           space_order(node) == r->order;
}

/* w_yy = m - w_xx, as often as it applies. */
static const formula *reduce_rule(formula_pool *pool, const formula *node,
                                  const formula *const images[MAX_OPERANDS], const void *context)
{
    const replacement *r = context;
    if (!is_reduced(r, node))
        return formula_rebuild(pool, node, images);
    const size_t in_time = node->orders[AXIS_T];
    size_t in_x = node->orders[0], in_y = node->orders[1];
    const formula *sum = NUMBER(0);
    double sign = 1;
    for (; in_y >= 2; in_x += 2, in_y -= 2, sign = -sign)
        sum = PLUS(sum,
                   TIMES(NUMBER(sign), leaf_derived(pool, r->laplacian, in_x, in_y - 2, in_time)));
    return PLUS(sum, TIMES(NUMBER(sign), leaf_derived(pool, r->unknown, in_x, in_y, in_time)));
}

static const formula *drop_rule(formula_pool *pool, const formula *node,
                                const formula *const images[MAX_OPERANDS], const void *context)
{
    return is_reduced(context, node) ? NUMBER(0) : formula_rebuild(pool, node, images);
}

/* Changes the formula only if all those derivatives cancel. */
static bool reduce(const pde_system *s, const replacement *r, const formula **f)
{
    enum { PLACES = 3 };
    formula_pool *pool = &s->state->formulas;
    const formula *reduced = formula_rewrite(pool, *f, reduce_rule, r);
    leaf_list leaves;
    REQUIRE(find_unknowns(1, &reduced, &leaves) || NO_MEMORY(s->state));
    bool probed = true, cancels = true;
    for (size_t i = 0; probed && i < leaves.count * PLACES; i++) {
        probe p;
        double slope = 0;
        if (!is_reduced(r, leaves.items[i / PLACES]))
            continue;
        probed = probe_inside(s->state, s->model, i % PLACES, &p);
        p.normal[0] = 0.6;
        p.normal[1] = 0.8;
        probed = probed && probe_slope(&p, reduced, leaves.items[i / PLACES], &slope);
        cancels &= slope == 0;
    }
    free(leaves.items);
    *f = cancels ? formula_rewrite(pool, reduced, drop_rule, r) : *f;
    return probed && (*f || NO_MEMORY(s->state));
}

static const term *highest_term(const linear_form *form, size_t unknown)
{
    const term *highest = NULL;
    for (const term *t = form->terms; t < form->terms + form->count; t++)
        if (t->of->index == unknown && (!highest || space_order(t->of) > space_order(highest->of)))
            highest = t;
    return highest;
}

static bool reduce_line(pde_system *s, replacement r, problem_line *line, refusal *why)
{
    linear_form form;
    REQUIRE(form_read(s->state, line->residual, line, &form));
    const term *highest = highest_term(&form, r.unknown->index);
    const size_t order = highest ? space_order(highest->of) : 0;
    if (order < (line->kind == LINE_EQUATION ? 3 : 2) || order > 4)
        return true;
    if (highest->coefficient->uses & (USES_JUMP | USES_KINK) && line->kind == LINE_EQUATION)
        return REFUSE(
            why, line->span,
            "the coefficient of %s is not smooth; make the moment an unknown, as in m = D*lap(%s)",
            leaf_text(highest->of).text, r.unknown->name);
    line->residual = formula_expanded(&s->state->formulas, line->residual);
    for (r.order = order; r.order >= 2; r.order--)
        REQUIRE(reduce(s, &r, &line->residual));
    REQUIRE(form_read(s->state, line->residual, line, &form));
    highest = highest_term(&form, r.unknown->index);
    return !highest || space_order(highest->of) <= 2 ||
           REFUSE(
               why, line->span,
               "it has %s, and derivatives beyond the second are covered only as those of lap(%s)",
               leaf_text(highest->of).text, r.unknown->name);
}

static const formula *laplacian_of(formula_pool *pool, const formula *f)
{
    const formula *x = formula_leaf(pool, F_COORDINATE, 0),
                  *y = formula_leaf(pool, F_COORDINATE, 1);
    return PLUS(formula_derivative(pool, formula_derivative(pool, f, x), x),
                formula_derivative(pool, formula_derivative(pool, f, y), y));
}

static bool split(pde_system *s, size_t unknown, source_span span, refusal *why)
{
    formula_pool *pool = &s->state->formulas;
    pde_component *w = &s->components[unknown];
    w->laplacian = s->size;
    REQUIRE(pde_add_component(s, "the Laplacian", ROLE_TRANSPORTED, span, why));
    pde_component *m = &s->components[w->laplacian];
    for (size_t order = 0; order < MAX_TIME_ORDER && w->initial[order]; order++)
        REQUIRE((m->initial[order] = laplacian_of(pool, w->initial[order])) || NO_MEMORY(s->state));
    const replacement r = {.unknown = w->leaf, .laplacian = m->leaf, .order = 2};
    for (problem_line *line = s->lines; line < s->lines + s->line_count; line++)
        REQUIRE(reduce_line(s, r, line, why));
    const formula *definition = MINUS(laplacian_of(pool, w->leaf), m->leaf);
    s->lines[s->line_count++] =
        (problem_line){.kind = LINE_EQUATION, .residual = definition, .span = span};
    return definition || NO_MEMORY(s->state);
}

bool split_plates(pde_system *s, refusal *why)
{
    const model *m = s->model;
    for (size_t k = 0; k < m->problem->unknown_count; k++) {
        for (size_t e = 0; e < m->problem->unknown_count && !s->components[k].laplacian; e++) {
            const term *highest = highest_term(m->equations[e], k);
            if (!highest || space_order(highest->of) != 4)
                continue;
            const source_span span = m->equations[e]->line->span;
            if (m->dimension == 3)
                return REFUSE(why, span,
                              "it is of fourth order, and in 3D the most is second order");
            REQUIRE(split(s, k, span, why));
        }
    }
    for (const pde_component *w = s->components; w < s->components + s->size; w++)
        if (w->laplacian && s->components[w->partner].laplacian)
            s->components[w->laplacian].partner = s->components[w->partner].laplacian;
    return true;
}

/* Along the wall the second derivative is the curvature times dw/dn, and across it the rest of m.
 * The mixed one is not known, so the condition must not have it. */
bool remove_hessian(const pde_system *s, size_t unknown, double curvature, const probe *p,
                    const formula **condition, bool *is_exact)
{
    formula_pool *pool = &s->state->formulas;
    const formula *w = s->components[unknown].leaf,
                  *m = s->components[s->components[unknown].laplacian].leaf;
    const formula *nx = formula_leaf(pool, F_NORMAL, 0), *ny = formula_leaf(pool, F_NORMAL, 1);
    const formula *slope =
        PLUS(TIMES(nx, leaf_derived(pool, w, 1, 0, 0)), TIMES(ny, leaf_derived(pool, w, 0, 1, 0)));
    const formula *along = TIMES(NUMBER(curvature), slope), *across = MINUS(m, along);
    const formula *const images[] = {PLUS(TIMES(SQUARE(nx), across), TIMES(SQUARE(ny), along)),
                                     TIMES(TIMES(nx, ny), MINUS(across, along)),
                                     PLUS(TIMES(SQUARE(ny), across), TIMES(SQUARE(nx), along))};
    const formula *const twists[] = {TIMES(NUMBER(-2), TIMES(nx, ny)),
                                     MINUS(SQUARE(nx), SQUARE(ny)),
                                     TIMES(NUMBER(2), TIMES(nx, ny))};
    const formula *given = *condition, *twist = NUMBER(0);
    for (size_t in_y = 0; in_y <= 2; in_y++) {
        const formula *leaf = leaf_derived(pool, w, 2 - in_y, in_y, 0);
        twist = PLUS(twist, TIMES(twists[in_y], formula_derivative(pool, given, leaf)));
        *condition = images[in_y] ? formula_replace(pool, *condition, leaf, images[in_y]) : NULL;
    }
    double size = 0;
    REQUIRE((*condition || NO_MEMORY(s->state)) && probe_value(p, twist, &size));
    *is_exact = size == 0;
    return true;
}
