/* Functions through data on a line or a grid, with exact derivatives. Outside the data they are
 * NaN, unless they hold their end values. A function of an unknown always holds, since an iteration
 * may stray. */
#ifndef RUNTIME_INTERPOLANT_H
#define RUNTIME_INTERPOLANT_H

#include "formula/formula.h"

typedef enum { INTERPOLATE_MONOTONE, INTERPOLATE_LINEAR, INTERPOLATE_SPLINE } interpolation;

/* The index of a call node that gives the number of its first operand's piece along axis k. */
enum { CALL_PIECE_NUMBER = 2 };

typedef struct interpolant {
    object header;
    external function;
    interpolation kind;
    bool holds;
    size_t counts[2]; /* the second is 1 on a line */
    double *knots[2];
    double *values[4]; /* x runs fastest: the data, and their derivatives in x, in y and in both */
    double storage[];
} interpolant;

/* Fill the knots and the data, then finish it. NULL when memory runs out. */
interpolant *interpolant_new(heap *h, size_t arity, const size_t counts[2]);
solver_status interpolant_finish(interpolant *data);

/* Of x, or of x and y. */
const formula *interpolant_formula(formula_pool *pool, const interpolant *data);

static inline const interpolant *interpolant_of(const formula *node)
{
    return node->external ? node->external->data : NULL;
}

/* USES_JUMP or USES_KINK, if they apply to a call. */
unsigned interpolant_roughness(const formula *call);

void interpolant_evaluate(const formula *call, size_t count, const double *const *arguments,
                          double *results);

/* Whether x is beyond the data along an axis, by more than this fraction of their span. */
bool interpolant_lacks(const interpolant *data, size_t axis, double x, double margin);

#endif
