/* Differences of order 8 at the ends of a segment, in cells.
 *
 * A polynomial meets the wall's condition, and fits the nearest points by least squares. It
 * supplies the points that central differences need beyond the wall; on a segment shorter than the
 * window, one polynomial meets both walls and is differentiated. The fit's residual, which is of
 * the order of the method on smooth data, is subtracted from the second difference to make that
 * dissipative.
 *
 * In Gram polynomials the free fit is the same for every wall, and the condition corrects it by
 * rank one. So an end adds to the rows of its window, counted from the wall,
 *
 *     pattern u + response (gain datum - miss . u). */
#ifndef SOLVER_GRAM_CLOSURE_H
#define SOLVER_GRAM_CLOSURE_H

#include "base/base.h"

enum {
    GRAM_DEGREE = 7,
    GRAM_TERMS = GRAM_DEGREE + 1,
    GRAM_RADIUS = 4,
    GRAM_TAPS = 9,
    IMPLICIT_WINDOW = 10,
    MAX_WINDOW = 12
};

typedef enum { GRAM_SECOND, GRAM_FIRST, GRAM_KINDS } gram_kind;

typedef enum {
    GRAM_IMPLICIT, /* each line dissipates in the plain norm */
    GRAM_EXPLICIT, /* the operator is small, so that steps can be long */
    GRAM_FILTER    /* the "second difference" is 0 on smooth data, and about -1 on rough */
} gram_purpose;

typedef struct {
    double column[GRAM_KINDS][MAX_WINDOW][MAX_WINDOW];
} gram_pattern;

typedef struct {
    double penalty;
    double steps[GRAM_TERMS];              /* of the three-term recurrence */
    double values[GRAM_TERMS][MAX_WINDOW]; /* of each Gram polynomial */
    double images[GRAM_KINDS][GRAM_TERMS][MAX_WINDOW];
    gram_pattern patterns[GRAM_TERMS]; /* by degree; halved where two ends share the window */
} gram_window;

typedef struct {
    gram_purpose purpose;
    size_t window;
    double penalty;
    double stiffness; /* the largest row sum that a short segment may have */
    double central[GRAM_KINDS][GRAM_TAPS];
    gram_window windows[MAX_WINDOW + 1]; /* by count of points */
    gram_window firm; /* a full one with more penalty, which a point almost on a wall needs */
} gram_design;

void gram_design_init(gram_design *design, gram_purpose purpose);

/* Along its line, a wall's condition is value * u + slope * (outward derivative) = gain * datum. */
typedef struct {
    double gap, value, slope, gain;
} line_condition;

typedef struct {
    const gram_pattern *pattern;
    size_t degree;
    double gain, miss[MAX_WINDOW], response[GRAM_KINDS][MAX_WINDOW];
} gram_end;

/* Takes the highest degree that the design allows. False if that is lower than the points permit.
 */
bool gram_close(const gram_design *design, size_t count, const line_condition walls[2],
                gram_end ends[2]);

/* Whether the segment's operator is fit for the design's purpose. `held` says that both walls give
 * values. */
bool gram_is_sound(const gram_design *design, size_t count, const gram_end ends[2], bool held);

static inline size_t gram_width(const gram_design *design, size_t count)
{
    return smaller(count, design->window);
}

/* Row i reaches from column i - GRAM_REACH to i + GRAM_REACH at most. */
enum { GRAM_REACH = MAX_WINDOW - 1, GRAM_BAND = 2 * GRAM_REACH + 1 };

/* A row of the segment's matrix, with its diagonal entry in the middle. */
void gram_row(const gram_design *design, size_t count, const gram_end ends[2], gram_kind kind,
              size_t i, double row[GRAM_BAND]);

/* The columns of row i that may not be zero, from `first` up to `end`. */
void gram_profile(const gram_design *design, size_t count, size_t i, size_t *first, size_t *end);

#endif
