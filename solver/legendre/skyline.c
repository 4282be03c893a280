#include "legendre/skyline.h"

#include <math.h>

#include "base/vector.h"

static size_t reach(const skyline *s, size_t i)
{
    return s->start[i + 1] - s->start[i];
}

static size_t upper_offset(const skyline *s)
{
    return s->start[s->size] + s->size;
}

size_t skyline_place(const skyline *s, size_t row, size_t column)
{
    if (row == column)
        return s->start[s->size] + row;
    return row > column ? s->start[row + 1] - (row - column)
                        : upper_offset(s) + s->start[column + 1] - (column - row);
}

VECTORISED void skyline_multiply(const skyline *s, const lanes *matrix, const lanes *x, lanes *y)
{
    const lanes *diagonal = matrix + s->start[s->size];
    for (size_t i = 0; i < s->size; i++) {
        const size_t count = reach(s, i), first = i - count;
        const lanes *row = matrix + s->start[i], *column = row + upper_offset(s), own = x[i];
        lanes sum = diagonal[i] * own;
        for (size_t k = 0; k < count; k++) {
            sum += row[k] * x[first + k];
            y[first + k] += column[k] * own;
        }
        y[i] = sum;
    }
}

/* L has a unit diagonal, and the stored diagonal is the reciprocal of U's. */
VECTORISED solver_status skyline_factor(const skyline *s, const lanes *matrix, double shift,
                                        lanes *factors)
{
    lanes *diagonal = factors + s->start[s->size], *upper = factors + upper_offset(s);
    for (size_t k = 0; k < skyline_entries(s); k++)
        factors[k] = -shift * matrix[k];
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

VECTORISED void skyline_solve(const skyline *s, const lanes *factors, lanes *x)
{
    const lanes *diagonal = factors + s->start[s->size];
    for (size_t i = 0; i < s->size; i++) {
        const size_t count = reach(s, i);
        const lanes *row = factors + s->start[i], *before = x + i - count;
        lanes sum = x[i];
        for (size_t k = 0; k < count; k++)
            sum -= row[k] * before[k];
        x[i] = sum;
    }
    for (size_t i = s->size; i-- > 0;) {
        const size_t count = reach(s, i);
        const lanes *column = factors + upper_offset(s) + s->start[i], own = x[i] * diagonal[i];
        lanes *before = x + i - count;
        x[i] = own;
        for (size_t k = count; k-- > 0;)
            before[k] -= column[k] * own;
    }
}
