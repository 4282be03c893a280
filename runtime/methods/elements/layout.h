/* A problem's domain, divided where its formulas switch, and meshed. */
#ifndef RUNTIME_ELEMENT_LAYOUT_H
#define RUNTIME_ELEMENT_LAYOUT_H

#include "geometry/mesh.h"
#include "methods/elements/guides.h"
#include "methods/request.h"
#include "model/system/walls.h"
#include "space/elements/weak_form.h"

/* The formulas as they are in one material, with no switches left. */
typedef struct {
    divergence_form equations[MAX_UNKNOWNS];
    const formula *initial[MAX_UNKNOWNS][MAX_TIME_ORDER]; /* or NULL */
    guide_cell cell;
    xyz inside;
} material;

typedef struct {
    size_t material;
    wall_conditions conditions;
    wall_terms terms;
    guide_cell cell;
    size_list sides; /* as a mesh numbers them */
} boundary_part;

typedef struct {
    pde_system system;
    LIST_OF(material) materials;
    LIST_OF(boundary_part) parts;
    mesh mesh;
    xyz periods;   /* along each axis, or zero */
    double length; /* the size of the domain */
    size_t motion_count;
    free_motion motions[MAX_UNKNOWNS];
    size_t first_multiplier; /* the components from here on remove free motions */
} element_layout;

/* Its system has been read. No side is much longer than `longest`. */
bool element_layout_mesh(element_layout *layout, const request *r, double longest);

/* Guides stop counting as interfaces, so that no layers grow along them. */
void element_layout_forget_guides(element_layout *layout);
void element_layout_free(element_layout *layout);

/* At a fraction of the way along or across one of a part's sides, at the start of the run. */
probe wall_probe(const element_layout *layout, const boundary_part *part, size_t side,
                 double along);

/* That place, in words. */
message wall_place(const element_layout *layout, const boundary_part *part, size_t side,
                   const probe *p);

#endif
