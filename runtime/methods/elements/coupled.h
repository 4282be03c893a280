/* One solve on a mesh through the coupled operator, which takes any system. */
#ifndef RUNTIME_ELEMENT_COUPLED_H
#define RUNTIME_ELEMENT_COUPLED_H

#include "methods/elements/problem.h"
#include "space/elements/coupled.h"

bool solve_coupled(mesh_run *run, const expansion *before);
bool march_coupled(mesh_run *run);

/* For those two. Free the operator whatever the result. */
bool open_operator(mesh_run *run, element_system *system, const compiled_form *form,
                   coupled_operator *out);

/* Solves a form that only fits data. */
bool fit_state(mesh_run *run, form_kind kind, double *state);

/* Writes the modes of component k, which may be defined by the others. */
solver_status expand_component(mesh_run *run, double time, const double *state, size_t k,
                               double *modes);

/* Writes every component's modes at one of its snapshots. */
solver_status store_state(mesh_run *run, const coupled_operator *op, size_t snapshot, double time,
                          const double *state);

/* Adds to the findings those of the fluxes at the walls, for a state that satisfies the equations.
 * A solid gets none.
 */
solver_status find_corrections(mesh_run *run, size_t snapshot, double time, motion at);

#endif
