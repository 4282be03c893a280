/* A problem in canonical form. Coefficients come from differentiating each residual with respect to
 * the unknowns' derivatives, so it does not matter on which side or in what order a term was typed.
 */
#ifndef RUNTIME_MODEL_H
#define RUNTIME_MODEL_H

#include "values/problem.h"

enum { MAX_TERMS = 48, MAX_FLUXES = 24, MAX_TIME_ORDER = 2 };

typedef struct {
    const formula *of; /* an unknown, or a derivative of one */
    const formula *coefficient;
} term;

/* sum(coefficient * of) + rest = 0, unless it is nonlinear. */
typedef struct {
    const problem_line *line;
    term terms[MAX_TERMS];
    size_t count;
    const formula *rest;
    bool nonlinear;
    const formula *fluxes[MAX_FLUXES]; /* the F_FLUX nodes, such as dx(k*dx(u)) */
    size_t flux_count;
} linear_form;

typedef struct {
    const formula *state;
    source_span span;
} initial_data;

typedef struct {
    const problem *problem;
    size_t dimension;
    linear_form *forms; /* one for each line of the problem */
    const linear_form *equations[MAX_UNKNOWNS];
    size_t time_order[MAX_UNKNOWNS];
    initial_data initial[MAX_UNKNOWNS][MAX_TIME_ORDER];
    bool evolves;
    bool smoothed; /* its jumps have been spread over a few cells */
    double start;
} model;

/* Checks the counts of equations and of initial conditions. Free the model whatever the result. */
bool model_read(fcs_state *state, const problem *p, model *out);
void model_free(model *m);

bool form_read(fcs_state *state, const formula *residual, const problem_line *line,
               linear_form *out);

/* For a linear form with a single term: what that term's derivative equals. */
const formula *form_solved(formula_pool *pool, const linear_form *form);

static inline size_t space_order(const formula *unknown)
{
    return (size_t)unknown->orders[0] + unknown->orders[1] + unknown->orders[2];
}

/* The coefficient of the derivative of this order along one axis, and along no other. */
const formula *form_coefficient(formula_pool *pool, const linear_form *form, size_t axis,
                                size_t order);

/* In a condition, that of the derivative along the normal. */
const formula *form_normal_coefficient(formula_pool *pool, const linear_form *form);

/* Replaces each outermost flux of the form by the F_INPUT leaf of its index. */
const formula *form_hide_fluxes(formula_pool *pool, const formula *f, const linear_form *form);

/* Sets the outward normal to that of a box's low (side 0) or high face. */
const formula *formula_on_face(formula_pool *pool, const formula *f, size_t axis, size_t side);

/* Whether a condition gives the value of an unknown. */
bool form_is_dirichlet(const linear_form *form);

void form_print(FILE *out, const linear_form *form);

/* Why a method cannot take a model, in words for the user. */
typedef struct {
    message reason;
    source_span span;
} refusal;

/* Records the reason, and is false. */
#define REFUSE(why, place, ...)                                                                    \
    (message_clear(&(why)->reason), message_add(&(why)->reason, __VA_ARGS__),                      \
     (why)->span = (place), false)

#endif
