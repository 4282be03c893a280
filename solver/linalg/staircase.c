#include "linalg/staircase.h"

#include <string.h>

#include "linalg/split.h"

static double complex *row_of(const staircase *s, size_t step, size_t row)
{
    return s->entries + (2 * step * s->width + row) * 2 * s->width;
}

void staircase_free(staircase *s)
{
    free(s->rows);
    free(s->entries);
    free(s->swaps);
    free(s->scales);
    *s = (staircase){.width = 0};
}

solver_status staircase_reset(staircase *s, size_t width, size_t blocks)
{
    if (blocks > s->capacity || width != s->width) {
        staircase_free(s);
        const size_t room = blocks + blocks / 2;
        if (!ALLOCATE(s->rows, room) || !ALLOCATE(s->entries, 4 * width * width * room) ||
            !ALLOCATE(s->swaps, width * room) || !ALLOCATE(s->scales, 2 * width))
            return SOLVER_NO_MEMORY;
        s->capacity = room;
    }
    s->width = width;
    s->steps = blocks;
    s->rows[0] = 0;
    return SOLVER_OK;
}

double complex *staircase_add_row(staircase *s, size_t step)
{
    INVARIANT(s->rows[step] < 2 * s->width);
    return memset(row_of(s, step, s->rows[step]++), 0, 2 * s->width * sizeof *s->entries);
}

static void find_scales(staircase *s, size_t step, const double *weights)
{
    for (size_t i = 0; i < s->rows[step]; i++) {
        const double complex *row = row_of(s, step, i);
        double largest = 0;
        for (size_t j = 0; j < s->width; j++) {
            const double own =
                weights[j] * (rough_modulus(row[j]) + rough_modulus(row[s->width + j]));
            largest = own > largest ? own : largest;
        }
        s->scales[i] = 1 / largest;
    }
}

static void bring_up_pivot(staircase *s, size_t step, size_t column)
{
    size_t best = column;
    double largest = 0;
    for (size_t i = column; i < s->rows[step]; i++) {
        const double own = s->scales[i] * rough_modulus(row_of(s, step, i)[column]);
        best = own > largest ? i : best;
        largest = own > largest ? own : largest;
    }
    s->swaps[step * s->width + column] = best;
    s->scales[best] = s->scales[column];
    double complex *own = row_of(s, step, column), *other = row_of(s, step, best);
    for (size_t j = column; best != column && j < 2 * s->width; j++) {
        const double complex entry = own[j];
        own[j] = other[j];
        other[j] = entry;
    }
}

/* The diagonal keeps the pivots' reciprocals, and the multipliers stay where they were made. */
solver_status staircase_eliminate(staircase *s, size_t step, const double *weights)
{
    const size_t width = s->width;
    INVARIANT(s->rows[step] >= width);
    find_scales(s, step, weights);
    for (size_t k = 0; k < width; k++) {
        bring_up_pivot(s, step, k);
        double complex *pivot = row_of(s, step, k);
        pivot[k] = plain_reciprocal(pivot[k]);
        if (!isfinite(rough_modulus(pivot[k])))
            return SOLVER_SINGULAR;
        for (size_t i = k + 1; i < s->rows[step]; i++) {
            double complex *row = row_of(s, step, i);
            row[k] = plain_product(row[k], pivot[k]);
            for (size_t j = k + 1; row[k] != 0 && j < 2 * width; j++)
                row[j] -= plain_product(row[k], pivot[j]);
        }
    }
    if (step + 1 == s->steps)
        return SOLVER_OK;
    s->rows[step + 1] = 0;
    for (size_t i = width; i < s->rows[step]; i++)
        memcpy(staircase_add_row(s, step + 1), row_of(s, step, i) + width,
               width * sizeof *s->entries);
    return SOLVER_OK;
}

/* The rows of step i start at i * width in x, since each step before it has used up `width`. */
void staircase_solve(const staircase *s, double complex *x)
{
    const size_t width = s->width;
    for (size_t step = 0; step < s->steps; step++) {
        double complex *own = x + step * width;
        for (size_t k = 0; k < width; k++) {
            const size_t other = s->swaps[step * width + k];
            const double complex pivot = own[other];
            own[other] = own[k];
            own[k] = pivot;
            for (size_t i = k + 1; i < s->rows[step]; i++)
                own[i] -= plain_product(row_of(s, step, i)[k], pivot);
        }
    }
    for (size_t step = s->steps; step-- > 0;) {
        double complex *own = x + step * width;
        const size_t columns = step + 1 == s->steps ? width : 2 * width;
        for (size_t k = width; k-- > 0;) {
            const double complex *row = row_of(s, step, k);
            double complex sum = own[k];
            for (size_t j = k + 1; j < columns; j++)
                sum -= plain_product(row[j], own[j]);
            own[k] = plain_product(sum, row[k]);
        }
    }
}
