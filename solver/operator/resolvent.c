#include "operator/resolvent.h"

#include <math.h>

/* Sizes within this ratio get one weight, so that W is the same in any direction of a vector. */
#define ALIKE 1e-3
#define LEAST_PART 0.1 /* of an unknown's typical size */

void weights_for_sizes(size_t count, const double *sizes, const bool *is_in_mass, double *weights)
{
    double largest = 0;
    for (size_t k = 0; k < count; k++)
        largest = is_in_mass[k] ? fmax(largest, sizes[k]) : largest;
    for (size_t k = 0; k < count; k++) {
        const bool is_small = sizes[k] > 0 && sizes[k] < ALIKE * largest;
        const double ratio = is_small ? largest / sizes[k] : 1;
        weights[k] = is_in_mass[k] ? ratio * ratio : 0;
    }
}

void raise_mode_sizes(size_t count, const double *typical, double *sizes)
{
    double amplitude = 0;
    for (size_t k = 0; k < count; k++)
        amplitude = typical[k] > 0 ? fmax(amplitude, sizes[k] / typical[k]) : amplitude;
    for (size_t k = 0; k < count; k++)
        sizes[k] = fmax(sizes[k], LEAST_PART * amplitude * typical[k]);
}
