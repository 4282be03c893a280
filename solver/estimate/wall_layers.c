/* With conductivity k, velocity b and absorption c, a layer has the width k / (b . n) where the
 * flow leaves, sqrt(k L / |b|) where it runs along a wall of length L, and sqrt(k / c) where it is
 * still. A wall that feeds u back at the rate c can hold a mode of width k / c. */
#include "estimate/wall_layers.h"

#include "estimate/frozen.h"
#include "geometry/plane/grading.h"
#include "geometry/solid/grading.h"

enum { MOST_LAYERS = 16 };

#define INFLOW_COSINE (-0.5) /* no layer forms where the flow enters more steeply than this */

static double layer_width(const frozen_operator *op, xyz normal, double length)
{
    const double k = conductivity_along(op, normal);
    const double outflow = xyz_dot(op->velocity, normal), speed = xyz_length(op->velocity);
    if (outflow < INFLOW_COSINE * speed)
        return INFINITY;
    const double without_outflow = sqrt(k / (fmax(op->absorption, 0) + speed / length));
    return fmin(k / fmax(outflow, 0), without_outflow);
}

static solver_status count_layers(const mesh *m, const element *e, size_t side,
                                  const weak_form *form, double time, double length, size_t *layers)
{
    const double inward = 0.05; /* as coefficients may be singular on an axis of symmetry */
    double middle[MAX_CORNERS], centre[MAX_CORNERS];
    middle_of_corners(side_corners(m->dimension, side), middle);
    middle_of_corners(all_corners(m->dimension), centre);
    for (size_t k = 0; k < MAX_CORNERS; k++)
        middle[k] += inward * (centre[k] - middle[k]);
    const xyz at = element_point(m, e, middle, NULL), normal = element_normal(m, e, side, middle);
    const double height = element_height(m, e, side);
    double width = INFINITY;
    for (size_t k = 0; k < form->components; k++) {
        const integrand *wall = &form->parts[side_part(m, e, side)];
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

/* The layers are counted by edge in the plane, and by each element's side in a solid. */
solver_status add_wall_layers(mesh *m, const weak_form *form, double time, double length)
{
    const size_t sides = mesh_corners(m), elements = m->elements.count;
    size_t *layers = NULL;
    solver_status status = ALLOCATE(layers, sides * elements) ? SOLVER_OK : SOLVER_NO_MEMORY;
    for (size_t i = 0; status == SOLVER_OK && i < sides * elements; i++) {
        const element *e = &m->elements.items[i / sides];
        if (is_leaf(e) && side_part(m, e, i % sides) != NO_INDEX)
            status = count_layers(m, e, i % sides, form, time, length,
                                  &layers[m->dimension == 2 ? e->edges[i % sides] : i]);
    }
    if (status == SOLVER_OK)
        status = m->dimension == 2 ? mesh_add_edge_layers(m, layers, m->edges.count)
                                   : solid_add_wall_layers(m, layers, elements);
    free(layers);
    return status;
}
