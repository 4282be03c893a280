#include "operator/levels.h"

#include <math.h>

#define LEVEL_RANGE 3.0 /* times the size, so that they are seldom found again */
#define LEAST_SIZE 1e-200

solver_status levels_cover(const level_source *source, size_t unknown, double size,
                           break_list *levels)
{
    const double reach = levels->count > 0 ? levels->x[levels->count - 1] : LEAST_SIZE;
    if (!source->find || !(size > reach) || !isfinite(LEVEL_RANGE * size))
        return SOLVER_OK;
    free(levels->x);
    *levels = (break_list){0};
    return source->find(source->context, unknown, LEVEL_RANGE * size, levels);
}

bool levels_are_leapt(const break_list *levels, size_t count, const double *a, const double *b)
{
    for (size_t i = 0; i < count && has_bands(levels); i++) {
        const size_t gap = interval_holding(levels->count - 1, levels->x, fmin(a[i], b[i]));
        if (gap + 2 < levels->count && levels->x[gap + 2] < fmax(a[i], b[i]))
            return true;
    }
    return false;
}
