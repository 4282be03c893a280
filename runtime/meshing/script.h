/* A solid as a script in Gmsh's language, for its OpenCASCADE kernel. */
#ifndef RUNTIME_MESHING_SCRIPT_H
#define RUNTIME_MESHING_SCRIPT_H

#include "meshing/gmsh.h"
#include "meshing/surfaces.h"

/* Each solid is a list of volumes, named by a number. */
typedef struct {
    fcs_state *state;
    source_span span;
    FILE *out;
    gmsh_job *job;
    size_t solids;
} script;

/* Whether the domain has no region but those that planes, spheres and cylinders bound. */
solver_status is_exact_solid(fcs_state *state, const domain *d, bool *is);

/* These are SOLVER_STOPPED if the state has an error, and SOLVER_NO_MESH if an outline fails. */
solver_status script_solid(script *s, const domain *d, const similarity *placement, size_t *name);
solver_status script_part(script *s, const step_file *part, double scale, size_t *name);

/* A plane domain's prism or revolution, scaled but not yet moved. */
solver_status script_sweep(script *s, const domain *d, double scale, size_t name);

/* Divides a solid, which lies in the box, along some surfaces, and joins its volumes where they
 * touch. */
void script_divide(const script *s, size_t name, xyz_box box, const surface_list *surfaces,
                   const similarity *placement);

#endif
