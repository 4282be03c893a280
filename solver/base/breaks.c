#include "base/breaks.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "base/vector.h"

solver_status breaks_add(break_list *breaks, double x)
{
    if (breaks->count == breaks->capacity) {
        const size_t capacity = 2 * breaks->capacity + 32;
        double *grown = realloc(breaks->x, capacity * sizeof *grown);
        if (!grown)
            return SOLVER_NO_MEMORY;
        breaks->x = grown;
        breaks->capacity = capacity;
    }
    breaks->x[breaks->count++] = x;
    return SOLVER_OK;
}

double narrowest_gap(double length, double x)
{
    const double fewest_numbers = 4096; /* in a gap, so that a polynomial can be sampled there */
    const double near_zero = 1e-12 * length;
    return fewest_numbers * DBL_EPSILON * fmax(fabs(x), near_zero);
}

solver_status breaks_tidy(break_list *breaks, double low, double high)
{
    TRY(breaks_add(breaks, low));
    memmove(breaks->x + 1, breaks->x, (breaks->count - 1) * sizeof *breaks->x);
    breaks->x[0] = low;
    size_t sorted = 1;
    while (sorted < breaks->count && breaks->x[sorted - 1] <= breaks->x[sorted])
        sorted++;
    if (sorted < breaks->count)
        vector_sort(breaks->count, breaks->x);
    size_t kept = 0;
    for (size_t i = 0; i < breaks->count; i++) {
        const double x = breaks->x[i], room = narrowest_gap(high - low, x);
        if (kept ? x - breaks->x[kept - 1] > room && high - x > room : x == low)
            breaks->x[kept++] = x;
    }
    breaks->count = kept;
    return breaks_add(breaks, high);
}

size_t interval_holding(size_t count, const double *edges, double x)
{
    size_t low = 0, high = count;
    while (high - low > 1) {
        const size_t middle = low + (high - low) / 2;
        if (edges[middle] <= x)
            low = middle;
        else
            high = middle;
    }
    return low;
}
