/* Equations in time alone, in the implicit form F(t, y, y', y'') = 0. */
#ifndef SOLVER_RADAU_SYSTEM_H
#define SOLVER_RADAU_SYSTEM_H

#include "base/base.h"

enum { MOST_ODE_UNKNOWNS = 16, ODE_JET = 3 }; /* a jet is a value and two derivatives */
enum { MOST_ODE_ENTRIES = MOST_ODE_UNKNOWNS * MOST_ODE_UNKNOWNS * ODE_JET };

/* A partial derivative of F that is not zero everywhere. */
typedef struct {
    size_t equation, unknown, order;
} ode_entry;

typedef struct {
    size_t size;
    size_t orders[MOST_ODE_UNKNOWNS]; /* the highest derivative of each; 0 if it is algebraic */
    size_t entry_count;
    ode_entry entries[MOST_ODE_ENTRIES];

    /* At several times at once. Derivative k of unknown j is in jets[ODE_JET * j + k]. The results
     * are the residuals, and then the entries if those are wanted. */
    solver_status (*evaluate)(const void *context, bool with_entries, size_t count,
                              const double *times, const double *const *jets,
                              double *const *results);
    const void *context;
} ode_system;

/* Whether the index is at most 1, from the entries at a point. If not, *equation is a constraint
 * that determines nothing until it has been differentiated. */
bool ode_has_low_index(const ode_system *system, const double *entries, size_t *equation);

#endif
