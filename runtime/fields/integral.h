/* Integrals of formulas that mention fields, and that do not depend on t. */
#ifndef RUNTIME_INTEGRAL_H
#define RUNTIME_INTEGRAL_H

#include "model/boundary.h"

/* A solution's domain, or a part of its boundary. */
typedef struct {
    const solution *of;
    bool boundary;
    const shape *owners;        /* the walls that this contributes, or NULL for all */
    int face;                   /* of the owner, or NO_FACE */
    const boundary *conditions; /* if not NULL, only where this line of them holds */
    size_t line;
} integration_range;

typedef struct {
    double sum, measure, points;
} quadrature;

/* `parts` multiplies the usual count of points along each axis. */
bool field_integral(fcs_state *state, const formula *f, const integration_range *over, size_t parts,
                    source_span span, quadrature *out);

#endif
