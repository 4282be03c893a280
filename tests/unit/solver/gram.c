#include "space/gram/gram.h"

#include "base/vector.h"
#include "random_shapes.h"
#include "space/line/equation.h"
#include "steady/linear.h"

static const solver_context two_threads = {2};

static void every_long_segment_is_definite_at_full_degree(void **state)
{
    (void)state;
    gram_design *design = malloc(sizeof *design);
    assert_holds(design);
    gram_design_init(design, GRAM_IMPLICIT);
    uint64_t seed = 1;
    for (int trial = 0; trial < 2000; trial++) {
        line_condition walls[2];
        gram_end ends[2];
        for (size_t side = 0; side < 2; side++)
            walls[side] = (line_condition){
                trial % 4 ? uniform(&seed, 0, 1) : pow(10, uniform(&seed, -8, 0)), 1, 0, 1};
        assert_holds(gram_close(design, (size_t)uniform(&seed, 14, 80), walls, ends));
    }
    free(design);
}

typedef struct {
    point_set points;
    double scale;
} sampled_wave;

static solver_status fill_wave(void *context, double time, double *values)
{
    (void)time;
    const sampled_wave *wave = context;
    for (size_t i = 0; i < wave->points.count; i++) {
        double x[MAX_DIMENSION];
        point_set_get(&wave->points, i, x);
        values[i] = wave->scale * sin(5 * x[0] + 1) * cos(4 * x[1] + 0.3) * cos(3 * x[2]);
    }
    return SOLVER_OK;
}

typedef struct {
    cut_grid grid;
    gram_grid *gram;
    line_system system;
    double *u, *other;
} fixture;

static void set_up(fixture *f, const shape *s, double spacing)
{
    assert_ok(grid_build(s, spacing, &f->grid));
    assert_ok(gram_grid_new(&f->grid, NULL, 2, GRAM_IMPLICIT, &f->gram));
    f->system = (line_system){s->dimension, f->grid.point_count};
    f->u = vector_new(f->system.points);
    f->other = vector_new(f->system.points);
    assert_holds(f->u && f->other);
}

static void tear_down(fixture *f)
{
    for (size_t k = 0; k < MAX_DIMENSION; k++)
        line_operator_free(f->system.axes[k]);
    free(f->u);
    free(f->other);
    gram_grid_free(f->gram);
    grid_free(&f->grid);
}

static double poisson_error(const shape *s, double spacing)
{
    fixture f;
    set_up(&f, s, spacing);
    sampled_wave source = {grid_points(&f.grid), s->dimension == 2 ? 41 : 50}, walls[MAX_DIMENSION];
    f.system.source = (data_source){fill_wave, &source};
    for (size_t k = 0; k < s->dimension; k++) {
        assert_ok(gram_lines_new(f.gram, NULL, k, &(line_coefficients){{1}}, &f.system.axes[k]));
        walls[k] = (sampled_wave){grid_walls(&f.grid.axes[k]), 1};
        f.system.walls[k] = (data_source){fill_wave, &walls[k]};
    }
    linear_result result;
    line_equation equation;
    const linear_options options = {.tolerance = 1e-10, .restart = 40};
    assert_ok(line_equation_init(&equation, 2, &(evolution){.system = &f.system}, f.system.axes));
    assert_ok(linear_solve_steady(&two_threads, &equation.base, &options, f.u, &result));
    line_equation_free(&equation);
    assert_below((double)result.iterations, s->dimension == 2 ? 25 : 35);
    assert_ok(fill_wave(&(sampled_wave){source.points, 1}, 0, f.other));
    vector_combine(1, f.system.points, -1, f.u, 1, f.other);
    const double error = vector_largest(f.system.points, f.other);
    tear_down(&f);
    return error;
}

/* The error wavers with the cut of the grid, so the order is that of the mean over the shapes. */
static void check_order(size_t dimension, int count, double spacing, double least_order,
                        double largest_error)
{
    double order = 0;
    uint64_t seed = dimension;
    for (int i = 0; i < count; i++) {
        random_shape s;
        random_shape_init(&s, &seed, dimension);
        const double error = poisson_error(s.whole, spacing / 2);
        order += log2(poisson_error(s.whole, spacing) / error) / count;
        random_shape_free(&s);
        assert_below(error, largest_error);
    }
    print_message("%zuD: order %.1f\n", dimension, order);
    assert_between(order, least_order, 9);
}

static void poisson_on_random_shapes_in_2d(void **state)
{
    (void)state;
    check_order(2, 24, 0.04, 6.5, 2e-6);
}

static void poisson_on_random_shapes_in_3d(void **state)
{
    (void)state;
    check_order(3, 3, 0.06, 6, 1e-6);
}

/* Small grids keep their factors and large ones do not; a periodic axis has rings. */
static void solves_invert_the_operator(void **state)
{
    (void)state;
    shape box = shape_box(2, (const double[]){0, 0}, (const double[]){1, 1});
    box.periodic[1] = true;
    const shape hole = shape_ellipsoid(2, (const double[]){0.6, 0.5}, (const double[]){0.33, 0.2}),
                s = shape_combine(SHAPE_DIFFERENCE, &box, &hole);
    for (int trial = 0; trial < 6; trial++) {
        fixture f;
        set_up(&f, &s, (const double[]){0.19, 0.03, 0.004}[trial / 2]);
        const size_t n = f.system.points, axis = (size_t)trial % 2;
        double *q = vector_new(n), *walls = vector_new(f.grid.wall_count);
        assert_holds(q && walls);
        vector_noise(0, n, f.u);
        vector_noise(0, f.grid.wall_count, walls);
        for (size_t i = 0; i < n; i++)
            q[i] = 2 + (double)i / (double)n;
        assert_ok(gram_lines_new(f.gram, NULL, axis, &(line_coefficients){{0, q}, {0.7}, {-3}},
                                 &f.system.axes[0]));
        const line_operator *lines = f.system.axes[0];
        line_factors *factors = NULL;
        assert_ok(lines->factor(lines, 0.01, 0, &factors));
        assert_ok(factors->solve(factors, &(line_pass){f.u, .walls = walls, .result = f.other}));
        assert_ok(lines->apply(
            lines, &(line_pass){f.other, .walls = walls, .sum = f.u, .sum_weight = 0.01}));
        vector_combine(1, n, -1, f.other, 1, f.u);
        assert_below(vector_largest(n, f.u), 1e-9);
        line_factors_free(factors);
        free(q);
        free(walls);
        tear_down(&f);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_long_segment_is_definite_at_full_degree),
        cmocka_unit_test(poisson_on_random_shapes_in_2d),
        cmocka_unit_test(poisson_on_random_shapes_in_3d),
        cmocka_unit_test(solves_invert_the_operator)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
