#include "space/legendre/tensor_field.h"

#include <float.h>
#include <math.h>

#include "base/vector.h"
#include "field/grid_rule.h"
#include "field/lattice.h"
#include "linalg/stencil.h"

enum { RING_CELL = 4 }; /* points of a ring to one cell of integration */

/* The points of one element, or the single one that the place coincides with, and their weights. */
typedef struct {
    size_t element, first, count;
    double weights[MAX_RING_POINTS];
} axis_stencil;

/* A derivative of the trigonometric interpolant's cardinal function, `distance` periods away. */
static double ring_weight(size_t n, double distance, size_t order)
{
    if (order == 0)
        return sin(M_PI * (double)n * distance) /
               ((double)n * (n % 2 ? sin(M_PI * distance) : tan(M_PI * distance)));
    double sum = 0;
    for (size_t k = 1; 2 * k <= n; k++) {
        const double rate = 2 * M_PI * (double)k;
        sum += (2 * k == n ? 1 : 2) * pow(rate, (double)order) *
               cos(rate * distance + M_PI_2 * (double)order);
    }
    return sum / (double)n;
}

static void weigh(const tensor_axis *a, double part, size_t order, double *weights)
{
    double total = 0;
    for (size_t j = 0; j < a->points && (a->fourier || order == 0); j++) {
        const double distance = part - a->reference[j];
        weights[j] = a->fourier ? ring_weight(a->points, distance - round(distance), order)
                                : a->barycentric[j] / distance;
        total += weights[j];
    }
    if (order == 0)
        vector_combine(1, a->points, 1 / total, weights, 0, weights);
    else if (!a->fourier)
        stencil_weights(a->points, a->reference, part, order, weights);
}

static bool find_stencil(const tensor_axis *a, double x, size_t order, axis_stencil *out)
{
    const double slack = 4 * DBL_EPSILON * fmax(fabs(a->edges[0]), fabs(a->edges[a->elements]));
    if (!(x >= a->edges[0] - 8 * slack && x <= a->edges[a->elements] + 8 * slack))
        return false;
    const size_t e = out->element = interval_holding(a->elements, a->edges, x);
    const double width = a->edges[e + 1] - a->edges[e], part = (x - a->edges[e]) / width;
    for (size_t j = 0; j < a->points && order == 0; j++) {
        const double distance = part - a->reference[j];
        if (fabs(a->fourier ? distance - round(distance) : distance) * width <= slack / 4) {
            out->first = j;
            out->count = 1;
            out->weights[0] = 1;
            return true;
        }
    }
    out->first = 0;
    out->count = a->points;
    weigh(a, part, order, out->weights);
    if (order > 0)
        vector_combine(1, a->points, pow(width, -(double)order), out->weights, 0, out->weights);
    return true;
}

static solver_status evaluate(const field *base, size_t snapshot,
                              const unsigned char orders[MAX_DIMENSION],
                              const double point[MAX_DIMENSION], double *value)
{
    const tensor_field *f = (const tensor_field *)base;
    const tensor_axis *a = f->grid.axes;
    axis_stencil s[MAX_DIMENSION];
    *value = NAN;
    for (size_t k = 0; k < MAX_DIMENSION; k++)
        if (!find_stencil(&a[k], k < base->dimension ? point[k] : 0, orders[k], &s[k]))
            return SOLVER_OK;
    *value = 0;
    for (size_t k = 0; k < s[2].count; k++) {
        for (size_t j = 0; j < s[1].count; j++) {
            const size_t line = tensor_node(&a[1], s[1].element, s[1].first + j) +
                                a[1].nodes * tensor_node(&a[2], s[2].element, s[2].first + k);
            const double *values = f->values + snapshot * base->samples.count + line * a[0].nodes;
            double sum = 0;
            for (size_t i = 0; i < s[0].count; i++)
                sum += s[0].weights[i] * values[tensor_node(&a[0], s[0].element, s[0].first + i)];
            *value += s[2].weights[k] * s[1].weights[j] * sum;
        }
    }
    return SOLVER_OK;
}

static double *stored(const field *base, size_t snapshot)
{
    return ((const tensor_field *)base)->values + snapshot * base->samples.count;
}

static double resolution(const field *base, const double point[MAX_DIMENSION], size_t axis)
{
    const tensor_axis *a = &((const tensor_field *)base)->grid.axes[axis];
    const double *edges = a->edges + interval_holding(a->elements, a->edges, point[axis]);
    return 2 * (edges[1] - edges[0]) / (double)a->points;
}

static size_t cells(const field *base, size_t axis, double *edges, size_t *points)
{
    const tensor_axis *a = &((const tensor_field *)base)->grid.axes[axis];
    const size_t count = a->fourier ? (a->points + RING_CELL - 1) / RING_CELL : a->elements;
    *points = a->fourier ? 4 * (size_t)RING_CELL : a->points + 2;
    for (size_t i = 0; edges && i < count; i++)
        edges[i] = a->fourier
                       ? a->edges[0] + (a->edges[1] - a->edges[0]) * (double)i / (double)count
                       : a->edges[i];
    return count;
}

static void locate(const void *context, size_t first, size_t count, double *const x[MAX_DIMENSION])
{
    const tensor_axis *a = ((const tensor_field *)context)->grid.axes;
    for (size_t i = 0; i < count; i++)
        for (size_t k = 0, rest = first + i; k < MAX_DIMENSION; rest /= a[k++].nodes)
            x[k][i] = a[k].node_positions[rest % a[k].nodes];
}

