#include "linalg/gmres.h"

#include <math.h>

#include "base/vector.h"

enum { INVERSE_ITERATIONS = 3 }; /* give a least singular value to well within a factor of 2 */

#define STALLED 0.9 /* a cycle that leaves this part of the residual ends the iteration */

typedef struct {
    const gmres_problem *problem;
    size_t stride;
    double *basis;         /* restart + 1 vectors */
    double *triangle;      /* the rotated Hessenberg matrix, by columns */
    double *cosine, *sine; /* the Givens rotations */
    double *rotated;       /* the rotated residual, then the basis's coefficients */
    double *singular;      /* room for a vector of the triangle's size */
} krylov;

static size_t padded(size_t size)
{
    return (size + 7) / 8 * 8;
}

size_t gmres_work_size(size_t size, size_t restart)
{
    return padded((restart + 1) * (padded(size) + restart + 4));
}

static double norm(const gmres_problem *problem, const double *x)
{
    return sqrt(team_dot(problem->team, problem->threads, problem->size, x, x));
}

/* Adds basis vector j + 1 by modified Gram-Schmidt, and rotates column j to triangular form. */
static solver_status extend(const krylov *k, size_t j)
{
    const gmres_problem *p = k->problem;
    double *next = k->basis + (j + 1) * k->stride, *column = k->triangle + j * (p->restart + 1);
    TRY(p->apply(p->context, k->basis + j * k->stride, next));
    for (size_t i = 0; i <= j; i++) {
        const double *earlier = k->basis + i * k->stride;
        column[i] = team_dot(p->team, p->threads, p->size, earlier, next);
        vector_combine(p->threads, p->size, -column[i], earlier, 1, next);
    }
    const double length = norm(p, next);
    if (length > 0)
        vector_combine(p->threads, p->size, 1 / length, next, 0, next);

    for (size_t i = 0; i < j; i++) {
        const double upper = k->cosine[i] * column[i] + k->sine[i] * column[i + 1];
        column[i + 1] = k->cosine[i] * column[i + 1] - k->sine[i] * column[i];
        column[i] = upper;
    }
    const double diagonal = hypot(column[j], length);
    if (!(diagonal > 0))
        return SOLVER_SINGULAR;
    k->cosine[j] = column[j] / diagonal;
    k->sine[j] = length / diagonal;
    column[j] = diagonal;
    k->rotated[j + 1] = -k->sine[j] * k->rotated[j];
    k->rotated[j] *= k->cosine[j];
    return SOLVER_OK;
}

/* v = inverse(R) v, for the first `count` columns R of the triangle. */
static void solve_triangle(const krylov *k, size_t count, double *v)
{
    for (size_t j = count; j-- > 0;) {
        const double *column = k->triangle + j * (k->problem->restart + 1);
        v[j] /= column[j];
        for (size_t i = 0; i < j; i++)
            v[i] -= v[j] * column[i];
    }
}

/* R has the singular values of A on the Krylov space. Inverse iteration finds the least. */
static double inverse_norm(const krylov *k, size_t count)
{
    double *v = k->singular, growth = 1;
    for (size_t j = 0; j < count; j++)
        v[j] = j + 1 == count;
    for (int round = 0; round < INVERSE_ITERATIONS; round++) {
        solve_triangle(k, count, v);
        for (size_t j = 0; j < count; j++) {
            const double *column = k->triangle + j * (k->problem->restart + 1);
            v[j] = (v[j] - vector_dot(1, j, column, v)) / column[j];
        }
        growth = sqrt(vector_dot(1, count, v, v));
        vector_combine(1, count, 1 / growth, v, 0, v);
    }
    return sqrt(growth);
}

static double step_length(const krylov *k, size_t count)
{
    vector_combine(1, count, 1, k->rotated, 0, k->singular);
    solve_triangle(k, count, k->singular);
    return sqrt(vector_dot(1, count, k->singular, k->singular));
}

static bool has_converged(const gmres_problem *p, const gmres_result *result)
{
    return gmres_error(result) <= p->tolerance;
}

static solver_status run_cycle(const krylov *k, double scale, double *x, gmres_result *result)
{
    const gmres_problem *p = k->problem;
    size_t j = 0;
    while (j < p->restart && result->iterations < p->max_iterations && !has_converged(p, result)) {
        TRY(extend(k, j++));
        result->iterations++;
        result->residual = fabs(k->rotated[j]) / scale;
        if (p->bounds_error && (result->residual <= p->tolerance || j == p->restart)) {
            result->inverse_norm = fmax(result->inverse_norm, inverse_norm(k, j));
            result->growth = fmax(result->growth, step_length(k, j) / scale);
        }
        if (p->monitor)
            TRY(p->monitor(p->context, result->residual));
    }
    solve_triangle(k, j, k->rotated);
    while (j-- > 0)
        vector_combine(p->threads, p->size, k->rotated[j], k->basis + j * k->stride, 1, x);
    return SOLVER_OK;
}

solver_status gmres_solve(const gmres_problem *problem, const double *b, double *x,
                          gmres_result *result)
{
    const size_t rows = problem->restart + 1, size = problem->size;
    krylov k = {.problem = problem, .stride = padded(size), .basis = problem->work};
    k.triangle = k.basis + rows * k.stride;
    k.cosine = k.triangle + rows * problem->restart;
    k.sine = k.cosine + rows;
    k.rotated = k.sine + rows;
    k.singular = k.rotated + rows;

    result->residual = 0;
    result->inverse_norm = fmax(result->inverse_norm, 1);
    result->growth = fmax(result->growth, 1);
    const double scale = norm(problem, b);
    if (scale == 0) {
        vector_combine(problem->threads, size, 1, b, 0, x);
        return SOLVER_OK;
    }
    for (double before = INFINITY;;) {
        TRY(problem->apply(problem->context, x, k.basis));
        vector_combine(problem->threads, size, 1, b, -1, k.basis);
        k.rotated[0] = norm(problem, k.basis);
        result->residual = k.rotated[0] / scale;
        if (has_converged(problem, result))
            return SOLVER_OK;
        if (!(result->residual < STALLED * before) || result->iterations >= problem->max_iterations)
            return SOLVER_NOT_CONVERGED;
        before = result->residual;
        vector_combine(problem->threads, size, 1 / k.rotated[0], k.basis, 0, k.basis);
        TRY(run_cycle(&k, scale, x, result));
        if (has_converged(problem, result))
            return SOLVER_OK;
    }
}
