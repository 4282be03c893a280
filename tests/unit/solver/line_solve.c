/* The accuracy and the cost of one line solve. */
#include <mpfr.h>

#include "solver/one_line.h"

enum { LONGEST = 3200 };

static const double whole_gaps[] = {1, 1};

static double wave_error(size_t degree, double per_wavelength)
{
    enum { POINTS = 200 };
    const double k = 2 * M_PI / per_wavelength, a = 30, gap[] = {0.3, 0.8};
    double worst = 0, u[POINTS];
    one_line line;
    line_start(&line, POINTS, 1, gap, (line_coefficients){{a * a}}, (fc_options){degree}, 0);
    for (int phase = 0; phase < 8; phase++) {
        for (size_t j = 0; j < POINTS; j++)
            u[j] = (1 + a * a * k * k) * sin(k * (double)j + phase);
        line_solve(&line,
                   (double[]){sin(phase - k * gap[0]), sin(k * (POINTS - 1 + gap[1]) + phase)}, u);
        for (size_t j = 0; j < POINTS; j++)
            worst = worse(worst, u[j] - sin(k * (double)j + phase));
    }
    line_end(&line);
    return worst;
}

static void constant_solves_have_orders_5_and_6(void **state)
{
    (void)state;
    assert_near(log2(wave_error(4, 40) / wave_error(4, 80)), 5, 0.3);
    assert_near(log2(wave_error(5, 40) / wave_error(5, 80)), 6, 0.3);
}

/* Bruno and Prieto, section 5.1. */
static double variable_error(size_t cells, double tolerance, size_t *iterations)
{
    double p[LONGEST], q[LONGEST], u[LONGEST], worst = 0;
    const double h = 1 / (double)cells;
    for (size_t j = 0; j + 1 < cells; j++) {
        const double x = h * (double)(j + 1), angle = x * x + 2;
        p[j] = 24 * x / (1 + 4 * x * x);
        q[j] = (1 + 8 * x * x * x) / (1 + 4 * x * x);
        u[j] = cos(angle) + p[j] * 2 * x * sin(angle) +
               q[j] * (2 * sin(angle) + 4 * x * x * cos(angle));
    }
    one_line line;
    line_start(&line, cells - 1, h, whole_gaps, (line_coefficients){{0, q}, {0, p}},
               (fc_options){5, true}, tolerance);
    line_solve(&line, (double[]){cos(2), cos(3)}, u);
    *iterations = fc_iterations(line.factors);
    line_end(&line);
    for (size_t j = 0; j + 1 < cells; j++)
        worst = worse(worst, u[j] - cos(pow(h * (double)(j + 1), 2) + 2));
    return worst;
}

static void gmres_counts_stay_flat(void **state)
{
    (void)state;
    for (size_t cells = 100; cells <= LONGEST; cells *= 2) {
        size_t iterations = 0;
        assert_below(variable_error(cells, 1e-10, &iterations), 1e-8);
        assert_below((double)iterations, 4);
    }
}

/* Ai(z) / Ai(base), which underflows in double precision before the division. */
static double airy_ratio(double z, double base)
{
    if (base > 30) {
        double series[2];
        const double zeta[] = {2 * pow(z, 1.5) / 3, 2 * pow(base, 1.5) / 3};
        for (size_t i = 0; i < 2; i++)
            series[i] =
                1 + (-5.0 / 72 + (385.0 / 10368 - 85085.0 / 2239488 / zeta[i]) / zeta[i]) / zeta[i];
        return exp(zeta[1] - zeta[0]) * pow(base / z, 0.25) * series[0] / series[1];
    }
    mpfr_t value;
    mpfr_init2(value, 64);
    double ai[2];
    for (size_t i = 0; i < 2; i++) {
        mpfr_set_d(value, i ? base : z, MPFR_RNDN);
        mpfr_ai(value, value, MPFR_RNDN);
        ai[i] = mpfr_get_d(value, MPFR_RNDN);
    }
    mpfr_clear(value);
    mpfr_free_cache();
    return ai[0] / ai[1];
}

/* Bruno and Prieto, section 5.3.2, with the solution Ai(eps^(-2/3) (1 + log(1 + 2x) / 2)). */
static void airy_layers_of_any_thickness_are_right(void **state)
{
    (void)state;
    enum { POINTS = 99 };
    const double h = 0.01;
    for (int power = 0; power <= 16; power++) {
        const double eps = pow(10, -power / 4.0), base = pow(eps, -2.0 / 3);
        double p[POINTS], q[POINTS], u[POINTS] = {0}, worst = 0;
        for (size_t j = 0; j < POINTS; j++) {
            const double stretch = 1 + 2 * h * (double)(j + 1);
            p[j] = eps * eps * 2 * stretch / (1 + log(stretch) / 2);
            q[j] = p[j] * stretch / 2;
        }
        one_line line;
        line_start(&line, POINTS, h, whole_gaps, (line_coefficients){{0, q}, {0, p}},
                   (fc_options){5, true}, 1e-12);
        line_solve(&line, (double[]){1, airy_ratio(base * (1 + log(3) / 2), base)}, u);
        line_end(&line);
        for (size_t j = 0; j < POINTS; j++)
            worst = worse(
                worst, u[j] - airy_ratio(base * (1 + log(1 + 2 * h * (double)(j + 1)) / 2), base));
        assert_below(worst, 1e-9);
    }
}

static void short_segments_are_exact_on_low_degrees(void **state)
{
    (void)state;
    uint64_t seed = 2;
    for (size_t count = 2; count < 20; count++) {
        const double gap[] = {uniform(&seed, 0.1, 1), uniform(&seed, 0.1, 1)};
        const double degree = fmin((double)count, 4);
        double u[20];
        for (size_t j = 0; j < count; j++)
            u[j] = pow((double)j + 2, degree) -
                   3 * degree * (degree - 1) * pow((double)j + 2, degree - 2);
        one_line line;
        line_start(&line, count, 1, gap, (line_coefficients){{3}}, (fc_options){4}, 0);
        line_solve(&line,
                   (double[]){pow(2 - gap[0], degree), pow((double)count + 1 + gap[1], degree)}, u);
        line_end(&line);
        for (size_t j = 0; j < count; j++)
            assert_near(u[j] / pow((double)j + 2, degree), 1, 1e-10);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(constant_solves_have_orders_5_and_6),
                                       cmocka_unit_test(gmres_counts_stay_flat),
                                       cmocka_unit_test(airy_layers_of_any_thickness_are_right),
                                       cmocka_unit_test(short_segments_are_exact_on_low_degrees)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
