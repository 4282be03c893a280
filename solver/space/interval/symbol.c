#include "space/interval/symbol.h"

#include <complex.h>
#include <lapacke.h>
#include <math.h>

#include "linalg/dense.h"

/* Wavenumbers, times the length. Waves shorter than the first could not be resolved anyway. */
#define SHORT_WAVE 3e4
#define SHORTER_WAVE 3e5
#define MODERATE_WAVE 1e3
#define STRONG_DECAY 20.0

#define WINDOW 32.0       /* rates are found well within this factor of the one that scales them */
#define NOTABLE_PART 1e-6 /* of a rate, for its real part to be more than rounding error */
#define NOTABLE_GROWTH 100.0 /* over the run, as an exponent */

enum { MOST = MOST_FROZEN_UNKNOWNS, WINDOWS = 24, PENCIL = 2 * MOST };

typedef double complex polynomial[3][MOST][MOST]; /* in s */

typedef struct {
    double largest, growth; /* of the rates' sizes, and of their notable real parts */
} rate_bounds;

/* Entry j of row or column i, through the three matrices in turn. */
static double complex *line_entry(size_t size, polynomial p, bool rows, size_t i, size_t j)
{
    const size_t power = j / size, along = j % size;
    return rows ? &p[power][i][along] : &p[power][along][i];
}

static void equilibrate(size_t size, polynomial p, bool rows)
{
    for (size_t i = 0; i < size; i++) {
        double largest = 0;
        for (size_t j = 0; j < 3 * size; j++)
            largest = fmax(largest, cabs(*line_entry(size, p, rows, i, j)));
        for (size_t j = 0; j < 3 * size && largest > 0; j++)
            *line_entry(size, p, rows, i, j) /= largest;
    }
}

/* The polynomial in s / scale becomes the pencil of the vector (y, s y). */
static solver_status add_rates_near(const frozen_system *system, double wavenumber, double scale,
                                    rate_bounds *bounds)
{
    const size_t size = system->size, n = 2 * size;
    polynomial p = {{{0}}};
    for (const constant_term *t = system->terms; t < system->terms + system->count; t++) {
        const double complex turns[] = {1, I, -1, -I};
        p[t->of.time][t->row][t->of.component] += t->coefficient * turns[t->of.space % 4] *
                                                  pow(wavenumber, (double)t->of.space) *
                                                  pow(scale, (double)t->of.time);
    }
    equilibrate(size, p, true);
    equilibrate(size, p, false);
    double complex a[PENCIL * PENCIL], b[PENCIL * PENCIL], over[PENCIL], under[PENCIL],
        work[2 * PENCIL];
    double real_work[8 * PENCIL];
    for (size_t entry = 0; entry < n * n; entry++) {
        const size_t i = entry % n, j = entry / n;
        a[entry] = i < size ? -p[j / size][i][j % size] : i == j;
        b[entry] = i < size && j >= size ? p[2][i][j - size] : i == j + size;
        if (!isfinite(cabs(a[entry]) + cabs(b[entry])))
            return SOLVER_OK;
    }
    const lapack_int order = (lapack_int)n;
    if (LAPACKE_zggev_work(LAPACK_COL_MAJOR, 'N', 'N', order, a, order, b, order, over, under, NULL,
                           1, NULL, 1, work, 2 * PENCIL, real_work) != 0)
        return SOLVER_NO_SPECTRUM;
    for (size_t i = 0; i < n; i++) {
        const double ratio = cabs(over[i]) / cabs(under[i]);
        if (!(ratio <= WINDOW && ratio * WINDOW >= 1 && cabs(under[i]) > NOTABLE_PART))
            continue;
        const double complex rate = scale * over[i] / under[i];
        bounds->largest = fmax(bounds->largest, cabs(rate));
        if (creal(rate) > NOTABLE_PART * cabs(rate))
            bounds->growth = fmax(bounds->growth, creal(rate));
    }
    return SOLVER_OK;
}

