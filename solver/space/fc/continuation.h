/* FC(Gram): makes data on a segment periodic (Lyon, "High-order unconditionally-stable FC-AD PDE
 * solvers for general domains", chapter 5). The last points at each end are projected onto Gram
 * polynomials, each of which has a tabulated, band-limited blend down to zero. */
#ifndef SOLVER_CONTINUATION_H
#define SOLVER_CONTINUATION_H

#include "base/base.h"

enum {
    WINDOW = 10, /* matching points at each end */
    BLEND = 25,  /* points in a blend */
    WIDE = 16    /* a window, padded for the vector units */
};

/* Windows run outward: element 9 is the segment's end point. */
typedef struct {
    size_t degree;
    double basis[WINDOW][WINDOW];                 /* Gram polynomial d at point j is basis[j][d] */
    _Alignas(64) double projection[WINDOW][WIDE]; /* symmetric */
    double blend[WINDOW][2 * WIDE];               /* of each unit window */
} fc_gram;

/* Degrees up to 9 are tabulated. The continuation has order degree + 1. */
void fc_gram_init(fc_gram *gram, size_t degree);

/* The weights that take a window to the value of its projection at x, where 9 is the end point. */
void fc_extrapolation(const fc_gram *gram, double x, double weights[WINDOW]);

void fc_project(const fc_gram *gram, const double window[WINDOW], double projected[WIDE]);

/* The index in a segment of `count` points of element j of the window on `side`. */
static inline size_t window_index(size_t count, size_t side, size_t j)
{
    return side ? count - WINDOW + j : WINDOW - 1 - j;
}

/* Given count >= 20 values of `f` and a period >= count + 25, writes the projected windows and the
 * points from `count` on to out[stride * j]. The points between the windows are the caller's. */
void fc_continue(const fc_gram *gram, const double *f, size_t count, size_t period, double *out,
                 size_t stride);

#endif
