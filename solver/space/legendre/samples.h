/* Calculus on the samples of a tensor grid, where each element has its own copy of its points. */
#ifndef SOLVER_LEGENDRE_SAMPLES_H
#define SOLVER_LEGENDRE_SAMPLES_H

#include "space/legendre/tensor_grid.h"

/* Each array holds all the samples, unless it is named otherwise. */
void samples_from_nodes(const tensor_grid *grid, const double *nodes, double *out);
void samples_differentiate(const tensor_grid *grid, size_t axis, const double *u, double *out);

/* The weak derivative of a flux, with none through the faces. Averaged onto the nodes, it is the
 * operator of legendre.h. */
void samples_diverge(const tensor_grid *grid, size_t axis, const double *flux, double *out);

/* Copies the samples on a face to `face`. */
void samples_read_face(const tensor_grid *grid, size_t axis, size_t side, const double *u,
                       double *face);

/* Sets those samples to scale * themselves + an inward flux's share. `face` may be NULL. */
void samples_update_face(const tensor_grid *grid, size_t axis, size_t side, double scale,
                         const double *face, double *u);

#endif
