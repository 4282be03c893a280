/* An element system as a resolvent, whose A and B are its matrices 0 and 1. */
#ifndef SOLVER_ELEMENT_RESOLVENT_H
#define SOLVER_ELEMENT_RESOLVENT_H

#include "operator/resolvent.h"
#include "space/elements/border.h"

typedef struct {
    element_system *mass; /* gives the weight, where B cannot */
    double tolerance;     /* of the eigenvalues */
    double room;          /* the bytes that its factors may take */
    bool wants_complex_shift;
    /* For each component. */
    bool is_in_mass[MAX_COMPONENTS];
    size_t partners[MAX_COMPONENTS]; /* the other part of a complex unknown, or itself */
} element_pencil;

typedef struct {
    resolvent base;
    element_system *system;
    element_pencil how;
    bool has_complex_unknowns;
    bool is_mass_ready, is_checked, refines;
    border border;
    bordered_factors factors;
    double typical[MAX_COMPONENTS], weights[MAX_COMPONENTS];
    double *work; /* three sets of columns */
} element_resolvent;

/* Free it whatever the status. */
solver_status element_resolvent_init(element_resolvent *op, element_system *s,
                                     const element_pencil *how);
void element_resolvent_free(element_resolvent *op);

#endif
