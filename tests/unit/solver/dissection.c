/* The direct solver inverts the element operator, on seeded random layouts. */
#include <string.h>

#include "base/vector.h"
#include "linalg/blas.h"
#include "space/patches/solvers.h"
#include "testing.h"

enum { MOST_ELEMENTS = 5, SIZE = 40 * 40, WORK = 20 * SIZE };

static void lay_out(uint64_t *seed, bool even, tensor_grid *grid)
{
    double edges[2][MOST_ELEMENTS + 1] = {{0}};
    axis_layout axes[2];
    const size_t points = (size_t)uniform(seed, 3, 9);
    for (size_t k = 0; k < 2; k++) {
        const bool periodic = uniform(seed, 0, 1) < 0.4;
        axes[k] =
            (axis_layout){(size_t)uniform(seed, 1, MOST_ELEMENTS + 1), points, edges[k], periodic};
        for (size_t side = 0; side < 2; side++)
            axes[k].held[side] = !periodic && uniform(seed, 0, 1) < 0.6;
        for (size_t e = 0; e < axes[k].elements; e++)
            edges[k][e + 1] = edges[k][e] + (even ? 0.3 : uniform(seed, 0.1, 0.5));
    }
    assert_ok(tensor_grid_init(grid, 2, axes));
}

static void check_solve(const shifted_solver *s, double complex shift, size_t columns, double *work)
{
    const size_t n = s->op->size, each = 2 * columns;
    double loads[2 * MAX_COLUMNS * SIZE], x[2 * MAX_COLUMNS * SIZE], u[2 * MAX_COLUMNS * SIZE],
        modes[SIZE], *factors = vector_new(s->factor_size);
    assert_holds(factors);
    assert_ok(s->factor(s, shift, factors));
    vector_noise(0, each * n, loads);
    for (size_t j = 0; j < each; j++) {
        s->op->project(s->op, loads + j * n);
        s->enter(s, loads + j * n, modes, work);
        for (size_t i = 0; i < s->size; i++)
            x[i * each + j] = modes[i];
    }
    s->solve(s, factors, columns, x, work);
    for (size_t j = 0; j < each; j++) {
        for (size_t i = 0; i < s->size; i++)
            modes[i] = x[i * each + j];
        s->leave(s, modes, u + j * n, work);
    }
    for (size_t j = 0; j < each; j++) {
        s->op->apply(s->op, -1, u + j * n, loads + j * n, work);
        vector_combine(1, n, -creal(shift), u + j * n, 1, loads + j * n);
        vector_combine(1, n, j % 2 ? -cimag(shift) : cimag(shift), u + (j ^ 1) * n, 1,
                       loads + j * n);
    }
    assert_below(vector_largest(each * n, loads), 1e-10);
    free(factors);
}

static void solves_on_any_layout(void **state)
{
    (void)state;
    uint64_t seed = 11;
    double *work = vector_new(WORK);
    for (size_t c = 0; c < 120; c++) {
        const bool even = c % 3 == 0;
        tensor_grid grid;
        element_operator op;
        shifted_solver *s = NULL;
        lay_out(&seed, even, &grid);
        assert_ok(elements_init(&op, &grid, 1));
        double *const arrays[] = {op.mass, op.restoring, op.axes[0].conductivity,
                                  op.axes[1].conductivity};
        for (size_t i = 0; i < COUNT(arrays) * op.size; i++)
            arrays[i / op.size][i % op.size] =
                even ? 1 + (double)(i >= 3 * op.size) : uniform(&seed, 0.5, 2);
        elements_finish(&op);
        assert_ok(dissection_solver_new(&op, &s));
        assert_holds(work && s->work_size <= WORK);
        assert_ok(s->prepare(s, &(solver_context){1}));
        check_solve(s, uniform(&seed, -300, 10) + uniform(&seed, 5, 50) * I, 1 + c % 2, work);
        shifted_solver_free(s);
        elements_free(&op);
        tensor_grid_free(&grid);
    }
    free(work);
}

int main(void)
{
    (void)blas_confine();
    const struct CMUnitTest tests[] = {cmocka_unit_test(solves_on_any_layout)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
