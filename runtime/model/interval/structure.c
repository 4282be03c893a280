#include "model/interval/structure.h"

#include "base/list.h"
#include "formula/algebra.h"
#include "model/unknowns.h"

/* Bipartite matching, by augmenting paths. */
typedef struct {
    size_t size;
    bool has[MOST_COMPONENTS][MOST_COMPONENTS]; /* equation, component */
    size_t owners[MOST_COMPONENTS];
    bool seen[MOST_COMPONENTS];
} matching;

static bool augment(matching *m, size_t equation)
{
    for (size_t turn = 0; turn < 2 * m->size; turn++) {
        const size_t k = turn % m->size;
        const bool is_free = m->owners[k] == NO_INDEX;
        if (!m->has[equation][k] || m->seen[k] || (turn < m->size && !is_free))
            continue;
        m->seen[k] = true;
        if (is_free || augment(m, m->owners[k])) {
            m->owners[k] = equation;
            return true;
        }
    }
    return false;
}

static bool note_unknowns(const interval_form *form, size_t equation, bool only_highest,
                          matching *m)
{
    leaf_list leaves;
    REQUIRE(find_unknowns(1, &form->equations[equation].residual, &leaves) ||
            NO_MEMORY(form->state));
    for (size_t i = 0; i < leaves.count; i++) {
        const formula *leaf = leaves.items[i];
        const component *c = &form->components[leaf->index];
        m->has[equation][leaf->index] |=
            !c->is_constant && (!only_highest || leaf->orders[0] == c->order);
    }
    free(leaves.items);
    return true;
}

static bool match(interval_form *form, bool only_highest, matching *m, size_t *unmatched)
{
    *m = (matching){.size = form->size};
    *unmatched = form->equation_count;
    for (size_t k = 0; k < form->size; k++)
        m->owners[k] = NO_INDEX;
    for (size_t e = 0; e < form->equation_count; e++) {
        REQUIRE(note_unknowns(form, e, only_highest, m));
        for (size_t k = 0; k < form->size; k++)
            m->seen[k] = false;
        if (!augment(m, e))
            *unmatched = e;
    }
    for (size_t k = 0; k < form->size; k++)
        if (m->owners[k] != NO_INDEX)
            form->determined[m->owners[k]] = k;
    return true;
}

bool check_all_determined(interval_form *form)
{
    const problem *p = form->model->problem;
    matching m;
    size_t unmatched = 0;
    REQUIRE(match(form, false, &m, &unmatched));
    for (size_t k = 0; k < p->unknown_count; k++)
        if (m.owners[k] == NO_INDEX)
            return FAIL(form->state, p->span, "no equation determines %s", p->unknowns[k]) ||
                   NOTE(form->state,
                        "each unknown needs an equation of its own in which it appears");
    return true;
}

bool find_orders(interval_form *form)
{
    for (size_t k = 0; k < form->size; k++)
        form->components[k].order = form->components[k].is_constant;
    for (const placed_equation *e = form->equations; e < form->equations + form->equation_count;
         e++) {
        leaf_list leaves;
        size_t highest = 0;
        REQUIRE(find_unknowns(1, &e->residual, &leaves) || NO_MEMORY(form->state));
        for (size_t i = 0; i < leaves.count; i++) {
            component *c = &form->components[leaves.items[i]->index];
            c->order = larger(c->order, space_order(leaves.items[i]));
            highest = larger(highest, c->order);
        }
        free(leaves.items);
        if (highest > HIGHEST_ORDER)
            return FAIL(form->state, e->span, "this equation is of order %zu, and the limit is %d",
                        highest, HIGHEST_ORDER);
    }
    return true;
}

bool match_highest(interval_form *form, size_t *unmatched)
{
    matching m;
    return find_orders(form) && match(form, true, &m, unmatched);
}

/* How well an equation defines a field: 0 if it does not. It must be linear in the field, and have
 * no derivative of it. A constant factor is best, and then a field that does not evolve. */
