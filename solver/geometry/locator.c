#include "geometry/locator.h"

#include <float.h>
#include <string.h>

/* Of the mesh's size: several times the distance within which the outline merged points. */
#define SLACK 1e-11
#define DEVIATIONS 10.0 /* as a solid's is only an estimate */

static int by_centre(const void *a, const void *b, void *context)
{
    const locator_node *first = a, *second = b;
    const size_t *axis = context;
    const int order = compare_numbers(xyz_box_centre(first->box).of[*axis],
                                      xyz_box_centre(second->box).of[*axis]);
    return order ? order : compare_sizes(first->root, second->root);
}

static void build(locator *l, locator_node *leaves, size_t count)
{
    xyz_box box = leaves[0].box;
    for (size_t i = 1; i < count; i++)
        box = xyz_box_union(box, leaves[i].box);
    l->nodes[l->count] = (locator_node){.box = xyz_box_grown(box, l->slack),
                                        .root = count == 1 ? leaves->root : NO_INDEX,
                                        .next = l->count + 2 * count - 1};
    l->count++;
    if (count == 1)
        return;
    size_t longest = xyz_main_axis(xyz_minus(box.high, box.low));
    qsort_r(leaves, count, sizeof *leaves, by_centre, &longest);
    build(l, leaves, count / 2);
    build(l, leaves + count / 2, count - count / 2);
}

solver_status locator_init(locator *l, const mesh *m)
{
    const size_t count = m->roots.count;
    locator_node *leaves = NULL;
    *l = (locator){0};
    const bool allocated = ALLOCATE(l->nodes, 2 * count) && ALLOCATE(leaves, count);
    if (allocated && count > 0) {
        xyz_box all = root_box(m, 0);
        for (size_t i = 0; i < count; i++) {
            leaves[i] = (locator_node){.box = root_box(m, i), .root = i};
            all = xyz_box_union(all, leaves[i].box);
        }
        l->slack = SLACK * xyz_box_size(all) + 256 * DBL_EPSILON * xyz_box_reach(all) +
                   DEVIATIONS * m->deviation;
        build(l, leaves, count);
    }
    free(leaves);
    return allocated ? SOLVER_OK : SOLVER_NO_MEMORY;
}

/* A point just outside is moved onto the root, as its smallest elements may be smaller still. */
static void clamp_inside(double coordinates[MAX_CORNERS])
{
    double sum = 0;
    for (size_t i = 0; i < MAX_CORNERS; i++) {
        coordinates[i] = fmax(coordinates[i], 0);
        sum += coordinates[i];
    }
    for (size_t i = 0; i < MAX_CORNERS; i++)
        coordinates[i] /= sum;
}

static bool within_chords(const mesh *m, size_t root, xyz p)
{
    if (m->dimension == 3) {
        const tetrahedron straight = {.corners = m->roots.items[root].solid.corners};
        return tetrahedron_locate(&straight, p, 0, (double[MAX_CORNERS]){0}) == 0;
    }
    const xy *corners = m->roots.items[root].shape.corners;
    for (size_t i = 0; i < 3; i++)
        if (xy_cross(corners[(i + 1) % 3] - corners[i], xy_of_xyz(p) - corners[i]) < 0)
            return false;
    return true;
}

static double distance_from(const mesh *m, size_t root, xyz p, double reach,
                            double coordinates[MAX_CORNERS])
{
    if (m->dimension == 2)
        return triangle_locate(&m->roots.items[root].shape, xy_of_xyz(p), coordinates);
    const tetrahedron own = root_solid(m, root);
    return tetrahedron_locate(&own, p, reach, coordinates);
}

/* A `hasty` search tries only the roots whose chords enclose the point, and allows no slack. */
static size_t find_root(const locator *l, const mesh *m, xyz p, bool hasty,
                        double coordinates[MAX_CORNERS])
{
    size_t best = NO_INDEX;
    double least = l->slack;
    for (size_t i = 0; i < l->count && least > 0;) {
        const locator_node *node = &l->nodes[i];
        const bool meets = xyz_box_holds(&node->box, p);
        i = meets ? i + 1 : node->next;
        if (!meets || node->root == NO_INDEX || (hasty && !within_chords(m, node->root, p)))
            continue;
        double own[MAX_CORNERS] = {0};
        const double outside = distance_from(m, node->root, p, least, own);
        if (outside <= least) {
            least = outside;
            best = node->root;
            memcpy(coordinates, own, sizeof own);
        }
    }
    return hasty && least > 0 ? NO_INDEX : best;
}

size_t locator_find(const locator *l, const mesh *m, xyz p, double coordinates[MAX_CORNERS])
{
    size_t best = find_root(l, m, p, true, coordinates);
    if (best == NO_INDEX)
        best = find_root(l, m, p, false, coordinates);
    if (best == NO_INDEX)
        return NO_INDEX;
    clamp_inside(coordinates);
    return mesh_descend(m, best, coordinates);
}
