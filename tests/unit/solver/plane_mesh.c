/* Meshes of extreme and periodic domains; locating points in them, and splitting them. */
#include <float.h>
#include <time.h>

#include "meshing.h"

static void must_mesh(const shape *domain, mesh *m)
{
    xy trouble;
    const solver_status status = mesh_shape(domain, m, &trouble);
    if (status != SOLVER_OK)
        fail_msg("status %d near (%.15g, %.15g)", status, creal(trouble), cimag(trouble));
}

/* The bound is relative to the domain's size, and grows with the rounding of its coordinates. */
static void check_domain(const shape *domain, double area, double perimeter, double most_triangles)
{
    mesh m;
    must_mesh(domain, &m);
    const mesh_measure found = measure_mesh(&m);
    mesh_free(&m);
    const xy_box box = sketch_of(domain).box;
    const double bound = 1e-12 * xy_box_size(box) + 8 * DBL_EPSILON * xy_box_reach(box);
    assert_int_equal(found.folded, 0);
    assert_near(found.area, area, bound * xy_box_size(box));
    assert_near(found.perimeter, perimeter, bound * fmax(perimeter / xy_box_size(box), 1));
    assert_between((double)found.triangles, 1, most_triangles);
}

static void check_difference(shape whole, shape hole, double area, double perimeter, double most)
{
    const shape domain = shape_combine(SHAPE_DIFFERENCE, &whole, &hole);
    check_domain(&domain, area, perimeter, most);
}

static void place_and_size_do_not_matter(void **state)
{
    (void)state;
    const double cases[][2] = {{0, 1}, {1e6, 1}, {0, 1e-9}, {0, 1e9}, {-1e-6, 1e-9}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        const double at = cases[i][0], size = cases[i][1];
        const shape box = rectangle(at - size, at + size, at - size, at + size);
        for (int halves = 1; halves <= 2; halves++) { /* the second hole touches the walls */
            const double r = halves * size / 2;
            check_difference(box, disk_at(at, at, r), 4 * size * size - M_PI * r * r,
                             8 * size + 2 * M_PI * r, 24);
        }
    }
}

static void a_tiny_hole_is_graded_toward(void **state)
{
    (void)state;
    check_difference(rectangle(0, 1, 0, 1), disk_at(0.3, 0.4, 1e-6), 1 - M_PI * 1e-12,
                     4 + 2 * M_PI * 1e-6, 320);
}

static void slits_and_channels_are_cheap(void **state)
{
    (void)state;
    check_difference(rectangle(-1, 1, -1, 1), rectangle(0, 2, 0, 1e-6), 4 - 1e-6, 10, 320);
    const shape channel = rectangle(0, 2000, 0, 1);
    check_domain(&channel, 2000, 4002, 48);
}

static void thin_gaps_are_cheap(void **state)
{
    (void)state;
    for (int digits = 2; digits <= 8; digits++) {
        const double gap = pow(10, -digits), r = 1 - gap;
        const shape outer = disk_at(0, 0, 1);
        check_difference(outer, disk_at(0, 0, r), M_PI * (1 - r * r), 2 * M_PI * (1 + r), 64);
        check_difference(outer, disk_at(0.3 * gap, 0.4 * gap, r), M_PI * (1 - r * r),
                         2 * M_PI * (1 + r), 24);
        check_difference(outer, disk_at(0.6 * (0.5 - gap), 0.8 * (0.5 - gap), 0.5), 0.75 * M_PI,
                         3 * M_PI, 80);
    }
}

static void a_polygon_of_many_corners_is_cheap(void **state)
{
    (void)state;
    enum { CORNERS = 5000 };
    const double angle = 2 * M_PI / CORNERS;
    vertex corners[CORNERS];
    for (int i = 0; i < CORNERS; i++)
        corners[i] = (vertex){.x = {cos(angle * i), sin(angle * i)}};
    shape polygon;
    assert_ok(shape_polygon(CORNERS, corners, &polygon));
    check_domain(&polygon, CORNERS * sin(angle) / 2, 2 * CORNERS * sin(angle / 2), 3 * CORNERS);
    shape_free(&polygon);
}

/* Returns the processor's time for each hole. */
static double mesh_plate(size_t columns, size_t rows)
{
    const size_t holes = columns * rows;
    const double r = 0.3;
    shape *parts = calloc(2 * holes + 1, sizeof *parts);
    assert_holds(parts);
    parts[0] = rectangle(0, (double)columns, 0, (double)rows);
    for (size_t i = 0; i < holes; i++) {
        const size_t row = i / columns;
        parts[2 * i + 1] = disk_at((double)(i % columns) + 0.5, (double)row + 0.5, r);
        parts[2 * i + 2] = shape_combine(SHAPE_DIFFERENCE, &parts[2 * i], &parts[2 * i + 1]);
    }
    mesh m;
    const clock_t start = clock();
    must_mesh(&parts[2 * holes], &m);
    const double seconds = (double)(clock() - start) / CLOCKS_PER_SEC;
    const mesh_measure found = measure_mesh(&m);
    assert_near(found.area / (double)holes, 1 - M_PI * r * r, 1e-12);
    assert_int_equal(found.folded, 0);
    assert_below((double)found.triangles, 12 * (double)holes);
    mesh_free(&m);
    free(parts);
    return seconds / (double)holes;
}

