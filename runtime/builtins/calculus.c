#include "builtins/library.h"
#include "interp/differentiate.h"
#include "interp/operators.h"
#include "values/complex.h"
#include "values/solution.h"

/* The variant is the axis, plus AXES for a second derivative. */
static bool partial(const invocation *call, value *out)
{
    const size_t variant = (size_t)call->self->variant;
    size_t order = 1 + variant / AXES;
    return need_count(call, 1, 0, MAX_DERIVATIVE_ORDER, &order) &&
           differentiate(call->state, call->arguments[0].value, variant % AXES, order, call->span,
                         out);
}

/* The count of axes that a formula's unknowns or fields have, or 0 if it may vary along any. A
 * field of fewer dimensions may be mixed with the other coordinates. */
static size_t fixed_dimension(const formula *f)
{
    const size_t own = f->dimension;
    const bool fixed = own && (f->uses & USES_UNKNOWN || !((f->uses & USES_SPACE) >> own));
    return fixed ? own : 0;
}

/* Row i of a list's gradient holds the derivatives along axis i. */
static bool gradient_of(const invocation *call, value v, value *out)
{
    const bool listed = v.kind == VALUE_LIST;
    size_t own = 0;
    for (size_t i = 0; i < (listed ? v.list->count : 1); i++) {
        const value item = listed ? v.list->items[i] : v;
        if (!is_scalar(item))
            return WRONG_ARGUMENT(call, 0, "a formula, or a list of them");
        const formula *outline = scalar_outline(call->state, item);
        REQUIRE(outline || NO_MEMORY(call->state));
        own = larger(own, fixed_dimension(outline));
    }
    const bool fixed = own > 0;
    list *components = NULL;
    REQUIRE(list_new(call->state, fixed ? own : MAX_DIMENSION, &components));
    components->elastic = !fixed;
    for (size_t k = 0; k < components->count; k++)
        REQUIRE(differentiate(call->state, v, k, 1, call->span, &components->items[k]));
    *out = list_value(components);
    return true;
}

static bool divergence_of(const invocation *call, value v, value *out)
{
    if (v.kind != VALUE_LIST || v.list->count == 0 || v.list->count > MAX_DIMENSION)
        return WRONG_ARGUMENT(call, 0,
                              "a list with one component for each axis, such as k * grad(u)");
    *out = number_value(0);
    for (size_t k = 0; k < v.list->count; k++) {
        const value component = leading_part(v.list->items[k]);
        if (component.kind == VALUE_FORMULA && component.formula->uses & USES_UNKNOWN &&
            component.formula->dimension != v.list->count)
            return FAIL(call->state, call->span,
                        "this list has %zu components, but the problem is %zuD", v.list->count,
                        component.formula->dimension);
        value part;
        REQUIRE(differentiate(call->state, v.list->items[k], k, 1, call->span, &part));
        REQUIRE(apply_op(call->state, F_ADD, *out, part, call->span, out));
    }
    return true;
}

static bool gradient(const invocation *call, value *out)
{
    return gradient_of(call, call->arguments[0].value, out);
}

static bool divergence(const invocation *call, value *out)
{
    return divergence_of(call, call->arguments[0].value, out);
}

static bool laplacian(const invocation *call, value *out)
{
    return gradient(call, out) && divergence_of(call, *out, out);
}

static bool normal_derivative(const invocation *call, value *out)
{
    fcs_state *state = call->state;
    value slopes;
    REQUIRE(gradient(call, &slopes));
    *out = number_value(0);
    for (size_t k = 0; k < slopes.list->count; k++) {
        value part;
        REQUIRE(from_formula(state, formula_leaf(&state->formulas, F_NORMAL, k), false, call->span,
                             &part));
        REQUIRE(apply_op(state, F_MULTIPLY, part, slopes.list->items[k], call->span, &part));
        REQUIRE(apply_op(state, F_ADD, *out, part, call->span, out));
    }
    return true;
}

const builtin calculus_builtins[] = {{"dx", {"f", "order"}, 1, partial, 0},
                                     {"dy", {"f", "order"}, 1, partial, 1},
                                     {"dz", {"f", "order"}, 1, partial, 2},
                                     {"dt", {"f", "order"}, 1, partial, AXIS_T},
                                     {"dxx", {"f"}, 1, partial, AXES},
                                     {"dyy", {"f"}, 1, partial, AXES + 1},
                                     {"dzz", {"f"}, 1, partial, AXES + 2},
                                     {"dtt", {"f"}, 1, partial, AXES + AXIS_T},
                                     {"grad", {"f"}, 1, gradient},
                                     {"div", {"list"}, 1, divergence},
                                     {"lap", {"f"}, 1, laplacian},
                                     {"dn", {"f"}, 1, normal_derivative},
                                     {NULL}};
