/* With conductivity k, velocity b and absorption c, a layer has the width k / (b . n) where the
 * flow leaves, sqrt(k L / |b|) where it runs along a wall of length L, and sqrt(k / c) where it is
 * still. */
#include "estimate/wall_layers.h"

#include "geometry/plane/grading.h"

enum { MOST_LAYERS = 16, MOST_ENTRIES = TEST_SIZE * JET_SIZE };

static solver_status layer_width(const integrand *material, xy at, xy normal, double time,
                                 double value, double length, double *width)
{
    const double x = creal(at), y = cimag(at), zero = 0, n[] = {0, creal(normal), cimag(normal)};
    const double *const arrays[ARRAY_JETS + JET_SIZE] = {
        &x, &y, [ARRAY_JETS] = &value, &zero, &zero, &zero, &zero};
    double values[MOST_ENTRIES], *results[MOST_ENTRIES], k = 0, b[TEST_SIZE] = {0};
    for (size_t i = 0; i < MOST_ENTRIES; i++)
        results[i] = &values[i];
    TRY(material->evaluate(material->context, RESULT_JACOBIAN, 1, arrays, time, results));
    for (size_t i = 0; i < material->entry_count; i++) {
        const size_t row = material->entries[i].row, column = material->entries[i].column;
        if (column >= TEST_SIZE)
            continue;
        k += n[row] * values[i] * n[column];
        if (row == JET_VALUE)
            b[column] += values[i];
        else if (column == JET_VALUE)
            b[row] -= values[i];
    }
    const double outflow = b[JET_X] * n[JET_X] + b[JET_Y] * n[JET_Y],
                 speed = hypot(b[JET_X], b[JET_Y]);
    const double others = sqrt(k / (fmax(b[JET_VALUE], 0) + speed / length));
    *width = outflow < -0.5 * speed ? INFINITY : fmin(k / fmax(outflow, 0), others);
    return SOLVER_OK;
}

static solver_status count_layers(const mesh *m, size_t edge, const weak_form *form, double time,
                                  double value, double length, size_t *layers)
{
    static const double middles[3][2] = {{0.5, 0}, {0.5, 0.5}, {0, 0.5}};
    const size_t side = m->edges.items[edge].sides[0] % 3;
    const element *e = &m->elements.items[m->edges.items[edge].sides[0] / 3];
    const double inward = 0.05,
                 *middle = middles[side]; /* where an axis of symmetry has coefficients */
    xy d[2];
    const xy at =
        triangle_point(root_shape(m, e), &e->part, middle[0] + inward * (1 / 3.0 - middle[0]),
                       middle[1] + inward * (1 / 3.0 - middle[1]), d);
    const double height = xy_cross(d[0], d[1]) / cabs(side_tangent(side, d[0], d[1]));
    double width = INFINITY;
    TRY(layer_width(&form->materials[m->roots.items[e->root].material], at,
                    -xy_left(xy_unit(side_tangent(side, d[0], d[1]))), time, value, length,
                    &width));
    /* A leaf resolves about as many widths as twice its degree. */
    const double excess = height / (2 * (double)e->degree * width);
    *layers = excess > 1 ? (size_t)fmin(ceil(log(excess) / -log(LAYER_RATIO)), MOST_LAYERS) : 0;
    return SOLVER_OK;
}

solver_status add_wall_layers(mesh *m, const weak_form *form, double time, double value,
                              double length)
{
    const size_t count = m->edges.count;
    size_t *layers = NULL;
    solver_status status = ALLOCATE(layers, count) ? SOLVER_OK : SOLVER_NO_MEMORY;
    for (size_t edge = 0; status == SOLVER_OK && edge < count; edge++)
        if (edge_part(m, edge) != NO_INDEX && form->parts[edge_part(m, edge)].dirichlet)
            status = count_layers(m, edge, form, time, value, length, &layers[edge]);
    if (status == SOLVER_OK)
        status = mesh_add_edge_layers(m, layers, count);
    free(layers);
    return status;
}
