/* Seeded random formulas: kernels against plain evaluation, and derivatives against differences. */
#include <float.h>

#include "formula/algebra.h"
#include "formula/sampler.h"
#include "testing.h"

enum { POINTS = 301, FORMULAS = 400 };

/* Smooth formulas stay bounded and away from every singularity. */
static const formula *random_formula(formula_pool *pool, uint64_t *seed, int depth, bool smooth)
{
    if (depth == 0)
        return uniform(seed, 0, 1) < 0.2
                   ? NUMBER(uniform(seed, -1, 1))
                   : formula_leaf(pool, F_COORDINATE, (size_t)uniform(seed, 0, AXES));
    const formula *a = random_formula(pool, seed, depth - 1, smooth),
                  *b = random_formula(pool, seed, depth - 1, smooth);
    const formula *small = TIMES(NUMBER(0.4), APPLY(F_SIN, a)),
                  *positive = PLUS(NUMBER(1.5), APPLY(F_COS, b));
    const formula_op op = (formula_op)uniform(seed, F_ADD, FORMULA_OPS);
    const bool rough =
        op == F_REMAINDER || (op >= F_ABS && op <= F_CEIL) || op == F_MIN || op == F_MAX;
    if (rough && smooth)
        return POWER(positive, NUMBER(round(uniform(seed, -6, 6)) / 2));
    if (op == F_SIGN)
        return formula_select(pool, formula_binary(pool, F_LESS, NUMBER(0), small),
                              APPLY(F_LOG, small), b);
    if (op >= F_BESSELJ)
        return formula_binary(pool, op, NUMBER(1), positive);
    if (op >= F_NEGATE && op <= F_CEIL)
        return APPLY(op, op >= F_LOG && op <= F_SQRT ? positive : small);
    return op == F_POWER ? POWER(positive, small) : formula_binary(pool, op, small, positive);
}

static void locate(const void *context, size_t first, size_t count, double *const x[MAX_DIMENSION])
{
    (void)context;
    for (size_t i = 0; i < count; i++)
        for (size_t k = 0; k < MAX_DIMENSION; k++)
            x[k][i] = sin((double)((first + i + 1) * (k + 2)));
}

static double value_at(const formula *f, const double at[AXES])
{
    double result = 0;
    stray_point stray;
    assert_ok(formula_evaluate(f, at, &result, &stray));
    return result;
}

static void kernels_match_plain_evaluation(void **state)
{
    formula_pool *pool = *state;
    const point_set points = {POINTS, locate};
    uint64_t seed = 4;
    for (int trial = 0; trial < FORMULAS; trial++) {
        const formula *f = random_formula(pool, &seed, 1 + trial % 4, false);
        sampler s;
        double values[POINTS], at[AXES] = {[AXIS_T] = 0.37};
        size_t bad = 0;
        assert_ok(sampler_init(&s, pool, f, points, 1));
        assert_ok(sampler_run(&s, at[AXIS_T], values, &bad));
        sampler_free(&s);
        assert_int_equal(bad, POINTS);
        for (size_t i = 0; i < POINTS; i += 3) {
            point_set_get(&points, i, at);
            assert_near(values[i], value_at(f, at), 1e-11);
        }
    }
}

/* The ends of the functions' ranges: where they underflow, saturate and overflow. */
static const double extremes[] = {5e-324, DBL_MIN,      1e-160, 0.5,         1,     2,       19,
                                  26.5,   27.2,         709,    709.7827125, 710,   710.475, 711,
                                  745,    1023.9999999, 1e15,   1e160,       1e300, DBL_MAX};
enum { SIGNED_EXTREMES = 2 * COUNT(extremes), EXTREME_PAIRS = SIGNED_EXTREMES * SIGNED_EXTREMES };

static double signed_extreme(size_t i)
{
    return i % 2 ? -extremes[i / 2] : extremes[i / 2];
}

