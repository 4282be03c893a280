/* The products and the elimination of element matrices, and sparse solves, against plain loops. */
#include <string.h>

#include "linalg/small.h"
#include "linalg/sparse.h"
#include "testing.h"

enum { SIDE = 48, ROOM = SIDE * SIDE + OVERREAD };

static void fill(uint64_t *seed, size_t count, double *x)
{
    for (size_t i = 0; i < count; i++)
        x[i] = uniform(seed, -1, 1);
}

/* What lies between and after the right factor's rows is NaN, which must not reach the result. */
static void check_product(const product_shape *p, bool transposed, uint64_t *seed)
{
    double left[ROOM], right[ROOM], result[ROOM], expected[ROOM];
    fill(seed, ROOM, left);
    fill(seed, ROOM, result);
    memcpy(expected, result, sizeof result);
    for (size_t i = 0; i < ROOM; i++)
        right[i] = i / p->right_stride < p->inner && i % p->right_stride < p->columns
                       ? uniform(seed, -1, 1)
                       : NAN;
    const left_factor a = {
        .values = left, .down = transposed ? 1 : SIDE, .across = transposed ? SIDE : 1};
    for (size_t i = 0; i < p->rows; i++) {
        for (size_t j = 0; j < p->columns; j++) {
            double *sum = &expected[i * p->result_stride + j];
            *sum = p->adds ? *sum : 0;
            for (size_t k = 0; k < p->inner; k++)
                *sum += left[i * a.down + k * a.across] * right[k * p->right_stride + j];
        }
    }
    small_multiply(p, a, right, result);
    for (size_t i = 0; i < ROOM; i++)
        assert_near(result[i], expected[i], 1e-13);
}

static void products_match_plain_loops(void **unused)
{
    (void)unused;
    uint64_t seed = 1;
    for (size_t rows = 0; rows <= 13; rows++) {
        for (size_t columns = 1; columns <= 35; columns++) {
            const product_shape p = {.rows = rows,
                                     .inner = (size_t)uniform(&seed, 0, 20),
                                     .columns = columns,
                                     .right_stride = columns + rows % 3,
                                     .result_stride = columns + (size_t)uniform(&seed, 0, 4),
                                     .adds = uniform(&seed, 0, 1) < 0.5};
            check_product(&p, uniform(&seed, 0, 1) < 0.5, &seed);
        }
    }
}

static void eliminate_plainly(size_t n, size_t count, double *a)
{
    for (size_t k = 0; k < count; k++) {
        const double pivot = a[k * n + k];
        a[k * n + k] = 1;
        for (size_t j = 0; j < n; j++)
            a[k * n + j] /= pivot;
        for (size_t i = 0; i < n; i++) {
            if (i == k)
                continue;
            const double factor = a[i * n + k];
            a[i * n + k] = 0;
            for (size_t j = 0; j < n; j++)
                a[i * n + j] -= factor * a[k * n + j];
        }
    }
}

static void elimination_matches_plain_loops(void **unused)
{
    (void)unused;
    uint64_t seed = 2;
    for (size_t n = 1; n <= 35; n++) {
        for (size_t count = 0; count <= n; count++) {
            double a[ROOM], expected[ROOM], work[2 * PANEL * (SIDE + 1)];
            const size_t negative = (size_t)uniform(&seed, 0, 2 * (double)n);
            fill(&seed, ROOM, a);
            for (size_t i = 0; i < n; i++)
                a[i * n + i] += (i == negative ? -2 : 2) * (double)n;
            memcpy(expected, a, sizeof a);
            eliminate_plainly(n, count, expected);
            assert_int_equal(small_eliminate(n, count, a, work), negative >= count);
            for (size_t i = 0; i < ROOM; i++)
                assert_near(a[i], expected[i], 1e-12);
        }
    }
}

/* Five-point differences on a square grid. */
enum { GRID = 14, NODES = GRID * GRID, COLUMNS = 3 };

typedef struct {
    double diagonal, drift;
    bool definite;
} stencil_case;

