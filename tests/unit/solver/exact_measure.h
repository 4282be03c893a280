/* The area and perimeter of a combination of ellipses, boxes and triangles, by means that share no
 * code with the mesher. Each wall is a rational quadratic, so along it every other wall's implicit
 * function is a quartic. Between the roots and extrema of those, one point tells whether the wall
 * bounds the shape. Quadruple precision decides that even where walls osculate. */
#ifndef TESTS_EXACT_MEASURE_H
#define TESTS_EXACT_MEASURE_H

#include <float.h>

#include "geometry/shape.h"
#include "linalg/quadrature.h"
#include "testing.h"

#if LDBL_MANT_DIG >= 113
typedef long double quad;
#else
__extension__ typedef __float128 quad;
#endif

enum { QUARTIC = 4, MOST_WALLS = 32, MOST_BREAKS = 16 * MOST_WALLS, BISECTIONS = 64, NODES = 16 };

#define QUAD_NOISE 1e-31 /* the rounding error of a quartic whose terms are of order one */
#define QUAD_ASIDE 1e-29 /* a step off a wall that is clear of that noise */

/* The point is (x(t), y(t)) / w(t), for t from 0 to 1, and the primitive is on its left. There the
 * sum over both axes of square (x - origin)^2 + linear (x - origin) is below `level`. */
typedef struct {
    const shape *owner;
    quad x[2][3], w[3];
    quad origin[2], square[2], linear[2], level;
} exact_wall;

typedef struct {
    const shape *domain;
    exact_wall walls[MOST_WALLS];
    size_t count;
    double resolution;
    double area, perimeter;
    double unresolved; /* the length of the pieces that another wall follows within `resolution` */
} exact_measure;

static void add_exact_side(exact_measure *m, const shape *owner, const double *a, const double *b)
{
    const quad run[] = {(quad)b[0] - a[0], (quad)b[1] - a[1]};
    m->walls[m->count++] = (exact_wall){.owner = owner,
                                        .x = {{a[0], run[0]}, {a[1], run[1]}},
                                        .w = {1},
                                        .origin = {a[0], a[1]},
                                        .linear = {run[1], -run[0]}};
}

static void add_exact_ellipse(exact_measure *m, const shape *s)
{
    static const int cosines[] = {1, 0, -1, 0};
    const double *centre = s->ellipsoid.centre;
    const quad radii[] = {s->ellipsoid.radii[0], s->ellipsoid.radii[1]};
    for (size_t quarter = 0; quarter < 4; quarter++) {
        exact_wall *w = &m->walls[m->count++];
        *w = (exact_wall){
            .owner = s, .w = {1, 0, 1}, .level = radii[0] * radii[0] * radii[1] * radii[1]};
        for (size_t k = 0; k < 2; k++) {
            const quad start = radii[k] * cosines[(quarter + 3 * k) % 4];
            w->x[k][0] = centre[k] + start;
            w->x[k][1] = 2 * radii[k] * cosines[(quarter + 3 * k + 1) % 4];
            w->x[k][2] = centre[k] - start;
            w->origin[k] = centre[k];
            w->square[k] = radii[1 - k] * radii[1 - k];
        }
    }
}

static void add_exact_walls(exact_measure *m, const shape *s)
{
    if (!shape_is_primitive(s)) {
        add_exact_walls(m, s->parts.left);
        add_exact_walls(m, s->parts.right);
    } else if (s->kind == SHAPE_ELLIPSOID) {
        add_exact_ellipse(m, s);
    } else if (s->kind == SHAPE_BOX) {
        const double corners[4][2] = {{s->low[0], s->low[1]},
                                      {s->high[0], s->low[1]},
                                      {s->high[0], s->high[1]},
                                      {s->low[0], s->high[1]}};
        for (size_t i = 0; i < 4; i++)
            add_exact_side(m, s, corners[i], corners[(i + 1) % 4]);
    } else {
        const vertex *v = s->outline.vertices;
        const bool backward = s->outline.clockwise;
        for (size_t i = 0; i < s->outline.edges; i++)
            add_exact_side(m, s, v[i + backward].x, v[i + !backward].x);
    }
}

static quad horner(const quad *terms, size_t degree, quad t)
{
    quad sum = terms[degree];
    while (degree-- > 0)
        sum = sum * t + terms[degree];
    return sum;
}

static int sign_at(const quad *terms, size_t degree, quad t)
{
    const quad value = horner(terms, degree, t);
    return (value > QUAD_NOISE) - (value < -QUAD_NOISE);
}

/* Writes 0, the roots and extrema in order, and 1. Returns their number. */
static size_t find_breaks(const quad *terms, size_t degree, quad *breaks)
{
    quad slope[QUARTIC], turns[MOST_BREAKS];
    breaks[0] = 0;
    breaks[1] = 1;
    if (degree == 0)
        return 2;
    for (size_t j = 0; j < degree; j++)
        slope[j] = (quad)(j + 1) * terms[j + 1];
    size_t count = 1;
    for (size_t i = 1, all = find_breaks(slope, degree - 1, turns); i < all; i++) {
        quad low = turns[i - 1], high = turns[i];
        const int sign = sign_at(terms, degree, low);
        if (sign * sign_at(terms, degree, high) < 0) {
            for (int step = 0; step < BISECTIONS; step++) {
                const quad middle = (low + high) / 2;
                *(sign_at(terms, degree, middle) == sign ? &low : &high) = middle;
            }
            breaks[count++] = high;
        }
        breaks[count++] = turns[i];
    }
    return count;
}

