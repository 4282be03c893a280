/* One step of de Casteljau's algorithm leaves four points P_i, each a sum of polynomials of one
 * degree less. Then the bend is the sum of l_i P_i, and its derivative in l_i is the degree times
 * P_i. So a block of points takes one product of matrices. */
#include "geometry/solid/tetrahedron.h"

#include "linalg/small.h"

enum {
    BLOCK = 32,
    MAX_LOWER = 120, /* polynomials of one degree less than the highest */
    STEP_ROWS = MAX_CORNERS * MAX_DIMENSION,
    NEWTON_STEPS = 20,
    QUALITY_LATTICE = 6,
    QUALITY_POINTS = 84
};

#define SETTLED 1e-8 /* the step after one this small is rounding error */
#define MARGIN 0.1   /* around the reference tetrahedron, beyond which its map may fold */

/* powers[i][n][p] is l_i^n / n! at point p, and a polynomial is the degree's factorial times a
 * product of four of those. */
VECTOR_PART void fill_bernstein(size_t degree, size_t count, double l[MAX_CORNERS][BLOCK],
                                size_t stride, double *restrict out)
{
    double powers[MAX_CORNERS][MAX_BEND_DEGREE + 1][BLOCK], factorial = 1;
    for (size_t n = 0; n <= degree; n++) {
        const double inverse = 1 / (double)at_least_one(n);
        factorial *= (double)at_least_one(n);
        for (size_t i = 0; i < MAX_CORNERS; i++)
            for (size_t p = 0; p < count; p++)
                powers[i][n][p] = n == 0 ? 1 : powers[i][n - 1][p] * l[i][p] * inverse;
    }
    for (size_t c = 0; c <= degree; c++)
        for (size_t b = 0; b + c <= degree; b++)
            for (size_t a = 0; a + b + c <= degree; a++, out += stride)
                for (size_t p = 0; p < count; p++)
                    out[p] = factorial * powers[0][degree - a - b - c][p] * powers[1][a][p] *
                             powers[2][b][p] * powers[3][c][p];
}

void bernstein_polynomials(size_t degree, const double coordinates[MAX_CORNERS], double *out)
{
    double l[MAX_CORNERS][BLOCK];
    for (size_t i = 0; i < MAX_CORNERS; i++)
        l[i][0] = coordinates[i];
    fill_bernstein(degree, 1, l, 1, out);
}

/* The four bends that each lower polynomial stands for. */
static void gather_steps(const tetrahedron *t, xyz (*steps)[MAX_CORNERS])
{
    const xyz *layer = t->bends;
    for (size_t side = t->degree; side > 0; layer += polynomial_count(2, side--)) {
        const xyz *row = layer, *above = layer + polynomial_count(2, side);
        for (size_t length = side; length > 0; above += length, row += length-- + 1) {
            for (size_t a = 0; a < length; a++, steps++) {
                (*steps)[0] = row[a];
                (*steps)[1] = row[a + 1];
                (*steps)[2] = row[length + 1 + a];
                (*steps)[3] = above[a];
            }
        }
    }
}

/* The coordinates of a part are first + sum of place[j] along[j]. The largest is the least
 * precise, so everything is taken from its corner, and that one is never used. */
typedef struct {
    size_t largest;
    double first[MAX_CORNERS], along[MAX_DIMENSION][MAX_CORNERS];
    xyz start, slopes[MAX_DIMENSION]; /* of the straight map */
} affine_part;

static affine_part affine_of(const tetrahedron *t, const simplex_part *part)
{
    affine_part a = {.largest = 0};
    for (size_t i = 0; i < MAX_CORNERS; i++) {
        a.first[i] = part->corners[0][i];
        a.largest = a.first[i] > a.first[a.largest] ? i : a.largest;
    }
    for (size_t i = 0; i < MAX_CORNERS; i++) {
        const xyz chord = xyz_minus(t->corners[i], t->corners[a.largest]);
        a.start = xyz_add(a.start, a.first[i], chord);
        for (size_t j = 0; j < MAX_DIMENSION; j++) {
            a.along[j][i] = part->corners[j + 1][i] - a.first[i];
            a.slopes[j] = xyz_add(a.slopes[j], a.along[j][i], chord);
        }
    }
    return a;
}

