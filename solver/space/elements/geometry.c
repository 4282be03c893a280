#include "space/elements/geometry.h"

#include "space/elements/solid/map.h"

/* A side's weights and normals, while `gradients` still has the derivatives of the map. */
static void measure_side(const collapsed_grid *grid, size_t side, element_geometry *g)
{
    for (size_t i = 0; i < grid->count; i++) {
        const xy in_r = xy_of(g->gradients[0][0][i], g->gradients[0][1][i]),
                 in_s = xy_of(g->gradients[1][0][i], g->gradients[1][1][i]);
        const double length = cabs(side_tangent(side, in_r, in_s));
        g->weights[i] = grid->weights[i] * length;
        g->normal[0][i] = cimag(side_tangent(side, in_r, in_s)) / length;
        g->normal[1][i] = -creal(side_tangent(side, in_r, in_s)) / length;
    }
}

/* grad a = (2 grad r + (1 + a) grad s) / (1 - s). */
VECTORISED static void invert_map(const collapsed_grid *grid, bool inside,
                                  element_geometry *restrict g)
{
    const double *restrict a = grid->a, *restrict s = grid->s, *restrict weights = grid->weights;
    for (size_t i = 0; i < grid->count; i++) {
        const double x_r = g->gradients[0][0][i], y_r = g->gradients[0][1][i],
                     x_s = g->gradients[1][0][i], y_s = g->gradients[1][1][i];
        const double jacobian = x_r * y_s - y_r * x_s, inverse = 1 / (jacobian * (1 - s[i]));
        g->gradients[0][0][i] = (2 * y_s - (1 + a[i]) * y_r) * inverse;
        g->gradients[0][1][i] = ((1 + a[i]) * x_r - 2 * x_s) * inverse;
        g->gradients[1][0][i] = -y_r * (1 - s[i]) * inverse;
        g->gradients[1][1][i] = x_r * (1 - s[i]) * inverse;
        g->weights[i] = inside ? weights[i] * jacobian : g->weights[i];
    }
}

void geometry_of(const mesh *m, const element *e, const collapsed_grid *grid, size_t which,
                 element_geometry *out)
{
    if (m->dimension == 3) {
        const tetrahedron root = root_solid(m, e->root);
        solid_geometry(&root, &e->part, grid, which, out);
        return;
    }
    const mapped_points mapped = {out->x[0],
                                  out->x[1],
                                  out->gradients[0][0],
                                  out->gradients[0][1],
                                  out->gradients[1][0],
                                  out->gradients[1][1]};
    out->dimension = 2;
    out->count = grid->count;
    triangle_map(root_shape(m, e), &e->part, grid->count, grid->r, grid->s, &mapped);
    if (which != GRID_INSIDE)
        measure_side(grid, which, out);
    invert_map(grid, which == GRID_INSIDE, out);
}

VECTOR_PART double gradient_entry(bool transposes, const element_geometry *g, size_t row,
                                  size_t column, size_t point)
{
    return transposes ? g->gradients[row][column][point] : g->gradients[column][row][point];
}

VECTOR_PART double row_product(size_t dimension, bool transposes, const element_geometry *g,
                               size_t row, size_t point, double first, double second, double third)
{
    const double sum = first * gradient_entry(transposes, g, row, 0, point) +
                       second * gradient_entry(transposes, g, row, 1, point);
    return dimension == 3 ? sum + third * gradient_entry(transposes, g, row, 2, point) : sum;
}

/* Multiplies the vector at each point by the matrix of gradients, or by its transpose and the
 * weight. The first two arguments are constants, so that the loop has no branches. */
VECTOR_PART void transform(size_t dimension, bool weighs, const element_geometry *restrict g,
                           size_t stride, double *vectors)
{
#pragma omp simd
    for (size_t i = 0; i < g->count; i++) {
        const double weight = weighs ? g->weights[i] : 1;
        const double first = weight * vectors[i], second = weight * vectors[stride + i];
        const double third = dimension == 3 ? weight * vectors[2 * stride + i] : 0;
        vectors[i] = row_product(dimension, weighs, g, 0, i, first, second, third);
        vectors[stride + i] = row_product(dimension, weighs, g, 1, i, first, second, third);
        if (dimension == 3)
            vectors[2 * stride + i] = row_product(dimension, weighs, g, 2, i, first, second, third);
    }
}

VECTORISED static void geometry_gradient_cloned(const element_geometry *g, size_t stride,
                                                double *slopes)
{
    if (g->dimension == 2)
        transform(2, false, g, stride, slopes);
    else
        transform(3, false, g, stride, slopes);
}

void geometry_gradient(const element_geometry *g, size_t stride, double *slopes)
{
    geometry_gradient_cloned(g, stride, slopes);
}

VECTORISED static void geometry_weigh_cloned(const element_geometry *restrict g,
                                             double *restrict slots)
{
    for (size_t i = 0; i < g->count; i++)
        slots[i] *= g->weights[i];
    if (g->dimension == 2)
        transform(2, true, g, g->count, slots + g->count);
    else
        transform(3, true, g, g->count, slots + g->count);
}

void geometry_weigh(const element_geometry *g, double *slots)
{
    geometry_weigh_cloned(g, slots);
}
