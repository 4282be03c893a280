/* An equation as div F + S = 0, where neither F nor S has more than first derivatives in space. F
 * is what stays continuous where a coefficient jumps, and S holds the derivatives in time. */
#ifndef RUNTIME_DIVERGENCE_FORM_H
#define RUNTIME_DIVERGENCE_FORM_H

#include "model/probe.h"

typedef struct {
    const formula *flux[MAX_DIMENSION], *source;
} divergence_form;

/* Its sign is such that the equation is that of diffusion, if it is of that kind at all. False with
 * the state's status set if memory ran out. */
bool divergence_form_read(fcs_state *state, const model *m, const linear_form *equation,
                          divergence_form *out, refusal *why);

/* The same for one equation of a system, which may have no flux at all. Its sign is such that the
 * unknown that it determines diffuses, or else has a positive mass. */
bool divergence_form_in_system(const probe *p, const linear_form *equation, const formula *unknown,
                               divergence_form *out, refusal *why);

/* div F + S */
const formula *divergence_form_expanded(formula_pool *pool, const divergence_form *form);

/* False when memory runs out. */
bool divergence_form_scale(formula_pool *pool, double factor, divergence_form *form);

#endif
