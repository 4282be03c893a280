/* What marking.c and solid_marking.c share: the gain to expect from a higher degree, a halving or a
 * layer. */
#ifndef SOLVER_PROSPECTS_H
#define SOLVER_PROSPECTS_H

#include "estimate/marking.h"

#define AIM 0.5 /* of the goal, so that one refinement is enough */

/* Decays per degree. One slower than each of the first three is put down to that cause. */
#define SINGULAR_DECAY 0.25 /* a corner whose gradient is unbounded */
#define WEAK_DECAY 0.42     /* any corner */
#define SLOW_DECAY 0.55     /* a layer, or a singular point that was not foreseen */
#define STALLED_DECAY 0.72  /* a higher degree alone gains too little */
#define LAYER_DECAY 0.3     /* that of a layer beside a corner */
#define BEST_DECAY 0.22     /* that is relied on for several degrees */

/* Of an indicator's likeness to a point source or a flat layer. */
#define SOME_LIKENESS 0.3
#define CLOSE_LIKENESS 0.7

#define STRONG_EXPONENT 0.9 /* a corner with a lower one nearly always needs layers */
#define SMALLEST_PART 1e-12 /* of the domain's size, where rounding limits an element */

/* From this degree on, a slow decay is a sign that more degrees will not do. */
static inline size_t telling_degree(size_t dimension)
{
    return dimension == 2 ? 8 : 6;
}

/* For a leaf with no corner or wall to blame: raises its degree, and returns how often to halve it.
 */
size_t plan_smooth(const mesh *m, element *e, const indicator *own, const marking *how,
                   bool is_in_layer);

/* Where a corner's error is discounted, the degrees that its layers call for do not cover the rest.
 */
void raise_for_smooth_part(const mesh *m, element *e, const indicator *own, const marking *how);

/* The layers that are to be added around a vertex. */
typedef struct {
    double error;  /* the largest of the leaves that asked for layers */
    size_t degree; /* of that leaf */
    double size;
    size_t layers;
    double exponent;
} vertex_plan;

/* The degree that the singularity calls for, inside so many of the new layers. */
double singular_degree(const vertex_plan *v, size_t layer, double goal);

/* Halves a leaf, then its parts, and so on. */
solver_status halve_leaf(mesh *m, size_t index, size_t times);

solver_status refine_solid(mesh *m, const indicator *indicators, corner *corners,
                           const marking *how, bool *changed);
solver_status layer_solid_corners(mesh *m, corner *corners, size_t layers);

#endif
