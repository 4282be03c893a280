#include "time/rexi/exponential.h"

#include <float.h>
#include <math.h>

#include "base/vector.h"
#include "time/rexi/bessel.h"
#include "time/rexi/resolvent.h"
#include "time/rexi/unitary.h"

#define RADIANS 30.0 /* that one rational step spans, at the edge of its band */
#define FIT_ERROR 2e-12
#define SLACK (1 + 1e-9) /* on a length, for its rounding */

enum { POWER_STEPS = 40, AMPLITUDE_STEPS = 8, FILTER_ORDER = 8 };
#define FILTER_OVER_BAND 30.0
#define FREQUENCY_MARGIN 1.25 /* on what the power method has found */
#define BOUND_OVER_SHIFT 1.2  /* no frequency of the approximate L is higher */
#define FIRST_SHIFT 100.0     /* over the length of the run */
#define SHIFT_GROWTH 4.0
#define LONGEST_SERIES                                                                             \
    300.0 /* in radians; rounding errors in the constraints grow until filtered */

/* Of the tolerance. The start misses by about that, at frequencies that are not worth following. */
#define BAND_SHARE 5.0

enum { STATE, COARSE, FINE, EVEN, ODD, REAL, IMAGINARY, VECTORS };

typedef struct {
    const solver_context *solver;
    const implicit_run *run;
    implicit_outcome *out;
    exponential_kind kind;
    resolvent inverse;
    double *v[VECTORS];
    double span, longest_step;
    unitary_product product;
    /* The frequency that the approximation is built for, and the length over which it has passed.
     */
    double band, proven_length;
    size_t steps; /* in the latest try */
} stepping;

static void copy(const stepping *s, size_t from, size_t to)
{
    vector_combine(1, s->inverse.size, 1, s->v[from], 0, s->v[to]);
}

static solver_status check_budget(const stepping *s)
{
    TRY(report_progress(s->solver, (s->out->time - s->run->start) / s->span));
    return s->inverse.op->work > s->run->most_work ? SOLVER_TOO_LARGE : SOLVER_OK;
}

/* An exponential leaves alone what a state misses its constraints by. With S an implicit Euler
 * step, 1 - (1 - S)^p removes that, and is 1 for frequencies well below the shift. A constraint
 * that is hidden behind another needs a second pass. The first slot has the shift. */
static solver_status filter(stepping *s)
{
    for (size_t pass = 0; pass < 2; pass++) {
        TRY(resolvent_change(&s->inverse, 0, s->v[FINE], 1, s->v[EVEN], NULL));
        for (size_t p = 1; p < FILTER_ORDER; p++) {
            TRY(resolvent_change(&s->inverse, 0, s->v[EVEN], 0, s->v[ODD], NULL));
            vector_combine(1, s->inverse.size, -1, s->v[ODD], 0, s->v[EVEN]);
        }
        vector_combine(1, s->inverse.size, 1, s->v[EVEN], 1, s->v[FINE]);
    }
    return SOLVER_OK;
}

/* The factor of the poles a + i b and a - i b adds -4 a / b times the imaginary part of a step's
 * change. The factors commute, so each pole is factored once for all the steps. */
static solver_status rational_steps(stepping *s, double length)
{
    s->steps = (size_t)ceil(length * s->band / s->product.band / SLACK);
    for (size_t k = 0; k < s->product.pairs; k++) {
        const double complex pole = s->product.poles[k];
        TRY(resolvent_factor(&s->inverse, 0, pole * (double)s->steps / length));
        for (size_t i = 0; i < s->steps; i++) {
            TRY(resolvent_change(&s->inverse, 0, s->v[FINE], 1, s->v[REAL], s->v[IMAGINARY]));
            vector_combine(1, s->inverse.size, -4 * creal(pole) / cimag(pole), s->v[IMAGINARY], 1,
                           s->v[FINE]);
            TRY(check_budget(s));
        }
    }
    TRY(resolvent_factor(&s->inverse, 0, FILTER_OVER_BAND * s->band));
    return filter(s);
}

/* The changes for the real shifts w and -w differ by (2 / w) L / (1 - (L / w)^2), which is bounded,
 * and 0 on the constraints. With w and 2 w together, the error in L is of order (L / w)^4. */
static const double shift_factors[FACTOR_SLOTS] = {1, -1, 2, -2};
static const double shift_weights[FACTOR_SLOTS] = {-1 / 6.0, 1 / 6.0, 4 / 3.0, -4 / 3.0};

