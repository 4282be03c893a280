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

/* For a model that fits: the coefficients as they were typed, of which this form and the flux form
 * are both views.
 *
 *     inertia (d/dt)^time_order u + sum over axes of (second u'' + first u') + value u + rest = 0
 */
typedef struct {
    const formula *inertia; /* NULL if it is steady */
    const formula *second[MAX_DIMENSION], *first[MAX_DIMENSION], *value, *rest;
    bool general;
} scalar_terms;

bool scalar_terms_read(fcs_state *state, const model *m, scalar_terms *out);

/* a / b, which is exactly 1 if they are the same formula. */
const formula *formula_ratio(formula_pool *pool, const formula *a, const formula *b);

/* The derivatives of a formula in the unknown, with respect to its value and to its slopes. */
void scalar_linearise(formula_pool *pool, const model *m, const formula *f,
                      const formula **reaction, const formula *drift[MAX_DIMENSION]);

/* What du/dn equals, by a condition that holds it. */
const formula *solved_for_slope(formula_pool *pool, const linear_form *condition);

/* The Robin coefficient of a condition that gives this flux: minus its derivative in u. */
const formula *robin_coefficient(formula_pool *pool, const model *m, const formula *flux);

#endif
