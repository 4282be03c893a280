#include "estimate/jumps.h"

solver_status list_jumps(const mesh *m, const corner *corners, size_list *out)
{
    for (size_t v = 0; v < m->root_vertices; v++)
        if (corners[v].jumps)
            PUSH(*out, v);
    return SOLVER_OK;
}

static double distance_between(xyz a, xyz b, xyz periods)
{
    xyz gaps = xyz_minus(a, b);
    for (size_t k = 0; k < MAX_DIMENSION; k++)
        gaps.of[k] = periods.of[k] > 0 ? remainder(gaps.of[k], periods.of[k]) : gaps.of[k];
    return xyz_length(gaps);
}

static double reach_from_point(const mesh *m, const element *e, xyz point, xyz periods)
{
    double farthest = element_diameter(m, e);
    for (size_t k = 0; k < mesh_corners(m); k++)
        farthest = fmax(farthest, distance_between(element_corner(m, e, k), point, periods));
    return farthest;
}

/* Each corner is measured from the point of the root's edge that has its two coordinates. */
static double reach_from_edge(const mesh *m, const element *e, size_t edge)
{
    const size_t from = edge_end(edge, 0), to = edge_end(edge, 1);
    double farthest = 0;
    for (size_t k = 0; k < MAX_CORNERS; k++) {
        const double *own = e->part.corners[k], sum = own[from] + own[to];
        double foot[MAX_CORNERS] = {0};
        xyz slopes[MAX_DIMENSION];
        foot[to] = sum > 0 ? own[to] / sum : 0;
        foot[from] = 1 - foot[to];
        const xyz way = xyz_minus(element_corner(m, e, k),
                                  element_point(m, &m->elements.items[e->root], foot, slopes));
        farthest =
            fmax(farthest, xyz_length(xyz_across(way, xyz_unit(edge_tangent(slopes, from, to)))));
    }
    return farthest;
}

/* A solid has many such vertices, so an element looks only at those of its root. */
static double reach_in_solid(const mesh *m, const element *e, const error_measure *how)
{
    double reach = INFINITY;
    for (size_t k = 0; k < MAX_CORNERS; k++) {
        const corner *c = &how->corners[m->elements.items[e->root].vertices[k]];
        if (c->jumps)
            reach = fmin(reach, reach_from_point(m, e, c->at, how->periods));
    }
    for (size_t edge = 0; edge < MAX_EDGES; edge++)
        if (how->corners[m->root_vertices + m->roots.items[e->root].solid.edges[edge]].jumps)
            reach = fmin(reach, reach_from_edge(m, e, edge));
    return reach;
}

double jump_weight(const mesh *m, const element *e, const error_measure *how,
                   const size_list *jumps)
{
    double reach = m->dimension == 3 && jumps->count > 0 ? reach_in_solid(m, e, how) : INFINITY;
    for (size_t j = 0; m->dimension == 2 && j < jumps->count; j++)
        reach = fmin(reach, reach_from_point(m, e, how->corners[jumps->items[j]].at, how->periods));
    return fmin(reach / (JUMP_NEIGHBOURHOOD * how->length), 1);
}