static size_t planes(const field *base, size_t axis, double *x)
{
    const tensor_axis *a = &((const tensor_field *)base)->grid.axes[axis];
    for (size_t i = 0; x && i < a->nodes; i++)
        x[i + (a->periodic && !a->fourier)] = a->node_positions[i];
    if (x) {
        x[0] = a->edges[0];
        x[a->nodes + a->periodic - 1] = a->edges[a->elements];
    }
    return a->nodes + a->periodic;
}

static const char *const edge_tables[] = {"edges_x", "edges_y", "edges_z"};

static solver_status store(const field *base, const archive *to)
{
    double axes[2 * MAX_DIMENSION];
    for (size_t k = 0; k < smaller(base->dimension, MAX_DIMENSION); k++) {
        const tensor_axis *a = &((const tensor_field *)base)->grid.axes[k];
        axes[2 * k] = (double)a->points;
        axes[2 * k + 1] = a->fourier;
        TRY(to->put(to->context, edge_tables[k], (number_table){a->elements + 1, 1, a->edges}));
    }
    return to->put(to->context, "axes", (number_table){base->dimension, 2, axes});
}

static void destroy(field *base)
{
    tensor_field *f = (tensor_field *)base;
    tensor_grid_free(&f->grid);
    free(f->values);
    free(f);
}

solver_status tensor_field_new(size_t dimension, const axis_layout *layouts, size_t snapshots,
                               tensor_field **out)
{
    tensor_field *f = *out = calloc(1, sizeof *f);
    if (!f)
        return SOLVER_NO_MEMORY;
    f->base = (field){"tensor",
                      dimension,
                      .max_order = 4,
                      .evaluate = evaluate,
                      .stored = stored,
                      .resolution = resolution,
                      .cells = cells,
                      .integrate = integrate_on_grid,
                      .tessellate = tessellate_on_planes,
                      .planes = planes,
                      .store = store,
                      .destroy = destroy};
    TRY(tensor_grid_init(&f->grid, dimension, layouts));
    for (size_t k = 0; k < MAX_DIMENSION; k++) {
        f->base.breaks[k] = f->grid.axes[k].edges + 1;
        f->base.break_count[k] = f->grid.axes[k].elements - 1;
    }
    const size_t nodes = view_size(&(tensor_view){&f->grid, {VIEW_NODES, VIEW_NODES, VIEW_NODES}});
    f->base.unknowns = view_size(&(tensor_view){&f->grid});
    f->base.samples = (point_set){nodes, locate, f};
    f->base.bytes = nodes * snapshots * sizeof(double);
    f->values = vector_new(nodes * snapshots);
    return f->values ? SOLVER_OK : SOLVER_NO_MEMORY;
}

static solver_status restore(const archive *from, const shape *domain, number_table samples,
                             size_t snapshots, field **out)
{
    axis_layout layouts[MAX_DIMENSION];
    number_table axes, edges;
    double nodes = 1;
    TRY(from->get(from->context, "axes", 2, &axes));
    MUST(axes.rows == domain->dimension && domain->kind == SHAPE_BOX);
    for (size_t k = 0; k < domain->dimension; k++) {
        const double points = axes.values[2 * k];
        const bool fourier = axes.values[2 * k + 1] != 0, periodic = domain->periodic[k];
        TRY(from->get(from->context, edge_tables[k], 1, &edges));
        MUST(edges.rows > 1 && rises(edges.rows, edges.values) &&
             is_count(points, 2, fourier ? MAX_RING_POINTS : MAX_ELEMENT_POINTS) &&
             (!fourier || (periodic && edges.rows == 2)));
        layouts[k] = (axis_layout){edges.rows - 1, (size_t)points, edges.values, periodic, fourier};
        nodes *= fourier ? points : (double)(edges.rows - 1) * (points - 1) + !periodic;
    }
    MUST(nodes == (double)samples.rows);
    tensor_field *f = NULL;
    const solver_status status = tensor_field_new(domain->dimension, layouts, snapshots, &f);
    *out = (field *)f;
    return status;
}

/* At Lobatto's nodes the barycentric weights are w P_n, and P_(n-1) is x P_n. */
element_tail tensor_field_tail(const tensor_field *f, size_t first, size_t end, size_t axis,
                               size_t element)
{
    const tensor_axis *a = &f->grid.axes[axis];
    const size_t count = f->base.samples.count;
    size_t stride = 1;
    for (size_t k = 0; k < axis; k++)
        stride *= f->grid.axes[k].nodes;
    element_tail worst = {0};
    for (const double *u = f->values + first * count; u < f->values + end * count; u += count) {
        const double scale = vector_largest(count, u);
        for (size_t line = 0; line < count / a->nodes; line++) {
            const double *along = u + line % stride + line / stride * stride * a->nodes;
            double last = 0, previous = 0;
            for (size_t j = 0; j < a->points; j++) {
                const double term = a->barycentric[j] * along[stride * tensor_node(a, element, j)];
                last += term;
                previous += term * (4 * a->reference[j] - 2);
            }
            if (fabs(last) + fabs(previous) > worst.size * scale)
                worst = (element_tail){(fabs(last) + fabs(previous)) / scale,
                                       fabs(last) < 2 * fabs(previous) ? last / previous : 0};
        }
    }
    return worst;
}

const field_kind tensor_field_kind = {.name = "tensor", .format_version = 1, .restore = restore};
