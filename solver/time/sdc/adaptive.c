/* Steps that adapt. The error of a step's end comes from the defect of its polynomial at the start,
 * filtered by an implicit solve (Hairer and Wanner). That says nothing of stiff modes between the
 * nodes, so a step with a kept time inside must also have a small last coefficient. */
#include <float.h>
#include <math.h>

#include "base/breaks.h"
#include "time/sdc/step.h"

enum { MOST_SWEEPS = 40, MOST_STEPS = 1000000 };

/* The next step is the usual safe part of what its error suggests, within limits. */
#define STEP_SAFETY 0.85
#define MOST_SHRINKING 0.1
#define MOST_GROWTH 5.0
#define AFTER_FAILURE 0.25
#define STRETCH 1.1          /* a step may be this much too long, to leave no sliver */
#define WORTH_FACTORING 1.6  /* a smaller growth does not pay for new factors */
#define NONLINEAR_START 8.0  /* a nonlinear run starts with at least so many steps in view */
#define SHORTEST_STEP 1e-30  /* of the run */
#define END_ERROR_MARGIN 4.0 /* on the filtered defect */
#define SETTLING_TIMES 300.0 /* of the fastest mode, in which the grid's rough error decays */
#define SWEEP_NOISE 10.0     /* an error within this many times what the sweeps left says nothing */

typedef struct {
    sdc_step *s;
    const sdc_problem *problem;
    size_t kept, stop;         /* the next of each */
    double reach, inner_reach; /* the longest steps that should pass each test */
    double target;             /* the end of the step under way */
    double errors[2];          /* of its end and its inside, over what is allowed */
    break_list levels;
} controller;

/* Ends on a stop or a kept time where one is near, and leaves no sliver before it. */
static void choose_target(controller *c)
{
    const sdc_problem *p = c->problem;
    const double time = c->s->time,
                 stop = c->stop < p->stop_count ? fmin(p->stops[c->stop], p->end) : p->end;
    size_t last = c->kept;
    while (last + 1 < p->kept_count &&
           p->kept_times[last + 1] <= time + fmin(c->reach, c->inner_reach))
        last++;
    const double goal = fmin(p->kept_times[last], stop),
                 parts = ceil((goal - time) / c->reach / STRETCH);
    c->target = parts <= 1 ? goal : time + (goal - time) / parts;
    c->s->step = c->target - time;
}

/* Errors too stiff to outlast the next step, or the wait for the next kept time, do not count. Nor
 * does the grid's own rough error in the initial state. This is the time that they have to decay:
 * a quarter of each, since one implicit Euler step stands for the decay. */
static double decay_time(const controller *c, double filter_time)
{
    const sdc_step *s = c->s;
    const double wait = fmax(c->problem->kept_times[c->kept] - c->target, 0);
    double time = fmin(filter_time, wait / 4);
    if (c->problem->smoothing)
        time += wait / 4;
    if (s->result->steps == 0)
        time += fmin(filter_time / 4, SETTLING_TIMES / s->op->fastest);
    return time;
}

static solver_status end_error(const controller *c, double *error)
{
    sdc_step *s = c->s;
    discrete_operator *op = s->op;
    const double filter_time = s->step * s->rule->c[1] / 2;
    double *defect = s->rate[0], *filtered = s->residual[0];
    TRY(sdc_rate(s, 0));
    if (!op->apply_mass)
        sdc_add_slope(s, 0, -1, defect);
    sdc_combine(s, filter_time, defect, 0, defect);
    TRY(implicit_solve(&s->implicit, filter_time, defect, filtered));
    const double decay = decay_time(c, filter_time);
    if (decay > 0) {
        if (op->apply_mass)
            TRY(op->apply_mass(op, filtered, defect));
        else
            sdc_combine(s, 1, filtered, 0, defect);
        TRY(implicit_solve(&s->implicit, decay, defect, filtered));
    }
    *error = END_ERROR_MARGIN * operator_norm(op, filtered);
    return SOLVER_OK;
}

/* The size of the highest term of the step's polynomial, as a Chebyshev series. */
static double inner_error(const sdc_step *s)
{
    const size_t stages = s->rule->stages;
    for (size_t i = 0; i <= stages; i++) {
        double weight = 2;
        for (size_t j = 0; j <= stages; j++)
            weight /= j == i ? 1 : 4 * (s->rule->c[i] - s->rule->c[j]);
        sdc_combine(s, weight, s->u[i], i > 0, s->work);
    }
    return operator_norm(s->op, s->work);
}

/* Sets *leapt if some point passed two levels between one node and the next. */
static solver_status check_levels(controller *c, bool *leapt)
{
    const sdc_step *s = c->s;
    const level_source *source = &c->problem->levels;
    const size_t n = s->op->size, total = s->rule->stages * n;
    const double *u = s->u[0], size = team_largest(s->op->team, total + n, u);
    TRY(levels_cover(source, 0, size, &c->levels));
    *leapt = levels_are_leapt(&c->levels, total, u, u + n);
    *leapt = team_max(s->op->team, *leapt) > 0;
    return SOLVER_OK;
}

