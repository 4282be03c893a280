/* The largest value of a function that a field's samples resolve. */
#ifndef SOLVER_PEAKS_H
#define SOLVER_PEAKS_H

#include "field/field.h"

typedef struct {
    /* Need not be finite: such points are passed over. */
    solver_status (*height)(const void *context, const double point[MAX_DIMENSION], double *out);
    const void *context;
    const shape *domain;
    const solver_context *solver;
} landscape;

typedef struct {
    double height;
    double point[MAX_DIMENSION];
} peak;

/* `heights` are those at the field's samples, and some are finite. */
solver_status highest_peak(const landscape *land, const field *grid, const double *heights,
                           peak *out);

/* Climbs from a point to the top of its own peak, which is about `step` away at most. */
solver_status climb_peak(const landscape *land, double step, peak *p);

#endif
