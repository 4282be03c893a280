/* A problem in 2D or 3D as equations div F + S = 0, each matched with the component that it
 * determines. The problem's own unknowns and constants come first. More components stand for the
 * Laplacian of an unknown of fourth order, and for the multipliers that remove free motions. */
#ifndef RUNTIME_SYSTEM_SYSTEM_H
#define RUNTIME_SYSTEM_SYSTEM_H

#include "model/divergence_form.h"

typedef enum {
    ROLE_DIFFUSIVE,   /* its equation has its second derivatives, and it takes a condition on every
                         wall */
    ROLE_TRANSPORTED, /* it has first derivatives at most, and takes one where it flows in */
    ROLE_PRESSURE,    /* its equation is a constraint on diffusive ones, and it takes none */
    ROLE_DEFINED, /* its equation's source is a formula for it, which has been put in its place */
    ROLE_CONSTANT /* its equation is that the source has no integral */
} component_role;

typedef struct {
    const formula *leaf;
    component_role role;
    bool is_wanted;   /* the tolerance is on it */
    size_t partner;   /* the other part of a complex unknown, or itself */
    size_t laplacian; /* the component that stands for that, or 0 */
    size_t time_order;
    const formula *initial[MAX_TIME_ORDER]; /* or NULL */
    source_span span;                       /* of its equation */
} pde_component;

typedef struct {
    fcs_state *state;
    const model *model;
    double duration; /* 1 if it is steady */
    bool is_classical;
    bool is_nonlinear;
    size_t size;
    pde_component components[MAX_UNKNOWNS];
    divergence_form equations[MAX_UNKNOWNS];
    /* The problem's lines, in the components, and then an equation for each Laplacian. */
    size_t line_count;
    problem_line *lines;
    const formula *integrands[MAX_UNKNOWNS]; /* of the constants that stand for integrals */
    /* Scalar equations beyond those of the constants. Each must fix a free motion. */
    size_t spare_count;
    const problem_line *spares[MAX_UNKNOWNS];
} pde_system;

/* One real unknown of second order, with a Dirichlet or a flux condition on each wall. */
bool model_is_classical(const model *m);

/* False with the state's status set if memory ran out. Free it whatever the result. */
bool pde_system_read(fcs_state *state, const model *m, double duration, pde_system *out,
                     refusal *why);
void pde_system_free(pde_system *s);

/* False if there is no room. It is not wanted, and has no equation yet. */
bool pde_add_component(pde_system *s, const char *name, component_role role, source_span span,
                       refusal *why);

static inline unsigned pde_components_in_role(const pde_system *s, component_role role)
{
    unsigned set = 0;
    for (size_t k = 0; k < s->size; k++)
        set |= (unsigned)(s->components[k].role == role) << k;
    return set;
}

#endif
