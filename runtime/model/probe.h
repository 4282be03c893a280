/* Formulas in the unknowns, evaluated at one point to learn their structure. A sum that cancels to
 * rounding error is exactly zero there. */
#ifndef RUNTIME_PROBE_H
#define RUNTIME_PROBE_H

#include "model/model.h"

typedef struct {
    fcs_state *state;
    double at[AXES], normal[MAX_DIMENSION];
    /* A formula for each unknown, or NULL where that is not known, which gives NaN. With no list at
     * all, the unknowns take values that are special in no way. */
    const formula *const *unknowns;
} probe;

/* The nth of a sequence of points that fills the domain, at the start of the run. */
bool probe_inside(fcs_state *state, const model *m, size_t n, probe *out);

/* A NULL formula is a lack of memory. */
bool probe_value(const probe *p, const formula *f, double *out);

/* The same for a derivative with respect to a leaf. */
bool probe_slope(const probe *p, const formula *f, const formula *leaf, double *out);

#endif
