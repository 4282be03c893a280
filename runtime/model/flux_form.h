/* A second-order equation in the form that a weak method needs:
 *
 *     mass u_t = sum over axes of ((conductivity u')' + drift u') + reaction u + source,
 *
 * where conductivity u' is what stays continuous at a jump. A wave has u_tt on the left. A
 * steady equation has 0, and its mass is only a scale. */
#ifndef RUNTIME_FLUX_FORM_H
#define RUNTIME_FLUX_FORM_H

#include "model/model.h"

typedef struct {
    const formula *mass, *conductivity[MAX_DIMENSION], *drift[MAX_DIMENSION], *reaction, *source;
} flux_form;

/* The model is on a box, and passes second_order_fits. */
bool flux_form_read(fcs_state *state, const model *m, flux_form *out);

/* On a face, either u = datum, or conductivity du/dn + transfer u = datum. */
typedef struct {
    bool held;
    const formula *datum, *transfer;
    source_span span;
} face_condition;

/* Fills the faces of each axis that is not periodic. */
bool face_conditions_read(fcs_state *state, const model *m, const flux_form *form,
                          face_condition out[MAX_DIMENSION][2]);

#endif
