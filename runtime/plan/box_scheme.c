/* What the methods on boxes share: which problems they take, and how many elements and points. */
#include <math.h>

#include "builtins/schemes.h"
#include "model/second_order.h"
#include "plan/box_problem.h"

bool box_fits(const model *m, refusal *why)
{
    if (m->problem->domain->shape.kind != SHAPE_BOX)
        return REFUSE(why, m->problem->span, "its domain is not an interval, a rectangle or a box");
    REQUIRE(second_order_fits(m, why));
    for (const linear_form *form = m->forms; form < m->forms + m->problem->line_count; form++) {
        if (form->nonlinear)
            return REFUSE(why, form->line->span, "it is nonlinear");
        if (form->line->where)
            return REFUSE(why, form->line->span,
                          "a condition has a 'where', and each face must have one condition");
    }
    return true;
}

bool all_axes_periodic(const model *m, refusal *why)
{
    for (size_t k = 0; k < m->dimension; k++)
        if (!m->problem->domain->shape.periodic[k])
            return REFUSE(why, m->problem->span, "its axis %c is not periodic", "xyz"[k]);
    return true;
}

static value given_elements(const request *r, const box_layout *layout)
{
    return r->space && !layout->fourier ? r->space->arguments[LEGENDRE_ELEMENTS]
                                        : (value){VALUE_NOTHING};
}

/* `usual` is the count along the longest axis, where none was given. */
static bool set_elements(const request *r, double usual, box_layout *layout)
{
    const shape *box = &r->model->problem->domain->shape;
    const value given = given_elements(r, layout);
    if (given.kind == VALUE_LIST && given.list->count != box->dimension)
        return FAIL(r->state, r->span, "'elements' has %zu counts, but the domain is %zuD",
                    given.list->count, box->dimension);
    double longest = 0;
    for (size_t k = 0; k < box->dimension; k++)
        longest = fmax(longest, box->high[k] - box->low[k]);
    for (size_t k = 0; k < box->dimension; k++) {
        const double count =
            given.kind == VALUE_LIST ? given.list->items[k].number
            : given.kind == VALUE_NUMBER
                ? given.number
                : fmax(2, round(usual * sqrt((box->high[k] - box->low[k]) / longest)));
        layout->elements[k] = layout->fourier ? 1 : (size_t)count;
    }
    return true;
}

bool box_layout_read(const request *r, box_layout *layout)
{
    const size_t dimension = r->model->dimension;
    const double points =
        scheme_number(r->space, layout->fourier ? FOURIER_POINTS : LEGENDRE_POINTS);
    layout->fixed = !isnan(points);
    layout->points = layout->fixed     ? (size_t)points
                     : layout->fourier ? (size_t)256 >> dimension
                     : dimension < 3   ? 12
                                       : 9;
    return set_elements(r, dimension == 1 ? 32 : dimension == 2 ? 8 : 3, layout);
}

/* The points rise first, and then the elements. The points still change from run to run, so that no
 * two runs agree only because they have an element in common. */
bool box_layout_grade(const request *r, grade *at, box_layout *layout)
{
    const size_t dimension = r->model->dimension;
    const bool only_points = layout->fourier || given_elements(r, layout).kind != VALUE_NOTHING;
    const double first = layout->fourier ? 128.0 / (double)(1U << dimension)
                         : dimension < 3 ? 10
                                         : 8,
                 usual = dimension == 1   ? 12
                         : dimension == 2 ? 4
                                          : 2,
                 most = layout->fourier ? MAX_RING_POINTS
                        : only_points   ? MAX_ELEMENT_POINTS / 2.0
                                        : 16 - (double)(layout->points == 16),
                 points = fmin(ceil(first * at->fineness), most),
                 elements =
                     only_points ? usual : ceil(usual * first * at->fineness / points - 1e-9);
    layout->points = (size_t)points;
    at->fineness = points * fmax(elements, usual) / (first * usual);
    at->last = only_points && points == most;
    return set_elements(r, fmax(elements, usual), layout);
}

void box_layout_describe(const box_layout *layout, size_t dimension, solution *out)
{
    message name = {.length = 0};
    message_add(&name, layout->fourier ? "%s(" : "%s(elements = [", layout->name);
    for (size_t k = 0; k < dimension && !layout->fourier; k++)
        message_add(&name, "%zu%s", layout->elements[k], k + 1 < dimension ? ", " : "], ");
    (void)snprintf(out->method, sizeof out->method, "%.100spoints = %zu)", name.text,
                   layout->points);
}
