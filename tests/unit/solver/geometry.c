#include "geometry/grid.h"

#include "testing.h"

static size_t count_points(const shape *s, double spacing, bool thin)
{
    cut_grid grid;
    assert_ok(grid_build(s, spacing, &grid));
    assert_true(grid.has_thin_feature == thin);
    const size_t count = grid.point_count;
    grid_free(&grid);
    return count;
}

static shape rectangle(double x0, double x1, double y0, double y1)
{
    return shape_box(2, (double[]){x0, y0}, (double[]){x1, y1});
}

/* Every axis lists every point once, and each wall is where its gap says and on its owner. */
static void check_axis(const cut_grid *grid, size_t k, double tolerance)
{
    const grid_axis *a = &grid->axes[k];
    const point_set points = grid_points(grid);
    double sum = 0;
    for (const segment *s = a->segments; s < a->segments + a->segment_count; s++) {
        for (size_t j = 0; j < s->count; j++)
            sum += (double)segment_point(a, s, j);
        for (size_t side = 0; side < 2; side++) {
            const wall *w = &a->walls[s->wall + side];
            double x[MAX_DIMENSION], square = 0;
            point_set_get(&points, segment_point(a, s, side * (s->count - 1)), x);
            assert_between(s->gap[side], 1e-12, 1.001);
            assert_near(fabs(w->x[k] - x[k]) / a->spacing, s->gap[side], 1e-3);
            for (size_t i = 0; i < grid->dimension; i++)
                square += pow((w->x[i] - w->label.owner->ellipsoid.centre[i]) /
                                  w->label.owner->ellipsoid.radii[i],
                              2);
            const double outward = w->label.owner == grid->shape->parts.left ? 1 : -1;
            assert_between(outward * (1 - square), 0, tolerance);
        }
    }
    assert_near(sum, (double)grid->point_count * (double)(grid->point_count - 1) / 2, 0);
}

static void walls_are_exact_at_any_scale_and_place(void **state)
{
    (void)state;
    uint64_t seed = 3;
    for (size_t trial = 0; trial < 60; trial++) {
        const size_t dimension = 2 + trial % 2;
        const double size = pow(10, uniform(&seed, -7, 3)), away = trial % 3 ? 0 : 1e6;
        double centre[3], inner[3];
        for (size_t k = 0; k < 3; k++) {
            centre[k] = size * away;
            inner[k] = centre[k] + size * (trial % 5 ? uniform(&seed, -0.8, 0.8) : 0.25);
        }
        const shape whole = shape_ellipsoid(dimension, centre, (double[]){size, size, size});
        const shape hole =
            shape_ellipsoid(dimension, inner, (double[]){size / 2, size / 4, size / 2});
        const shape cut = shape_combine(SHAPE_DIFFERENCE, &whole, &hole);
        cut_grid grid;
        assert_ok(grid_build(&cut, size / 12, &grid));
        for (size_t k = 0; k < dimension; k++)
            check_axis(&grid, k, 2e-14 * (1 + away));
        grid_free(&grid);
    }
}

static void an_l_shape_is_the_same_however_it_is_made(void **state)
{
    (void)state;
    const shape square = rectangle(0, 0.6, 0, 0.6), corner = rectangle(0.3, 0.6, 0.3, 0.6);
    const shape low = rectangle(0, 0.6, 0, 0.1 * 3), high = rectangle(0, 0.3, 0.3, 0.6);
    const vertex corners[] = {{{0, 0}},     {{0.6, 0}},   {{0.6, 0.3}},
                              {{0.3, 0.3}}, {{0.3, 0.6}}, {{0, 0.6}}};
    shape ways[] = {shape_combine(SHAPE_DIFFERENCE, &square, &corner),
                    shape_combine(SHAPE_UNION, &low, &high), square};
    assert_ok(shape_polygon(COUNT(corners), corners, &ways[2]));
    for (size_t i = 0; i < COUNT(ways); i++)
        assert_int_equal(count_points(&ways[i], 0.05, false), 11 * 11 - 6 * 6);
    shape_free(&ways[2]);
}

static void thin_features_are_noticed(void **state)
{
    (void)state;
    const shape plate = rectangle(0, 1, 0, 1), fin = rectangle(1, 2, 0.501, 0.505),
                slit = rectangle(0.3, 1, 0.501, 0.505);
    const shape pinhole = shape_ellipsoid(2, (double[]){0.51, 0.51}, (double[]){0.002, 0.002});
    const shape thin[] = {shape_combine(SHAPE_UNION, &plate, &fin),
                          shape_combine(SHAPE_DIFFERENCE, &plate, &slit),
                          shape_combine(SHAPE_DIFFERENCE, &plate, &pinhole)};
    for (size_t i = 0; i < COUNT(thin); i++) {
        assert_int_equal(count_points(&thin[i], 0.02, true), 49 * 49);
        assert_true(count_points(&thin[i], 0.001, false) > 990000);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(walls_are_exact_at_any_scale_and_place),
                                       cmocka_unit_test(an_l_shape_is_the_same_however_it_is_made),
                                       cmocka_unit_test(thin_features_are_noticed)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
