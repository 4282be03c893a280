/* A field that is a Chebyshev series on each piece of an interval. */
#ifndef SOLVER_SERIES_FIELD_H
#define SOLVER_SERIES_FIELD_H

#include "field/field.h"
#include "space/chebyshev/bvp.h"

/* Copies the solution. Free *out whatever the status. */
solver_status series_field_new(const bvp *b, field **out);

/* The same from a row of terms for each piece, and the edges of the pieces. */
solver_status series_field_of(const double *edges, number_table series, field **out);

extern const field_kind series_field_kind;

#endif