static void many_holes_take_nearly_linear_time(void **state)
{
    (void)state;
    const double few = mesh_plate(10, 10);
    assert_below(mesh_plate(40, 25), 5 * few);
}

static xy side_at(const mesh *m, size_t side, double at)
{
    const element *e = &m->elements.items[side / 3];
    double place[3] = {0};
    place[side % 3] = 1 - at;
    place[(side + 1) % 3] = at;
    return triangle_point(root_shape(m, e), &e->part, place[1], place[2], NULL);
}

/* Both sides of each edge are leaves that know it, and are the same curve up to a unit period. */
static void check_conformity(const mesh *m, int euler_characteristic)
{
    size_t leaves = 0, sides = 0;
    for (size_t i = 0; i < m->elements.count; i++)
        leaves += is_leaf(&m->elements.items[i]);
    for (size_t i = 0; i < m->edges.count; i++) {
        const size_t *pair = m->edges.items[i].sides;
        for (size_t k = 0; k < 2 && pair[k] != NO_INDEX; k++, sides++) {
            const element *e = &m->elements.items[pair[k] / 3];
            assert_true(is_leaf(e));
            assert_int_equal(e->edges[pair[k] % 3], i);
            assert_int_equal(e->vertices[pair[k] % 3], edge_vertex(m, i, k));
            assert_int_equal(e->vertices[(pair[k] + 1) % 3], edge_vertex(m, i, 1 - k));
        }
        assert_int_equal(edge_part(m, i), pair[1] == NO_INDEX ? 0 : NO_INDEX);
        for (int j = 0; pair[1] != NO_INDEX && j <= 3; j++) {
            const xy gap = side_at(m, pair[0], j / 3.0) - side_at(m, pair[1], 1 - j / 3.0);
            assert_below(hypot(remainder(creal(gap), 1), remainder(cimag(gap), 1)), 1e-13);
        }
    }
    assert_int_equal(sides, 3 * leaves);
    assert_int_equal((int)(mesh_vertex_count(m) + leaves) - (int)m->edges.count,
                     euler_characteristic);
}

/* A point of any element is the same point in the leaf that holds it, and back again. */
static void check_descent(const mesh *m, uint64_t *seed)
{
    for (size_t i = 0; i < m->elements.count; i++) {
        const element *e = &m->elements.items[i];
        const double r = uniform(seed, 0, 1), s = uniform(seed, 0, 1 - r);
        double place[MAX_CORNERS] = {1 - r - s, r, s};
        const size_t index = mesh_descend(m, i, place);
        const element *leaf = &m->elements.items[index];
        assert_true(is_leaf(leaf));
        assert_between(fmin(fmin(place[0], place[1]), place[2]), 0, 1);
        assert_below(cabs(triangle_point(root_shape(m, e), &e->part, r, s, NULL) -
                          triangle_point(root_shape(m, e), &leaf->part, place[1], place[2], NULL)),
                     1e-13);
        const simplex_part within = element_within(m, index, i),
                           whole = part_of_part(&e->part, &within);
        for (size_t k = 0; k < 9; k++)
            assert_near(whole.corners[k / 3][k % 3], leaf->part.corners[k / 3][k % 3], 1e-14);
    }
}

static void check_splits(const shape *domain, int euler_characteristic)
{
    enum { SPLITS = 500 };
    uint64_t seed = 1;
    mesh coarse, m;
    must_mesh(domain, &coarse);
    assert_ok(mesh_copy(&coarse, &m));
    for (int i = 0; i < SPLITS; i++) {
        const size_t edge = (size_t)uniform(&seed, 0, (double)m.edges.count);
        assert_ok(mesh_split_edge(&m, edge, uniform(&seed, 0.1, 0.9)));
    }
    check_conformity(&coarse, euler_characteristic);
    check_conformity(&m, euler_characteristic);
    check_descent(&m, &seed);
    mesh_free(&coarse);
    mesh_free(&m);
}

static void periodic_faces_are_joined(void **state)
{
    (void)state;
    for (int axes = 0; axes < 4; axes++) {
        shape cell = rectangle(0, 1, 0, 1);
        cell.periodic[0] = axes & 1;
        cell.periodic[1] = axes & 2;
        const double walls = 2.0 * (!cell.periodic[0] + !cell.periodic[1]);
        check_domain(&cell, 1, walls, 32);
        check_splits(&cell, axes == 0);
        const shape hole = disk_at(0.21, 0.3, 0.2),
                    holed = shape_combine(SHAPE_DIFFERENCE, &cell, &hole);
        check_domain(&holed, 1 - 0.04 * M_PI, walls + 0.4 * M_PI, 48);
        check_splits(&holed, (axes == 0) - 1);
    }
}

