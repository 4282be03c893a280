#include "geometry/plane/triangle.h"

#include <string.h>

enum {
    LATTICE = 8,
    LATTICE_POINTS = (LATTICE + 1) * (LATTICE + 2) / 2,
    NEWTON_STEPS = 24,
    MOST_STRAYS = 4 /* of Newton's iterates, before the point is taken to be outside */
};

#define SETTLED 1e-9 /* the step after one this small, relatively, is rounding error */
#define MARGIN 0.05  /* around the reference triangle, beyond which its map may fold */

/* T_j - T_(j-2) = -2 (1 - s^2) U_(j-2), and l_i l_j = (1 - s^2) / 4 on the side. */
double bend_fit(const xy *points, double noise, bend *out)
{
    xy terms[BEND_DEGREE + 1];
    series_through(BEND_DEGREE, points, terms);
    const double error = xy_length(terms[BEND_DEGREE]) + xy_length(terms[BEND_DEGREE - 1]);
    size_t degree = BEND_DEGREE;
    while (degree > 1 && xy_length(terms[degree]) <= noise)
        degree--;
    out->count = degree - 1;
    for (size_t j = degree; j >= 2; j--)
        out->terms[j - 2] = -8 * terms[j] + (j + 2 <= degree ? out->terms[j] : 0);
    return error;
}

void bend_reverse(bend *b)
{
    for (size_t j = 1; j < b->count; j += 2)
        b->terms[j] = -b->terms[j];
}

xy bend_point(const bend *b, xy from, xy to, double s)
{
    xy next = 0, later = 0;
    for (size_t j = b->count; j-- > 0;) {
        const xy sum = b->terms[j] + 2 * s * next - later;
        later = next;
        next = sum;
    }
    return from + (1 + s) / 2 * (to - from) + (1 - s * s) / 4 * next;
}

/* Where the opposite corner lies along a side, from -1 to 1. */
static double lean_of(const triangle *t, size_t side)
{
    const xy chord = t->corners[(side + 1) % 3] - t->corners[side];
    const double along =
        xy_dot(t->corners[(side + 2) % 3] - t->corners[side], chord) / xy_dot(chord, chord);
    return fmin(fmax(2 * along - 1, -1), 1);
}

/* The barycentric coordinates of a part are first + r along_r + s along_s. The one that is largest
 * is the least precise, so its derivatives come from the others. */
typedef struct {
    size_t largest;
    double first[3], along_r[3], along_s[3];
} affine_part;

static affine_part affine_of(const simplex_part *part)
{
    affine_part a = {.largest = 0};
    for (size_t i = 0; i < 3; i++) {
        a.first[i] = part->corners[0][i];
        a.along_r[i] = part->corners[1][i] - a.first[i];
        a.along_s[i] = part->corners[2][i] - a.first[i];
        a.largest = a.first[i] > a.first[a.largest] ? i : a.largest;
    }
    const size_t j = (a.largest + 1) % 3, k = (a.largest + 2) % 3;
    a.along_r[a.largest] = -(a.along_r[j] + a.along_r[k]);
    a.along_s[a.largest] = -(a.along_s[j] + a.along_s[k]);
    return a;
}

/* Clenshaw's recurrence for one coordinate of a bend and for its slope, at a block of arguments. */
VECTOR_PART void sum_bend(const bend *b, size_t axis, size_t count, const double *restrict argument,
                          double *restrict value, double *restrict slope)
{
    double later[MAP_BLOCK], later_slope[MAP_BLOCK];
    for (size_t p = 0; p < count; p++)
        value[p] = slope[p] = later[p] = later_slope[p] = 0;
    for (size_t j = b->count; j-- > 0;) {
        const double term = xy_part(b->terms[j], axis);
        for (size_t p = 0; p < count; p++) {
            const double sum = term + 2 * argument[p] * value[p] - later[p];
            const double sum_slope = 2 * (value[p] + argument[p] * slope[p]) - later_slope[p];
            later[p] = value[p];
            value[p] = sum;
            later_slope[p] = slope[p];
            slope[p] = sum_slope;
        }
    }
}

