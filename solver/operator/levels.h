/* Levels: the values of an unknown around which its equations change fast, as with latent heat. No
 * error estimate sees a band of values that all the nodes have missed. So between one node and the
 * next, in space or in time, an unknown may not pass two levels. */
#ifndef SOLVER_OPERATOR_LEVELS_H
#define SOLVER_OPERATOR_LEVELS_H

#include "base/breaks.h"

/* `find` may be NULL, for none. It lists those from -reach to reach, with both ends. */
typedef struct {
    solver_status (*find)(const void *context, size_t unknown, double reach, break_list *out);
    const void *context;
} level_source;

/* Finds them again if the list, which starts empty, does not cover values of this size. */
solver_status levels_cover(const level_source *source, size_t unknown, double size,
                           break_list *levels);

static inline bool has_bands(const break_list *levels)
{
    return levels->count > 3;
}

/* Whether any a[i] and b[i] have two levels between them. */
bool levels_are_leapt(const break_list *levels, size_t count, const double *a, const double *b);

#endif
