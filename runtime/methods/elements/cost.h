/* The work that elements are predicted to take, by which solve ranks them among the methods. */
#ifndef RUNTIME_ELEMENT_COST_H
#define RUNTIME_ELEMENT_COST_H

#include "methods/request.h"

double elements_cost(const request *r);

#endif
