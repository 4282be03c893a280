/* Planes, spheres and round cylinders, recognised in formulas. */
#ifndef RUNTIME_MESHING_SURFACES_H
#define RUNTIME_MESHING_SURFACES_H

#include "base/list.h"
#include "meshing/levels.h"

typedef enum { SURFACE_NONE, SURFACE_PLANE, SURFACE_SPHERE, SURFACE_CYLINDER } surface_kind;

typedef struct {
    surface_kind kind;
    xyz point; /* on a plane, or at the centre, or on the axis */
    xyz axis;  /* a unit vector: a plane's normal, or along a cylinder */
    double radius;
} surface;

typedef LIST_OF(surface) surface_list;

/* It is negative inside, or behind a plane. */
double surface_distance(const surface *s, xyz x);

/* The parallel surface at that distance. */
surface surface_offset(const surface *s, double distance);

/* The zeros of a level function, in or near a box. The kind is SURFACE_NONE for any other shape. */
solver_status recognise_surface(formula_pool *pool, const formula *level, xyz_box box,
                                surface *out);

/* Adds those in a box on which a formula switches, each once. Clears *are_all if it also switches
 * on some other surface. The status is SOLVER_STOPPED if the state has an error. */
solver_status add_switch_surfaces(fcs_state *state, const formula *f, xyz_box box, source_span span,
                                  surface_list *out, bool *are_all);

#endif
