#include "geometry/mesh.h"

#include <string.h>

#include "geometry/plane/mesh.h"
#include "geometry/solid/mesh.h"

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
    *out = (mesh){.dimension = m->dimension,
                  .root_vertices = m->root_vertices,
                  .root_edges = m->root_edges,
                  .bend_degree = m->bend_degree,
                  .deviation = m->deviation};
    COPY_LIST(out->roots, m->roots);
    COPY_LIST(out->elements, m->elements);
    COPY_LIST(out->splits, m->splits);
    if (m->dimension == 2) {
        COPY_LIST(out->edges, m->edges);
        return SOLVER_OK;
    }
    COPY_LIST(out->bends, m->bends);
    COPY_LIST(out->last_holders, m->last_holders);
    return SOLVER_OK;
}

void mesh_free(mesh *m)
{
    free(m->roots.items);
    free(m->elements.items);
    free(m->splits.items);
    free(m->edges.items);
    free(m->bends.items);
    free(m->last_holders.items);
    *m = (mesh){0};
}

bool element_is_straight(const mesh *m, const element *e)
{
    return m->dimension == 2 ? triangle_is_straight(root_shape(m, e))
                             : !root_solid(m, e->root).bends;
}

xyz element_point(const mesh *m, const element *e, const double coordinates[MAX_CORNERS],
                  xyz slopes[MAX_DIMENSION])
{
    if (m->dimension == 3) {
        const tetrahedron root = root_solid(m, e->root);
        return tetrahedron_point(&root, &e->part, coordinates, slopes);
    }
    xy own[2];
    const xy at = triangle_point(root_shape(m, e), &e->part, coordinates[1], coordinates[2], own);
    for (size_t j = 0; slopes && j < MAX_DIMENSION; j++)
        slopes[j] = j < 2 ? xyz_of_xy(own[j]) : xyz_axis(2);
    return xyz_of_xy(at);
}

xyz element_corner(const mesh *m, const element *e, size_t corner)
{
    return element_point(m, e, whole_simplex.corners[corner], NULL);
}

xyz element_centre(const mesh *m, const element *e)
{
    double middle[MAX_CORNERS];
    middle_of_corners(all_corners(m->dimension), middle);
    return element_point(m, e, middle, NULL);
}

double element_edge_length(const mesh *m, const element *e, size_t from, size_t to)
{
    double middle[MAX_CORNERS];
    xyz slopes[MAX_DIMENSION];
    middle_of_corners(1U << from | 1U << to, middle);
    (void)element_point(m, e, middle, slopes);
    const xyz along = edge_tangent(slopes, from, to);
    return hypot(hypot(along.of[0], along.of[1]), along.of[2]);
}

/* A tetrahedron's map is dear, so its slopes at the centre serve for all six edges. */
double element_diameter(const mesh *m, const element *e)
{
    double longest = 0, middle[MAX_CORNERS];
    if (m->dimension == 2) {
        for (size_t side = 0; side < 3; side++)
            longest = fmax(longest, element_edge_length(m, e, side, (side + 1) % 3));
        return longest;
    }
    xyz slopes[MAX_DIMENSION];
    middle_of_corners(all_corners(3), middle);
    (void)element_point(m, e, middle, slopes);
    for (size_t edge = 0; edge < MAX_EDGES; edge++)
        longest =
            fmax(longest, xyz_length(edge_tangent(slopes, edge_end(edge, 0), edge_end(edge, 1))));
    return longest;
}

/* That of the coordinate which is zero on the side. */
static xyz side_gradient(const mesh *m, const element *e, size_t side, const double *coordinates)
{
    xyz slopes[MAX_DIMENSION];
    (void)element_point(m, e, coordinates, slopes);
    xyz gradient = coordinate_gradient(slopes, corner_opposite(m->dimension, side));
    if (m->dimension == 2)
        gradient.of[2] = 0;
    return gradient;
}

double element_height(const mesh *m, const element *e, size_t side)
{
    double middle[MAX_CORNERS];
    middle_of_corners(all_corners(m->dimension), middle);
    return 1 / xyz_length(side_gradient(m, e, side, middle));
}

xyz element_normal(const mesh *m, const element *e, size_t side,
                   const double coordinates[MAX_CORNERS])
{
    return xyz_times(-1, xyz_unit(side_gradient(m, e, side, coordinates)));
}

const root_side *side_outline(const mesh *m, const element *e, size_t side)
{
    if (m->dimension == 2)
        return edge_outline(m, e->edges[side]);
    const unsigned missing = all_corners(3) ^ part_support(&e->part, side_corners(3, side));
    if (!missing)
        return NULL;
    const root_side *own = &m->roots.items[e->root].sides[lowest_corner(missing)];
    return own->on_outline ? own : NULL;
}

size_t side_part(const mesh *m, const element *e, size_t side)
{
    const root_side *own = side_outline(m, e, side);
    return own ? own->part : NO_INDEX;
}

size_t mesh_descend(const mesh *m, size_t index, double coordinates[MAX_CORNERS])
{
    for (const element *e = &m->elements.items[index]; !is_leaf(e); e = &m->elements.items[index])
        index = e->first_child + (m->dimension == 2 ? plane_enter_child(e, coordinates)
                                                    : solid_enter_child(e, coordinates));
    return index;
}

simplex_part element_within(const mesh *m, size_t index, size_t ancestor)
{
    simplex_part part = whole_simplex;
    for (; index != ancestor; index = m->elements.items[index].parent) {
        const element *parent = &m->elements.items[m->elements.items[index].parent];
        const size_t which = index - parent->first_child;
        const simplex_part step =
            m->dimension == 2
                ? plane_child_part(&whole_simplex, parent->split_edge, parent->split_at, which)
                : solid_child_part(&whole_simplex, parent->split_edge, parent->split_at, which);
        part = part_of_part(&step, &part);
    }
    return part;
}

xyz_box root_box(const mesh *m, size_t root)
{
    if (m->dimension == 3) {
        const tetrahedron own = root_solid(m, root);
        return tetrahedron_box(&own);
    }
    const xy_box box = triangle_box(&m->roots.items[root].shape);
    return (xyz_box){{{box.low[0], box.low[1]}}, {{box.high[0], box.high[1]}}};
}

xyz_box mesh_bounds(const mesh *m)
{
    xyz_box box = root_box(m, 0);
    for (size_t i = 1; i < m->roots.count; i++)
        box = xyz_box_union(box, root_box(m, i));
    return box;
}

xyz_box solid_extent(const mesh *m)
{
    const size_t steps = 12;
    xyz_box box = xyz_box_at(root_corner(m, 0, 0));
    for (size_t i = 0; i < MAX_CORNERS * m->roots.count; i++) {
        const element *e = &m->elements.items[i / MAX_CORNERS];
        lattice_point p = {{element_is_straight(m, e) ? 1 : steps}};
        do {
            double l[MAX_CORNERS];
            lattice_coordinates(&p, l);
            if (l[i % MAX_CORNERS] == 0)
                box = xyz_box_union(box, xyz_box_at(element_point(m, e, l, NULL)));
        } while (side_outline(m, e, i % MAX_CORNERS) && lattice_next(3, &p));
    }
    return box;
}
