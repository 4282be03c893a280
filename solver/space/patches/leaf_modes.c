/* The dense algebra of one kind of element. */
#include <cblas.h>
#include <math.h>

#include "base/jobs.h"
#include "linalg/blas.h"
#include "linalg/symmetric.h"
#include "space/patches/leaves.h"

size_t leaf_kind_size(const leaf_set *set)
{
    return (set->inner + 1) * (set->inner + set->rim) + set->rim * set->rim;
}

/* The weak form's entry for two points of an element, which is 0 unless they share a grid line. */
static double stiffness_entry(const leaf_set *set, size_t element, size_t first, size_t second)
{
    const element_operator *op = set->op;
    const size_t origin = leaf_origin(set, element), row = op->axes[1].stride,
                 p = op->grid->axes[0].points, columns = op->grid->axes[0].elements;
    const size_t here[] = {first % row, first / row}, there[] = {second % row, second / row},
                 place[] = {element % columns, element / columns};
    double sum = first == second ? op->weights[origin + first] * op->restoring[origin + first] : 0;
    for (size_t k = 0; k < 2; k++) {
        const tensor_axis *a = &op->grid->axes[k];
        const double width = a->edges[place[k] + 1] - a->edges[place[k]];
        for (size_t q = 0; q < p && here[1 - k] == there[1 - k]; q++) {
            const size_t at = origin + first + (q - here[k]) * op->axes[k].stride;
            sum += op->weights[at] / op->mass[at] * op->axes[k].conductivity[at] *
                   a->derivative[q * p + here[k]] * a->derivative[q * p + there[k]] /
                   (width * width);
        }
    }
    return sum;
}

/* `work` has room for inner * rim doubles. */
static solver_status find_modes(const leaf_set *set, leaf_kind *kind, double *work)
{
    const size_t e = set->order[kind->first], n = set->inner, rim = set->rim,
                 *inside = set->offsets, *outside = set->offsets + n;
    const double *weights = set->op->weights + leaf_origin(set, e);
    for (size_t i = 0; i < n; i++) {
        for (size_t j = 0; j <= i; j++)
            kind->modes[i * n + j] = stiffness_entry(set, e, inside[i], inside[j]) /
                                     (sqrt(weights[inside[i]]) * sqrt(weights[inside[j]]));
        for (size_t j = 0; j < rim; j++)
            work[i * rim + j] = stiffness_entry(set, e, inside[i], outside[j]);
    }
    for (size_t i = 0; i < rim; i++) {
        kind->rim_mass[i] = weights[outside[i]];
        for (size_t j = 0; j < rim; j++)
            kind->rim_matrix[i * rim + j] = stiffness_entry(set, e, outside[i], outside[j]);
    }
    TRY(symmetric_eigenpairs(n, kind->modes, kind->eigenvalues));
    for (size_t i = 0; i < n; i++)
        cblas_dscal((int)n, 1 / sqrt(weights[inside[i]]), kind->modes + i, (int)n);
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, (int)n, (int)rim, (int)n, 1, kind->modes,
                (int)n, work, (int)rim, 0, kind->coupling, (int)rim);
    return SOLVER_OK;
}

static solver_status diagonalise(void *context, size_t k)
{
    const leaf_set *set = context;
    leaf_kind *kind = &set->kinds[k];
    double *work = NULL;
    if (!ALLOCATE(kind->modes, leaf_kind_size(set)) || !ALLOCATE(work, set->inner * set->rim))
        return SOLVER_NO_MEMORY;
    kind->coupling = kind->modes + set->inner * set->inner;
    kind->rim_matrix = kind->coupling + set->inner * set->rim;
    kind->rim_mass = kind->rim_matrix + set->rim * set->rim;
    kind->eigenvalues = kind->rim_mass + set->rim;
    const solver_status status = find_modes(set, kind, work);
    free(work);
    return status;
}

solver_status leaves_diagonalise(leaf_set *set, const solver_context *solver)
{
    return run_jobs(solver, 0, set->kind_count, diagonalise, set);
}

void leaf_rim_map(const leaf_set *set, const leaf_kind *kind, double complex shift,
                  const double *inverses, double complex *map, double *work)
{
    const size_t rim = set->rim;
    for (size_t i = 0; i < set->inner; i++)
        for (size_t j = 0; j < 2 * rim; j++)
            work[2 * i * rim + j] = inverses[2 * i + j % 2] * kind->coupling[i * rim + j / 2];
    for (size_t i = 0; i < rim * rim; i++)
        map[i] = kind->rim_matrix[i];
    for (size_t i = 0; i < rim; i++)
        map[i * rim + i] += shift * kind->rim_mass[i];
    cblas_dgemm(CblasRowMajor, CblasTrans, CblasNoTrans, (int)rim, 2 * (int)rim, (int)set->inner,
                -1, kind->coupling, (int)rim, work, 2 * (int)rim, 1, (double *)map, 2 * (int)rim);
}
