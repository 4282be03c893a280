/* (L - alpha)(u, v) = (a, b) is (K + alpha^2) u = -(b + alpha a), with v = a + alpha u. */
#include "operator/skew.h"
#include "base/vector.h"

static void apply(const skew_system *self, double a, const double *x, double *y, double *work)
{
    const size_t n = self->op->size;
    vector_combine(1, n, a, x + n, 1, y);
    self->op->apply(self->op, -a, x, y + n, work);
}

VECTORISED static void pack_load(size_t n, size_t each, double complex alpha,
                                 const double *restrict load, double *restrict x)
{
    const double re = creal(alpha), im = cimag(alpha);
    for (size_t i = 0; i < n; i++) {
        x[each * i] = -(load[n + i] + re * load[i] - im * load[2 * n + i]);
        x[each * i + 1] = -(load[3 * n + i] + re * load[2 * n + i] + im * load[i]);
    }
}

VECTORISED static void unpack_state(size_t n, size_t each, double complex alpha,
                                    const double *restrict load, const double *restrict x,
                                    double *restrict sum)
{
    const double re = creal(alpha), im = cimag(alpha);
    for (size_t i = 0; i < n; i++) {
        sum[i] += x[each * i];
        sum[n + i] += load[i] + re * x[each * i] - im * x[each * i + 1];
    }
}

static void resolve(const skew_system *self, const shifted_solver *solver, const double *factors,
                    double complex alpha, size_t columns, double *loads, double *sum, double *work)
{
    (void)self;
    const size_t n = solver->size;
    for (size_t c = 0; c < columns; c++)
        pack_load(n, 2 * columns, c ? -alpha : alpha, loads + 4 * c * n, work + 2 * c);
    solver->solve(solver, factors, columns, work, work + 2 * columns * n);
    for (size_t c = 0; c < columns; c++)
        unpack_state(n, 2 * columns, c ? -alpha : alpha, loads + 4 * c * n, work + 2 * c, sum);
}

skew_system wave_system(const self_adjoint_operator *op)
{
    return (skew_system){
        .op = op, .parts = 2, .answers = 1, .modal = true, .apply = apply, .resolve = resolve};
}
