/* Where Newton's method starts, and the easier problems from which it can be led to the real one.
 */
#ifndef RUNTIME_INTERVAL_GUESS_H
#define RUNTIME_INTERVAL_GUESS_H

#include "methods/interval/grid.h"

typedef enum {
    GUESS_PLAIN, /* the user's, or the line through the values that the conditions give */
    GUESS_RAISED /* that line with a hump, for problems that are singular or undefined on it */
} guess_kind;

/* The initial state, or the first guess. An unknown that does not evolve gets a guess too. */
bool make_start(const request *r, const interval_form *form, start_formulas *out);

bool make_guess(const request *r, const interval_form *form, guess_kind kind, start_formulas *out);

/* Each has t for its parameter, and is the real problem at t = 1. */
typedef enum {
    PATH_NONE,
    PATH_STIFFENED, /* the highest derivatives start with a large factor, so layers are wide */
    PATH_LINEARISED /* it starts as the problem linearised about the guess */
} path_kind;

bool make_path(path_kind kind, const start_formulas *guess, interval_form *form);

#endif
