/* The singular-value bounds of Lyon's chapter 10, which make the schemes stable at any step. */
#include "solver/one_line.h"

static const double gaps[] = {1e-6, 0.01, 0.1, 0.35, 0.7, 1};

static bool bound_holds_for(size_t count, size_t degree, double scale, double diagonal)
{
    bool holds = true;
    for (size_t i = 0; i < COUNT(gaps) * COUNT(gaps); i++) {
        const double gap[] = {gaps[i / COUNT(gaps)], gaps[i % COUNT(gaps)]};
        for (int power = -6; power <= 6 && gap[0] <= gap[1]; power++) {
            one_line line;
            line_start(&line, count, 1, gap, (line_coefficients){{pow(10, power)}},
                       (fc_options){degree}, 0);
            holds &= line_norm_is_below(&line, scale, diagonal, 1);
            line_end(&line);
        }
    }
    return holds;
}

static void heat_solves_reflect_to_contractions(void **state)
{
    (void)state;
    for (size_t count = 1; count <= 50; count += count < 22 ? 1 : 7)
        assert_true(bound_holds_for(count, FC_HEAT_DEGREE, 2, -1));
}

static void wave_solves_are_contractions(void **state)
{
    (void)state;
    for (size_t count = 20; count <= 50; count += 6)
        assert_true(bound_holds_for(count, FC_WAVE_DEGREE, 1, 0));
}

static void the_wave_degree_would_not_do_for_heat(void **state)
{
    (void)state;
    assert_false(bound_holds_for(30, FC_WAVE_DEGREE, 2, -1));
}

/* D(q D), with q changing sevenfold over 22 points, through every kind of wall layer. */
static void variable_solves_reflect_to_contractions(void **state)
{
    (void)state;
    uint64_t seed = 1;
    for (int trial = 0; trial < 300; trial++) {
        const size_t count = (size_t)uniform(&seed, 1, 60);
        const double size = pow(10, uniform(&seed, -4, 5)), phase = uniform(&seed, 0, 2 * M_PI);
        const double gap[] = {uniform(&seed, 0, 1), uniform(&seed, 0, 1)};
        double q[LONGEST_MEASURED], p[LONGEST_MEASURED];
        for (size_t j = 0; j < count; j++) {
            q[j] = size * exp(sin(0.14 * (double)j + phase));
            p[j] = q[j] * 0.14 * cos(0.14 * (double)j + phase);
        }
        one_line line;
        line_start(&line, count, 1, gap, (line_coefficients){{0, q}, {0, p}},
                   (fc_options){FC_HEAT_DEGREE}, 1e-13);
        assert_true(line_norm_is_below(&line, 2, -1, 1 + 1e-9));
        line_end(&line);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(heat_solves_reflect_to_contractions),
                                       cmocka_unit_test(wave_solves_are_contractions),
                                       cmocka_unit_test(the_wave_degree_would_not_do_for_heat),
                                       cmocka_unit_test(variable_solves_reflect_to_contractions)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
