#include "space/interval/scales.h"

#include <math.h>

#define NEARLY_ZERO 1e-4 /* of the implied size */
/* Parts of a component's peak. One that decays keeps its digits down to the second. */
#define DWINDLED 1e-4
#define DEEPEST_DIP 1e-30
#define LEAST_SCALE 1e-280 /* so that an error of zero in a component of zero is no error */
#define AT_NODE 0.03       /* of the size that it will soon have again */
#define SOON 0.01          /* of the run */

/* A derivative over the component itself: as it is now, or as on the scale of the whole problem. */
static double rate_of(const interval_system *system, const term_size *term, double size)
{
    double rate = 1;
    for (size_t k = 0; k < term->of.space; k++)
        rate /= system->high - system->low;
    for (size_t k = 0; k < term->of.time; k++)
        rate /= system->duration;
    return size > 0 && term->size > rate * size ? term->size / size : rate;
}

typedef struct {
    const interval_system *system;
    const double *sizes, *stand_ins; /* the second are 0 but for components that are nearly zero */
    size_t count;
    const term_size *terms; /* of one row */
} row_view;

/* One that is nearly zero counts as having its implied size. */
static double size_of_term(const row_view *row, const term_size *term)
{
    return fmax(term->size, row->stand_ins[term->of.component] * rate_of(row->system, term, 0));
}

/* With `soon`, the component's derivatives in time are those of a change that takes a short part of
 * the run, whatever they are now. */
static double implied_by_row(const row_view *row, size_t k, bool soon)
{
    const size_t partner = row->system->components[k].partner;
    const double size = fmax(row->sizes[k], row->sizes[partner]);
    double own = 0, others = 0;
    for (const term_size *term = row->terms; term < row->terms + row->count; term++) {
        if (term->of.component != k && term->of.component != partner)
            others += term->slope * (soon ? term->size : size_of_term(row, term));
        else if (soon && term->of.time > 0)
            own += term->slope * rate_of(row->system, term, 0) / pow(SOON, (double)term->of.time);
        else
            own += term->slope * rate_of(row->system, term, size);
    }
    return others / own;
}

static void lower_to(double *least, double size)
{
    if (size > 0 && isfinite(size) && (*least == 0 || size < *least))
        *least = size;
}

/* A constant has no equation of its own, and takes the least that any row implies. */
static void imply_once(component_scales *scales, row_view row, size_t count, const term_size *terms)
{
    for (size_t k = 0; k < row.system->size; k++)
        scales->implied[k] = scales->impending[k] = 0;
    for (row.terms = terms; row.terms < terms + count; row.terms += row.count) {
        for (row.count = 1;
             row.terms + row.count < terms + count && row.terms[row.count].row == row.terms->row;)
            row.count++;
        for (const term_size *term = row.terms; term < row.terms + row.count; term++) {
            const size_t k = term->of.component;
            const component *c = &row.system->components[k];
            if (c->is_constant || c->equation == term->row)
                lower_to(&scales->implied[k], implied_by_row(&row, k, false));
            if (term->of.time > 0)
                lower_to(&scales->impending[k], implied_by_row(&row, k, true));
        }
    }
}

void scales_imply(component_scales *scales, const interval_system *system, double time,
                  size_t count, const term_size *terms, const double *sizes)
{
    double stand_ins[MOST_COMPONENTS] = {0};
    scales->is_early = time - system->start < SOON * system->duration;
    for (size_t pass = 0, zeros = 0; pass <= zeros && system->size > 1; pass++) {
        imply_once(scales, (row_view){.system = system, .sizes = sizes, .stand_ins = stand_ins},
                   count, terms);
        zeros = 0;
        for (size_t k = 0; k < system->size; k++) {
            const bool is_zero = sizes[k] < NEARLY_ZERO * scales->implied[k];
            if (is_zero && stand_ins[k] == 0)
                stand_ins[k] = scales->implied[k];
            zeros += is_zero;
        }
    }
}

void scales_set(component_scales *scales, const interval_system *system, const double *sizes)
{
    for (size_t k = 0; k < system->size; k++) {
        const size_t partner = system->components[k].partner;
        const double implied = fmin(scales->implied[k], scales->implied[partner]);
        const double impending = fmin(scales->impending[k], scales->impending[partner]);
        const double dip = scales->may_die[k] && scales->has_dwindled[k] ? 1 : DEEPEST_DIP;
        const double least = fmax(NEARLY_ZERO * implied, dip * scales->peaks[k]);
        const double expected = scales->is_early ? impending : fmin(impending, scales->peaks[k]);
        scales->sizes[k] = fmax(sizes[k], sizes[partner]);
        const bool is_at_node = scales->sizes[k] < AT_NODE * expected && !scales->is_early;
        scales->reported[k] =
            fmax(is_at_node ? expected : scales->sizes[k], fmax(least, LEAST_SCALE));
        scales->of[k] = fmax(scales->reported[k], fmax(expected, scales->floors[k]));
    }
}

void scales_accept(component_scales *scales, const interval_system *system)
{
    for (size_t k = 0; k < system->size; k++) {
        scales->peaks[k] = fmax(scales->peaks[k], scales->sizes[k]);
        scales->has_dwindled[k] = scales->sizes[k] < DWINDLED * scales->peaks[k];
    }
}

void scales_give_up(component_scales *scales, const interval_system *system)
{
    for (size_t k = 0; k < system->size; k++)
        scales->may_die[k] |= scales->has_dwindled[k];
}

void scales_visit(component_scales *scales, size_t k, size_t count, const double *values)
{
    double low = scales->has_visited ? scales->visited[k][0] : values[0];
    double high = scales->has_visited ? scales->visited[k][1] : values[0];
    for (size_t i = 0; i < count; i++) {
        low = values[i] < low ? values[i] : low;
        high = values[i] > high ? values[i] : high;
    }
    scales->visited[k][0] = low;
    scales->visited[k][1] = high;
}
