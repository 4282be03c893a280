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

/* How strongly each equation depends on each component: the largest of its coefficients, each over
 * the powers of the domain's size and the run's length that its derivatives call for. */
typedef struct {
    double of[MAX_COMPONENTS][MAX_COMPONENTS];
} strength_table;

/* A thread's work arrays. */
typedef struct {
    element_geometry geometry;
    double *own, *jets, *results, *collapsed, *work;
    double **result_arrays;
    double spacing[MAX_GRID_POINTS];
    strength_table strengths;
} cell_scratch;

typedef struct {
    const solver_context *solver;
    const element_space *space;
    const weak_form *form;
    double length, duration; /* for the strengths; 1 unless the caller sets them */

    /* For solves that iterate. With an accuracy, the caller corrects its first solve by later ones,
     * and needs it only to that part. */
    double accuracy;
    size_t iterations;

    /* For each unknown. */
    bool *dirichlet;
    bool *left_out;       /* of the factors */
    unsigned char *heirs; /* as an integrand's */

    cell_scratch *scratch;
    double *cell_vectors; /* one for each cell, at its first link */

    /* After element_system_linearise. Entry [trial][test] of a cell's starts at
     * matrix_starts[cell]. */
    double *matrices[TIME_ORDERS];
    size_t *matrix_starts;
    strength_table strengths;
    bool symmetric;
    bool uses_order[TIME_ORDERS]; /* the matrix is not zero */
} element_system;

/* Free it whatever the status. */
solver_status element_system_init(element_system *s, const solver_context *solver,
                                  const element_space *space, const weak_form *form);
void element_system_free(element_system *s);

/* The bytes of one matrix of every cell, over the count of ranks that share them. Condensed factors
 * take as many. */
double element_matrix_bytes(const element_space *space);

solver_status element_system_residual(element_system *s, double time, element_state state,
                                      double *out);
solver_status element_system_linearise(element_system *s, double time, element_state state);

/* Writes the modes of a component's r0 in another form, cell after cell. They need not be
 * continuous. */
solver_status element_system_sample(const element_system *s, const weak_form *form, double time,
                                    const double *state, size_t component, double *modes);

/* Clears the functions that a lowered component lacks. */
void element_system_confine(const element_system *s, double *vector);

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
