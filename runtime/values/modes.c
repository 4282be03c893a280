#include "values/modes.h"

#include <math.h>

#include "values/complex.h"
#include "values/solution.h"

const solution *mode_of(value v)
{
    const value first = v.kind == VALUE_LIST && v.list->count > 0 ? v.list->items[0] : v;
    if (!is_scalar(first) || !is_whole_field(first))
        return NULL;
    const solution *s = scalar_part(first, REAL_PART).formula->solution;
    return s->is_mode ? s : NULL;
}

void message_add_eigenvalue(message *out, const solution *mode, int digits)
{
    const double imaginary = mode->eigenvalue[IMAGINARY_PART];
    message_add(out, "%.*g", digits, mode->eigenvalue[REAL_PART]);
    if (imaginary != 0)
        message_add(out, " %c %.*gi", imaginary < 0 ? '-' : '+', digits, fabs(imaginary));
}

static const double *eigenvalue_parts(value mode)
{
    const solution *s = mode_of(mode);
    INVARIANT(s);
    return s->eigenvalue;
}

/* They are all complex if one is. */
static bool eigenvalues_of(fcs_state *state, const list *modes, value *out)
{
    list *values = NULL;
    REQUIRE(list_new(state, modes->count, &values));
    bool is_complex = false;
    for (size_t k = 0; k < modes->count; k++)
        is_complex |= eigenvalue_parts(modes->items[k])[IMAGINARY_PART] != 0;
    for (size_t k = 0; k < modes->count; k++) {
        const double *parts = eigenvalue_parts(modes->items[k]);
        value *own = &values->items[k];
        *own = number_value(parts[REAL_PART]);
        REQUIRE(!is_complex ||
                complex_new(state, *own, number_value(parts[IMAGINARY_PART] + 0.0), own));
    }
    *out = list_value(values);
    return true;
}

bool with_eigenvalues(fcs_state *state, list *modes, value *out)
{
    list *both = NULL;
    REQUIRE(list_new(state, 2, &both) && eigenvalues_of(state, modes, &both->items[0]));
    both->items[1] = list_value(modes);
    *out = list_value(both);
    return true;
}

bool list_flatten(fcs_state *state, const list *lists, list **out)
{
    size_t count = 0;
    for (size_t k = 0; k < lists->count; k++)
        count += lists->items[k].list->count;
    REQUIRE(list_new(state, count, out));
    value *next = (*out)->items;
    for (size_t k = 0; k < lists->count; k++)
        for (size_t i = 0; i < lists->items[k].list->count; i++)
            *next++ = lists->items[k].list->items[i];
    return true;
}

static size_t field_count(value mode)
{
    return mode.kind == VALUE_LIST ? mode.list->count : 0;
}

bool is_list_of_modes(value v)
{
    bool is = v.kind == VALUE_LIST && v.list->count > 0;
    for (size_t k = 0; is && k < v.list->count; k++)
        is = mode_of(v.list->items[k]) &&
             field_count(v.list->items[k]) == field_count(v.list->items[0]);
    return is;
}
