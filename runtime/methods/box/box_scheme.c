#include "methods/box/box_scheme.h"

#include <math.h>

#include "methods/scheme.h"
#include "model/second_order.h"
#include "space/legendre/legendre.h"

/* Counts for one, two and three dimensions. Those of elements are along the longest axis. */
typedef struct {
    double elements, points, fourier_points;
} grid_counts;

/* Where a scheme gives only some of them, */
static const grid_counts usual_counts[] = {{32, 12, 128}, {8, 12, 64}, {3, 9, 32}};
/* and for the first run of a refinement that splits no elements. */
static const grid_counts first_counts[] = {{12, 10, 64}, {4, 10, 32}, {2, 8, 16}};

enum { MOST_GRADED_POINTS = 16 }; /* then elements are added instead */
#define COUNT_ROUNDING 1e-9       /* so that a count that is whole is not rounded up */

/* Where elements split, the first run's points follow the digits that the tolerance asks for. */
static const struct {
    double elements, points, points_per_digit;
} adaptive_counts[] = {{4, 7, 0.6}, {2, 5, 0.6}, {2, 4, 0.5}};
#define SPARE_DIGITS 1.5
#define FEWEST_DIGITS 3
#define MOST_DIGITS 12
enum {
    POINTS_GAINED = 4,        /* at most, while elements are still splitting */
    MOST_ADAPTIVE_POINTS = 30 /* a run with more is the last */
};

#define UNEXPLAINED_CHANGE 300 /* times the worst tail: the tails cannot account for more */
#define SPLIT_RANGE 1e4 /* elements split if their tails are within this factor of the worst */
#define ROUNDING_TAIL 1e-14
/* Splitting has stagnated, as at a jump in the data, if a large tail keeps this part of its size.
 */
#define STAGNANT_PART 0.7
#define LARGE_TAIL 1e-3

static bool legendre(const invocation *call, value *out)
{
    enum { MAX_ELEMENTS = 1000000 };
    size_t count = 0;
    const value elements = call->arguments[LEGENDRE_ELEMENTS].value;
    for (size_t i = 0; i < (elements.kind == VALUE_LIST ? elements.list->count : 1); i++) {
        const argument item = {.value =
                                   elements.kind == VALUE_LIST ? elements.list->items[i] : elements,
                               .span = call->arguments[LEGENDRE_ELEMENTS].span};
        const invocation alone = {.state = call->state,
                                  .self = call->self,
                                  .span = call->span,
                                  .count = 1,
                                  .arguments = &item};
        REQUIRE(need_count(&alone, LEGENDRE_ELEMENTS, 1, MAX_ELEMENTS, &count));
    }
    return need_count(call, LEGENDRE_POINTS, FEWEST_ELEMENT_POINTS, MAX_ELEMENT_POINTS, &count) &&
           make_scheme(call, out);
}

static bool fourier(const invocation *call, value *out)
{
    size_t points = 0;
    return need_count(call, FOURIER_POINTS, 2, MAX_RING_POINTS, &points) && make_scheme(call, out);
}

const builtin legendre_scheme = {.name = "legendre",
                                 .parameters = {"elements", "points"},
                                 .run = legendre,
                                 .variant = SCHEME_SPACE};
const builtin patches_scheme = {.name = "patches",
                                .parameters = {"elements", "points"},
                                .run = legendre,
                                .variant = SCHEME_SPACE};
const builtin fourier_scheme = {
    .name = "fourier", .parameters = {"points"}, .run = fourier, .variant = SCHEME_SPACE};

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

/* Walls that are all held, at values that differ and are uniform, disagree at some corner. */
static bool walls_disagree(formula_pool *pool, const model *m)
{
    const shape *box = &m->problem->domain->shape;
    const formula *first = NULL;
    bool differ = false;
    for (const linear_form *form = m->forms; form < m->forms + m->problem->line_count; form++) {
        if (!is_boundary_line(form->line))
            continue;
        const formula *held = form_is_dirichlet(form) ? form_solved(pool, form) : NULL;
        if (!held || held->uses & USES_SPACE)
            return false;
        first = first ? first : held;
        differ |= held != first;
    }
    return differ && !box->periodic[0] && !box->periodic[1];
}

/* In the plane, the solution is singular where walls disagree, where a condition changes along a
 * face, and where the jumps of a conductivity or of an initial state cross. Across a slanted jump a
 * tensor grid hardly converges. */
double box_expected_order(const request *r)
{
    const model *m = r->model;
    const double slanted_order = 0.5, singular_order = 3;
    bool singular = walls_disagree(&r->state->formulas, m);
    bool has_patch = false; /* on a wall, with a rim that no grid line follows */
    for (const linear_form *form = m->forms; form < m->forms + m->problem->line_count; form++) {
        const unsigned uses = form->line->residual->uses;
        if (!is_boundary_line(form->line) && uses & USES_JUMP && uses & USES_SLANT)
            return slanted_order;
        has_patch |= uses & USES_JUMP && uses & USES_SLANT;

        singular |= form->line->where || (form->line->kind == LINE_INITIAL && uses & USES_JUMP &&
                                          (uses & USES_SPACE) == 3);
        for (size_t j = 0; j < form->flux_count; j++)
            singular |=
                form->fluxes[j]->uses & USES_JUMP && (form->fluxes[j]->uses & USES_SPACE) == 3;
    }
    const bool is_slow = m->dimension == 3 ? has_patch : singular && m->dimension == 2;
    return is_slow ? singular_order : SPECTRAL_ORDER;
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
        double count = fmax(2, round(usual * sqrt((box->high[k] - box->low[k]) / longest)));
        if (given.kind == VALUE_LIST)
            count = given.list->items[k].number;
        else if (given.kind == VALUE_NUMBER)
            count = given.number;
        layout->elements[k] = layout->fourier ? 1 : (size_t)count;
    }
    return true;
}

