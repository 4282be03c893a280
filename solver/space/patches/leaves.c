#include "space/patches/leaves.h"

#include <cblas.h>
#include <math.h>

size_t leaf_origin(const leaf_set *set, size_t element)
{
    const tensor_axis *a = set->op->grid->axes;
    return (element % a[0].elements + element / a[0].elements * set->op->axes[1].stride) *
           a[0].points;
}

/* Elements that differ only by the rounding of their positions count as equal. */
static bool are_equal(const leaf_set *set, size_t first, size_t second)
{
    const element_operator *op = set->op;
    const double *const arrays[] = {op->weights, op->mass, op->restoring, op->axes[0].conductivity,
                                    op->axes[1].conductivity};
    const size_t origins[] = {leaf_origin(set, first), leaf_origin(set, second)},
                 columns = op->grid->axes[0].elements;
    const double *edges = op->grid->axes[0].edges, *here = edges + first % columns,
                 *there = edges + second % columns;
    if (fabs(here[1] - here[0] - (there[1] - there[0])) > 1e-13 * (here[1] - here[0]))
        return false;
    for (size_t i = 0; i < set->inner + set->rim; i++) {
        for (size_t k = 0; k < sizeof arrays / sizeof *arrays; k++) {
            const double a = arrays[k][origins[0] + set->offsets[i]],
                         b = arrays[k][origins[1] + set->offsets[i]];
            if (fabs(a - b) > 1e-13 * fabs(a))
                return false;
        }
    }
    return true;
}

static void sort_into_kinds(leaf_set *set)
{
    /* Until the end, `first` is a kind's first element. */
    for (size_t e = 0; e < set->count; e++) {
        size_t k = 0;
        while (k < set->kind_count && !are_equal(set, set->kinds[k].first, e))
            k++;
        if (k == set->kind_count)
            set->kinds[set->kind_count++].first = e;
        set->kinds[set->kind_of[e] = k].count++;
    }
    for (size_t k = 0, end = 0; k < set->kind_count; k++)
        set->kinds[k].first = end += set->kinds[k].count;
    for (size_t e = set->count; e-- > 0;)
        set->order[--set->kinds[set->kind_of[e]].first] = e;
}

/* `numbers` has a zero for each unknown, and ends with one more than its place in the skeleton. */
static void number_skeleton(leaf_set *set, size_t *numbers)
{
    const tensor_axis *a = set->op->grid->axes;
    const size_t stride = set->op->axes[1].stride;
    for (size_t i = 0; i < set->count * set->rim; i++) {
        const size_t e = i / set->rim, offset = set->offsets[set->inner + i % set->rim];
        const size_t column = tensor_node(&a[0], e % a[0].elements, offset % stride) - a[0].first,
                     row = tensor_node(&a[1], e / a[0].elements, offset / stride) - a[1].first;
        set->rim_nodes[i] = NO_NODE;
        if (column >= a[0].count || row >= a[1].count)
            continue;
        size_t *number = &numbers[row * a[0].count + column];
        *number = *number ? *number : ++set->skeleton;
        set->rim_nodes[i] = *number - 1;
        set->skeleton_mass[*number - 1] += set->op->weights[leaf_origin(set, e) + offset];
    }
}

solver_status leaves_init(leaf_set *set, const element_operator *op)
{
    const tensor_axis *a = op->grid->axes;
    const size_t p = a[0].points, count = a[0].elements * a[1].elements;
    *set = (leaf_set){op, count, (p - 2) * (p - 2), 4 * (p - 1)};
    size_t *numbers = NULL;
    if (!ALLOCATE(set->kinds, count) || !ALLOCATE(set->kind_of, count) ||
        !ALLOCATE(set->order, count) || !ALLOCATE(set->offsets, p * p) ||
        !ALLOCATE(set->rim_nodes, count * set->rim) ||
        !ALLOCATE(set->skeleton_mass, count * set->rim) ||
        !ALLOCATE(numbers, a[0].count * a[1].count))
        return SOLVER_NO_MEMORY;
    for (size_t i = 0, inner = 0, rim = set->inner; i < p * p; i++) {
        const bool on_rim = i % p % (p - 1) == 0 || i / p % (p - 1) == 0;
        set->offsets[on_rim ? rim++ : inner++] = i % p + i / p * op->axes[1].stride;
    }
    sort_into_kinds(set);
    number_skeleton(set, numbers);
    free(numbers);
    return SOLVER_OK;
}

void leaves_free(leaf_set *set)
{
    for (size_t k = 0; k < set->kind_count; k++)
        free(set->kinds[k].modes);
    free(set->kinds);
    free(set->kind_of);
    free(set->order);
    free(set->offsets);
    free(set->rim_nodes);
    free(set->skeleton_mass);
}

void leaves_enter(const leaf_set *set, const double *values, double *modes, double *work)
{
    const int inner = (int)set->inner;
    for (const leaf_kind *kind = set->kinds; kind < set->kinds + set->kind_count; kind++) {
        for (size_t m = 0; m < kind->count; m++) {
            const size_t e = set->order[kind->first + m], origin = leaf_origin(set, e);
            for (size_t i = 0; i < set->inner; i++)
                work[m * set->inner + i] =
                    values[origin + set->offsets[i]] * set->op->weights[origin + set->offsets[i]];
            for (size_t i = 0; i < set->rim; i++)
                if (set->rim_nodes[e * set->rim + i] != NO_NODE)
                    modes[set->count * set->inner + set->rim_nodes[e * set->rim + i]] =
                        values[origin + set->offsets[set->inner + i]];
        }
        cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, inner, (int)kind->count, inner, 1,
                    kind->modes, inner, work, inner, 0, modes + kind->first * set->inner,
                    (int)kind->count);
    }
}

void leaves_leave(const leaf_set *set, const double *modes, double *values, double *work)
{
    const int inner = (int)set->inner;
    for (const leaf_kind *kind = set->kinds; kind < set->kinds + set->kind_count; kind++) {
        cblas_dgemm(CblasRowMajor, CblasTrans, CblasNoTrans, (int)kind->count, inner, inner, 1,
                    modes + kind->first * set->inner, (int)kind->count, kind->modes, inner, 0, work,
                    inner);
        for (size_t m = 0; m < kind->count; m++) {
            const size_t e = set->order[kind->first + m], *nodes = set->rim_nodes + e * set->rim;
            double *element = values + leaf_origin(set, e);
            for (size_t i = 0; i < set->inner; i++)
                element[set->offsets[i]] = work[m * set->inner + i];
            for (size_t i = 0; i < set->rim; i++)
                element[set->offsets[set->inner + i]] =
                    nodes[i] == NO_NODE ? 0 : modes[set->count * set->inner + nodes[i]];
        }
    }
}
