#ifndef RUNTIME_COVERAGE_H
#define RUNTIME_COVERAGE_H

#include "methods/request.h"

/* Warns if the answer has left the data of an interpolant that depends on it. */
bool check_coverage(const request *r, const solution *s);

#endif
