#include "time/sdc/rule.h"

#include "linalg/dense.h"
#include "linalg/quadrature.h"
#include "space/legendre/legendre.h"
#include "testing.h"

static void quadrature_rules_have_their_degrees(void **state)
{
    (void)state;
    double x[80], w[80];
    for (size_t count = 2; count <= COUNT(x); count += 1 + count / 8) {
        for (quadrature_kind kind = RULE_GAUSS; kind <= RULE_LOBATTO; kind++) {
            quadrature_rule(kind, count, x, w);
            for (size_t degree = 0; degree < 2 * count - kind; degree++) {
                double sum = 0;
                for (size_t j = 0; j < count; j++)
                    sum += w[j] * pow(x[j], (double)degree);
                assert_near(sum * (double)(degree + 1), 1, 1e-12);
            }
        }
    }
}

static double worst_growth(size_t order, node_family family, sweep_kind sweep)
{
    sdc_rule rule;
    double z = 0;
    sdc_rule_init(&rule, order, family, sweep);
    return sdc_worst_amplification(&rule, &z);
}

/* Beylkin's report, section 3. */
static void euler_sweeps_on_lobatto_nodes_fail_from_order_10(void **state)
{
    (void)state;
    for (size_t order = 4; order <= 12; order += 2) {
        for (node_family family = NODES_RADAU; family < NODE_FAMILIES; family++) {
            const bool stable = worst_growth(order, family, SWEEP_EULER) <= 1;
            assert_true(stable == (family != NODES_LOBATTO || order < 10));
        }
    }
}

static void the_default_is_stable_on_the_whole_left_half_plane(void **state)
{
    (void)state;
    for (size_t order = 2; order <= MAX_SDC_ORDER; order++) {
        sdc_rule rule;
        sdc_rule_init(&rule, order, NODES_RADAU, SWEEP_LU);
        for (int power = -4; power < 24; power++)
            assert_below(sdc_amplification(&rule, 0, pow(2, power)), 1 + 1e-12);
        assert_below(sdc_amplification(&rule, -1e9, 0), 1e-7);
    }
}

/* On a jumping conductivity and mass, with each kind of end. */
static void check_symmetric_and_definite(axis_layout layout)
{
    enum { MOST = 32 };
    tensor_grid grid;
    assert_ok(tensor_grid_init(&grid, 1, &layout));
    const tensor_axis *a = grid.axes;
    const size_t n = a->count;
    double conductivity[MOST], mass[MOST], reaction[MOST], matrix[MOST * MOST];
    uint64_t seed = 7;
    for (size_t i = 0; i < MOST; i++) {
        conductivity[i] = pow(10, uniform(&seed, 0, 3));
        mass[i] = uniform(&seed, 1, 5);
        reaction[i] = layout.periodic ? -1e-3 : 0; /* a ring leaves constants alone */
    }
    line_operator *lines = NULL;
    assert_ok(legendre_lines_new(&grid, 0,
                                 &(weak_coefficients){conductivity, NULL, mass, reaction,
                                                      layout.periodic ? NULL : (double[]){0, 2}},
                                 1, &lines));
    assert_holds(lines != NULL && n <= MOST);
    for (size_t j = 0; j < n; j++) {
        double column[MOST] = {0};
        column[j] = 1;
        assert_ok(lines->apply(lines, &(line_pass){.input = column, .result = column}));
        for (size_t i = 0; i < n; i++)
            matrix[i * n + j] = -a->node_weights[a->first + i] * mass[i] * column[i];
    }
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < i; j++)
            assert_near(matrix[i * n + j], matrix[j * n + i], 1e-9);
    assert_true(dense_is_definite(n, matrix));
    line_operator_free(lines);
    tensor_grid_free(&grid);
}

static void line_operators_are_symmetric_and_negative_definite(void **state)
{
    (void)state;
    static const double edges[] = {0, 0.3, 0.4, 1};
    check_symmetric_and_definite((axis_layout){3, 9, edges, .held = {true, true}});
    check_symmetric_and_definite((axis_layout){3, 9, edges, .held = {false, false}});
    check_symmetric_and_definite((axis_layout){3, 9, edges, .periodic = true});
    check_symmetric_and_definite((axis_layout){1, 9, edges, .periodic = true});
    check_symmetric_and_definite((axis_layout){1, 16, edges, .periodic = true, .fourier = true});
    check_symmetric_and_definite((axis_layout){1, 15, edges, .periodic = true, .fourier = true});
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(quadrature_rules_have_their_degrees),
        cmocka_unit_test(euler_sweeps_on_lobatto_nodes_fail_from_order_10),
        cmocka_unit_test(the_default_is_stable_on_the_whole_left_half_plane),
        cmocka_unit_test(line_operators_are_symmetric_and_negative_definite)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
