/* An indefinite K can be singular on a part of the rectangle though it is not on the whole. So it
 * is factored with a small imaginary shift, whose effect iterative refinement then removes. */
#include <math.h>
#include <string.h>

#include "base/vector.h"
#include "space/patches/solvers.h"

enum { MAX_REFINEMENTS = 40, INVERSE_ITERATIONS = 2 };

#define SHIFT_PART 1e-7     /* of the most negative restoring coefficient */
#define RESONANT_GROWTH 0.3 /* over the shift: an eigenvalue is then within 1.5 shifts of zero */

/* Refinement ends once a change is negligible or fails to halve, and must by then be acceptable. */
#define NEGLIGIBLE_CHANGE 1e-12
#define ACCEPTABLE_CHANGE 1e-6

typedef struct {
    const shifted_solver *solver;
    double *factors, *modes, *pairs, *work;
} steady_solver;

/* Replaces x by the real (part 0) or the imaginary part of the shifted solution. */
static void solve(const steady_solver *s, size_t part, double *x)
{
    s->solver->enter(s->solver, x, s->modes, s->work);
    for (size_t i = 0; i < s->solver->size; i++) {
        s->pairs[2 * i] = s->modes[i];
        s->pairs[2 * i + 1] = 0;
    }
    s->solver->solve(s->solver, s->factors, 1, s->pairs, s->work);
    for (size_t i = 0; i < s->solver->size; i++)
        s->modes[i] = s->pairs[2 * i + part];
    s->solver->leave(s->solver, s->modes, x, s->work);
}

/* The imaginary part magnifies a mode with eigenvalue k by shift / (k^2 + shift^2). */
static bool resonates(const steady_solver *s, double shift, double *x)
{
    const element_operator *op = elements_of(s->solver->op);
    double growth = 1;
    vector_noise(0, op->size, x);
    elements_join(op, x);
    for (int i = 0; i < INVERSE_ITERATIONS; i++) {
        vector_combine(1, op->size, 1 / sqrt(elements_dot(op, x, x)), x, 0, x);
        solve(s, 1, x);
        growth = sqrt(elements_dot(op, x, x));
    }
    return growth * shift > RESONANT_GROWTH;
}

/* `work` holds four arrays. */
static solver_status refine(const steady_solver *s, double *u, double *work)
{
    const element_operator *op = elements_of(s->solver->op);
    double *load = memcpy(work, u, op->size * sizeof *u), *change = work + op->size;
    solve(s, 0, u);
    double before = INFINITY;
    for (int i = 0; i < MAX_REFINEMENTS; i++) {
        memcpy(change, load, op->size * sizeof *u);
        elements_apply(op, -1, u, change, work + 2 * op->size);
        solve(s, 0, change);
        vector_combine(1, op->size, 1, change, 1, u);
        const double moved = vector_largest(op->size, change), size = vector_largest(op->size, u);
        if (moved <= NEGLIGIBLE_CHANGE * size || moved > before / 2)
            return moved <= ACCEPTABLE_CHANGE * size && isfinite(size) ? SOLVER_OK
                                                                       : SOLVER_SINGULAR;
        before = moved;
    }
    return SOLVER_SINGULAR;
}

static solver_status factor_and_solve(const steady_solver *s, double *u, double *work)
{
    const element_operator *op = elements_of(s->solver->op);
    double shift = 0;
    for (size_t i = 0; i < op->size; i++)
        shift = fmax(shift, -SHIFT_PART * op->restoring[i]);
    TRY(s->solver->factor(s->solver, shift * I, s->factors));
    if (op->floating || (shift > 0 && resonates(s, shift, work)))
        return SOLVER_SINGULAR;
    return refine(s, u, work);
}

solver_status shifted_solve_steady(const shifted_solver *s, double *u)
{
    const steady_solver steady = {s, vector_new(s->factor_size), vector_new(s->size),
                                  vector_new(2 * s->size), vector_new(s->work_size)};
    double *work = vector_new(4 * s->op->size);
    const solver_status status =
        steady.factors && steady.modes && steady.pairs && steady.work && work
            ? factor_and_solve(&steady, u, work)
            : SOLVER_NO_MEMORY;
    free(steady.factors);
    free(steady.modes);
    free(steady.pairs);
    free(steady.work);
    free(work);
    return status;
}
