#include "methods/box/box_layout.h"

#include <math.h>

#include "model/features.h"
#include "model/switches.h"
#include "values/solution.h"

/* The narrowest element that may be split: a part of the axis, or of the distance from the origin.
 */
#define NARROWEST_PART 1e-8
#define NARROWEST_ROUNDING 1e-11
/* Where splitting has stopped helping, it gives up this much sooner. */
#define STAGNANT_WIDENING 1e4

/* An element whose roughness leans toward a face or a switch is cut near that end, and a second
 * time if its tail is far above the threshold. The cuts are parts of its width. */
#define CLEAR_LEAN 0.3
#define GRADED_CUT 0.3
#define SECOND_CUT 0.06
#define SECOND_CUT_EXCESS 8

/* Each stretch between switches gets one element, and each further one goes where they are widest.
 */
static bool spread_edges(const box_problem *p, const break_list *stretches, size_t *elements,
                         double **edges)
{
    const size_t count = stretches->count - 1;
    const double *x = stretches->x;
    size_t *shares = NULL;
    *elements = larger(*elements, count);
    const bool allocated = ALLOCATE(shares, count) && ALLOCATE(*edges, *elements + 1);
    for (size_t given = count; allocated && given < *elements; given++) {
        size_t widest = 0;
        for (size_t i = 1; i < count; i++)
            if ((x[i + 1] - x[i]) * (double)(shares[widest] + 1) >
                (x[widest + 1] - x[widest]) * (double)(shares[i] + 1))
                widest = i;
        shares[widest]++;
    }
    for (size_t i = 0, done = 0; allocated && i < count; i++) {
        for (size_t j = 0; j <= shares[i]; j++)
            (*edges)[done++] = x[i] + (x[i + 1] - x[i]) * (double)j / (double)(shares[i] + 1);
        (*edges)[done] = x[i + 1];
    }
    free(shares);
    return allocated || NO_MEMORY(p->request->state);
}

static bool is_among(const break_list *places, double x)
{
    for (size_t i = 0; i < places->count; i++)
        if (places->x[i] == x)
            return true;
    return false;
}

/* A singularity or a layer at a face or a switch draws two cuts toward it. */
static solver_status split_elements(const request *r, size_t axis, box_layout *layout,
                                    const break_list *fixed, break_list *out)
{
    const tensor_axis *a = &layout->before->grid.axes[axis];
    const double least =
        fmax(NARROWEST_PART * (a->edges[a->elements] - a->edges[0]),
             NARROWEST_ROUNDING * fmax(fabs(a->edges[0]), fabs(a->edges[a->elements])));
    for (size_t e = 0; e < a->elements; e++) {
        const element_tail tail =
            tensor_field_tail(layout->before, r->time_count && r->times[0] == r->model->start,
                              at_least_one(r->time_count), axis, e);
        const double near = a->edges[e + (tail.lean > 0)];
        const double width = a->edges[e + (tail.lean <= 0)] - near;
        const bool graded =
            layout->threshold > 0 && fabs(tail.lean) > CLEAR_LEAN && is_among(fixed, near);
        TRY(breaks_add(out, a->edges[e]));
        if (tail.size <= layout->threshold)
            continue;
        layout->finest |= fabs(width) < least * (layout->stagnant ? STAGNANT_WIDENING : 1) &&
                          tail.size >= layout->last_tail;
        if (fabs(width) < least)
            continue;
        TRY(breaks_add(out, near + width * (graded ? GRADED_CUT : 0.5)));
        if (graded && tail.size > SECOND_CUT_EXCESS * layout->threshold)
            TRY(breaks_add(out, near + width * SECOND_CUT));
    }
    return breaks_tidy(out, a->edges[0], a->edges[a->elements]);
}

/* The first edges lie around each narrow feature of the data. */
static bool adapt_edges(const box_problem *p, size_t axis, box_layout *layout,
                        const break_list *fixed, double **edges)
{
    const request *r = p->request;
    axis_features found = {{0}};
    solver_status status = SOLVER_OK;
    if (layout->before) {
        status = split_elements(r, axis, layout, fixed, &found.places);
    } else if (find_features(r->state, r->model, axis,
                             (range){r->model->start, r->model->start + request_span(r)}, &found)) {
        for (size_t e = 0; e < layout->elements[axis] && status == SOLVER_OK; e++)
            status = breaks_add(&found.places, (*edges)[e]);
        if (status == SOLVER_OK)
            status = breaks_tidy(&found.places, fixed->x[0], fixed->x[fixed->count - 1]);
    } else {
        status = SOLVER_STOPPED;
    }
    free(*edges);
    *edges = found.places.x;
    layout->elements[axis] = found.places.count - 1;
    return check_solver(r->state, status, p->span);
}

