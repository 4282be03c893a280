/* Sparse factors that all ranks share, by MUMPS. Every rank calls these together. */
#ifndef RUNTIME_MPI_MUMPS_H
#define RUNTIME_MPI_MUMPS_H

#include <dmumps_c.h>

#include "base/team.h"

struct team_factors {
    DMUMPS_STRUC_C mumps;
    bool is_started, is_released;
    team_factors *next;
    /* This rank's entries, numbered from 1, until they are factored. */
    MUMPS_INT *rows, *columns;
    double *values;
};

/* This alone needs no other rank. NULL when memory runs out. */
team_factors *mumps_new(const team_matrix *a);

solver_status mumps_factor(team_factors *f);

/* The vectors are the same on every rank, before and after. */
solver_status mumps_solve(team_factors *f, size_t columns, double *x);

/* Frees those of a list that have been released. */
void mumps_sweep(team_factors **list);

#endif
