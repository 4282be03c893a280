/* The unknowns that several ranks hold. Each rank eliminates its own, and the team solves with the
 * sum of the Schur complements that are left. */
#ifndef SOLVER_ELEMENT_JOINT_H
#define SOLVER_ELEMENT_JOINT_H

#include "space/elements/factors.h"

/* Sets f->joint, once the fronts are factored. */
solver_status joint_factor(element_factors *f);
void joint_free(joint_system *joint);

/* Before the cells are reduced: moves the joint unknowns' loads out of the vectors. */
void joint_take_loads(const element_factors *f, size_t columns, double *x);

/* Between the fronts' passes: solves for them, in f->skeleton and in the vectors. */
solver_status joint_solve(const element_factors *f, size_t columns, double *x);

/* At the end: gives every rank the whole of the vectors. */
solver_status joint_gather(const element_factors *f, size_t columns, double *x);

#endif
