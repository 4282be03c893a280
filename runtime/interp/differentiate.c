#include "interp/differentiate.h"

#include "formula/algebra.h"
#include "formula/walk.h"
#include "values/solution.h"

/* A jump in a stored quantity, such as latent heat, is a term that no derivative of a piece holds.
 */
static bool warn_of_jump(fcs_state *state, const formula *f, source_span span)
{
    formula_walk walk;
    REQUIRE(walk_formula(f, &walk) || NO_MEMORY(state));
    bool jumps = false;
    for (size_t i = 0; i < walk.count; i++) {
        const formula *node = walk.steps[i].node;
        jumps |= (op_is_test(node->op) || node->op == F_SIGN || node->op == F_FLOOR ||
                  node->op == F_CEIL || node->op == F_REMAINDER) &&
                 node->uses & (USES_TIME | USES_UNKNOWN);
    }
    free(walk.steps);
    if (jumps)
        report_warning(
            state, span,
            "dt takes this piece by piece, and so leaves out any jump between the pieces; "
            "spread a jump with tanh, or write the factor outside dt");
    return true;
}

/* Adds the chain rule's term for each field that evolves. */
static bool add_velocities(fcs_state *state, const formula *f, source_span span,
                           const formula **sum)
{
    formula_pool *pool = &state->formulas;
    formula_walk walk;
    REQUIRE(walk_formula(f, &walk) || NO_MEMORY(state));
    bool known = true;
    for (size_t i = 0; known && i < walk.count; i++) {
        const formula *node = walk.steps[i].node;
        if (node->op != F_FIELD || node->solution->time_count == 0)
            continue;
        formula rate = *node;
        known = node->solution->has_rates && rate.orders[AXIS_T]++ == 0;
        *sum = PLUS(*sum, TIMES(formula_derivative(pool, f, node), formula_intern(pool, &rate)));
    }
    free(walk.steps);
    if (!known)
        return FAIL(state, span,
                    "this field has no derivative in time: a wave keeps its velocity, and no field "
                    "keeps more") ||
               NOTE(state,
                    "use the other side of its equation, or the difference of two kept times");
    return *sum || NO_MEMORY(state);
}

static bool differentiate_formula(fcs_state *state, const formula *f, size_t axis, source_span span,
                                  const formula **out)
{
    formula_pool *pool = &state->formulas;
    field_survey fields;
    *out = formula_derivative(pool, f, formula_leaf(pool, F_COORDINATE, axis));
    REQUIRE(*out || NO_MEMORY(state));
    REQUIRE(check_interrupt(state) && survey_fields(state, axis == AXIS_T ? f : *out, &fields));
    if (axis == AXIS_T && fields.moving && fields.chosen && !(f->uses & USES_UNKNOWN))
        return FAIL(state, span,
                    "only some of these fields have had their time chosen; take dt of each alone");
    if (axis == AXIS_T && fields.evolves && !(f->uses & USES_UNKNOWN))
        return add_velocities(state, f, span, out);
    if (fields.too_many_derivatives)
        return FAIL(state, span, "this field has no accurate derivatives beyond order %zu",
                    fields.widest->solution->field->max_order);
    if (axis != AXIS_T && f->op != F_UNKNOWN && (*out)->uses & USES_UNKNOWN)
        *out = formula_intern(pool, &(formula){.op = F_FLUX, .index = axis, .operands = {*out, f}});
    return *out || NO_MEMORY(state);
}

bool differentiate(fcs_state *state, value v, size_t axis, size_t order, source_span span,
                   value *out)
{
    if (v.kind == VALUE_LIST || v.kind == VALUE_COMPLEX) {
        list *items = NULL;
        REQUIRE(check_stack(state, span) && check_interrupt(state) &&
                list_new(state, v.list->count, &items));
        items->elastic = v.list->elastic;
        for (size_t i = 0; i < items->count; i++)
            REQUIRE(differentiate(state, v.list->items[i], axis, order, span, &items->items[i]));
        *out = (value){v.kind, .list = items};
        return true;
    }
    if (!is_quantity(v))
        return FAIL(state, span, "only formulas have derivatives, but this is %s",
                    value_description(v)) ||
               ((v.kind == VALUE_FUNCTION || v.kind == VALUE_BUILTIN) &&
                NOTE(state, "call it on x to get a formula, as in f(x)'"));
    const formula *f = as_formula(state, v);
    REQUIRE(f || NO_MEMORY(state));
    if (f->uses & USES_NORMAL && axis != AXIS_T)
        return FAIL(state, span, "a normal derivative cannot be differentiated in space");
    if (f->uses & USES_UNKNOWN && axis != AXIS_T && f->dimension == 0)
        return FAIL(state, span, "this problem has no domain, so it has no %c", "xyz"[axis]) ||
               NOTE(state, "write dt for a derivative in time, or add a domain: on interval(0..1)");
    if (f->uses & USES_UNKNOWN && axis != AXIS_T && axis >= f->dimension)
        return FAIL(state, span, "this problem is %zuD, so it has no %c", f->dimension,
                    "xyz"[axis]);
    if (axis == AXIS_T && f->uses & USES_UNKNOWN && f->uses & USES_JUMP)
        REQUIRE(warn_of_jump(state, f, span));
    for (size_t i = 0; i < order; i++)
        REQUIRE(differentiate_formula(state, f, axis, span, &f));
    return from_formula(state, f, false, span, out);
}
