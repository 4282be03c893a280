/* Direct solves with a sum of an element system's matrices. The inside of each cell is eliminated,
 * and the Schur complement on the skeleton goes to a sparse solver (after Haut, Babb, Martinsson
 * and Wingate, "A high-order time-parallel scheme for solving wave propagation problems"). */
#ifndef SOLVER_ELEMENT_FACTORS_H
#define SOLVER_ELEMENT_FACTORS_H

#include "linalg/frontal.h"
#include "linalg/sparse.h"
#include "space/elements/system.h"

/* A cell's unknowns: those inside, and then those of the skeleton. Another rank's has none. */
typedef struct {
    size_t inner, count;
    size_t first_unknown, first_entry;
    bool touches_dirichlet;
} condensed_cell;

typedef struct iterative_solver iterative_solver;
typedef struct joint_system joint_system;

typedef struct {
    element_system *system;
    size_t most_order; /* of the functions that take part */
    double complex weights[TIME_ORDERS];
    condensed_cell *cells;
    uint32_t *unknowns;
    uint16_t *places;   /* of the same, in the cell's own vectors */
    split_array blocks; /* each cell's transposed matrix, after small_eliminate */
    bool *is_solved;    /* for each unknown of the skeleton, on any rank */
    long *rows;         /* of the same, in this rank's sparse matrix; or -1 */
    size_t row_count;
    double *skeleton;       /* work */
    sparse_factors *sparse; /* or NULL, and then: */
    frontal_factors frontal;
    joint_system *joint;         /* where ranks share the cells */
    iterative_solver *iterative; /* in place of the blocks and the rest */
    size_t block_entries;
    bool definite;
    double bytes, flops;
} element_factors;

/* If the sparse factors would take more than `room` bytes, a definite solid is solved by iteration.
 * Otherwise the status is SOLVER_TOO_LARGE, and f->bytes says how many. Free the factors whatever
 * the status. */
solver_status element_factors_init(element_factors *f, element_system *s,
                                   const double complex weights[TIME_ORDERS], double room);
void element_factors_free(element_factors *f);

/* The same for the functions up to an order alone, and always directly. */
solver_status element_factors_up_to(element_factors *f, element_system *s,
                                    const double complex weights[TIME_ORDERS], size_t order,
                                    double room);

static inline bool has_complex_weights(const element_factors *f)
{
    return cimag(f->weights[1]) != 0 || cimag(f->weights[2]) != 0;
}

/* Writes a cell's block. Returns whether its inside is real and definite. */
bool condense_cell(const element_factors *f, size_t index, size_t thread, split_array block);

/* For vectors that follow one another; x may be b. Dirichlet unknowns, and those that are left out,
 * take their entries of b. Complex factors take one vector, as two columns: its real and imaginary
 * parts. */
solver_status element_factors_solve(element_factors *f, size_t columns, const double *b, double *x);

#endif
