/* The self-adjoint operator K u = -div(conductivity grad u) / mass + restoring u on a tensor grid.
 *
 * Inside an element this is collocation at the Lobatto points. On an edge it is the weighted mean
 * of the two sides' equations and of the jump in their fluxes, which makes K exactly symmetric.
 *
 * Arrays are VIEW_ELEMENTS along every axis, so each element has its own copy of its edges. An
 * array is "joined" when the copies agree, and are zero on held faces. */
#ifndef SOLVER_ELEMENTS_H
#define SOLVER_ELEMENTS_H

#include "operator/self_adjoint.h"
#include "space/legendre/tensor_grid.h"

typedef struct {
    size_t length, stride;
    double *conductivity; /* at each point; the caller fills it */
    bool uniform;
    /* On an element of width 1: d/dx, its adjoint, and their product. Along x they are transposed,
     * since BLAS is much faster on small matrices that it need not transpose itself. */
    double *derivative, *divergence, *stiffness;
} element_axis;

typedef struct {
    self_adjoint_operator base;
    const tensor_grid *grid;
    size_t size;
    int threads;
    element_axis axes[MAX_DIMENSION];
    double *mass, *restoring; /* the caller fills them, the second with restoring * mass */
    double *inverse_mass;     /* zero on held faces */
    double *weights;          /* of the inner product in which K is symmetric */
    bool floating;            /* K takes constants to zero */
} element_operator;

static inline const element_operator *elements_of(const self_adjoint_operator *op)
{
    return (const element_operator *)op;
}

/* The caller fills the arrays between these two. Free the operator whatever the status. */
solver_status elements_init(element_operator *op, const tensor_grid *grid, int threads);
void elements_finish(element_operator *op);
void elements_free(element_operator *op);

/* Adds to `x` the density whose integral is that of `values` over a face. */
void elements_add_flux(const element_operator *op, size_t face, const double *values, double *x);
void elements_set_face(const element_operator *op, size_t face, const double *values, double *x);

/* Replaces the copies of each node by their weighted mean. */
void elements_join(const element_operator *op, double *x);

/* y += a K x. The copies in `x` agree, and `y` is joined. `work` holds two arrays. */
void elements_apply(const element_operator *op, double a, const double *x, double *y, double *work);

/* y += a dx/d(axis), element by element. If `weak`, it is instead minus the adjoint of that, which
 * becomes a derivative when it is joined. */
void elements_derive(const element_operator *op, size_t axis, bool weak, double a, const double *x,
                     double *y);

double elements_dot(const element_operator *op, const double *x, const double *y);

/* Multiplies every line of an element along an axis by a symmetric matrix: y = a matrix x + b y. */
void elements_multiply(const element_operator *op, size_t axis, const double *matrix, double a,
                       const double *x, double b, double *y);

#endif
