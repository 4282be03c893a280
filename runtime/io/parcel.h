/* Values as bytes, for another rank of the same run. */
#ifndef RUNTIME_PARCEL_H
#define RUNTIME_PARCEL_H

#include "values/value.h"

/* Takes numbers, truth values, ranges, strings, whole fields and lists of those. For anything else
 * it fails as check_not_alone does. */
bool parcel_pack(fcs_state *state, value v, FILE *out);
bool parcel_unpack(fcs_state *state, const char **bytes, value *out);

#endif
