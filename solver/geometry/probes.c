/* Where two parallel lines cross different walls, a corner lies between them, and bisection closes
 * in on it. In 3D that is done in several planes, which gives points along the edges. */
#include "geometry/probes.h"

#include <math.h>

#include "base/vector.h"

enum {
    EVEN_LINES = 24,     /* across each plane, besides those through the primitives */
    PLANES = 5,          /* across each axis in 3D; the outer two lie against the bounding box */
    REGION_CELLS = 256,  /* along a line, in which a region's walls are sought */
    MOST_VERTICES = 1000 /* of one polygon */
};

#define HAIR 1e-7       /* how near a corner the probes lie, relative to the shape */
#define LEAST_TURN 0.02 /* radians; a polygon that turns less only samples a smooth curve */
#define OFF_CENTRE 0.47 /* keeps even lines away from the simple fractions where walls lie */

typedef struct {
    const probe_search *how;
    probe_list *out;
    crossing_list crossings;
    size_t axis, across;
    double point[MAX_DIMENSION];
} prober;

static solver_status append(probe_list *list, wall_probe item)
{
    if (list->count == list->capacity) {
        const size_t capacity = 2 * list->capacity + 16;
        wall_probe *items = realloc(list->items, capacity * sizeof *items);
        if (!items)
            return SOLVER_NO_MEMORY;
        list->items = items;
        list->capacity = capacity;
    }
    list->items[list->count++] = item;
    return SOLVER_OK;
}

static double hair(const shape *s, size_t axis)
{
    return HAIR * (s->high[axis] - s->low[axis]) + 8 * shape_slack(s);
}

/* Lists the walls on the line through the prober's point. Periodic faces are no walls. */
static solver_status cut_line(prober *p, probe_list *walls)
{
    const shape *s = p->how->shape;
    p->crossings.count = 0;
    TRY(shape_cut(s, p->axis, p->point, (s->high[p->axis] - s->low[p->axis]) / REGION_CELLS,
                  &p->crossings));
    for (size_t i = 0; i < p->crossings.count; i++) {
        const crossing *c = &p->crossings.items[i];
        if (c->label.face != NO_FACE && c->label.owner->periodic[p->axis])
            continue;
        wall_probe found = {.at = {{p->point[0], p->point[1], p->point[2]}, c->label},
                            .axis = p->axis,
                            .sense = i % 2 ? 1 : -1};
        found.at.x[p->axis] = c->at;
        TRY(p->how->classify(p->how->context, &found.at, p->axis, &found.part));
        TRY(append(walls, found));
    }
    return SOLVER_OK;
}

static bool alike(const wall_probe *a, const wall_probe *b)
{
    return a->at.label.owner == b->at.label.owner && a->at.label.face == b->at.label.face &&
           a->part == b->part;
}

typedef struct {
    double place;
    probe_list walls;
} cut;

/* Two cuts agree on their first `head` walls and their last `tail`. */
static void find_common(const probe_list *a, const probe_list *b, size_t *head, size_t *tail)
{
    const size_t shorter = smaller(a->count, b->count);
    for (*head = 0; *head < shorter && alike(&a->items[*head], &b->items[*head]);)
        ++*head;
    for (*tail = 0; *head + *tail < shorter &&
                    alike(&a->items[a->count - 1 - *tail], &b->items[b->count - 1 - *tail]);)
        ++*tail;
}

/* Whether one cut has only two more walls than the other, of one curve that it has begun to cross.
 */
static bool is_tangency(const probe_list *a, const probe_list *b, size_t head, size_t tail)
{
    const probe_list *longer = a->count > b->count ? a : b;
    if (smaller(a->count, b->count) != head + tail || longer->count != head + tail + 2)
        return false;
    return alike(&longer->items[head], &longer->items[head + 1]);
}

static solver_status keep_corner(prober *p, const probe_list *walls, size_t head, size_t tail)
{
    for (size_t i = head; i + tail < walls->count; i++) {
        wall_probe found = walls->items[i];
        found.at_corner = true;
        TRY(append(p->out, found));
    }
    return SOLVER_OK;
}

static solver_status bisect(prober *p, const cut *low, const cut *high)
{
    size_t head = 0, tail = 0;
    find_common(&low->walls, &high->walls, &head, &tail);
    if (head + tail == larger(low->walls.count, high->walls.count) ||
        is_tangency(&low->walls, &high->walls, head, tail))
        return SOLVER_OK;
    if (high->place - low->place < hair(p->how->shape, p->across)) {
        TRY(keep_corner(p, &low->walls, head, tail));
        return keep_corner(p, &high->walls, head, tail);
    }
    cut middle = {low->place + OFF_CENTRE * (high->place - low->place)};
    p->point[p->across] = middle.place;
    solver_status status = cut_line(p, &middle.walls);
    if (status == SOLVER_OK)
        status = bisect(p, low, &middle);
    if (status == SOLVER_OK)
        status = bisect(p, &middle, high);
    free(middle.walls.items);
    return status;
}

