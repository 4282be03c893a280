#include "linalg/dense.h"

#include <cblas.h>
#include <math.h>
#include <string.h>

#include "base/vector.h"

enum { PANEL = 12, WIDEST_UNBLOCKED = 48 }; /* columns; the second covers every fit in the plane */

/* Removes from `v` its parts along some columns: modified Gram-Schmidt. */
static void orthogonalise(const least_squares *problem, size_t first, size_t end, double *v,
                          double *parts)
{
    for (size_t i = first; i < end; i++) {
        const double *column = problem->q + i * problem->rows;
        parts[i] = vector_dot(1, problem->rows, column, v);
        vector_combine(1, problem->rows, -parts[i], column, 1, v);
    }
}

/* The same for all the columns after a panel Q. Taking its columns in turn removes the parts
 * inverse(I + L) Q' v, where L is the strict lower triangle of Q' Q (Bjorck, "Numerics of
 * Gram-Schmidt orthogonalization"). */
static void orthogonalise_rest(const least_squares *problem, size_t first, size_t end)
{
    const int rows = (int)problem->rows, columns = (int)problem->columns;
    const int width = (int)(end - first), rest = (int)(problem->columns - end);
    const double *panel = problem->q + first * problem->rows;
    double *others = problem->q + end * problem->rows;
    double *parts = problem->r + end * problem->columns + first;
    double overlaps[PANEL * PANEL];
    cblas_dgemm(CblasColMajor, CblasTrans, CblasNoTrans, width, width, rows, 1, panel, rows, panel,
                rows, 0, overlaps, PANEL);
    cblas_dgemm(CblasColMajor, CblasTrans, CblasNoTrans, width, rest, rows, 1, panel, rows, others,
                rows, 0, parts, columns);
    cblas_dtrsm(CblasColMajor, CblasLeft, CblasLower, CblasNoTrans, CblasUnit, width, rest, 1,
                overlaps, PANEL, parts, columns);
    cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, rows, rest, width, -1, panel, rows,
                parts, columns, 1, others, rows);
}

void least_squares_factor(const least_squares *problem, double cutoff)
{
    const size_t rows = problem->rows, columns = problem->columns;
    const size_t width = columns > WIDEST_UNBLOCKED ? PANEL : columns;
    for (size_t j = 0; j < columns; j++) { /* the diagonal holds each column's first length */
        const double *column = problem->q + j * rows;
        problem->r[j * columns + j] = sqrt(vector_dot(1, rows, column, column));
    }
    for (size_t first = 0; first < columns; first += width) {
        const size_t end = smaller(first + width, columns);
        for (size_t j = first; j < end; j++) {
            double *column = problem->q + j * rows, *parts = problem->r + j * columns;
            orthogonalise(problem, first, j, column, parts);
            const double after = sqrt(vector_dot(1, rows, column, column));
            parts[j] = after > cutoff * parts[j] ? after : 0;
            vector_combine(1, rows, parts[j] > 0 ? 1 / after : 0, column, 0, column);
        }
        if (end < columns && rows > 0)
            orthogonalise_rest(problem, first, end);
    }
}

void least_squares_solve(const least_squares *problem, double *data, double *coefficients)
{
    orthogonalise(problem, 0, problem->columns, data, coefficients);
    for (size_t j = problem->columns; j-- > 0;) {
        const double *parts = problem->r + j * problem->columns;
        coefficients[j] = parts[j] > 0 ? coefficients[j] / parts[j] : 0;
        for (size_t i = 0; i < j; i++)
            coefficients[i] -= parts[i] * coefficients[j];
    }
}

size_t least_squares_parts(const least_squares *problem, double *wanted, double limit)
{
    size_t sound = problem->columns;
    for (size_t j = 0; j < problem->columns; j++) {
        const double *parts = problem->r + j * problem->columns;
        wanted[j] = parts[j] > 0 ? (wanted[j] - vector_dot(1, j, parts, wanted)) / parts[j] : 0;
        if (!(parts[j] > 0 && fabs(wanted[j]) <= limit))
            sound = smaller(sound, j);
    }
    return sound;
}

/* Bjorck's backward pass keeps the weights exact on the columns, though `q` is not quite
 * orthogonal. */
void least_squares_weights(const least_squares *problem, const double *parts, double *weights)
{
    memset(weights, 0, problem->rows * sizeof *weights);
    for (size_t j = problem->columns; j-- > 0;) {
        const double *column = problem->q + j * problem->rows;
        vector_combine(1, problem->rows, parts[j] - vector_dot(1, problem->rows, column, weights),
                       column, 1, weights);
    }
}

solver_status dense_eliminate(size_t rows, size_t columns, double *matrix)
{
    for (size_t k = 0; k < rows; k++) {
        double *row = matrix + k * columns, *best = row;
        for (double *other = row; other < matrix + rows * columns; other += columns)
            if (fabs(other[k]) > fabs(best[k]))
                best = other;
        const double pivot = best[k];
        if (!(fabs(pivot) > 0))
            return SOLVER_SINGULAR;
        for (size_t j = k; j < columns; j++) {
            const double scaled = best[j] / pivot;
            best[j] = row[j];
            row[j] = scaled;
        }
        for (double *other = matrix; other < matrix + rows * columns; other += columns)
            if (other != row)
                vector_combine(1, columns - k, -other[k], row + k, 1, other + k);
    }
    return SOLVER_OK;
}

bool dense_is_definite(size_t size, double *matrix)
{
    for (size_t k = 0; k < size; k++) {
        const double *row = matrix + k * size;
        if (!(row[k] > 0))
            return false;
        for (size_t i = k + 1; i < size; i++)
            for (size_t j = i; j < size; j++)
                matrix[i * size + j] -= row[i] * row[j] / row[k];
    }
    return true;
}
