/* Weak forms on a layout, compiled to kernels: the problem's own, and those that serve it. */
#ifndef RUNTIME_ELEMENT_FORMS_H
#define RUNTIME_ELEMENT_FORMS_H

#include <stdatomic.h>

#include "methods/elements/layout.h"
#include "space/elements/weak_form.h"

typedef enum {
    FORM_EQUATION,
    FORM_HARMONIC,      /* Laplace's equation, with the Dirichlet conditions */
    FORM_GUESS,         /* u is nearest to the request's guess, with the Dirichlet conditions */
    FORM_INITIAL_STATE, /* the same for the initial state, weighted by the mass, */
    FORM_INITIAL_RATE,  /* and for the initial rate */
    FORM_STATE_VALUES,  /* only a load: the initial state, */
    FORM_RATE_VALUES,   /* the initial rate, */
    FORM_UNIT_LOAD,     /* or 1 */
    FORM_KINDS
} form_kind;

typedef enum { FAULT_NOT_FINITE, FAULT_CONDUCTIVITY, FAULT_MASS } fault_kind;

typedef struct compiled_integrand compiled_integrand;

typedef struct {
    weak_form form;
    const request *request;
    integrand *integrands;
    compiled_integrand *compiled;
    size_t count;
    bool nonlinear;
    bool varies;      /* its matrices do, with the state or with time */
    bool steady_data; /* nothing in it depends on time */

    /* The first place where a linear form was found wanting. */
    atomic_bool faulty;
    fault_kind fault;
    const compiled_integrand *culprit;
    double fault_at[AXES];
} compiled_form;

/* It must stay where it is. Free it whatever the result. */
bool compiled_form_init(compiled_form *f, const request *r, const element_layout *layout,
                        form_kind kind);
void compiled_form_free(compiled_form *f);

/* As check_solver, but it blames a fault of the form if there was one. */
bool check_form(const compiled_form *f, solver_status status);

#endif
