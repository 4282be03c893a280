#include "space/elements/iterative.h"

#include "base/vector.h"
#include "space/elements/smoother.h"

/* Of the residual, in the preconditioner's norm: enough to pass for a direct solve; and the least,
 * so that a correction shows its own size. */
#define FULL_REDUCTION 1e-11
#define LEAST_REDUCTION 1e-2

/* Quadratics can bend, which linear functions cannot, so they are preferred for the coarse solve.
 */
enum { COARSE_ORDER = 2, VECTORS = 5, MOST_ITERATIONS = 5000 };

struct iterative_solver {
    bool *is_fixed, *is_coarse; /* for each unknown */
    smoother smoother;
    element_factors coarse;
    double *work;
    double largest; /* of the first residuals so far, squared */
};

static void mark_coarse(const element_space *space, size_t order, iterative_solver *it)
{
    for (const cell *c = space->cells; c < space->cells + space->cell_count; c++) {
        for (size_t i = 0; i < cell_size(space, c); i++) {
            const size_t own = i / space->components;
            const shape_link link = space->links[c->first + own];
            const size_t unknown = link.function * space->components + i % space->components;
            if (link.sign != 0)
                it->is_coarse[unknown] =
                    c->reference->roles[own].order <= order && !it->is_fixed[unknown];
        }
    }
}

static solver_status factor_coarse(element_factors *f, double room)
{
    iterative_solver *it = f->iterative;
    solver_status status = SOLVER_TOO_LARGE;
    for (size_t order = COARSE_ORDER; order > 0 && status == SOLVER_TOO_LARGE; order--) {
        element_factors_free(&it->coarse);
        mark_coarse(f->system->space, order, it);
        status = element_factors_up_to(&it->coarse, f->system, f->weights, order, room);
    }
    return status == SOLVER_OK && !it->coarse.definite ? SOLVER_SINGULAR : status;
}

solver_status iterative_init(element_factors *f, double room)
{
    const element_system *s = f->system;
    const size_t size = space_size(s->space);
    if (!ALLOCATE(f->iterative, 1))
        return SOLVER_NO_MEMORY;
    iterative_solver *it = f->iterative;
    if (!ALLOCATE(it->is_fixed, size) || !ALLOCATE(it->is_coarse, size) ||
        !ALLOCATE(it->work, VECTORS * size))
        return SOLVER_NO_MEMORY;
    for (size_t i = 0; i < size; i++)
        it->is_fixed[i] = s->dirichlet[i] || s->left_out[i];
    TRY(smoother_plan(&it->smoother, f, it->is_fixed));
    const double bytes = team_max(s->space->team, it->smoother.bytes);
    solver_status status = bytes < room ? factor_coarse(f, room - bytes) : SOLVER_TOO_LARGE;
    if (status == SOLVER_OK)
        status = smoother_factor(&it->smoother);
    if (status == SOLVER_SINGULAR)
        return SOLVER_TOO_LARGE;
    TRY(status);
    f->bytes = bytes + it->coarse.bytes;
    return SOLVER_OK;
}

void iterative_free(iterative_solver *it)
{
    if (!it)
        return;
    smoother_free(&it->smoother);
    element_factors_free(&it->coarse);
    free(it->is_fixed);
    free(it->is_coarse);
    free(it->work);
    free(it);
}

static solver_status multiply(const element_factors *f, const double *x, double *y)
{
    const double weights[] = {creal(f->weights[0]), creal(f->weights[1]), creal(f->weights[2])};
    TRY(element_system_apply(f->system, weights, 1, x, y));
    for (size_t i = 0, size = space_size(f->system->space); i < size; i++)
        y[i] = f->iterative->is_fixed[i] ? 0 : y[i];
    return SOLVER_OK;
}

static solver_status precondition(iterative_solver *it, size_t size, const double *residual,
                                  double *out)
{
    double *coarse = it->work + (VECTORS - 1) * size;
    for (size_t i = 0; i < size; i++)
        coarse[i] = it->is_coarse[i] ? residual[i] : 0;
    TRY(element_factors_solve(&it->coarse, 1, coarse, coarse));
    TRY(smoother_apply(&it->smoother, residual, out));
    vector_combine(1, size, 1, coarse, 1, out);
    return SOLVER_OK;
}

/* The square of the residual at which to stop, from that of the first. */
static double goal_for(const element_factors *f, double first)
{
    const double accuracy = f->system->accuracy;
    f->iterative->largest = fmax(f->iterative->largest, first);
    if (accuracy == 0)
        return FULL_REDUCTION * FULL_REDUCTION * first;
    return fmin(accuracy * accuracy * f->iterative->largest,
                LEAST_REDUCTION * LEAST_REDUCTION * first);
}

solver_status iterative_solve(const element_factors *f, double *x)
{
    iterative_solver *it = f->iterative;
    const size_t size = space_size(f->system->space);
    double *residual = it->work, *step = residual + size, *direction = step + size,
           *image = direction + size;
    for (size_t i = 0; i < size; i++) {
        residual[i] = it->is_fixed[i] ? 0 : x[i];
        x[i] -= residual[i];
    }
    TRY(multiply(f, x, image));
    vector_combine(1, size, -1, image, 1, residual);
    double goal = 0, before = 0;
    for (size_t iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
        TRY(precondition(it, size, residual, step));
        const double square = vector_dot(1, size, residual, step);
        goal = iteration == 0 ? goal_for(f, square) : goal;
        if (square <= goal)
            return SOLVER_OK;
        vector_combine(1, size, 1, step, iteration == 0 ? 0 : square / before, direction);
        TRY(multiply(f, direction, image));
        const double energy = vector_dot(1, size, direction, image);
        if (!(energy > 0))
            break;
        vector_combine(1, size, square / energy, direction, 1, x);
        vector_combine(1, size, -square / energy, image, 1, residual);
        f->system->iterations++;
        before = square;
    }
    return SOLVER_TOO_LARGE;
}
