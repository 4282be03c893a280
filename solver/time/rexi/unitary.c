/* r(ix) = conj d(x) / d(x), where d(x) is the sum of g_j exp(-i y_j / 2) / (x - y_j), matches
 * exp(ix) at each y_j, and the real weights g_j make it match between them too. The nodes move
 * until the error's peaks are level. The zeros of d then give the poles, and Newton's method on the
 * phase of the product recovers the digits that finding them loses. */
#include "time/rexi/unitary.h"

#include <lapacke.h>
#include <math.h>

#include "linalg/blas.h"

enum {
    MAX_NODES = 2 * MAX_UNITARY_PAIRS + 1,
    LEVELLINGS = 200,
    PEAK_SAMPLES = 3,
    ROOT_STEPS = 200,
    POLISHINGS = 6
};

typedef long double complex wide_complex;

/* Everything is even or odd in x. The nodes are those from 0 up, and the even ones are the y_j. */
typedef struct {
    size_t pairs;
    double nodes[MAX_NODES + 1]; /* ending with the band's edge */
    long double weights[MAX_UNITARY_PAIRS + 1];
    wide_complex turns[MAX_UNITARY_PAIRS + 1]; /* exp(-i y_j / 2) */
} interpolant;

/* The log of the best error of degree n = 2 pairs, from Pade's with its nodes spread as
 * Chebyshev's. It is a little high for wide bands. */
static double log_error(size_t pairs, double band)
{
    const double n = 2 * (double)pairs;
    double sum = log(band / (2 * n + 1));
    for (size_t k = 1; k <= 2 * pairs; k++)
        sum += 2 * log(band / 2 / (n + (double)k));
    return sum;
}

size_t unitary_pairs(double band, double error)
{
    size_t pairs = at_least_one((size_t)fmin(band / (2 * M_PI), MAX_UNITARY_PAIRS + 1));
    while (pairs <= MAX_UNITARY_PAIRS && log_error(pairs, band) > log(fmax(error, UNITARY_FLOOR)))
        pairs++;
    return pairs;
}

static wide_complex denominator(const interpolant *f, long double x)
{
    wide_complex sum = f->weights[0] / x;
    for (size_t j = 1; j <= f->pairs; j++)
        sum += f->weights[j] *
               (f->turns[j] / (x - f->nodes[2 * j]) + conjl(f->turns[j]) / (x + f->nodes[2 * j]));
    return sum;
}

/* Solves Im(exp(ix / 2) d(x)) = 0 at the odd nodes, with the last weight 1. */
static void find_weights(interpolant *f)
{
    const size_t n = f->pairs;
    long double rows[MAX_UNITARY_PAIRS][MAX_UNITARY_PAIRS + 1];
    for (size_t j = 0; j <= n; j++)
        f->turns[j] = cexpl(-I * (long double)f->nodes[2 * j] / 2);
    for (size_t i = 0; i < n; i++) {
        const long double x = f->nodes[2 * i + 1];
        const wide_complex turn = cexpl(I * x / 2);
        for (size_t j = 0; j <= n; j++)
            rows[i][j] = cimagl(turn * f->turns[j]) / (x - f->nodes[2 * j]) +
                         (j ? cimagl(turn * conjl(f->turns[j])) / (x + f->nodes[2 * j]) : 0);
    }
    for (size_t k = 0; k < n; k++) {
        for (size_t i = k + 1; i < n; i++) {
            const long double length = hypotl(rows[k][k], rows[i][k]), c = rows[k][k] / length,
                              s = rows[i][k] / length;
            for (size_t j = k; j <= n; j++) {
                const long double upper = rows[k][j];
                rows[k][j] = c * upper + s * rows[i][j];
                rows[i][j] = c * rows[i][j] - s * upper;
            }
        }
    }
    f->weights[n] = 1;
    for (size_t k = n; k-- > 0;) {
        f->weights[k] = 0;
        for (size_t j = k + 1; j <= n; j++)
            f->weights[k] -= rows[k][j] * f->weights[j] / rows[k][k];
    }
}

/* Narrows the gaps in which the error is high. False once the peaks are level. */
static bool level(interpolant *f)
{
    const size_t gaps = 2 * f->pairs + 1;
    const double band = f->nodes[gaps];
    double peaks[MAX_NODES], mean = 0, spread = 0;
    for (size_t i = 0; i < gaps; i++) {
        /* The last gap peaks at its end, and the others near their middles. */
        const long double x = i + 1 == gaps ? band : (f->nodes[i] + f->nodes[i + 1]) / 2;
        const wide_complex d = denominator(f, x) * cexpl(I * x / 2);
        peaks[i] = log(fmax(fabs((double)(cimagl(d) / cabsl(d))), 1e-19));
        mean += peaks[i] / (double)gaps;
    }
    for (size_t i = 0; i < gaps; i++)
        spread = fmax(spread, fabs(peaks[i] - mean));
    if (spread < 0.05)
        return false;
    const double gain = fmin(1.1 / (double)f->pairs, 0.1 / spread);
    double before = 0;
    for (size_t i = 0; i < gaps; i++) {
        const double gap = f->nodes[i + 1] - before;
        before = f->nodes[i + 1];
        f->nodes[i + 1] = f->nodes[i] + gap * exp(-gain * (peaks[i] - mean));
    }
    for (size_t i = 1; i <= gaps; i++)
        f->nodes[i] *= band / f->nodes[gaps];
    return true;
}

