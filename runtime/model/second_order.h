/* The scalar equation that line methods solve:
 *
 *     (d/dt)^time_order u = sum over axes of (diffusion u'' + drift u') + reaction u + source,
 *
 * with 0 on the left when it is steady. A general problem is nonlinear or damped, or has
 * coefficients that change in time. Its right side is then `rate`, and the coefficients are that's
 * derivatives. */
#ifndef RUNTIME_SECOND_ORDER_H
#define RUNTIME_SECOND_ORDER_H

#include "model/model.h"

typedef struct {
    size_t time_order;
    const formula *diffusion[MAX_DIMENSION], *drift[MAX_DIMENSION], *reaction, *source;
    const formula *divisor; /* what the typed equation was divided by */
    const linear_form *form;
    const formula *rate, *damping; /* NULL unless it is general */
} second_order;

/* Whether the model has this form, with conditions on the unknown and its first derivatives. */
bool second_order_fits(const model *m, refusal *why);

/* For a model that fits: whether it is not general. */
bool second_order_is_plain(const model *m, refusal *why);

bool second_order_read(fcs_state *state, const model *m, second_order *out);

/* Whether a condition holds a derivative. */
bool form_is_flux(const linear_form *form);

#endif