VECTOR_PART void add_bend(const triangle *t, const affine_part *a, size_t i, size_t count,
                          const double *r, const double *s, const mapped_points *out)
{
    const size_t j = (i + 1) % 3, k = (i + 2) % 3;
    const double lean = lean_of(t, i);
    const double argument_r = a->along_r[j] - a->along_r[i] + lean * a->along_r[k];
    const double argument_s = a->along_s[j] - a->along_s[i] + lean * a->along_s[k];
    double from[MAP_BLOCK], to[MAP_BLOCK], argument[MAP_BLOCK], value[MAP_BLOCK], slope[MAP_BLOCK];
    for (size_t p = 0; p < count; p++) {
        from[p] = a->first[i] + r[p] * a->along_r[i] + s[p] * a->along_s[i];
        to[p] = a->first[j] + r[p] * a->along_r[j] + s[p] * a->along_s[j];
        argument[p] = to[p] - from[p] + lean * (1 - from[p] - to[p]);
    }
    for (size_t axis = 0; axis < 2; axis++) {
        double *restrict x = axis ? out->y : out->x, *restrict x_r = axis ? out->y_r : out->x_r,
                         *restrict x_s = axis ? out->y_s : out->x_s;
        sum_bend(&t->bends[i], axis, count, argument, value, slope);
        for (size_t p = 0; p < count; p++) {
            const double weight = from[p] * to[p];
            x[p] += weight * value[p];
            x_r[p] += (a->along_r[i] * to[p] + from[p] * a->along_r[j]) * value[p] +
                      weight * slope[p] * argument_r;
            x_s[p] += (a->along_s[i] * to[p] + from[p] * a->along_s[j]) * value[p] +
                      weight * slope[p] * argument_s;
        }
    }
}

VECTOR_PART void map_block(const triangle *t, const affine_part *a, size_t count, const double *r,
                           const double *s, const mapped_points *out)
{
    const xy origin = t->corners[a->largest];
    xy first = 0, along_r = 0, along_s = 0;
    for (size_t i = 0; i < 3; i++) {
        first += a->first[i] * (t->corners[i] - origin);
        along_r += a->along_r[i] * (t->corners[i] - origin);
        along_s += a->along_s[i] * (t->corners[i] - origin);
    }
    for (size_t p = 0; p < count; p++) {
        out->x[p] = creal(origin) + (creal(first) + r[p] * creal(along_r) + s[p] * creal(along_s));
        out->y[p] = cimag(origin) + (cimag(first) + r[p] * cimag(along_r) + s[p] * cimag(along_s));
    }
    for (size_t p = 0; p < count; p++) {
        out->x_r[p] = creal(along_r);
        out->y_r[p] = cimag(along_r);
        out->x_s[p] = creal(along_s);
        out->y_s[p] = cimag(along_s);
    }
    for (size_t i = 0; i < 3; i++)
        if (t->bends[i].count)
            add_bend(t, a, i, count, r, s, out);
}

VECTORISED static void triangle_map_cloned(const triangle *t, const simplex_part *part,
                                           size_t count, const double *r, const double *s,
                                           const mapped_points *out)
{
    const affine_part a = affine_of(part);
    for (size_t p = 0; p < count; p += MAP_BLOCK) {
        const mapped_points block = {out->x + p,   out->y + p,   out->x_r + p,
                                     out->y_r + p, out->x_s + p, out->y_s + p};
        map_block(t, &a, smaller(MAP_BLOCK, count - p), r + p, s + p, &block);
    }
}

void triangle_map(const triangle *t, const simplex_part *part, size_t count, const double *r,
                  const double *s, const mapped_points *out)
{
    triangle_map_cloned(t, part, count, r, s, out);
}

