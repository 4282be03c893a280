#include "time/rexi/resolvent.h"

#include <lapacke.h>
#include <math.h>

#include "base/vector.h"

enum { ZERO, DATA, ACCELERATION, WORK_VECTORS }; /* DATA is the residual of a state of zeros */
enum { KRYLOV_SIZE = 24, PURIFYING_STEPS = 3 };

#define CONVERGED 1e-7     /* the residual of a Ritz value, beside that value */
#define SMALLEST_RITZ 1e-4 /* beside the largest; the rest stand for constraints */
#define NOTABLE_DECAY 1e-5 /* of a mode's frequency, or over the run */

static double *work_vector(const resolvent *r, size_t which)
{
    return r->work.values + which * r->op->size;
}

solver_status resolvent_init(resolvent *r, implicit_operator *op, double time, const double *state)
{
    *r = (resolvent){.op = op, .size = op->time_order * op->size, .time = time};
    TRY(state_block_new(WORK_VECTORS, op->size, &r->work));
    op->measure(op, 1, state);
    TRY(op->linearise(op, time, (motion){{state}}));
    return op->residual(op, time, (motion){{work_vector(r, ZERO)}}, work_vector(r, DATA));
}

void resolvent_free(resolvent *r)
{
    free(r->work.values);
}

solver_status resolvent_factor(resolvent *r, size_t slot, double complex shift)
{
    r->shifts[slot] = shift;
    return r->op->factor(r->op, slot, shift);
}

/* out = -F(y, 0, -factor v), with the data multiplied by `source`. */
static solver_status residual(resolvent *r, const double *y, const double *v, double factor,
                              double source, double *out)
{
    implicit_operator *op = r->op;
    motion at = {{y}};
    if (op->time_order == 2) {
        vector_combine(1, op->size, -factor, v, 0, work_vector(r, ACCELERATION));
        at.of[2] = work_vector(r, ACCELERATION);
    }
    TRY(op->residual(op, r->time, at, out));
    vector_combine(1, op->size, 1 - source, work_vector(r, DATA), -1, out);
    return SOLVER_OK;
}

/* With d the change in y, the step has y' = shift d and y'' = shift (shift d - v). */
solver_status resolvent_change(resolvent *r, size_t slot, const double *z, double source,
                               double *real, double *imaginary)
{
    const size_t n = r->op->size;
    const double a = creal(r->shifts[slot]), b = cimag(r->shifts[slot]), *v = z + n;
    const bool has_rate = r->op->time_order == 2;
    TRY(residual(r, z, v, a, source, real));
    if (imaginary && has_rate)
        TRY(residual(r, work_vector(r, ZERO), v, b, 0, imaginary));
    else if (imaginary)
        vector_clear(n, imaginary);
    r->op->solve(r->op, slot, real, imaginary);
    for (size_t i = 0; has_rate && i < n; i++) {
        real[n + i] = a * real[i] - (imaginary ? b * imaginary[i] : 0) - v[i];
        if (imaginary)
            imaginary[n + i] = a * imaginary[i] + b * real[i];
    }
    return SOLVER_OK;
}

/* out = shift inverse(shift - L) z. */
static solver_status step_from(resolvent *r, const double *z, double *out)
{
    TRY(resolvent_change(r, 0, z, 0, out, NULL));
    vector_combine(1, r->size, 1, z, 1, out);
    return SOLVER_OK;
}

static double normalise(size_t size, double *x)
{
    const double length = sqrt(vector_dot(1, size, x, x));
    vector_combine(1, size, length > 0 ? 1 / length : 0, x, 0, x);
    return length;
}

/* The Hessenberg matrix is stored by columns, with one more row than columns. */
static solver_status arnoldi(resolvent *r, double *basis, double *hessenberg, size_t *count)
{
    const size_t n = r->size;
    vector_noise(0, n, basis + n * (PURIFYING_STEPS % 2));
    for (size_t i = PURIFYING_STEPS; i > 0; i--) {
        TRY(step_from(r, basis + n * (i % 2), basis + n * (1 - i % 2)));
        normalise(n, basis + n * (1 - i % 2));
    }
    for (*count = 0; *count < KRYLOV_SIZE;) {
        const size_t j = (*count)++;
        double *next = basis + (j + 1) * n, *column = hessenberg + j * (KRYLOV_SIZE + 1);
        TRY(step_from(r, basis + j * n, next));
        for (size_t turn = 0; turn < 2 * (j + 1); turn++) {
            const size_t i = turn % (j + 1);
            const double part = vector_dot(1, n, basis + i * n, next);
            column[i] += part;
            vector_combine(1, n, -part, basis + i * n, 1, next);
        }
        column[j + 1] = normalise(n, next);
        if (!(column[j + 1] > CONVERGED * CONVERGED * vector_largest(j + 1, column)))
            break;
    }
    return SOLVER_OK;
}

static solver_status judge_ritz_values(double *hessenberg, size_t count, double duration, bool *out)
{
    enum { WORK = 8 * KRYLOV_SIZE };
    const lapack_int n = (lapack_int)count;
    const double remainder = hessenberg[(count - 1) * (KRYLOV_SIZE + 1) + count];
    double real[KRYLOV_SIZE], imaginary[KRYLOV_SIZE], vectors[KRYLOV_SIZE * KRYLOV_SIZE],
        work[WORK];
    if (!isfinite(vector_largest(count * (KRYLOV_SIZE + 1), hessenberg)) ||
        LAPACKE_dgeev_work(LAPACK_COL_MAJOR, 'N', 'V', n, hessenberg, KRYLOV_SIZE + 1, real,
                           imaginary, NULL, 1, vectors, n, work, WORK) != 0)
        return SOLVER_NO_SPECTRUM;
    const double largest = fmax(vector_largest(count, real), vector_largest(count, imaginary));
    for (size_t i = 0; i < count; i += imaginary[i] != 0 ? 2 : 1) {
        const double complex ritz = real[i] + I * imaginary[i];
        const double *last = vectors + i * count + count - 1;
        const double miss = remainder * hypot(last[0], imaginary[i] != 0 ? last[count] : 0);
        if (miss > CONVERGED * cabs(ritz) || cabs(ritz) < SMALLEST_RITZ * largest)
            continue;
        const double complex rate = (1 - 1 / ritz) / duration;
        *out &= fabs(creal(rate)) <= NOTABLE_DECAY * (cabs(rate) + 1 / duration);
    }
    return SOLVER_OK;
}

solver_status resolvent_conserves_energy(resolvent *r, double duration, bool *out)
{
    double hessenberg[(KRYLOV_SIZE + 1) * KRYLOV_SIZE] = {0};
    size_t count = 0;
    state_block basis;
    *out = true;
    TRY(resolvent_factor(r, 0, 1 / duration));
    TRY(state_block_new(KRYLOV_SIZE + 1, r->size, &basis));
    const solver_status status = arnoldi(r, basis.values, hessenberg, &count);
    free(basis.values);
    TRY(status);
    return judge_ritz_values(hessenberg, count, duration, out);
}
