/* A solid that is known only by a mesh of it, such as one from a CAD file. */
#include "geometry/part.h"

#include "geometry/primitive.h"

solver_status shape_part(mesh *m, shape *out)
{
    *out = (shape){.kind = SHAPE_PART, .dimension = 3, .primitives = 1};
    if (!ALLOCATE(out->part, 1))
        return SOLVER_NO_MEMORY;
    solid_part *part = out->part;
    part->mesh = *m;
    *m = (mesh){0};
    TRY(locator_init(&part->locator, &part->mesh));
    const xyz_box box = mesh_bounds(&part->mesh);
    for (size_t k = 0; k < MAX_DIMENSION; k++) {
        out->low[k] = box.low.of[k];
        out->high[k] = box.high.of[k];
    }
    return SOLVER_OK;
}

void part_free(shape *s)
{
    if (!s->part)
        return;
    mesh_free(&s->part->mesh);
    free(s->part->locator.nodes);
    free(s->part);
}

/* To be shrunk, the part must hold the point's neighbours along the axes. */
solver_status part_contains(const shape *s, const double *point, double margin, bool *inside)
{
    const solid_part *part = s->part;
    locator near = part->locator;
    double coordinates[MAX_CORNERS];
    near.slack = fmin(fmax(margin, 0), near.slack) + shape_slack(s);
    *inside = locator_find(&near, &part->mesh, xyz_from(point), coordinates) != NO_INDEX;
    for (size_t i = 0; margin < 0 && *inside && i < 2 * (size_t)MAX_DIMENSION; i++) {
        const xyz beside = xyz_add(xyz_from(point), i % 2 ? margin : -margin, xyz_axis(i / 2));
        *inside = locator_find(&near, &part->mesh, beside, coordinates) != NO_INDEX;
    }
    return SOLVER_OK;
}

xyz part_across(const shape *s, xyz x)
{
    const mesh *m = &s->part->mesh;
    double coordinates[MAX_CORNERS];
    const size_t leaf = locator_find(&s->part->locator, m, x, coordinates);
    if (leaf == NO_INDEX)
        return (xyz){{0}};
    size_t nearest = 0;
    for (size_t side = 1; side < MAX_CORNERS; side++)
        nearest = coordinates[side] < coordinates[nearest] ? side : nearest;
    return element_normal(m, &m->elements.items[leaf], nearest, coordinates);
}
