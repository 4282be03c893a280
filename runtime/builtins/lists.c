#include "builtins/library.h"
#include "interp/operators.h"

static bool length_of(const invocation *call, size_t i, size_t *count)
{
    return sequence_length(call->state, call->arguments[i].value, call->arguments[i].span, count);
}

static bool len(const invocation *call, value *out)
{
    const value v = call->arguments[0].value;
    size_t count = 0;
    for (size_t i = 0; v.kind == VALUE_STRING && i < v.string->length; i++)
        count += ((unsigned char)v.string->text[i] & 0xC0) != 0x80;
    REQUIRE(v.kind == VALUE_STRING || length_of(call, 0, &count));
    *out = number_value((double)count);
    return true;
}

static bool append(const invocation *call, value *out)
{
    return need_kind(call, 0, VALUE_LIST, "a list") &&
           list_append(call->state, call->arguments[0].value.list, call->arguments[1].value, out);
}

static bool add_up(const invocation *call, value sequence, size_t count, value *out)
{
    *out = number_value(0);
    for (size_t i = 0; i < count; i++)
        REQUIRE(check_interrupt(call->state) &&
                apply_op(call->state, F_ADD, *out, sequence_item(sequence, i), call->span, out));
    return true;
}

static bool sum(const invocation *call, value *out)
{
    size_t count = 0;
    return length_of(call, 0, &count) && add_up(call, call->arguments[0].value, count, out);
}

static bool dot(const invocation *call, value *out)
{
    value products;
    return need_kind(call, 0, VALUE_LIST, "a list") && need_kind(call, 1, VALUE_LIST, "a list") &&
           apply_op(call->state, F_MULTIPLY, call->arguments[0].value, call->arguments[1].value,
                    call->span, &products) &&
           add_up(call, products, products.list->count, out);
}

static bool linspace(const invocation *call, value *out)
{
    double first = 0, last = 0;
    size_t count = 0;
    list *items = NULL;
    REQUIRE(need_number(call, 0, &first) && need_number(call, 1, &last));
    REQUIRE(need_count(call, 2, 1, MAX_LIST_LENGTH, &count) &&
            list_new(call->state, count, &items));
    for (size_t i = 0; i < count; i++) {
        const double part = (double)i / (double)at_least_one(count - 1);
        items->items[i] = number_value(part == 1 ? last : first + (last - first) * part);
    }
    *out = list_value(items);
    return true;
}

const builtin list_builtins[] = {{"len", {"list"}, 1, len},
                                 {"append", {"list", "item"}, 2, append},
                                 {"sum", {"list"}, 1, sum},
                                 {"dot", {"a", "b"}, 2, dot},
                                 {"linspace", {"a", "b", "n"}, 3, linspace},

                                 {NULL}};
