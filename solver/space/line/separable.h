/* Direct solves of (sigma - sum(A_k)) d = r on a box in 3D, where all the lines along an axis have
 * one matrix. In the eigenvectors of those three matrices the sum is diagonal (Lynch, Rice and
 * Thomas, "Direct solution of partial difference equations by tensor product methods"). */
#ifndef SOLVER_LINE_SEPARABLE_H
#define SOLVER_LINE_SEPARABLE_H

#include "space/line/line.h"

/* A = backward diag(values) forward, by rows. */
typedef struct {
    size_t length;
    double *values, *forward, *backward;
} axis_modes;

typedef struct {
    int threads;
    size_t points;      /* 0 until it is ready */
    double least_pivot; /* stands in for the zero of a constant that no wall holds */
    axis_modes axes[MAX_DIMENSION];
} separable_solver;

/* Whether the three operators are of this kind, with lines short enough for it to pay. */
bool is_separable(line_operator *const *axes);

/* Free the solver whatever the status, which leaves it as zeros. */
solver_status separable_init(separable_solver *s, int threads, line_operator *const *axes);
void separable_free(separable_solver *s);

/* The three arrays are distinct. */
void separable_solve(const separable_solver *s, double sigma, const double *r, double *work,
                     double *d);

#endif
