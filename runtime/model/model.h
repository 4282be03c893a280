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
    bool switches_on_unknown; /* other than by sign, which mostly comes from a derivative of abs */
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

/* The highest order in space of its terms. */
size_t form_order(const linear_form *form);

/* The coefficient of an unknown's derivative of this order along one axis, which may be time, and
 * along no other. */
const formula *form_coefficient(formula_pool *pool, const linear_form *form, size_t unknown,
                                size_t axis, size_t order);

/* In a condition, that of an unknown's derivative along the normal. */
const formula *form_normal_coefficient(formula_pool *pool, const linear_form *form, size_t unknown);

/* Replaces each outermost flux of the form by the F_INPUT leaf of its index. */
const formula *form_hide_fluxes(formula_pool *pool, const formula *f, const linear_form *form);

/* Sets the outward normal to that of a box's low (side 0) or high face. */
const formula *formula_on_face(formula_pool *pool, const formula *f, size_t axis, size_t side);

/* Whether a condition gives the value of an unknown. */
bool form_is_dirichlet(const linear_form *form);

/* Whether a condition holds a derivative in space. */
static inline bool form_is_flux(const linear_form *form)
{
    return form_order(form) > 0;
}

void form_print(FILE *out, const linear_form *form);

/* The leaf for an unknown's derivative of this order along one axis, which may be time. */
const formula *model_derivative(formula_pool *pool, const model *m, size_t unknown, size_t axis,
                                size_t order);

/* The highest of any unknown. */
size_t model_time_order(const model *m);

/* Where a message about the equations points: at the first of them. */
static inline source_span model_equation_span(const model *m)
{
    return m->equations[0]->line->span;
}

/* The scalar view, for methods that take one unknown. They must refuse a system before using it. */
enum { SCALAR_UNKNOWN = 0 };

static inline bool model_is_scalar(const model *m)
{
    return m->problem->unknown_count == 1;
}

static inline const linear_form *scalar_equation(const model *m)
{
    INVARIANT(model_is_scalar(m));
    return m->equations[0];
}

static inline const char *scalar_name(const model *m)
{
    INVARIANT(model_is_scalar(m));
    return m->problem->unknowns[SCALAR_UNKNOWN];
}

/* The initial state for order 0, and the initial rate for order 1. */
static inline const initial_data *scalar_initial(const model *m, size_t order)
{
    INVARIANT(model_is_scalar(m) && order < MAX_TIME_ORDER);
    return &m->initial[SCALAR_UNKNOWN][order];
}

static inline const formula *scalar_derivative(formula_pool *pool, const model *m, size_t axis,
                                               size_t order)
{
    INVARIANT(model_is_scalar(m));
    return model_derivative(pool, m, SCALAR_UNKNOWN, axis, order);
}

static inline const formula *scalar_value(formula_pool *pool, const model *m)
{
    return scalar_derivative(pool, m, 0, 0);
}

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
