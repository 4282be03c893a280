#include "space/legendre/tensor_grid.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "linalg/quadrature.h"

static void lay_out_ring(const tensor_axis *a)
{
    const size_t n = a->points;
    for (size_t i = 0; i < n; i++) {
        a->reference[i] = (double)i / (double)n;
        a->weights[i] = 1 / (double)n;
        for (size_t j = 0; j < n; j++) {
            const double angle = M_PI * ((double)i - (double)j) / (double)n;
            const double numerator = (i + j) % 2 ? -M_PI : M_PI;
            const double denominator = n % 2 ? sin(angle) : tan(angle);
            a->derivative[i * n + j] = i == j ? 0 : numerator / denominator;
        }
    }
}

static void lay_out_element(const tensor_axis *a)
{
    const size_t n = a->points;
    quadrature_rule(RULE_LOBATTO, n, a->reference, a->weights);
    for (size_t i = 0; i < n; i++)
        a->barycentric[i] = (i % 2 ? -1 : 1) * sqrt(a->weights[i]);
    for (size_t i = 0; i < n; i++) {
        for (size_t j = 0; j < n; j++) {
            if (i == j)
                continue;
            a->derivative[i * n + j] =
                a->barycentric[j] / a->barycentric[i] / (a->reference[i] - a->reference[j]);
            a->derivative[i * n + i] -= a->derivative[i * n + j];
        }
    }
}

static solver_status init_axis(tensor_axis *a, const axis_layout *layout)
{
    const size_t p = layout->points,
                 nodes = layout->fourier ? p : layout->elements * (p - 1) + !layout->periodic;
    *a = (tensor_axis){layout->elements,
                       p,
                       nodes,
                       layout->held[0],
                       nodes - layout->held[0] - layout->held[1],
                       layout->periodic,
                       layout->fourier};
    if (!ALLOCATE(a->edges, a->elements + 1 + (3 + p) * p + 2 * nodes))
        return SOLVER_NO_MEMORY;
    a->reference = a->edges + a->elements + 1;
    a->weights = a->reference + p;
    a->barycentric = a->weights + p;
    a->derivative = a->barycentric + p;
    a->node_positions = a->derivative + p * p;
    a->node_weights = a->node_positions + nodes;
    memcpy(a->edges, layout->edges, (a->elements + 1) * sizeof *a->edges);
    (a->fourier ? lay_out_ring : lay_out_element)(a);
    for (size_t e = 0; e < a->elements; e++) {
        const double width = a->edges[e + 1] - a->edges[e];
        for (size_t j = 0; j < p; j++) {
            a->node_positions[tensor_node(a, e, j)] =
                a->reference[j] == 1 ? a->edges[e + 1] : a->edges[e] + width * a->reference[j];
            a->node_weights[tensor_node(a, e, j)] += width * a->weights[j];
        }
    }
    return SOLVER_OK;
}

solver_status tensor_grid_init(tensor_grid *grid, size_t dimension, const axis_layout *layouts)
{
    const axis_layout single = {1, 1, (const double[]){0, 1}, true, true};
    *grid = (tensor_grid){dimension};
    for (size_t k = 0; k < MAX_DIMENSION; k++)
        TRY(init_axis(&grid->axes[k], k < dimension ? &layouts[k] : &single));
    return SOLVER_OK;
}

void tensor_grid_free(tensor_grid *grid)
{
    for (size_t k = 0; k < MAX_DIMENSION; k++)
        free(grid->axes[k].edges);
    *grid = (tensor_grid){0};
}

static size_t sample_count(const tensor_view *view, size_t axis)
{
    return view->kinds[axis] >= VIEW_LOW_END
               ? 1
               : view->grid->axes[axis].elements * view->grid->axes[axis].points;
}

size_t view_length(const tensor_view *view, size_t axis)
{
    const tensor_axis *a = &view->grid->axes[axis];
    if (view->kinds[axis] == VIEW_UNKNOWNS)
        return a->count;
    return view->kinds[axis] == VIEW_NODES ? a->nodes : sample_count(view, axis);
}

size_t view_size(const tensor_view *view)
{
    return view_length(view, 0) * view_length(view, 1) * view_length(view, 2);
}

