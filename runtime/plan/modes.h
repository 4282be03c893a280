/* The fields of a mode, scaled so that its value of largest size is 1. */
#ifndef RUNTIME_MODES_H
#define RUNTIME_MODES_H

#include "methods/finder.h"

typedef struct {
    const mode_request *query;
    const mode_finder *finder;
    void *context;
    const eigenpairs *found;
    const solution *facts; /* its method, steps and error */
} mode_source;

/* The second part stays NULL unless the mode is complex and the problem is not. */
bool make_mode(const mode_source *from, size_t k, solution *parts[2]);

void note_eigenvalue(double complex eigenvalue, solution *parts[2]);

#endif
