/* The error of the latest of several runs, each finer than the one before, and how much finer the
 * next should be. Fineness is the density of points along each axis, on any one scale. Changes and
 * errors are relative to the size of the solution. */
#ifndef SOLVER_CONVERGENCE_H
#define SOLVER_CONVERGENCE_H

#include "base/base.h"

typedef struct {
    double order;      /* at best, the error falls as this power of the fineness */
    double work_power; /* and the work grows as this one */
    bool spectral;     /* a smooth solution gains digits from even a short stride */
    bool wavers;       /* the error varies with where the walls happen to cut the cells */
    bool keeps_kinks; /* as a wave does, so the order may be as low as 1 with no sign in the data */
} convergence_traits;

typedef struct {
    double fineness;
    double change; /* from the run before */
    double defect; /* an error that the run is known to have, as against its conditions */
    double floor;  /* an error that it may share with the run before, as from equal steps */
    /* If not 0, two such runs may agree by luck, and the error surely falls only at this order. */
    double sure_order;
    double work; /* in seconds of a nominal machine */
} run_record;

enum { REMEMBERED_RUNS = 3 };

/* It starts as zeros. */
typedef struct {
    size_t count;
    run_record runs[REMEMBERED_RUNS]; /* newest first */
    double order;                     /* that may be assumed */
    double observed_order;            /* that the last three runs show */
    double error;                     /* of the newest; 1 if nothing is known */
} run_history;

void history_add(run_history *h, const convergence_traits *method, run_record run);

/* The factor by which to raise the fineness, or 0 if the tolerance is met or is out of reach. */
double history_next_stride(const run_history *h, const convergence_traits *method,
                           double tolerance);

#endif
