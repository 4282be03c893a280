/* One step of spectral deferred corrections, on the unit interval. */
#ifndef SOLVER_SDC_RULE_H
#define SOLVER_SDC_RULE_H

#include "base/base.h"

enum { MAX_SDC_ORDER = 16, SDC_POINTS = MAX_SDC_ORDER + 1 };

typedef enum {
    NODES_RADAU,
    NODES_GAUSS_RIGHT,
    NODES_GAUSS,
    NODES_LOBATTO,
    NODES_CHEBYSHEV,
    NODE_FAMILIES
} node_family;

typedef enum {
    SWEEP_LU, /* Weiser's sweeps with full implicit solves, iterated to the collocation solution */
    SWEEP_EULER /* order - 1 implicit Euler sweeps of one ADI pass each, as in Beylkin's report */
} sweep_kind;

/* Point 0 is the start of the step. Points 1 to `stages` are the nodes after it. */
typedef struct {
    size_t order, stages;
    sweep_kind sweep;
    node_family family;
    bool start_is_node;
    double c[SDC_POINTS];
    double integral[SDC_POINTS]
                   [SDC_POINTS];          /* from 0 to c[i], of the Lagrange polynomial of node j */
    double lower[SDC_POINTS][SDC_POINTS]; /* what an LU sweep uses in its place */
} sdc_rule;

void sdc_rule_init(sdc_rule *rule, size_t order, node_family family, sweep_kind sweep);

/* Whether its steps can adapt. Such a rule is also stable at every step. */
static inline bool sdc_rule_adapts(const sdc_rule *rule)
{
    return rule->family == NODES_RADAU && rule->sweep == SWEEP_LU;
}

/* The weights of the points that give the solution at a fraction of the step. */
void sdc_output_weights(const sdc_rule *rule, double fraction, double weights[SDC_POINTS]);

/* The size of the factor by which a step multiplies the solution of u' = z u. */
double sdc_amplification(const sdc_rule *rule, double re, double im);

/* Its largest value on the negative axis, where diffusion lies, and the place of that. */
double sdc_worst_amplification(const sdc_rule *rule, double *z);

#endif
