/* The linear algebra of a piece_operator. Each piece's inside is eliminated, and a staircase of
 * rows joins the edges. */
#ifndef SOLVER_INTERVAL_CONDENSE_H
#define SOLVER_INTERVAL_CONDENSE_H

#include "space/interval/pieces.h"

solver_status pieces_factor(implicit_operator *base, size_t slot, double complex shift);
void pieces_solve(implicit_operator *base, size_t slot, double *real, double *imaginary);

/* The count of a piece's highest derivatives at its nodes. */
static inline size_t inside_size(const piece_operator *op)
{
    return op->system->equations.rows * op->rule.count;
}

/* inverse(B), which inverse(B) C follows. */
static inline split_array piece_inverse(const piece_operator *op, const piece_factors *f,
                                        size_t piece)
{
    const split_array all = {f->real, cimag(f->powers[1]) != 0 ? f->imaginary : NULL};
    return split_from(all, piece * inside_size(op) * (inside_size(op) + op->width));
}

static inline double complex split_sum(size_t count, const double *weights, split_array values)
{
    return __builtin_complex(weighted_sum(count, weights, values.real),
                             values.imaginary ? weighted_sum(count, weights, values.imaginary) : 0);
}

/* Work space for so many numbers, which is complex if the model is. */
static inline split_array split_work(const piece_operator *op, split_array model, size_t count)
{
    return (split_array){op->numbers, model.imaginary ? op->numbers + count : NULL};
}

VECTOR_PART void split_clear(size_t count, split_array a)
{
    for (size_t q = 0; q < count / QUAD; q++) {
        ((quad *)a.real)[q] = (quad){0};
        if (a.imaginary)
            ((quad *)a.imaginary)[q] = (quad){0};
    }
}

#endif
