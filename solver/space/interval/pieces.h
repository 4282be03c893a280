/* Spectral integration for systems. On each piece a component's highest derivative is a polynomial,
 * each lower one is the integral of the one above, and the equations hold at Gauss's nodes. This is
 * collocation of the first-order form, in which no mode of a stable equation grows. Collocating a
 * high derivative directly would not be safe.
 *
 * A state holds a plane for each derivative of each component, with its values at all the nodes.
 * Then come the values of all but the highest derivatives at each edge. In a residual, the plane of
 * a highest derivative holds an equation, and the others hold what each derivative misses its
 * integral by. Each piece's low edge holds the same for its high edge, and the last edge holds the
 * conditions. */
#ifndef SOLVER_INTERVAL_PIECES_H
#define SOLVER_INTERVAL_PIECES_H

#include <stdint.h>

#include "base/breaks.h"
#include "linalg/split.h"
#include "linalg/staircase.h"
#include "space/interval/rule.h"
#include "space/interval/scales.h"

typedef struct {
    double low, high;
    size_t segment; /* between two breaks; it has been halved `depth` times, */
    size_t depth;
    uint64_t number; /* and this is the piece's place among the parts */
} interval_piece;

typedef struct {
    size_t nodes;
    const break_list *breaks; /* the ends, the conditions' places, and any others that must stay */
    double widest;            /* that a piece may be */
    memory_gauge memory;
    bool is_fixed; /* no piece is ever split or merged */
} piece_settings;

/* Each piece's inside, eliminated. With B and C the derivatives of its equations in its highest
 * derivatives and in its low edge, it keeps inverse(B) and then inverse(B) C. */
typedef struct {
    double complex powers[TIME_JET]; /* of the shift */
    size_t capacity;
    double *real, *imaginary;
    staircase edges;
} piece_factors;

typedef struct {
    implicit_operator base;
    const interval_system *system;
    piece_settings settings;
    gauss_rule rule;

    /* Of each component: its first plane, its first place in an edge, and its equation. */
    size_t plane_of[MOST_COMPONENTS], place_of[MOST_COMPONENTS], row_of[MOST_COMPONENTS];
    size_t planes, width; /* the second is that of an edge */

    size_t count, capacity;
    interval_piece *pieces;
    size_t *holders; /* the piece of each condition */
    double *x, *zeros;
    double *slopes, *condition_slopes;
    component_scales scales;
    size_t most_needed; /* pieces, while no component had dwindled */
    break_list levels[MOST_COMPONENTS];
    piece_factors factors[FACTOR_SLOTS];

    /* See soften_start. There is a jump for each break and component. */
    double soft_time, soft_delay, *misfits, *jumps;

    const double **arrays;
    double **results, *numbers;
    term_size *terms;
    double complex *edge_values;
    size_t *swaps;
} piece_operator;

/* The system and the breaks must outlive it. Free *out whatever the status. */
solver_status pieces_new(const interval_system *system, const piece_settings *settings,
                         piece_operator **out);
void pieces_free(piece_operator *op);

/* Whether there is time and memory for so many. */
bool pieces_fit(const piece_operator *op, double count);

/* Takes over an array of pieces, whatever the status. */
solver_status pieces_adopt(piece_operator *op, size_t count, interval_piece *pieces);

/* Where an equation, or else a condition, is not finite in a residual. The second's index follows
 * those of the equations. */
bool pieces_find_undefined(const piece_operator *op, const double *residual, size_t *index,
                           double *x);

/* Completes a state whose planes have been filled. */
void pieces_fill_edges(const piece_operator *op, double *state);

static inline size_t plane_size(const piece_operator *op)
{
    return op->count * op->rule.count;
}

/* Where a state has a derivative at the nodes of a piece. A constant has only its value. */
static inline size_t nodes_at(const piece_operator *op, size_t k, size_t order, size_t piece)
{
    return ((op->plane_of[k] + order) * op->count + piece) * op->rule.count;
}

/* And where it has an edge. */
static inline size_t edge_at(const piece_operator *op, size_t edge)
{
    return op->planes * plane_size(op) + edge * op->width;
}

static inline double piece_length(const interval_piece *p)
{
    return p->high - p->low;
}

/* 0 if a condition is at the low edge of its piece, and otherwise 1. */
static inline size_t condition_side(const piece_operator *op, size_t condition)
{
    return op->system->conditions[condition].place > op->pieces[op->holders[condition]].low;
}

#endif
