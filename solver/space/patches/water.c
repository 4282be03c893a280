/* Linear rotating shallow water. The height is continuous and the velocity belongs to each element.
 * Then the divergence is minus the adjoint of the gradient and the curl of a gradient is zero, both
 * exactly, so L is skew and its resolvent is one Helmholtz problem (Haut et al., eqs. 9-11):
 *
 *     (K + alpha^2) eta = -(q / alpha) (eta0 + div B v0),   v = B (grad eta - v0),
 *
 * with q = alpha^2 + f^2 and B(u, v) = (alpha u + f v, alpha v - f u) / q. */
#include "base/vector.h"
#include "space/patches/solvers.h"

static void add_divergence(const skew_system *self, double a, const double *velocity, double *y)
{
    for (size_t k = 0; k < 2; k++)
        elements_derive(elements_of(self->op), k, true, a * self->speeds[k],
                        velocity + k * self->op->size, y);
    elements_join(elements_of(self->op), y);
}

static void apply(const skew_system *self, double a, const double *x, double *y, double *work)
{
    (void)work;
    const size_t n = self->op->size;
    add_divergence(self, a, x + n, y);
    for (size_t k = 0; k < 2; k++) {
        elements_derive(elements_of(self->op), k, false, a * self->speeds[k], x, y + (k + 1) * n);
        if (self->rotation != 0)
            vector_combine(1, n, (k ? -a : a) * self->rotation, x + (2 - k) * n, 1,
                           y + (k + 1) * n);
    }
}

/* Applies B to a velocity whose real parts start at `re`, and imaginary parts at `im`. */
VECTORISED static void turn(size_t n, double complex along, double complex across,
                            double *restrict re, double *restrict im)
{
    const double ar = creal(along), ai = cimag(along), br = creal(across), bi = cimag(across);
    for (size_t i = 0; i < n; i++) {
        const double ur = re[i], ui = im[i], vr = re[n + i], vi = im[n + i];
        re[i] = ar * ur - ai * ui + br * vr - bi * vi;
        im[i] = ar * ui + ai * ur + br * vi + bi * vr;
        re[n + i] = ar * vr - ai * vi - br * ur + bi * ui;
        im[n + i] = ar * vi + ai * vr - br * ui - bi * ur;
    }
}

/* Adds the real part of (eta, B grad eta), given the real (part 0) or imaginary part of eta. */
static void add_height(const skew_system *self, size_t part, double complex along,
                       double complex across, const double *eta, double *sum, double *slope)
{
    const size_t n = self->op->size;
    const double direct = part ? -cimag(along) : creal(along),
                 turned = part ? -cimag(across) : creal(across);
    if (part == 0)
        vector_combine(1, n, 1, eta, 1, sum);
    for (size_t k = 0; k < 2; k++) {
        vector_combine(1, n, 0, eta, 0, slope);
        elements_derive(elements_of(self->op), k, false, self->speeds[k], eta, slope);
        vector_combine(1, n, direct, slope, 1, sum + (k + 1) * n);
        vector_combine(1, n, k ? turned : -turned, slope, 1, sum + (2 - k) * n);
    }
}

static void resolve(const skew_system *self, const shifted_solver *solver, const double *factors,
                    double complex alpha, size_t columns, double *loads, double *sum, double *work)
{
    const size_t n = self->op->size, each = 2 * columns;
    const double complex q = alpha * alpha + self->rotation * self->rotation;
    double *x = work, *modes = x + each * n, *spare = modes + n;
    for (size_t j = 0; j < each; j++) {
        double *load = loads + 3 * n * j;
        if (j % 2 == 0) {
            turn(n, (j ? -alpha : alpha) / q, self->rotation / q, load + n, load + 4 * n);
            vector_combine(1, 2 * n, -1, load + n, 1, sum + n);
        }
        add_divergence(self, 1, load + n, load);
        solver->enter(solver, load, modes, spare);
        for (size_t i = 0; i < solver->size; i++)
            x[i * each + j] = modes[i];
    }
    shifted_scale(1, solver->size * columns, (const double[]){creal(-q / alpha), cimag(-q / alpha)},
                  x);
    solver->solve(solver, factors, columns, x, spare);
    for (size_t j = 0; j < each; j++) {
        const double sign = j < 2 ? 1 : -1;
        for (size_t i = 0; i < solver->size; i++)
            modes[i] = sign * x[i * each + j];
        solver->leave(solver, modes, loads, spare);
        add_height(self, j % 2, sign * alpha / q, self->rotation / q, loads, sum, loads + n);
    }
}

skew_system water_system(const element_operator *op, double a, double b, double f)
{
    return (skew_system){.op = &op->base,
                         .parts = 3,
                         .answers = 3,
                         .speeds = {a, b},
                         .rotation = f,
                         .apply = apply,
                         .resolve = resolve};
}
