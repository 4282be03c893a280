/* Weak forms on a layout, compiled to kernels: the problem's own, and those that serve it. */
#ifndef RUNTIME_ELEMENT_FORMS_H
#define RUNTIME_ELEMENT_FORMS_H

#include <stdatomic.h>

#include "methods/elements/integrands.h"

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
    size_t fault_component;
    double fault_at[AXES];
} compiled_form;

/* It must stay where it is. Free it whatever the result. */
bool compiled_form_init(compiled_form *f, const form_source *source);
void compiled_form_free(compiled_form *f);

/* As check_solver, but it blames a fault of the form if there was one. */
bool check_form(const compiled_form *f, solver_status status);

#endif
