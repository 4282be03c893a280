/* The steady iteration on any line operators, with its errors and warnings. */
#ifndef RUNTIME_ITERATE_H
#define RUNTIME_ITERATE_H

#include "methods/request.h"
#include "operator/operator.h"
#include "space/line/precondition.h"

enum { STEADY_RESTART = 40 };

/* Moves the positive part of each axis's share of the reaction into the system's excess, whose
 * array it allocates if need be. */
bool split_off_growth(const request *r, line_system *system, double *share, double **excess);

typedef struct {
    line_operator *const
        *lines;          /* for the preconditioner: the system's own, or cheaper ones like them */
    direct_solve direct; /* may be empty */
    bool constant_null_space;
    bool indefinite;
} steady_options;

/* The count of vectors that GMRES keeps. */
size_t choose_restart(const request *r, const line_system *system, bool indefinite);

/* Of one iteration while it has so many, in seconds of a nominal machine. */
double iteration_work(const line_system *system, size_t vectors);

/* Sets the solution's steps. */
bool iterate_to_steady(const request *r, const line_system *system, const steady_options *options,
                       double *u, solution *out);

/* Solves a nonlinear problem, from the guess in `u`. */
bool iterate_by_newton(const request *r, discrete_operator *op, double *u, solution *out);

/* The same on line operators. */
bool iterate_lines_by_newton(const request *r, const evolution *e, double *u, solution *out);

/* The mean of a floating solution, which is to be taken from it. */
bool floating_mean(const request *r, solution *out, double *mean);

/* For a floating solution: an error if flux and source do not balance, and otherwise a warning. */
bool judge_floating(const request *r, const solution *s);

#endif
