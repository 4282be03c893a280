#include "geometry/plane/locator.h"

#include <float.h>
#include <string.h>

/* Of the mesh's size: several times the distance within which the outline merged points. */
#define SLACK 1e-11

static int by_centre(const locator_node *a, const locator_node *b, size_t axis)
{
    const int order =
        compare_numbers(xy_part(xy_box_centre(a->box), axis), xy_part(xy_box_centre(b->box), axis));
    return order ? order : compare_sizes(a->root, b->root);
}

static int by_x(const void *a, const void *b)
{
    return by_centre(a, b, 0);
}

static int by_y(const void *a, const void *b)
{
    return by_centre(a, b, 1);
}

static xy_box box_around(const locator_node *leaves, size_t count)
{
    xy_box box = leaves[0].box;
    for (size_t i = 1; i < count; i++)
        box = xy_box_union(box, leaves[i].box);
    return box;
}

static void build(locator *l, locator_node *leaves, size_t count)
{
    const xy_box box = box_around(leaves, count);
    l->nodes[l->count] = (locator_node){.box = xy_box_grown(box, l->slack),
                                        .root = count == 1 ? leaves->root : NO_INDEX,
                                        .next = l->count + 2 * count - 1};
    l->count++;
    if (count == 1)
        return;
    qsort(leaves, count, sizeof *leaves,
          box.high[0] - box.low[0] > box.high[1] - box.low[1] ? by_x : by_y);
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
        for (size_t i = 0; i < count; i++)
            leaves[i] = (locator_node){.box = triangle_box(&m->roots.items[i].shape), .root = i};
        const xy_box all = box_around(leaves, count);
        l->slack = SLACK * xy_box_size(all) + 256 * DBL_EPSILON * xy_box_reach(all);
        build(l, leaves, count);
    }
    free(leaves);
    return allocated ? SOLVER_OK : SOLVER_NO_MEMORY;
}

/* A point just outside is moved onto the triangle, as its smallest elements may be smaller still.
 */
static void clamp_inside(double coordinates[3])
{
    double sum = 0;
    for (size_t i = 0; i < 3; i++) {
        coordinates[i] = fmax(coordinates[i], 0);
        sum += coordinates[i];
    }
    for (size_t i = 0; i < 3; i++)
        coordinates[i] /= sum;
}

static bool within_chords(const triangle *t, xy p)
{
    for (size_t i = 0; i < 3; i++)
        if (xy_cross(t->corners[(i + 1) % 3] - t->corners[i], p - t->corners[i]) < 0)
            return false;
    return true;
}

/* A `hasty` search tries only the roots whose chords enclose the point, and allows no slack. */
static size_t find_root(const locator *l, const mesh *m, xy p, bool hasty, double coordinates[3])
{
    size_t best = NO_INDEX;
    double least = l->slack;
    for (size_t i = 0; i < l->count && least > 0;) {
        const locator_node *node = &l->nodes[i];
        const bool meets = xy_boxes_meet(node->box, xy_box_at(p));
        i = meets ? i + 1 : node->next;
        if (!meets || node->root == NO_INDEX ||
            (hasty && !within_chords(&m->roots.items[node->root].shape, p)))
            continue;
        double own[3];
        const double outside = triangle_locate(&m->roots.items[node->root].shape, p, own);
        if (outside <= least) {
            least = outside;
            best = node->root;
            memcpy(coordinates, own, sizeof own);
        }
    }
    return hasty && least > 0 ? NO_INDEX : best;
}

size_t locator_find(const locator *l, const mesh *m, xy p, double coordinates[3])
{
    size_t best = find_root(l, m, p, true, coordinates);
    if (best == NO_INDEX)
        best = find_root(l, m, p, false, coordinates);
    if (best == NO_INDEX)
        return NO_INDEX;
    clamp_inside(coordinates);
    return mesh_descend(m, best, coordinates);
}
