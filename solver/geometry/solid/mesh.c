#include "geometry/solid/mesh.h"

#include <string.h>

#include "base/triples.h"

static solver_status add_element(mesh *m, element e)
{
    while (m->last_holders.count <= e.vertices[MAX_CORNERS - 1])
        PUSH(m->last_holders, NO_INDEX);
    for (size_t k = 0; k < MAX_CORNERS; k++)
        e.next_holders[k] = m->last_holders.items[e.vertices[k]];
    PUSH(m->elements, e);
    for (size_t k = 0; k < MAX_CORNERS; k++)
        m->last_holders.items[e.vertices[k]] = m->elements.count - 1;
    return SOLVER_OK;
}

solver_status solid_add_root(mesh *m, const size_t vertices[MAX_CORNERS],
                             const xyz corners[MAX_CORNERS])
{
    mesh_root root = {.solid.first_bend = NO_INDEX};
    element e = {
        .root = m->roots.count, .part = whole_simplex, .first_child = NO_INDEX, .parent = NO_INDEX};
    for (size_t k = 0; k < MAX_CORNERS; k++) {
        INVARIANT(k == 0 || vertices[k] > vertices[k - 1]);
        e.vertices[k] = vertices[k];
        root.solid.corners[k] = corners[k];
        root.sides[k] = (root_side){.twin = NO_INDEX, .part = NO_INDEX, .label.face = NO_FACE};
    }
    m->dimension = 3;
    PUSH(m->roots, root);
    return add_element(m, e);
}

/* `firsts` has the first side that was met of each triangle. */
static solver_status pair_sides(mesh *m, triple_table *triangles, size_list *firsts)
{
    for (size_t i = 0; i < MAX_CORNERS * m->roots.count; i++) {
        const size_t *v = m->elements.items[i / MAX_CORNERS].vertices, k = i % MAX_CORNERS;
        size_t number = 0;
        TRY(triples_add(triangles, triple_of_set(v[(k + 1) % 4], v[(k + 2) % 4], v[(k + 3) % 4]),
                        &number));
        if (number >= firsts->count) {
            PUSH(*firsts, i);
            continue;
        }
        const size_t first = firsts->items[number];
        root_side *twin = &m->roots.items[first / MAX_CORNERS].sides[first % MAX_CORNERS];
        if (twin->twin != NO_INDEX)
            return SOLVER_MALFORMED;
        twin->twin = i;
        m->roots.items[i / MAX_CORNERS].sides[k].twin = first;
    }
    return SOLVER_OK;
}

static solver_status number_edges(mesh *m, triple_table *edges)
{
    for (size_t i = 0; i < MAX_EDGES * m->roots.count; i++) {
        const size_t *v = m->elements.items[i / MAX_EDGES].vertices, edge = i % MAX_EDGES;
        TRY(triples_add(edges, triple_of_set(v[edge_end(edge, 0)], v[edge_end(edge, 1)], NO_INDEX),
                        &m->roots.items[i / MAX_EDGES].solid.edges[edge]));
    }
    m->root_edges = edges->keys.count;
    return SOLVER_OK;
}

solver_status solid_connect(mesh *m)
{
    m->root_vertices = m->last_holders.count;
    for (size_t v = 0; v < m->root_vertices; v++)
        if (m->last_holders.items[v] == NO_INDEX)
            return SOLVER_MALFORMED;
    triple_table table = {0};
    size_list firsts = {0};
    solver_status status = m->roots.count > 0 ? pair_sides(m, &table, &firsts) : SOLVER_MALFORMED;
    triples_free(&table);
    if (status == SOLVER_OK)
        status = number_edges(m, &table);
    triples_free(&table);
    free(firsts.items);
    for (mesh_root *root = m->roots.items; root < m->roots.items + m->roots.count; root++)
        for (size_t k = 0; k < MAX_CORNERS; k++)
            root->sides[k].on_outline = root->sides[k].twin == NO_INDEX;
    return status;
}

size_t next_leaf_at(const mesh *m, size_t v, size_t index)
{
    do {
        const element *e = index == NO_INDEX ? NULL : &m->elements.items[index];
        index = e ? e->next_holders[corner_of(e, v)] : m->last_holders.items[v];
    } while (index != NO_INDEX && !is_leaf(&m->elements.items[index]));
    return index;
}

/* The corner of the parent that a part's corner is, of its first three. */
static size_t inherited_corner(size_t edge, size_t which, size_t corner)
{
    return corner + (corner >= edge_end(edge, 1 - which));
}

simplex_part solid_child_part(const simplex_part *parent, size_t edge, double at, size_t which)
{
    const double *start = parent->corners[edge_end(edge, 0)],
                 *end = parent->corners[edge_end(edge, 1)];
    simplex_part child;
    for (size_t k = 0; k < MAX_CORNERS; k++) {
        for (size_t corner = 0; corner < 3; corner++)
            child.corners[corner][k] = parent->corners[inherited_corner(edge, which, corner)][k];
        child.corners[3][k] = (1 - at) * start[k] + at * end[k];
    }
    return child;
}

size_t solid_enter_child(const element *e, double coordinates[MAX_CORNERS])
{
    const size_t ends[] = {edge_end(e->split_edge, 0), edge_end(e->split_edge, 1)};
    const double shares[] = {1 - e->split_at, e->split_at}; /* of each end in the new vertex */
    const size_t which = coordinates[ends[1]] * shares[0] > coordinates[ends[0]] * shares[1];
    const double added = coordinates[ends[1 - which]] / shares[1 - which];
    coordinates[ends[which]] -= added * shares[which];
    for (size_t corner = 0; corner < 3; corner++)
        coordinates[corner] = coordinates[inherited_corner(e->split_edge, which, corner)];
    coordinates[3] = added;
    return which;
}

static solver_status split_element(mesh *m, size_t index, size_t edge, double at)
{
    const element old = m->elements.items[index];
    for (size_t which = 0; which < 2; which++) {
        element child = old;
        child.parent = index;
        child.part = solid_child_part(&old.part, edge, at, which);
        for (size_t corner = 0; corner < 3; corner++)
            child.vertices[corner] = old.vertices[inherited_corner(edge, which, corner)];
        child.vertices[3] = mesh_vertex_count(m);
        TRY(add_element(m, child));
    }
    element *parent = &m->elements.items[index];
    parent->first_child = m->elements.count - 2;
    parent->split_edge = edge;
    parent->split_at = at;
    return SOLVER_OK;
}

solver_status solid_split(mesh *m, size_t from, size_t to, double at)
{
    if (from > to)
        return solid_split(m, to, from, 1 - at);
    const size_t before = m->elements.count;
    for (size_t i = next_leaf_at(m, to, NO_INDEX); i != NO_INDEX; i = next_leaf_at(m, to, i)) {
        const element *e = &m->elements.items[i];
        const size_t start = corner_of(e, from);
        if (start != NO_INDEX && from != to)
            TRY(split_element(m, i, edge_between(1U << start | 1U << corner_of(e, to)), at));
    }
    if (m->elements.count == before)
        return SOLVER_MALFORMED;
    PUSH(m->splits, (edge_split){.ends = {from, to}, .at = at});
    return SOLVER_OK;
}
