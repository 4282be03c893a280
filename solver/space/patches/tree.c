#include "space/patches/tree.h"

#include <string.h>

typedef struct {
    box_tree *tree;
    size_t columns;
    size_t *total, *seen, *place; /* for each node: all its touches, and two for the current box */
} builder;

/* Numbers the nodes of the children that the box eliminates, or else the others. */
static void place_nodes(const builder *b, tree_box *box, bool inner, size_t *count)
{
    for (size_t c = 0, slot = 0; c < box->child_count; c++) {
        const tree_box *child = &b->tree->boxes[box->children[c]];
        for (size_t i = 0; i < child->outer; i++, slot++) {
            const size_t node = child->nodes[child->inner + i];
            if (node == NO_NODE)
                box->places[slot] = NO_NODE;
            if (node == NO_NODE || (b->seen[node] == b->total[node]) != inner)
                continue;
            if (b->place[node] == NO_NODE) {
                const size_t place = b->place[node] = box->inner + (inner ? 0 : box->outer);
                box->nodes[place] = node;
                box->touches[place] = b->seen[node];
                ++*count;
            }
            box->places[slot] = b->place[node];
        }
    }
}

static bool are_alike(const box_tree *tree, const tree_box *a, const tree_box *b, size_t slots)
{
    bool alike = a->child_count == b->child_count && a->inner == b->inner;
    for (size_t c = 0; alike && c < a->child_count; c++)
        alike = tree->boxes[a->children[c]].model == tree->boxes[b->children[c]].model;
    return alike && memcmp(a->places, b->places, slots * sizeof *a->places) == 0;
}

static void find_model(box_tree *tree, size_t index, size_t slots)
{
    tree_box *box = &tree->boxes[index];
    /* A match is no later than the last model that merged a child like its first. */
    const size_t latest = tree->boxes[tree->boxes[box->children[0]].model].last_use;
    for (size_t i = latest; i > 0 && tree->boxes[i].child_count; i--) {
        if (are_alike(tree, box, &tree->boxes[i], slots)) {
            box->model = tree->boxes[i].model;
            box->factors = tree->boxes[i].factors;
            return;
        }
    }
    box->model = index;
    box->factors = tree->factor_count;
    tree->factor_count += box->inner * (box->inner + box->outer);
    for (size_t c = 0; c < box->child_count; c++)
        tree->boxes[tree->boxes[box->children[c]].model].last_use = index;
}

static solver_status merge(const builder *b, size_t count, const size_t children[2], size_t *out)
{
    box_tree *tree = b->tree;
    tree_box *box = &tree->boxes[ *out = tree->count++];
    *box = (tree_box){.children = {children[0], children[1]}, count};
    size_t slots = 0;
    for (size_t c = 0; c < count; c++) {
        const tree_box *child = &tree->boxes[children[c]];
        slots += child->outer;
        for (size_t i = child->inner; i < child->inner + child->outer; i++)
            if (child->nodes[i] != NO_NODE)
                b->seen[child->nodes[i]] += child->touches ? child->touches[i] : 1;
    }
    if (!ALLOCATE(box->nodes, 3 * slots))
        return SOLVER_NO_MEMORY;
    box->touches = box->nodes + slots;
    box->places = box->touches + slots;
    place_nodes(b, box, true, &box->inner);
    place_nodes(b, box, false, &box->outer);
    for (size_t i = 0; i < box->inner + box->outer; i++) {
        b->seen[box->nodes[i]] = 0;
        b->place[box->nodes[i]] = NO_NODE;
    }
    tree->widest = larger(tree->widest, box->inner + box->outer);
    find_model(tree, *out, slots);
    return SOLVER_OK;
}

/* Halves the longer side of a block of elements. */
static solver_status dissect(const builder *b, size_t corner, size_t wide, size_t high, size_t *out)
{
    *out = corner;
    if (wide * high == 1)
        return SOLVER_OK;
    const size_t right = wide >= high ? wide / 2 : 0, up = right ? 0 : high / 2;
    size_t halves[2];
    TRY(dissect(b, corner, right ? right : wide, up ? up : high, &halves[0]));
    TRY(dissect(b, corner + right + up * b->columns, wide - right, high - up, &halves[1]));
    return merge(b, 2, halves, out);
}

solver_status tree_init(box_tree *tree, const leaf_set *leaves)
{
    *tree = (box_tree){0};
    const size_t columns = leaves->op->grid->axes[0].elements, nodes = leaves->skeleton;
    size_t *counts = NULL, root = 0;
    if (!ALLOCATE(tree->boxes, 2 * leaves->count) || !ALLOCATE(counts, 3 * nodes))
        return SOLVER_NO_MEMORY;
    const builder b = {tree, columns, counts, counts + nodes, counts + 2 * nodes};
    for (size_t i = 0; i < leaves->count * leaves->rim; i++) {
        if (leaves->rim_nodes[i] != NO_NODE) {
            b.total[leaves->rim_nodes[i]]++;
            b.place[leaves->rim_nodes[i]] = NO_NODE;
        }
    }
    for (size_t e = 0; e < leaves->count; e++)
        tree->boxes[tree->count++] =
            (tree_box){0, leaves->rim, leaves->rim_nodes + e * leaves->rim,
                       .model = leaves->order[leaves->kinds[leaves->kind_of[e]].first]};
    const solver_status status = leaves->count == 1
                                     ? merge(&b, 1, (const size_t[2]){0}, &root)
                                     : dissect(&b, 0, columns, leaves->count / columns, &root);
    free(counts);
    return status;
}

void tree_free(box_tree *tree)
{
    for (size_t i = 0; i < tree->count; i++)
        if (tree->boxes[i].child_count)
            free(tree->boxes[i].nodes);
    free(tree->boxes);
}
