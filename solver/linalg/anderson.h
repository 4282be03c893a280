/* Anderson's acceleration of the iteration x += f(x). On a linear problem it is GMRES. */
#ifndef SOLVER_ANDERSON_H
#define SOLVER_ANDERSON_H

#include "base/team.h"

typedef struct {
    size_t size, depth, count;
    int threads;
    team *team;
    bool started;
    double *last_f, *last_move;
    double *changes,
        *moves; /* orthonormal changes in f, and the changes in x + f that go with them */
} anderson;

/* Free it whatever the status. */
solver_status anderson_init(anderson *a, size_t size, size_t depth, int threads, team *t);
void anderson_free(anderson *a);

/* Forgets the past, for a new f. */
void anderson_restart(anderson *a);
void anderson_step(anderson *a, const double *f, double *x);

#endif
