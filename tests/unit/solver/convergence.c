/* The estimator, on made-up sequences of runs whose true errors are known. */
#include "estimate/convergence.h"

#include "testing.h"

static const convergence_traits sixth_order = {.order = 6, .work_power = 2};

/* The error is constant * fineness^-order, and the work is work * fineness^work_power. */
typedef struct {
    double constant, order, work;
} power_law;

static double true_error(power_law law, double fineness)
{
    return law.constant * pow(fineness, -law.order);
}

static void add_run(run_history *h, const convergence_traits *method, power_law law,
                    double fineness)
{
    run_record run = {.fineness = fineness, .work = law.work * pow(fineness, method->work_power)};
    if (h->count > 0)
        run.change = true_error(law, h->runs[0].fineness) - true_error(law, fineness);
    history_add(h, method, run);
}

static run_history refine(const convergence_traits *method, power_law law, double tolerance)
{
    run_history h = {0};
    add_run(&h, method, law, 1);
    for (;;) {
        const double stride = history_next_stride(&h, method, tolerance);
        if (stride == 0)
            return h;
        assert_between(stride, 1.25, 2.1);
        assert_holds(h.count < 40);
        add_run(&h, method, law, h.runs[0].fineness * stride);
    }
}

/* Cheap runs at a constant stride. `last` has the rest of the last run's record. */
static run_history from_changes(const convergence_traits *method, double stride, size_t count,
                                const double *changes, run_record last)
{
    run_history h = {0};
    history_add(&h, method, (run_record){.fineness = 1, .work = 1e-9});
    for (size_t i = 0; i < count; i++) {
        run_record run = i + 1 == count ? last : (run_record){0};
        run.fineness = h.runs[0].fineness * stride;
        run.change = changes[i];
        run.work = 1e-9;
        history_add(&h, method, run);
    }
    return h;
}

static const run_record plain = {0};

static void one_run_shows_nothing(void **state)
{
    (void)state;
    const run_history h = from_changes(&sixth_order, 2, 0, NULL, plain);
    assert_near(h.error, 1, 0);
    assert_true(history_next_stride(&h, &sixth_order, 0.5) > 1);
}

static void three_runs_show_the_order(void **state)
{
    (void)state;
    uint64_t seed = 1;
    for (int trial = 0; trial < 200; trial++) {
        const power_law law = {.constant = 0.01, .order = uniform(&seed, 0.6, 6), .work = 1};
        run_history h = {0};
        add_run(&h, &sixth_order, law, 1);
        while (h.count < 3)
            add_run(&h, &sixth_order, law, h.runs[0].fineness * uniform(&seed, 1.4, 2.1));
        assert_near(h.observed_order, law.order, 0.011);
        assert_between(h.error / true_error(law, h.runs[0].fineness), 1, 4);
    }
}

static void refining_meets_the_tolerance_without_waste(void **state)
{
    (void)state;
    uint64_t seed = 2;
    for (int trial = 0; trial < 200; trial++) {
        const power_law law = {.constant = 0.1, .order = uniform(&seed, 2, 6), .work = 1e-12};
        const double tolerance = pow(10, uniform(&seed, -9, -4));
        const run_history h = refine(&sixth_order, law, tolerance);
        const double needed = pow(law.constant / tolerance, 1 / law.order);
        assert_between(h.error, true_error(law, h.runs[0].fineness), tolerance);
        assert_between(h.runs[0].fineness / needed, 1, 2.5);
    }
}

static void an_order_just_after_a_stall_is_doubted(void **state)
{
    (void)state;
    const run_history steady =
        from_changes(&sixth_order, 2, 3, (double[]){3e-2, 1e-3, 3e-5}, plain);
    const run_history stalled =
        from_changes(&sixth_order, 2, 3, (double[]){1e-3, 1e-3, 3e-5}, plain);
    assert_near(stalled.observed_order, steady.observed_order, 0);
    assert_below(steady.error, 3e-5 / 10);
    assert_true(stalled.error > 3e-5);
}