/* Rates may differ by many orders of size, so each range of sizes is searched with its own scaling.
 */
static solver_status find_rates(const frozen_system *system, double waves, rate_bounds *out)
{
    *out = (rate_bounds){.largest = 1 / system->duration};
    double scale = 1 / system->duration;
    for (size_t window = 0; window < WINDOWS; window++, scale *= WINDOW * WINDOW)
        TRY(add_rates_near(system, waves / system->length, scale, out));
    return SOLVER_OK;
}

solver_status symbol_is_ill_posed(const frozen_system *system, bool *out)
{
    rate_bounds shorter, longer;
    *out = false;
    TRY(find_rates(system, SHORTER_WAVE, &shorter));
    if (shorter.growth * system->duration < NOTABLE_GROWTH)
        return SOLVER_OK;
    TRY(find_rates(system, SHORT_WAVE, &longer));
    *out = shorter.growth > 2 * longer.growth;
    return SOLVER_OK;
}

typedef struct {
    size_t orders[MOST], places[MOST], width;
    double *rows, *companion; /* the first holds [highest derivatives, the others] */
} spatial_system;

/* The eigenvalues of the first-order form in x, on the scale of the length. */
static solver_status count_roots(const frozen_system *system, const spatial_system *s, double rate,
                                 size_t counts[2])
{
    const size_t size = system->size, width = s->width, columns = size + width;
    for (const constant_term *t = system->terms; t < system->terms + system->count; t++) {
        const size_t k = t->of.component;
        const size_t column = t->of.space == s->orders[k] ? k : size + s->places[k] + t->of.space;
        s->rows[t->row * columns + column] += t->coefficient * pow(rate, (double)t->of.time) /
                                              pow(system->length, (double)t->of.space);
    }
    if (dense_eliminate(size, columns, s->rows) != SOLVER_OK)
        return SOLVER_OK;
    for (size_t k = 0; k < size; k++) {
        for (size_t d = 0; d < s->orders[k]; d++) {
            double *row = s->companion + (s->places[k] + d) * width;
            for (size_t j = 0; j < width; j++) {
                const bool is_last = d + 1 == s->orders[k];
                row[j] = is_last ? -s->rows[k * columns + size + j] : j == s->places[k] + d + 1;
                if (!isfinite(row[j]))
                    return SOLVER_OK;
            }
        }
    }
    double *real = s->companion + width * width, *imaginary = real + width;
    const lapack_int order = (lapack_int)width;
    if (LAPACKE_dgeev_work(LAPACK_COL_MAJOR, 'N', 'N', order, s->companion, order, real, imaginary,
                           NULL, 1, NULL, 1, imaginary + width, 4 * order) != 0)
        return SOLVER_NO_SPECTRUM;
    for (size_t i = 0; i < width; i++)
        if (fabs(real[i]) > fmax(STRONG_DECAY, NOTABLE_PART * fabs(imaginary[i])))
            counts[real[i] > 0]++;
    return SOLVER_OK;
}

solver_status symbol_count_conditions(const frozen_system *system, size_t counts[2])
{
    spatial_system s = {.width = 0};
    counts[0] = counts[1] = 0;
    for (const constant_term *t = system->terms; t < system->terms + system->count; t++)
        s.orders[t->of.component] = larger(s.orders[t->of.component], t->of.space);
    for (size_t k = 0; k < system->size; k++) {
        s.places[k] = s.width;
        s.width += s.orders[k];
    }
    if (s.width == 0)
        return SOLVER_OK;
    rate_bounds rates;
    TRY(find_rates(system, MODERATE_WAVE, &rates));
    const bool allocated = ALLOCATE(s.rows, system->size * (system->size + s.width)) &&
                           ALLOCATE(s.companion, s.width * (s.width + 6));
    const solver_status status =
        allocated ? count_roots(system, &s, 2 * rates.largest, counts) : SOLVER_NO_MEMORY;
    free(s.rows);
    free(s.companion);
    return status;
}
