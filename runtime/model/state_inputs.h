/* Formulas in an unknown, made ready for kernels that read its values from arrays. */
#ifndef RUNTIME_STATE_INPUTS_H
#define RUNTIME_STATE_INPUTS_H

#include "model/model.h"

/* The F_INPUT leaves of the first unknown. Each later unknown has as many again. Derivatives have
 * one for each axis, and a mixed one goes by the axis that it lacks. A wall has its normal in place
 * of the second derivatives. */
enum {
    STATE_VALUE,
    STATE_FIRST,
    STATE_SECOND = STATE_FIRST + MAX_DIMENSION,
    STATE_NORMAL = STATE_SECOND,
    STATE_RATE = STATE_SECOND + MAX_DIMENSION,
    STATE_MIXED,
    STATE_INPUTS = STATE_MIXED + MAX_DIMENSION
};

/* The unknowns have at most two derivatives in space, or else one in time. */
const formula *formula_of_state(formula_pool *pool, const formula *f);

/* A bit for each input that the formula needs of any unknown, or all of them if memory runs out. */
unsigned state_inputs_used(const formula *f);

/* Sets to zero the derivatives of every unknown that are of this order or higher, in space or time.
 */
const formula *formula_without(formula_pool *pool, const formula *f, size_t space, size_t time);

/* Sets every unknown and its derivatives to a number, and the normal to 0. With 1, it shows how a
 * coefficient varies in space. */
const formula *formula_at_state(formula_pool *pool, const formula *f, double number);

/* Puts each unknown's solution, at one of the kept times, in its place. `first` is that of the
 * first unknown. */
const formula *formula_of_answer(formula_pool *pool, const formula *f, const solution *first,
                                 size_t snapshot);

/* A point of the domain's box that is near its middle, but on no plane of symmetry. */
void model_inner_point(const model *m, double x[MAX_DIMENSION]);

/* A value, the same everywhere and for every unknown, at which some flux condition, or else the
 * equation, holds in the middle of the domain, such as the temperature of the surroundings. It is 1
 * if there is none. */
double resting_state(formula_pool *pool, const model *m);

#endif
