/* An element system of any components as an implicit operator, whose F is minus the residual. Its
 * mesh stays as it is. */
#ifndef SOLVER_ELEMENT_COUPLED_H
#define SOLVER_ELEMENT_COUPLED_H

#include "operator/implicit.h"
#include "operator/levels.h"
#include "space/elements/border.h"

typedef struct {
    bool linear, fixed_jacobian;
    double tolerance;    /* of the iterations on it */
    level_source levels; /* of the wanted components */
    double room;         /* the bytes that all its factors may take */
    /* For each component. */
    bool is_wanted[MAX_COMPONENTS], evolves[MAX_COMPONENTS];
    size_t partners[MAX_COMPONENTS]; /* that shares its scale, or itself */
    /* The least scale. Where it is 0, a part of the size that the other components imply stands in.
     */
    double floors[MAX_COMPONENTS];
} coupling;

typedef struct {
    implicit_operator base;
    element_system *system;
    coupling how;
    border border;
    bordered_factors factors[FACTOR_SLOTS];
    break_list levels[MAX_COMPONENTS];
    double *work; /* a vector */
    bool is_linearised, is_short_of_room;
    solver_status solve_status; /* of the first solve that failed */
    double wanted;              /* the bytes of the latest factors */
    size_t factorisations, solves;
    double sizes[MAX_COMPONENTS], scales[MAX_COMPONENTS];
} coupled_operator;

/* Free it whatever the status. */
solver_status coupled_operator_init(coupled_operator *op, element_system *s, const coupling *how);
void coupled_operator_free(coupled_operator *op);

/* One whole step of Newton's method. */
solver_status coupled_operator_step(coupled_operator *op, double time, double *state);

/* The size that the other terms of its equations would give each component, or 0. */
void implied_sizes(const strength_table *strengths, size_t count, const size_t *partners,
                   const double *sizes, double *out);

/* Raises each component's entry to what a uniform component's value changes it by, according to the
 * first factors. */
void coupled_operator_influence(const coupled_operator *op, size_t uniform, const double *state,
                                double *changes);

#endif
