#include "geometry/plane/delaunay.h"

/* Coordinates are multiples of this, and under 16, so that their differences are exact. */
#define GRAIN 0x1p-48

#define CIRCLE_ROUNDING 1e-14 /* bounds the test's rounding error, over the size of its terms */

/* Two primes scramble the turns, so that the choice among flips does not fall into a cycle. */
enum { SCRAMBLE_FACTOR = 7919, SCRAMBLE_MODULUS = 10007 };

/* Clearing a chord's way takes a few flips for each facet in it. These only stop a runaway. */
enum { SPARE_FLIPS = 100, FLIPS_PER_FACET = 10 };

static xy rounded(const delaunay *d, xy p)
{
    const xy scaled = (p - d->centre) * (d->scale / GRAIN);
    return GRAIN * xy_of(rint(creal(scaled)), rint(cimag(scaled)));
}

/* Positive if c is left of the line from a to b. Kahan's determinant has the exact sign. */
static double orientation(xy a, xy b, xy c)
{
    const xy u = b - a, v = c - a;
    const double product = cimag(u) * creal(v);
    return fma(creal(u), cimag(v), -product) + fma(-cimag(u), creal(v), product);
}

/* Only where rounding leaves no doubt, so that flips cannot cycle. */
static bool is_in_circle(xy a, xy b, xy c, xy p)
{
    const xy arms[] = {a - p, b - p, c - p};
    double sum = 0, size = 0;
    for (size_t i = 0; i < 3; i++) {
        const double term =
            xy_dot(arms[i], arms[i]) * orientation(0, arms[(i + 1) % 3], arms[(i + 2) % 3]);
        sum += term;
        size += fabs(term);
    }
    return sum > CIRCLE_ROUNDING * size;
}

static xy corner(const delaunay *d, const facet *f, size_t i)
{
    return d->points.items[f->points[i % 3]].at;
}

bool delaunay_encircles(const delaunay *d, size_t index, xy p)
{
    const facet *f = &d->facets.items[index];
    return is_in_circle(corner(d, f, 0), corner(d, f, 1), corner(d, f, 2), rounded(d, p));
}

solver_status delaunay_init(delaunay *d, xy_box box)
{
    *d = (delaunay){.centre = xy_box_centre(box), .scale = ldexp(1, -ilogb(xy_box_size(box)) - 1)};
    /* Well clear of the scaled box, which is within 1/2 of the origin, but with sides under 16. */
    const xy frame[] = {xy_of(-7, -5), xy_of(7, -5), xy_of(0, 7)};
    for (size_t i = 0; i < FRAME_POINTS; i++)
        PUSH(d->points, (delaunay_point){.at = frame[i]});
    PUSH(d->facets, (facet){.points = {0, 1, 2},
                            .neighbours = {NO_INDEX, NO_INDEX, NO_INDEX},
                            .constraints = {NO_INDEX, NO_INDEX, NO_INDEX}});
    return SOLVER_OK;
}

void delaunay_free(delaunay *d)
{
    free(d->points.items);
    free(d->facets.items);
    free(d->pending.items);
}

/* Of two sides that face the point, it leaves by the one that the line from the start crosses. */
size_t delaunay_find(const delaunay *d, size_t start, xy p, size_t *obstacle)
{
    const facet *first = &d->facets.items[start];
    const xy origin = (corner(d, first, 0) + corner(d, first, 1) + corner(d, first, 2)) / 3,
             goal = rounded(d, p);
    *obstacle = NO_INDEX;
    for (size_t at = start, steps = 0; at != NO_INDEX && steps <= d->facets.count; steps++) {
        const facet *f = &d->facets.items[at];
        bool faces[3];
        for (size_t i = 0; i < 3; i++)
            faces[i] = orientation(corner(d, f, i), corner(d, f, i + 1), goal) < 0;
        size_t side = NO_INDEX;
        for (size_t i = 0; i < 3; i++)
            if (faces[i] && !faces[(i + 2) % 3])
                side = i;
        if (side == NO_INDEX)
            return at;
        if (faces[(side + 1) % 3] && orientation(origin, goal, corner(d, f, side + 1)) < 0)
            side = (side + 1) % 3;
        *obstacle = f->constraints[side];
        at = *obstacle == NO_INDEX ? f->neighbours[side] : NO_INDEX;
    }
    return NO_INDEX;
}

