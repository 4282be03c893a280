/* One run of a problem in time, in which each step has a given error. */
#ifndef RUNTIME_INTERVAL_ONE_RUN_H
#define RUNTIME_INTERVAL_ONE_RUN_H

#include "methods/interval/grid.h"
#include "time/implicit_run.h"

/* In nominal seconds. */
static inline double most_run_work(const request *r)
{
    return r->model->dimension == 1 ? 10 : 150;
}

typedef struct {
    double tolerance;
    solver_status status;
    implicit_outcome outcome;
    profile *kept; /* for each time, and then with the rates */
    message name;
    double work, imbalance, roughest_place;
    double visited[MAX_UNKNOWNS][2];
    bool has_died[MAX_UNKNOWNS];
    size_t grown; /* an unknown that has grown hugely, or NO_INDEX */
} one_run;

typedef struct {
    const request *request;
    const interval_problem *problem;
    double step;
    double widest; /* that an exponential's pieces may be; 0 until the first run has set it */
    start_formulas start;
    /* From the run before, for the unknowns that start from zero. */
    double least_scales[MAX_UNKNOWNS];
    bool has_dwindled[MAX_UNKNOWNS], has_died[MAX_UNKNOWNS]; /* in any run so far */
    interval_grid grid;
    one_run *run;
    size_t skipped; /* 1 if the start itself is kept */
} marcher;

/* The run's status says how it ended. Free it whatever the result. */
bool run_once(marcher *m, double tolerance, one_run *run);
void run_free(const request *r, one_run *run);

/* Whether it has no diffusion or dispersion, so that kinks persist and shocks may form. */
bool is_hyperbolic(const interval_form *form);

bool starts_from_zero(const marcher *m, size_t k);

/* Says why a run failed. */
bool fail_to_march(const marcher *m, const one_run *run);

#endif