/* out += factor (L z + source b). */
static solver_status add_derivative(stepping *s, double factor, const double *z, double source,
                                    double *out)
{
    for (size_t slot = 0; slot < FACTOR_SLOTS; slot++) {
        TRY(resolvent_change(&s->inverse, slot, z, source, s->v[REAL], NULL));
        vector_combine(1, s->inverse.size, factor * s->band * shift_weights[slot], s->v[REAL], 1,
                       out);
    }
    return SOLVER_OK;
}

/* By the power method on the square of L. */
static solver_status find_highest(stepping *s, double *highest)
{
    const size_t n = s->inverse.size;
    double logarithms = 0;
    vector_noise(0, n, s->v[EVEN]);
    for (size_t i = 0; i < 2 * (size_t)POWER_STEPS; i++) {
        double *from = s->v[EVEN + i % 2], *to = s->v[ODD - i % 2];
        vector_clear(n, to);
        TRY(add_derivative(s, 1, from, 0, to));
        const double growth = fmax(vector_largest(n, to), DBL_MIN);
        vector_combine(1, n, 1 / growth, to, 0, to);
        logarithms += i >= POWER_STEPS ? log(growth) : 0;
    }
    const double found = FREQUENCY_MARGIN * exp(logarithms / POWER_STEPS);
    *highest = fmax(fmin(found, BOUND_OVER_SHIFT * s->band), 1 / s->span);
    return SOLVER_OK;
}

/* The terms follow P_(k+1) = (2 / highest) L P_k + P_(k-1), and the even ones carry the source. */
static solver_status sum_series(stepping *s, double highest, size_t terms,
                                const double *coefficients)
{
    const size_t n = s->inverse.size;
    copy(s, FINE, EVEN);
    vector_clear(n, s->v[ODD]);
    vector_combine(1, n, coefficients[0], s->v[EVEN], 0, s->v[FINE]);
    for (size_t k = 1; k < terms; k++) {
        double *next = s->v[EVEN + k % 2];
        TRY(add_derivative(s, (k > 1 ? 2 : 1) / highest, s->v[ODD - k % 2], (double)(k % 2), next));
        vector_combine(1, n, coefficients[k], next, 1, s->v[FINE]);
        TRY(check_budget(s));
    }
    return filter(s);
}

static solver_status polynomial_steps(stepping *s, double length)
{
    double highest = 0, *coefficients = NULL;
    for (size_t slot = 0; slot < FACTOR_SLOTS; slot++)
        TRY(resolvent_factor(&s->inverse, slot, shift_factors[slot] * s->band));
    TRY(find_highest(s, &highest));
    s->steps = (size_t)ceil(length / fmin(s->longest_step, LONGEST_SERIES / highest) / SLACK);
    const double angle = highest * length / (double)s->steps;
    const size_t terms = bessel_terms(angle, 0);
    if (!ALLOCATE(coefficients, terms))
        return SOLVER_NO_MEMORY;
    bessel_series(angle, terms, coefficients);
    solver_status status = SOLVER_OK;
    for (size_t i = 0; i < s->steps && status == SOLVER_OK; i++)
        status = sum_series(s, highest, terms, coefficients);
    free(coefficients);
    return status;
}

static solver_status measure(stepping *s, const double *state)
{
    implicit_operator *op = s->inverse.op;
    TRY(op->linearise(op, s->run->start + s->span, (motion){{state}}));
    op->measure(op, 1, state);
    return SOLVER_OK;
}

static solver_status accept(stepping *s, const double *state)
{
    implicit_operator *op = s->inverse.op;
    const regrid_request judge = {
        .goal = REGRID_NOTHING, .tolerance = s->run->tolerance, .judged = state};
    TRY(measure(s, state));
    return op->regrid(op, &judge, &(bool){false});
}

/* A wave may be at a node at every kept time. An implicit step of about a radian shows its height.
 */
static solver_status find_amplitudes(stepping *s)
{
    for (size_t i = 0; i < AMPLITUDE_STEPS; i++) {
        TRY(resolvent_factor(&s->inverse, 0, pow(SHIFT_GROWTH, (double)i) / s->span));
        TRY(resolvent_change(&s->inverse, 0, s->v[STATE], 1, s->v[FINE], NULL));
        vector_combine(1, s->inverse.size, 1, s->v[STATE], 1, s->v[FINE]);
        TRY(accept(s, s->v[FINE]));
    }
    return SOLVER_OK;
}

