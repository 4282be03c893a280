/* Steps that are too long to see the problem. Two runs with such steps agree with each other, so
 * comparing them would not show it. */
#include "methods/cut/cut_steps.h"

#include <math.h>

#include "linalg/stencil.h"
#include "model/switches.h"
#include "values/solution.h"

/* Data are tried at so many points and in at most about so many steps, against a cubic. */
enum { PROBES = 24, MOMENTS = 4096, NODES = 4 };

#define PULSE_PART 0.99  /* of a step: switches a whole step apart, to rounding, are no pulse */
#define ALIASED_PART 0.1 /* of the data's swing: a cubic that misses by more has not seen them */
#define ROUNDING_SWING 1e-10 /* of their size, so that constant data do not seem to be missed */
#define LONGEST_SPLIT_STEP 2 /* in the slowest mode's decay times */
#define MOST_STEPS 1e12

typedef struct {
    const request *request;
    double start, step;
    size_t steps;
} schedule;

/* Sets *when to a time at which the data switch twice within a step. */
static bool find_pulse(const schedule *s, const formula_data *data, const point_set *points,
                       double *when)
{
    fcs_state *state = s->request->state;
    double point[MAX_DIMENSION];
    point_set_get(points, points->count / 2, point);
    const formula *coordinates[AXES] = {0};
    for (size_t k = 0; k < MAX_DIMENSION; k++) {
        coordinates[k] = formula_constant(&state->formulas, point[k]);
        REQUIRE(coordinates[k] || NO_MEMORY(state));
    }
    axis_switches switches = {0};
    const bool found = find_switches(
        state, formula_substitute(&state->formulas, data->of.formula, coordinates), AXIS_T,
        (range){s->start, s->start + s->step * (double)s->steps}, data->of.span, &switches);
    const double *times = switches.places.x;
    for (size_t i = 2; found && i + 1 < switches.places.count && isnan(*when); i++)
        if (times[i] - times[i - 1] < PULSE_PART * s->step)
            *when = times[i - 1];
    free(switches.places.x);
    return found;
}

/* Sets *when to a time at which the data between steps are far from the cubic through the steps. */
static solver_status find_aliasing(const schedule *s, const kernel *k, const point_set *points,
                                   double *when)
{
    /* The middles of four steps, and a time between them that no simple period shares. */
    static const double offsets[NODES + 1] = {0.5, 1.5, 2.5, 3.5, 1.881966};
    const size_t count = smaller(PROBES, points->count);
    double x[MAX_DIMENSION][PROBES], values[NODES + 1][PROBES], weights[NODES];
    double least[PROBES], most[PROBES], swing = 0, worst = 0, worst_time = NAN;
    for (size_t i = 0; i < count; i++) {
        points->locate(points->context, (2 * i + 1) * points->count / (2 * count), 1,
                       (double *const[]){&x[0][i], &x[1][i], &x[2][i]});
        least[i] = INFINITY;
        most[i] = -INFINITY;
    }
    stencil_weights(NODES, offsets, offsets[NODES], 0, weights);
    for (size_t first = 1; first + NODES <= s->steps; first += 1 + s->steps / MOMENTS) {
        for (size_t j = 0; j <= NODES; j++)
            TRY(kernel_run(k, count, (const double *const[]){x[0], x[1], x[2]},
                           s->start + ((double)first + offsets[j]) * s->step, values[j]));
        for (size_t i = 0; i < count; i++) {
            double miss = values[NODES][i];
            for (size_t j = 0; j < NODES; j++)
                miss -= weights[j] * values[j][i];
            least[i] = fmin(least[i], fmin(values[NODES][i], values[1][i]));
            most[i] = fmax(most[i], fmax(values[NODES][i], values[1][i]));
            swing = fmax(swing, most[i] - least[i] + ROUNDING_SWING * fabs(most[i]));
            if (fabs(miss) > worst)
                worst_time = s->start + (double)(first + 2) * s->step;
            worst = fmax(worst, fabs(miss));
        }
    }
    *when = worst > ALIASED_PART * swing ? worst_time : NAN;
    return SOLVER_OK;
}

static bool check_data(cut_problem *p, const schedule *s, const formula_data *data,
                       point_set points)
{
    const request *r = s->request;
    const formula *f = data->of.formula;
    if (!f || !(f->uses & USES_TIME) || f->uses & (USES_UNKNOWN | USES_NORMAL) || p->unresolved)
        return true;
    double when = NAN;
    kernel k = {0};
    const bool checked =
        f->uses & USES_JUMP
            ? find_pulse(s, data, &points, &when)
            : (kernel_compile(&r->state->formulas, f, &k) || NO_MEMORY(r->state)) &&
                  check_solver(r->state, find_aliasing(s, &k, &points, &when), r->span);
    kernel_free(&k);
    p->unresolved = !isnan(when);
    if (checked && p->unresolved)
        plan_warn(
            r, data->of.span,
            "%s changes too fast near t = %.6g for the step %.3g, so the answer may be wrong; use "
            "a shorter step",
            data->of.what, when, s->step);
    return checked;
}

double slowest_decay(const cut_problem *p)
{
    double rate = fmax(-p->most_reaction, 0);
    for (size_t k = 0; k < p->system.dimension; k++)
        rate += p->system.axes[k]->slowest;
    return rate;
}

bool check_sampling(cut_problem *p, size_t samples)
{
    const request *r = p->request;
    const schedule s = {.request = r,
                        .start = r->model->start,
                        .step = request_span(r) / (double)samples,
                        .steps = samples};
    REQUIRE(check_data(p, &s, &p->source, grid_points(grid_whole(&p->field->grid))));
    for (size_t k = 0; k < p->system.dimension; k++)
        for (size_t i = 0; i < p->walls[k].part_count; i++)
            REQUIRE(check_data(p, &s, &p->walls[k].parts[i].data,
                               p->walls[k].parts[i].data.sampler.points));
    return true;
}

bool check_steps(cut_problem *p, size_t steps)
{
    const request *r = p->request;
    const double step = request_span(r) / (double)steps;
    const double limit =
        p->equation->time_order == 1 ? 1 / p->most_reaction : sqrt(0.5 / p->most_reaction);
    if (p->most_reaction > 0 && step >= limit)
        return FAIL(r->state, r->span,
                    "the step %g is too long to follow the growth that the reaction term causes; "
                    "keep it well below %.3g",
                    step, limit);
    if (r->trial)
        return true;
    /* Splitting the axes errs by (step * rate)^2, and so cannot even reach a steady state. */
    p->unresolved = p->equation->time_order == 1 && p->system.dimension > 1 &&
                    step * slowest_decay(p) > LONGEST_SPLIT_STEP;
    if (p->unresolved)
        plan_warn(
            r, r->span,
            "the step %.3g is longer than the time that heat takes to cross the domain, about "
            "%.2g, so the answer may be wrong; use a shorter step, or solve the steady problem",
            step, 1 / slowest_decay(p));
    return check_sampling(p, steps);
}

bool cut_adopt_steps(const request *r, double steps, const message *scheme_name, solution *out)
{
    if (!(steps < MOST_STEPS))
        return FAIL(r->state, r->span, "this run would take too many steps: %.3g", steps);
    message name = {.length = 0};
    message_add(&name, "%s and %s", out->method, scheme_name->text);
    (void)snprintf(out->method, sizeof out->method, "%.150s", name.text);
    out->steps = (size_t)steps;
    return true;
}
