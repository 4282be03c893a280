/* The elements of a rectangle, each in the eigenvectors of its own interior.
 *
 * In that basis an element's interior block is diagonal for every shift, so all shifts share one
 * real matrix that couples the modes to the element's rim. Equal elements are of one kind, and
 * share it too. The rims together are the skeleton.
 *
 * A vector holds each kind's modes, with its members running fastest, and then the skeleton. */
#ifndef SOLVER_LEAVES_H
#define SOLVER_LEAVES_H

#include <complex.h>
#include <stdint.h>

#include "space/patches/elements.h"

#define NO_NODE SIZE_MAX

typedef struct {
    size_t first, count; /* its members, in `order` */
    double *eigenvalues;
    double *modes;                 /* inner by inner, a mode to a row */
    double *coupling;              /* inner by rim */
    double *rim_matrix, *rim_mass; /* rim by rim, and rim */
} leaf_kind;

typedef struct {
    const element_operator *op;
    size_t count, inner, rim; /* the elements, and the points of each */
    size_t kind_count, skeleton;
    leaf_kind *kinds;
    size_t *kind_of, *order; /* of each element, and the elements sorted by kind */
    size_t *offsets;         /* in an array, of an element's inner points and then its rim */
    size_t *rim_nodes;       /* of each element, in the skeleton; NO_NODE on a held face */
    double *skeleton_mass;
} leaf_set;

/* Sorts the elements into kinds, and numbers the skeleton. Free the set whatever the status. */
solver_status leaves_init(leaf_set *set, const element_operator *op);
void leaves_free(leaf_set *set);

/* Where an element starts in an array. */
size_t leaf_origin(const leaf_set *set, size_t element);

/* Finds each kind's modes, which take leaf_kind_size doubles. */
solver_status leaves_diagonalise(leaf_set *set, const solver_context *solver);
size_t leaf_kind_size(const leaf_set *set);

/* Between joined arrays and vectors. `work` is as long as an array. */
void leaves_enter(const leaf_set *set, const double *values, double *modes, double *work);
void leaves_leave(const leaf_set *set, const double *modes, double *values, double *work);

/* A kind's map from values on its rim to fluxes, given 1 / (eigenvalue + shift) as complex pairs.
 * `work` holds 2 * inner * rim doubles. */
void leaf_rim_map(const leaf_set *set, const leaf_kind *kind, double complex shift,
                  const double *inverses, double complex *map, double *work);

#endif