VECTOR_PART void add_bends(const tetrahedron *t, const affine_part *a, const double *steps,
                           size_t first, size_t count, const double *const place[MAX_DIMENSION],
                           const mapped_solid *out)
{
    double l[MAX_CORNERS][BLOCK], lower[MAX_LOWER * BLOCK + OVERREAD], sums[STEP_ROWS][BLOCK];
    for (size_t i = 0; i < MAX_CORNERS; i++)
        for (size_t p = 0; p < BLOCK; p++) {
            const size_t own = first + smaller(p, count - 1);
            l[i][p] = a->first[i] + place[0][own] * a->along[0][i] +
                      place[1][own] * a->along[1][i] + place[2][own] * a->along[2][i];
        }
    fill_bernstein(t->degree - 1, BLOCK, l, BLOCK, lower);
    const product_shape sizes = {.rows = STEP_ROWS,
                                 .inner = polynomial_count(3, t->degree - 1),
                                 .columns = BLOCK,
                                 .right_stride = BLOCK,
                                 .result_stride = BLOCK};
    small_multiply(&sizes, (left_factor){steps, 1, STEP_ROWS}, lower, sums[0]);
    for (size_t row = 0; row < STEP_ROWS; row++) {
        const size_t i = row / MAX_DIMENSION, k = row % MAX_DIMENSION;
        const double *own = sums[row], *base = sums[a->largest * MAX_DIMENSION + k];
        for (size_t p = 0; p < count; p++)
            out->x[k][first + p] += l[i][p] * own[p];
        for (size_t j = 0; j < MAX_DIMENSION && i != a->largest; j++)
            for (size_t p = 0; p < count; p++)
                out->slopes[j][k][first + p] +=
                    (double)t->degree * a->along[j][i] * (own[p] - base[p]);
    }
}

VECTORISED static void tetrahedron_map_cloned(const tetrahedron *t, const simplex_part *part,
                                              size_t count,
                                              const double *const place[MAX_DIMENSION],
                                              const mapped_solid *out)
{
    const affine_part a = affine_of(t, part);
    for (size_t k = 0; k < MAX_DIMENSION; k++) {
        for (size_t p = 0; p < count; p++)
            out->x[k][p] = t->corners[a.largest].of[k] +
                           (a.start.of[k] + place[0][p] * a.slopes[0].of[k] +
                            place[1][p] * a.slopes[1].of[k] + place[2][p] * a.slopes[2].of[k]);
        for (size_t j = 0; j < MAX_DIMENSION; j++)
            for (size_t p = 0; p < count; p++)
                out->slopes[j][k][p] = a.slopes[j].of[k];
    }
    if (!t->bends)
        return;
    xyz steps[MAX_LOWER][MAX_CORNERS];
    gather_steps(t, steps);
    for (size_t first = 0; first < count; first += BLOCK)
        add_bends(t, &a, (const double *)steps, first, smaller(BLOCK, count - first), place, out);
}

void tetrahedron_map(const tetrahedron *t, const simplex_part *part, size_t count,
                     const double *const place[MAX_DIMENSION], const mapped_solid *out)
{
    tetrahedron_map_cloned(t, part, count, place, out);
}

/* The points P_i, at coordinates of the whole. */
static void last_step(const tetrahedron *t, const double l[MAX_CORNERS], xyz points[MAX_CORNERS])
{
    xyz steps[MAX_LOWER][MAX_CORNERS];
    double lower[MAX_LOWER];
    gather_steps(t, steps);
    bernstein_polynomials(t->degree - 1, l, lower);
    for (size_t n = 0, count = polynomial_count(3, t->degree - 1); n < count; n++)
        for (size_t i = 0; i < MAX_CORNERS; i++)
            points[i] = xyz_add(points[i], lower[n], steps[n][i]);
}

xyz tetrahedron_point(const tetrahedron *t, const simplex_part *part,
                      const double coordinates[MAX_CORNERS], xyz slopes[MAX_DIMENSION])
{
    affine_part a = affine_of(t, part);
    xyz x = a.start;
    for (size_t j = 0; j < MAX_DIMENSION; j++)
        x = xyz_add(x, coordinates[j + 1], a.slopes[j]);
    if (t->bends) {
        double l[MAX_CORNERS];
        xyz points[MAX_CORNERS] = {{{0}}};
        part_point(part, coordinates, l);
        last_step(t, l, points);
        for (size_t i = 0; i < MAX_CORNERS; i++) {
            x = xyz_add(x, l[i], points[i]);
            for (size_t j = 0; j < MAX_DIMENSION; j++)
                a.slopes[j] = xyz_add(a.slopes[j], (double)t->degree * a.along[j][i],
                                      xyz_minus(points[i], points[a.largest]));
        }
    }
    for (size_t j = 0; slopes && j < MAX_DIMENSION; j++)
        slopes[j] = a.slopes[j];
    return xyz_add(t->corners[a.largest], 1, x);
}

xyz coordinate_gradient(const xyz slopes[MAX_DIMENSION], size_t corner)
{
    const xyz area =
        corner == 0 ? xyz_cross(xyz_minus(slopes[2], slopes[0]), xyz_minus(slopes[1], slopes[0]))
                    : xyz_cross(slopes[corner % 3], slopes[(corner + 1) % 3]);
    return xyz_times(1 / xyz_determinant(slopes), area);
}

/* Raises the coordinates to at least -margin, and keeps their sum. Returns whether any changed. */
static bool confine(double margin, double coordinates[MAX_CORNERS])
{
    double added = 0, room = 0;
    for (size_t i = 0; i < MAX_CORNERS; i++) {
        added += fmax(-margin - coordinates[i], 0);
        coordinates[i] = fmax(coordinates[i], -margin);
        room += coordinates[i] + margin;
    }
    for (size_t i = 0; added > 0 && i < MAX_CORNERS; i++)
        coordinates[i] -= added * (coordinates[i] + margin) / room;
    return added > 0;
}

