/* The equation on one piece: a particular solution and a basis of homogeneous ones. */
#ifndef SOLVER_PIECE_H
#define SOLVER_PIECE_H

#include "base/fft.h"
#include "space/chebyshev/problem.h"
#include "space/chebyshev/stage.h"

typedef struct {
    double *series;
    double ends[2][MAX_ORDER]; /* its derivatives in x at the low and the high end */
    double top; /* in Greengard's form, the largest coefficient of its last derivative */
} local_solution;

typedef struct {
    double low, high;
    size_t order;
    size_t modes, length; /* of the data, and of the solutions, whose length is odd */
    const fft_plan *transform;
    double load_scale;
    size_t stage_count; /* 0 in Greengard's form */
    stage stages[MAX_ORDER];
    wide_band greengard;
    local_solution particular, homogeneous[MAX_ORDER];
    double *series;  /* the solution, once the pieces are matched */
    double rounding; /* the error that rounding `top` leaves in it */
    double *work;
} piece;

/* Free *out whatever the status. `modes` exceeds the order. */
solver_status piece_new(const bvp_problem *problem, double low, double high, size_t modes,
                        piece **out);
void piece_free(piece *p);

/* Finds the particular solution for f, given at the piece's series_nodes. */
solver_status piece_load(piece *p, const double *f);

/* Greengard's form, for variable coefficients: `a` holds their series, `length` apart, scaled to
 * the piece. A solve takes the right side and then the free unknowns in out->series. */
solver_status greengard_factor(piece *p, const double *a);
solver_status greengard_solve(const piece *p, local_solution *out);

#endif
