/* The bases on the triangle, and the factored sums of their tables against sums point by point. */
#include <string.h>

#include "base/vector.h"
#include "linalg/small.h"
#include "space/elements/tables.h"
#include "testing.h"

enum { PLANE_SLOTS = SLOT_S + 1 };

static const size_t degrees[] = {1, 2, 3, 4, 7, 12};

/* Each function's slots at one point. */
typedef struct {
    double slots[PLANE_SLOTS][MAX_SHAPES];
} point_basis;

static point_basis basis_at(basis_kind kind, size_t degree, double a, double s)
{
    double f[2][MAX_GROUPS], g[2][MAX_SHAPES];
    point_basis out = {{{0}}};
    basis_across(kind, degree, a, f[0], f[1]);
    basis_along(kind, degree, s, g[0], g[1]);
    for (size_t group = 0, i = 0; group < group_count(kind, degree); group++) {
        for (size_t j = 0; j < group_size(kind, degree, group); j++, i++) {
            out.slots[SLOT_VALUE][i] = f[0][group] * g[0][i];
            out.slots[SLOT_A][i] = f[1][group] * g[0][i];
            out.slots[SLOT_S][i] = f[0][group] * g[1][i];
        }
    }
    return out;
}

static double *random_vector(size_t count, uint64_t *seed)
{
    double *x = vector_new(count + OVERREAD);
    assert_holds(x);
    for (size_t i = 0; i < count; i++)
        x[i] = uniform(seed, -1, 1);
    return x;
}

static void modes_are_orthonormal(void **unused)
{
    (void)unused;
    for (size_t degree = 1; degree <= MAX_ELEMENT_DEGREE; degree++) {
        const size_t n = polynomial_count(2, degree);
        collapsed_grid grid;
        basis_table table;
        assert_ok(grid_inside(2, degree + 1, &grid) ||
                  basis_table_init(BASIS_MODES, degree, &grid, &table));
        double *mass = vector_new(n * n + OVERREAD), *work = vector_new(table_work_size(2, degree));
        assert_holds(mass && work);
        table_matrix(&table, (double *[SLOTS][SLOTS]){{grid.weights}}, false, n, mass, work);
        for (size_t i = 0; i < n * n; i++)
            assert_near(2 * mass[i], i / n == i % n, 1e-12);
        free(mass);
        free(work);
        basis_table_free(&table);
        collapsed_grid_free(&grid);
    }
}

static void slopes_are_derivatives(void **unused)
{
    (void)unused;
    const double a = 0.3, s = 0.2, step = 1e-6;
    const size_t degree = 9;
    for (basis_kind kind = BASIS_SHAPES; kind <= BASIS_MODES; kind++) {
        const point_basis here = basis_at(kind, degree, a, s);
        for (size_t slot = SLOT_A; slot <= SLOT_S; slot++) {
            const double in_a = slot == SLOT_A ? step : 0, in_s = step - in_a;
            const point_basis after = basis_at(kind, degree, a + in_a, s + in_s),
                              before = basis_at(kind, degree, a - in_a, s - in_s);
            for (size_t i = 0; i < polynomial_count(2, degree); i++)
                assert_near((after.slots[SLOT_VALUE][i] - before.slots[SLOT_VALUE][i]) / (2 * step),
                            here.slots[slot][i], 1e-6);
        }
    }
}

static void a_series_is_summed_at_a_point(void **unused)
{
    (void)unused;
    uint64_t seed = 1;
    mode_recurrences recurrences;
    mode_recurrences_init(2, &recurrences);
    for (size_t degree = 1; degree <= MAX_ELEMENT_DEGREE; degree++) {
        const size_t n = polynomial_count(2, degree);
        const double a = uniform(&seed, -1, 1), s = degree % 4 ? uniform(&seed, 0, 1) : 1;
        const double r = (1 + a) / 2 * (1 - s);
        const point_basis b = basis_at(BASIS_MODES, degree, a, s);
        double *modes = random_vector(n, &seed);
        assert_near(
            modes_sum(&recurrences, degree, modes, (const double[MAX_CORNERS]){1 - r - s, r, s}),
            vector_dot(1, n, modes, b.slots[SLOT_VALUE]), 1e-10);
        free(modes);
    }
}

typedef struct {
    basis_kind kind;
    size_t degree;
    collapsed_grid grid;
    basis_table table;
    uint64_t seed;
} table_case;

