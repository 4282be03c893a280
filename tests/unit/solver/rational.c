/* The scalar approximations to the exponential and the phi functions. */
#include "testing.h"
#include "time/rexi/forcing.h"
#include "time/rexi/gaussian.h"
#include "time/rexi/unitary.h"

#define BAND (56 * M_PI)
enum { SAMPLES = 2500, MOST_POLES = 200 };

static void gaussian_sum_is_accurate_and_bounded(void **state)
{
    (void)state;
    const double cases[][2] = {{BAND, 1e-10}, {5, 1e-10}, {BAND, 2e-9}};
    for (size_t c = 0; c < COUNT(cases); c++) {
        gaussian_sum g;
        double residues[RESIDUE_PARTS * MOST_POLES];
        assert_ok(gaussian_init(&g, cases[c][0], cases[c][1]));
        assert_holds(g.count <= MOST_POLES && g.error <= cases[c][1]);
        for (int quarters = 1; quarters <= 4; quarters++) {
            double error = 0, size = 0;
            gaussian_residues(&g, quarters / 4.0, residues);
            for (int i = -SAMPLES; i <= SAMPLES; i++) {
                const double x = (cases[c][0] + 100) * i / SAMPLES;
                const double complex value = gaussian_value(&g, residues, x * I);
                size =
                    worse(worse(size, cabs(value)), cabs(gaussian_value(&g, residues, 50 * x * I)));
                if (fabs(x) <= cases[c][0])
                    error = worse(error, cabs(value - cexp(quarters / 4.0 * x * I)));
            }
            assert_below(error, g.error);
            assert_below(size, 1 + g.error);
        }
    }
}

static void expand(const void *context, double time, double *residues)
{
    gaussian_residues(context, time, residues);
}

static void one_and_x(const void *context, double x, double *values)
{
    (void)context;
    values[0] = 1;
    values[1] = x;
}

static void phi_functions_share_the_poles(void **state)
{
    (void)state;
    gaussian_sum g;
    double residues[2 * RESIDUE_PARTS * MOST_POLES], errors[2] = {0};
    assert_ok(gaussian_init(&g, BAND, 1e-10));
    const expansion e = {RESIDUE_PARTS * g.count, cimag(gaussian_pole(&g, g.count)), expand, &g};
    assert_ok(expansion_integrate(&e, 1, 2, one_and_x, NULL, residues));
    for (int i = -SAMPLES; i < SAMPLES; i++) {
        const double complex z = BAND * (i + 0.5) / SAMPLES * I, phi1 = (cexp(z) - 1) / z;
        errors[0] = worse(errors[0], cabs(gaussian_value(&g, residues, z) - phi1));
        errors[1] =
            worse(errors[1], cabs(gaussian_value(&g, residues + e.terms, z) - (phi1 - 1) / z));
    }
    assert_below(errors[0], 1e-11);
    assert_below(errors[1], 1e-11);
}

static void unitary_product_meets_any_request(void **state)
{
    (void)state;
    uint64_t seed = 5;
    for (int c = 0; c < 30; c++) {
        const double band = c ? 170 * pow(uniform(&seed, 0, 1), 2) : BAND,
                     wanted = c ? pow(10, uniform(&seed, -11, -4)) : 1e-10;
        unitary_product r;
        double error = 0, off_circle = 0;
        assert_ok(unitary_init(&r, band, wanted));
        for (int i = 0; i <= SAMPLES; i++) {
            const double complex z = band * i / SAMPLES * I;
            error = worse(error, cabs(unitary_value(&r, z) - cexp(z)));
            off_circle = worse(off_circle, cabs(unitary_value(&r, 30 * z)) - 1);
        }
        assert_below(error, 1.1 * wanted);
        assert_below(off_circle, 1e-13);
    }
    assert_holds(5 * unitary_pairs(BAND, 1e-10) <= gaussian_count(BAND, 1e-10));
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(gaussian_sum_is_accurate_and_bounded),
                                       cmocka_unit_test(phi_functions_share_the_poles),
                                       cmocka_unit_test(unitary_product_meets_any_request)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
