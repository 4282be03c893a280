/* Each range of entries is halved at its median, along the axis on which their centres spread most.
 */
#include "geometry/plane/box_tree.h"

enum { LEAF = 8 }; /* a range this short is quicker to scan than to halve */

static int along_axis(const box_entry *a, const box_entry *b, size_t axis)
{
    const int order =
        compare_numbers(a->box.low[axis] + a->box.high[axis], b->box.low[axis] + b->box.high[axis]);
    return order ? order : compare_sizes(a->number, b->number);
}

static int along_x(const void *a, const void *b)
{
    return along_axis(a, b, 0);
}

static int along_y(const void *a, const void *b)
{
    return along_axis(a, b, 1);
}

/* Sorting is skipped if the axis is `sorted` already. */
static void arrange(box_entry *entries, size_t count, size_t sorted)
{
    if (count <= LEAF)
        return;
    xy_box around = entries->box, centres = xy_box_at(xy_box_centre(around));
    for (size_t i = 1; i < count; i++) {
        around = xy_box_union(around, entries[i].box);
        centres = xy_box_union(centres, xy_box_at(xy_box_centre(entries[i].box)));
    }
    const size_t axis = centres.high[1] - centres.low[1] > centres.high[0] - centres.low[0];
    if (axis != sorted)
        qsort(entries, count, sizeof *entries, axis ? along_y : along_x);
    const size_t middle = count / 2;
    entries[middle].around = around;
    arrange(entries, middle, axis);
    arrange(entries + middle + 1, count - middle - 1, axis);
}

void box_tree_arrange(box_tree *tree)
{
    arrange(tree->items, tree->count, NO_INDEX);
}

static solver_status find(const box_entry *entries, size_t count, const xy_box *box,
                          size_list *found)
{
    if (count <= LEAF) {
        for (size_t i = 0; i < count; i++)
            if (xy_boxes_meet(entries[i].box, *box))
                PUSH(*found, entries[i].number);
        return SOLVER_OK;
    }
    const size_t middle = count / 2;
    if (!xy_boxes_meet(entries[middle].around, *box))
        return SOLVER_OK;
    TRY(find(entries, middle, box, found));
    TRY(find(entries + middle, 1, box, found));
    return find(entries + middle + 1, count - middle - 1, box, found);
}

solver_status box_tree_find(const box_tree *tree, xy_box box, size_list *found)
{
    found->count = 0;
    return find(tree->items, tree->count, &box, found);
}
