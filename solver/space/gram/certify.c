/* The checks that each segment's operator passes at set-up. */
#include <complex.h>
#include <lapacke.h>
#include <math.h>
#include <string.h>

#include "space/cut/closure.h"

enum { APART = 20 }; /* points in a segment whose ends no longer disturb each other */

#define TOLERATED_GROWTH 0.02 /* e-folds of a mode while a wave crosses a cell */

static bool is_mild(const gram_design *design, size_t count, const gram_end ends[2])
{
    for (size_t i = 0; i < count; i++) {
        double row[GRAM_BAND], sum = 0;
        gram_row(design, count, ends, GRAM_SECOND, i, row);
        for (size_t j = 0; j < GRAM_BAND; j++)
            sum += fabs(row[j]);
        if (!(sum <= design->stiffness))
            return false;
    }
    return true;
}

/* Cholesky's method on -(D + transpose(D)), a row at a time. It keeps the rows within reach. */
static bool is_dissipative(const gram_design *design, size_t count, const gram_end ends[2])
{
    enum { KEPT = 16 };
    double rows[KEPT][GRAM_BAND], lower[KEPT][KEPT], inverse[KEPT];
    for (size_t i = 0; i < count; i++) {
        size_t first = 0, end = 0;
        gram_profile(design, count, i, &first, &end);
        gram_row(design, count, ends, GRAM_SECOND, i, rows[i % KEPT]);
        double *own = lower[i % KEPT], pivot = -2 * rows[i % KEPT][GRAM_REACH];
        memset(own, 0, sizeof lower[0]);
        for (size_t j = first; j < i; j++) {
            double entry = -rows[i % KEPT][GRAM_REACH + j - i] - rows[j % KEPT][GRAM_REACH + i - j];
            for (size_t k = first; k < j; k++)
                entry -= own[i - k] * inverse[k % KEPT] * lower[j % KEPT][j - k];
            own[i - j] = entry;
            pivot -= entry * entry * inverse[j % KEPT];
        }
        if (!(pivot > 0))
            return false;
        inverse[i % KEPT] = 1 / pivot;
    }
    return true;
}

/* A complex eigenvalue is a wave that grows, here by over 2% in the time to cross a cell. */
static bool only_oscillates(const gram_design *design, size_t count, const gram_end ends[2])
{
    double matrix[APART * APART] = {0}, real[APART], imaginary[APART], work[4 * APART];
    for (size_t i = 0; i < count; i++) {
        double row[GRAM_BAND];
        size_t first = 0, end = 0;
        gram_row(design, count, ends, GRAM_SECOND, i, row);
        for (gram_profile(design, count, i, &first, &end); first < end; first++)
            matrix[i * count + first] = row[GRAM_REACH + first - i];
    }
    const lapack_int n = (lapack_int)count;
    bool sound = LAPACKE_dgeev_work(LAPACK_COL_MAJOR, 'N', 'N', n, matrix, n, real, imaginary, NULL,
                                    1, NULL, 1, work, 4 * APART) == 0;
    for (size_t i = 0; i < count && sound; i++)
        sound = creal(csqrt(real[i] + imaginary[i] * (double complex)I)) < TOLERATED_GROWTH;
    return sound;
}

bool gram_is_sound(const gram_design *design, size_t count, const gram_end ends[2], bool held)
{
    if (count < design->window && !is_mild(design, count, ends))
        return false;
    /* No high-order closure of a flux dissipates in the plain norm. */
    if (design->purpose == GRAM_EXPLICIT || (design->purpose == GRAM_IMPLICIT && !held))
        return count >= APART || only_oscillates(design, count, ends);
    return design->purpose == GRAM_FILTER || is_dissipative(design, count, ends);
}
