/* A problem on an interval, and its pieces or modes with a first state on them. */
#ifndef RUNTIME_INTERVAL_GRID_H
#define RUNTIME_INTERVAL_GRID_H

#include "methods/interval/compile.h"
#include "methods/method.h"
#include "methods/scheme.h"
#include "space/interval/modes.h"

typedef struct {
    system_use use;
    interval_form form;
    compiled_system compiled;
    break_list breaks, stops;
    double widest;    /* that a piece may be */
    double narrowest; /* of the features of the data */
    size_t points;    /* as the user fixed them, or 0 */
} interval_problem;

/* The state and its rate, for each of the problem's own unknowns. NULL stands for 0. */
typedef struct {
    const formula *of[2][MAX_UNKNOWNS];
} start_formulas;

/* It has pieces or modes. Close it whatever the result of opening it. */
typedef struct {
    implicit_operator *op;
    piece_operator *pieces;
    mode_operator *modes;
    state_block start; /* the state, and its rate */
    bool is_too_large; /* to resolve the start, which is why opening failed; there is no message */
} interval_grid;

typedef struct {
    const interval_system *system; /* the problem's, or one with the same components */
    const start_formulas *start;
    double tolerance,
        resolution; /* the first sets the degree, and the start is resolved to the second */
    double widest;  /* of the pieces, or 0 for the problem's */
} grid_request;

static inline bool takes_exponential(const request *r)
{
    return scheme_is(r->time, "rexi") || scheme_is(r->time, "polyexp");
}

bool grid_open(const request *r, const interval_problem *p, const grid_request *how,
               interval_grid *out);
void grid_close(interval_grid *g);

/* Of the problem's own unknowns. Free it whatever the status. */
solver_status grid_profile(const interval_problem *p, const interval_grid *g, const double *state,
                           profile *out);

/* It is an error, which says where, if a term is not finite at a state. `when` ends its sentence.
 */
bool check_defined(const request *r, const interval_problem *p, const interval_grid *g, double time,
                   const double *state, const char *when);

/* In the words of a scheme. */
void grid_describe(const interval_grid *g, message *out);

component_scales *grid_scales(const interval_grid *g);

/* The largest relative amount by which the equations miss the balance that a floating field needs.
 */
double grid_imbalance(const interval_problem *p, const interval_grid *g, const double *state);

/* Sets each solution's field. There is a profile for each kept time, and as many again with the
 * rates if any unknown has those. */
bool keep_profiles(const request *r, const interval_problem *p, const profile *all, solution *out);

#endif
