/* A field that is a Chebyshev series on each piece of an interval. */
#ifndef SOLVER_SERIES_FIELD_H
#define SOLVER_SERIES_FIELD_H

#include "field/field.h"
#include "space/chebyshev/bvp.h"

/* Copies the solution. Free *out whatever the status. */
solver_status series_field_new(const bvp *b, field **out);

/* The same from a row of terms for each piece, and the edges of the pieces. */
solver_status series_field_of(const double *edges, number_table series, field **out);

/* The same with the rows of several snapshots, one after another. A periodic field repeats. */
solver_status series_field_of_snapshots(const double *edges, size_t snapshots, number_table series,
                                        bool periodic, field **out);

/* The second is for fields with several snapshots, or that repeat. */
extern const field_kind series_field_kind, series_run_kind;

#endif
