/* Domains that are made from others, and those that are known by a mesh. */
#ifndef RUNTIME_DERIVED_H
#define RUNTIME_DERIVED_H

#include "geometry/part.h"
#include "values/domain.h"

/* Makes a new domain the solid that a mesh fills, and takes over the mesh. */
bool domain_set_part(fcs_state *state, domain *d, mesh *m, source_span span);

/* Each primitive is moved alone, so a part that is moved in the same way names the same walls. */
bool domain_move(fcs_state *state, const domain *d, const similarity *by, source_span span,
                 value *out);

/* Solids from a plane domain: along z, and about the y axis. */
bool domain_extrude(fcs_state *state, const domain *profile, range extent, source_span span,
                    value *out);
bool domain_revolve(fcs_state *state, const domain *profile, source_span span, value *out);

#endif
