#include "geometry/plane/grading.h"

#define WIDE_ANGLE (0.39 * M_PI)

static size_t longest_side(const mesh *m, const element *e, double lengths[3])
{
    size_t longest = 0;
    for (size_t side = 0; side < 3; side++) {
        lengths[side] = element_side_length(m, e, side);
        longest = lengths[side] > lengths[longest] ? side : longest;
    }
    return longest;
}

/* The sides along the path grow, so it ends. */
static size_t end_of_path(const mesh *m, size_t index)
{
    double lengths[3];
    size_t side = longest_side(m, &m->elements.items[index], lengths);
    for (;;) {
        const size_t edge = m->elements.items[index].edges[side],
                     *sides = m->edges.items[edge].sides;
        const size_t beyond = sides[sides[0] == 3 * index + side];
        if (beyond == NO_INDEX)
            return edge;
        index = beyond / 3;
        side = longest_side(m, &m->elements.items[index], lengths);
        if (!(lengths[beyond % 3] < NEARLY_LONGEST * lengths[side]))
            return edge;
    }
}

solver_status mesh_bisect(mesh *m, size_t index)
{
    while (is_leaf(&m->elements.items[index]))
        TRY(mesh_split_edge(m, end_of_path(m, index), 0.5));
    return SOLVER_OK;
}

static bool is_hot(const bool *hot, size_t count, size_t v)
{
    return v < count && hot[v];
}

solver_status mesh_peel(mesh *m, const bool *hot, size_t count, const bool *spared,
                        size_t spared_count)
{
    for (size_t edge = 0, edges = m->edges.count; edge < edges; edge++) {
        if (edge < spared_count && spared[edge])
            continue;
        const bool at_start = is_hot(hot, count, edge_vertex(m, edge, 0));
        if (is_hot(hot, count, edge_vertex(m, edge, 1)))
            TRY(mesh_split_edge(m, edge, 1 - LAYER_RATIO));
        if (at_start)
            TRY(mesh_split_edge(m, edge, LAYER_RATIO));
    }
    return SOLVER_OK;
}

/* The opposite side is cut where the angle's bisector meets it. A thin element is left alone, as
 * that would be right at one end. */
solver_status mesh_isolate(mesh *m, const bool *hot, size_t count)
{
    const double least_share = 0.25;
    for (size_t edge = 0, edges = m->edges.count; edge < edges; edge++)
        if (is_hot(hot, count, edge_vertex(m, edge, 0)) &&
            is_hot(hot, count, edge_vertex(m, edge, 1)))
            TRY(mesh_split_edge(m, edge, 0.5));
    for (size_t index = 0, old = m->elements.count; index < m->elements.count; index++) {
        if (index >= old && m->elements.items[index].parent >= old) /* it has been split twice */
            continue;
        for (size_t k = 0; k < 3 && is_leaf(&m->elements.items[index]); k++) {
            const element *e = &m->elements.items[index];
            if (!is_hot(hot, count, e->vertices[k]))
                continue;
            xy d[2];
            triangle_point(root_shape(m, e), &e->part, k == 1, k == 2, d);
            const xy first = side_tangent(k, d[0], d[1]),
                     second = -side_tangent((k + 2) % 3, d[0], d[1]);
            const double share = cabs(first) / (cabs(first) + cabs(second));
            const size_t side = (k + 1) % 3, edge = e->edges[side];
            if (xy_angle(first / cabs(first), second / cabs(first)) > WIDE_ANGLE &&
                fmin(share, 1 - share) > least_share)
                TRY(mesh_split_edge(m, edge,
                                    m->edges.items[edge].sides[0] == 3 * index + side ? share
                                                                                      : 1 - share));
        }
    }
    return SOLVER_OK;
}

solver_status mesh_add_edge_layers(mesh *m, const size_t *layers, size_t count)
{
    const size_t vertices = mesh_vertex_count(m);
    bool *hot = NULL;
    solver_status status = ALLOCATE(hot, vertices + count) ? SOLVER_OK : SOLVER_NO_MEMORY;
    for (size_t layer = 0, any = 1; status == SOLVER_OK && any; layer++) {
        bool *spared = hot + vertices;
        for (size_t v = 0; v < vertices; v++)
            hot[v] = false;
        any = 0;
        for (size_t edge = 0; edge < count; edge++) {
            spared[edge] = layers[edge] > 0;
            for (size_t end = 0; layers[edge] > layer && end < 2; end++, any++)
                hot[edge_vertex(m, edge, end)] = true;
        }
        status = mesh_peel(m, hot, vertices, spared, count);
    }
    free(hot);
    return status;
}

solver_status mesh_split_ears(mesh *m)
{
    for (size_t i = 0; i < m->elements.count; i++) {
        const element *e = &m->elements.items[i];
        size_t walls = 0, opposite = 0;
        for (size_t side = 0; side < 3 && is_leaf(e); side++) {
            const bool is_wall = edge_part(m, e->edges[side]) != NO_INDEX;
            walls += is_wall;
            opposite = is_wall ? opposite : side;
        }
        if (walls >= 2)
            TRY(mesh_split_edge(m, e->edges[opposite], 0.5));
    }
    return SOLVER_OK;
}
