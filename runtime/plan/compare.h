/* The solutions of a run, and how they differ from those of another. */
#ifndef RUNTIME_COMPARE_H
#define RUNTIME_COMPARE_H

#include "methods/method.h"

/* A solution for each unknown, with no fields yet. */
bool solutions_new(const request *r, solution **out);
void solutions_swap(solution *a, solution *b);

typedef struct {
    double relative;     /* to the largest value at the same time */
    double defect;       /* the same, of what the finer one misses its conditions by */
    message description; /* of the size and place of the larger, to end a sentence */
} difference;

/* The method, with its context, inspects the finer run. */
bool solutions_differ_by(const request *r, const method *m, void *context, const solution *fine,
                         const solution *coarse, difference *out);

#endif
