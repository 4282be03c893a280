/* The segments of an axis in batches of like length, each with its band matrices. */
#ifndef SOLVER_GRAM_BATCHES_H
#define SOLVER_GRAM_BATCHES_H

#include "space/gram/band.h"
#include "space/gram/gram_grid.h"

#define NO_POINT UINT32_MAX

typedef struct {
    band_batch band;
    size_t count;
    const segment *segments[LANES];
    size_t full_rows; /* in which every lane has a point */
    uint32_t *points; /* of each row and lane */
    double wall_columns[LANES][2][MAX_WINDOW];
} line_batch;

typedef struct {
    size_t count, most_rows, most_entries, entry_count;
    line_batch *batches;
    band_row *profiles;
    uint32_t *points;
    double *storage;
} batch_list;

/* Free the list whatever the status. */
solver_status batches_build(const gram_grid *g, size_t axis, const gram_terms *terms,
                            batch_list *out);
void batches_free(batch_list *list);

#endif
