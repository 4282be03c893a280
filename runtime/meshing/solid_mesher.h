/* The coarsest mesh of curved tetrahedra that a solid allows. */
#ifndef RUNTIME_MESHING_SOLID_MESHER_H
#define RUNTIME_MESHING_SOLID_MESHER_H

#include "geometry/mesh.h"
#include "meshing/surfaces.h"
#include "values/domain.h"

typedef struct {
    fcs_state *state;
    source_span span;
    const domain *domain; /* or NULL, and then: */
    const step_file *part;
    const surface_list *surfaces; /* that sides must lie on too */
    double longest;               /* of the edges, about; it may be infinite */
    double tolerance;             /* of the answer, which the walls' error must not spoil */
} solid_request;

/* Whether it can be meshed with no help from Gmsh. */
solver_status is_made_of_bricks(const shape *s, const surface_list *surfaces, bool *is);

/* Its sides have no labels. Free the mesh whatever the result. */
bool mesh_solid(const solid_request *how, mesh *out);

/* What the error of its walls does to a solution, relative to that. */
double wall_error(const mesh *m);

#endif
