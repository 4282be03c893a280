/* Meshes of domains whose walls are traced level curves or parametric paths, and of interfaces. */
#include "geometry/plane/trace.h"
#include "meshing.h"

#define BOUND 1e-10

/* Negative inside. Its gradient comes from a complex step. */
typedef struct {
    double complex (*f)(double complex x, double complex y);
} level;

static solver_status evaluate_level(const void *context, size_t count, const double *x,
                                    const double *y, double *const results[3])
{
    const level *l = context;
    const double step = 1e-100;
    for (size_t i = 0; i < count; i++) {
        results[0][i] = creal(l->f(x[i], y[i]));
        results[1][i] = cimag(l->f(xy_of(x[i], step), y[i])) / step;
        results[2][i] = cimag(l->f(x[i], xy_of(y[i], step))) / step;
    }
    return SOLVER_OK;
}

static solver_status test_level(const void *context, size_t count,
                                const double *const x[MAX_DIMENSION], double *inside)
{
    for (size_t i = 0; i < count; i++)
        inside[i] = creal(((const level *)context)->f(x[0][i], x[1][i])) < 0;
    return SOLVER_OK;
}

/* A perimeter of NaN is not checked. */
static void check_sketch(sketch *s, solver_status status, double area, double perimeter,
                         double most_triangles)
{
    mesh m = {0};
    if (status == SOLVER_OK)
        status = mesh_sketch(s, &uniform_labels, &m);
    if (status != SOLVER_OK)
        fail_msg("status %d near (%.15g, %.15g)", status, creal(s->trouble), cimag(s->trouble));
    const mesh_measure found = measure_mesh(&m);
    mesh_free(&m);
    assert_int_equal(found.folded, 0);
    assert_near(found.area, area, BOUND);
    if (!isnan(perimeter))
        assert_near(found.perimeter, perimeter, BOUND);
    assert_between((double)found.triangles, 1, most_triangles);
}

/* In the square from -reach to reach. */
static void check_level(level l, double reach, double area, double perimeter, double most_triangles)
{
    const shape region = shape_region(2, (double[]){-reach, -reach}, (double[]){reach, reach},
                                      (region_test){.test = test_level, .context = &l});
    sketch s = sketch_of(&region);
    assert_ok(sketch_add_walls(&s, &region));
    const solver_status status =
        sketch_add_level(&s, (level_function){.evaluate = evaluate_level, .context = &l}, s.box,
                         (wall_label){.owner = &region, .face = NO_FACE});
    check_sketch(&s, status, area, perimeter, most_triangles);
}

#define LEVEL(name, formula)                                                                       \
    static double complex name(double complex x, double complex y)                                 \
    {                                                                                              \
        return formula;                                                                            \
    }

static double complex square(double complex x)
{
    return x * x;
}

LEVEL(superellipse, square(x) * square(square(x)) + square(y) * square(square(y)) - 1)
LEVEL(circle, square(x) + square(y) - 1)
LEVEL(pinhole, 1e-8 - square(x - 0.313) - square(y + 0.177))
LEVEL(needle, square(0.6 * x + 0.8 * y - 0.1) / 1e-6 + square(0.8 * x - 0.6 * y - 0.2) / 1e-9 - 1)
LEVEL(band, square(y - 0.3 * x - 0.1) - 1e-8)
LEVEL(round_band, square(csqrt(square(x) + square(y)) - 0.7) - 1e-6)
LEVEL(wave, y - 0.3 * csin(5 * x))
LEVEL(hyperbola, 0.25 - x * y)
LEVEL(chessboard, csin(x) * csin(y))
LEVEL(islands, 0.5 - csin(x) * csin(y))
LEVEL(lemniscate, square(square(x) + square(y)) - square(x) + square(y))

static double superellipse_area(void)
{
    return 4 * pow(tgamma(7.0 / 6), 2) / tgamma(8.0 / 6);
}

static void a_superellipse_is_traced(void **state)
{
    (void)state;
    check_level((level){superellipse}, 1.5, superellipse_area(), NAN, 40);
}

static void a_curve_may_touch_its_box(void **state)
{
    (void)state;
    check_level((level){circle}, 1, M_PI, 2 * M_PI, 12);
}

static void a_curve_may_hug_its_box(void **state)
{
    (void)state;
    check_level((level){superellipse}, 1, superellipse_area(), NAN, 40);
}

