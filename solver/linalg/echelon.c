#include "linalg/echelon.h"

#include <math.h>

#include "base/list.h"

#define CANCELLED 1e-10

static void eliminate(size_t columns, const echelon_row *by, size_t pivot, echelon_row *row)
{
    const double factor = row->entries[pivot] / by->entries[pivot];
    for (size_t j = 0; j < columns && factor != 0; j++) {
        row->sizes[j] = fmax(row->sizes[j], fabs(factor) * by->sizes[j]);
        row->entries[j] -= factor * by->entries[j];
        if (fabs(row->entries[j]) <= CANCELLED * row->sizes[j])
            row->entries[j] = 0;
    }
}

/* The pivot is the entry that has lost the least to cancellation. The rows stay fully reduced. */
bool echelon_add(echelon *e, echelon_row *row)
{
    for (size_t j = 0; j < e->columns; j++)
        row->sizes[j] = fmax(row->sizes[j], fabs(row->entries[j]));
    for (size_t i = 0; i < e->rank; i++)
        eliminate(e->columns, &e->rows[i], e->pivots[i], row);
    size_t pivot = NO_INDEX;
    double best = CANCELLED;
    for (size_t j = 0; j < e->columns; j++) {
        if (fabs(row->entries[j]) > best * row->sizes[j]) {
            best = fabs(row->entries[j]) / row->sizes[j];
            pivot = j;
        }
    }
    if (pivot == NO_INDEX)
        return false;
    for (size_t i = 0; i < e->rank; i++)
        eliminate(e->columns, row, pivot, &e->rows[i]);
    e->pivots[e->rank] = pivot;
    e->rows[e->rank++] = *row;
    return true;
}

bool echelon_null_vector(const echelon *e, size_t column, double *out)
{
    for (size_t j = 0; j < e->columns; j++)
        out[j] = j == column;
    for (size_t i = 0; i < e->rank; i++) {
        if (e->pivots[i] == column)
            return false;
        out[e->pivots[i]] = -e->rows[i].entries[column] / e->rows[i].entries[e->pivots[i]];
    }
    return true;
}