xy triangle_point(const triangle *t, const simplex_part *part, double r, double s,
                  xy derivatives[2])
{
    double v[6];
    const affine_part a = affine_of(part);
    map_block(t, &a, 1, &r, &s, &(mapped_points){v, v + 1, v + 2, v + 3, v + 4, v + 5});
    for (size_t k = 0; derivatives && k < 2; k++)
        derivatives[k] = xy_of(v[2 + 2 * k], v[3 + 2 * k]);
    return xy_of(v[0], v[1]);
}

/* The triangle with its corners numbered from another. */
static simplex_part turned_to(size_t first)
{
    simplex_part turned = {{{0}}};
    for (size_t i = 0; i < 3; i++)
        turned.corners[i][(first + i) % 3] = 1;
    return turned;
}

static size_t nearest_corner(const triangle *t, xy p)
{
    size_t nearest = 0;
    for (size_t i = 1; i < 3; i++)
        if (xy_dot(p - t->corners[i], p - t->corners[i]) <
            xy_dot(p - t->corners[nearest], p - t->corners[nearest]))
            nearest = i;
    return nearest;
}

static void confine(double *r, double *s)
{
    const double excess = fmax(*r + *s - 1 - MARGIN, 0);
    *r = fmin(fmax(*r - excess / 2, -MARGIN), 1 + MARGIN);
    *s = fmin(fmax(*s - excess / 2, -MARGIN), 1 + MARGIN);
}

/* Newton's method, from the given coordinates or else from the straight triangle's. It works from
 * the nearest corner, so that small coordinates keep their digits. Returns the distance by which
 * the result misses, which is infinite if it is beyond the margin. */
static double invert_map(const triangle *t, xy p, bool guessed, double coordinates[3])
{
    const size_t first = nearest_corner(t, p), second = (first + 1) % 3, third = (first + 2) % 3;
    const simplex_part turned = turned_to(first);
    xy slopes[] = {t->corners[second] - t->corners[first], t->corners[third] - t->corners[first]};
    double r = guessed ? coordinates[second] : 0, s = guessed ? coordinates[third] : 0;
    xy miss = p - (guessed ? triangle_point(t, &turned, r, s, slopes) : t->corners[first]);
    bool astray = false;
    for (int i = 0, strays = 0; miss != 0 && i < NEWTON_STEPS && strays < MOST_STRAYS; i++) {
        const double jacobian = xy_cross(slopes[0], slopes[1]);
        const double step_r = xy_cross(miss, slopes[1]) / jacobian,
                     step_s = xy_cross(slopes[0], miss) / jacobian;
        r += step_r;
        s += step_s;
        astray = !(r >= -MARGIN && s >= -MARGIN && r + s <= 1 + MARGIN);
        strays += astray;
        if (triangle_is_straight(t) ||
            fabs(step_r) + fabs(step_s) <= SETTLED * (fabs(r) + fabs(s))) {
            miss = 0;
            break;
        }
        confine(&r, &s);
        miss = p - triangle_point(t, &turned, r, s, slopes);
    }
    coordinates[first] = 1 - r - s;
    coordinates[second] = r;
    coordinates[third] = s;
    return astray ? INFINITY : xy_length(miss);
}

/* The distance to a side, and how far along it the nearest point is. By the Gauss-Newton method,
 * which stops when what is left along the side no longer matters to the distance. */
static double side_distance(const triangle *t, size_t side, xy p, double *along)
{
    const double negligible = 0.1; /* of the distance, which it lengthens by half a percent */
    const simplex_part turned = turned_to(side);
    xy slopes[] = {t->corners[(side + 1) % 3] - t->corners[side], 0}, miss = p - t->corners[side];
    *along = 0;
    for (int i = 0; i < NEWTON_STEPS; i++) {
        const double speed = xy_length(slopes[0]);
        const double next = fmin(fmax(*along + xy_dot(miss, slopes[0]) / speed / speed, 0), 1);
        if (i > 0 && fabs(next - *along) * speed <= negligible * xy_length(miss))
            break;
        *along = next;
        miss = p - triangle_point(t, &turned, next, 0, slopes);
    }
    return xy_length(miss);
}