bool box_layout_read(const request *r, box_layout *layout)
{
    const grid_counts *usual = &usual_counts[r->model->dimension - 1];
    double points = scheme_number(r->space, layout->fourier ? FOURIER_POINTS : LEGENDRE_POINTS);
    layout->fixed = !isnan(points);
    if (!layout->fixed)
        points = layout->fourier ? usual->fourier_points : usual->points;
    layout->points = (size_t)points;
    return set_elements(r, usual->elements, layout);
}

static double most_graded_points(const box_layout *layout, bool only_points)
{
    if (layout->fourier)
        return MAX_RING_POINTS;
    if (only_points)
        return MAX_ELEMENT_POINTS / 2.0;
    return layout->points == MOST_GRADED_POINTS ? MOST_GRADED_POINTS - 1 : MOST_GRADED_POINTS;
}

/* The points rise first, and then the elements. The points still change from run to run, so that no
 * two runs agree only because they have an element in common. */
bool box_layout_grade(const request *r, grade *at, box_layout *layout)
{
    const grid_counts *counts = &first_counts[r->model->dimension - 1];
    const bool only_points = layout->fourier || given_elements(r, layout).kind != VALUE_NOTHING;
    const double first = layout->fourier ? counts->fourier_points : counts->points;
    const double usual = counts->elements;
    const double most = most_graded_points(layout, only_points);
    const double points = fmin(ceil(first * at->fineness), most);
    const double elements =
        only_points ? usual : ceil(usual * first * at->fineness / points - COUNT_ROUNDING);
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

static bool start_adapting(const request *r, const grade *at, box_layout *layout)
{
    const size_t row = r->model->dimension - 1;
    const double wanted = -log10(r->tolerance) + (at->level == 0 ? SPARE_DIGITS : 0);
    const double digits = fmin(fmax(wanted, FEWEST_DIGITS), MOST_DIGITS);
    layout->points =
        (size_t)(adaptive_counts[row].points + adaptive_counts[row].points_per_digit * digits);
    layout->fineness = at->fineness;
    layout->most_points = layout->points + POINTS_GAINED;
    return set_elements(r, ceil(adaptive_counts[row].elements * at->fineness), layout);
}

/* Each run counts as twice as fine. The points change every time, so that no two runs agree only
 * because they have an element in common. Where the tails cannot explain the latest change, as when
 * a front has passed, every element is split. */
bool box_layout_adapt(const request *r, grade *at, box_layout *layout)
{

    layout->adapts = true;
    layout->before = at->before ? (const tensor_field *)at->before->field : NULL;
    if (!layout->before)
        return start_adapting(r, at, layout);
    const double worst = worst_tail(layout->before, at_least_one(r->time_count),
                                    r->time_count && r->times[0] == r->model->start);
    const bool unexplained =
        at->level > 1 && at->change > UNEXPLAINED_CHANGE * fmax(worst, layout->last_tail);
    layout->threshold =
        unexplained ? -1 : fmax(fmax(r->tolerance, ROUNDING_TAIL), worst / SPLIT_RANGE);
    layout->stagnant = worst > STAGNANT_PART * layout->last_tail && worst > LARGE_TAIL;
    layout->last_tail = worst;
    const bool splits = worst > layout->threshold;
    if (!splits)
        layout->points += 2;
    else if (layout->points >= layout->most_points)
        layout->points--;
    else
        layout->points++;
    at->last = layout->points > MOST_ADAPTIVE_POINTS;
    layout->fineness *= 2;
    at->fineness = layout->fineness;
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
/* Whether the formula switches along a slanted or curved line, or one that moves. */
static bool switches_obliquely(const formula *f)
{
    return f && f->uses & USES_JUMP && f->uses & USES_SLANT;
}

bool legendre_accepts(const request *r, refusal *why)
{
    const model *m = r->model;
    REQUIRE(box_fits(m, why));
    const linear_form *equation = scalar_equation(m);
    if (model_time_order(m) == 2)
        return REFUSE(why, equation->line->span, "it is a wave equation");
    for (const term *t = equation->terms; t < equation->terms + equation->count; t++)
        if (space_order(t->of) == 2 && t->coefficient->uses & USES_DERIVATIVE)
            return REFUSE(why, equation->line->span,
                          "its conductivity depends on a derivative of %s", t->of->name);
    for (const problem_line *line = m->problem->lines;
         line < m->problem->lines + m->problem->line_count; line++)
        if (switches_obliquely(line->where))
            return REFUSE(why, line->span,
                          "this 'where' does not end on planes x, y or z = constant");
    return true;
}

bool box_splits_elements(const request *r, const box_layout *layout)
{
    return !layout->fourier &&
           (!r->space || r->space->arguments[LEGENDRE_ELEMENTS].kind == VALUE_NOTHING);
}
