/* Numbering the functions of a space. Its entities are the vertices, edges and triangles that its
 * cells share. */
#ifndef SOLVER_ELEMENT_NUMBERING_H
#define SOLVER_ELEMENT_NUMBERING_H

#include "space/elements/space.h"

typedef struct {
    size_t dimension, degree; /* the second is the least of its cells' */
    size_t first;             /* of its functions */
    size_t leader;            /* of its vertices, in a solid: the one that is eliminated first */
} entity;

/* The vertices come first. */
typedef struct {
    LIST_OF(entity) all;
    size_t each;      /* that a cell has */
    size_t *of_cells; /* by cell, and then by the set of corners, from 1 */
} entity_table;

static inline size_t entity_at(const entity_table *t, size_t index, unsigned corners)
{
    return t->of_cells[index * t->each + corners - 1];
}

static inline size_t entity_size(const entity *e)
{
    const size_t sizes[] = {1, e->degree - 1, (e->degree - 1) * (larger(e->degree, 2) - 2) / 2};
    return sizes[e->dimension];
}

/* Fills the space's links and counts, given its cells. */
solver_status number_functions(element_space *s);

/* An order of a solid's entities that keeps a factorisation sparse. With a team it first shares out
 * the cells, and what the ranks have in common comes last. */
solver_status solid_order(element_space *s, entity_table *entities, long *order);

#endif
