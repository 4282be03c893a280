/* What to refine, and how: degree, size, or layers at a corner or along an edge. */
#ifndef SOLVER_MARKING_H
#define SOLVER_MARKING_H

#include "estimate/indicators.h"

typedef struct {
    double goal; /* for each leaf's indicator */
    size_t most_degree;
    size_t least_gain; /* every leaf's degree rises by at least this */
    bool fixed_degree, fixed_layers;
    bool wants_derivative; /* such as a pressure, whose rounding error grows as leaves shrink */
    bool is_for_energy;    /* as an eigenvalue is, so that corners count for less */
    double length;         /* the size of the domain */
    double most_growth;    /* of the entries of a solid's matrices */
} marking;

/* The indicators are those of the mesh as it stands. Sets *changed if anything was refined. */
solver_status refine_mesh(mesh *m, const indicator *indicators, corner *corners, const marking *how,
                          bool *changed);

/* So many layers at every corner, with no change of degree. */
solver_status layer_corners(mesh *m, corner *corners, size_t layers);

#endif
