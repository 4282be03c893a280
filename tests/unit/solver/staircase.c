/* Small inverses and almost block diagonal systems, on seeded random matrices. */
#include "linalg/staircase.h"

#include <string.h>

#include "base/vector.h"
#include "linalg/split.h"
#include "testing.h"

enum { LARGEST = 28, WIDTH = 3, BLOCKS = 200, UNKNOWNS = WIDTH * BLOCKS };

static void an_inverse_undoes_its_matrix(void **unused)
{
    (void)unused;
    for (size_t turn = 0; turn < 2 * (size_t)LARGEST / QUAD; turn++) {
        const size_t n = QUAD * (1 + turn / 2);
        const bool is_complex = turn % 2;
        double given[2][LARGEST * LARGEST] = {{0}}, found[2][LARGEST * LARGEST], weights[LARGEST];
        size_t swaps[LARGEST];
        for (size_t part = 0; part <= is_complex; part++)
            vector_noise(1000 * (turn + part), n * n, given[part]);
        given[0][0] = given[1][0] = 0; /* so that it must pivot */
        for (size_t j = 0; j < n; j++)
            weights[j] = 1;
        memcpy(found, given, sizeof found);
        const split_array matrix = {given[0], given[1]},
                          inverse = {found[0], is_complex ? found[1] : NULL};
        assert_int_equal(split_invert(n, inverse, weights, swaps), SOLVER_OK);
        for (size_t entry = 0; entry < n * n; entry++) {
            const size_t i = entry % n, j = entry / n;
            double complex sum = 0;
            for (size_t k = 0; k < n; k++)
                sum += split_get(inverse, k * n + i) * split_get(matrix, j * n + k);
            assert_below(cabs(sum - (i == j)), 1e-11);
        }
    }
}

static void a_singular_matrix_is_reported(void **unused)
{
    (void)unused;
    double matrix[QUAD * QUAD] = {1, 2}, weights[QUAD] = {1, 1, 1, 1};
    size_t swaps[QUAD];
    assert_int_equal(split_invert(QUAD, (split_array){matrix, NULL}, weights, swaps),
                     SOLVER_SINGULAR);
}

static double complex exact_at(size_t i)
{
    return cos((double)i) + I * sin(0.3 * (double)i);
}

/* Returns the row's side. */
static double complex add_row(staircase *s, size_t step, const double *entries, double unit)
{
    double complex *row = staircase_add_row(s, step), side = 0;
    for (size_t j = 0; j < 2 * (size_t)WIDTH; j++) {
        row[j] = unit * (1 + 0.5 * I) * entries[j];
        side += row[j] * exact_at(step * WIDTH + j);
    }
    return side;
}

/* One mode grows 1000-fold in each step, one decays so, and one does neither. Their conditions are
 * at the high end, the low end and in the middle, in wildly different units. Marching would
 * overflow. */
static void stiff_modes_are_each_solved_from_their_own_end(void **unused)
{
    (void)unused;
    static const double steps[WIDTH][2 * WIDTH] = {
        {-1e3, 1, 0.5, 1, 0, 0}, {0, -1e-3, 0.3, 0, 1, 0}, {0, 0, -1, 0, 0, 1}};
    static const double conditions[WIDTH][2 * WIDTH] = {{0.1, 1}, {0, 0, 1}, {0, 0, 0, 1, 0.2}};
    static const size_t places[WIDTH] = {0, BLOCKS / 2, BLOCKS - 2};
    static const double units[WIDTH] = {1e-20, 1, 1e20}, weights[WIDTH] = {1, 1, 1};
    double complex x[UNKNOWNS];
    staircase s = {.width = 0};
    assert_int_equal(staircase_reset(&s, WIDTH, BLOCKS), SOLVER_OK);
    for (size_t step = 0, row = 0; step < BLOCKS; step++) {
        for (size_t k = 0; k < WIDTH && step + 1 < BLOCKS; k++) {
            x[row++] = add_row(&s, step, steps[k], 1);
            if (places[k] == step)
                x[row++] = add_row(&s, step, conditions[k], units[k]);
        }
        assert_int_equal(staircase_eliminate(&s, step, weights), SOLVER_OK);
    }
    staircase_solve(&s, x);
    for (size_t i = 0; i < UNKNOWNS; i++)
        assert_below(cabs(x[i] - exact_at(i)), 1e-12);
    staircase_free(&s);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_inverse_undoes_its_matrix),
        cmocka_unit_test(a_singular_matrix_is_reported),
        cmocka_unit_test(stiff_modes_are_each_solved_from_their_own_end)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
