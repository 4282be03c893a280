/* What an element field does in its own way on tetrahedra. */
#ifndef SOLVER_SOLID_FIELD_PARTS_H
#define SOLVER_SOLID_FIELD_PARTS_H

#include "space/elements/element_field.h"

solver_status solid_lattice(const mesh *m, point_list *out);
solver_status solid_tessellate(const mesh *m, const solver_context *solver, cell_mesh *out);
solver_status solid_skin(const field *base, cell_mesh *out);
solver_status solid_draw(const mesh *m, point_list *out);
solver_status solid_integrate(const element_field *f, const rule_request *how);

#endif
