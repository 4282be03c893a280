/* The continuous piecewise polynomials on a mesh's leaves, each of which is a cell here. An edge or
 * a side has the least degree of its cells.
 *
 * The functions that are not inside a cell are the skeleton. They come first, in an order that
 * keeps a factorisation sparse. With several components, entry i * components + c of a vector is
 * function i of component c, while a cell's own vectors have one whole component after another. */
#ifndef SOLVER_ELEMENT_SPACE_H
#define SOLVER_ELEMENT_SPACE_H

#include "base/team.h"
#include "space/elements/reference.h"

/* A cell's shape function as one of the space's. The sign is 0 if its edge lacks that order. */
typedef struct {
    uint32_t function;
    float sign;
} shape_link;

typedef struct {
    const element *element;
    const reference *reference;
    size_t first;  /* of its links, and of its modes in a field */
    uint32_t rank; /* that works on it */
} cell;

/* Which ranks have cells with a function. */
typedef struct {
    bool is_held, is_joint; /* by this one, and by several */
    bool is_seen;
    uint32_t rank; /* the latest that was seen */
} holding;

typedef struct {
    const mesh *mesh;
    reference_set *references;
    size_t components;
    size_t cell_count, link_count, highest_degree;
    cell *cells;
    shape_link *links;
    size_t *vertex_functions,
        *edge_functions; /* in the plane; an edge's are consecutive, from order 2 */
    size_t skeleton, functions;

    /* NULL unless ranks share the cells. Each has every vector whole, but only its own matrices. */
    team *team;
    holding *holders;
} element_space;

/* The mesh must not change while the space lasts. A team, which may be NULL, shares a solid that is
 * large enough. Free it whatever the status. */
solver_status element_space_init(element_space *s, const mesh *m, reference_set *references,
                                 size_t components, team *ranks);
void element_space_free(element_space *s);

/* Those of one matrix of every leaf. */
double mesh_matrix_entries(const mesh *m, size_t components);

static inline size_t space_size(const element_space *s)
{
    return s->functions * s->components;
}

static inline size_t cell_size(const element_space *s, const cell *c)
{
    return c->reference->count * s->components;
}

static inline bool is_own_cell(const element_space *s, const cell *c)
{
    return c->rank == team_rank(s->team);
}

void cell_gather(const element_space *s, const cell *c, const double *vector, double *own);
void cell_scatter(const element_space *s, const cell *c, const double *own,
                  double *vector); /* adds */

/* Writes the modes of one component, cell after cell. */
void space_to_modes(const element_space *s, const double *vector, size_t component, double *modes);

/* Runs a job for each of this rank's cells, on all threads if `work` flops repay that. Each thread
 * has its own number. */
solver_status for_each_cell(const element_space *s, const solver_context *solver, double work,
                            solver_status (*job)(void *context, size_t index, size_t thread),
                            void *context);

#endif
