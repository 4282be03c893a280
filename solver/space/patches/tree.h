/* The order of elimination: a tree of boxes, each made of two smaller ones. A box eliminates the
 * nodes of the skeleton that no element outside it touches, which closes periodic seams too. */
#ifndef SOLVER_TREE_H
#define SOLVER_TREE_H

#include "space/patches/leaves.h"

typedef struct {
    size_t inner, outer; /* the counts of nodes that it eliminates, and that it passes up */
    size_t *nodes;       /* inner, and then outer */
    size_t *touches;     /* of each of those, by its elements */
    size_t children[2], child_count;
    size_t *places;  /* among its nodes, of each child's outer ones in turn */
    size_t model;    /* the first box that has the same matrices */
    size_t last_use; /* the last model that merges this one */
    size_t factors;  /* where its model's start, in complex numbers */
} tree_box;

/* The leaves come first, and every box comes after its children. */
typedef struct {
    size_t count, factor_count, widest;
    tree_box *boxes;
} box_tree;

/* Free the tree whatever the status. */
solver_status tree_init(box_tree *tree, const leaf_set *leaves);
void tree_free(box_tree *tree);

#endif
