/* Passing numbers, strings and arrays, by name and to a script's functions. */
#include <math.h>
#include <string.h>

#include "api/api.h"
#include "interp/call.h"
#include "values/complex.h"

bool api_new_name(fcs_state *state, const char *name, const char **out)
{
    if (!syntax_is_name(name))
        return REJECT(state, "'%.200s' cannot be a name in a script", name);
    if (!name[1] && strchr("xyzt", name[0]))
        return REJECT(state, "'%s' is a coordinate and cannot be bound", name);
    return intern_name(state, name, out);
}

bool api_find(fcs_state *state, const char *name, value *out)
{
    REQUIRE(intern_name(state, name, &name));
    const value *found = scope_find(state->globals, name);
    if (!found)
        return (fail_unknown_name(state, state->globals, &(ast){.text = name}), blame_host(state));
    *out = *found;
    return true;
}

static bool set(fcs_state *state, const char *name, value v)
{
    REQUIRE(api_new_name(state, name, &name));
    value *defined = scope_own(state->definitions, name);
    if (defined)
        *defined = (value){VALUE_NOTHING};
    return scope_bind(state, state->globals, name, v) &&
           scope_bind(state, state->overrides, name, v);
}

static bool check_numbers(fcs_state *state, const char *name, size_t count, const double *numbers)
{
    for (size_t i = 0; i < count; i++)
        if (isnan(numbers[i]))
            return REJECT(state, "a value for '%s' is not a number", name);
    return true;
}

fcs_status fcs_set_number(fcs_state *state, const char *name, double number)
{
    return HOST_CALL(state, check_numbers(state, name, 1, &number) &&
                                set(state, name, number_value(number)));
}

fcs_status fcs_set_complex(fcs_state *state, const char *name, double real, double imaginary)
{
    value v;
    return HOST_CALL(state,
                     check_numbers(state, name, COMPLEX_PARTS, (const double[]){real, imaginary}) &&
                         complex_new(state, number_value(real), number_value(imaginary), &v) &&
                         set(state, name, v));
}

fcs_status fcs_set_string(fcs_state *state, const char *name, const char *text)
{
    value v;
    return HOST_CALL(state, string_new(state, text, strlen(text), &v) && set(state, name, v));
}

static bool set_array(fcs_state *state, const char *name, size_t count, const double *numbers)
{
    list *items = NULL;
    REQUIRE(check_numbers(state, name, count, numbers) && list_new(state, count, &items));
    for (size_t i = 0; i < count; i++)
        items->items[i] = number_value(numbers[i]);
    return set(state, name, list_value(items));
}

fcs_status fcs_set_array(fcs_state *state, const char *name, size_t count, const double *numbers)
{
    return HOST_CALL(state, set_array(state, name, count, numbers));
}

fcs_status fcs_define(fcs_state *state, const char *name, const char *text)
{
    value given;
    return HOST_CALL(state, intern_name(state, name, &name) &&
                                string_new(state, text, strlen(text), &given) &&
                                scope_bind(state, state->definitions, name, given));
}

static bool get(fcs_state *state, const char *name, value_kind kind, value *out)
{
    REQUIRE(api_find(state, name, out));
    if (kind == VALUE_NUMBER && out->kind == VALUE_COMPLEX && is_scalar_number(*out))
        return REJECT(state, "'%s' is a complex number; get it with fcs_get_complex", name);
    return out->kind == kind || REJECT(state, "'%s' is %s, not %s", name, value_description(*out),
                                       value_description((value){kind}));
}

fcs_status fcs_get_number(fcs_state *state, const char *name, double *number)
{
    value v = {VALUE_NOTHING};
    const fcs_status status = HOST_CALL(state, get(state, name, VALUE_NUMBER, &v));
    if (status == FCS_OK)
        *number = v.number;
    return status;
}

static bool get_complex(fcs_state *state, const char *name, double *real, double *imaginary)
{
    value v;
    REQUIRE(api_find(state, name, &v));
    if (!is_scalar_number(v))
        return REJECT(state, "'%s' is %s, not a number", name, value_description(v));
    *real = scalar_part(v, REAL_PART).number;
    *imaginary = scalar_part(v, IMAGINARY_PART).number;
    return true;
}

fcs_status fcs_get_complex(fcs_state *state, const char *name, double *real, double *imaginary)
{
    return HOST_CALL(state, get_complex(state, name, real, imaginary));
}

fcs_status fcs_get_string(fcs_state *state, const char *name, const char **text)
{
    value v = {VALUE_NOTHING};
    const fcs_status status = HOST_CALL(state, get(state, name, VALUE_STRING, &v));
    if (v.kind == VALUE_STRING)
        *text = v.string->text;
    return status;
}

static bool copy_numbers(fcs_state *state, const char *name, const list *items, double *numbers)
{
    for (size_t i = 0; i < items->count; i++) {
        if (items->items[i].kind != VALUE_NUMBER)
            return REJECT(state, "item %zu from '%s' is %s, not a %snumber", i, name,
                          value_description(items->items[i]),
                          is_scalar_number(items->items[i]) ? "real " : "");
        if (numbers)
            numbers[i] = items->items[i].number;
    }
    return true;
}

static bool get_array(fcs_state *state, const char *name, size_t capacity, double *numbers,
                      size_t *count)
{
    value v;
    REQUIRE(get(state, name, VALUE_LIST, &v));
    *count = v.list->count;
    if (numbers && *count > capacity)
        return REJECT(state, "'%s' has %zu items, and there is room for %zu", name, *count,
                      capacity);
    return copy_numbers(state, name, v.list, numbers);
}

fcs_status fcs_get_array(fcs_state *state, const char *name, size_t capacity, double *numbers,
                         size_t *count)
{
    return HOST_CALL(state, get_array(state, name, capacity, numbers, count));
}

static bool call_on_numbers(fcs_state *state, const char *name, size_t count, const double *numbers,
                            value *out)
{
    value callee;
    argument *arguments = NULL;
    REQUIRE(api_start_run(state) && api_find(state, name, &callee) && value_pin(state, callee) &&
            check_numbers(state, name, count, numbers));
    REQUIRE(ALLOCATE(arguments, count) || NO_MEMORY(state));
    for (size_t i = 0; i < count; i++)
        arguments[i].value = number_value(numbers[i]);
    const bool called = call_value(state, callee, count, arguments, NOWHERE, out);
    free(arguments);
    return called;
}

static bool take_results(fcs_state *state, const char *name, value v, size_t count, double *results)
{
    if (count == 0)
        return true;
    if (count == 1 && v.kind == VALUE_NUMBER) {
        *results = v.number;
        return true;
    }
    if (count == 1 && is_scalar_number(v))
        return REJECT(state, "'%s' returned a complex number, not a real one", name);
    if (v.kind != VALUE_LIST)
        return REJECT(state, "'%s' returned %s, not %s", name, value_description(v),
                      count == 1 ? "a number" : "a list");
    if (v.list->count != count)
        return REJECT(state, "'%s' returned %zu items, not %zu", name, v.list->count, count);
    return copy_numbers(state, name, v.list, results);
}

fcs_status fcs_call(fcs_state *state, const char *name, size_t argument_count,
                    const double *arguments, size_t result_count, double *results)
{
    value v;
    return HOST_CALL(state, call_on_numbers(state, name, argument_count, arguments, &v) &&
                                take_results(state, name, v, result_count, results));
}
