#include "time/rexi/bessel.h"

#include <math.h>

#include "base/vector.h"

size_t bessel_terms(double angle, double error)
{
    const double digits = -log(fmin(fmax(error, 1e-17), 1e-4));
    return (size_t)(angle + 1.04 * cbrt(angle * digits * digits) + digits / 4) + 2;
}

/* Miller's backward recurrence, scaled by J_0 + 2 J_2 + 2 J_4 + ... = 1. */
void bessel_series(double angle, size_t terms, double *coefficients)
{
    angle = fmax(angle, 1e-18);
    double above = 0, here = 1e-250, total = 0;
    vector_clear(terms, coefficients);
    for (size_t k = bessel_terms(angle, 0) + 8; k-- > 0;) {
        const double coefficient = k ? 2 * here : here,
                     below = 2 * (double)k / angle * here - above;
        if (k < terms)
            coefficients[k] = coefficient;
        total += k % 2 ? 0 : coefficient;
        above = here;
        here = below;
    }
    vector_combine(1, terms, 1 / total, coefficients, 0, coefficients);
}
