#include "space/legendre/skyline.h"

#include <math.h>

#include "base/vector.h"

static size_t reach(const skyline *s, size_t i)
{
    return s->start[i + 1] - s->start[i];
}

size_t skyline_place(const skyline *s, size_t row, size_t column)
{
    if (row == column)
        return s->start[s->size] + row;
    return row > column ? s->start[row + 1] - (row - column)
                        : skyline_half_entries(s) + s->start[column + 1] - (column - row);
}

VECTORISED static void skyline_multiply_cloned(const skyline *s, const lanes *matrix,
                                               const lanes *x, lanes *y)
{
    const lanes *diagonal = matrix + s->start[s->size];
    for (size_t i = 0; i < s->size; i++) {
        const size_t count = reach(s, i), first = i - count;
        const lanes *row = matrix + s->start[i], *column = row + skyline_half_entries(s),
                    own = x[i];
        lanes sum = diagonal[i] * own;
        for (size_t k = 0; k < count; k++) {
            const lanes difference = x[first + k] - own;
            sum += row[k] * difference;
            y[first + k] -= column[k] * difference;
        }
        y[i] = sum;
    }
}

void skyline_multiply(const skyline *s, const lanes *matrix, const lanes *x, lanes *y)
{
    skyline_multiply_cloned(s, matrix, x, y);
}

/* L has a unit diagonal, and the stored diagonal is the reciprocal of U's. */
VECTORISED static solver_status skyline_factor_cloned(const skyline *s, const lanes *matrix,
                                                      double shift, lanes *factors)
{
    lanes *diagonal = factors + s->start[s->size], *upper = factors + skyline_half_entries(s);
    for (size_t k = 0; k < skyline_entries(s); k++)
        factors[k] = -shift * matrix[k];
    for (size_t i = 0; i < s->size; i++) {
        for (size_t k = s->start[i]; k < s->start[i + 1]; k++) {
            diagonal[i] -= factors[k];
            diagonal[i - (s->start[i + 1] - k)] -= upper[k];
        }
    }
    for (size_t i = 0; i < s->size; i++) {
        const size_t count = reach(s, i), first = i - count;
        lanes *row = factors + s->start[i], *column = upper + s->start[i], pivot = 1 + diagonal[i];
        for (size_t k = 0; k < count; k++) {
            const size_t j = first + k, end = s->start[j + 1];
            lanes left = row[k], above = column[k];
            for (size_t back = smaller(k, reach(s, j)); back > 0; back--) {
                left -= row[k - back] * upper[end - back];
                above -= factors[end - back] * column[k - back];
            }
            row[k] = left * diagonal[j];
            column[k] = above;
            pivot -= row[k] * above;
        }
        diagonal[i] = 1 / pivot;
    }
    return isinf(vector_largest(LANES * s->size, (const double *)diagonal)) ? SOLVER_SINGULAR
                                                                            : SOLVER_OK;
}

solver_status skyline_factor(const skyline *s, const lanes *matrix, double shift, lanes *factors)
{
    return skyline_factor_cloned(s, matrix, shift, factors);
}

VECTORISED static void substitute_forward(const skyline *s, const lanes *factors, lanes *x)
{
    for (size_t i = 0; i < s->size; i++) {
        const size_t count = reach(s, i);
        const lanes *row = factors + s->start[i], *before = x + i - count;
        lanes sum = x[i];
        for (size_t k = 0; k < count; k++)
            sum -= row[k] * before[k];
        x[i] = sum;
    }
}

/* x[before i] -= own * entries, nearest first, as the next step needs that one. */
static inline void eliminate_above(const skyline *s, size_t i, const lanes *entries,
                                   const lanes *own, lanes *x)
{
    const size_t count = reach(s, i);
    for (size_t k = count; k-- > 0;)
        x[i - count + k] -= entries[s->start[i] + k] * *own;
}

VECTORISED static void skyline_solve_cloned(const skyline *s, const lanes *factors, lanes *x)
{
    const lanes *diagonal = factors + s->start[s->size];
    substitute_forward(s, factors, x);
    for (size_t i = s->size; i-- > 0;) {
        const lanes own = x[i] *= diagonal[i];
        eliminate_above(s, i, factors + skyline_half_entries(s), &own, x);
    }
}

void skyline_solve(const skyline *s, const lanes *factors, lanes *x)
{
    skyline_solve_cloned(s, factors, x);
}

/* With W = diag(scales) and D the diagonal of U, U = D W transpose(L) inverse(W). */
void skyline_halve(const skyline *s, const lanes *factors, const lanes *scales, lanes *half)
{
    for (size_t k = 0; k < skyline_half_entries(s); k++)
        half[k] = factors[k];
    for (size_t i = 0; i < s->size; i++)
        half[s->start[s->size] + i] /= scales[i];
}

VECTORISED static void skyline_solve_halved_cloned(const skyline *s, const lanes *half,
                                                   const lanes *scales, lanes *x)
{
    substitute_forward(s, half, x);
    for (size_t i = 0; i < s->size; i++)
        x[i] *= half[s->start[s->size] + i];
    for (size_t i = s->size; i-- > 0;) {
        const lanes own = x[i];
        eliminate_above(s, i, half, &own, x);
        x[i] = own * scales[i];
    }
}

void skyline_solve_halved(const skyline *s, const lanes *half, const lanes *scales, lanes *x)
{
    skyline_solve_halved_cloned(s, half, scales, x);
}