/* Returns the length of Newton's step. */
static double step_toward(const xyz slopes[MAX_DIMENSION], xyz miss,
                          double coordinates[MAX_CORNERS])
{
    const xyz step = xyz_solve(slopes, miss);
    for (size_t j = 0; j < MAX_DIMENSION; j++) {
        coordinates[j + 1] += step.of[j];
        coordinates[0] -= step.of[j];
    }
    return xyz_length(step);
}

/* A point outside moves along the normal of the side that it is furthest beyond, as the way to the
 * opposite corner may be far longer. */
static void move_inside(const xyz slopes[MAX_DIMENSION], double coordinates[MAX_CORNERS])
{
    xyz way = {{0}};
    for (size_t i = 0; i < MAX_CORNERS; i++) {
        const xyz gradient = coordinate_gradient(slopes, i);
        const xyz own = xyz_times(fmax(-coordinates[i], 0) / xyz_dot(gradient, gradient), gradient);
        way = xyz_length(own) > xyz_length(way) ? own : way;
    }
    (void)step_toward(slopes, way, coordinates);
    (void)confine(0, coordinates);
}

/* How far outside the tangent plane of some side a point lies. */
static double distance_outside(const xyz slopes[MAX_DIMENSION],
                               const double coordinates[MAX_CORNERS])
{
    double distance = 0;
    for (size_t i = 0; i < MAX_CORNERS; i++)
        if (coordinates[i] < 0)
            distance = fmax(distance, -coordinates[i] / xyz_length(coordinate_gradient(slopes, i)));
    return distance;
}

/* Newton's method, from the straight tetrahedron's answer. */
double tetrahedron_locate(const tetrahedron *t, xyz p, double reach,
                          double coordinates[MAX_CORNERS])
{
    const size_t most_strays = 3; /* of the iterates, before the point is taken to be outside */
    xyz slopes[MAX_DIMENSION];
    for (size_t j = 0; j < MAX_DIMENSION; j++)
        slopes[j] = xyz_minus(t->corners[j + 1], t->corners[0]);
    middle_of_corners(1, coordinates);
    (void)step_toward(slopes, xyz_minus(p, t->corners[0]), coordinates);
    if (t->bends)
        (void)confine(0, coordinates);
    for (size_t i = 0, strays = 0; t->bends; i++) {
        const xyz miss = xyz_minus(p, tetrahedron_point(t, &whole_simplex, coordinates, slopes));
        if (step_toward(slopes, miss, coordinates) < SETTLED)
            break;
        strays += confine(MARGIN, coordinates);
        if (strays > most_strays || i == NEWTON_STEPS)
            return INFINITY;
    }
    const double outside = distance_outside(slopes, coordinates);
    if (outside == 0 || !(outside <= reach))
        return outside == 0 ? 0 : INFINITY;
    move_inside(slopes, coordinates);
    return xyz_distance(p, tetrahedron_point(t, &whole_simplex, coordinates, NULL));
}

/* It lies in the convex hull of its control points. */
xyz_box tetrahedron_box(const tetrahedron *t)
{
    const tetrahedron straight = {.corners = t->corners};
    xyz_box box = xyz_box_at(t->corners[0]);
    lattice_point p = {{t->bends ? t->degree : 1}};
    size_t n = 0;
    do {
        double l[MAX_CORNERS];
        lattice_coordinates(&p, l);
        const xyz x = tetrahedron_point(&straight, &whole_simplex, l, NULL);
        box = xyz_box_union(box, xyz_box_at(t->bends ? xyz_add(x, 1, t->bends[n++]) : x));
    } while (lattice_next(3, &p));
    return box;
}

double tetrahedron_quality(const tetrahedron *t)
{
    double place[MAX_DIMENSION][QUALITY_POINTS], v[STEP_ROWS][QUALITY_POINTS];
    lattice_point p = {{QUALITY_LATTICE}};
    for (size_t i = 0; i < QUALITY_POINTS; i++, (void)lattice_next(3, &p))
        for (size_t j = 0; j < MAX_DIMENSION; j++)
            place[j][i] = (double)p.steps[j + 1] / QUALITY_LATTICE;
    const mapped_solid mapped = {{v[9], v[10], v[11]},
                                 {{v[0], v[1], v[2]}, {v[3], v[4], v[5]}, {v[6], v[7], v[8]}}};
    tetrahedron_map(t, &whole_simplex, QUALITY_POINTS,
                    (const double *const[]){place[0], place[1], place[2]}, &mapped);
    const double hand = xyz_determinant(affine_of(t, &whole_simplex).slopes) < 0 ? -1 : 1;
    double least = INFINITY, most = 0;
    for (size_t i = 0; i < QUALITY_POINTS; i++) {
        xyz slopes[MAX_DIMENSION];
        for (size_t j = 0; j < MAX_DIMENSION; j++)
            slopes[j] = (xyz){{v[3 * j][i], v[3 * j + 1][i], v[3 * j + 2][i]}};
        least = fmin(least, hand * xyz_determinant(slopes));
        most = fmax(most, fabs(xyz_determinant(slopes)));
    }
    return most > 0 && isfinite(most) ? least / most : -1;
}