static solver_status try_band(stepping *s, double length)
{
    const bool is_rational = s->kind == EXPONENTIAL_RATIONAL;
    copy(s, STATE, FINE);
    TRY(resolvent_factor(&s->inverse, 0, is_rational ? FILTER_OVER_BAND * s->band : s->band));
    TRY(filter(s));
    TRY(is_rational ? rational_steps(s, length) : polynomial_steps(s, length));
    TRY(measure(s, s->v[FINE]));
    return isfinite(vector_largest(s->inverse.size, s->v[FINE])) ? SOLVER_OK : SOLVER_UNSTABLE;
}

/* The band is widened until that changes nothing. The data's spectrum does not change, so a band
 * that has passed serves from then on. */
static solver_status advance(stepping *s, double length)
{
    implicit_operator *op = s->inverse.op;
    const bool is_rational = s->kind == EXPONENTIAL_RATIONAL;
    const double growth = is_rational ? 2 : SHIFT_GROWTH;
    const double gain =
        is_rational ? 1 : pow(SHIFT_GROWTH, 4) / 4; /* that is sure, from one try to the next */
    if (is_rational && length > s->proven_length * SLACK)
        s->band = fmax(s->band, s->product.band / length);
    TRY(try_band(s, length));
    while (length > s->proven_length * SLACK) {
        copy(s, FINE, COARSE);
        s->band *= growth;
        TRY(try_band(s, length));
        vector_combine(1, op->size, -1, s->v[FINE], 1, s->v[COARSE]);
        const double error = op->norm(op, s->v[COARSE], EVOLVING_UNKNOWNS) / gain;
        if (error <= fmax(BAND_SHARE * s->run->tolerance * length / s->span,
                          FIT_ERROR * (double)(s->steps + FILTER_ORDER)))
            s->proven_length = length;
    }
    copy(s, FINE, STATE);
    s->out->steps += s->steps;
    return SOLVER_OK;
}

static solver_status keep(stepping *s, size_t index)
{
    implicit_operator *op = s->inverse.op;
    TRY(accept(s, s->v[STATE]));
    s->out->roughness = fmax(s->out->roughness, op->roughness);
    return s->run->keep(s->run->context, index, (motion){{s->v[STATE], s->v[STATE] + op->size}});
}

static solver_status march(stepping *s)
{
    const implicit_run *run = s->run;
    bool conserves = false;
    TRY(resolvent_conserves_energy(&s->inverse, s->span, &conserves));
    if (!conserves)
        return SOLVER_UNSTABLE;
    TRY(find_amplitudes(s));
    if (s->kind == EXPONENTIAL_RATIONAL) {
        TRY(unitary_init(&s->product, RADIANS, FIT_ERROR));
        s->band = fmax(s->band, s->product.band / s->longest_step);
    } else {
        s->band = FIRST_SHIFT / s->span;
    }
    for (size_t i = 0; i < run->kept_count; i++) {
        TRY(advance(s, run->kept_times[i] - s->out->time));
        s->out->time = run->kept_times[i];
        TRY(keep(s, i));
    }
    return SOLVER_OK;
}

solver_status exponential_evolve(const solver_context *solver, implicit_operator *op,
                                 const implicit_run *run, exponential_kind kind, double band,
                                 implicit_outcome *out)
{
    stepping s = {.solver = solver,
                  .run = run,
                  .out = out,
                  .kind = kind,
                  .band = band,
                  .span = run->kept_times[run->kept_count - 1] - run->start};
    s.longest_step = run->step > 0 ? run->step : s.span;
    *out = (implicit_outcome){.time = run->start};
    state_block block = {0};
    solver_status status = resolvent_init(&s.inverse, op, run->start, run->initial);
    if (status == SOLVER_OK)
        status = state_block_new(VECTORS, s.inverse.size, &block);
    if (status == SOLVER_OK) {
        for (size_t k = 0; k < VECTORS; k++)
            s.v[k] = block.values + k * s.inverse.size;
        vector_combine(1, s.inverse.size, 1, run->initial, 0, s.v[STATE]);
        status = march(&s);
    }
    free(block.values);
    resolvent_free(&s.inverse);
    return status;
}