static double outline_distance(const triangle *t, xy p, double coordinates[3])
{
    double least = INFINITY;
    for (size_t side = 0; side < 3; side++) {
        double along = 0;
        const double distance = side_distance(t, side, p, &along);
        if (side > 0 && !(distance < least))
            continue;
        least = distance;
        coordinates[side] = 1 - along;
        coordinates[(side + 1) % 3] = along;
        coordinates[(side + 2) % 3] = 0;
    }
    return least;
}

static bool are_inside(const double coordinates[3])
{
    return coordinates[0] >= 0 && coordinates[1] >= 0 && coordinates[2] >= 0;
}

/* In a thin curved triangle or a cusp, the straight one's answer may be useless. The nearest point
 * of the sides then gives a second start, and stands in for a point that is beyond the margin. */
double triangle_locate(const triangle *t, xy p, double coordinates[3])
{
    double miss = invert_map(t, p, false, coordinates);
    if (miss == 0 && are_inside(coordinates))
        return 0;
    double nearest[3];
    const double distance = outline_distance(t, p, nearest);
    if (miss > 0 && !triangle_is_straight(t)) {
        memcpy(coordinates, nearest, sizeof nearest);
        miss = invert_map(t, p, true, coordinates);
    }
    if (miss <= distance && are_inside(coordinates))
        return miss;
    if (miss > 0)
        memcpy(coordinates, nearest, sizeof nearest);
    return distance;
}

xy_box triangle_box(const triangle *t)
{
    const double between_samples = 0.01; /* of a side: more than it bulges there */
    xy_box box = xy_box_at(t->corners[0]);
    for (size_t i = 0; i < 3; i++) {
        const xy from = t->corners[i], to = t->corners[(i + 1) % 3];
        box = xy_box_union(box, xy_box_at(to));
        for (int j = 0; t->bends[i].count && j <= LATTICE; j++) {
            const xy p = bend_point(&t->bends[i], from, to, 2.0 * j / LATTICE - 1);
            box = xy_box_union(box,
                               xy_box_grown(xy_box_at(p), between_samples * xy_length(to - from)));
        }
    }
    return box;
}

double triangle_quality(const triangle *t, size_t tip)
{
    if (triangle_is_straight(t))
        return xy_cross(t->corners[1] - t->corners[0], t->corners[2] - t->corners[0]) > 0;
    double r[LATTICE_POINTS], s[LATTICE_POINTS], v[6][LATTICE_POINTS];
    size_t count = 0;
    for (int i = 0; i <= LATTICE; i++) {
        for (int j = 0; i + j <= LATTICE; j++, count++) {
            r[count] = (double)i / LATTICE;
            s[count] = (double)j / LATTICE;
        }
    }
    triangle_map(t, &whole_simplex, count, r, s,
                 &(mapped_points){v[0], v[1], v[2], v[3], v[4], v[5]});
    double least = INFINITY, most = 0, at_tip = 0;
    for (size_t p = 0; p < count; p++) {
        const double jacobian = v[2][p] * v[5][p] - v[3][p] * v[4][p];
        const double coordinates[] = {1 - r[p] - s[p], r[p], s[p]};
        const double from_tip = tip == NO_INDEX ? 1 : 1 - coordinates[tip];
        most = fmax(most, fabs(jacobian));
        if (from_tip > 0)
            least = fmin(least, jacobian / from_tip);
        else
            at_tip = jacobian;
    }
    const double tangency = 1e-4; /* curves that touch to within the tolerance may cross by this */
    return at_tip < -tangency * most ? at_tip / most : least / most;
}
