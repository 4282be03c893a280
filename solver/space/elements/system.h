/* A weak form on an element space: its residual, and the matrices of its cells. A Dirichlet
 * condition u = g keeps its unknowns, whose rows of the residual are g - u. */
#ifndef SOLVER_ELEMENT_SYSTEM_H
#define SOLVER_ELEMENT_SYSTEM_H

#include "space/elements/space.h"
#include "space/elements/weak_form.h"

/* Matrix k is minus the residual's derivative with respect to the kth derivative of u in time. */
enum { TIME_ORDERS = 3 };

/* The vectors of u and its derivatives in time; NULL for zero. */
typedef struct {
    const double *orders[TIME_ORDERS];
} element_state;

/* A thread's work arrays. */
typedef struct {
    element_geometry geometry;
    double *own, *jets, *results, *collapsed, *work;
} cell_scratch;

typedef struct {
    const solver_context *solver;
    const element_space *space;
    const weak_form *form;
    bool *dirichlet; /* for each unknown */
    cell_scratch *scratch;
    double *cell_vectors; /* one for each cell, at its first link */

    /* After element_system_linearise. Entry [trial][test] of a cell's starts at
     * matrix_starts[cell]. */
    double *matrices[TIME_ORDERS];
    size_t *matrix_starts;
    bool symmetric;
    bool uses_order[TIME_ORDERS]; /* the matrix is not zero */
} element_system;

/* Free it whatever the status. */
solver_status element_system_init(element_system *s, const solver_context *solver,
                                  const element_space *space, const weak_form *form);
void element_system_free(element_system *s);

/* The bytes of one matrix of every cell. Condensed factors take as many. */
double element_matrix_bytes(const element_space *space);

solver_status element_system_residual(element_system *s, double time, element_state state,
                                      double *out);
solver_status element_system_linearise(element_system *s, double time, element_state state);

/* y = (sum of weights[k] times matrix k) x, for vectors that follow one another. A Dirichlet row of
 * matrix 0 is the identity's, and those of the others are zero. */
solver_status element_system_apply(element_system *s, const double weights[TIME_ORDERS],
                                   size_t columns, const double *x, double *y);

/* The diagonal of the same sum. */
void element_system_diagonal(const element_system *s, const double weights[TIME_ORDERS],
                             double *out);

/* The integrand on a cell's side, or NULL if that is not on a wall. */
const integrand *wall_integrand(const element_system *s, const cell *c, size_t side);

enum { MAX_VECTOR_COLUMNS = 6 }; /* that a cell takes at once */

#endif
