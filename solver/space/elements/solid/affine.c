#include "space/elements/solid/affine.h"

#include "base/vector.h"
#include "space/elements/solid/map.h"

typedef struct {
    element_geometry geometry;
    double data[SLOTS][SLOTS][MAX_GRID_POINTS];
} affine_work;

/* The part of slot `collapsed` in the value (0), or in the derivative along an axis (from 1). */
static double share_of(const element_geometry *g, size_t collapsed, size_t slot, size_t point)
{
    if (collapsed == SLOT_VALUE || slot == 0)
        return collapsed == slot;
    return g->gradients[collapsed - 1][slot - 1][point];
}

static void integrate_pair(const reference *ref, size_t test, size_t trial, affine_work *w,
                           double *work)
{
    const element_geometry *g = &w->geometry;
    const size_t n = ref->count;
    double *data[SLOTS][SLOTS] = {{NULL}};
    for (size_t i = test ? SLOT_A : SLOT_VALUE; i <= test; i++) {
        for (size_t j = trial ? SLOT_A : SLOT_VALUE; j <= trial; j++) {
            data[i][j] = w->data[i][j];
            for (size_t p = 0; p < g->count; p++)
                data[i][j][p] = g->weights[p] * share_of(g, i, test, p) * share_of(g, j, trial, p);
        }
    }
    double *own = ref->affine + (test * SLOTS + trial) * n * n,
           *mirror = ref->affine + (trial * SLOTS + test) * n * n;
    table_matrix(&ref->tables[BASIS_SHAPES][GRID_INSIDE], data, false, n, own, work);
    for (size_t i = 0; test != trial && i < n; i++)
        for (size_t j = 0; j < n; j++)
            mirror[i * n + j] = own[j * n + i];
}

solver_status affine_need(reference *ref)
{
    static const xyz corners[MAX_CORNERS] = {{{0}}, {{1, 0, 0}}, {{0, 1, 0}}, {{0, 0, 1}}};
    if (ref->affine)
        return SOLVER_OK;
    affine_work *w = malloc(sizeof *w);
    double *work = vector_new(table_work_size(3, ref->degree));
    ref->affine = w && work ? vector_new((size_t)SLOTS * SLOTS * ref->count * ref->count) : NULL;
    if (ref->affine)
        solid_geometry(&(tetrahedron){.corners = corners}, &whole_simplex, &ref->grids[GRID_INSIDE],
                       GRID_INSIDE, &w->geometry);
    for (size_t test = 0; ref->affine && test < SLOTS; test++)
        for (size_t trial = test; trial < SLOTS; trial++)
            integrate_pair(ref, test, trial, w, work);
    free(w);
    free(work);
    return ref->affine ? SOLVER_OK : SOLVER_NO_MEMORY;
}

VECTORISED static void add_reference_rows(size_t n, size_t count, const double *weights,
                                          const double *const *terms, size_t stride,
                                          double *restrict matrix)
{
    for (size_t row = 0; row < n; row++, matrix += stride) {
        size_t k = 0;
        for (; k + 3 <= count; k += 3) {
            const double *restrict a = terms[k] + row * n, *restrict b = terms[k + 1] + row * n,
                                   *restrict c = terms[k + 2] + row * n;
            for (size_t i = 0; i < n; i++)
                matrix[i] += weights[k] * a[i] + weights[k + 1] * b[i] + weights[k + 2] * c[i];
        }
        for (; k < count; k++)
            for (size_t i = 0; i < n; i++)
                matrix[i] += weights[k] * terms[k][row * n + i];
    }
}

void affine_matrix(const reference *ref, const xyz slopes[MAX_DIMENSION],
                   double coefficients[SLOTS][SLOTS], size_t stride, double *matrix)
{
    enum { PAIRS = SLOTS * SLOTS };
    const double volume = fabs(xyz_determinant(slopes));
    double shares[SLOTS][SLOTS] = {{1}}, weights[PAIRS];
    const double *terms[PAIRS];
    size_t count = 0;
    for (size_t i = 1; i < SLOTS; i++) {
        const xyz gradient = coordinate_gradient(slopes, i);
        for (size_t k = 0; k < MAX_DIMENSION; k++)
            shares[i][k + 1] = gradient.of[k];
    }
    for (size_t pair = 0; pair < PAIRS; pair++) {
        double sum = 0;
        for (size_t i = 0; i < SLOTS; i++)
            sum += shares[pair / SLOTS][i] *
                   weighted_sum(SLOTS, coefficients[i], shares[pair % SLOTS]);
        weights[count] = volume * sum;
        terms[count] = ref->affine + pair * ref->count * ref->count;
        count += sum != 0;
    }
    add_reference_rows(ref->count, count, weights, terms, stride, matrix);
}
