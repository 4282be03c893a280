/* Each operation that can switch has a piecewise constant signature, such as its test. Each is
 * searched alone, so a thin layer like 0.5 < x < 0.5001 is two easy searches and not one hard one.
 */
#include "model/switches.h"

#include <float.h>
#include <math.h>

#include "formula/algebra.h"
#include "formula/kernel.h"
#include "formula/walk.h"
#include "model/fields.h"

enum { CELLS = 2048 };

static const formula *signature_of(formula_pool *pool, const formula *node)
{
    const formula *a = node->operands[0], *b = node->operands[1];
    switch (node->op) {
    case F_LESS:
    case F_LESS_EQUAL:
    case F_FLOOR:
    case F_CEIL:
        return node;
    case F_ABS:
    case F_SIGN:
    case F_ATAN2:
        return formula_binary(pool, F_LESS, a, NUMBER(0));
    case F_MIN:
    case F_MAX:
        return formula_binary(pool, F_LESS, a, b);
    case F_REMAINDER:
        return APPLY(F_FLOOR, OVER(a, b));
    default:
        return NUMBER(0);
    }
}

static bool differ(double a, double b)
{
    return a != b && !(isnan(a) && isnan(b));
}

typedef struct {
    double x, value;
} sample;

/* The signature depends on one coordinate, so that is given as all of them. */
static solver_status signature_at(const kernel *k, size_t count, const double *x, double *values)
{
    const bool in_time = k->source->uses & USES_TIME;
    for (size_t j = 0; j < count; j += in_time ? 1 : count)
        TRY(kernel_run(k, in_time ? 1 : count, (const double *const[]){x, x, x}, x[j], values + j));
    return SOLVER_OK;
}

static solver_status bisect(const kernel *k, sample low, sample high, double precision,
                            break_list *out)
{
    if (!differ(low.value, high.value) || out->count > MAX_PIECES)
        return SOLVER_OK;
    sample middle = {low.x + (high.x - low.x) / 2};
    if (middle.x <= low.x || middle.x >= high.x || high.x - low.x < precision)
        return breaks_add(out, low.x <= 0 && high.x >= 0 ? 0 : high.x);
    TRY(signature_at(k, 1, &middle.x, &middle.value));
    TRY(bisect(k, low, middle, precision, out));
    return bisect(k, middle, high, precision, out);
}

static solver_status search(const kernel *k, double low, double high, break_list *out)
{
    double x[CELLS + 1], values[CELLS + 1];
    for (size_t j = 0; j <= CELLS; j++)
        x[j] = j == CELLS ? high : low + (high - low) * (double)j / CELLS;
    TRY(signature_at(k, CELLS + 1, x, values));
    for (size_t j = 0; j < CELLS; j++)
        TRY(bisect(k, (sample){x[j], values[j]}, (sample){x[j + 1], values[j + 1]},
                   1e-12 * DBL_EPSILON * (high - low), out));
    return SOLVER_OK;
}

bool find_switches(fcs_state *state, const formula *f, size_t axis, range extent, source_span span,
                   axis_switches *out)
{
    formula_walk walk;
    solver_status status = walk_formula(f, &walk) ? SOLVER_OK : SOLVER_NO_MEMORY;
    for (size_t i = 0; i < walk.count && status == SOLVER_OK; i++) {
        const formula *signature = signature_of(&state->formulas, walk.steps[i].node);
        if (signature && (signature->uses & USES_VARIABLE) != 1U << axis) {
            out->oblique |= signature->uses >> axis & 1;
            continue;
        }
        kernel k;
        status = kernel_compile(&state->formulas, signature, &k)
                     ? search(&k, extent.low, extent.high, &out->places)
                     : SOLVER_NO_MEMORY;
        kernel_free(&k);
    }
    free(walk.steps);
    REQUIRE(check_solver(state, status, span));
    if (out->places.count > MAX_PIECES)
        return FAIL(state, span, "this switches between pieces more than %d times", MAX_PIECES);
    return check_solver(state, breaks_tidy(&out->places, extent.low, extent.high), span);
}
