/* Kernels with many inputs and several outputs. */
#include <string.h>

#include "formula/algebra.h"
#include "formula/kernel.h"
#include "testing.h"

/* The points span several blocks, and end in a part of a vector. */
enum { POINTS = 601, INPUTS = 70, MOST_OUTPUTS = INPUTS + 1 };

#define TIME 0.75
#define UNTOUCHED (-77.0)

typedef struct {
    heap heap;
    formula_pool pool;
    double x[POINTS], inputs[INPUTS][POINTS], results[MOST_OUTPUTS][POINTS + 1];
} bench;

static const formula *input(formula_pool *pool, size_t i)
{
    return formula_leaf(pool, F_INPUT, i);
}

/* Returns the count of vector instructions. */
static size_t run(bench *b, size_t count, const formula *const *formulas)
{
    const double *arrays[MAX_DIMENSION + INPUTS] = {b->x};
    double *results[MOST_OUTPUTS];
    for (size_t k = 0; k < INPUTS; k++)
        arrays[MAX_DIMENSION + k] = b->inputs[k];
    for (size_t k = 0; k < MOST_OUTPUTS; k++) {
        results[k] = b->results[k];
        for (size_t i = 0; i <= POINTS; i++)
            results[k][i] = UNTOUCHED;
    }
    kernel compiled;
    assert_holds(kernel_compile_all(&b->pool, count, formulas, &compiled));
    assert_ok(kernel_run_all(&compiled, POINTS, arrays, TIME, results));
    const size_t instructions = compiled.vector_count;
    kernel_free(&compiled);
    for (size_t k = 0; k < count; k++)
        assert_near(results[k][POINTS], UNTOUCHED, 0);
    return instructions;
}

/* Every input stays live until the norm is known, so the registers outgrow the stack. */
static void a_norm_and_its_gradient(void **state)
{
    bench *b = *state;
    formula_pool *pool = &b->pool;
    const formula *sum = NUMBER(0), *formulas[MOST_OUTPUTS];
    for (size_t k = 0; k < INPUTS; k++)
        sum = PLUS(sum, SQUARE(input(pool, k)));
    formulas[INPUTS] = APPLY(F_SQRT, sum);
    for (size_t k = 0; k < INPUTS; k++)
        formulas[k] = OVER(input(pool, k), formulas[INPUTS]);
    /* For each input a load, a square, a sum, a quotient and a store: the norm is found once. */
    assert_in_range(run(b, MOST_OUTPUTS, formulas), INPUTS, 5 * INPUTS + 2);
    for (size_t i = 0; i < POINTS; i++) {
        double norm = 0;
        for (size_t k = 0; k < INPUTS; k++)
            norm = hypot(norm, b->inputs[k][i]);
        assert_near(b->results[INPUTS][i], norm, 1e-13);
        for (size_t k = 0; k < INPUTS; k++)
            assert_near(b->results[k][i], b->inputs[k][i] / norm, 1e-14);
    }
}

static void outputs_may_repeat_or_be_constant_or_feed_others(void **state)
{
    bench *b = *state;
    formula_pool *pool = &b->pool;
    const formula *x = formula_leaf(pool, F_COORDINATE, 0), *u = input(pool, INPUTS - 1);
    const formula *growth = APPLY(F_EXP, formula_leaf(pool, F_COORDINATE, AXIS_T));
    const formula *wave = APPLY(F_SIN, TIMES(x, u));
    const formula *formulas[] = {
        PLUS(TIMES(growth, wave), u), wave, NUMBER(0), u, wave, growth, NUMBER(0), x, NUMBER(2.5)};
    const size_t count = sizeof formulas / sizeof(const formula *);
    run(b, count, formulas);
    for (size_t i = 0; i < POINTS; i++) {
        const double v = b->inputs[INPUTS - 1][i], w = sin(b->x[i] * v);
        const double wanted[] = {exp(TIME) * w + v, w, 0, v, w, exp(TIME), 0, b->x[i], 2.5};
        for (size_t k = 0; k < count; k++)
            assert_near(b->results[k][i], wanted[k], 1e-14);
    }
}

static void all_outputs_may_be_one_constant(void **state)
{
    bench *b = *state;
    const formula *formulas[MOST_OUTPUTS];
    for (size_t k = 0; k < MOST_OUTPUTS; k++)
        formulas[k] = formula_constant(&b->pool, 3);
    run(b, MOST_OUTPUTS, formulas);
    for (size_t k = 0; k < MOST_OUTPUTS; k++)
        for (size_t i = 0; i < POINTS; i++)
            assert_near(b->results[k][i], 3, 0);
}

/* Outputs are drawn from all over a graph, so that registers are reused around them. */
static void outputs_match_kernels_of_their_own(void **state)
{
    enum { NODES = 150, OUTPUTS = 12 };
    static const formula_op ops[] = {F_ADD, F_SUBTRACT, F_MULTIPLY, F_MAX, F_ATAN2};
    static double together[OUTPUTS][POINTS];
    bench *b = *state;
    formula_pool *pool = &b->pool;
    uint64_t seed = 9;
    for (int trial = 0; trial < 20; trial++) {
        const formula *nodes[NODES] = {NUMBER(0.5), formula_leaf(pool, F_COORDINATE, AXIS_T)};
        const formula *formulas[OUTPUTS];
        for (size_t n = 2; n < NODES; n++) {
            const formula_op op = ops[(size_t)uniform(&seed, 0, 5)];
            const formula *left = nodes[(size_t)uniform(&seed, 0, (double)n)];
            const formula *right = nodes[(size_t)uniform(&seed, 0, (double)n)];
            nodes[n] = n < 22 ? input(pool, 3 * n) : formula_binary(pool, op, left, right);
        }
        for (size_t k = 0; k < OUTPUTS; k++)
            formulas[k] = nodes[(size_t)uniform(&seed, 0, NODES)];
        run(b, OUTPUTS, formulas);
        for (size_t k = 0; k < OUTPUTS; k++)
            memcpy(together[k], b->results[k], sizeof together[k]);
        for (size_t k = 0; k < OUTPUTS; k++) {
            run(b, 1, &formulas[k]);
            assert_memory_equal(together[k], b->results[0], sizeof together[k]);
        }
    }
}

int main(void)
{
    static bench b;
    b.pool.heap = &b.heap;
    uint64_t seed = 8;
    for (size_t i = 0; i < POINTS; i++) {
        b.x[i] = uniform(&seed, -1, 1);
        for (size_t k = 0; k < INPUTS; k++)
            b.inputs[k][i] = uniform(&seed, -1, 1);
    }
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_prestate(a_norm_and_its_gradient, &b),
        cmocka_unit_test_prestate(outputs_may_repeat_or_be_constant_or_feed_others, &b),
        cmocka_unit_test_prestate(all_outputs_may_be_one_constant, &b),
        cmocka_unit_test_prestate(outputs_match_kernels_of_their_own, &b)};
    const int failures = cmocka_run_group_tests(tests, NULL, NULL);
    formula_pool_free(&b.pool);
    heap_free(&b.heap);
    return failures;
}
