#include "space/interval/scales.h"

#include <math.h>

#define NEARLY_ZERO 1e-4 /* of the implied size */
#define DEEPEST_DIP                                                                                \
    1e-30                  /* of its peak, down to which a component that decays keeps its digits  \
                            */
#define LEAST_SCALE 1e-280 /* so that an error of zero in a component of zero is no error */

/* A derivative over the component itself: as it is now, or as on the scale of the whole problem. */
static double rate_of(const interval_system *system, const term_size *term, double size)
{
    double rate = 1;
    for (size_t k = 0; k < term->of.space; k++)
        rate /= system->high - system->low;
    for (size_t k = 0; k < term->of.time; k++)
        rate /= system->duration;
    return size > 0 && term->size > rate * size ? term->size / size : rate;
}

static double implied_by_row(const interval_system *system, size_t count, const term_size *terms,
                             size_t k, double size)
{
    double own = 0, others = 0;
    for (const term_size *term = terms; term < terms + count; term++) {
        if (term->of.component == k)
            own += term->slope * rate_of(system, term, size);
        else
            others += term->slope * term->size;
    }
    return others / own;
}

void scales_imply(component_scales *scales, const interval_system *system, size_t count,
                  const term_size *terms, const double *sizes)
{
    for (size_t k = 0; k < system->size; k++)
        scales->implied[k] = 0;
    for (size_t first = 0, end = 0; first < count; first = end) {
        while (end < count && terms[end].row == terms[first].row)
            end++;
        for (size_t i = first; i < end; i++) {
            const size_t k = terms[i].of.component;
            const double size = implied_by_row(system, end - first, terms + first, k, sizes[k]);
            if (size > 0 && isfinite(size) &&
                (scales->implied[k] == 0 || size < scales->implied[k]))
                scales->implied[k] = size;
        }
    }
}

void scales_set(component_scales *scales, const interval_system *system, const double *sizes)
{
    for (size_t k = 0; k < system->size; k++) {
        const size_t partner = system->components[k].partner;
        const double size = fmax(sizes[k], sizes[partner]);
        const double implied = fmin(scales->implied[k], scales->implied[partner]);
        const double least = fmax(NEARLY_ZERO * implied, DEEPEST_DIP * scales->peaks[k]);
        scales->of[k] = fmax(fmax(size, least), LEAST_SCALE);
        if (scales->peaks[k] < size && isfinite(size))
            scales->peaks[k] = size;
    }
}
