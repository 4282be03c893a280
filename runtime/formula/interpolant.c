#include "formula/interpolant.h"

#include <math.h>

#include "linalg/spline.h"

#define ROUNDING 1e-9 /* of the data's span */

static const object_type interpolant_type = {NULL, NULL};

interpolant *interpolant_new(heap *h, size_t arity, const size_t counts[2])
{
    const size_t size = counts[0] * counts[1], doubles = counts[0] + counts[1] + 2 * arity * size;
    interpolant *data =
        (interpolant *)heap_new(h, &interpolant_type, sizeof *data + doubles * sizeof(double));
    if (!data)
        return NULL;
    data->function = (external){"interpolant", arity, .data = data};
    for (size_t k = 0; k < 2; k++) {
        data->counts[k] = counts[k];
        data->knots[k] = data->storage + k * counts[0];
    }
    for (size_t i = 0; i < 2 * smaller(arity, 2); i++)
        data->values[i] = data->storage + counts[0] + counts[1] + i * size;
    return data;
}

static solver_status find_slopes(const interpolant *data, size_t axis, const double *of,
                                 double *out)
{
    const size_t count = data->counts[axis], stride = axis ? data->counts[0] : 1;
    for (size_t line = 0; line < data->counts[1 - axis]; line++) {
        const size_t first = axis ? line : line * count;
        if (data->kind == INTERPOLATE_SPLINE)
            TRY(spline_slopes(count, data->knots[axis], stride, of + first, out + first));
        else
            monotone_slopes(count, data->knots[axis], stride, of + first, out + first);
    }
    return SOLVER_OK;
}

solver_status interpolant_finish(interpolant *data)
{
    if (data->kind == INTERPOLATE_LINEAR)
        return SOLVER_OK;
    TRY(find_slopes(data, 0, data->values[0], data->values[1]));
    if (data->function.arity == 1)
        return SOLVER_OK;
    TRY(find_slopes(data, 1, data->values[0], data->values[2]));
    return find_slopes(data, 1, data->values[1], data->values[3]);
}

const formula *interpolant_formula(formula_pool *pool, const interpolant *data)
{
    formula call = {.op = F_CALL, .external = &data->function};
    for (size_t k = 0; k < smaller(data->function.arity, 2); k++) {
        call.operands[k] = formula_leaf(pool, F_COORDINATE, k);
        if (!call.operands[k])
            return NULL;
    }
    return formula_intern(pool, &call);
}

unsigned interpolant_roughness(const formula *call)
{
    static const size_t smoothness[] = {
        [INTERPOLATE_LINEAR] = 0, [INTERPOLATE_MONOTONE] = 1, [INTERPOLATE_SPLINE] = 2};
    const interpolant *data = call->external->data;
    return larger(call->orders[0], call->orders[1]) > smoothness[data->kind] ? USES_JUMP
                                                                             : USES_KINK;
}

bool interpolant_lacks(const interpolant *data, size_t axis, double x, double margin)
{
    const double low = data->knots[axis][0], high = data->knots[axis][data->counts[axis] - 1];
    return fmax(low - x, x - high) > (margin + ROUNDING) * (high - low);
}

/* Returns the piece. */
static size_t weigh(const formula *call, size_t axis, double x, double weights[4])
{
    const interpolant *data = call->external->data;
    const double *knots = data->knots[axis];
    const size_t pieces = data->counts[axis] - 1, piece = interval_holding(pieces, knots, x);
    const bool outside = interpolant_lacks(data, axis, x, 0);
    piece_weights(data->kind == INTERPOLATE_LINEAR, knots + piece,
                  fmin(fmax(x, knots[0]), knots[pieces]),
                  outside && call->orders[axis] ? 4 : call->orders[axis], weights);
    if (isnan(x) || (outside && !data->holds && !call->index))
        weights[0] = NAN;
    return piece;
}

void interpolant_evaluate(const formula *call, size_t count, const double *const *arguments,
                          double *results)
{
    const interpolant *data = call->external->data;
    const bool on_grid = data->function.arity == 2;
    for (size_t i = 0; call->index >= CALL_PIECE_NUMBER && i < count; i++) {
        const size_t axis = call->index > CALL_PIECE_NUMBER;
        const double x = arguments[0][i], *knots = data->knots[axis];
        results[i] = x < knots[0] ? -1 : (double)interval_holding(data->counts[axis], knots, x);
    }
    for (size_t i = 0; call->index < CALL_PIECE_NUMBER && i < count; i++) {
        double along[4], across[4] = {1};
        const size_t column = weigh(call, 0, arguments[0][i], along),
                     row = on_grid ? weigh(call, 1, arguments[1][i], across) : 0;
        results[i] = 0;
        for (size_t b = 0; b < (on_grid ? 4U : 1U); b++)
            for (size_t a = 0; a < 4; a++)
                results[i] += across[b] * along[a] *
                              data->values[a / 2 + b / 2 * 2]
                                          [column + a % 2 + (row + b % 2) * data->counts[0]];
    }
}
