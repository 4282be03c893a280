/* The continuous piecewise polynomials on a mesh's leaves, each of which is a cell here. An edge
 * has the lower degree of its two cells.
 *
 * The functions of vertices and edges are the skeleton. They come first, in an order that keeps a
 * factorisation sparse. With several components, entry i * components + c of a vector is function i
 * of component c, while a cell's own vectors have one whole component after another. */
#ifndef SOLVER_ELEMENT_SPACE_H
#define SOLVER_ELEMENT_SPACE_H

#include "space/elements/reference.h"

/* A cell's shape function as one of the space's. The sign is 0 if its edge lacks that order. */
typedef struct {
    uint32_t function;
    float sign;
} shape_link;

typedef struct {
    const element *element;
    const reference *reference;
    size_t first; /* of its links, and of its modes in a field */
} cell;

typedef struct {
    const mesh *mesh;
    reference_set *references;
    size_t components;
    size_t cell_count, link_count, highest_degree;
    cell *cells;
    shape_link *links;
    size_t *vertex_functions, *edge_functions; /* an edge's are consecutive, from order 2 */
    size_t skeleton, functions;
} element_space;

/* The mesh must not change while the space lasts. Free it whatever the status. */
solver_status element_space_init(element_space *s, const mesh *m, reference_set *references,
                                 size_t components);
void element_space_free(element_space *s);

static inline size_t space_size(const element_space *s)
{
    return s->functions * s->components;
}

static inline size_t cell_size(const element_space *s, const cell *c)
{
    return c->reference->count * s->components;
}

void cell_gather(const element_space *s, const cell *c, const double *vector, double *own);
void cell_scatter(const element_space *s, const cell *c, const double *own,
                  double *vector); /* adds */

/* Writes the modes of one component, cell after cell. */
void space_to_modes(const element_space *s, const double *vector, size_t component, double *modes);

/* Runs a job for each cell, on all threads if `work` flops repay that. Each thread has its own
 * number. */
solver_status for_each_cell(const element_space *s, const solver_context *solver, double work,
                            solver_status (*job)(void *context, size_t index, size_t thread),
                            void *context);

#endif