/* A facet whose first side is side i of `old`, and whose third point is `apex`. */
static facet facet_on(const facet *old, size_t i, size_t apex, size_t second, size_t third)
{
    return (facet){.points = {old->points[i], old->points[(i + 1) % 3], apex},
                   .neighbours = {old->neighbours[i], second, third},
                   .constraints = {old->constraints[i], NO_INDEX, NO_INDEX},
                   .tag = old->tag};
}

/* Tells a facet's points and neighbours of it. */
static void announce(delaunay *d, size_t index)
{
    const facet *f = &d->facets.items[index];
    for (size_t i = 0; i < 3; i++) {
        d->points.items[f->points[i]].facet = index;
        facet *other = f->neighbours[i] == NO_INDEX ? NULL : &d->facets.items[f->neighbours[i]];
        for (size_t j = 0; other && j < 3; j++)
            if (other->points[j] == f->points[(i + 1) % 3] &&
                other->points[(j + 1) % 3] == f->points[i])
                other->neighbours[j] = index;
    }
}

/* The point beyond a side. */
static size_t point_beyond(const delaunay *d, size_t index, size_t side)
{
    const facet *other = &d->facets.items[d->facets.items[index].neighbours[side]];
    return other->points[(facet_side(other, index) + 2) % 3];
}

static bool can_flip(const delaunay *d, size_t index, size_t side)
{
    const facet *f = &d->facets.items[index];
    if (f->neighbours[side] == NO_INDEX || f->constraints[side] != NO_INDEX)
        return false;
    const xy apex = corner(d, f, side + 2), far = d->points.items[point_beyond(d, index, side)].at;
    return orientation(apex, corner(d, f, side), far) > 0 &&
           orientation(apex, far, corner(d, f, side + 1)) > 0;
}

/* Afterwards both facets have the old apex of the first as their third point. */
static void flip(delaunay *d, size_t index, size_t side)
{
    const size_t other_index = d->facets.items[index].neighbours[side];
    const facet f = d->facets.items[index], other = d->facets.items[other_index];
    const size_t shared = facet_side(&other, index), before = (side + 2) % 3,
                 after = (side + 1) % 3;
    facet *first = &d->facets.items[index], *second = &d->facets.items[other_index];
    *first =
        facet_on(&other, (shared + 1) % 3, f.points[before], other_index, f.neighbours[before]);
    *second = facet_on(&other, (shared + 2) % 3, f.points[before], f.neighbours[after], index);
    first->constraints[2] = f.constraints[before];
    second->constraints[1] = f.constraints[after];
    announce(d, index);
    announce(d, other_index);
}

/* Flips the sides of the pending facets until all are Delaunay. */
static solver_status restore(delaunay *d, size_t sides)
{
    while (d->pending.count > 0) {
        const size_t index = d->pending.items[--d->pending.count];
        const facet *f = &d->facets.items[index];
        for (size_t side = 0; side < sides; side++) {
            if (!can_flip(d, index, side))
                continue;
            const xy far = d->points.items[point_beyond(d, index, side)].at;
            const bool flat = orientation(corner(d, f, 0), corner(d, f, 1), corner(d, f, 2)) == 0;
            if (!flat && !is_in_circle(corner(d, f, 0), corner(d, f, 1), corner(d, f, 2), far))
                continue;
            PUSH(d->pending, f->neighbours[side]);
            PUSH(d->pending, index);
            flip(d, index, side);
            break;
        }
    }
    return SOLVER_OK;
}

