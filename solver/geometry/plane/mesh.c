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
                 .root = i, .part = whole_simplex, .first_child = NO_INDEX, .parent = NO_INDEX});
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
    m->dimension = 2;
    const solver_status status =
        ALLOCATE(sets, 3 * m->roots.count) ? connect(m, sets) : SOLVER_NO_MEMORY;
    free(sets);
    return status;
}

simplex_part plane_child_part(const simplex_part *parent, size_t side, double at, size_t which)
{
    const double *start = parent->corners[side], *end = parent->corners[(side + 1) % 3];
    simplex_part child = whole_simplex;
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
    child.part = plane_child_part(&old.part, side, at, 0);
    memcpy(child.vertices, (size_t[]){old.vertices[side], added, old.vertices[before], 0},
           sizeof child.vertices);
    memcpy(child.edges, (size_t[]){halves[0], inner, old.edges[before]}, sizeof child.edges);
    PUSH(m->elements, child);
    child.part = plane_child_part(&old.part, side, at, 1);
    memcpy(child.vertices, (size_t[]){added, old.vertices[after], old.vertices[before], 0},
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
    parent->split_edge = side;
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

size_t plane_enter_child(const element *e, double coordinates[MAX_CORNERS])
{
    const double start = coordinates[e->split_edge], end = coordinates[(e->split_edge + 1) % 3],
                 at = e->split_at;
    const bool second = end * (1 - at) > start * at;
    coordinates[2] = coordinates[(e->split_edge + 2) % 3];
    coordinates[0] = second ? start / (1 - at) : start - end * (1 - at) / at;
    coordinates[1] = second ? end - start * at / (1 - at) : end / at;
    return second;
}
