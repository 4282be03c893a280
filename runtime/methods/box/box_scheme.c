/* What the methods on boxes share: which problems they take, and how many elements and points. */
#include <math.h>

#include "methods/box/box_problem.h"
#include "methods/scheme.h"
#include "model/second_order.h"

static bool legendre(const invocation *call, value *out)
{
    enum { MAX_ELEMENTS = 1000000 };
    size_t count = 0;
    const value elements = call->arguments[LEGENDRE_ELEMENTS].value;
    for (size_t i = 0; i < (elements.kind == VALUE_LIST ? elements.list->count : 1); i++) {
        const argument item = {NULL,
                               elements.kind == VALUE_LIST ? elements.list->items[i] : elements,
                               call->arguments[LEGENDRE_ELEMENTS].span};
        REQUIRE(need_count(&(invocation){call->state, call->self, call->span, 1, &item},
                           LEGENDRE_ELEMENTS, 1, MAX_ELEMENTS, &count));
    }
    return need_count(call, LEGENDRE_POINTS, 3, MAX_ELEMENT_POINTS, &count) &&
           make_scheme(call, out);
}

static bool fourier(const invocation *call, value *out)
{
    size_t points = 0;
    return need_count(call, FOURIER_POINTS, 2, MAX_RING_POINTS, &points) && make_scheme(call, out);
}

const builtin legendre_scheme = {"legendre", {"elements", "points"}, 0, legendre, SCHEME_SPACE};
const builtin patches_scheme = {"patches", {"elements", "points"}, 0, legendre, SCHEME_SPACE};
const builtin fourier_scheme = {"fourier", {"points"}, 0, fourier, SCHEME_SPACE};

bool box_fits(const model *m, refusal *why)
{
    if (m->problem->domain->shape.kind != SHAPE_BOX)
        return REFUSE(why, m->problem->span, "its domain is not an interval, a rectangle or a box");
    return second_order_fits(m, why);
}

bool box_fits_plainly(const model *m, refusal *why)
{
    REQUIRE(box_fits(m, why) && second_order_is_plain(m, why));
    for (const linear_form *form = m->forms; form < m->forms + m->problem->line_count; form++)
        if (form->line->where)
            return REFUSE(why, form->line->span,
                          "a condition has a 'where', and each face must have one condition");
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

static double worst_tail(const tensor_field *f, size_t snapshots, size_t first)
{
    double worst = 0;
    for (size_t k = 0; k < f->grid.dimension; k++)
        for (size_t e = 0; e < f->grid.axes[k].elements; e++)
            worst = fmax(worst, tensor_field_tail(f, first, snapshots, k, e).size);
    return worst;
}

/* Each run counts as twice as fine. The points change every time, so that no two runs agree only
 * because they have an element in common. Where the tails cannot explain the latest change, as when
 * a front has passed, every element is split. */
bool box_layout_adapt(const request *r, grade *at, box_layout *layout)
{
    const size_t dimension = r->model->dimension;
    const double digits = fmin(fmax(-log10(r->tolerance) + 1.5 * (at->level == 0), 3), 12);
    layout->adapts = true;
    layout->before = at->before ? (const tensor_field *)at->before->field : NULL;
    if (!layout->before) {
        layout->points = (size_t)(dimension == 3   ? 4 + digits / 2
                                  : dimension == 2 ? 5 + 0.6 * digits
                                                   : 7 + 0.6 * digits);
        layout->fineness = at->fineness;
        layout->most_points = layout->points + 4;
        return set_elements(r, ceil((dimension == 1 ? 4 : 2) * at->fineness), layout);
    }
    const double worst = worst_tail(layout->before, at_least_one(r->time_count),
                                    r->time_count && r->times[0] == r->model->start);
    const bool unexplained = at->level > 1 && at->change > 300 * fmax(worst, layout->last_tail);
    layout->threshold = unexplained ? -1 : fmax(fmax(r->tolerance, 1e-14), worst / 1e4);
    layout->stagnant =
        worst > 0.7 * layout->last_tail && worst > 1e-3; /* as at a jump in the data */
    layout->last_tail = worst;
    const bool splits = worst > layout->threshold;
    layout->points = !splits                                 ? layout->points + 2
                     : layout->points >= layout->most_points ? layout->points - 1
                                                             : layout->points + 1;
    at->last = layout->points > 30;
    at->fineness = layout->fineness *= 2;
    return true;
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
