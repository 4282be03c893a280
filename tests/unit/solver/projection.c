/* Single modes and a projected pencil, against exact exponentials. */
#include "time/rexi/projection.h"

#include <complex.h>

#include "linalg/blas.h"
#include "testing.h"
#include "time/rexi/duhamel.h"

/* z and z' after a time, for z' + rate z = cos(frequency t), or the same with z''. */
static void exact_mode(size_t order, double rate, double frequency, double time, double z[2])
{
    const double complex gain =
                             1 / (order == 1 ? rate + I * frequency : rate - frequency * frequency),
                         forced = gain * cexp(I * frequency * time), root = csqrt(rate);
    const double value = z[0] - creal(gain), slope = z[1];
    const double cosine = creal(ccos(root * time)),
                 sine = rate == 0 ? time : creal(csin(root * time) / root);
    z[0] = creal(forced) + (order == 1 ? value * exp(-rate * time) : value * cosine + slope * sine);
    z[1] = creal(I * frequency * forced) + slope * cosine - rate * value * sine;
}

static void a_mode_is_exact_at_any_rate(void **unused)
{
    (void)unused;
    static const double rates[] = {0,  1e-9, -3,   0.5,  31,   33,  63,
                                   65, 1000, 1100, 4000, 4200, 1e6, 1e8};
    const double frequency = 1.3;
    data_piece piece = {.start = -1, .end = 1, .degree = DATA_DEGREE};
    for (int j = 0; j <= DATA_DEGREE; j += 2) /* the Jacobi-Anger expansion */
        piece.terms[0][j] = (j == 0 ? 1 : j % 4 ? -2 : 2) * jn(j, frequency);
    for (size_t order = 1; order <= 2; order++) {
        const duhamel_rule rule = duhamel_rule_of(order);
        for (size_t i = 0; i < COUNT(rates); i++) {
            const driven_mode mode =
                driven_mode_of(&rule, &piece, rates[i], 1, (const double[]){1});
            double z[] = {0.7, -0.4}, expected[] = {0.7, -0.4};
            driven_mode_advance(&mode, 0, 0.01, z);
            driven_mode_advance(&mode, 0.01, 1, z);
            exact_mode(order, rates[i], frequency, 1, expected);
            assert_near(z[0], expected[0], 1e-11);
            assert_below(order == 2 ? fabs(z[1] - expected[1]) : 0,
                         1e-11 * (1 + sqrt(fabs(rates[i]))));
        }
    }
}

/* M = P' P and K = P' diag(rates) P, where P is a reflection times a diagonal scaling. So both are
 * full, and the modes z = P u are known. Mode i is driven by cos(FREQUENCY t) / (1 + i) until
 * `stop`. */
enum { SIZE = 150, KEPT = 4 };
#define FREQUENCY 2.5

typedef struct {
    pencil base;
    double mirror[SIZE], scales[SIZE], rates[SIZE], start[2][SIZE];
    double shift, stop, worst;
    const double *times;
    size_t kept;
} known_pencil;

static void reflect(const known_pencil *p, double *x)
{
    double along = 0, square = 0;
    for (size_t i = 0; i < SIZE; i++) {
        along += p->mirror[i] * x[i];
        square += p->mirror[i] * p->mirror[i];
    }
    for (size_t i = 0; i < SIZE; i++)
        x[i] -= 2 * along / square * p->mirror[i];
}

/* With power 1 these apply P and its transpose, and with -1 the inverses of the transpose and of P.
 */
static void to_modes(const known_pencil *p, int power, const double *x, double *z)
{
    for (size_t i = 0; i < SIZE; i++)
        z[i] = x[i] * pow(p->scales[i], power);
    reflect(p, z);
}

static void from_modes(const known_pencil *p, int power, double *z)
{
    reflect(p, z);
    for (size_t i = 0; i < SIZE; i++)
        z[i] *= pow(p->scales[i], power);
}

static solver_status data(pencil *base, double time, double *b)
{
    const known_pencil *p = (known_pencil *)base;
    for (size_t i = 0; i < SIZE; i++)
        b[i] = time < p->stop ? cos(FREQUENCY * time) / (double)(1 + i) : 0;
    from_modes(p, 1, b);
    return SOLVER_OK;
}

static solver_status apply_mass(pencil *base, size_t columns, const double *x, double *y)
{
    const known_pencil *p = (known_pencil *)base;
    for (size_t i = 0; i < columns * SIZE; i++)
        y[i] = x[i] * pow(p->scales[i % SIZE], 2);
    return SOLVER_OK;
}

static solver_status factor(pencil *base, double shift, double *diagonal)
{
    known_pencil *p = (known_pencil *)base;
    p->shift = shift;
    for (size_t i = 0; i < SIZE; i++)
        diagonal[i] = (p->rates[i] + shift) * pow(p->scales[i], 2); /* roughly */
    return SOLVER_OK;
}