/* The other's implicit function along a wall, times w^2. */
static size_t breaks_against(const exact_wall *w, const exact_wall *other, quad *breaks)
{
    quad terms[QUARTIC + 1] = {0};
    const bool straight = other->level == 0;
    for (size_t i = 0; i < 3; i++) {
        for (size_t k = 0; k < 2; k++) {
            const quad offset = w->x[k][i] - other->origin[k] * w->w[i];
            terms[i] += other->linear[k] * offset;
            for (size_t j = 0; !straight && j < 3; j++)
                terms[i + j] +=
                    other->square[k] * offset * (w->x[k][j] - other->origin[k] * w->w[j]) -
                    other->level * w->w[i] * w->w[j] / 2;
        }
    }
    size_t degree = QUARTIC;
    while (degree > 0 && terms[degree] == 0)
        degree--;
    return find_breaks(terms, degree, breaks);
}

static bool exactly_inside(const exact_measure *m, const shape *s, const quad p[2])
{
    if (!shape_is_primitive(s)) {
        const bool left = exactly_inside(m, s->parts.left, p),
                   right = exactly_inside(m, s->parts.right, p);
        return s->kind == SHAPE_UNION ? left || right
                                      : left && right == (s->kind == SHAPE_INTERSECTION);
    }
    for (const exact_wall *w = m->walls; w < m->walls + m->count; w++) {
        quad sum = 0;
        for (size_t k = 0; w->owner == s && k < 2; k++)
            sum += (p[k] - w->origin[k]) * (w->square[k] * (p[k] - w->origin[k]) + w->linear[k]);
        if (sum > w->level)
            return false;
    }
    return true;
}

static void exact_motion(const exact_wall *w, quad t, quad point[2], double velocity[2])
{
    const quad weight = horner(w->w, 2, t);
    for (size_t k = 0; k < 2; k++) {
        point[k] = horner(w->x[k], 2, t) / weight;
        velocity[k] = (double)((w->x[k][1] + 2 * t * (w->x[k][2] - point[k] * w->w[2])) / weight);
    }
}

/* 1 if a shape is only on the left of a wall at t, -1 if only on the right, or else 0. */
static int side_of(const exact_measure *m, const shape *s, const exact_wall *w, quad t, double step)
{
    quad p[2];
    double v[2];
    exact_motion(w, t, p, v);
    step /= hypot(v[0], v[1]);
    return exactly_inside(m, s, (quad[]){p[0] - step * v[1], p[1] + step * v[0]}) -
           exactly_inside(m, s, (quad[]){p[0] + step * v[1], p[1] - step * v[0]});
}

/* Green's theorem. Of walls that coincide, the first counts. */
static void measure_piece(exact_measure *m, const exact_wall *w, quad low, quad high)
{
    const quad middle = (low + high) / 2;
    const int side = side_of(m, m->domain, w, middle, QUAD_ASIDE);
    bool resolved = true;
    for (const exact_wall *e = m->walls; e < m->walls + m->count; e++)
        if (e[1].owner != e->owner)
            resolved &= side_of(m, e->owner, w, middle, QUAD_ASIDE) ==
                        side_of(m, e->owner, w, middle, m->resolution);
    if (side == 0 && resolved)
        return;
    for (const exact_wall *e = m->walls; e->owner != w->owner; e++)
        if (e[1].owner != e->owner && side_of(m, e->owner, w, middle, QUAD_ASIDE) != 0)
            return;
    const double widest_panel = 0.125; /* about the least ratio of an ellipse's axes */
    const double width = (double)(high - low);
    const size_t panels = w->level == 0 ? 1 : (size_t)ceil(width / widest_panel);
    double nodes[NODES], weights[NODES], v[2];
    quadrature_rule(RULE_GAUSS, NODES, nodes, weights);
    for (size_t i = 0; i < panels * NODES; i++) {
        const size_t panel = i / NODES;
        const double step = width / (double)panels, weight = step * weights[i % NODES];
        quad p[2];
        exact_motion(w, low + step * ((double)panel + nodes[i % NODES]), p, v);
        m->area += side * weight * (double)p[0] * v[1];
        m->perimeter += abs(side) * weight * hypot(v[0], v[1]);
        m->unresolved += !resolved * weight * hypot(v[0], v[1]);
    }
}

static int by_quad(const void *a, const void *b)
{
    const quad first = *(const quad *)a, second = *(const quad *)b;
    return (first > second) - (first < second);
}

static void measure_exactly(const shape *domain, double resolution, exact_measure *m)
{
    *m = (exact_measure){.domain = domain, .resolution = resolution};
    add_exact_walls(m, domain);
    for (const exact_wall *w = m->walls; w < m->walls + m->count; w++) {
        quad breaks[MOST_BREAKS] = {0, 1};
        size_t count = 2;
        for (const exact_wall *other = m->walls; other < m->walls + m->count; other++) {
            const bool repeated =
                other > m->walls && other->level != 0 && other[-1].owner == other->owner;
            if (other->owner != w->owner && !repeated)
                count += breaks_against(w, other, breaks + count);
        }
        qsort(breaks, count, sizeof *breaks, by_quad);
        for (size_t i = 1; i < count; i++)
            if (breaks[i] > breaks[i - 1])
                measure_piece(m, w, breaks[i - 1], breaks[i]);
    }
}

#endif
