#include "geometry/plane/mesh.h"

#include <string.h>

static size_t next_side(size_t side)
{
    return side - side % 3 + (side + 1) % 3;
}

/* `sets` has an entry for each corner of each root. */
static solver_status connect(mesh *m, size_t *sets)
{
    const size_t count = 3 * m->roots.count;
    for (size_t i = 0; i < count; i++)
        sets[i] = i;
    for (size_t i = 0; i < m->roots.count; i++)
        PUSH(m->elements,
             (element){
                 .root = i, .part = whole_triangle, .first_child = NO_INDEX, .parent = NO_INDEX});
    for (size_t i = 0; i < count; i++) {
        const size_t twin = m->roots.items[i / 3].sides[i % 3].twin;
        if (twin != NO_INDEX && (twin >= count || twin / 3 == i / 3 ||
                                 m->roots.items[twin / 3].sides[twin % 3].twin != i))
            return SOLVER_MALFORMED;
        if (twin != NO_INDEX)
            join_sets(sets, i, next_side(twin));
        if (twin < i) {
            m->elements.items[i / 3].edges[i % 3] = m->elements.items[twin / 3].edges[twin % 3];
            continue;
        }
        m->elements.items[i / 3].edges[i % 3] = m->edges.count;
        PUSH(m->edges, (mesh_edge){.sides = {i, twin}, .root_side = i});
    }
    for (size_t i = 0; i < count; i++) {
        const size_t first = set_of(sets, i);
        m->elements.items[i / 3].vertices[i % 3] =
            first == i ? m->root_vertices++ : m->elements.items[first / 3].vertices[first % 3];
    }
    return SOLVER_OK;
}

solver_status mesh_connect(mesh *m)
{
    size_t *sets = NULL;
    const solver_status status =
        ALLOCATE(sets, 3 * m->roots.count) ? connect(m, sets) : SOLVER_NO_MEMORY;
    free(sets);
    return status;
}

#define COPY_LIST(to, from)                                                                        \
    do {                                                                                           \
        if (!ALLOCATE((to).items, (from).count))                                                   \
            return SOLVER_NO_MEMORY;                                                               \
        (to).count = (to).capacity = (from).count;                                                 \
        if ((from).count > 0)                                                                      \
            memcpy((to).items, (from).items, (from).count * sizeof *(from).items);                 \
    } while (0)

solver_status mesh_copy(const mesh *m, mesh *out)
{
    *out = (mesh){.root_vertices = m->root_vertices};
    COPY_LIST(out->roots, m->roots);
    COPY_LIST(out->elements, m->elements);
    COPY_LIST(out->edges, m->edges);
    COPY_LIST(out->splits, m->splits);
    return SOLVER_OK;
}

void mesh_free(mesh *m)
{
    free(m->roots.items);
    free(m->elements.items);
    free(m->edges.items);
    free(m->splits.items);
    *m = (mesh){0};
}

/* The first part has the corners (start of the side, new vertex, apex), and the second (new vertex,
 * end of the side, apex). */
static triangle_part child_part(const triangle_part *parent, size_t side, double at, size_t which)
{
    const double *start = parent->corners[side], *end = parent->corners[(side + 1) % 3];
    triangle_part child;
    for (size_t k = 0; k < 3; k++) {
        const double middle = (1 - at) * start[k] + at * end[k];
        child.corners[0][k] = which ? middle : start[k];
        child.corners[1][k] = which ? end[k] : middle;
        child.corners[2][k] = parent->corners[(side + 2) % 3][k];
    }
    return child;
}

static void hand_over(mesh *m, size_t edge, size_t old_side, size_t new_side)
{
    size_t *sides = m->edges.items[edge].sides;
    sides[sides[0] == old_side ? 0 : 1] = new_side;
}

