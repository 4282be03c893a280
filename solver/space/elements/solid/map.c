#include "space/elements/solid/map.h"

/* Replaces the map's derivatives by the gradients of r, s and t, and weighs by its determinant. */
VECTORISED static void invert_slopes(const double *restrict weights, element_geometry *restrict g)
{
    for (size_t i = 0; i < g->count; i++) {
        double slopes[3][3], cofactors[3][3];
#pragma GCC unroll 9
        for (size_t n = 0; n < 9; n++)
            slopes[n / 3][n % 3] = g->gradients[n / 3][n % 3][i];
#pragma GCC unroll 9
        for (size_t n = 0; n < 9; n++) {
            const double *first = slopes[(n / 3 + 1) % 3], *second = slopes[(n / 3 + 2) % 3];
            cofactors[n / 3][n % 3] =
                first[(n + 1) % 3] * second[(n + 2) % 3] - first[(n + 2) % 3] * second[(n + 1) % 3];
        }
        const double determinant = slopes[0][0] * cofactors[0][0] + slopes[0][1] * cofactors[0][1] +
                                   slopes[0][2] * cofactors[0][2];
        const double inverse = 1 / determinant;
#pragma GCC unroll 9
        for (size_t n = 0; n < 9; n++)
            g->gradients[n / 3][n % 3][i] = inverse * cofactors[n / 3][n % 3];
        g->weights[i] = weights[i] * fabs(determinant);
    }
}

/* The area of a side is the volume's factor times the slope of the coordinate that is zero there.
 */
static void measure_side(size_t side, element_geometry *g)
{
    for (size_t i = 0; i < g->count; i++) {
        xyz outward;
        for (size_t k = 0; k < MAX_DIMENSION; k++)
            outward.of[k] =
                side == 0 ? g->gradients[0][k][i] + g->gradients[1][k][i] + g->gradients[2][k][i]
                          : -g->gradients[side - 1][k][i];
        const double length = xyz_length(outward);
        g->weights[i] *= length;
        for (size_t k = 0; k < MAX_DIMENSION; k++)
            g->normal[k][i] = outward.of[k] / length;
    }
}

/* grad u = (grad r + u (grad s + grad t)) / ((1 - v) (1 - t)), and
 * grad v = (grad s + v grad t) / (1 - t). */
VECTORISED static void collapse_gradients(const collapsed_grid *grid, element_geometry *restrict g)
{
    const double *restrict u = grid->a, *restrict v = grid->b, *restrict t = grid->t;
    for (size_t i = 0; i < g->count; i++) {
        const double inverse = 1 / ((1 - v[i]) * (1 - t[i]));
#pragma GCC unroll 3
        for (size_t k = 0; k < MAX_DIMENSION; k++) {
            const double of_s = g->gradients[1][k][i], of_t = g->gradients[2][k][i];
            g->gradients[0][k][i] = (g->gradients[0][k][i] + u[i] * (of_s + of_t)) * inverse;
            g->gradients[1][k][i] = (of_s + v[i] * of_t) * (1 - v[i]) * inverse;
        }
    }
}

void solid_geometry(const tetrahedron *root, const simplex_part *part, const collapsed_grid *grid,
                    size_t which, element_geometry *out)
{
    mapped_solid mapped;
    for (size_t k = 0; k < MAX_DIMENSION; k++) {
        mapped.x[k] = out->x[k];
        for (size_t j = 0; j < MAX_DIMENSION; j++)
            mapped.slopes[j][k] = out->gradients[j][k];
    }
    out->dimension = 3;
    out->count = grid->count;
    tetrahedron_map(root, part, grid->count, (const double *const[]){grid->r, grid->s, grid->t},
                    &mapped);
    invert_slopes(grid->weights, out);
    if (which != GRID_INSIDE)
        measure_side(which, out);
    collapse_gradients(grid, out);
}
