#include "steady/damped.h"

#include <math.h>

#include "base/vector.h"

#define LEAST_DAMPING 1e-6
#define MOST_SHORTENING 0.1
#define AFTER_UNDEFINED 0.3
#define LENGTHENING 4.0
#define VANISHED 1e-20 /* of the guess */
/* A step that shrinks the state so much is on the way to that, and is not counted. */
#define FADING 0.9
#define KEEP_FACTORS 0.05 /* a contraction so good that new factors would not repay their cost */

/* The first two are adjacent, to be measured together. */
enum { CURRENT, TRIAL, CORRECTION, NEXT_CORRECTION, GAP, VECTORS };

typedef struct {
    implicit_operator *op;
    damped_newton *how;
    double *v[VECTORS];
    double damping, size, next_size; /* the sizes of the two corrections */
} iteration;

static void copy(const iteration *it, const double *from, double *to)
{
    vector_combine(1, it->op->size, 1, from, 0, to);
}

static solver_status find_correction(const iteration *it, const double *state, double *out,
                                     bool *is_finite)
{
    implicit_operator *op = it->op;
    TRY(op->residual(op, it->how->parameter, (motion){{state}}, out));
    *is_finite = isfinite(vector_largest(op->size, out));
    if (*is_finite)
        op->solve(op, 0, out, NULL);
    return SOLVER_OK;
}

static solver_status refactor(iteration *it)
{
    implicit_operator *op = it->op;
    TRY(op->residual(op, it->how->parameter, (motion){{it->v[CURRENT]}}, it->v[CORRECTION]));
    if (!isfinite(vector_largest(op->size, it->v[CORRECTION])))
        return SOLVER_UNSTABLE;
    TRY(op->linearise(op, it->how->parameter, (motion){{it->v[CURRENT]}}));
    op->measure(op, 1, it->v[CURRENT]);
    it->how->factorisations++;
    TRY(op->factor(op, 0, 0));
    op->solve(op, 0, it->v[CORRECTION], NULL);
    return isfinite(vector_largest(op->size, it->v[CORRECTION])) ? SOLVER_OK : SOLVER_SINGULAR;
}

static solver_status try_step(iteration *it)
{
    implicit_operator *op = it->op;
    bool is_finite = false;
    copy(it, it->v[CURRENT], it->v[TRIAL]);
    vector_combine(1, op->size, -it->damping, it->v[CORRECTION], 1, it->v[TRIAL]);
    op->measure(op, 2, it->v[CURRENT]);
    it->size = op->norm(op, it->v[CORRECTION], ALL_UNKNOWNS);
    TRY(find_correction(it, it->v[TRIAL], it->v[NEXT_CORRECTION], &is_finite));
    it->next_size = is_finite ? op->norm(op, it->v[NEXT_CORRECTION], ALL_UNKNOWNS) : INFINITY;
    return SOLVER_OK;
}

/* The best damping for the curvature that the trial has shown. */
static double best_damping(const iteration *it)
{
    implicit_operator *op = it->op;
    copy(it, it->v[NEXT_CORRECTION], it->v[GAP]);
    vector_combine(1, op->size, it->damping - 1, it->v[CORRECTION], 1, it->v[GAP]);
    return it->size * it->damping * it->damping / (2 * op->norm(op, it->v[GAP], ALL_UNKNOWNS));
}

/* A small step is always taken, as it may be large in the unknowns that the norm leaves out. Sets
 * *stalled if the corrections are small and cannot be made smaller. */
static solver_status search_line(iteration *it, bool *stalled)
{
    for (;;) {
        TRY(try_step(it));
        const bool is_small = it->size <= it->how->passable && isfinite(it->next_size);
        *stalled = is_small && it->next_size <= it->how->passable && it->next_size >= it->size / 2;
        if (is_small || it->next_size <= (1 - it->damping / 4) * it->size)
            return SOLVER_OK;
        const double shorter = isfinite(it->next_size) ? fmin(best_damping(it), it->damping / 2)
                                                       : AFTER_UNDEFINED * it->damping;
        it->damping = fmax(shorter, MOST_SHORTENING * it->damping);
        if (it->damping < LEAST_DAMPING || it->op->linear)
            return it->op->linear ? SOLVER_SINGULAR : SOLVER_NOT_CONVERGED;
    }
}

/* Corrections never become small beside a solution of zero, so that is tried directly. */
static solver_status try_zero(iteration *it, bool *is_solution)
{
    implicit_operator *op = it->op;
    vector_clear(op->size, it->v[TRIAL]);
    TRY(op->residual(op, it->how->parameter, (motion){{it->v[TRIAL]}}, it->v[GAP]));
    *is_solution = vector_largest(op->size, it->v[GAP]) == 0;
    if (*is_solution) {
        vector_clear(op->size, it->v[CURRENT]);
        it->how->left = 0;
    }
    return SOLVER_OK;
}

static solver_status iterate(const solver_context *solver, iteration *it)
{
    damped_newton *how = it->how;
    bool has_factors = false;
    double shrinkage = 1;
    for (size_t count = 0; count < how->most_iterations;) {
        bool stalled = false;
        TRY(report_progress(solver, 0));
        if (!has_factors)
            TRY(refactor(it));
        TRY(search_line(it, &stalled));
        how->left = it->next_size;
        const bool is_whole = it->damping == 1;
        if (!is_whole)
            it->damping =
                fmin(fmin(fmax(best_damping(it), it->damping), LENGTHENING * it->damping), 1);
        const double ratio = it->op->norm(it->op, it->v[TRIAL], ALL_UNKNOWNS);
        shrinkage *= ratio;
        count += ratio > FADING || shrinkage < VANISHED || !is_whole;
        copy(it, it->v[TRIAL], it->v[CURRENT]);
        bool is_zero = false;
        if (shrinkage < VANISHED)
            TRY(try_zero(it, &is_zero));
        if (is_zero || stalled)
            return SOLVER_OK;
        if (is_whole && it->next_size <= how->tolerance * fmin(ratio, 1)) {
            vector_combine(1, it->op->size, -1, it->v[NEXT_CORRECTION], 1, it->v[CURRENT]);
            return SOLVER_OK;
        }
        has_factors = is_whole && it->next_size <= KEEP_FACTORS * it->size;
        copy(it, it->v[NEXT_CORRECTION], it->v[CORRECTION]);
    }
    return SOLVER_NOT_CONVERGED;
}

solver_status damped_newton_solve(const solver_context *solver, implicit_operator *op,
                                  damped_newton *how, double *state)
{
    iteration it = {.op = op, .how = how, .damping = 1};
    state_block work;
    TRY(state_block_new(VECTORS, op->size, &work));
    for (size_t k = 0; k < VECTORS; k++)
        it.v[k] = work.values + k * op->size;
    copy(&it, state, it.v[CURRENT]);
    const solver_status status = iterate(solver, &it);
    if (status == SOLVER_OK) {
        copy(&it, it.v[CURRENT], state);
        op->measure(op, 1, state);
    }
    free(work.values);
    return status;
}
