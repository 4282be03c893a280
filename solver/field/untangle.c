/* Two things spoil a lattice's triangles. Layers at a corner can be smaller than the rounding error
 * of their coordinates, so such edges are collapsed. And in a thin curved element a chord can pass
 * the far corner of its triangle, so such edges are flipped. */
#include "field/untangle.h"

#include <float.h>
#include <string.h>

#include "base/list.h"
#include "geometry/plane/xy.h"

/* Of the largest coordinate. */
#define SHORTEST_EDGE (4096 * DBL_EPSILON)
#define LEAST_HEIGHT (16 * DBL_EPSILON)

enum { MOST_ROUNDS = 200, LONGEST_WALK = 64, LARGEST_FAN = 1000 };

/* Side 3 t + i runs from corner i of triangle t to the next. */
typedef struct {
    const point_list *points;
    int64_t *corners; /* those of a triangle that was dropped are all the same */
    size_t sides;
    size_t *twins; /* or NO_INDEX */
    double reach;
} tangle;

static size_t next_of(size_t side)
{
    return side - side % 3 + (side + 1) % 3;
}

static size_t previous_of(size_t side)
{
    return next_of(next_of(side));
}

static xy start_of(const tangle *t, size_t side)
{
    const double *x = t->points->x[t->corners[side]];
    return xy_of(x[0], x[1]);
}

static xy vector_of(const tangle *t, size_t side)
{
    return start_of(t, next_of(side)) - start_of(t, side);
}

static size_t longest_side(const tangle *t, size_t triangle)
{
    size_t best = 3 * triangle;
    for (size_t side = best + 1; side < 3 * triangle + 3; side++)
        best = cabs(vector_of(t, side)) > cabs(vector_of(t, best)) ? side : best;
    return best;
}

static bool is_dropped(const tangle *t, size_t triangle)
{
    const int64_t *c = t->corners + 3 * triangle;
    return c[0] == c[1] || c[1] == c[2] || c[2] == c[0];
}

static bool is_sound(const tangle *t, size_t triangle)
{
    const size_t side = longest_side(t, triangle);
    const xy base = vector_of(t, side);
    return xy_cross(base, vector_of(t, next_of(side))) > LEAST_HEIGHT * t->reach * cabs(base);
}

static void collapse_short_edges(const tangle *t, size_t *sets)
{
    for (size_t i = 0; i < t->points->count; i++)
        sets[i] = i;
    for (size_t side = 0; side < t->sides; side++)
        if (cabs(vector_of(t, side)) < SHORTEST_EDGE * t->reach)
            join_sets(sets, (size_t)t->corners[side], (size_t)t->corners[next_of(side)]);
    for (size_t side = 0; side < t->sides; side++)
        t->corners[side] = (int64_t)set_of(sets, (size_t)t->corners[side]);
}

static void pair(const tangle *t, size_t side, size_t twin)
{
    if (side != NO_INDEX)
        t->twins[side] = twin;
    if (twin != NO_INDEX)
        t->twins[twin] = side;
}

/* `first` and `following` chain the sides that start at each point. */
static void find_twins(const tangle *t, size_t *first, size_t *following)
{
    for (size_t i = 0; i < t->points->count; i++)
        first[i] = NO_INDEX;
    for (size_t side = 0; side < t->sides; side++) {
        t->twins[side] = NO_INDEX;
        if (is_dropped(t, side / 3))
            continue;
        size_t other = first[t->corners[next_of(side)]];
        while (other != NO_INDEX &&
               (t->corners[next_of(other)] != t->corners[side] || t->twins[other] != NO_INDEX))
            other = following[other];
        pair(t, side, other);
        following[side] = first[t->corners[side]];
        first[t->corners[side]] = side;
    }
}

static void drop(const tangle *t, size_t triangle)
{
    for (size_t side = 3 * triangle; side < 3 * triangle + 3; side++) {
        pair(t, NO_INDEX, t->twins[side]);
        t->twins[side] = NO_INDEX;
        t->corners[side] = 0;
    }
}

