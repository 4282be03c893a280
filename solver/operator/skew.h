/* A system dU/dt = L U that conserves energy, so that L is skew-adjoint. Its frequencies are the
 * square roots of the eigenvalues of a self-adjoint operator K, and perhaps zero.
 *
 * A state is several arrays of that operator in a row, of which the first is a displacement. */
#ifndef SOLVER_SKEW_SYSTEM_H
#define SOLVER_SKEW_SYSTEM_H

#include "operator/shifted.h"

typedef struct skew_system skew_system;
struct skew_system {
    const self_adjoint_operator *op;
    size_t parts, answers;      /* the arrays in a state, and how many of the first are unknowns */
    bool modal;                 /* its resolvents take states in the direct solver's basis */
    double speeds[2], rotation; /* of shallow water */

    /* y += a L x. `work` holds two arrays. */
    void (*apply)(const skew_system *self, double a, const double *x, double *y, double *work);

    /* Adds to `sum` the real part of inverse(L - alpha) of the first load, and, with two columns,
     * that of inverse(L + alpha) of the second. A load is a real and an imaginary state, and is
     * destroyed. The factors are those of K + alpha^2. */
    void (*resolve)(const skew_system *self, const shifted_solver *solver, const double *factors,
                    double complex alpha, size_t columns, double *loads, double *sum, double *work);
};

/* The state is (u, du/dt), and u'' = -K u. */
skew_system wave_system(const self_adjoint_operator *op);

static inline size_t state_size(const skew_system *system)
{
    return system->parts * system->op->size;
}

static inline size_t resolve_work_size(const shifted_solver *solver)
{
    return (2 * MAX_COLUMNS + 1) * solver->op->size + solver->work_size;
}

#endif
