/* An expansion as a field. */
#ifndef SOLVER_ELEMENT_FIELD_H
#define SOLVER_ELEMENT_FIELD_H

#include "field/field.h"
#include "geometry/locator.h"
#include "space/elements/expansion.h"

typedef _Atomic(double *) derivative_slot;

typedef struct {
    field base;
    const shape *domain;
    expansion expansion;
    locator locator;
    point_list samples;
    mode_recurrences *recurrences;
    derivative_slot *derivatives; /* each is made when it is first needed */
    bool borrows;                 /* all but its modes and derivatives belong to another field */
} element_field;

extern const field_kind element_field_kind;

/* Takes over the expansion, and keeps its first snapshots. Free *out whatever the status. */
solver_status element_field_new(expansion *of, size_t snapshots, const shape *domain, field **out);

/* The modes of a derivative, which last as long as the field. Safe from several threads. */
solver_status element_field_modes(const element_field *f, size_t snapshot,
                                  const unsigned char orders[MAX_DIMENSION], const double **modes);

/* Those of each quantity that a rule is asked for. */
solver_status element_field_quantities(const rule_request *how, const double **modes);

/* Its callbacks that have files of their own. */
solver_status element_field_integrate(const field *base, const rule_request *how);
solver_status element_field_tessellate(const field *base, const section *of,
                                       const solver_context *solver, cell_mesh *out);
solver_status element_field_draw(const field *base, point_list *out);
solver_status element_field_store(const field *base, const archive *to);

/* The points of a lattice of each leaf's degree, each once. */
solver_status element_lattice(const mesh *m, point_list *out);

#endif
