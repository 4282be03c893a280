/* A problem on an interval as a system of differential equations, with conditions at points and
 * nothing else. The problem's own unknowns come first. More components stand for:
 *
 *   - a flux, w = k u', which then stays continuous;
 *   - an integral from the left end, I' = f, whose value at the right end is a constant;
 *   - on a periodic interval, the constant that a value equals at both ends. */
#ifndef RUNTIME_INTERVAL_FORM_H
#define RUNTIME_INTERVAL_FORM_H

#include "model/model.h"
#include "space/interval/system.h"

enum { MOST_CONDITIONS = 2 * MOST_COMPONENTS };

typedef struct {
    const formula *residual;
    source_span span;
    double place; /* of a condition */
} placed_equation;

typedef struct {
    fcs_state *state;
    const model *model;
    double low, high, duration;
    bool is_periodic;

    size_t size;
    component components[MOST_COMPONENTS];
    /* What an added component equals, in terms of the problem's unknowns. For a constant it is the
     * mean of that. */
    const formula *meanings[MOST_COMPONENTS];

    size_t equation_count, condition_count;
    placed_equation equations[MOST_COMPONENTS], conditions[MOST_CONDITIONS];
    size_t determined[MOST_COMPONENTS]; /* by each equation, through its highest derivative */

    /* For a field that is fixed only up to a constant: its mean is set to 0, and if that is one
     * condition too many, a constant is added to its equation, which must come out as 0. */
    bool floats[MAX_UNKNOWNS];
    size_t multipliers[MAX_UNKNOWNS]; /* 0 for none */
} interval_form;

/* The equations as they stand, with no conditions, for a periodic problem with no constants. It may
 * be on a rectangle. */
bool interval_form_read_plainly(fcs_state *state, const model *m, double duration,
                                interval_form *out);

bool interval_form_read(fcs_state *state, const model *m, double duration, interval_form *out);

/* For the files of this folder, and for those who change a form. */
const formula *form_leaf(const interval_form *form, size_t k, size_t order);
bool form_add_component(interval_form *form, bool is_constant, const formula *meaning,
                        size_t *index);
bool form_add_equation(interval_form *form, const formula *residual, source_span span);
bool form_add_condition(interval_form *form, const formula *residual, source_span span,
                        double place);

static inline size_t form_field_count(const interval_form *form)
{
    return form->model->problem->unknown_count;
}

/* The sum of the orders, which is the count of conditions that the equations take. */
static inline size_t form_width(const interval_form *form)
{
    size_t width = 0;
    for (size_t k = 0; k < form->size; k++)
        width += form->components[k].order;
    return width;
}

#endif
