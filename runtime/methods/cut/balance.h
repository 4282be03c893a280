/* The level of a steady answer that only a weak Robin condition fixes. */
#ifndef RUNTIME_BALANCE_H
#define RUNTIME_BALANCE_H

#include "methods/cut/gram_problem.h"

/* The constant to add to a steady answer, so that what enters equals what leaves. */
bool gram_balance(const gram_problem *p, const solution *answer, double *shift);

#endif
