#ifndef RUNTIME_CHEBYSHEV_SCHEME_H
#define RUNTIME_CHEBYSHEV_SCHEME_H

#include "base/breaks.h"
#include "methods/request.h"

extern const builtin chebyshev_scheme;

/* Adds those that the request's scheme names. It is an error if one is outside the interval. */
bool add_given_breaks(const request *r, break_list *breaks);

#endif
