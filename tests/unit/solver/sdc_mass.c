/* Deferred corrections on M du/dt = F, where M is not symmetric and its last row is zero. Each
 * equation is made to have the same exact solution. */
#include "dense_operator.h"
#include "testing.h"
#include "time/sdc/sdc.h"

enum { SIZE = 3, KEPT = 3 };

static const double kept_times[KEPT] = {0.37, 1.21, 2};

static void exact(double time, double u[SIZE], double rate[SIZE])
{
    memcpy(u, (double[]){2 + sin(2 * time), exp(-time), cos(3 * time)}, SIZE * sizeof *u);
    memcpy(rate, (double[]){2 * cos(2 * time), -exp(-time), -3 * sin(3 * time)}, SIZE * sizeof *u);
}

/* F = A u and a constant M, with terms in u[0]^2 added to both if `bend` is not 0. */
static dense_terms unforced(double bend, const double *u)
{
    dense_terms terms = {.jacobian = {{-2, 1, 0.5}, {1, -3, 1}, {0.5, 1, -2}},
                         .mass = {{2 + bend * u[0] * u[0], 0.5, 0.25}, {0.3, 1, 0.4}}};
    for (size_t i = 0; i < SIZE; i++) {
        for (size_t j = 0; j < SIZE; j++)
            terms.f[i] += terms.jacobian[i][j] * u[j];
        terms.f[i] -= bend * u[0] * u[0];
        terms.jacobian[i][0] -= 2 * bend * u[0];
    }
    return terms;
}

static dense_terms forced(double bend, double time, const double *u)
{
    double wanted[SIZE], rate[SIZE];
    exact(time, wanted, rate);
    const dense_terms there = unforced(bend, wanted);
    dense_terms terms = unforced(bend, u);
    for (size_t i = 0; i < SIZE; i++) {
        terms.f[i] -= there.f[i];
        for (size_t j = 0; j < SIZE; j++)
            terms.f[i] += there.mass[i][j] * rate[j];
    }
    return terms;
}

static dense_terms linear(double time, const double *u)
{
    return forced(0, time, u);
}

static dense_terms nonlinear(double time, const double *u)
{
    return forced(0.1, time, u);
}

typedef struct {
    dense_equation *equation;
    size_t order, steps;
    double tolerance;
    double offset; /* of the last unknown at the start, from what the algebraic row allows */
} experiment;

typedef struct {
    double end_error, worst_error; /* the second is over all the kept times */
    size_t steps;
} finding;

static finding march(experiment e)
{
    double initial[SIZE], rate[SIZE], kept[KEPT][SIZE];
    exact(0, initial, rate);
    if (e.offset != 0) { /* along the null vector of M, so that M u is as it should be */
        initial[0] += e.offset * (0.5 * 0.4 - 0.25 * 1);
        initial[1] += e.offset * (0.25 * 0.3 - 2 * 0.4);
        initial[2] += e.offset * (2 * 1 - 0.5 * 0.3);
    }
    dense_operator op = dense_operator_for(SIZE, e.equation);
    op.base.apply_mass = dense_apply_mass;
    op.frozen = e.equation(0, initial);
    if (e.equation == linear)
        op.base.linearise = NULL;
    sdc_rule rule;
    sdc_rule_init(&rule, e.order, NODES_RADAU, SWEEP_LU);
    const sdc_problem problem = {.rule = &rule,
                                 .end = kept_times[KEPT - 1],
                                 .steps = e.steps,
                                 .tolerance = e.tolerance,
                                 .initial = initial,
                                 .kept_count = KEPT,
                                 .kept_times = kept_times,
                                 .kept = (double *[]){kept[0], kept[1], kept[2]}};
    sdc_result result;
    assert_ok(sdc_march(&(solver_context){.threads = 1}, &op.base, &problem, &result));
    finding found = {.steps = result.steps};
    for (size_t k = 0; k < KEPT; k++) {
        double wanted[SIZE];
        exact(kept_times[k], wanted, rate);
        found.end_error = 0;
        for (size_t i = 0; i < SIZE; i++)
            found.end_error = worse(found.end_error, kept[k][i] - wanted[i]);
        found.worst_error = worse(found.worst_error, found.end_error);
    }
    return found;
}

/* Radau's nodes end on the step's end, so they keep their order with an algebraic row. */
static void fixed_steps_have_the_order_of_the_rule(void **state)
{
    (void)state;
    dense_equation *const equations[] = {linear, nonlinear};
    for (size_t i = 0; i < COUNT(equations); i++) {
        for (size_t nodes = 2; nodes <= 4; nodes++) {
            experiment e = {.equation = equations[i], .order = nodes, .steps = 8};
            e.tolerance = pow(100, -2 - (double)nodes); /* well below the error of the steps */
            const double coarse = march(e).end_error;
            e.steps *= 2;
            assert_near(log2(coarse / march(e).end_error), 2 * (double)nodes - 1, 0.4);
        }
    }
}

static void adaptive_steps_meet_the_tolerance(void **state)
{
    (void)state;
    dense_equation *const equations[] = {linear, nonlinear};
    for (size_t i = 0; i < COUNT(equations); i++) {
        for (int digits = 3; digits <= 11; digits += 2) {
            const double tolerance = pow(10, -digits);
            const finding found =
                march((experiment){.equation = equations[i], .order = 9, .tolerance = tolerance});
            assert_below(found.worst_error, 3 * tolerance); /* the size of u is 3 */
            assert_in_range(found.steps, 1, 150);
        }
    }
}

/* As when an initial state misses its Dirichlet condition. */
static void an_inconsistent_start_is_forgotten(void **state)
{
    (void)state;
    experiment e = {.equation = linear, .order = 9, .steps = 16, .tolerance = 1e-12, .offset = 1};
    assert_below(march(e).worst_error, 1e-6);
    e.steps = 0;
    e.tolerance = 1e-7;
    const finding found = march(e);
    assert_below(found.worst_error, 3 * e.tolerance);
    assert_in_range(found.steps, 1, 50);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(fixed_steps_have_the_order_of_the_rule),
                                       cmocka_unit_test(adaptive_steps_meet_the_tolerance),
                                       cmocka_unit_test(an_inconsistent_start_is_forgotten)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