static void check_vectors(table_case *c)
{
    const size_t n = c->table.count, points = c->grid.count;
    double *coefficients = random_vector(n, &c->seed),
           *data = random_vector(PLANE_SLOTS * points, &c->seed),
           *values = random_vector(PLANE_SLOTS * points, &c->seed), moments[MAX_SHAPES] = {0};
    table_values(&c->table, coefficients,
                 (double *const[SLOTS]){values, values + points, values + 2 * points});
    table_moments(&c->table, (const double *const[SLOTS]){data, data + points, data + 2 * points},
                  moments);
    for (size_t p = 0; p < points; p++) {
        const point_basis b = basis_at(c->kind, c->degree, c->grid.a[p], c->grid.s[p]);
        for (size_t slot = 0; slot < PLANE_SLOTS; slot++) {
            assert_near(values[slot * points + p], vector_dot(1, n, coefficients, b.slots[slot]),
                        1e-9);
            vector_combine(1, n, -data[slot * points + p], b.slots[slot], 1, moments);
        }
    }
    assert_below(vector_largest(n, moments), 1e-9);
    free(coefficients);
    free(data);
    free(values);
}

/* `present` has a bit for each pair of slots that has data. */
static void check_matrix(table_case *c, unsigned present, bool symmetric)
{
    const size_t n = c->table.count, points = c->grid.count, stride = n + 3;
    double *numbers = random_vector((size_t)PLANE_SLOTS * PLANE_SLOTS * points, &c->seed),
           *data[SLOTS][SLOTS] = {{NULL}}, *matrix = random_vector(n * stride, &c->seed),
           *expected = random_vector(n * stride, &c->seed),
           *work = random_vector(table_work_size(2, c->degree), &c->seed);
    for (size_t i = 0; symmetric && i < n * n; i++)
        matrix[i / n * stride + i % n] = matrix[i % n * stride + i / n];
    for (size_t pair = 0; symmetric && pair < (size_t)PLANE_SLOTS * PLANE_SLOTS; pair++)
        memmove(numbers + pair * points,
                numbers + (pair % PLANE_SLOTS * PLANE_SLOTS + pair / PLANE_SLOTS) * points,
                points * sizeof *numbers);
    vector_combine(1, n * stride, 1, matrix, 0, expected);
    for (size_t pair = 0; pair < (size_t)PLANE_SLOTS * PLANE_SLOTS; pair++)
        data[pair / PLANE_SLOTS][pair % PLANE_SLOTS] =
            present >> pair & 1 ? numbers + pair * points : NULL;
    for (size_t p = 0; p < points; p++) {
        const point_basis b = basis_at(c->kind, c->degree, c->grid.a[p], c->grid.s[p]);
        for (size_t pair = 0; pair < (size_t)PLANE_SLOTS * PLANE_SLOTS; pair++)
            for (size_t trial = 0; present >> pair & 1 && trial < n; trial++)
                vector_combine(1, n,
                               numbers[pair * points + p] * b.slots[pair % PLANE_SLOTS][trial],
                               b.slots[pair / PLANE_SLOTS], 1, expected + trial * stride);
    }
    table_matrix(&c->table, data, symmetric, stride, matrix, work);
    vector_combine(1, n * stride, -1, expected, 1, matrix);
    assert_below(vector_largest(n * stride, matrix), 1e-13 * vector_largest(n * stride, expected));
    free(numbers);
    free(matrix);
    free(expected);
    free(work);
}

static void tables_match_sums_point_by_point(void **unused)
{
    (void)unused;
    enum { INSIDE = 3, CLOSED, GRID_KINDS, ALL_PAIRS = (1 << PLANE_SLOTS * PLANE_SLOTS) - 1 };
    for (size_t i = 0; i < COUNT(degrees) * 2 * GRID_KINDS; i++) {
        const size_t which = i / 2 % GRID_KINDS;
        table_case c = {.kind = i % 2 ? BASIS_MODES : BASIS_SHAPES,
                        .degree = degrees[i / 2 / GRID_KINDS],
                        .seed = i};
        const size_t points = c.degree + 2 + i % 3;
        if (which == INSIDE)
            assert_ok(grid_inside(2, points, &c.grid));
        else if (which == CLOSED)
            assert_ok(grid_closed(2, points, &c.grid));
        else
            assert_ok(grid_on_side(2, points, which, &c.grid));
        assert_ok(basis_table_init(c.kind, c.degree, &c.grid, &c.table));
        check_vectors(&c);
        check_matrix(&c, ALL_PAIRS, false);
        check_matrix(&c, ALL_PAIRS, true);
        check_matrix(&c, 1, true);
        check_matrix(&c, (unsigned)uniform(&c.seed, 1, ALL_PAIRS), false);
        check_matrix(&c, 1U << i % ((size_t)PLANE_SLOTS * PLANE_SLOTS), false);
        basis_table_free(&c.table);
        collapsed_grid_free(&c.grid);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(modes_are_orthonormal),
                                       cmocka_unit_test(slopes_are_derivatives),
                                       cmocka_unit_test(a_series_is_summed_at_a_point),
                                       cmocka_unit_test(tables_match_sums_point_by_point)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
