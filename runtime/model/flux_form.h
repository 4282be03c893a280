/* A second-order equation in the form that a weak method needs:
 *
 *     mass u_t = sum over axes of ((conductivity u')' + drift u') + reaction u + source,
 *
 * where conductivity u' is what stays continuous at a jump. A wave has u_tt on the left. A
 * steady equation has 0, and its mass is only a scale. In a general problem `lower` stands for all
 * but the first term, and the drift and reaction are its derivatives. */
#ifndef RUNTIME_FLUX_FORM_H
#define RUNTIME_FLUX_FORM_H

#include "model/model.h"

typedef struct {
    const formula *mass, *conductivity[MAX_DIMENSION], *drift[MAX_DIMENSION], *reaction, *source;
    const formula *lower; /* NULL unless it is general */
    /* On a face that is an axis of symmetry the drift is this times conductivity / distance. */
    double folds[MAX_DIMENSION][2];
} flux_form;

/* The model is on a box, and passes second_order_fits. With `fold`, a conductivity that vanishes on
 * a face gives way to a drift that is infinite there. */
bool flux_form_read(fcs_state *state, const model *m, bool fold, flux_form *out);

#endif
