/* Places that divide an interval. */
#ifndef SOLVER_BREAKS_H
#define SOLVER_BREAKS_H

#include "base/base.h"

typedef struct {
    double *x;
    size_t count, capacity;
} break_list;

solver_status breaks_add(break_list *breaks, double x);

/* Sorts them, adds the interval's ends, and drops those outside it or too near another. */
solver_status breaks_tidy(break_list *breaks, double low, double high);

/* The least distance at which two places near x, in an interval of this length, are told apart. */
double narrowest_gap(double length, double x);

/* Which of `count` intervals with these rising edges holds x, or is nearest to it. */
size_t interval_holding(size_t count, const double *edges, double x);

#endif
