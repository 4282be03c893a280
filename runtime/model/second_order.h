/* The scalar equation that line methods solve:
 *
 *     (d/dt)^time_order u = sum over axes of (diffusion u'' + drift u') + reaction u + source,
 *
 * with 0 on the left when it is steady. */
#ifndef RUNTIME_SECOND_ORDER_H
#define RUNTIME_SECOND_ORDER_H

#include "model/model.h"

typedef struct {
    size_t time_order;
    const formula *diffusion[MAX_DIMENSION], *drift[MAX_DIMENSION], *reaction, *source;
    const formula *divisor; /* what the typed equation was divided by */
    const linear_form *form;
} second_order;

/* Whether the model has this form, with coefficients that are constant in time. */
bool second_order_fits(const model *m, refusal *why);
bool second_order_read(fcs_state *state, const model *m, second_order *out);

#endif
