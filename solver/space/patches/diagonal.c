/* Hartley's functions cos(k x) + sin(k x) are real, orthogonal, and eigenfunctions of d^2/dx^2. */
#include <math.h>
#include <string.h>

#include "base/fft.h"
#include "base/vector.h"
#include "space/patches/solvers.h"

typedef struct {
    shifted_solver base;
    double *transforms[MAX_DIMENSION]; /* each is its own inverse */
    double *eigenvalues;
} diagonal_solver;

static solver_status prepare(shifted_solver *base, const solver_context *solver)
{
    diagonal_solver *self = (diagonal_solver *)base;
    const element_operator *op = elements_of(base->op);
    if (!ALLOCATE(self->eigenvalues, op->size))
        return SOLVER_NO_MEMORY;
    memcpy(self->eigenvalues, op->restoring, op->size * sizeof(double));
    for (size_t k = 0; k < op->grid->dimension; k++) {
        const size_t n = op->axes[k].length;
        const double *edges = op->grid->axes[k].edges;
        if (!ALLOCATE(self->transforms[k], n * n))
            return SOLVER_NO_MEMORY;
        for (size_t i = 0; i < n * n; i++) {
            const double angle = fft_wavenumber(n, i / n * (i % n) % n);
            self->transforms[k][i] = (cos(angle) + sin(angle)) / sqrt((double)n);
        }
        for (size_t i = 0; i < op->size; i++) {
            /* The grid's derivative takes the mode that alternates in sign to zero. */
            const size_t mode = i / op->axes[k].stride % n;
            const double rate =
                2 * mode == n ? 0 : fft_wavenumber(n, mode) * (double)n / (edges[1] - edges[0]);
            self->eigenvalues[i] += op->axes[k].conductivity[0] / op->mass[0] * rate * rate;
        }
    }
    return report_progress(solver, 0);
}

static void transform(const shifted_solver *base, const double *from, double *to, double *work)
{
    const size_t dimension = elements_of(base->op)->grid->dimension;
    for (size_t k = 0; k < dimension; k++) {
        double *next = (dimension - k) % 2 ? to : work;
        elements_multiply(elements_of(base->op), k, ((const diagonal_solver *)base)->transforms[k],
                          1, from, 0, next);
        from = next;
    }
}

static solver_status factor(const shifted_solver *base, double complex shift, double *factors)
{
    return shifted_invert(base->size, ((const diagonal_solver *)base)->eigenvalues, shift, factors);
}

static void solve(const shifted_solver *base, const double *factors, size_t columns, double *x,
                  double *work)
{
    (void)work;
    shifted_scale(base->size, columns, factors, x);
}

static void destroy(shifted_solver *base)
{
    diagonal_solver *self = (diagonal_solver *)base;
    for (size_t k = 0; k < MAX_DIMENSION; k++)
        free(self->transforms[k]);
    free(self->eigenvalues);
    free(self);
}

solver_status diagonal_solver_new(const element_operator *op, shifted_solver **out)
{
    diagonal_solver *self = calloc(1, sizeof *self);
    *out = (shifted_solver *)self;
    if (!self)
        return SOLVER_NO_MEMORY;
    self->base = (shifted_solver){.op = &op->base,
                                  .size = op->size,
                                  .factor_size = 2 * op->size,
                                  .work_size = op->size,
                                  .shared_bytes = 8 * (double)op->size,
                                  .prepare = prepare,
                                  .enter = transform,
                                  .leave = transform,
                                  .factor = factor,
                                  .solve = solve,
                                  .destroy = destroy};
    return SOLVER_OK;
}