static bool find_edges(const box_problem *p, size_t axis, box_layout *layout,
                       axis_switches *switches, double **edges)
{
    const request *r = p->request;
    const problem *declared = r->model->problem;
    const range extent = shape_extent(&declared->domain->shape, axis);
    const formula *conductivity = p->form.conductivity[axis];
    REQUIRE(find_switches(r->state, conductivity, axis, extent, p->span, switches));
    if (conductivity->uses & USES_JUMP &&
        (switches->oblique || (layout->fourier && switches->places.count > 2)))
        return FAIL(r->state, p->span,
                    layout->fourier
                        ? "the conductivity is piecewise, which needs space = legendre()"
                        : "the conductivity switches along a line that is not x, y or z = "
                          "constant, which elements cannot follow");
    for (const problem_line *line = declared->lines; line < declared->lines + declared->line_count;
         line++)
        REQUIRE(find_line_switches(r->state, declared, line, axis, switches));
    if (layout->fourier && switches->places.count > 2) {
        switches->oblique = true;
        switches->places.x[1] = extent.high;
        switches->places.count = 2;
    }
    return (layout->before || spread_edges(p, &switches->places, &layout->elements[axis], edges)) &&
           (!layout->adapts || adapt_edges(p, axis, layout, &switches->places, edges));
}

static bool check_size(const box_problem *p, const box_layout *layout)
{
    /* Estimates. An axis whose lines are all alike keeps the factors of only a few. */
    enum { WORK_ARRAYS = 100, FACTOR_SETS = 12, LINE_COPIES = 8 };
    const request *r = p->request;
    double points = 1, factors = 0;
    for (size_t k = 0; k < r->model->dimension; k++)
        points *= (double)layout->elements[k] * (double)layout->points;
    unsigned pins_use = 0; /* pinned nodes make the lines of every axis differ */
    for (size_t face = 0; face < 2 * r->model->dimension; face++)
        if (p->faces[face / 2][face % 2].pinned)
            pins_use = USES_SPACE;
    for (size_t k = 0; k < r->model->dimension; k++) {
        const unsigned uses = pins_use | p->form.conductivity[k]->uses | p->form.drift[k]->uses |
                              p->form.mass->uses | p->form.reaction->uses;
        const double own_line = LINE_COPIES * (double)layout->elements[k] * (double)layout->points;
        factors += FACTOR_SETS * (double)(layout->points + 3) *
                   (uses & USES_SPACE & ~(1U << k) ? points : own_line);
    }
    const double arrays =
        WORK_ARRAYS + (double)(r->time_count * (1 + r->model->problem->unknown_count));
    const double bytes = sizeof(double) * (points * arrays + factors);
    return check_memory(r, bytes, "its %.2g points", points);
}

bool box_problem_lay_out(box_problem *p, box_layout *layout, solution *out)
{
    const request *r = p->request;
    const size_t dimension = r->model->dimension;
    axis_layout axes[MAX_DIMENSION] = {{0}};
    double *edges[MAX_DIMENSION] = {0};
    bool laid = check_size(p, layout), oblique = false;
    for (size_t k = 0; laid && k < dimension; k++) {
        axis_switches switches = {0};
        laid = find_edges(p, k, layout, &switches, &edges[k]);
        oblique |= switches.oblique;
        free(switches.places.x);
        axes[k] = (axis_layout){.elements = layout->elements[k],
                                .points = layout->points,
                                .edges = edges[k],
                                .periodic = out->shape->periodic[k],
                                .fourier = layout->fourier,
                                .held = {p->faces[k][0].dirichlet, p->faces[k][1].dirichlet}};
    }
    if (laid && oblique && !layout->adapts)
        plan_warn(
            r, r->model->problem->span,
            "some data are piecewise in a way that the grid cannot follow, so the answer will "
            "converge slowly");
    laid = laid && check_size(p, layout);
    for (solution *s = out; laid && s; s = s->next) {
        laid = check_solver(
            r->state, tensor_field_new(dimension, axes, request_snapshots(r), &p->field), r->span);
        s->field = (field *)p->field;
    }
    for (size_t k = 0; k < dimension; k++)
        free(edges[k]);
    p->system.dimension = dimension;
    p->system.points = laid ? p->field->base.unknowns : 0;
    return laid;
}
