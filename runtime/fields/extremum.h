#ifndef RUNTIME_EXTREMUM_H
#define RUNTIME_EXTREMUM_H

#include "values/value.h"

/* The largest value of sign * f over the domain of its fields, times sign. */
bool field_extremum(fcs_state *state, const formula *f, double sign, source_span span, double *out);

/* The same, with its place. */
bool field_extremum_at(fcs_state *state, const formula *f, double sign, source_span span,
                       double *out, double place[MAX_DIMENSION]);

#endif