static void a_stall_ends_the_search_only_near_rounding(void **state)
{
    (void)state;
    run_history h = from_changes(&sixth_order, 2, 2, (double[]){1e-11, 1e-11}, plain);
    assert_true(h.error > 1e-11);
    assert_near(history_next_stride(&h, &sixth_order, 1e-14), 0, 0);
    h = from_changes(&sixth_order, 2, 2, (double[]){1e-4, 1e-4}, plain);
    assert_true(h.error > 1e-4);
    assert_true(history_next_stride(&h, &sixth_order, 1e-6) > 1);
}

static void runs_that_agree_by_luck_are_not_believed(void **state)
{
    (void)state;
    const double changes[] = {1e-2, 1e-9};
    assert_below(from_changes(&sixth_order, 2, 2, changes, plain).error, 1e-9);
    const run_record second_order = {.sure_order = 2};
    assert_between(from_changes(&sixth_order, 2, 2, changes, second_order).error, 1e-2 / 4, 1e-2);
}

static void known_errors_bound_the_estimate(void **state)
{
    (void)state;
    const double changes[] = {1e-7, 1e-9};
    run_history h = from_changes(&sixth_order, 2, 2, changes, (run_record){.defect = 1e-4});
    assert_between(h.error, 1e-4, 2e-4);
    assert_true(history_next_stride(&h, &sixth_order, 1e-6) > 1);
    h = from_changes(&sixth_order, 2, 2, changes, (run_record){.defect = INFINITY});
    assert_near(h.error, 1, 0);
    h = from_changes(&sixth_order, 2, 2, changes, (run_record){.floor = 1e-5});
    assert_near(h.error, 1e-5, 0);
}

static void traits_add_caution(void **state)
{
    (void)state;
    const double changes[] = {1e-3, 2e-4};
    convergence_traits wavering = sixth_order, kinked = sixth_order, spectral = sixth_order;
    wavering.wavers = kinked.keeps_kinks = spectral.spectral = true;
    const double usual = from_changes(&sixth_order, 1.4, 2, changes, plain).error;
    assert_below(usual, changes[1]);
    assert_true(from_changes(&wavering, 1.4, 2, changes, plain).error > changes[1]);
    assert_true(from_changes(&kinked, 1.4, 2, changes, plain).error > usual);
    assert_near(from_changes(&wavering, 2, 2, changes, plain).error,
                from_changes(&sixth_order, 2, 2, changes, plain).error, 0);
    assert_between(from_changes(&spectral, 1.4, 1, changes, plain).error, changes[0],
                   0.9 * from_changes(&sixth_order, 1.4, 1, changes, plain).error);
}

static void work_is_spent_only_on_a_tolerance_in_reach(void **state)
{
    (void)state;
    const power_law law = {.constant = 0.01, .order = 2, .work = 1e-3};
    const run_history reached = refine(&sixth_order, law, 1e-6);
    assert_below(reached.error, 1e-6);
    assert_between(reached.runs[0].work, 10, 60.001);
    const run_history hopeless = refine(&sixth_order, law, 1e-12);
    assert_true(hopeless.error > true_error(law, hopeless.runs[0].fineness));
    assert_below(hopeless.runs[0].work, 1.501);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(one_run_shows_nothing),
        cmocka_unit_test(three_runs_show_the_order),
        cmocka_unit_test(refining_meets_the_tolerance_without_waste),
        cmocka_unit_test(an_order_just_after_a_stall_is_doubted),
        cmocka_unit_test(a_stall_ends_the_search_only_near_rounding),
        cmocka_unit_test(runs_that_agree_by_luck_are_not_believed),
        cmocka_unit_test(known_errors_bound_the_estimate),
        cmocka_unit_test(traits_add_caution),
        cmocka_unit_test(work_is_spent_only_on_a_tolerance_in_reach)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
