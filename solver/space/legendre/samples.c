#include "space/legendre/samples.h"

#include "space/legendre/tensor_field.h"

typedef struct {
    size_t stride, length, lines;
} axis_lines;

static axis_lines lines_along(const tensor_grid *grid, size_t axis)
{
    axis_lines l = {1, 1, 1};
    for (size_t k = 0; k < MAX_DIMENSION; k++) {
        const size_t count = grid->axes[k].elements * grid->axes[k].points;
        l.stride *= k < axis ? count : 1;
        if (k == axis)
            l.length = count;
        else
            l.lines *= count;
    }
    return l;
}

static size_t start_of(axis_lines l, size_t line)
{
    return line % l.stride + line / l.stride * l.stride * l.length;
}

void samples_from_nodes(const tensor_grid *grid, const double *nodes, double *out)
{
    const tensor_axis *a = grid->axes;
    const size_t rows = a[1].elements * a[1].points;
    for (size_t line = 0; line < lines_along(grid, 0).lines; line++) {
        const size_t j = line % rows, k = line / rows;
        const double *row =
            nodes +
            a[0].nodes * (tensor_node(&a[1], j / a[1].points, j % a[1].points) +
                          a[1].nodes * tensor_node(&a[2], k / a[2].points, k % a[2].points));
        for (size_t e = 0; e < a[0].elements; e++)
            for (size_t i = 0; i < a[0].points; i++)
                *out++ = row[tensor_node(&a[0], e, i)];
    }
}

/* Differences from the element's first value keep the digits that a large mean would take. */
VECTORISED static void transform(const tensor_grid *grid, size_t axis, bool weak, const double *u,
                                 double *out)
{
    const tensor_axis *a = &grid->axes[axis];
    const axis_lines l = lines_along(grid, axis);
    const size_t p = a->points;
    double columns[MAX_ELEMENT_POINTS * MAX_ELEMENT_POINTS];
    for (size_t j = 0; j < p; j++)
        for (size_t i = 0; i < p; i++)
            columns[j * p + i] = weak ? -a->weights[j] * a->derivative[j * p + i] / a->weights[i]
                                      : a->derivative[i * p + j];
    for (size_t piece = 0; piece < l.lines * a->elements; piece++) {
        const size_t e = piece % a->elements,
                     start = start_of(l, piece / a->elements) + e * p * l.stride;
        const double scale = 1 / (a->edges[e + 1] - a->edges[e]), level = weak ? 0 : u[start];
        double sums[MAX_ELEMENT_POINTS];
        for (size_t j = 0; j < p; j++) {
            const double weight = scale * (u[start + j * l.stride] - level);
            for (size_t i = 0; i < p; i++)
                sums[i] = (j ? sums[i] : 0) + weight * columns[j * p + i];
        }
        for (size_t i = 0; i < p; i++)
            out[start + i * l.stride] = sums[i];
    }
}

void samples_differentiate(const tensor_grid *grid, size_t axis, const double *u, double *out)
{
    transform(grid, axis, false, u, out);
}

void samples_diverge(const tensor_grid *grid, size_t axis, const double *flux, double *out)
{
    transform(grid, axis, true, flux, out);
}

void samples_read_face(const tensor_grid *grid, size_t axis, size_t side, const double *u,
                       double *face)
{
    const axis_lines l = lines_along(grid, axis);
    for (size_t line = 0; line < l.lines; line++)
        face[line] = u[start_of(l, line) + side * (l.length - 1) * l.stride];
}

void samples_update_face(const tensor_grid *grid, size_t axis, size_t side, double scale,
                         const double *face, double *u)
{
    const tensor_axis *a = &grid->axes[axis];
    const axis_lines l = lines_along(grid, axis);
    const double *edges = a->edges + side * (a->elements - 1),
                 share = 1 / (a->weights[0] * (edges[1] - edges[0]));
    for (size_t line = 0; line < l.lines; line++) {
        double *sample = &u[start_of(l, line) + side * (l.length - 1) * l.stride];
        *sample = scale * *sample + (face ? share * face[line] : 0);
    }
}
