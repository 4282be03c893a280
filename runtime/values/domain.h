/* Domains: shapes as values. */
#ifndef RUNTIME_DOMAIN_H
#define RUNTIME_DOMAIN_H

#include "formula/kernel.h"
#include "values/value.h"

enum { MAX_PRIMITIVES = 5000 };

typedef struct {
    const char *symbol, *name; /* for OpenCASCADE, and for the user */
} length_unit;

typedef struct {
    char *bytes;
    size_t count;
    const length_unit *unit;
} step_file;

struct domain {
    object header;
    shape shape;
    const domain *parts[2];
    const domain *base; /* of a derived shape */
    step_file *step;    /* that a part was read from; NULL if it came with a saved field */
    /* A region's test and a vector across its wall, or a curve's coordinates. */
    kernel kernels[1 + MAX_DIMENSION];
    size_t stack;     /* the bytes that a search through its parts may take */
    range parameters; /* of a curve */
};

/* The caller sets the shape, which the domain then owns. */
bool domain_new(fcs_state *state, domain **out);
bool domain_new_interval(fcs_state *state, range extent, domain **out);
bool domain_combine(fcs_state *state, shape_kind kind, const domain *a, const domain *b,
                    source_span span, value *out);

/* Has the state keep so much stack in reserve from now on, unless this thread lacks it. */
bool domain_claim_stack(fcs_state *state, domain *d, size_t bytes);

/* Makes a new domain the part of a box where a test holds. */
bool domain_set_region(fcs_state *state, domain *d, const formula *test, size_t dimension,
                       const double *low, const double *high);

/* Or the inside of a polygon, or of a curve whose coordinates are formulas in t. */
bool domain_set_polygon(fcs_state *state, domain *d, size_t count, const vertex *corners,
                        source_span span);
bool domain_set_curve(fcs_state *state, domain *d, const formula *x, const formula *y,
                      range parameters, source_span span);

bool domain_shares_walls(const domain *whole, const domain *part);

int face_named(const char *name); /* or NO_FACE */
const char *face_name(int face);

#endif
