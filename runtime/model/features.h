/* Narrow features of smooth formulas, such as a short pulse, which samples could all miss. They are
 * found from the arguments of the functions that can make them. */
#ifndef RUNTIME_FEATURES_H
#define RUNTIME_FEATURES_H

#include "model/model.h"
#include "model/switches.h"

enum { PLACES_PER_FEATURE = 5 };

typedef struct {
    break_list
        places;       /* for one feature after another: -6, -2, 0, 2 and 6 widths from its centre */
    double narrowest; /* of their widths */

    /* For those that find_still_features gives no places. */
    double narrowest_moving;
    const formula *contours; /* a sum of steps that switch along the curved ones, or NULL */
} axis_features;

/* Those of a model's lines along an axis, which may be time. Free the places whatever the result.
 */
bool find_features(fcs_state *state, const model *m, size_t axis, range times, axis_features *out);

/* The same for one formula and an axis of space, less the features that move or curve. */
bool find_still_features(fcs_state *state, const model *m, const formula *f, size_t axis,
                         range times, axis_features *out);

/* Adds the places around a formula's features to those where it switches, within a shape's box. */
bool find_landmarks(fcs_state *state, const formula *f, const shape *box, size_t axis,
                    source_span span, axis_switches *out);

/* The same for a nonlinear model as a function of one unknown's value. */
bool find_levels(fcs_state *state, const model *m, size_t unknown, range values, break_list *out);

/* The times that a step must not cross: where the data switch, and around their features. */
bool find_stops(fcs_state *state, const model *m, range times, break_list *out);

#endif
