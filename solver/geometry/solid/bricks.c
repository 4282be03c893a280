#include "geometry/solid/bricks.h"

#include "base/triples.h"

typedef struct {
    break_list *planes;
    bool is_bricks;
} plane_search;

/* The plane at right angles to one of the shape's own axes, once it is in place. */
static solver_status add_plane(plane_search *search, const similarity *placement, size_t axis,
                               double at)
{
    const xyz point = similarity_apply(placement, xyz_times(at, xyz_axis(axis)));
    for (size_t k = 0; k < MAX_DIMENSION; k++)
        if (fabs(placement->axes[axis].of[k]) == 1)
            return breaks_add(&search->planes[k], point.of[k]);
    search->is_bricks = false;
    return SOLVER_OK;
}

static solver_status add_polygon(plane_search *search, const shape *s, const similarity *placement)
{
    for (size_t i = 0; search->is_bricks && i < s->outline.edges; i++) {
        const double *from = s->outline.vertices[i].x, *to = s->outline.vertices[i + 1].x;
        const size_t axis = from[0] == to[0] ? 0 : 1;
        search->is_bricks = from[axis] == to[axis];
        TRY(add_plane(search, placement, axis, from[axis]));
    }
    return SOLVER_OK;
}

static solver_status add_planes(plane_search *search, const shape *s, const similarity *placement)
{
    for (; !shape_is_primitive(s); s = s->parts.left)
        TRY(add_planes(search, s->parts.right, placement));
    if (s->kind == SHAPE_MOVED) {
        const similarity whole = similarity_after(placement, &s->derived.placement);
        return add_planes(search, s->derived.base, &whole);
    }
    if (s->kind == SHAPE_OUTLINE && !s->outline.path.position)
        return add_polygon(search, s, placement);
    search->is_bricks &= s->kind == SHAPE_BOX || s->kind == SHAPE_PRISM;
    for (size_t k = s->kind == SHAPE_PRISM ? 2 : 0; search->is_bricks && k < s->dimension; k++) {
        TRY(add_plane(search, placement, k, s->low[k]));
        TRY(add_plane(search, placement, k, s->high[k]));
    }
    return s->kind == SHAPE_PRISM ? add_planes(search, s->derived.base, placement) : SOLVER_OK;
}

solver_status add_brick_planes(const shape *s, break_list planes[MAX_DIMENSION], bool *is_bricks)
{
    plane_search search = {.planes = planes, .is_bricks = *is_bricks};
    const similarity identity = similarity_shifting((xyz){{0}});
    TRY(add_planes(&search, s, &identity));
    *is_bricks = search.is_bricks;
    return SOLVER_OK;
}

typedef struct {
    const break_list *planes;
    triple_table vertices; /* by their planes */
    rough_mesh *out;
} bricklayer;

static solver_status vertex_at(bricklayer *b, triple at, size_t *number)
{
    TRY(triples_add(&b->vertices, at, number));
    if (*number == b->out->points.count)
        PUSH(b->out->points,
             (xyz){{b->planes[0].x[at.of[0]], b->planes[1].x[at.of[1]], b->planes[2].x[at.of[2]]}});
    return SOLVER_OK;
}

/* Each tetrahedron is a path along the three axes, from the brick's corner on planes of even number
 * to the opposite one. So neighbours are mirror images, and their sides match. */
static solver_status add_brick(bricklayer *b, triple low)
{
    for (size_t i = 0; i < 6; i++) {
        triple at = low;
        rough_tetrahedron own;
        for (size_t k = 0; k < MAX_DIMENSION; k++)
            at.of[k] += low.of[k] % 2;
        TRY(vertex_at(b, at, &own.vertices[0]));
        for (size_t step = 0; step < MAX_DIMENSION; step++) {
            const size_t k = axis_orders[i][step];
            at.of[k] = low.of[k] | 1;
            TRY(vertex_at(b, at, &own.vertices[step + 1]));
        }
        PUSH(b->out->tetrahedra, own);
    }
    return SOLVER_OK;
}

solver_status mesh_bricks(const shape *s, const break_list planes[MAX_DIMENSION], rough_mesh *out)
{
    const size_t counts[] = {planes[0].count - 1, planes[1].count - 1, planes[2].count - 1};
    bricklayer b = {.planes = planes, .out = out};
    solver_status status = SOLVER_OK;
    *out = (rough_mesh){.degree = 0};
    for (size_t i = 0; status == SOLVER_OK && i < counts[0] * counts[1] * counts[2]; i++) {
        const triple low = {{i % counts[0], i / counts[0] % counts[1], i / counts[0] / counts[1]}};
        double centre[MAX_DIMENSION];
        bool is_inside = false;
        for (size_t k = 0; k < MAX_DIMENSION; k++)
            centre[k] = (planes[k].x[low.of[k]] + planes[k].x[low.of[k] + 1]) / 2;
        status = shape_contains(s, centre, 0, &is_inside);
        if (status == SOLVER_OK && is_inside)
            status = add_brick(&b, low);
    }
    triples_free(&b.vertices);
    return status;
}
