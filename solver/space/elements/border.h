/* Factors of a whole element system. Uniform components would fill a sparse matrix, and free
 * motions would make it singular. So those components, and a pinned vertex for each motion, form a
 * border, which is solved for through its own small Schur complement. */
#ifndef SOLVER_ELEMENT_BORDER_H
#define SOLVER_ELEMENT_BORDER_H

#include "space/elements/factors.h"

enum { MOST_BORDER = 2 * MAX_COMPONENTS };

/* Each is the sum of a component's functions at the vertices, or one of them. */
typedef struct {
    size_t component, function; /* NO_INDEX for the sum */
} border_item;

typedef struct {
    size_t count;
    border_item items[MOST_BORDER];
} border;

/* Also leaves the pinned unknowns out of the system's factors. */
solver_status border_init(border *b, element_system *s);

typedef struct {
    element_factors inner;
    const border *border;
    size_t parts; /* 2 if they are complex */
    /* For each item, with its parts one after another: its row of the matrix, and the state in
     * which it is 1, the other items are 0, and all other equations hold. */
    double *rows, *responses;
    double *inverse; /* of the Schur complement, as the real rows [S, inverse(S)] */
    double *work;
} bordered_factors;

/* Of J_0 + shift J_1 + shift^2 J_2. See element_factors_init. */
solver_status bordered_factors_init(bordered_factors *f, element_system *s, const border *b,
                                    double complex shift, double room);
void bordered_factors_free(bordered_factors *f);

/* In place. The imaginary part is NULL with a real shift. */
solver_status bordered_factors_solve(bordered_factors *f, split_array x);

#endif