static solver_status scan_plane(prober *p, size_t count, const double *places)
{
    cut low = {0};
    solver_status status = SOLVER_OK;
    for (size_t i = 0; i < count && status == SOLVER_OK; i++) {
        cut high = {places[i]};
        p->point[p->across] = high.place;
        status = cut_line(p, &high.walls);
        if (status == SOLVER_OK && i > 0)
            status = bisect(p, &low, &high);
        free(low.walls.items);
        low = high;
    }
    free(low.walls.items);
    return status;
}

static double *list_centres(const shape *s, size_t axis, double *next)
{
    for (; !shape_is_primitive(s); s = s->parts.left)
        next = list_centres(s->parts.right, axis, next);
    *next = (s->low[axis] + s->high[axis]) / 2;
    return next + 1;
}

static solver_status scan_planes(prober *p)
{
    const shape *s = p->how->shape;
    const size_t across = p->across, third = MAX_DIMENSION - p->axis - across;
    const size_t given = p->how->place_counts[across];
    const size_t count = EVEN_LINES + 2 + given + s->primitives;
    double *places = NULL;
    if (!ALLOCATE(places, count))
        return SOLVER_NO_MEMORY;
    for (size_t i = 0; i < EVEN_LINES + 2; i++) /* the first and the last miss the shape */
        places[i] = s->low[across] +
                    (s->high[across] - s->low[across]) * ((double)i - OFF_CENTRE) / EVEN_LINES;
    for (size_t i = 0; i < given; i++)
        places[EVEN_LINES + 2 + i] = p->how->places[across][i];
    list_centres(s, across, places + EVEN_LINES + 2 + given);
    vector_sort(count, places);
    solver_status status = SOLVER_OK;
    const size_t planes = s->dimension == 3 ? PLANES + p->how->place_counts[third] : 1;
    for (size_t i = 0; i < planes && status == SOLVER_OK; i++) {
        const double low = s->low[third] + hair(s, third), high = s->high[third] - hair(s, third);
        if (s->dimension == 3)
            p->point[third] = i < PLANES ? low + (high - low) * (double)i / (PLANES - 1)
                                         : p->how->places[third][i - PLANES];
        status = scan_plane(p, count, places);
    }
    free(places);
    return status;
}

/* Keeps a primitive's walls on the line through the prober's point. If that is beside a corner, it
 * keeps only those that cross there at an angle above sqrt(HAIR). */
static solver_status probe_through(prober *p, const shape *primitive, bool at_corner)
{
    const double reach = at_corner ? hair(p->how->shape, p->axis) / sqrt(HAIR) : INFINITY;
    probe_list walls = {0};
    solver_status status = cut_line(p, &walls);
    for (size_t i = 0; i < walls.count && status == SOLVER_OK; i++) {
        wall_probe found = walls.items[i];
        found.at_corner = at_corner;
        if (found.at.label.owner == primitive &&
            fabs(found.at.x[p->axis] - p->point[p->axis]) <= reach)
            status = append(p->out, found);
    }
    free(walls.items);
    return status;
}

static bool turns_sharply(const shape *outline, size_t i)
{
    const vertex *v = outline->outline.vertices;
    const double *before = v[i ? i - 1 : outline->outline.edges - 1].x, *after = v[i + 1].x;
    const double in[] = {v[i].x[0] - before[0], v[i].x[1] - before[1]};
    const double out[] = {after[0] - v[i].x[0], after[1] - v[i].x[1]};
    return fabs(atan2(in[0] * out[1] - in[1] * out[0], in[0] * out[0] + in[1] * out[1])) >
           LEAST_TURN;
}

static solver_status probe_vertices(prober *p, const shape *outline)
{
    const double offset = hair(p->how->shape, p->across);
    size_t sharp = 0, seen = 0;
    for (size_t i = 0; i < outline->outline.edges; i++)
        sharp += turns_sharply(outline, i);
    for (size_t i = 0; i < outline->outline.edges; i++) {
        if (!turns_sharply(outline, i) || seen++ % (1 + sharp / MOST_VERTICES) != 0)
            continue;
        for (int side = -1; side <= 1; side += 2) {
            p->point[p->axis] = outline->outline.vertices[i].x[p->axis];
            p->point[p->across] = outline->outline.vertices[i].x[p->across] + side * offset;
            TRY(probe_through(p, outline, true));
        }
    }
    return SOLVER_OK;
}

static solver_status probe_primitives(prober *p, const shape *s)
{
    for (; !shape_is_primitive(s); s = s->parts.left)
        TRY(probe_primitives(p, s->parts.right));
    for (size_t k = 0; k < s->dimension; k++)
        p->point[k] = (s->low[k] + s->high[k]) / 2;
    TRY(probe_through(p, s, false));
    return s->kind == SHAPE_OUTLINE ? probe_vertices(p, s) : SOLVER_OK;
}

solver_status shape_probe_walls(const probe_search *how, probe_list *out)
{
    prober p = {.how = how, .out = out};
    solver_status status = SOLVER_OK;
    for (p.axis = 0; p.axis < how->shape->dimension && status == SOLVER_OK; p.axis++) {
        p.across = (p.axis + 1) % how->shape->dimension;
        status = probe_primitives(&p, how->shape);
        if (status == SOLVER_OK)
            status = scan_planes(&p);
    }
    free(p.crossings.items);
    return status;
}
