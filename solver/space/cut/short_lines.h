/* The segments of an axis that are too short for any other method, each as a dense matrix that
 * takes its points and walls to a result. */
#ifndef SOLVER_SHORT_LINES_H
#define SOLVER_SHORT_LINES_H

#include "space/cut/differences.h"
#include "space/cut/sweep.h"

typedef struct {
    const sweeper *sweep;
    size_t *start; /* of each segment's matrix in `entries` */
    double *entries;
} short_lines;

static inline bool segment_is_short(const segment *s)
{
    return s->count < SHORT_SEGMENT && !s->ring;
}

/* The matrices of A, and of the inverse of I - shift A. Free them whatever the status. */
solver_status short_lines_build(const sweeper *sweep, const line_coefficients *coefficients,
                                short_lines *out);
solver_status short_lines_invert(const short_lines *lines, double shift, short_lines *out);
void short_lines_free(short_lines *lines);

void short_lines_multiply(const short_lines *lines, const line_task *task);

#endif
