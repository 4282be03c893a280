/* Random unions, differences and intersections, with shared, tangent and nearly touching walls.
 * FCS_SHAPES=5000 runs the long sweep, from FCS_FIRST_SHAPE in steps of FCS_SHAPE_STEP. Every third
 * shape is a hair off a lattice, and FCS_HAIR_DIGITS=16 makes the hair as fine as rounding error.
 */
#include <stdio.h>

#include "exact_measure.h"
#include "meshing.h"

enum { MOST_PRIMITIVES = 6, USUAL_SHAPES = 300, USUAL_HAIR_DIGITS = 7 };

#define BOUND 1e-10

typedef struct {
    shape parts[2 * MOST_PRIMITIVES];
    size_t count;
} random_shape;

typedef struct {
    bool on_lattice;
    size_t hair_digits; /* or 0 for no hairs */
} shape_style;

static size_t setting(const char *name, size_t usual)
{
    const char *text = getenv(name);
    return text ? strtoul(text, NULL, 10) : usual;
}

/* On a lattice, so that walls coincide and touch; now and then a hair off it. */
static double pick(uint64_t *seed, shape_style style, double low, double high)
{
    const double x = uniform(seed, low, high);
    if (!style.on_lattice)
        return x;
    const double finest = -(double)style.hair_digits;
    const double hair =
        style.hair_digits > 0 && uniform(seed, 0, 1) < 0.3 ? pow(10, uniform(seed, finest, -2)) : 0;
    return round(4 * x) / 4 + (uniform(seed, -1, 1) < 0 ? -hair : hair);
}

static shape random_primitive(uint64_t *seed, shape_style style)
{
    const double kind = uniform(seed, 0, 1);
    double centre[2], radii[2];
    for (size_t k = 0; k < 2; k++) {
        centre[k] = pick(seed, style, -0.6, 0.6);
        radii[k] = pick(seed, style, 0.2, 1);
    }
    if (kind < 0.35)
        radii[1] = radii[0];
    if (kind < 0.5)
        return shape_ellipsoid(2, centre, radii);
    if (kind < 0.8)
        return shape_box(2, (double[]){centre[0] - radii[0], centre[1] - radii[1]},
                         (double[]){centre[0] + radii[0], centre[1] + radii[1]});
    const vertex corners[] = {{{centre[0] - radii[0], centre[1] - pick(seed, style, 0, 0.5)}},
                              {{centre[0] + radii[0], centre[1] - pick(seed, style, 0, 0.5)}},
                              {{centre[0] + pick(seed, style, -0.5, 0.5), centre[1] + radii[1]}}};
    shape polygon;
    assert_ok(shape_polygon(COUNT(corners), corners, &polygon));
    return polygon;
}

static const shape *make_shape(uint64_t seed, size_t hair_digits, random_shape *out)
{
    const shape_style style = {.on_lattice = seed % 3 > 0,
                               .hair_digits = seed % 3 == 2 ? hair_digits : 0};
    seed = (uint64_t)uniform(&seed, 0, 0x1p53); /* far from its neighbours' streams */
    const size_t primitives = (size_t)uniform(&seed, 2, MOST_PRIMITIVES + 1);
    out->parts[0] = random_primitive(&seed, style);
    for (out->count = 1; out->count < 2 * primitives - 1; out->count += 2) {
        static const shape_kind kinds[] = {SHAPE_UNION, SHAPE_UNION, SHAPE_DIFFERENCE,
                                           SHAPE_DIFFERENCE, SHAPE_INTERSECTION};
        shape *next = &out->parts[out->count];
        *next = random_primitive(&seed, style);
        next[1] = shape_combine(kinds[(size_t)uniform(&seed, 0, 5)], next - 1, next);
    }
    return &out->parts[out->count - 1];
}

