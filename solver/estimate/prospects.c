#include "estimate/prospects.h"

#include "geometry/plane/grading.h"
#include "geometry/solid/grading.h"

#define QUICKENING 1.1    /* smooth data decay a little faster as the degree rises */
#define NEARLY_THERE 10.0 /* times the goal: a few more degrees will do, however slow the decay */

/* The most degrees to add at once, and the same when the decay is too slow to predict from. */
static size_t most_rise(size_t dimension, bool is_cautious)
{
    if (dimension == 2)
        return is_cautious ? 3 : 9;
    return is_cautious ? 2 : 4;
}

/* The natural logarithms of what a leaf's error must fall by, and of what one degree gains. */
typedef struct {
    double shortfall, gain;
} prospect;

static prospect prospect_of(const indicator *own, double goal)
{
    const double decay = pow(fmin(own->decay, STALLED_DECAY), QUICKENING);
    return (prospect){.shortfall = log(own->error / (AIM * goal)),
                      .gain = -log(fmax(decay, BEST_DECAY))};
}

/* Halving a leaf once for each dimension halves its size, and gains about as many bits as its
 * degree. Half of the degrees that are left may be counted on, if they gain anything. */
static size_t plan_halving(const mesh *m, element *e, const marking *how, prospect hope,
                           bool degree_helps)
{
    const size_t most = larger(how->most_degree, e->degree);
    const double per_degree = M_LN2 / (double)m->dimension,
                 per_halving = (double)e->degree * per_degree;
    const double from_degree = degree_helps ? hope.gain * (double)(most - e->degree) / 2 : 0;
    size_t halvings = (size_t)fmin(fmax(ceil((hope.shortfall - from_degree) / per_halving), 1),
                                   (double)m->dimension);
    if (element_diameter(m, e) <= SMALLEST_PART * how->length)
        halvings = 0;
    const double rest = hope.shortfall - (double)halvings * per_halving;
    if (degree_helps && rest > 0) {
        const size_t rise = (size_t)ceil(rest / (hope.gain + per_degree));
        e->degree = smaller(e->degree + smaller(rise, most_rise(m->dimension, false)), most);
    }
    return halvings;
}

size_t plan_smooth(const mesh *m, element *e, const indicator *own, const marking *how,
                   bool is_in_layer)
{
    const prospect hope = prospect_of(own, how->goal);
    const size_t wanted = e->degree + (size_t)ceil(hope.shortfall / hope.gain);
    const bool slow = own->decay >= STALLED_DECAY,
               telling = e->degree >= telling_degree(m->dimension);
    const bool within_reach = wanted <= how->most_degree;
    const bool nearly_there = within_reach && own->error < NEARLY_THERE * how->goal;
    const bool only_degree_helps = e->degree < how->most_degree && is_in_layer;
    const bool degree_helps =
        !how->fixed_degree && (!slow || !telling || nearly_there || only_degree_helps);
    if (!degree_helps || (telling && !within_reach && !only_degree_helps))
        return plan_halving(m, e, how, hope, degree_helps);
    e->degree = smaller(smaller(wanted, e->degree + most_rise(m->dimension, slow && !telling)),
                        how->most_degree);
    return 0;
}

void raise_for_smooth_part(const mesh *m, element *e, const indicator *own, const marking *how)
{
    const double rise = ceil(log(AIM * how->goal / own->smooth) / log(BEST_DECAY));
    const size_t wanted =
        e->degree + (size_t)fmin(fmax(rise, 0), (double)most_rise(m->dimension, false));
    e->degree = larger(e->degree, smaller(wanted, how->most_degree));
}

double singular_degree(const vertex_plan *v, size_t layer, double goal)
{
    const double amplitude = v->error * pow((double)v->degree, 2 * v->exponent) *
                             pow(LAYER_RATIO, v->exponent * (double)layer);
    return ceil(log(AIM * goal / amplitude) / log(LAYER_DECAY) + 1 - 2 * v->exponent);
}

solver_status halve_leaf(mesh *m, size_t index, size_t times)
{
    if (times == 0)
        return SOLVER_OK;
    TRY(m->dimension == 2 ? mesh_bisect(m, index) : solid_bisect(m, index));
    for (size_t k = 0; k < 2; k++)
        TRY(halve_leaf(m, m->elements.items[index].first_child + k, times - 1));
    return SOLVER_OK;
}