/* A step that fails to converge, or leaps a band of values, has infinite errors. */
static solver_status try_step(controller *c, double *left)
{
    sdc_step *s = c->s;
    const double tolerance = c->problem->tolerance;
    const solver_status status = step_with_lu(s, tolerance / 2, MOST_SWEEPS, left);
    c->errors[0] = c->errors[1] = INFINITY;
    if (status == SOLVER_NOT_CONVERGED || status == SOLVER_UNSTABLE || status == SOLVER_SINGULAR)
        return SOLVER_OK;
    TRY(status);
    bool leapt = false;
    if (c->problem->levels.find)
        TRY(check_levels(c, &leapt));
    if (leapt)
        return SOLVER_OK;
    TRY(end_error(c, &c->errors[0]));
    c->errors[1] = inner_error(s);
    /* Where u passes through zero, rounding error is relative to what it was. */
    const double rounding =
        100 * DBL_EPSILON * team_largest(s->op->team, s->mixer.size + s->op->size, s->u[0]);
    const double size = operator_norm(s->op, s->u[s->rule->stages]);
    const double allowed = fmax(tolerance, SWEEP_NOISE * *left) * size + DBL_MIN + rounding;
    for (size_t k = 0; k < 2; k++)
        c->errors[k] /= allowed;
    return SOLVER_OK;
}

static double step_factor(double error, double order)
{
    if (isinf(error))
        return AFTER_FAILURE;
    return fmin(fmax(STEP_SAFETY * pow(error, -1 / order), MOST_SHRINKING), MOST_GROWTH);
}

/* Where factors are dear and can be kept, a step that passed is taken again unless it can grow
 * much. The reach is set so that choose_target finds the same length. */
static void hold_step(controller *c)
{
    const sdc_step *s = c->s;
    const double rounding = 1e-9;
    const bool near = c->reach > STEP_SAFETY * s->step && c->reach < WORTH_FACTORING * s->step;
    if (near && s->op->keeps_factors)
        c->reach = s->step / STRETCH * (1 + rounding);
}

static void accept_step(controller *c)
{
    sdc_step *s = c->s;
    const sdc_problem *p = c->problem;
    for (; c->kept < p->kept_count && p->kept_times[c->kept] <= c->target; c->kept++)
        sdc_interpolate(s, (p->kept_times[c->kept] - s->time) / s->step, p->kept[c->kept]);
    sdc_combine(s, 1, s->u[s->rule->stages], 0, s->u[0]);
    s->result->time = s->time = c->target;
    s->result->size = operator_norm(s->op, s->u[0]);
    s->result->steps++;
    s->done = (s->time - p->start) / (p->end - p->start);
}

static solver_status march(controller *c)
{
    sdc_step *s = c->s;
    const sdc_problem *problem = c->problem;
    const double span = problem->end - problem->start, stages = (double)s->rule->stages;
    s->time = problem->start;
    for (; c->kept < problem->kept_count && problem->kept_times[c->kept] <= s->time; c->kept++)
        sdc_combine(s, 1, s->u[0], 0, problem->kept[c->kept]);
    for (bool moved = true; c->kept < problem->kept_count;) {
        while (c->stop < problem->stop_count && problem->stops[c->stop] <= s->time)
            c->stop++;
        if (c->reach < 200 * DBL_EPSILON * fabs(s->time) + SHORTEST_STEP * span ||
            s->result->steps == MOST_STEPS)
            return SOLVER_NOT_CONVERGED;
        choose_target(c);
        if (moved)
            TRY(sdc_linearise(s));
        double left = 0;
        TRY(try_step(c, &left));
        const bool spans_kept = problem->kept_times[c->kept] < c->target,
                   cut_short = s->step < c->reach / 2 && c->errors[0] < 1;
        moved = c->errors[0] <= 1 && (!spans_kept || c->errors[1] <= 1);
        c->reach = fmax(cut_short * c->reach, s->step * step_factor(c->errors[0], stages + 1));
        c->inner_reach = s->step * step_factor(c->errors[1], stages);
        if (moved) {
            accept_step(c);
            hold_step(c);
            s->result->left = fmax(s->result->left, left);
        }
    }
    return SOLVER_OK;
}

solver_status march_adaptively(sdc_step *s, const sdc_problem *problem)
{
    const double span = problem->end - problem->start;
    controller c = {.s = s, .problem = problem, .reach = span};
    if (s->op->linearise)
        c.reach = span / NONLINEAR_START;
    else if (problem->first_step > 0)
        c.reach = problem->first_step;
    const solver_status status = march(&c);
    free(c.levels.x);
    return status;
}
