/* A hierarchy of bounding boxes, which finds those of a set that meet a given one. */
#ifndef SOLVER_BOX_TREE_H
#define SOLVER_BOX_TREE_H

#include "base/list.h"
#include "geometry/plane/xy.h"

typedef struct {
    xy_box box;
    size_t number; /* the caller's */
    xy_box around; /* the subtree that has this entry in its middle */
} box_entry;

/* Push the entries, and then arrange them. The owner frees the items. */
typedef LIST_OF(box_entry) box_tree;

void box_tree_arrange(box_tree *tree);

/* Replaces the list by the numbers of the entries that meet a box. */
solver_status box_tree_find(const box_tree *tree, xy_box box, size_list *found);

#endif