static void a_loop_between_grid_points_is_found(void **state)
{
    (void)state;
    check_level((level){pinhole}, 1, 4 - M_PI * 1e-8, 8 + 2 * M_PI * 1e-4, 240);
    check_level((level){needle}, 1, M_PI * sqrt(1e-15), NAN, 100);
}

static void thin_bands_are_found(void **state)
{
    (void)state;
    check_level((level){band}, 1, 4e-4, 4 * hypot(1, 0.3) + 4e-4, 64);
    check_level((level){round_band}, 1, 2 * M_PI * 0.7 * 2e-3, 4 * M_PI * 0.7, 48);
}

static void open_curves_leave_the_box(void **state)
{
    (void)state;
    check_level((level){wave}, 1, 2, NAN, 48);
    check_level((level){hyperbola}, 1, 2 * (0.75 - 0.25 * log(4)), NAN, 8);
}

static void level_curves_may_cross(void **state)
{
    (void)state;
    check_level((level){chessboard}, 4, 32, 64, 32);
    check_level((level){chessboard}, M_PI, 2 * M_PI * M_PI, 8 * M_PI, 8);
}

static void a_level_curve_may_cross_itself(void **state)
{
    (void)state;
    const double lemniscate_constant = pow(tgamma(0.25), 2) / sqrt(8 * M_PI);
    check_level((level){lemniscate}, 1.2, 1, 2 * lemniscate_constant, 24);
}

/* With sin(x) = cos(u) and sin(u) = k sin(v), an island's width has a smooth integrand. */
static void every_island_is_found(void **state)
{
    (void)state;
    enum { STEPS = 200 };
    const double k = sqrt(0.75);
    double area = 0;
    for (int i = 0; i < STEPS; i++) {
        const double v = M_PI * ((i + 0.5) / STEPS - 0.5), height = sqrt(1 - pow(k * sin(v), 2));
        area += 2 * acos(0.5 / height) * k * cos(v) / height * M_PI / STEPS;
    }
    check_level((level){islands}, 3 * M_PI, 18 * area, NAN, 240);
}

typedef struct {
    xy (*at)(double t);
} path;

static solver_status path_position(const void *context, double t, double point[2])
{
    const xy p = ((const path *)context)->at(t);
    point[0] = creal(p);
    point[1] = cimag(p);
    return SOLVER_OK;
}

/* Once round from `start`, as a domain and as a hole. */
static void check_path(path p, double start, double area, double perimeter, double most_triangles)
{
    const curve_path route = {.position = path_position, .context = &p};
    shape inside;
    assert_ok(shape_curve(route, start, start + 2 * M_PI, &inside));
    const shape box = rectangle(-5, 5, -5, 5),
                outside = shape_combine(SHAPE_DIFFERENCE, &box, &inside);
    for (int hole = 0; hole < 2; hole++) {
        sketch s = sketch_of(hole ? &outside : &inside);
        if (hole)
            assert_ok(sketch_add_walls(&s, &box));
        const solver_status status = sketch_add_path(
            &s, route, start, start + 2 * M_PI, (wall_label){.owner = &inside, .face = NO_FACE});
        check_sketch(&s, status, hole ? 100 - area : area, perimeter + 40 * hole, most_triangles);
    }
    shape_free(&inside);
}

static xy star(double t)
{
    return (1 + 0.3 * cos(5 * t)) * xy_of(cos(t), sin(t));
}

static xy cardioid(double t)
{
    return (1 - cos(t)) * xy_of(cos(t), sin(t));
}

static xy astroid(double t)
{
    return xy_of(pow(cos(t), 3), pow(sin(t), 3));
}

/* A hypocycloid of five cusps, which are rounded to about the tolerance. */
static xy blunt_star(double t)
{
    return xy_of(cos(t), sin(t)) + (1 - 4e-6) / 4 * xy_of(cos(4 * t), -sin(4 * t));
}

static xy half_disk(double t)
{
    return xy_of(cos(t), fmax(sin(t), 0));
}

/* NACA 0012 with a closed trailing edge: the terms in sqrt(x), x, x^2, x^3 and x^4. */
static const double naca[] = {0.2969, -0.1260, -0.3516, 0.2843, -0.1036};

static xy airfoil(double t)
{
    const double x = (1 + cos(t)) / 2;
    const double half =
        naca[0] * sqrt(x) + x * (naca[1] + x * (naca[2] + x * (naca[3] + x * naca[4])));
    return xy_of(x, 0.6 * (t < M_PI ? half : -half));
}

