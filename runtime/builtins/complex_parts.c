/* The parts of complex values, and of lists of them. Real values are taken too. */
#include "builtins/library.h"
#include "interp/operators.h"
#include "values/complex.h"

enum { CONJUGATE = COMPLEX_PARTS, ARGUMENT }; /* the variants, after the two parts */

static bool part_of(const invocation *call, value v, value *out)
{
    fcs_state *state = call->state;
    if (v.kind == VALUE_LIST) {
        list *items = NULL;
        REQUIRE(check_stack(state, call->span) && check_interrupt(state) &&
                list_new(state, v.list->count, &items));
        items->elastic = v.list->elastic;
        for (size_t i = 0; i < items->count; i++)
            REQUIRE(part_of(call, v.list->items[i], &items->items[i]));
        *out = list_value(items);
        return true;
    }
    if (!is_scalar(v))
        return WRONG_ARGUMENT(call, 0, "a number, a formula, or a list of them");
    const value real = scalar_part(v, REAL_PART), imaginary = scalar_part(v, IMAGINARY_PART);
    switch (call->self->variant) {
    case ARGUMENT:
        return apply_op(state, F_ATAN2, imaginary, real, call->span, out);
    case CONJUGATE:
        *out = v;
        return v.kind != VALUE_COMPLEX ||
               (apply_op(state, F_NEGATE, imaginary, (value){VALUE_NOTHING}, call->span, out) &&
                complex_new(state, real, *out, out));
    default:
        *out = scalar_part(v, (size_t)call->self->variant);
        return true;
    }
}

static bool part(const invocation *call, value *out)
{
    return part_of(call, call->arguments[0].value, out);
}

const builtin complex_builtins[] = {{"real", {"a"}, 1, part, REAL_PART},
                                    {"imag", {"a"}, 1, part, IMAGINARY_PART},
                                    {"conj", {"a"}, 1, part, CONJUGATE},
                                    {"arg", {"a"}, 1, part, ARGUMENT},
                                    {NULL}};
