#include "interp/builtin.h"

#include <math.h>
#include <string.h>

#include "values/complex.h"

size_t builtin_parameter_count(const builtin *b)
{
    size_t count = 0;
    while (count < MAX_PARAMETERS && b->parameters[count])
        count++;
    return count;
}

void report_argument(const invocation *call, size_t i, const char *wanted)
{
    const argument *given = &call->arguments[i];
    message found = {.length = 0};
    if (given->value.kind == VALUE_NUMBER)
        message_add(&found, "%.15g", given->value.number);
    else if (given->value.kind == VALUE_RANGE)
        message_add(&found, "%.15g..%.15g", given->value.range.low, given->value.range.high);
    else if (given->value.kind == VALUE_STRING)
        message_add(&found, "the string \"%.60s\"", given->value.string->text);
    else if (given->value.kind == VALUE_LIST)
        message_add(&found, "a list of %zu items", given->value.list->count);
    else
        message_add(&found, "%s", value_description(given->value));
    const char *name = call->self->parameters[smaller(i, builtin_parameter_count(call->self) - 1)];
    report_error(call->state, given->span, "the argument '%s' of %s must be %s, but this is %s",
                 name, call->self->name, wanted, found.text);
}

bool need_kind(const invocation *call, size_t i, value_kind kind, const char *wanted)
{
    return !is_given(call, i) || call->arguments[i].value.kind == kind ||
           WRONG_ARGUMENT(call, i, wanted);
}

static bool is_finite_number(value v)
{
    return v.kind == VALUE_NUMBER && isfinite(v.number);
}

bool need_number(const invocation *call, size_t i, double *out)
{
    if (!is_given(call, i))
        return true;
    *out = call->arguments[i].value.number;
    return is_finite_number(call->arguments[i].value) || WRONG_ARGUMENT(call, i, "a finite number");
}

bool need_positive(const invocation *call, size_t i, double *out)
{
    if (!is_given(call, i))
        return true;
    *out = call->arguments[i].value.number;
    return (is_finite_number(call->arguments[i].value) && *out > 0) ||
           WRONG_ARGUMENT(call, i, "a positive number");
}

bool need_count(const invocation *call, size_t i, size_t least, size_t most, size_t *out)
{
    if (!is_given(call, i))
        return true;
    const value v = call->arguments[i].value;
    if (v.kind == VALUE_NUMBER && v.number >= (double)least && v.number <= (double)most &&
        v.number == floor(v.number)) {
        *out = (size_t)v.number;
        return true;
    }
    message wanted = {.length = 0};
    message_add(&wanted, "a whole number from %zu to %zu", least, most);
    return WRONG_ARGUMENT(call, i, wanted.text);
}

bool need_extent(const invocation *call, size_t i, double *low, double *high)
{
    if (!is_given(call, i))
        return true;
    const value v = call->arguments[i].value;
    if (v.kind != VALUE_RANGE || !(v.range.low < v.range.high) ||
        !isfinite(v.range.high - v.range.low))
        return WRONG_ARGUMENT(call, i, "a finite, rising range such as 0..1");
    *low = v.range.low;
    *high = v.range.high;
    return true;
}

bool need_text(const invocation *call, size_t i, const char **out)
{
    REQUIRE(need_kind(call, i, VALUE_STRING, "a string"));
    *out = is_given(call, i) ? call->arguments[i].value.string->text : *out;
    return true;
}

bool need_choice(const invocation *call, size_t i, const char *const *words, size_t *out)
{
    if (!is_given(call, i))
        return true;
    const value v = call->arguments[i].value;
    message wanted = {.length = 0};
    for (*out = 0; words[*out]; ++*out) {
        if (v.kind == VALUE_STRING && strcmp(v.string->text, words[*out]) == 0)
            return true;
        const char *joint = words[*out + 1] ? ", " : " or ";
        message_add(&wanted, "%s\"%s\"", *out > 0 ? joint : "", words[*out]);
    }
    return WRONG_ARGUMENT(call, i, wanted.text);
}

bool count_numbers(fcs_state *state, value v, source_span span, size_t *count)
{
    bool is_complex = false;
    return count_scalars(state, v, span, count, &is_complex) &&
           (!is_complex ||
            FAIL(state, span, "expected a list of real numbers, but some of these are complex"));
}

bool count_scalars(fcs_state *state, value v, source_span span, size_t *count, bool *is_complex)
{
    REQUIRE(sequence_length(state, v, span, count));
    for (size_t i = 0; v.kind == VALUE_LIST && i < *count; i++) {
        const value item = v.list->items[i];
        *is_complex |= item.kind == VALUE_COMPLEX;
        if (!is_finite_number(scalar_part(item, REAL_PART)) ||
            !is_finite_number(scalar_part(item, IMAGINARY_PART)))
            return FAIL(state, span, "expected a list of finite numbers, but item %zu is %s", i,
                        is_scalar_number(item) ? "infinite" : value_description(item));
    }
    return true;
}

bool read_numbers(value v, size_t count, double *out)
{
    REQUIRE(v.kind == VALUE_LIST && v.list->count == count);
    for (size_t i = 0; i < count; i++) {
        REQUIRE(is_finite_number(v.list->items[i]));
        out[i] = v.list->items[i].number;
    }
    return true;
}
