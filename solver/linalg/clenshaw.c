#include "linalg/clenshaw.h"

double chebyshev_sum(size_t degree, const double *terms, double x)
{
    double next = 0, later = 0;
    for (size_t j = degree; j > 0; j--) {
        const double sum = terms[j] + 2 * x * next - later;
        later = next;
        next = sum;
    }
    return terms[0] + x * next - later;
}

void chebyshev_derivative(size_t degree, const double *terms, double half_length, double *out)
{
    out[degree] = 0;
    for (size_t j = degree; j > 0; j--)
        out[j - 1] = (j < degree ? out[j + 1] : 0) + 2 * (double)j * terms[j] / half_length;
    out[0] /= 2;
}
