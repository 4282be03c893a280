/* An equation as div F + S = 0, where neither F nor S has more than first derivatives in space. F
 * is what stays continuous where a coefficient jumps, and S holds the derivatives in time. */
#ifndef RUNTIME_DIVERGENCE_FORM_H
#define RUNTIME_DIVERGENCE_FORM_H

#include "model/model.h"

typedef struct {
    const formula *flux[MAX_DIMENSION], *source;
} divergence_form;

/* Its sign is such that the equation is that of diffusion, if it is of that kind at all. False with
 * the state's status set if memory ran out. */
bool divergence_form_read(fcs_state *state, const model *m, const linear_form *equation,
                          divergence_form *out, refusal *why);

/* What stands for F . n in the weak form, on a wall where the residual B of a condition is zero:
 * F . n - A B / C, where A and C are the derivatives of F . n and of B with respect to du/dn. It is
 * F . n for the solution, and has no normal derivative left. For one unknown. */
const formula *boundary_flux(formula_pool *pool, const model *m, const divergence_form *form,
                             const formula *condition);

/* The derivative of a formula with respect to that of the unknown along the normal. */
const formula *normal_part(formula_pool *pool, const model *m, const formula *f);

#endif