/* Whether an edge joins the start of a side to a point. It looks both ways round the start. */
static bool are_joined(const tangle *t, size_t start, int64_t point)
{
    for (int way = 0; way < 2; way++) {
        size_t side = start;
        for (size_t i = 0; i < LARGEST_FAN && (i == 0 || side != start); i++) {
            if (t->corners[next_of(side)] == point || t->corners[previous_of(side)] == point)
                return true;
            const size_t twin = t->twins[way ? side : previous_of(side)];
            if (twin == NO_INDEX)
                break;
            side = way ? next_of(twin) : twin;
        }
    }
    return false;
}

/* Only if that shortens the edge, so flips come to an end. */
static bool flip(const tangle *t, size_t side)
{
    const size_t twin = t->twins[side], apex = previous_of(side), other_apex = previous_of(twin);
    if (cabs(start_of(t, apex) - start_of(t, other_apex)) >= cabs(vector_of(t, side)) ||
        t->corners[apex] == t->corners[other_apex] || are_joined(t, apex, t->corners[other_apex]))
        return false;
    const size_t beyond[] = {t->twins[next_of(side)], t->twins[next_of(twin)]};
    t->corners[next_of(side)] = t->corners[other_apex];
    t->corners[next_of(twin)] = t->corners[apex];
    pair(t, side, beyond[1]);
    pair(t, twin, beyond[0]);
    pair(t, next_of(side), next_of(twin));
    return true;
}

/* Flips the first edge that allows it, on the path across longest sides. A triangle whose chord of
 * a wall has passed its far corner lies outside, and is dropped. */
static bool improve(const tangle *t, size_t triangle)
{
    size_t side = longest_side(t, triangle);
    if (t->twins[side] == NO_INDEX) {
        drop(t, triangle);
        return true;
    }
    for (size_t i = 0; i < LONGEST_WALK && t->twins[side] != NO_INDEX; i++) {
        if (flip(t, side))
            return true;
        side = longest_side(t, t->twins[side] / 3);
    }
    return false;
}

static void flip_unsound(const tangle *t)
{
    bool changed = true;
    for (size_t round = 0; changed && round < MOST_ROUNDS; round++) {
        changed = false;
        for (size_t i = 0; i < t->sides / 3; i++)
            if (!is_dropped(t, i) && !is_sound(t, i))
                changed |= improve(t, i);
    }
}

/* Keeps the sound triangles and their points. */
static void compact(const tangle *t, size_t *numbers, cell_mesh *m)
{
    size_t sides = 0, points = 0;
    for (size_t i = 0; i < t->sides / 3; i++) {
        if (is_dropped(t, i) || !is_sound(t, i))
            continue;
        memmove(t->corners + sides, t->corners + 3 * i, 3 * sizeof *t->corners);
        sides += 3;
    }
    memset(numbers, 0, m->points.count * sizeof *numbers);
    for (size_t side = 0; side < sides; side++)
        numbers[t->corners[side]] = 1;
    for (size_t i = 0; i < m->points.count; i++) {
        if (!numbers[i])
            continue;
        memmove(m->points.x[points], m->points.x[i], sizeof *m->points.x);
        numbers[i] = points++;
    }
    for (size_t side = 0; side < sides; side++)
        t->corners[side] = (int64_t)numbers[t->corners[side]];
    m->points.count = points;
    m->corners.count = sides;
    m->ends.count = sides / 3;
}

solver_status untangle_triangles(cell_mesh *m)
{
    tangle t = {.points = &m->points, .corners = m->corners.items, .sides = m->corners.count};
    for (size_t i = 0; i < m->points.count; i++)
        t.reach = fmax(t.reach, fmax(fabs(m->points.x[i][0]), fabs(m->points.x[i][1])));
    size_t sound = 0;
    while (sound < t.sides / 3 && is_sound(&t, sound))
        sound++;
    if (sound == t.sides / 3)
        return SOLVER_OK;
    if (!ALLOCATE(t.twins, 2 * t.sides + m->points.count))
        return SOLVER_NO_MEMORY;
    size_t *by_side = t.twins + t.sides, *by_point = by_side + t.sides;
    collapse_short_edges(&t, by_point);
    find_twins(&t, by_point, by_side);
    flip_unsound(&t);
    compact(&t, by_point, m);
    free(t.twins);
    return SOLVER_OK;
}
