/* Newton's method on equations in one or two unknowns, each of which needs one of its devices. */
#include "steady/newton.h"

#include "dense_operator.h"
#include "testing.h"

static solver_status solve(dense_operator *op, double *u, newton_result *result)
{
    return newton_solve(&(solver_context){.threads = 1}, &op->base, 1e-13, u, result);
}

/* They meet at (sqrt(3), 1). */
static dense_terms circle_and_hyperbola(double time, const double *u)
{
    (void)time;
    return (dense_terms){.f = {4 - u[0] * u[0] - u[1] * u[1], sqrt(3) - u[0] * u[1]},
                         .jacobian = {{-2 * u[0], -2 * u[1]}, {-u[1], -u[0]}}};
}

static void errors_are_squared_near_a_root(void **state)
{
    (void)state;
    dense_operator op = dense_operator_for(2, circle_and_hyperbola);
    double u[] = {2.5, 0.5};
    newton_result result;
    assert_ok(solve(&op, u, &result));
    assert_near(u[0], sqrt(3), 1e-13);
    assert_near(u[1], 1, 1e-13);
    assert_in_range(op.visit_count, 4, 6);
    for (size_t i = 1; i < op.visit_count; i++)
        assert_below(fabs(op.visits[i] - sqrt(3)), 2 * pow(op.visits[i - 1] - sqrt(3), 2) + 1e-15);
}

/* Full steps diverge from further than 1.4 from the root. */
static dense_terms arctangent(double time, const double *u)
{
    (void)time;
    const double offset = u[0] - 2;
    return (dense_terms){.f = {-atan(offset)}, .jacobian = {{-1 / (1 + offset * offset)}}};
}

static void damping_tames_an_overshoot(void **state)
{
    (void)state;
    dense_operator op = dense_operator_for(1, arctangent);
    double u = 30;
    newton_result result;
    assert_ok(solve(&op, &u, &result));
    assert_near(u, 2, 1e-12);
    assert_near(op.largest_shift, 0, 0); /* no pseudo-time */
    for (size_t i = 1; i < op.visit_count; i++)
        assert_below(fabs(op.visits[i] - 2), fabs(op.visits[i - 1] - 2));
}

/* |F| has a local minimum at sqrt(2/3), which traps damped steps. The flow du/dt = F passes it. */
static dense_terms cubic(double time, const double *u)
{
    (void)time;
    const double v = u[0] - 5;
    return (dense_terms){.f = {-(v * v * v - 2 * v + 2)}, .jacobian = {{2 - 3 * v * v}}};
}

static void continuation_passes_a_local_minimum(void **state)
{
    (void)state;
    dense_operator op = dense_operator_for(1, cubic);
    double u = 5 + 1.2;
    newton_result result;
    assert_ok(solve(&op, &u, &result));
    const double root = cbrt(sqrt(19.0 / 27) - 1) - cbrt(sqrt(19.0 / 27) + 1); /* Cardano */
    assert_near(u, 5 + root, 1e-12);
    assert_true(op.largest_shift > 0);
}

static dense_terms rootless(double time, const double *u)
{
    (void)time;
    return (dense_terms){.f = {1 + u[0] * u[0]}, .jacobian = {{2 * u[0]}}};
}

static void no_root_is_a_failure(void **state)
{
    (void)state;
    static const double guesses[] = {-3, 0, 0.5, 1e6};
    for (size_t i = 0; i < COUNT(guesses); i++) {
        dense_operator op = dense_operator_for(1, rootless);
        double u = guesses[i];
        newton_result result;
        assert_int_equal(solve(&op, &u, &result), SOLVER_NOT_CONVERGED);
    }
}

/* Each step takes a third off u, so none is small beside u. */
static dense_terms triple_root(double time, const double *u)
{
    (void)time;
    return (dense_terms){.f = {-u[0] * u[0] * u[0]}, .jacobian = {{-3 * u[0] * u[0]}}};
}

static dense_terms simple_root(double time, const double *u)
{
    (void)time;
    return (dense_terms){.f = {-u[0] - u[0] * u[0]}, .jacobian = {{-1 - 2 * u[0]}}};
}

static void a_root_at_zero_is_found_exactly(void **state)
{
    (void)state;
    dense_equation *const equations[] = {simple_root, triple_root};
    for (size_t i = 0; i < COUNT(equations); i++) {
        dense_operator op = dense_operator_for(1, equations[i]);
        double u = 1;
        newton_result result;
        assert_ok(solve(&op, &u, &result));
        assert_near(u, 0, 0);
    }
}

static dense_terms logarithm(double time, const double *u)
{
    (void)time;
    return (dense_terms){.f = {-log(u[0])}, .jacobian = {{-1 / u[0]}}};
}

static void steps_stay_where_the_equation_is_defined(void **state)
{
    (void)state;
    dense_operator op = dense_operator_for(1, logarithm);
    double u = 20; /* a full step would end at -40 */
    newton_result result;
    assert_ok(solve(&op, &u, &result));
    assert_near(u, 1, 1e-12);
    u = -1;
    assert_int_equal(solve(&op, &u, &result), SOLVER_UNSTABLE);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(errors_are_squared_near_a_root),
                                       cmocka_unit_test(damping_tames_an_overshoot),
                                       cmocka_unit_test(continuation_passes_a_local_minimum),
                                       cmocka_unit_test(no_root_is_a_failure),
                                       cmocka_unit_test(a_root_at_zero_is_found_exactly),
                                       cmocka_unit_test(steps_stay_where_the_equation_is_defined)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