solver_status delaunay_insert(delaunay *d, size_t holder, xy p)
{
    const facet old = d->facets.items[holder];
    const xy at = rounded(d, p);
    for (size_t i = 0; i < 3; i++) {
        const bool on_side = orientation(corner(d, &old, i), corner(d, &old, i + 1), at) == 0;
        if (at == corner(d, &old, i) || (on_side && old.constraints[i] != NO_INDEX))
            return SOLVER_NO_MESH;
    }
    const size_t point = d->points.count, parts[] = {holder, d->facets.count, d->facets.count + 1};
    PUSH(d->points, (delaunay_point){.at = at});
    d->facets.items[holder] = facet_on(&old, 0, point, parts[1], parts[2]);
    PUSH(d->facets, facet_on(&old, 1, point, parts[2], parts[0]));
    PUSH(d->facets, facet_on(&old, 2, point, parts[0], parts[1]));
    for (size_t i = 0; i < 3; i++) {
        announce(d, parts[i]);
        PUSH(d->pending, parts[i]);
    }
    return restore(d, 1);
}

static size_t place_in(const facet *f, size_t point)
{
    size_t i = 0;
    while (i < 2 && f->points[i] != point)
        i++;
    return i;
}

/* The facet at a point whose angle there holds the direction to another, its first side included.
 */
static size_t facet_toward(const delaunay *d, size_t from, size_t to)
{
    const xy origin = d->points.items[from].at, goal = d->points.items[to].at;
    for (size_t index = d->points.items[from].facet;;) {
        const facet *f = &d->facets.items[index];
        const size_t i = place_in(f, from);
        if (orientation(origin, corner(d, f, i + 1), goal) >= 0 &&
            orientation(origin, corner(d, f, i + 2), goal) < 0)
            return index;
        index = f->neighbours[(i + 2) % 3];
    }
}

/* Walks from one point to another, and flips one side in the way: the first whose flip clears it,
 * or else one that `turn` picks. Some order of flips always succeeds (Sloan). */
static solver_status clear_way(delaunay *d, size_t from, size_t to, size_t turn, size_t *obstacle)
{
    const xy origin = d->points.items[from].at, goal = d->points.items[to].at;
    size_t index = facet_toward(d, from, to),
           side = (place_in(&d->facets.items[index], from) + 1) % 3;
    size_t spare[2] = {NO_INDEX, 0}, spares = 0;
    for (;;) {
        const facet *f = &d->facets.items[index];
        *obstacle = f->constraints[side];
        if (*obstacle != NO_INDEX || orientation(origin, goal, corner(d, f, side)) == 0)
            return SOLVER_NO_MESH;
        const size_t far = point_beyond(d, index, side), next = f->neighbours[side];
        const double far_side = orientation(origin, goal, d->points.items[far].at);
        const bool flips = can_flip(d, index, side);
        const bool clears =
            flips && far_side * orientation(origin, goal, corner(d, f, side + 2)) >= 0;
        if (clears || (flips && turn % ++spares == 0)) {
            spare[0] = index;
            spare[1] = side;
        }
        if (far != to && far_side == 0)
            return SOLVER_NO_MESH;
        if (clears || far == to)
            break;
        side = (facet_side(&d->facets.items[next], index) + (far_side > 0 ? 1 : 2)) % 3;
        index = next;
    }
    if (spare[0] == NO_INDEX)
        return SOLVER_NO_MESH;
    PUSH(d->pending, spare[0]);
    PUSH(d->pending, d->facets.items[spare[0]].neighbours[spare[1]]);
    flip(d, spare[0], spare[1]);
    return SOLVER_OK;
}

solver_status delaunay_constrain(delaunay *d, size_t from, size_t to, size_t number,
                                 size_t *obstacle)
{
    *obstacle = NO_INDEX;
    for (size_t turn = 1; turn < SPARE_FLIPS + FLIPS_PER_FACET * d->facets.count; turn++) {
        const size_t index = facet_toward(d, from, to);
        facet *f = &d->facets.items[index];
        const size_t side = place_in(f, from);
        if (f->points[(side + 1) % 3] != to) {
            TRY(clear_way(d, from, to, turn * SCRAMBLE_FACTOR % SCRAMBLE_MODULUS, obstacle));
            continue;
        }
        *obstacle = f->constraints[side];
        if (*obstacle != NO_INDEX)
            return SOLVER_NO_MESH;
        facet *other = &d->facets.items[f->neighbours[side]];
        f->constraints[side] = other->constraints[facet_side(other, index)] = number;
        return restore(d, 3);
    }
    return SOLVER_NO_MESH;
}