/* Aberth's iteration on the numerator of d, whose zeros are x = -ip and their mirror images. */
static void find_poles(const interpolant *f, unitary_product *r)
{
    wide_complex zeros[MAX_UNITARY_PAIRS];
    for (size_t k = 0; k < f->pairs; k++)
        zeros[k] = f->nodes[2 * k + 1] - 12 * I;
    long double moved = 1;
    for (int step = 0; step < ROOT_STEPS && moved > 1e-7L; step++) {
        moved = 0;
        for (size_t k = 0; k < f->pairs; k++) {
            const wide_complex x = zeros[k];
            wide_complex value = 0, slope = 0, pull = 0;
            for (size_t j = 0; j <= 2 * f->pairs; j++) {
                const size_t m = (j + 1) / 2;
                const wide_complex inverse = 1 / (x - (j % 2 ? -1 : 1) * f->nodes[2 * m]),
                                   term = f->weights[m] * inverse *
                                          (j % 2 ? conjl(f->turns[m]) : f->turns[m]);
                value += term;
                slope -= term * inverse;
                pull += inverse;
            }
            for (size_t j = 0; j < f->pairs; j++)
                pull -= 1 / (x + conjl(zeros[j])) + (j == k ? 0 : 1 / (x - zeros[j]));
            zeros[k] -= 1 / (slope / value + pull);
            moved = fmaxl(moved, cabsl(zeros[k] - x));
        }
    }
    for (size_t k = 0; k < f->pairs; k++)
        r->poles[k] = (double)-cimagl(zeros[k]) + fabs((double)creall(zeros[k])) * I;
}

static double phase_error(const unitary_product *r, double x)
{
    long double phase = -x;
    for (size_t k = 0; k < r->pairs; k++)
        phase += 2 * (atanl(((long double)x - cimag(r->poles[k])) / creal(r->poles[k])) +
                      atanl(((long double)x + cimag(r->poles[k])) / creal(r->poles[k])));
    return (double)phase;
}

static double largest_error(const unitary_product *r, const interpolant *f)
{
    double largest = 0;
    for (size_t i = 1; i <= (2 * r->pairs + 1) * (PEAK_SAMPLES + 1); i++) {
        const double *gap = f->nodes + (i - 1) / (PEAK_SAMPLES + 1),
                     part = (double)((i - 1) % (PEAK_SAMPLES + 1) + 1) / (PEAK_SAMPLES + 1),
                     error = fabs(phase_error(r, gap[0] + part * (gap[1] - gap[0])));
        largest = error <= largest ? largest : error;
    }
    return largest;
}

/* A Newton step toward a zero error at the nodes. It leaves out the directions in which the poles
 * would have to move far, for there the step's own error would outweigh its gain. */
static solver_status polish(unitary_product *r, const interpolant *f, double error)
{
    const size_t n = 2 * r->pairs;
    double jacobian[MAX_NODES * MAX_NODES] = {0}, step[MAX_NODES], singular[MAX_NODES];
    for (size_t i = 0; i < n; i++) {
        const double x = f->nodes[i + 1];
        step[i] = -phase_error(r, x);
        for (size_t j = 0; j < n; j++) {
            const double sign = j % 2 ? -1 : 1, re = creal(r->poles[j / 2]),
                         gap = x - sign * cimag(r->poles[j / 2]),
                         scale = -2 / (re * re + gap * gap);
            jacobian[j / 2 * 2 * n + i] += scale * gap;
            jacobian[(j / 2 * 2 + 1) * n + i] += scale * sign * re;
        }
    }
    lapack_int rank = 0;
    double work[5 * MAX_NODES];
    TRY(lapack_spectrum_status(LAPACKE_dgelss_work(
        LAPACK_COL_MAJOR, (lapack_int)n, (lapack_int)n, 1, jacobian, (lapack_int)n, step,
        (lapack_int)n, singular, 0.03 * sqrt(error), &rank, work, 5 * MAX_NODES)));
    for (size_t k = 0; k < r->pairs; k++)
        r->poles[k] += step[2 * k] + step[2 * k + 1] * I;
    return SOLVER_OK;
}

solver_status unitary_init(unitary_product *r, double band, double error)
{
    const size_t pairs = unitary_pairs(band, error), gaps = 2 * pairs + 1;
    if (pairs > MAX_UNITARY_PAIRS)
        return SOLVER_NOT_CONVERGED;
    /* With digits to spare, rounding would put spurious poles on the axis. */
    band = exp((log(fmax(error, UNITARY_FLOOR)) - log_error(pairs, 1)) / (4 * (double)pairs + 1));
    interpolant f = {pairs};
    const double even = band / ((double)gaps * M_PI);
    for (size_t i = 0; i < gaps; i++)
        f.nodes[i] = band * (even * (double)i / (double)gaps +
                             (1 - even) * sin(M_PI * (double)i / (2 * (double)gaps - 1)));
    f.nodes[gaps] = band;
    find_weights(&f);
    for (int i = 0; i < LEVELLINGS && level(&f); i++)
        find_weights(&f);
    *r = (unitary_product){pairs, band};
    find_poles(&f, r);
    r->error = largest_error(r, &f);
    unitary_product trial = *r;
    for (int i = 0; i < POLISHINGS && r->error > error; i++) {
        TRY(polish(&trial, &f, trial.error));
        trial.error = largest_error(&trial, &f);
        *r = trial.error < r->error ? trial : *r;
    }
    return r->error <= 5 * fmax(error, UNITARY_FLOOR) ? SOLVER_OK : SOLVER_NOT_CONVERGED;
}

double complex unitary_value(const unitary_product *r, double complex z)
{
    double complex product = 1;
    for (size_t k = 0; k < r->pairs; k++) {
        const double complex p = r->poles[k];
        product *= (conj(p) + z) / (p - z) * (p + z) / (conj(p) - z);
    }
    return product;
}
