/* Waves from noise on random domains and grids, for a hundred crossings. The arguments say how many
 * domains to try in 2D and in 3D. */
#include "base/vector.h"
#include "random_shapes.h"
#include "space/gram/gram.h"
#include "space/gram/waves.h"

enum { KEPT = 96, CROSSINGS = 100 };

static const solver_context one_thread = {1};

/* The root mean square of u over the last third of the run, over that in the first. */
static double growth_of(const line_system *system, const gram_filter *filter)
{
    const size_t n = system->points;
    double *storage = vector_new((KEPT + 2) * n), *kept[KEPT], times[KEPT], limit = 0,
           sums[3] = {0};
    assert_holds(storage);
    vector_noise(0, n, storage);
    for (size_t i = 0; i < KEPT; i++) {
        kept[i] = storage + (i + 2) * n;
        times[i] = 2.0 * CROSSINGS * (double)(i + 1) / KEPT;
    }
    assert_ok(waves_step_limit(&one_thread, system, &limit));
    const wave_problem problem = {0,
                                  times[KEPT - 1],
                                  (size_t)ceil(times[KEPT - 1] / limit),
                                  storage,
                                  storage + n,
                                  KEPT,
                                  times,
                                  kept,
                                  filter,
                                  true};
    const solver_status status = waves_march(&one_thread, system, &problem);
    for (size_t i = 0; i < KEPT; i++)
        sums[3 * i / KEPT] += vector_dot(1, n, kept[i], kept[i]);
    free(storage);
    return status == SOLVER_OK ? sqrt(sums[2] / sums[0]) : INFINITY;
}

static double growth_on(uint64_t seed, size_t dimension)
{
    random_shape s;
    cut_grid grid;
    gram_grid *g = NULL;
    gram_filter filter;
    random_shape_init(&s, &seed, dimension);
    const double spacing =
        dimension == 2 ? uniform(&seed, 0.035, 0.12) : uniform(&seed, 0.08, 0.16);
    assert_ok(grid_build(s.whole, spacing, &grid));
    assert_ok(gram_grid_new(&grid, NULL, 1, GRAM_EXPLICIT, &g));
    assert_ok(gram_filter_init(&filter, &grid, NULL, 1));
    line_system system = {dimension, grid.point_count};
    for (size_t k = 0; k < dimension; k++)
        assert_ok(gram_lines_new(g, NULL, k, &(line_coefficients){{1}}, &system.axes[k]));
    const double growth = growth_of(&system, &filter);
    for (size_t k = 0; k < dimension; k++)
        line_operator_free(system.axes[k]);
    gram_grid_free(g);
    gram_filter_free(&filter);
    grid_free(&grid);
    random_shape_free(&s);
    return growth;
}

static void noise_does_not_grow(void **state)
{
    const size_t *counts = *state;
    for (size_t dimension = 2; dimension <= 3; dimension++) {
        double worst = 0;
        for (size_t i = 1; i <= counts[dimension - 2]; i++)
            worst = worse(worst, growth_on(1000003 * i, dimension));
        print_message("%zuD: the worst of %zu grew by a factor of %.3g\n", dimension,
                      counts[dimension - 2], worst);
        assert_below(worst, 1.1); /* the mean of 32 samples wavers a little */
    }
}

int main(int count, char **arguments)
{
    size_t counts[] = {count > 1 ? strtoul(arguments[1], NULL, 10) : 3,
                       count > 2 ? strtoul(arguments[2], NULL, 10) : 0};
    const struct CMUnitTest tests[] = {cmocka_unit_test_prestate(noise_does_not_grow, counts)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
