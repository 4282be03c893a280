/* The error of an expansion in each leaf, and its cause, from how the modes decay. */
#ifndef SOLVER_INDICATORS_H
#define SOLVER_INDICATORS_H

#include "estimate/corners.h"
#include "space/elements/expansion.h"

/* Within this part of the domain's size from where the solution jumps, errors do not count.
 */
#define JUMP_NEIGHBOURHOOD 1e-3

typedef struct {
    double error;             /* relative to the snapshot's size */
    double pointwise, smooth; /* the same with no discount at a corner, and with no corner */
    double decay;             /* of the modes, from one degree to the next */
    /* From 0 to 1: how much the last modes look like a singularity at each corner, or a layer along
     * each side. */
    double at_corner[MAX_CORNERS], along_side[MAX_CORNERS];
    size_t roughest_edge; /* of a tetrahedron: that along which the last terms are largest */
} indicator;

typedef struct {
    double size; /* that errors are relative to; with 0, they do not count */
    /* It is like a derivative of the solution, as a pressure is: of one degree less, and more
     * singular. */
    bool is_derivative;
    bool is_passing; /* its time differs from run to run, so it has no change */
} snapshot_measure;

typedef struct {
    reference_set *references;
    corner *corners;
    double length; /* the size of the domain */
    xyz periods;   /* along each axis, or zero */
    const snapshot_measure *snapshots;
    double corner_discount; /* the part of a corner's own error that does not count */
    bool is_data;           /* and not a solution, so corners mean nothing to it */
} error_measure;

/* The largest magnitude in a snapshot, away from jumps, where it may be unbounded. */
solver_status expansion_size(const expansion *f, size_t snapshot, const error_measure *how,
                             double *size);

/* One for each element, from the worst snapshot. Those that are not leaves get zeros. */
solver_status find_indicators(const expansion *f, const error_measure *how, indicator *out);

/* The largest relative difference from an expansion on an earlier stage of the same mesh. */
solver_status expansion_change(const expansion *fine, const expansion *coarse,
                               const error_measure *how, double *change);

#endif
