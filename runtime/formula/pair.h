/* Complex formulas, as pairs of real ones. Branch cuts are those of C. */
#ifndef RUNTIME_PAIR_H
#define RUNTIME_PAIR_H

#include "formula/formula.h"

/* Either is NULL when memory has run out. */
typedef struct {
    const formula *real, *imaginary;
} formula_pair;

/* Whether pair_apply takes an operation. */
bool op_extends_to_pairs(formula_op op);

/* A unary operation ignores b. */
formula_pair pair_apply(formula_pool *pool, formula_op op, formula_pair a, formula_pair b);

/* Whether these are the fields real(u) and imag(u) of one complex unknown, with the same
 * derivatives, place and time. If so, this gives the name u. */
bool pair_unknown_name(formula_pair z, char *name, size_t size);

#endif
