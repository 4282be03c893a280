/* The conditions on the faces of a box. */
#ifndef RUNTIME_FACES_H
#define RUNTIME_FACES_H

#include "model/flux_form.h"

/* On a face, either u = datum (Dirichlet), or conductivity du/dn + robin u = datum. In a general
 * problem the datum is the whole flux, and the Robin coefficient is minus its derivative. */
typedef struct {
    bool dirichlet;
    const formula *datum, *robin;
    /* Where only a part of the face gives the value: 1 on that part and 0 off it, and the value,
     * which is 0 off it. The datum and the Robin coefficient are 0 on it. Both are NULL on other
     * faces. */
    const formula *pinned, *pinned_value;
    source_span span;
} face_condition;

/* Fills the faces of each axis that is not periodic. A model that has such an axis is scalar. */
bool face_conditions_read(fcs_state *state, const model *m, const flux_form *form,
                          face_condition out[MAX_DIMENSION][2]);

#endif
