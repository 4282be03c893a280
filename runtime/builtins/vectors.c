/* Vectors and matrices, which are lists and lists of rows. */
#include "builtins/library.h"
#include "interp/differentiate.h"
#include "interp/operators.h"
#include "values/complex.h"

enum { MOST_IDENTITY = 1000 };

static bool is_matrix(value v)
{
    bool regular = v.kind == VALUE_LIST && v.list->count > 0;
    for (size_t i = 0; regular && i < v.list->count; i++) {
        const value row = v.list->items[i];
        regular = row.kind == VALUE_LIST && row.list->count == v.list->items[0].list->count;
    }
    return regular;
}

static value entry(value matrix, size_t row, size_t column)
{
    return matrix.list->items[row].list->items[column];
}

static bool need_matrix(const invocation *call, value *out)
{
    *out = call->arguments[0].value;
    return is_matrix(*out) || WRONG_ARGUMENT(call, 0, "a matrix: a list of rows of one length");
}

/* The gradient of plain formulas has a row for each of three axes, of which a sum keeps as many as
 * its other term has. Those become columns here. */
static bool transpose(const invocation *call, value *out)
{
    value matrix;
    REQUIRE(need_matrix(call, &matrix));
    const size_t rows = matrix.list->count, columns = matrix.list->items[0].list->count;
    list *all = NULL;
    REQUIRE(list_new(call->state, columns, &all));
    for (size_t j = 0; j < columns; j++) {
        list *row = NULL;
        REQUIRE(list_new(call->state, rows, &row));
        row->elastic = matrix.list->elastic;
        for (size_t i = 0; i < rows; i++)
            row->items[i] = entry(matrix, i, j);
        all->items[j] = list_value(row);
    }
    all->elastic = matrix.list->items[0].list->elastic;
    *out = list_value(all);
    return true;
}

static bool trace(const invocation *call, value *out)
{
    value matrix;
    size_t count = 0;
    REQUIRE(
        need_matrix(call, &matrix) &&
        common_length(call->state, matrix.list, matrix.list->items[0].list, call->span, &count));
    *out = number_value(0);
    for (size_t i = 0; i < count; i++)
        REQUIRE(apply_op(call->state, F_ADD, *out, entry(matrix, i, i), call->span, out));
    return true;
}

static bool identity(const invocation *call, value *out)
{
    size_t count = 0;
    list *all = NULL;
    REQUIRE(need_count(call, 0, 1, MOST_IDENTITY, &count) && list_new(call->state, count, &all));
    for (size_t i = 0; i < count; i++) {
        list *row = NULL;
        REQUIRE(list_new(call->state, count, &row));
        for (size_t j = 0; j < count; j++)
            row->items[j] = number_value(i == j);
        all->items[i] = list_value(row);
    }
    *out = list_value(all);
    return true;
}

static bool is_vector(value v)
{
    return v.kind == VALUE_LIST && (v.list->count == 2 || v.list->count == 3);
}

/* One product in a cross product or a curl: item i of the first, with item j of the second. */
typedef bool product_rule(const invocation *call, size_t i, size_t j, value *out);

/* In the plane, only the component across it. */
static bool skew_product(const invocation *call, size_t dimension, product_rule *product,
                         value *out)
{
    list *components = NULL;
    REQUIRE(list_new(call->state, 3, &components));
    for (size_t k = dimension == 2 ? 2 : 0; k < 3; k++) {
        const size_t i = (k + 1) % 3, j = (k + 2) % 3;
        value forward, backward;
        REQUIRE(product(call, i, j, &forward) && product(call, j, i, &backward) &&
                apply_op(call->state, F_SUBTRACT, forward, backward, call->span,
                         &components->items[k]));
    }
    *out = dimension == 2 ? components->items[2] : list_value(components);
    return true;
}

static bool multiply_items(const invocation *call, size_t i, size_t j, value *out)
{
    return apply_op(call->state, F_MULTIPLY, call->arguments[0].value.list->items[i],
                    call->arguments[1].value.list->items[j], call->span, out);
}

static bool cross(const invocation *call, value *out)
{
    for (size_t k = 0; k < 2; k++)
        if (!is_vector(call->arguments[k].value))
            return WRONG_ARGUMENT(call, k, "a list of two or three components");
    size_t dimension = 0;
    return common_length(call->state, call->arguments[0].value.list, call->arguments[1].value.list,
                         call->span, &dimension) &&
           skew_product(call, dimension, multiply_items, out);
}

static bool differentiate_item(const invocation *call, size_t i, size_t j, value *out)
{
    return differentiate(call->state, call->arguments[0].value.list->items[j], i, 1, call->span,
                         out);
}

static bool is_in_plane(value part)
{
    return part.kind != VALUE_FORMULA ||
           !(part.formula->uses >> 2 & 1 || part.formula->dimension == 3);
}

/* A scalar is the component across the plane. */
static bool curl(const invocation *call, value *out)
{
    const value v = call->arguments[0].value;
    if (is_vector(v))
        return skew_product(call, v.list->count, differentiate_item, out);
    if (!is_scalar(v) || !is_in_plane(scalar_part(v, REAL_PART)) ||
        !is_in_plane(scalar_part(v, IMAGINARY_PART)))
        return WRONG_ARGUMENT(call, 0,
                              "a list of two or three components, or a formula in the plane");
    list *components = NULL;
    value in_x;
    REQUIRE(list_new(call->state, 2, &components) &&
            differentiate(call->state, v, 1, 1, call->span, &components->items[0]) &&
            differentiate(call->state, v, 0, 1, call->span, &in_x));
    *out = list_value(components);
    return apply_op(call->state, F_SUBTRACT, number_value(0), in_x, call->span,
                    &components->items[1]);
}

const builtin vector_builtins[] = {{"transpose", {"matrix"}, 1, transpose},
                                   {"trace", {"matrix"}, 1, trace},
                                   {"identity", {"n"}, 1, identity},
                                   {"cross", {"a", "b"}, 2, cross},
                                   {"curl", {"f"}, 1, curl},
                                   {NULL}};
