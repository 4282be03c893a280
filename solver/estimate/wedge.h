/* What corners.c and solid_corners.c share: the wedge around a corner of the plane, or around an
 * edge of a solid. */
#ifndef SOLVER_WEDGE_H
#define SOLVER_WEDGE_H

#include "estimate/corners.h"

typedef struct {
    double angle, first_material_angle;
    size_t walls, interfaces;
    unsigned dirichlet_once; /* the components that only one of the walls gives */
    size_t material;
    const root_side *wall;
    bool parts_differ, owners_differ; /* between its walls */
} wedge;

/* Adds a root's share: its angle between two of its sides. */
void wedge_add(wedge *around, const weak_form *form, const mesh_root *root, size_t first,
               size_t second, double angle);

/* An angle within `straight` of two right angles counts as that. */
corner wedge_corner(const wedge *around, double straight);

solver_status find_solid_corners(const mesh *m, const weak_form *form, corner *out);

#endif
