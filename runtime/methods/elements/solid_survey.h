/* What a problem on a solid asks of a mesh. */
#ifndef RUNTIME_ELEMENT_SOLID_SURVEY_H
#define RUNTIME_ELEMENT_SOLID_SURVEY_H

#include "meshing/surfaces.h"
#include "methods/request.h"

typedef struct {
    /* Where its formulas switch: first those of the equations, and then those that only divide
     * walls.
     */
    surface_list surfaces;
    size_t interfaces;
    bool follows_all; /* they switch nowhere else */
    bool is_bricks;
} solid_survey;

/* False, with the reason, if no mesh can serve; or with the state's status set if memory ran out.
 * Free out->surfaces.items whatever the result. */
bool survey_solid(const request *r, solid_survey *out, refusal *why);

/* The same, for whether it can be meshed alone. */
bool solid_fits(const request *r, refusal *why);

/* Whether a mesh would have faces wherever the formulas switch. */
bool solid_follows_jumps(const request *r);

#endif
