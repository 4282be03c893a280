/* The data of a pencil over a span of time, as a few fixed vectors times piecewise polynomials. */
#ifndef SOLVER_DATA_SERIES_H
#define SOLVER_DATA_SERIES_H

#include "base/list.h"
#include "operator/pencil.h"

enum { MAX_DATA_RANK = 12, DATA_DEGREE = 16 };

/* For each vector, a Chebyshev series from `start` to `end`. */
typedef struct {
    double start, end;
    size_t degree;
    double terms[MAX_DATA_RANK][DATA_DEGREE + 1];
} data_piece;

typedef struct {
    size_t rank;
    double *vectors;
    LIST_OF(data_piece) pieces;
} data_series;

typedef struct {
    double start, end, tolerance;
    size_t stop_count;
    const double *stops;    /* rising times at which the data may jump */
    const double *diagonal; /* of the operator: data over it are comparable in size */
} data_request;

/* SOLVER_NOT_CONVERGED if that takes too many vectors or pieces, and SOLVER_UNSTABLE if the data
 * are not finite. Free the series whatever the status. */
solver_status data_series_init(data_series *s, pencil *p, const data_request *how);
void data_series_free(data_series *s);

/* Where a time lies in a piece, from -1 to 1. */
static inline double piece_place(const data_piece *piece, double time)
{
    return ((time - piece->start) - (piece->end - time)) / (piece->end - piece->start);
}

#endif