static void a_star_is_followed(void **state)
{
    (void)state;
    enum { STEPS = 2000 };
    double perimeter = 0;
    for (int i = 0; i < STEPS; i++) {
        const double t = 2 * M_PI * i / STEPS;
        perimeter += hypot(1 + 0.3 * cos(5 * t), 1.5 * sin(5 * t)) * 2 * M_PI / STEPS;
    }
    check_path((path){star}, 0, M_PI * (1 + 0.3 * 0.3 / 2), perimeter, 200);
}

static const double starts[] = {0, -M_PI, 1, 1e-3, -1e-3};

static void a_cardioid_keeps_its_cusp(void **state)
{
    (void)state;
    for (size_t i = 0; i < COUNT(starts); i++)
        check_path((path){cardioid}, starts[i], 1.5 * M_PI, 8, 350);
}

static void an_astroid_keeps_its_cusps(void **state)
{
    (void)state;
    for (size_t i = 0; i < COUNT(starts); i++)
        check_path((path){astroid}, starts[i], 3 * M_PI / 8, 6, 1000);
}

static void a_path_may_turn_sharply(void **state)
{
    (void)state;
    check_path((path){blunt_star}, 0.5, M_PI * (1 - pow(1 - 4e-6, 2) / 4), NAN, 3000);
    check_path((path){half_disk}, 0.3, M_PI / 2, M_PI + 2, 1000);
}

static void an_airfoil_is_followed(void **state)
{
    (void)state;
    const double area =
        1.2 * (naca[0] / 1.5 + naca[1] / 2 + naca[2] / 3 + naca[3] / 4 + naca[4] / 5);
    check_path((path){airfoil}, 0, area, NAN, 150);
}

static solver_status quartered(void *context, xy p, size_t *out)
{
    *out = 2 * (size_t)(cabs(p) < *(const double *)context) + (cimag(p) > 0);
    return SOLVER_OK;
}

/* A line through a circle, which at last touches the walls. */
static void interfaces_part_materials(void **state)
{
    (void)state;
    const shape box = rectangle(-1, 1, -1, 1);
    const wall_label none = {.face = NO_FACE};
    double radii[] = {1e-5, 0.5, 1 - 1e-6, 1};
    for (double *r = radii; r < radii + COUNT(radii); r++) {
        sketch s = sketch_of(&box);
        assert_ok(sketch_add_walls(&s, &box));
        assert_ok(sketch_add_line(&s, 0, xy_of(0, 1), none));
        assert_ok(sketch_add_line(&s, 0.3, xy_of(1, 1), none)); /* which parts nothing */
        assert_ok(sketch_add_ellipse(&s, 0, *r, xy_of(0, *r), none));
        mesh m;
        assert_ok(mesh_sketch(
            &s, &(outline_labels){.material = quartered, .part = one_part, .context = r}, &m));
        const mesh_measure found = measure_mesh(&m);
        mesh_free(&m);
        const double half = M_PI * *r * *r / 2;
        for (size_t i = 0; i < 4; i++)
            assert_near(found.areas[i], i < 2 ? 2 - half : half, 1e-13);
        assert_near(found.interfaces, 2 + 2 * M_PI * *r, BOUND);
        assert_near(found.perimeter, 8, BOUND);
        assert_int_equal(found.folded, 0);
        assert_below((double)found.triangles, 700);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_superellipse_is_traced),
                                       cmocka_unit_test(a_curve_may_touch_its_box),
                                       cmocka_unit_test(a_curve_may_hug_its_box),
                                       cmocka_unit_test(a_loop_between_grid_points_is_found),
                                       cmocka_unit_test(thin_bands_are_found),
                                       cmocka_unit_test(open_curves_leave_the_box),
                                       cmocka_unit_test(level_curves_may_cross),
                                       cmocka_unit_test(a_level_curve_may_cross_itself),
                                       cmocka_unit_test(every_island_is_found),
                                       cmocka_unit_test(a_star_is_followed),
                                       cmocka_unit_test(a_cardioid_keeps_its_cusp),
                                       cmocka_unit_test(an_astroid_keeps_its_cusps),
                                       cmocka_unit_test(a_path_may_turn_sharply),
                                       cmocka_unit_test(an_airfoil_is_followed),
                                       cmocka_unit_test(interfaces_part_materials)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