static void locate_extremes(const void *context, size_t first, size_t count,
                            double *const x[MAX_DIMENSION])
{
    (void)context;
    for (size_t i = 0; i < count; i++) {
        x[0][i] = signed_extreme((first + i) % SIGNED_EXTREMES);
        x[1][i] = signed_extreme((first + i) / SIGNED_EXTREMES);
        x[2][i] = 0;
    }
}

static void compare_at_extremes(formula_pool *pool, const formula *f)
{
    const point_set points = {EXTREME_PAIRS, locate_extremes};
    double values[EXTREME_PAIRS], at[AXES] = {0};
    size_t bad = 0;
    sampler s;
    assert_ok(sampler_init(&s, pool, f, points, 1));
    assert_ok(sampler_run(&s, 0, values, &bad));
    sampler_free(&s);
    for (size_t i = 0; i < EXTREME_PAIRS; i++) {
        point_set_get(&points, i, at);
        const double plain = value_at(f, at);
        if (isfinite(plain))
            assert_near(values[i] - plain, 0, 4 * DBL_EPSILON * fmax(fabs(plain), DBL_MIN));
        else
            assert_holds(isnan(plain) ? isnan(values[i]) : values[i] == plain);
    }
}

static void vector_functions_hold_over_their_whole_range(void **state)
{
    static const formula_op unary[] = {F_SIN,  F_COS,  F_TAN, F_ASIN, F_ACOS,  F_ATAN, F_SINH,
                                       F_COSH, F_TANH, F_EXP, F_LOG,  F_LOG10, F_ERF,  F_ERFC};
    static const formula_op binary[] = {F_POWER, F_ATAN2, F_HYPOT};
    formula_pool *pool = *state;
    const formula *x = formula_leaf(pool, F_COORDINATE, 0),
                  *y = formula_leaf(pool, F_COORDINATE, 1);
    for (size_t i = 0; i < COUNT(unary); i++)
        compare_at_extremes(pool, APPLY(unary[i], x));
    for (size_t i = 0; i < COUNT(binary); i++)
        compare_at_extremes(pool, formula_binary(pool, binary[i], x, y));
}

static void derivatives_match_differences(void **state)
{
    formula_pool *pool = *state;
    const double h = 1e-5;
    uint64_t seed = 5;
    for (size_t trial = 0; trial < FORMULAS; trial++) {
        const formula *f = random_formula(pool, &seed, 3, true);
        double at[AXES] = {0.3, -0.6, 0.8, 0.1};
        const size_t axis = trial % AXES;
        const double exact =
            value_at(formula_derivative(pool, f, formula_leaf(pool, F_COORDINATE, axis)), at);
        at[axis] += h;
        const double above = value_at(f, at);
        at[axis] -= 2 * h;
        assert_near(exact, (above - value_at(f, at)) / (2 * h), 1e-7 * (1 + fabs(exact)));
    }
}

static void steady_parts_are_shared_and_hoisted(void **state)
{
    formula_pool *pool = *state;
    const formula *x = formula_leaf(pool, F_COORDINATE, 0),
                  *t = formula_leaf(pool, F_COORDINATE, AXIS_T);
    assert_ptr_equal(APPLY(F_SIN, TIMES(x, t)), APPLY(F_SIN, TIMES(t, x)));
    sampler s;
    assert_ok(sampler_init(&s, pool, TIMES(APPLY(F_EXP, t), APPLY(F_SIN, SQUARE(x))),
                           (point_set){POINTS, locate}, 1));
    assert_int_equal(s.kernel.vector_count, 4); /* load, broadcast, multiply, store */
    sampler_free(&s);
}

int main(void)
{
    heap h = {0};
    formula_pool pool = {&h};
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_prestate(kernels_match_plain_evaluation, &pool),
        cmocka_unit_test_prestate(vector_functions_hold_over_their_whole_range, &pool),
        cmocka_unit_test_prestate(derivatives_match_differences, &pool),
        cmocka_unit_test_prestate(steady_parts_are_shared_and_hoisted, &pool)};
    const int failures = cmocka_run_group_tests(tests, NULL, NULL);
    formula_pool_free(&pool);
    heap_free(&h);
    return failures;
}
