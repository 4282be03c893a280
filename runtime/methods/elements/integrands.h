/* The formulas of weak forms on a layout: the problem's own, and those that serve it. */
#ifndef RUNTIME_ELEMENT_INTEGRANDS_H
#define RUNTIME_ELEMENT_INTEGRANDS_H

#include "methods/elements/layout.h"

typedef enum {
    FORM_EQUATION,
    FORM_HOMOTOPY,      /* the same, with its nonlinear terms multiplied by t */
    FORM_HARMONIC,      /* Laplace's equation, with the Dirichlet conditions */
    FORM_MASS,          /* u = 0, for the components that have a derivative in time */
    FORM_GUESS,         /* u is nearest to the request's guess, with the Dirichlet conditions */
    FORM_INITIAL_STATE, /* the same for the initial state, */
    FORM_INITIAL_RATE,  /* and for the initial rate */
    FORM_STATE_VALUES,  /* only a load: the initial state, */
    FORM_RATE_VALUES,   /* the initial rate, */
    FORM_DEFINITIONS,   /* the components that are defined by others, */
    FORM_UNIT_LOAD,     /* or 1 */
    FORM_KINDS
} form_kind;

typedef struct {
    const request *request;
    const element_layout *layout;
    form_kind kind;
    const double *rest; /* a value of each component, about which a homotopy starts */
} form_source;

typedef struct {
    const formula *residual[MAX_UNKNOWNS][TEST_SIZE];
    const formula *values[MAX_UNKNOWNS]; /* of Dirichlet components, and otherwise NULL */
    unsigned char heirs[MAX_UNKNOWNS];
    source_span spans[MAX_UNKNOWNS];
    const char *what;
} integrand_formulas;

/* The materials' come first, and then the parts'. A residual is NULL if memory ran out. */
void integrand_formulas_of(const form_source *source, size_t index, integrand_formulas *out);

#endif
