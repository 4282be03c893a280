/* A basis on a tensor grid of the collapsed tetrahedron. The grid is in layers of constant t, and
 * every sum is taken over each layer and then across them. For degree p that is p^5 operations for
 * a vector and p^7 for a matrix, nearly all of them in products of matrices. */
#ifndef SOLVER_SOLID_LAYERS_H
#define SOLVER_SOLID_LAYERS_H

#include "space/elements/grid.h"

/* The functions of one rise: their first, and their first base. */
typedef struct {
    size_t first, first_base, count;
} function_run;

typedef struct {
    size_t count, bases, layers, layer_points;
    size_t width; /* `bases`, rounded up to whole vectors */
    size_t run_count;
    function_run runs[MAX_SOLID_DEGREE + 1];
    double *lifts;       /* [derivative][layer][function]; the others share its storage */
    double *by_base[3];  /* [base][point of a layer]: the values, and the derivatives in u and v */
    double *by_point[3]; /* their transposes, in rows of `width` */
} layered_table;

/* As the functions of tables.h. */
solver_status layered_init(basis_kind kind, size_t degree, const collapsed_grid *grid,
                           layered_table *out);
void layered_values(const layered_table *t, const double *coefficients, double *const out[SLOTS]);
void layered_moments(const layered_table *t, const double *const data[SLOTS], double *moments);
void layered_matrix(const layered_table *t, double *data[SLOTS][SLOTS], size_t stride,
                    double *matrix, double *work);
size_t layered_work_size(size_t degree);

#endif