/* `halves` are the parts of the edge, in the order in which this side meets them. */
static solver_status split_element(mesh *m, size_t whole_side, double at, const size_t halves[2],
                                   size_t which_side)
{
    const size_t index = whole_side / 3, side = whole_side % 3, after = (side + 1) % 3,
                 before = (side + 2) % 3;
    const size_t first = m->elements.count, inner = m->edges.count, added = mesh_vertex_count(m);
    const element old = m->elements.items[index];
    element child = old;
    child.parent = index;
    child.part = child_part(&old.part, side, at, 0);
    memcpy(child.vertices, (size_t[]){old.vertices[side], added, old.vertices[before]},
           sizeof child.vertices);
    memcpy(child.edges, (size_t[]){halves[0], inner, old.edges[before]}, sizeof child.edges);
    PUSH(m->elements, child);
    child.part = child_part(&old.part, side, at, 1);
    memcpy(child.vertices, (size_t[]){added, old.vertices[after], old.vertices[before]},
           sizeof child.vertices);
    memcpy(child.edges, (size_t[]){halves[1], old.edges[after], inner}, sizeof child.edges);
    PUSH(m->elements, child);
    PUSH(m->edges,
         (mesh_edge){.sides = {3 * first + 1, 3 * (first + 1) + 2}, .root_side = NO_INDEX});
    hand_over(m, old.edges[before], 3 * index + before, 3 * first + 2);
    hand_over(m, old.edges[after], 3 * index + after, 3 * (first + 1) + 1);
    for (size_t k = 0; k < 2; k++)
        m->edges.items[halves[k]].sides[which_side] = 3 * (first + k);
    element *parent = &m->elements.items[index];
    parent->first_child = first;
    parent->split_side = side;
    parent->split_at = at;
    return SOLVER_OK;
}

solver_status mesh_split_edge(mesh *m, size_t edge, double at)
{
    const mesh_edge old = m->edges.items[edge];
    const size_t second = m->edges.count;
    PUSH(m->edges, old);
    TRY(split_element(m, old.sides[0], at, (const size_t[]){edge, second}, 0));
    if (old.sides[1] != NO_INDEX)
        TRY(split_element(m, old.sides[1], 1 - at, (const size_t[]){second, edge}, 1));
    PUSH(m->splits, (edge_split){.edge = edge, .at = at});
    return SOLVER_OK;
}

size_t edge_vertex(const mesh *m, size_t edge, size_t end)
{
    const size_t side = m->edges.items[edge].sides[0];
    return m->elements.items[side / 3].vertices[(side + end) % 3];
}

const root_side *edge_outline(const mesh *m, size_t edge)
{
    const size_t side = m->edges.items[edge].root_side;
    if (side == NO_INDEX || !m->roots.items[side / 3].sides[side % 3].on_outline)
        return NULL;
    return &m->roots.items[side / 3].sides[side % 3];
}

size_t edge_part(const mesh *m, size_t edge)
{
    const root_side *side = edge_outline(m, edge);
    return side ? side->part : NO_INDEX;
}

xy element_corner(const mesh *m, const element *e, size_t corner)
{
    return triangle_point(root_shape(m, e), &e->part, corner == 1, corner == 2, NULL);
}

/* From the map's derivative, which keeps its digits in the smallest element. */
double element_side_length(const mesh *m, const element *e, size_t side)
{
    static const double middles[3][2] = {{0.5, 0}, {0.5, 0.5}, {0, 0.5}};
    xy slopes[2];
    triangle_point(root_shape(m, e), &e->part, middles[side][0], middles[side][1], slopes);
    return cabs(side == 1 ? slopes[1] - slopes[0] : slopes[side / 2]);
}

double element_diameter(const mesh *m, const element *e)
{
    return fmax(fmax(element_side_length(m, e, 0), element_side_length(m, e, 1)),
                element_side_length(m, e, 2));
}

size_t mesh_descend(const mesh *m, size_t index, double coordinates[3])
{
    for (const element *e = &m->elements.items[index]; !is_leaf(e); e = &m->elements.items[index]) {
        const double start = coordinates[e->split_side], end = coordinates[(e->split_side + 1) % 3],
                     at = e->split_at;
        const bool second = end * (1 - at) > start * at;
        coordinates[2] = coordinates[(e->split_side + 2) % 3];
        coordinates[0] = second ? start / (1 - at) : start - end * (1 - at) / at;
        coordinates[1] = second ? end - start * at / (1 - at) : end / at;
        index = e->first_child + second;
    }
    return index;
}

triangle_part element_within(const mesh *m, size_t index, size_t ancestor)
{
    triangle_part part = whole_triangle;
    for (; index != ancestor; index = m->elements.items[index].parent) {
        const element *parent = &m->elements.items[m->elements.items[index].parent];
        const triangle_part step = child_part(&whole_triangle, parent->split_side, parent->split_at,
                                              index - parent->first_child);
        part = part_of_part(&step, &part);
    }
    return part;
}
