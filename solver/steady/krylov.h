/* A block Krylov space of a resolvent, with a basis V that is orthonormal in its weight. T has been
 * applied to the first vectors, and T V_applied = V H. A block of several vectors finds as many
 * modes of a repeated eigenvalue, where a single one would find only one. */
#ifndef SOLVER_KRYLOV_H
#define SOLVER_KRYLOV_H

#include "operator/resolvent.h"

typedef struct {
    resolvent *op;
    memory_gauge memory;
    size_t length; /* of a vector */
    size_t block;  /* at the start; it narrows as the space is exhausted */
    size_t count, applied, capacity;
    double *vectors, *weighted; /* V and W V */
    double complex *projected;  /* H, by columns of `capacity` */
    double *products;           /* work */
} krylov_basis;

/* The bytes that so many vectors take. */
double krylov_bytes(const resolvent *op, double count);

/* These two are SOLVER_UNSTABLE if W is found to be indefinite, and SOLVER_SINGULAR if T is not
 * finite. The start is noise, the same at every call. Free the basis whatever the status. */
solver_status krylov_start(krylov_basis *b, resolvent *op, size_t block, memory_gauge memory);
solver_status krylov_extend(krylov_basis *b);
void krylov_free(krylov_basis *b);

static inline double complex krylov_entry(const krylov_basis *b, size_t row, size_t column)
{
    return b->projected[column * b->capacity + row];
}

/* Forms V c for so many columns c, each with an entry for every vector. The results have `parts`.
 */
solver_status krylov_combine(const krylov_basis *b, size_t count,
                             const double complex *coefficients, size_t parts, double *out);

#endif
