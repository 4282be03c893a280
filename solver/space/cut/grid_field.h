/* A field known at the points and walls of a cut grid. */
#ifndef SOLVER_GRID_FIELD_H
#define SOLVER_GRID_FIELD_H

#include <stdatomic.h>

#include "field/field.h"
#include "space/cut/share.h"

typedef struct block_fit block_fit;

typedef struct {
    field base;
    cut_grid grid;
    grid_share
        *share; /* until it is gathered, it is only this rank's part, and cannot be evaluated */
    size_t snapshot_count;
    double **snapshots;               /* each holds the points, then the walls axis by axis */
    size_t first_wall[MAX_DIMENSION]; /* in a snapshot */
    size_t degree;                    /* of its polynomials near walls */
    size_t bucket_count;
    _Atomic(block_fit *) *blocks; /* those found so far, hashed by place */
} grid_field;

/* Builds the grid, or with a team a part of it, with zeroed snapshots. Free *out whatever the
 * status. */
solver_status grid_field_new(const shape *s, double spacing, size_t snapshots, team *t,
                             grid_field **out);
solver_status grid_field_gather(grid_field *f);
extern const field_kind grid_field_kind;

/* Evaluates by a weighted least-squares polynomial through the points and walls nearby. `cell` is
 * the point in cells, and derivatives are per cell. NaN if no grid point is near. */
solver_status grid_field_fit(const grid_field *f, const double *values,
                             const unsigned char orders[MAX_DIMENSION],
                             const double cell[MAX_DIMENSION], double *value);

void grid_field_forget_fits(grid_field *f);

#endif