static solver_status solve(pencil *base, size_t columns, const double *b, double *x)
{
    const known_pencil *p = (known_pencil *)base;
    for (size_t j = 0; j < columns; j++, b += SIZE, x += SIZE) {
        to_modes(p, -1, b, x);
        for (size_t i = 0; i < SIZE; i++)
            x[i] /= p->rates[i] + p->shift;
        from_modes(p, -1, x);
    }
    return SOLVER_OK;
}

/* By linearity: the driven response from rest until `stop`, and then free motion. */
static void exact_state(const known_pencil *p, size_t i, double time, double z[2])
{
    const size_t order = p->base.time_order;
    const double weight = (double)(1 + i), until = fmin(time, p->stop);
    double from_rest[] = {0, 0};
    z[0] = weight * p->start[0][i];
    z[1] = weight * p->start[1][i];
    exact_mode(order, p->rates[i], FREQUENCY, until, z);
    exact_mode(order, p->rates[i], FREQUENCY, time - until, z);
    exact_mode(order, p->rates[i], FREQUENCY, time - until, from_rest);
    for (size_t k = 0; k < 2; k++)
        z[k] = (z[k] - from_rest[k]) / weight;
}

static solver_status keep(void *context, size_t index, const double *u, const double *velocity)
{
    known_pencil *p = context;
    double modes[2][SIZE];
    assert_int_equal(index, ++p->kept);
    assert_int_equal(velocity != NULL, p->base.time_order == 2);
    to_modes(p, 1, u, modes[0]);
    to_modes(p, 1, velocity ? velocity : u, modes[1]);
    for (size_t i = 0; i < SIZE; i++) {
        double z[2];
        exact_state(p, i, p->times[index], z);
        p->worst = worse(p->worst, modes[0][i] - z[0]);
        p->worst = worse(p->worst, velocity ? (modes[1][i] - z[1]) / sqrt(1 + p->rates[i]) : 0);
    }
    return SOLVER_OK;
}

typedef struct {
    size_t time_order;
    double stop, room, tolerance;
    size_t least_windows;
} march_case;

static void check_march(march_case c)
{
    static const double times[KEPT] = {0, 0.01, 0.6, 2};
    known_pencil p = {.base = {.size = SIZE,
                               .time_order = c.time_order,
                               .typical = 100,
                               .data = data,
                               .apply_mass = apply_mass,
                               .factor = factor,
                               .solve = solve},
                      .stop = c.stop,
                      .times = times};
    uint64_t seed = 1;
    double moments[2][SIZE];
    for (size_t i = 0; i < SIZE; i++) {
        p.mirror[i] = uniform(&seed, -1, 1);
        p.scales[i] = uniform(&seed, 0.5, 2);
        p.rates[i] = (double)(i * i);
        for (size_t k = 0; k < 2; k++)
            moments[k][i] = p.start[k][i] =
                uniform(&seed, -1, 1) * (c.time_order == 1 ? 1 : exp(-(double)i / 3));
    }
    from_modes(&p, 1, moments[0]);
    from_modes(&p, 1, moments[1]);
    const projection_problem problem = {.longest_window = INFINITY,
                                        .tolerance = c.tolerance,
                                        .room = c.room,
                                        .moments = {moments[0], moments[1]},
                                        .stop_count = c.stop < times[KEPT - 1],
                                        .stops = &c.stop,
                                        .kept_count = KEPT,
                                        .kept_times = times,
                                        .keep = keep,
                                        .context = &p};
    projection_result result;
    assert_ok(projection_march(&(solver_context){.threads = 1}, &p.base, &problem, &result));
    assert_holds(p.kept == KEPT - 1 && result.windows >= c.least_windows);
    assert_below(p.worst, 5 * c.tolerance);
    assert_below(result.error, c.tolerance);
}

static void heat_meets_its_tolerance(void **unused)
{
    (void)unused;
    check_march(
        (march_case){.time_order = 1, .stop = INFINITY, .room = INFINITY, .tolerance = 1e-4});
    check_march(
        (march_case){.time_order = 1, .stop = INFINITY, .room = INFINITY, .tolerance = 1e-10});
    check_march((march_case){.time_order = 1, .stop = 0.5, .room = INFINITY, .tolerance = 1e-9});
}

static void waves_meet_their_tolerance(void **unused)
{
    (void)unused;
    check_march(
        (march_case){.time_order = 2, .stop = INFINITY, .room = INFINITY, .tolerance = 1e-4});
    check_march((march_case){.time_order = 2, .stop = 0.5, .room = INFINITY, .tolerance = 1e-9});
}

static void a_small_space_takes_several_windows(void **unused)
{
    (void)unused;
    check_march(
        (march_case){.time_order = 2, .stop = INFINITY, .tolerance = 1e-6, .least_windows = 2});
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_mode_is_exact_at_any_rate),
                                       cmocka_unit_test(heat_meets_its_tolerance),
                                       cmocka_unit_test(waves_meet_their_tolerance),
                                       cmocka_unit_test(a_small_space_takes_several_windows)};
    (void)blas_confine();
    return cmocka_run_group_tests(tests, NULL, NULL);
}
