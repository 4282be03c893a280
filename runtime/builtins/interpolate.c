#include <math.h>

#include "builtins/library.h"
#include "formula/interpolant.h"
#include "values/complex.h"
#include "values/solution.h"

enum { XS, YS, ROWS, KIND, OUTSIDE };

typedef struct {
    double x;
    size_t item;
} knot;

static int by_place(const void *a, const void *b)
{
    const knot *left = a, *right = b;
    return left->x != right->x ? (left->x > right->x) - (left->x < right->x)
                               : (left->item > right->item) - (left->item < right->item);
}

static bool sort_knots(const invocation *call, size_t axis, interpolant *data, knot *knots)
{
    const argument *given = &call->arguments[axis];
    const size_t count = data->counts[axis];
    for (size_t i = 0; i < count; i++)
        knots[i] = (knot){sequence_item(given->value, i).number, i};
    qsort(knots, count, sizeof *knots, by_place);
    for (size_t i = 0; i < count; i++) {
        if (i > 0 && knots[i].x == knots[i - 1].x)
            return FAIL(call->state, given->span,
                        "the point %.15g is a duplicate: it is both item %zu and item %zu",
                        knots[i].x, knots[i - 1].item, knots[i].item);
        data->knots[axis][i] = knots[i].x;
    }
    return true;
}

static bool check_values(const invocation *call, const size_t counts[2], bool *is_complex)
{
    if (!is_given(call, ROWS))
        return counts[0] == counts[1] ||
               FAIL(call->state, call->arguments[YS].span, "there are %zu points, but %zu values",
                    counts[0], counts[1]);
    const argument *rows = &call->arguments[ROWS];
    if (rows->value.kind != VALUE_LIST || rows->value.list->count != counts[1])
        return WRONG_ARGUMENT(call, ROWS, "a list with one row for each of ys");
    for (size_t j = 0; j < counts[1]; j++) {
        size_t count = 0;
        REQUIRE(
            count_scalars(call->state, rows->value.list->items[j], rows->span, &count, is_complex));
        if (count != counts[0])
            return FAIL(call->state, rows->span,
                        "row %zu has %zu values, but it needs one for each of the %zu xs", j, count,
                        counts[0]);
    }
    return true;
}

static bool fill(const invocation *call, size_t part, interpolant *data, knot *knots)
{
    const size_t columns = data->counts[0];
    const bool on_grid = is_given(call, ROWS);
    REQUIRE(sort_knots(call, XS, data, knots) &&
            (!on_grid || sort_knots(call, YS, data, knots + columns)));
    for (size_t j = 0; j < data->counts[1]; j++) {
        const value row = on_grid ? call->arguments[ROWS].value.list->items[knots[columns + j].item]
                                  : call->arguments[YS].value;
        for (size_t i = 0; i < columns; i++)
            data->values[0][j * columns + i] =
                scalar_part(sequence_item(row, knots[i].item), part).number;
    }
    return check_solver(call->state, interpolant_finish(data), call->span);
}

typedef struct {
    size_t counts[2], kind, holds;
} settings;

static bool interpolate_part(const invocation *call, const settings *how, size_t part, value *out)
{
    interpolant *data = interpolant_new(&call->state->heap, 1 + is_given(call, ROWS), how->counts);
    knot *knots = NULL;
    REQUIRE((data && ALLOCATE(knots, how->counts[0] + how->counts[1])) || NO_MEMORY(call->state));
    data->kind = (interpolation)how->kind;
    data->holds = how->holds;
    const bool filled = fill(call, part, data, knots);
    free(knots);
    return filled && from_formula(call->state, interpolant_formula(&call->state->formulas, data),
                                  false, call->span, out);
}

static bool interpolate(const invocation *call, value *out)
{
    settings how = {.kind = INTERPOLATE_MONOTONE};
    bool is_complex = false;
    for (size_t k = XS; k <= YS; k++) {
        const argument *given = &call->arguments[k];
        REQUIRE(k == XS || is_given(call, ROWS)
                    ? count_numbers(call->state, given->value, given->span, &how.counts[k])
                    : count_scalars(call->state, given->value, given->span, &how.counts[k],
                                    &is_complex));
        if (how.counts[k] < 2 || how.counts[k] > MAX_LIST_LENGTH)
            return WRONG_ARGUMENT(call, k, "a list of two or more numbers");
    }
    REQUIRE(check_values(call, how.counts, &is_complex) &&
            need_choice(call, KIND, (const char *const[]){"monotone", "linear", "spline", NULL},
                        &how.kind) &&
            need_choice(call, OUTSIDE, (const char *const[]){"error", "hold", NULL}, &how.holds));
    how.counts[1] = is_given(call, ROWS) ? how.counts[1] : 1;
    REQUIRE(interpolate_part(call, &how, REAL_PART, out));
    value imaginary;
    return !is_complex || (interpolate_part(call, &how, IMAGINARY_PART, &imaginary) &&
                           complex_new(call->state, *out, imaginary, out));
}

const builtin interpolation_builtins[] = {
    {"interpolate", {"xs", "ys", "rows", "kind", "outside"}, 2, interpolate}, {NULL}};