static int merit_of(const interval_form *form, const linear_form *equation, const term *own)
{
    const formula *of = own->of;
    if (is_unknown_constant(of) || form->components[of->index].order == 0)
        return 0;
    for (const term *t = equation->terms; t < equation->terms + equation->count; t++) {
        const size_t k = t->of->index;
        if ((k == of->index && t->of->uses & USES_DERIVATIVE) ||
            t->of->orders[AXIS_T] + form->model->time_order[of->index] > MAX_TIME_ORDER)
            return 0;
    }
    const formula *curvature = formula_derivative(&form->state->formulas, own->coefficient, of);
    if (!curvature || !formula_is(curvature, 0) || own->coefficient->uses & USES_JUMP)
        return 0;
    return 1 + 2 * (own->coefficient->op == F_CONSTANT) + (form->model->time_order[of->index] == 0);
}

static bool substitute_definition(interval_form *form, size_t equation, bool *found)
{
    formula_pool *pool = &form->state->formulas;
    const formula *residual = form->equations[equation].residual;
    linear_form read;
    REQUIRE(form_read(form->state, residual, form->model->equations[equation]->line, &read));
    const term *best = NULL;
    int most = 0;
    for (const term *t = read.terms; t < read.terms + read.count; t++) {
        const int merit = merit_of(form, &read, t);
        best = merit > most ? t : best;
        most = merit > most ? merit : most;
    }
    *found = best != NULL;
    if (!best)
        return true;
    const formula *entries[MAX_UNKNOWNS] = {0};
    entries[best->of->index] =
        NEGATIVE(OVER(formula_replace(pool, residual, best->of, NUMBER(0)), best->coefficient));
    REQUIRE(entries[best->of->index] || NO_MEMORY(form->state));
    for (placed_equation *e = form->equations; e < form->equations + form->equation_count; e++)
        REQUIRE(
            (e->residual = formula_with_unknowns(pool, e->residual, MAX_UNKNOWNS, entries, 1)) ||
            NO_MEMORY(form->state));
    for (placed_equation *c = form->conditions; c < form->conditions + form->condition_count; c++)
        REQUIRE(
            (c->residual = formula_with_unknowns(pool, c->residual, MAX_UNKNOWNS, entries, 0)) ||
            NO_MEMORY(form->state));
    return true;
}

static bool check_time_orders(const interval_form *form, const placed_equation *e)
{
    leaf_list leaves;
    REQUIRE(find_unknowns(1, &e->residual, &leaves) || NO_MEMORY(form->state));
    bool fits = true;
    for (size_t i = 0; i < leaves.count; i++)
        fits &= leaves.items[i]->orders[AXIS_T] <= form->model->time_order[leaves.items[i]->index];
    free(leaves.items);
    return fits ||
           FAIL(form->state, e->span,
                "with the constraints put in, this needs more initial conditions than there "
                "are; eliminate an unknown");
}

bool reduce_index(interval_form *form)
{
    size_t unmatched = 0, rounds = 0;
    REQUIRE(match_highest(form, &unmatched));
    for (; unmatched < form->equation_count; rounds++) {
        bool found = false;
        REQUIRE(rounds == form->equation_count || substitute_definition(form, unmatched, &found));
        if (!found)
            return FAIL(form->state, form->equations[unmatched].span,
                        "this constraint determines no unknown's highest derivative as it stands, "
                        "so the problem's index is above 1") ||
                   NOTE(form->state,
                        "differentiate it until it does, eliminate an unknown with it, or make a "
                        "flux, such as the whole stress, an unknown");
        REQUIRE(match_highest(form, &unmatched));
    }
    for (size_t i = 0; rounds > 0 && i < form->equation_count; i++)
        REQUIRE(check_time_orders(form, &form->equations[i]));
    for (size_t i = 0; rounds > 0 && i < form->condition_count; i++)
        REQUIRE(check_time_orders(form, &form->conditions[i]));
    return true;
}