/* The last hole only touches a face. */
static void a_hole_may_cut_periodic_faces(void **state)
{
    (void)state;
    shape cell = rectangle(0, 1, 0, 1);
    cell.periodic[0] = cell.periodic[1] = true;
    const double centres[] = {0, 0.125, 0.2499, 0.25};
    for (size_t i = 0; i < COUNT(centres); i++) {
        const shape left = disk_at(centres[i], 0.4, 0.25),
                    right = disk_at(centres[i] + 1, 0.4, 0.25),
                    one = shape_combine(SHAPE_DIFFERENCE, &cell, &left),
                    both = shape_combine(SHAPE_DIFFERENCE, &one, &right);
        check_domain(&both, 1 - M_PI / 16, M_PI / 2, 72);
        check_splits(&both, -1);
    }
}

static void faces_that_differ_are_not_periodic(void **state)
{
    (void)state;
    shape cell = rectangle(0, 1, 0, 1);
    cell.periodic[0] = true;
    const shape holes[] = {disk_at(0, 0.4, 0.25), disk_at(1, 0, 0.25), rectangle(0, 0.1, 0, 1e-6)};
    for (size_t i = 0; i < COUNT(holes); i++) {
        const shape domain = shape_combine(SHAPE_DIFFERENCE, &cell, &holes[i]);
        mesh m;
        assert_int_equal(mesh_shape(&domain, &m, &(xy){0}), SOLVER_NOT_PERIODIC);
        mesh_free(&m);
    }
}

/* The point is `outside` beyond the triangle. */
static void check_location(const triangle *t, xy p, double outside)
{
    const double rounding = 1e-13;
    double place[3];
    const double distance = triangle_locate(t, p, place);
    if (!(distance >= outside / 2 && distance <= 1.01 * outside + rounding))
        fail_msg("(%.17g, %.17g) is %g outside, not %g", creal(p), cimag(p), outside, distance);
    if (outside > 0)
        return;
    assert_below(cabs(triangle_point(t, &whole_simplex, place[1], place[2], NULL) - p), rounding);
    assert_true(xy_boxes_meet(xy_box_grown(triangle_box(t), rounding), xy_box_at(p)));
}

/* Points crowd toward each corner and each side. */
static void check_locations(const triangle *t, uint64_t *seed)
{
    enum { POINTS = 300 };
    for (size_t i = 0; i < POINTS; i++) {
        const size_t side = i % 3;
        const double from_corner = i < 3 ? 0 : pow(10, -12 * pow(uniform(seed, 0, 1), 3)),
                     across = i % 2 ? uniform(seed, 0, 1) : i % 4 == 0;
        double place[3];
        place[side] = 1 - from_corner;
        place[(side + 1) % 3] = from_corner * (1 - across);
        place[(side + 2) % 3] = from_corner * across;
        xy d[2];
        const xy p = triangle_point(t, &whole_simplex, place[1], place[2], d);
        check_location(t, p, 0);
        const xy tangents[] = {d[0], d[1] - d[0], -d[1]};
        const double outside = pow(10, uniform(seed, -11, -5));
        if (across == 0)
            check_location(t, p - outside * xy_left(xy_unit(tangents[side])), outside);
    }
}

static void check_locations_in(shape whole, shape hole)
{
    const shape domain = shape_combine(SHAPE_DIFFERENCE, &whole, &hole);
    uint64_t seed = 1;
    mesh m;
    must_mesh(&domain, &m);
    for (size_t i = 0; i < m.roots.count; i++)
        check_locations(&m.roots.items[i].shape, &seed);
    mesh_free(&m);
}

static void points_are_located_in_curved_triangles(void **state)
{
    (void)state;
    check_locations_in(disk_at(0, 0, 1), disk_at(0.2, 0.1, 0.4));
}

static void points_are_located_in_thin_triangles(void **state)
{
    (void)state;
    check_locations_in(rectangle(0, 1, 0, 1), rectangle(1e-6, 2, 1e-6, 2));
    check_locations_in(disk_at(0, 0, 1), disk_at(0, 0, 1 - 1e-3));
    check_locations_in(disk_at(0, 0, 1), disk_at(0, 0, 1 - 1e-7));
}

static void points_are_located_in_cusps(void **state)
{
    (void)state;
    check_locations_in(rectangle(-1, 1, -1, 1), disk_at(0, 0, 1));
    check_locations_in(disk_at(0, 0, 1), disk_at(0.3, 0.4, 0.5));
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(place_and_size_do_not_matter),
                                       cmocka_unit_test(a_tiny_hole_is_graded_toward),
                                       cmocka_unit_test(slits_and_channels_are_cheap),
                                       cmocka_unit_test(thin_gaps_are_cheap),
                                       cmocka_unit_test(a_polygon_of_many_corners_is_cheap),
                                       cmocka_unit_test(many_holes_take_nearly_linear_time),
                                       cmocka_unit_test(periodic_faces_are_joined),
                                       cmocka_unit_test(a_hole_may_cut_periodic_faces),
                                       cmocka_unit_test(faces_that_differ_are_not_periodic),
                                       cmocka_unit_test(points_are_located_in_curved_triangles),
                                       cmocka_unit_test(points_are_located_in_thin_triangles),
                                       cmocka_unit_test(points_are_located_in_cusps)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
