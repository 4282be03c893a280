/* The curves along which a plane domain may have walls or interfaces. They may cross, overlap, and
 * run on where there is nothing. Of two that coincide, the earlier gives the label. */
#ifndef SOLVER_SKETCH_H
#define SOLVER_SKETCH_H

#include "geometry/plane/curve.h"

typedef struct {
    const shape *domain;
    xy_box box;       /* around the domain */
    double tolerance; /* points this near are the same */
    double precision; /* to which series follow their curves */
    LIST_OF(curve) curves;
    xy trouble; /* where it failed, after SOLVER_NO_MESH */
} sketch;

sketch sketch_of(const shape *domain);
void sketch_free(sketch *s);

/* Notes the place, and is SOLVER_NO_MESH. */
solver_status sketch_fail(sketch *s, xy place);

/* The walls of a box, an ellipse or a polygon, or those of a region's box. */
solver_status sketch_add_walls(sketch *s, const shape *primitive);

/* Takes over the curves of a sketch of a moved primitive's base. */
solver_status sketch_add_moved(sketch *s, sketch *base, const shape *moved);

/* The whole line on which normal . (x - point) is zero. */
solver_status sketch_add_line(sketch *s, xy point, xy normal, wall_label label);
solver_status sketch_add_ellipse(sketch *s, xy centre, xy first, xy second, wall_label label);

/* A path that is smooth between two values of its parameter, but for cusps. */
solver_status sketch_add_path(sketch *s, curve_path path, double low, double high,
                              wall_label label);

#endif
