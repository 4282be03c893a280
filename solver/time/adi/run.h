/* One run at one step size: what the schemes share. */
#ifndef SOLVER_ADI_RUN_H
#define SOLVER_ADI_RUN_H

#include "time/adi/adi.h"

typedef struct {
    const data_source *source;
    double *values; /* NULL for zero */
    size_t count;
    double time;    /* of the values; NaN before the first sample */
    double largest; /* of all the samples so far */
} sampled_data;

typedef struct {
    const solver_context *solver;
    const line_system *system;
    const adi_problem *problem;
    size_t steps;
    double step;
    double weight;          /* of this run in the extrapolation */
    size_t nodes;           /* steps that a kept time is interpolated from */
    double done, share;     /* of the whole march: before this run, and in it */
    double largest_initial; /* of |u| + duration |u_t| */
    double damping;         /* e-folds that a typical wave has lost in this run */
    double lost;            /* after extrapolation */
    line_factors *factors[MAX_DIMENSION];
    sampled_data source, walls[MAX_DIMENSION];
    double *u; /* the state; a scheme may skip writing it where it is not wanted */
    double *work[MAX_DIMENSION]; /* two for waves; for heat one, or three in 3D */
    double *wall_change;         /* room for any axis's walls */
} adi_run;

/* The time after a count of steps, which may be fractional. */
double run_time(const adi_run *run, double steps);

solver_status run_sample(sampled_data *data, double time);
solver_status run_factor(adi_run *run, double shift);

/* Solves along one axis, with its walls' values at `time`. */
solver_status run_solve(adi_run *run, size_t axis, double time, line_pass pass);

bool run_wants_state(const adi_run *run, size_t step);

/* Reports progress, and adds `u`, the state after `step` steps, to the kept times that need it. */
solver_status run_record(const adi_run *run, size_t step, const double *u);

solver_status run_heat(adi_run *run);
solver_status run_wave(adi_run *run);

#endif
