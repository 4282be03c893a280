/* What the methods on cut grids share: which problems they take, and how fine a grid. */
#ifndef RUNTIME_CUT_LAYOUT_H
#define RUNTIME_CUT_LAYOUT_H

#include "methods/request.h"
#include "methods/scheme.h"

/* A spacing near that which gives so many points, with a whole number of cells across the narrow
 * way. */
bool cut_spacing_for(const request *r, double wanted, double *spacing);

/* The built-in of a scheme whose one argument is the spacing. */
bool cut_scheme_new(const invocation *call, value *out);

/* Whether the model is one plain second-order equation, with the value given on every wall. */
bool cut_fits(const model *m, refusal *why);

#endif
