/* From what `plot` is given to real things, one for each curve; and the curves that are lists. */
#include <math.h>

#include "builtins/plot.h"
#include "values/complex.h"

enum { MOST_CURVES = 1000 };

/* A point [x, y], where y may be complex. */
static bool is_point(value v)
{
    REQUIRE(v.kind == VALUE_LIST && v.list->count == 2);
    const value x = v.list->items[0], y = v.list->items[1];
    return x.kind == VALUE_NUMBER && isfinite(x.number) && is_scalar_number(y) &&
           isfinite(scalar_part(y, REAL_PART).number) &&
           isfinite(scalar_part(y, IMAGINARY_PART).number);
}

/* A list of numbers, or of points. */
static bool is_series(const invocation *call, value v)
{
    bool numbers = true, points = !is_given(call, PLOT_X);
    for (size_t i = 0; v.kind == VALUE_LIST && i < v.list->count; i++) {
        numbers &= is_scalar_number(v.list->items[i]);
        points &= is_point(v.list->items[i]);
    }
    return v.kind == VALUE_RANGE || (v.kind == VALUE_LIST && (numbers || points));
}

static value height_of(value item)
{
    return item.kind == VALUE_LIST ? item.list->items[1] : item;
}

static bool has_complex_height(value series)
{
    for (size_t i = 0; series.kind == VALUE_LIST && i < series.list->count; i++)
        if (height_of(series.list->items[i]).kind == VALUE_COMPLEX)
            return true;
    return false;
}

bool plot_read_series(const invocation *call, const plot_entry *entry, curve_data *out)
{
    const value v = entry->item;
    const argument *xs = &call->arguments[PLOT_X];
    size_t count = 0;
    REQUIRE(sequence_length(call->state, v, call->arguments[PLOT_WHAT].span, &out->count));
    REQUIRE(!is_given(call, PLOT_X) || count_numbers(call->state, xs->value, xs->span, &count));
    if (is_given(call, PLOT_X) && count != out->count)
        return FAIL(call->state, xs->span, "there are %zu values of x here, but %zu to plot", count,
                    out->count);
    REQUIRE((out->count <= MAX_LIST_LENGTH && ALLOCATE(out->x, out->count) &&
             ALLOCATE(out->y, out->count)) ||
            NO_MEMORY(call->state));
    for (size_t i = 0; i < out->count; i++) {
        const value item = sequence_item(v, i);
        const bool paired = item.kind == VALUE_LIST;
        if (paired)
            out->x[i] = item.list->items[0].number;
        else
            out->x[i] = count ? sequence_item(xs->value, i).number : (double)i;
        out->y[i] = scalar_part(height_of(item), entry->part).number;
    }
    out->marked = true;
    return true;
}

void plot_name_entry(const plot_entry *entry, const char *name, curve_data *out)
{
    const int longest = (int)(sizeof out->label - sizeof "real()");
    if (entry->is_complex)
        (void)snprintf(out->label, sizeof out->label, "%s(%.*s)", part_word(entry->part), longest,
                       name);
    else
        (void)snprintf(out->label, sizeof out->label, "%s", name);
}

static bool add_entries(plot_request *r, value item, size_t index)
{
    plot_entry entry = {
        .item = item, .index = index, .is_series = is_series(r->call, item), .shown = item};
    entry.is_complex = entry.is_series ? has_complex_height(item) : item.kind == VALUE_COMPLEX;
    for (; entry.part < (entry.is_complex ? COMPLEX_PARTS : 1); entry.part++) {
        REQUIRE(entry.is_series || spread_part(r->call->state, item, entry.part, &entry.shown));
        r->entries[r->entry_count++] = entry;
    }
    return true;
}

bool plot_read_entries(plot_request *r)
{
    const value what = r->call->arguments[PLOT_WHAT].value;
    r->several = what.kind == VALUE_LIST && !is_series(r->call, what);
    r->item_count = r->several ? what.list->count : 1;
    REQUIRE(r->item_count <= MOST_CURVES ||
            WRONG_ARGUMENT(r->call, PLOT_WHAT, "at most 1000 curves"));
    REQUIRE(ALLOCATE(r->entries, COMPLEX_PARTS * r->item_count) || NO_MEMORY(r->call->state));
    for (size_t i = 0; i < r->item_count; i++)
        REQUIRE(add_entries(r, r->several ? what.list->items[i] : what, i));
    return true;
}
