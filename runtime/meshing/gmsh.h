/* Running Gmsh. It is a child process with no shell, in a private folder, so that neither its
 * global state nor its crashes reach the host. */
#ifndef RUNTIME_MESHING_GMSH_H
#define RUNTIME_MESHING_GMSH_H

#include "values/domain.h"

/* The names in that folder: of the nth STEP file, and of the two meshes that a script saves. */
#define GMSH_PART_FILE "part%zu.step"
#define GMSH_SOLID_FILE "solid.msh"
#define GMSH_SURFACE_FILE "surfaces.msh"

typedef struct {
    char *script;             /* it holds only numbers and fcs's own words */
    LIST_OF(step_file) parts; /* their bytes are borrowed */
} gmsh_job;

typedef struct {
    char *meshes; /* the two files one after the other, or NULL if it failed */
    bool gave_up; /* it crashed or was ended, so other settings will not help */
    char complaint[200];
} gmsh_result;

/* Why it cannot be run, in the user's words; or NULL if it can. */
const char *gmsh_obstacle(const fcs_state *state);

/* False only if it could not be run, or on an interrupt. The first rank runs it for all. Free
 * out->meshes whatever the result. */
bool gmsh_run(fcs_state *state, const gmsh_job *job, source_span span, gmsh_result *out);

#endif