static double entry_of(stencil_case c, size_t i, size_t j)
{
    const size_t gap = larger(i, j) - smaller(i, j);
    if (gap == GRID || (gap == 1 && i / GRID == j / GRID))
        return -1 + (i < j ? c.drift : -c.drift);
    return gap == 0 ? c.diagonal : 0;
}

static sparse_matrix matrix_of(stencil_case c, const long *order)
{
    sparse_matrix a = {.size = NODES, .definite = c.definite};
    assert_holds(ALLOCATE(a.starts, NODES + 1) && ALLOCATE(a.rows, 5 * (size_t)NODES) &&
                 ALLOCATE(a.values, 5 * (size_t)NODES));
    long count = 0;
    for (size_t j = 0; j < NODES; a.starts[++j] = count) {
        for (size_t i = 0; i < (c.definite ? j + 1 : NODES); i++) {
            const double entry =
                order ? entry_of(c, (size_t)order[i], (size_t)order[j]) : entry_of(c, i, j);
            if (entry == 0 && i != j)
                continue;
            a.rows[count] = (long)i;
            a.values[count++] = entry;
        }
    }
    return a;
}

static solver_status factor_case(stencil_case c, const long *order, sparse_factors **out)
{
    sparse_matrix a = matrix_of(c, order);
    assert_ok(sparse_analyse(&a, out));
    assert_holds(!a.values && sparse_bytes(*out) > 0);
    return sparse_factor(&(solver_context){.threads = 1}, out);
}

static void sparse_solves_invert_the_matrix(void **unused)
{
    (void)unused;
    static const stencil_case cases[] = {
        {.diagonal = 4, .definite = true}, {.diagonal = 4, .drift = 3}, {.diagonal = 1.234}};
    uint64_t seed = 3;
    for (size_t k = 0; k < COUNT(cases); k++) {
        sparse_factors *f = NULL;
        assert_ok(factor_case(cases[k], NULL, &f));
        for (size_t columns = COLUMNS; columns > 0; columns--) {
            double x[COLUMNS * NODES], b[COLUMNS * NODES] = {0};
            fill(&seed, COUNT(x), x);
            for (size_t i = 0; i < columns * NODES; i++)
                for (size_t j = 0; j < NODES; j++)
                    b[i] += entry_of(cases[k], i % NODES, j) * x[i - i % NODES + j];
            assert_ok(sparse_solve(f, columns, b));
            for (size_t i = 0; i < columns * NODES; i++)
                assert_near(b[i], x[i], 1e-9);
        }
        sparse_free(f);
    }
}

static void a_false_hope_of_definiteness_is_reported(void **unused)
{
    (void)unused;
    sparse_factors *f = NULL;
    assert_int_equal(factor_case((stencil_case){.diagonal = 3, .definite = true}, NULL, &f),
                     SOLVER_SINGULAR);
    sparse_free(f);
}

static void ordering_lowers_the_fill(void **unused)
{
    (void)unused;
    sparse_matrix graph = matrix_of((stencil_case){.diagonal = 4}, NULL);
    long order[NODES];
    bool seen[NODES] = {false};
    assert_ok(sparse_order(&graph, order));
    sparse_matrix_free(&graph);
    for (size_t i = 0; i < NODES; i++) {
        assert_holds(order[i] >= 0 && order[i] < NODES && !seen[order[i]]);
        seen[order[i]] = true;
    }
    const stencil_case laplacian = {.diagonal = 4, .definite = true};
    sparse_factors *natural = NULL, *ordered = NULL;
    assert_ok(factor_case(laplacian, NULL, &natural) || factor_case(laplacian, order, &ordered));
    assert_below(sparse_flops(ordered), 0.7 * sparse_flops(natural));
    sparse_free(natural);
    sparse_free(ordered);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(products_match_plain_loops),
                                       cmocka_unit_test(elimination_matches_plain_loops),
                                       cmocka_unit_test(sparse_solves_invert_the_matrix),
                                       cmocka_unit_test(a_false_hope_of_definiteness_is_reported),
                                       cmocka_unit_test(ordering_lowers_the_fill)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
