/* What the methods on boxes share: which problems they take, and how many elements and points. */
#ifndef RUNTIME_BOX_SCHEME_H
#define RUNTIME_BOX_SCHEME_H

#include "methods/method.h"
#include "space/legendre/tensor_field.h"

typedef struct {
    const char *name; /* of its scheme */
    size_t elements[MAX_DIMENSION], points;
    bool fourier, fixed;
    /* To adapt, it keeps the edges of an earlier field, and splits the elements whose last
     * coefficients are above a threshold. */
    bool adapts, finest, stagnant;
    const tensor_field *before;
    double threshold, last_tail, fineness;
    size_t most_points;
} box_layout;

enum { FEWEST_ELEMENT_POINTS = 3 };

#define SPECTRAL_ORDER 12.0 /* the most that is believed of rising points */

/* The order at which a tensor grid can be expected to converge. */
double box_expected_order(const request *r);

extern const builtin legendre_scheme, patches_scheme, fourier_scheme;

/* Whether a model is one second-order equation on a box. */
bool box_fits(const model *m, refusal *why);

/* The same, where it is also plain and has one condition on each face. */
bool box_fits_plainly(const model *m, refusal *why);
bool all_axes_periodic(const model *m, refusal *why);

/* Reads the scheme in space into a layout that has its name, and fills in the defaults. */
bool box_layout_read(const request *r, box_layout *layout);

/* The layout for a run of a refinement. */
bool box_layout_grade(const request *r, grade *at, box_layout *layout);

/* The same, where elements split as the run before shows the need. */
bool box_layout_adapt(const request *r, grade *at, box_layout *layout);

/* Starts out->method. */
void box_layout_describe(const box_layout *layout, size_t dimension, solution *out);

/* Each round of splitting counts as twice as fine, and gains about a digit. */
#define SPLITTING_ORDER 3.0

bool legendre_accepts(const request *r, refusal *why);

/* Whether refinement splits the rough elements, and does not just grade them all. */
bool box_splits_elements(const request *r, const box_layout *layout);

#endif
