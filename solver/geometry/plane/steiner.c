/* Ruppert's refinement, with another test of quality. Small angles do no harm, so a triangle is
 * refined only if it is flat, or much larger than the features at its corners. */
#include "geometry/plane/steiner.h"

#define UNTAGGED (NO_INDEX - 1)

#define GRADING 4.0               /* a side may be so many times the size at a corner */
#define FLAT_ANGLE (0.72 * M_PI)  /* is less than that between two chords of a smooth wall */
#define ENCROACHING (0.55 * M_PI) /* no inner point may see a segment under a wider angle */

/* Of the allowed size: a shorter segment is not what makes its triangle too large. */
#define WORTH_HALVING 0.7

#define FARTHEST_CENTRE                                                                            \
    2.0 /* in the triangulation's units: past the domain, but inside its frame */

enum { MOST_POINTS = 4000000, DEEPEST_CAVITY = 64 };

typedef struct {
    segmentation *segments;
    chord_mesh *mesh;
    double longest;
} builder;

/* Ever denser selections, each in order along the outline, keep both walks and flips few. */
static solver_status insert_nodes(const builder *b)
{
    const size_t count = b->segments->nodes.count;
    delaunay *d = &b->mesh->delaunay;
    size_t stride = 1;
    while (2 * stride <= count)
        stride *= 2;
    for (; stride > 0; stride /= 2) {
        for (size_t i = stride - 1; i < count; i += 2 * stride) {
            const mesh_node node = b->segments->nodes.items[i];
            const size_t holder = delaunay_find(d, d->facets.count - 1, node.at, &(size_t){0});
            b->mesh->points[i] = d->points.count;
            const solver_status status =
                holder == NO_INDEX ? SOLVER_NO_MESH : delaunay_insert(d, holder, node.at);
            TRY(status == SOLVER_NO_MESH ? sketch_fail(b->segments->sketch, node.at) : status);
            PUSH(b->mesh->nodes, node);
        }
    }
    return SOLVER_OK;
}

/* Only a curved segment gets nearer to its chord by halving. */
static bool mark_if_curved(const builder *b, size_t index)
{
    if (index == NO_INDEX || b->segments->segments.items[index].bend.count == 0 ||
        b->segments->segments.items[index].pinched)
        return false;
    b->segments->segments.items[index].too_long = true;
    b->mesh->complete = false;
    return true;
}

static solver_status fail_at(const builder *b, size_t segment)
{
    return sketch_fail(b->segments->sketch,
                       b->segments->nodes.items[b->segments->segments.items[segment].ends[0]].at);
}

static solver_status insert_chords(const builder *b)
{
    for (size_t i = 0; i < b->segments->segments.count; i++) {
        const size_t *ends = b->segments->segments.items[i].ends;
        size_t obstacle = NO_INDEX;
        const solver_status status = delaunay_constrain(
            &b->mesh->delaunay, b->mesh->points[ends[0]], b->mesh->points[ends[1]], i, &obstacle);
        if (status != SOLVER_NO_MESH) {
            TRY(status);
            continue;
        }
        const bool own = mark_if_curved(b, i), other = mark_if_curved(b, obstacle);
        if (!own && !other)
            return fail_at(b, i);
    }
    return SOLVER_OK;
}

static size_t material_beside(const builder *b, const facet *f, size_t side)
{
    const mesh_segment *g = &b->segments->segments.items[f->constraints[side]];
    return g->arc->materials[b->mesh->points[g->ends[0]] == f->points[side] ? 0 : 1];
}

/* Tags the facets that a first one reaches without crossing a chord, and leaves them pending. */
static solver_status flood(delaunay *d, size_t first, size_t material)
{
    d->pending.count = 0;
    d->facets.items[first].tag = material;
    PUSH(d->pending, first);
    for (size_t i = 0; i < d->pending.count; i++) {
        const facet *f = &d->facets.items[d->pending.items[i]];
        for (size_t side = 0; side < 3; side++) {
            const size_t next = f->neighbours[side];
            if (next == NO_INDEX || f->constraints[side] != NO_INDEX ||
                d->facets.items[next].tag != UNTAGGED)
                continue;
            d->facets.items[next].tag = material;
            PUSH(d->pending, next);
        }
    }
    return SOLVER_OK;
}

/* If the chords around a face disagree on its material, some chord has jumped another. */
static solver_status tag_face(const builder *b, size_t first, size_t material)
{
    delaunay *d = &b->mesh->delaunay;
    TRY(flood(d, first, material));
    size_t dissenter = NO_INDEX;
    for (size_t i = 0; i < 3 * d->pending.count; i++) {
        const facet *f = &d->facets.items[d->pending.items[i / 3]];
        if (f->constraints[i % 3] != NO_INDEX && material_beside(b, f, i % 3) != material)
            dissenter = f->constraints[i % 3];
    }
    bool marked = false;
    for (size_t i = 0; dissenter != NO_INDEX && i < 3 * d->pending.count; i++)
        marked |= mark_if_curved(b, d->facets.items[d->pending.items[i / 3]].constraints[i % 3]);
    d->pending.count = 0;
    return dissenter == NO_INDEX || marked ? SOLVER_OK : fail_at(b, dissenter);
}

