/* What the conditions on one part of the boundary add to the weak form.
 *
 * Integrating div F by parts leaves N = F . n. Let B be the conditions, and let A and C be the
 * derivatives of N and B with respect to the normal derivatives. Then N - A inverse(C) B equals N
 * for the solution, and has no normal derivative left. A condition on values alone either gives one
 * component, whose unknowns are eliminated, or is imposed by Nitsche's method.
 *
 * A condition on transported components moves their values to the nearest that satisfy it, in the
 * flux through the wall. For one unknown that is upwinding, and at a reflecting wall it keeps the
 * energy. */
#ifndef RUNTIME_SYSTEM_WALLS_H
#define RUNTIME_SYSTEM_WALLS_H

#include "model/system/system.h"

enum { MOST_WALL_CONDITIONS = MAX_UNKNOWNS + 1 }; /* enough to show that there are too many */

typedef struct {
    size_t count;
    const problem_line *lines[MOST_WALL_CONDITIONS];
    const formula *residuals[MOST_WALL_CONDITIONS]; /* as they are on this part */
} wall_conditions;

typedef struct {
    const pde_system *system;
    const divergence_form *equations; /* in the material beside it */
    const wall_conditions *conditions;
    probe probe;            /* on the wall */
    const char *place;      /* the same in words */
    double curvature;       /* NaN unless it is constant; positive on a disk */
    const formula *spacing; /* the least length that the elements resolve across it */
} wall_site;

typedef struct {
    const formula *fluxes[MAX_UNKNOWNS];       /* that multiply each component's test functions */
    const formula *values[MAX_UNKNOWNS];       /* of Dirichlet components, and otherwise NULL */
    unsigned char heirs[MAX_UNKNOWNS];         /* see the integrand of a weak form */
    const formula *determinants[MAX_UNKNOWNS]; /* of the blocks of C, or NULL; none may vanish */
    size_t inflow_count;                       /* of the conditions on transported components, */
    unsigned inflow_components;                /* what those mention, */
    source_span inflow_span, span;             /* one of them, and one of any kind */
} wall_terms;

/* It is an error if the conditions do not suit the diffusive components. */
bool wall_terms_find(const wall_site *site, wall_terms *out);

/* The coefficient of a transported component's normal derivative in an equation. */
const formula *normal_speed(formula_pool *pool, const divergence_form *equation,
                            const formula *leaf);

#endif