static double sample_position(const tensor_view *view, size_t axis, size_t i)
{
    const tensor_axis *a = &view->grid->axes[axis];
    if (view->kinds[axis] >= VIEW_LOW_END)
        return a->edges[view->kinds[axis] == VIEW_LOW_END ? 0 : a->elements];
    const double low = a->edges[i / a->points], high = a->edges[i / a->points + 1],
                 part = a->reference[i % a->points];
    if (a->fourier || (part > 0 && part < 1))
        return low + (high - low) * part;
    const double edge = part == 0 ? low : high,
                 hair = 4 * DBL_EPSILON * fmax(fabs(edge), 1e-3 * (high - low));
    return part == 0 ? edge + hair : edge - hair;
}

static void locate(const void *context, size_t first, size_t count, double *const x[MAX_DIMENSION])
{
    const tensor_view *view = context;
    for (size_t i = 0; i < count; i++) {
        for (size_t k = 0, rest = first + i; k < MAX_DIMENSION; k++) {
            const size_t length = at_least_one(sample_count(view, k));
            const bool same_row =
                i > 0 && k > 0 && (first + i) % at_least_one(sample_count(view, 0)) != 0;
            x[k][i] = same_row ? x[k][i - 1] : sample_position(view, k, rest % length);
            rest /= length;
        }
    }
}

point_set view_samples(const tensor_view *view)
{
    return (point_set){sample_count(view, 0) * sample_count(view, 1) * sample_count(view, 2),
                       locate, view};
}

/* The share that a sample has in its place in the array, which is 0 if it has no place. */
static double share_of(const tensor_view *view, size_t axis, size_t i, size_t *place)
{
    const tensor_axis *a = &view->grid->axes[axis];
    *place = i;
    if (view->kinds[axis] >= VIEW_ELEMENTS)
        return 1;
    const size_t e = i / a->points, j = i % a->points, node = tensor_node(a, e, j);
    *place = node - (view->kinds[axis] == VIEW_UNKNOWNS ? a->first : 0);
    return *place < view_length(view, axis)
               ? (a->edges[e + 1] - a->edges[e]) * a->weights[j] / a->node_weights[node]
               : 0;
}

void view_average(const tensor_view *view, const double *samples, double *out)
{
    const size_t counts[] = {sample_count(view, 0), sample_count(view, 1), sample_count(view, 2)};
    const size_t lengths[] = {view_length(view, 0), view_length(view, 1)};
    memset(out, 0, view_size(view) * sizeof *out);
    for (size_t row = 0; row < counts[1] * counts[2]; row++) {
        size_t at[MAX_DIMENSION];
        const double across =
            share_of(view, 1, row % counts[1], &at[1]) * share_of(view, 2, row / counts[1], &at[2]);
        for (size_t i = 0; across > 0 && i < counts[0]; i++) {
            const double along = share_of(view, 0, i, &at[0]);
            if (along > 0)
                out[at[0] + lengths[0] * (at[1] + lengths[1] * at[2])] +=
                    across * along * samples[row * counts[0] + i];
        }
    }
}

size_t view_unknown(const tensor_view *view, size_t i)
{
    size_t place = 0, stride = 1;
    for (size_t k = 0; k < MAX_DIMENSION; k++) {
        const size_t count = view->grid->axes[k].count, length = at_least_one(view_length(view, k));
        place += stride * (view->kinds[k] == VIEW_HIGH_END ? count - 1 : i % length);
        stride *= count;
        i /= length;
    }
    return place;
}

void view_place(const tensor_view *view, const double *values, double *nodes)
{
    const tensor_axis *a = view->grid->axes;
    size_t first[MAX_DIMENSION] = {0};
    for (size_t k = 0; k < MAX_DIMENSION; k++) {
        if (view->kinds[k] == VIEW_UNKNOWNS)
            first[k] = a[k].first;
        else if (view->kinds[k] == VIEW_HIGH_END)
            first[k] = a[k].nodes - 1;
    }
    const size_t length = view_length(view, 0);
    for (size_t k = 0; k < view_length(view, 2); k++)
        for (size_t j = 0; j < view_length(view, 1); j++, values += length)
            memcpy(nodes + first[0] + a[0].nodes * (first[1] + j + a[1].nodes * (first[2] + k)),
                   values, length * sizeof *values);
}
