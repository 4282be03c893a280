/* Named tables of numbers, in which a field can be kept. */
#ifndef SOLVER_ARCHIVE_H
#define SOLVER_ARCHIVE_H

#include <math.h>

#include "base/base.h"

typedef struct {
    size_t rows, columns;
    const double *values; /* row by row */
} number_table;

typedef struct {
    solver_status (*put)(void *context, const char *name, number_table numbers);
    /* The numbers are finite, and last as long as the archive. Columns other than 0 must match. */
    solver_status (*get)(void *context, const char *name, size_t columns, number_table *out);
    void *context;
} archive;

#define MUST(condition) TRY((condition) ? SOLVER_OK : SOLVER_MALFORMED)

static inline bool is_count(double number, size_t least, size_t most)
{
    return number >= (double)least && number <= (double)most && number == floor(number);
}

static inline bool rises(size_t count, const double *x)
{
    for (size_t i = 1; i < count; i++)
        if (!(x[i] > x[i - 1]))
            return false;
    return true;
}

#endif
