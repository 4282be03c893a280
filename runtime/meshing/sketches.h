/* The curves of a plane domain's walls, and those on which a formula switches. */
#ifndef RUNTIME_MESHING_SKETCHES_H
#define RUNTIME_MESHING_SKETCHES_H

#include "geometry/plane/sketch.h"
#include "values/domain.h"

/* The status is SOLVER_STOPPED if the state has an error. */
solver_status sketch_domain(fcs_state *state, const domain *d, source_span span, sketch *s);
solver_status sketch_switches(fcs_state *state, const formula *f, source_span span, sketch *s);

#endif