static void print_shape(const shape *s)
{
    if (!shape_is_primitive(s)) {
        printf("(");
        print_shape(s->parts.left);
        printf(") %c ", "+-*"[s->kind - SHAPE_UNION]);
        print_shape(s->parts.right);
    } else if (s->kind == SHAPE_OUTLINE) {
        printf("polygon([");
        for (size_t i = 0; i < s->outline.edges; i++)
            printf("%s[%.17g, %.17g]", i ? ", " : "", s->outline.vertices[i].x[0],
                   s->outline.vertices[i].x[1]);
        printf("])");
    } else if (s->kind == SHAPE_BOX) {
        printf("rectangle(%.17g..%.17g, %.17g..%.17g)", s->low[0], s->high[0], s->low[1],
               s->high[1]);
    } else {
        printf("ellipse([%.17g, %.17g], [%.17g, %.17g])", s->ellipsoid.centre[0],
               s->ellipsoid.centre[1], s->ellipsoid.radii[0], s->ellipsoid.radii[1]);
    }
}

typedef struct {
    size_t exact, empty, merged, refused, wrong, triangles, most_triangles;
} tally;

/* Walls within the tolerance of each other are one wall by design, so a sliver that narrow may lose
 * both its walls. A cusp has no such allowance. */
static void check_shape(size_t seed, const shape *domain, tally *t)
{
    exact_measure exact;
    measure_exactly(domain, 4 * sketch_of(domain).tolerance, &exact);
    mesh m;
    xy trouble;
    const solver_status status = mesh_shape(domain, &m, &trouble);
    const mesh_measure found = measure_mesh(&m);
    mesh_free(&m);
    const double miss = fabs(found.perimeter - exact.perimeter);
    const bool right = fabs(found.area - exact.area) < BOUND &&
                       miss < BOUND + 2 * exact.unresolved && found.folded == 0;
    if (right && status == SOLVER_NO_MESH) {
        t->empty++;
    } else if (right && status == SOLVER_OK) {
        ++*(miss < BOUND ? &t->exact : &t->merged);
        t->triangles += found.triangles;
        t->most_triangles = larger(t->most_triangles, found.triangles);
    } else {
        ++*(status == SOLVER_NO_MESH ? &t->refused : &t->wrong);
        print_shape(domain);
        printf("\nshape %zu: status %d near (%.12g, %.12g), %zu triangles, %zu folded, area %.1e, "
               "perimeter %.1e, unresolved %.1e\n",
               seed, status, creal(trouble), cimag(trouble), found.triangles, found.folded,
               found.area - exact.area, found.perimeter - exact.perimeter, exact.unresolved);
    }
}

static void check_seed(size_t seed, size_t hair_digits, tally *t)
{
    random_shape s;
    const shape *domain = make_shape(seed, hair_digits, &s);
    if (domain->high[0] > domain->low[0] && domain->high[1] > domain->low[1])
        check_shape(seed, domain, t);
    else
        t->empty++;
    for (size_t i = 0; i < s.count; i++)
        shape_free(&s.parts[i]);
}

/* Wedges and cusps about a tolerance wide, and walls that nearly osculate. */
static void hard_shapes_mesh(void **state)
{
    (void)state;
    static const size_t seeds[] = {533,   1139,  1667,  1886,  2921,  7214, 8987,
                                   14219, 14684, 17222, 18131, 20453, 30056};
    tally t = {0};
    for (size_t i = 0; i < COUNT(seeds); i++)
        check_seed(seeds[i], DBL_DIG + 1, &t);
    assert_int_equal(t.exact + t.merged, COUNT(seeds));
}

static void random_shapes_mesh_exactly(void **state)
{
    (void)state;
    const size_t first = setting("FCS_FIRST_SHAPE", 0), step = setting("FCS_SHAPE_STEP", 1),
                 count = setting("FCS_SHAPES", USUAL_SHAPES);
    tally t = {0};
    for (size_t i = 0; i < count; i++)
        check_seed(first + i * step, setting("FCS_HAIR_DIGITS", USUAL_HAIR_DIGITS), &t);
    printf("%zu exact, %zu with a sliver merged, %zu empty, %zu refused, %zu wrong; "
           "%zu triangles, at most %zu\n",
           t.exact, t.merged, t.empty, t.refused, t.wrong, t.triangles, t.most_triangles);
    assert_int_equal(t.refused + t.wrong, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(hard_shapes_mesh),
                                       cmocka_unit_test(random_shapes_mesh_exactly)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