static solver_status tag_facets(const builder *b)
{
    delaunay *d = &b->mesh->delaunay;
    for (size_t i = 0; i < d->facets.count; i++)
        d->facets.items[i].tag = UNTAGGED;
    TRY(tag_face(b, d->points.items[0].facet, OUTSIDE));
    for (size_t i = 0; i < 3 * d->facets.count; i++) {
        const facet *f = &d->facets.items[i / 3];
        if (f->tag == UNTAGGED && f->constraints[i % 3] != NO_INDEX)
            TRY(tag_face(b, i / 3, material_beside(b, f, i % 3)));
    }
    return SOLVER_OK;
}

/* A segment that the point encroaches on, among those around the facets that it would replace. */
static size_t find_encroached(const builder *b, size_t index, size_t came_from, xy p, int depth)
{
    const delaunay *d = &b->mesh->delaunay;
    const facet *f = &d->facets.items[index];
    const mesh_node *nodes = b->mesh->nodes.items;
    size_t found = NO_INDEX;
    for (size_t side = 0; side < 3 && found == NO_INDEX; side++) {
        const size_t next = f->neighbours[side];
        if (f->constraints[side] != NO_INDEX) {
            if (xy_angle(nodes[f->points[side]].at - p, nodes[f->points[(side + 1) % 3]].at - p) >
                ENCROACHING)
                found = f->constraints[side];
        } else if (next != came_from && depth < DEEPEST_CAVITY && delaunay_encircles(d, next, p)) {
            found = find_encroached(b, next, index, p, depth + 1);
        }
    }
    return found;
}

static xy circumcentre(xy a, xy b, xy c)
{
    const xy u = b - a, v = c - a;
    return a + xy_left(xy_dot(v, v) * u - xy_dot(u, u) * v) / (2 * xy_cross(u, v));
}

/* Inserts the centre of a poor facet's circle, or marks the segment that is in its way. */
static solver_status improve(const builder *b, size_t index)
{
    delaunay *d = &b->mesh->delaunay;
    xy at[3];
    double allowed = b->longest, longest = 0;
    bool flat = false;
    for (size_t i = 0; i < 3; i++) {
        const mesh_node *node = &b->mesh->nodes.items[d->facets.items[index].points[i]];
        at[i] = node->at;
        allowed = fmin(allowed, GRADING * node->size);
    }
    for (size_t i = 0; i < 3; i++) {
        const xy u = at[(i + 1) % 3] - at[i], v = at[(i + 2) % 3] - at[i];
        longest = fmax(longest, xy_length(u));
        flat |= xy_dot(u, v) < cos(FLAT_ANGLE) * xy_length(u) * xy_length(v);
    }
    const xy centre = circumcentre(at[0], at[1], at[2]);
    if ((!flat && longest <= allowed) ||
        !(xy_length(centre - d->centre) * d->scale < FARTHEST_CENTRE))
        return SOLVER_OK;
    size_t obstacle = NO_INDEX;
    const size_t holder = delaunay_find(d, index, centre, &obstacle);
    if (holder != NO_INDEX)
        obstacle = find_encroached(b, holder, NO_INDEX, centre, 0);
    if (obstacle != NO_INDEX) {
        mesh_segment *g = &b->segments->segments.items[obstacle];
        const mesh_node *nodes = b->segments->nodes.items;
        if (longest > allowed && !g->pinched &&
            xy_length(nodes[g->ends[1]].at - nodes[g->ends[0]].at) > WORTH_HALVING * allowed) {
            g->too_long = true;
            b->mesh->complete = false;
        }
        return SOLVER_OK;
    }
    const solver_status status =
        holder == NO_INDEX ? SOLVER_NO_MESH : delaunay_insert(d, holder, centre);
    if (status == SOLVER_OK)
        PUSH(b->mesh->nodes, (mesh_node){.at = centre, .size = xy_length(centre - at[0])});
    return status == SOLVER_NO_MESH ? SOLVER_OK : status;
}

static solver_status add_inner_points(const builder *b)
{
    const delaunay *d = &b->mesh->delaunay;
    for (size_t count = 0; count != d->points.count;) {
        count = d->points.count;
        for (size_t i = 0, facets = d->facets.count; i < facets; i++)
            if (d->facets.items[i].tag != OUTSIDE)
                TRY(improve(b, i));
        if (count > MOST_POINTS)
            return SOLVER_TOO_LARGE;
    }
    return SOLVER_OK;
}

solver_status chord_mesh_build(segmentation *s, double longest, chord_mesh *out)
{
    const builder b = {.segments = s, .mesh = out, .longest = longest};
    *out = (chord_mesh){.complete = true};
    TRY(delaunay_init(&out->delaunay, s->sketch->box));
    if (!ALLOCATE(out->points, s->nodes.count))
        return SOLVER_NO_MEMORY;
    for (size_t i = 0; i < FRAME_POINTS; i++)
        PUSH(out->nodes, (mesh_node){.size = 0});
    TRY(insert_nodes(&b));
    TRY(insert_chords(&b));
    if (out->complete)
        TRY(tag_facets(&b));
    return out->complete ? add_inner_points(&b) : SOLVER_OK;
}

void chord_mesh_free(chord_mesh *m)
{
    delaunay_free(&m->delaunay);
    free(m->nodes.items);
    free(m->points);
}
