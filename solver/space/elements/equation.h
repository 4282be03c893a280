/* An element system behind the two seams that the algorithms know.
 *
 * As a discrete operator, a wave has the unknowns u and then T du/dt, for a time T that makes the
 * two of like size. */
#ifndef SOLVER_ELEMENT_EQUATION_H
#define SOLVER_ELEMENT_EQUATION_H

#include "operator/operator.h"
#include "operator/pencil.h"
#include "space/elements/factors.h"

enum { KEPT_FACTORS = 12 };

typedef struct {
    discrete_operator base;
    element_system *system;
    double room;       /* the bytes that all its factors may take */
    double wanted;     /* and those that one would, after SOLVER_TOO_LARGE */
    double flops;      /* spent in factoring */
    double time_scale; /* T */
    double shift;
    element_factors factors[KEPT_FACTORS], *current;
    size_t next_factors, most_factors;
    double *work;
} element_equation;

/* The system has been linearised, and is so again on request if it `varies`. `length` is the size
 * of the domain. Free the equation whatever the status. */
solver_status element_equation_init(element_equation *e, element_system *s, bool varies,
                                    double length, double room);
void element_equation_free(element_equation *e);

typedef struct {
    pencil base;
    element_equation *equation;
} element_pencil;

/* For a symmetric system with no damping. */
element_pencil element_pencil_of(element_equation *e, bool steady_data);

#endif
