/* With conductivity k, velocity b and absorption c, a layer has the width k / (b . n) where the
 * flow leaves, sqrt(k L / |b|) where it runs along a wall of length L, and sqrt(k / c) where it is
 * still. A wall that feeds u back at the rate c can hold a mode of width k / c. */
#include "estimate/wall_layers.h"

#include "estimate/frozen.h"
#include "geometry/plane/grading.h"

enum { MOST_LAYERS = 16 };

#define INFLOW_COSINE (-0.5) /* no layer forms where the flow enters more steeply than this */

static double layer_width(const frozen_operator *op, xy normal, double length)
{
    const double k = conductivity_along(op, normal);
    const double outflow = xy_dot(op->velocity, normal), speed = xy_length(op->velocity);
    if (outflow < INFLOW_COSINE * speed)
        return INFINITY;
    const double without_outflow = sqrt(k / (fmax(op->absorption, 0) + speed / length));
    return fmin(k / fmax(outflow, 0), without_outflow);
}

static solver_status count_layers(const mesh *m, size_t edge, const weak_form *form, double time,
                                  double length, size_t *layers)
{
    static const double middles[3][2] = {{0.5, 0}, {0.5, 0.5}, {0, 0.5}};
    const size_t side = m->edges.items[edge].sides[0] % 3;
    const element *e = &m->elements.items[m->edges.items[edge].sides[0] / 3];
    const double inward = 0.05; /* as coefficients may be singular on an axis of symmetry */
    const double *middle = middles[side];
    xy d[2];
    const xy at =
        triangle_point(root_shape(m, e), &e->part, middle[0] + inward * (1 / 3.0 - middle[0]),
                       middle[1] + inward * (1 / 3.0 - middle[1]), d);
    const double height = xy_cross(d[0], d[1]) / cabs(side_tangent(side, d[0], d[1]));
    const xy normal = -xy_left(xy_unit(side_tangent(side, d[0], d[1])));
    double width = INFINITY;
    for (size_t k = 0; k < form->components; k++) {
        const integrand *wall = &form->parts[edge_part(m, edge)];
        frozen_operator op, feedback = {.absorption = 0};
        const bool is_held = wall->dirichlet >> k & 1;
        if (!is_held && wall->entry_count > 0)
            TRY(freeze_wall(wall, k, at, normal, time, &feedback));
        if (!is_held && !(feedback.absorption < 0))
            continue;
        TRY(freeze_operator(&form->materials[m->roots.items[e->root].material], k, at, time, &op));
        const double own = is_held ? layer_width(&op, normal, length)
                                   : fabs(conductivity_along(&op, normal) / feedback.absorption);
        width = own > 0 || is_held ? fmin(width, own) : width;
    }
    /* A leaf resolves about as many widths as twice its degree. */
    const double excess = height / (2 * (double)e->degree * width);
    *layers = excess > 1 ? (size_t)fmin(ceil(log(excess) / -log(LAYER_RATIO)), MOST_LAYERS) : 0;
    return SOLVER_OK;
}

solver_status add_wall_layers(mesh *m, const weak_form *form, double time, double length)
{
    const size_t count = m->edges.count;
    size_t *layers = NULL;
    solver_status status = ALLOCATE(layers, count) ? SOLVER_OK : SOLVER_NO_MEMORY;
    for (size_t edge = 0; status == SOLVER_OK && edge < count; edge++)
        if (edge_part(m, edge) != NO_INDEX)
            status = count_layers(m, edge, form, time, length, &layers[edge]);
    if (status == SOLVER_OK)
        status = mesh_add_edge_layers(m, layers, count);
    free(layers);
    return status;
}
