/* Solids from STEP files (ISO 10303-21). */
#ifndef RUNTIME_MESHING_STEP_H
#define RUNTIME_MESHING_STEP_H

#include "values/domain.h"

/* Makes a new domain the solid in a file, in that file's own unit of length. */
bool domain_load_step(fcs_state *state, domain *d, const char *path, source_span span);

#endif
