/* Polynomials on the triangle r, s > 0, r + s < 1. In the collapsed coordinates a = 2 r / (1 - s) -
 * 1 and s, each is a product f(a) g(s), and those with the same f form a group. So sums over a
 * tensor grid can be taken one direction at a time (Karniadakis and Sherwin, "Spectral/hp Element
 * Methods for Computational Fluid Dynamics"). */
#ifndef SOLVER_ELEMENT_BASIS_H
#define SOLVER_ELEMENT_BASIS_H

#include "geometry/simplex.h"

enum {
    MAX_ELEMENT_DEGREE = 24,
    MAX_SOLID_DEGREE = 10, /* which has fewer shapes */
    MAX_GROUPS = MAX_ELEMENT_DEGREE + 2,
    MAX_SHAPES = (MAX_ELEMENT_DEGREE + 1) * (MAX_ELEMENT_DEGREE + 2) / 2
};

typedef enum {
    BASIS_SHAPES, /* each belongs to a corner, a side or the inside, so elements can be joined */
    BASIS_MODES /* Dubiner's: orthogonal, with mean square 1. Mode j of group i has degree i + j. */
} basis_kind;

typedef enum {
    SHAPE_OF_CORNER,
    SHAPE_OF_EDGE /* of a tetrahedron */,
    SHAPE_OF_SIDE,
    SHAPE_OF_INSIDE
} shape_owner;

/* On its side, a triangle's side function is P_order - P_(order - 2), from -1 at the side's start
 * to 1. */
typedef struct {
    shape_owner owner;
    unsigned corners; /* that its owner lies between */
    size_t order;
    size_t place; /* among its owner's functions, which are by order */
} shape_role;

void shape_roles(size_t degree, shape_role *roles);

size_t group_count(basis_kind kind, size_t degree);
size_t group_size(basis_kind kind, size_t degree, size_t group);

/* Writes f and f' for each group. */
void basis_across(basis_kind kind, size_t degree, double a, double *values, double *slopes);

/* Writes g and g' for each function. */
void basis_along(basis_kind kind, size_t degree, double s, double *values, double *slopes);

/* P_n = (c[0] x + c[1]) P_(n-1) - c[2] P_(n-2), for Jacobi's polynomials and n > 0. */
void jacobi_recurrence(double n, double alpha, double beta, double c[3]);
void jacobi_polynomials(size_t count, double alpha, double beta, double x, double *values,
                        double *slopes);

/* The Legendre polynomials up to a degree, and their derivatives. */
void legendre_polynomials(size_t degree, double x, double *values, double *slopes);

/* The three-term recurrences of the modes, for summing a series at one point. */
typedef struct {
    size_t dimension;
    union {
        double terms[MAX_ELEMENT_DEGREE + 1][MAX_ELEMENT_DEGREE + 1][3];
        double solid[MAX_DIMENSION][MAX_SOLID_DEGREE + 1][MAX_SOLID_DEGREE + 1][3];
    };
} mode_recurrences;

void mode_recurrences_init(size_t dimension, mode_recurrences *out);
double modes_sum(const mode_recurrences *recurrences, size_t degree, const double *modes,
                 const double coordinates[MAX_CORNERS]);

/* The degree of each mode, on a triangle or a tetrahedron. */
void mode_degrees(size_t dimension, size_t degree, unsigned char *out);

/* Copies the modes of degree `least` and more, as a series of another degree. */
void modes_select(size_t dimension, size_t degree, const double *modes, size_t least,
                  size_t new_degree, double *out);

static inline size_t highest_degree(size_t dimension)
{
    return dimension == 2 ? MAX_ELEMENT_DEGREE : MAX_SOLID_DEGREE;
}

#endif
