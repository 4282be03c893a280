#include "space/line/separable.h"

#include <cblas.h>
#include <math.h>

#include "linalg/symmetric.h"

/* A solve costs each point four times the sum of the lengths, and a cycle of ADI steps does not
 * grow with them. */
enum { LONGEST_LINE = 512, LINES_IN_TILE = 512 };

#define LEAST_PIVOT 1e-3 /* of the slowest rate of decay */

bool is_separable(line_operator *const *axes)
{
    for (size_t k = 0; k < MAX_DIMENSION; k++)
        if (axes[k]->common_length == 0 || axes[k]->common_length > LONGEST_LINE)
            return false;
    return true;
}

/* With R the roots of the scales, inverse(R) A R is symmetric, and so is Q diag(values) Q'. */
static solver_status diagonalise(const line_operator *lines, double *roots, axis_modes *out)
{
    const size_t n = out->length;
    double *vectors = out->forward;
    lines->common_matrix(lines, vectors, roots);
    for (size_t i = 0; i < n; i++)
        roots[i] = sqrt(roots[i]);
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j <= i; j++)
            vectors[i * n + j] *= roots[j] / roots[i];
    TRY(symmetric_eigenpairs(n, vectors, out->values));
    for (size_t mode = 0; mode < n; mode++) {
        for (size_t i = 0; i < n; i++) {
            out->backward[i * n + mode] = vectors[mode * n + i] * roots[i];
            out->forward[mode * n + i] = vectors[mode * n + i] / roots[i];
        }
    }
    return SOLVER_OK;
}

solver_status separable_init(separable_solver *s, int threads, line_operator *const *axes)
{
    *s = (separable_solver){.threads = threads, .least_pivot = INFINITY};
    size_t points = 1;
    for (size_t k = 0; k < MAX_DIMENSION; k++) {
        axis_modes *modes = &s->axes[k];
        const size_t n = modes->length = axes[k]->common_length;
        double roots[LONGEST_LINE];
        if (!ALLOCATE(modes->values, n) || !ALLOCATE(modes->forward, n * n) ||
            !ALLOCATE(modes->backward, n * n))
            return SOLVER_NO_MEMORY;
        TRY(diagonalise(axes[k], roots, modes));
        s->least_pivot = fmin(s->least_pivot, LEAST_PIVOT * axes[k]->slowest);
        points *= n;
    }
    s->points = points;
    return SOLVER_OK;
}

void separable_free(separable_solver *s)
{
    for (size_t k = 0; k < MAX_DIMENSION; k++) {
        free(s->axes[k].values);
        free(s->axes[k].forward);
        free(s->axes[k].backward);
    }
    *s = (separable_solver){0};
}

/* Applies a matrix along the fastest axis, and makes that axis the slowest. Three such turns
 * restore the order. */
static void turn(const separable_solver *s, size_t length, const double *matrix, const double *in,
                 double *out)
{
    const size_t lines = s->points / length;
    const int n = (int)length;
#pragma omp parallel for num_threads(s->threads) if (lines > LINES_IN_TILE)
    for (size_t first = 0; first < lines; first += LINES_IN_TILE)
        cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, n,
                    (int)smaller(LINES_IN_TILE, lines - first), n, 1, matrix, n,
                    in + first * length, n, 0, out + first, (int)lines);
}

static void divide_by_pivots(const separable_solver *s, double sigma, double *amplitudes)
{
    const axis_modes *x = &s->axes[0], *y = &s->axes[1], *z = &s->axes[2];
    for (size_t line = 0; line < y->length * z->length; line++) {
        const double across = sigma - y->values[line % y->length] - z->values[line / y->length];
        for (size_t i = 0; i < x->length; i++)
            amplitudes[line * x->length + i] /= fmax(across - x->values[i], s->least_pivot);
    }
}

void separable_solve(const separable_solver *s, double sigma, const double *r, double *work,
                     double *d)
{
    const axis_modes *x = &s->axes[0], *y = &s->axes[1], *z = &s->axes[2];
    turn(s, x->length, x->forward, r, work);
    turn(s, y->length, y->forward, work, d);
    turn(s, z->length, z->forward, d, work);
    divide_by_pivots(s, sigma, work);
    turn(s, x->length, x->backward, work, d);
    turn(s, y->length, y->backward, d, work);
    turn(s, z->length, z->backward, work, d);
}
