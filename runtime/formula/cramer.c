#include "formula/cramer.h"

#include "base/list.h"
#include "formula/algebra.h"

/* Sets of rows and columns, a bit each. */
typedef struct {
    unsigned rows, columns;
} block;

static block block_around(const formula_system *system, size_t column)
{
    block b = {.columns = 1U << column};
    for (size_t sweep = 0; sweep < system->size; sweep++) {
        for (size_t i = 0; i < system->size; i++) {
            for (size_t j = 0; j < system->size; j++) {
                if (formula_is(system->entries[i][j], 0) || !((b.rows >> i | b.columns >> j) & 1))
                    continue;
                b.rows |= 1U << i;
                b.columns |= 1U << j;
            }
        }
    }
    return b;
}

/* With the right side in place of one column, or of none. */
static const formula *determinant(formula_pool *pool, const formula_system *system, block b,
                                  size_t replaced)
{
    if (!b.rows || !b.columns)
        return NUMBER(b.rows == b.columns);
    const size_t i = (size_t)__builtin_ctz(b.rows);
    const formula *sum = NUMBER(0);
    bool adds = true;
    for (size_t j = 0; j < system->size; j++) {
        if (!(b.columns >> j & 1))
            continue;
        const formula *entry = j == replaced ? system->sides[i] : system->entries[i][j];
        const block rest = {.rows = b.rows ^ 1U << i, .columns = b.columns ^ 1U << j};
        if (!formula_is(entry, 0))
            sum = formula_binary(pool, adds ? F_ADD : F_SUBTRACT, sum,
                                 TIMES(entry, determinant(pool, system, rest, replaced)));
        adds = !adds;
    }
    return sum;
}

bool cramer_solve(formula_pool *pool, const formula_system *system, formula_solution *out)
{
    for (size_t j = 0; j < system->size; j++) {
        const block b = block_around(system, j);
        if (__builtin_popcount(b.columns) > LARGEST_CRAMER_BLOCK)
            return false;
        const formula *whole = determinant(pool, system, b, NO_INDEX);
        out->values[j] = OVER(determinant(pool, system, b, j), whole);
        out->determinants[j] = whole;
    }
    return true;
}
