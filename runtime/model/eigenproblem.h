/* A problem (A + lambda B) u = 0, in the form that methods take. With u = exp(mu t) x, the product
 * mu u is dt(u). So the model has dt(u) in its place, and the discretisations' mass matrices are B.
 */
#ifndef RUNTIME_EIGENPROBLEM_H
#define RUNTIME_EIGENPROBLEM_H

#include <complex.h>

#include "model/model.h"

typedef struct {
    model model;
    char name[128]; /* of the eigenvalue */
    /* lambda = origin + sign mu. With that sign a diffusive mode decays, so that a positive shift
     * is definite. A complex problem's origin makes its target real. */
    double complex origin;
    double sign;
    double unit;  /* about the least size of mu, from the coefficients and the domain's size */
    double order; /* mu grows as this power of the wave number; 0 if that is not known */
} eigenproblem;

/* False with the state's status set if something else is wrong. Free the model whatever the result.
 */
bool eigenproblem_read(fcs_state *state, const model *declared, double complex near,
                       eigenproblem *out, refusal *why);

static inline double complex eigenvalue_of(const eigenproblem *e, double complex mu)
{
    return e->origin + e->sign * mu;
}

/* The steady problem (A + shift B) u + B 1 = 0, if B only multiplies the one unknown in its
 * equation. Free the model whatever the result. */
bool eigenproblem_at_shift(fcs_state *state, const model *pencil, double shift, model *out);

#endif
