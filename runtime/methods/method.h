/* A method: what it accepts, and one run at a given fineness. The driver decides which runs to
 * make. */
#ifndef RUNTIME_METHOD_H
#define RUNTIME_METHOD_H

#include "estimate/convergence.h"
#include "methods/request.h"

typedef enum {
    GRID_GIVEN,   /* by the user */
    GRID_FREE,    /* it follows the fineness */
    GRID_DEFAULT, /* the method picks one, and cannot refine it */
    GRID_ADAPTS   /* within a run, which sets its own error */
} grid_choice;

typedef enum {
    STEP_NONE,        /* the problem is steady */
    STEP_GIVEN,       /* by the user, and it has an error that finer grids do not show */
    STEP_GIVEN_EXACT, /* by the user, to a scheme that meets the tolerance at any step */
    STEP_FREE,        /* it follows the fineness */
    STEP_OWN          /* each run chooses its steps */
} step_choice;

/* How a method stands to one request. */
typedef struct {
    grid_choice grid;
    step_choice step;
    convergence_traits traits;
    bool tightens; /* finer runs want smaller tolerances, so comparing shows that error too */
    bool grid_follows_step; /* a grid much better than a given step is not worth its cost */
} strategy;

/* A trial repeats the latest run with one change. */
typedef enum { VARY_NOTHING, VARY_STEP, /* halve it */ VARY_GRID /* coarsen it */ } variation;

typedef struct {
    variation vary;
    size_t level;           /* the runs before this one */
    double fineness;        /* along each axis, relative to the first run; a run may correct it */
    const solution *before; /* the run before, if there is one, */
    double change;          /* and how it differed from the one before it */

    /* What the run reports. */
    bool last;           /* it can be no finer */
    double sure_order;   /* see run_record */
    double shared_error; /* that all runs have alike, so that comparing them cannot show it */
} grade;

/* What a method knows of a run's error, beyond what other runs show. */
typedef struct {
    point_set doubtful; /* where runs must be compared too */
    double defect;      /* an error that the run surely has; infinite where it has no value */
    double place[MAX_DIMENSION];
} inspection;

/* Outside this, a method is not even asked, so that its refusal hides no better one. */
typedef enum { ON_ANY_DOMAIN, ON_INTERVALS, ON_PERIODS, IN_TIME_ALONE } method_reach;

typedef struct {
    const builtin *scheme; /* that names it after space = */
    const char *times[4];  /* the time schemes that pair with it, the usual one first */
    const field_kind *fields;
    bool shares_ranks;
    bool takes_constants; /* unknown ones, and integrals of the unknowns */
    bool is_general; /* it is meant for any problem in 2D or 3D, so its refusal says the most */
    method_reach reach;

    bool (*accepts)(const request *r, refusal *why);
    /* The work that it is expected to need for the tolerance, in seconds of a nominal machine. It
     * is infinite for a method that should be taken only if no other will do. */
    double (*cost)(const request *r);

    /* The callbacks below share a context of this size, which starts as zeros. */
    size_t context_size;
    bool (*prepare)(const request *r, void *context, strategy *out);
    /* Sets the solution's field, method, counts and work. When the state is only checking, it stops
     * before the long work. */
    bool (*run)(const request *r, void *context, grade *at, solution *out);
    /* These two may be NULL. */
    bool (*inspect)(const request *r, void *context, const solution *s, size_t snapshot,
                    inspection *out);
    void (*release)(void *context);
} method;

#endif
