/* What the Gram operators need to know of a cut grid, whatever their coefficients. */
#ifndef SOLVER_GRAM_GRID_H
#define SOLVER_GRAM_GRID_H

#include "space/cut/closure.h"
#include "space/cut/halo.h"

enum { LONGEST_RUN = 512 };

/* Consecutive points that are far from this axis's walls, and whose neighbours along it are
 * consecutive too. */
typedef struct {
    uint32_t count, taps[GRAM_TAPS];
} gram_run;

/* Adds to the rows at one end of a segment a response times a weighted sum of the samples nearby.
 */
typedef struct {
    size_t side;
    bool is_value; /* then the sum is the value on that end's wall, and adds to no row */
    double response[GRAM_KINDS][MAX_WINDOW];
    double *weights;
} coupling_term;

typedef struct {
    size_t point_count, sample_count, term_count; /* the points come first among the samples */
    uint32_t *samples;                            /* a point's number, or a wall's */
    coupling_term terms[];
} coupling;

typedef struct {
    gram_end *ends;       /* one for each wall */
    coupling **couplings; /* one for each wall; mostly NULL */
    gram_run *runs;
    size_t run_count;
    halo near; /* on a shared grid, the couplings' points, which they then number by this */
} gram_axis;

typedef struct {
    const cut_grid *grid;
    const wall_condition *conditions; /* of all the walls, or NULL if they all give values */
    int threads;
    size_t lowered; /* segments that could not take the highest degree */
    gram_design design;
    gram_axis axes[MAX_DIMENSION];
} gram_grid;

/* The grid and the conditions must outlive it. Free *out whatever the status. */
solver_status gram_grid_new(const cut_grid *grid, const wall_condition *conditions, int threads,
                            gram_purpose purpose, gram_grid **out);
void gram_grid_free(gram_grid *g);

line_condition gram_condition(const gram_grid *g, size_t axis, const segment *s, size_t side);

/* Finds the couplings of a segment whose ends are closed. */
solver_status gram_couple(const gram_grid *g, size_t axis, const segment *s);

/* Writes the value of u on every wall, given the data there. The two may be the same array only if
 * all the walls give values. */
solver_status gram_wall_values(const gram_grid *g, const double *u, const double *data,
                               double *values);

/* The operator sum(scale[kind] * weights[kind] * difference[kind]) + reaction, along one axis. */
typedef struct {
    coefficient weights[GRAM_KINDS], reaction;
    double scale[GRAM_KINDS];
} gram_terms;

solver_status gram_apply(const gram_grid *g, size_t axis, const gram_terms *terms,
                         const line_pass *pass);

static inline bool coefficient_is_zero(coefficient c)
{
    return !c.values && c.constant == 0;
}

#endif
