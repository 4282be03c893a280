/* A step passes if the last terms of its series are small. That bounds the error between the nodes,
 * which is the largest, as the answer is wanted at all times. */
#include "time/radau/march.h"

#include <float.h>
#include <math.h>

#include "time/radau/step.h"

enum {
    STEP_MATRICES = 4,
    SEARCH_MATRICES = 100,  /* where an algebraic unknown may be far from its guess */
    MOST_FORCED_STEPS = 30, /* in a row; one that jumps needs a few */
    MOST_STEPS = 2000000,
    STALLED_STEPS = 10000,
    REPORT_EVERY = 256
};

/* The next step is the usual safe part of what its error suggests, within limits. */
#define STEP_SAFETY 0.8
#define MOST_SHRINKING 0.1
#define MOST_GROWTH 6.0
#define AFTER_FAILURE 0.25
#define AFTER_LEAP 0.4
#define STRETCH 1.1 /* a step may be this much too long, to leave no sliver */

/* Parts of the run. */
#define FIRST_STEP 1e-4
#define LONGEST_STEP 0.125
#define ONSET_STEP 1e-20 /* from zero, a high power of t looks the same on all scales */
#define SHORTEST_STEP 1e-40

#define COPIES 6.0        /* of a run's series that are held at once, with their room to grow */
#define STALLED_PART 2e-3 /* of the time so far: less than MOST_STEPS even steps would gain */

/* An unknown that has decayed may grow again, so it keeps its digits down to this part of its size.
 */
#define DEEPEST_DIP 1e-100

#define TERM_DECAY                                                                                 \
    0.05 /* of the term before the last, which shows if the last is zero by chance                 \
          */

typedef struct {
    const ode_problem *problem;
    radau_step *step;
    trajectory *out;
    double reach; /* the longest step that should pass */
    size_t stop;  /* the next */
    break_list levels[MOST_ODE_UNKNOWNS];
    size_t failures, forced; /* in a row */
    bool searching; /* nothing is known of the algebraic unknowns yet, or they may have jumped */
} marcher;

/* Each digit takes most of a stage, and a large system pays for stages as their cube. */
static size_t stages_for(size_t size, double tolerance)
{
    const double most_unknowns = 100;
    const double wanted = fmin(2 - 0.7 * log10(tolerance), most_unknowns / (double)size);
    return (size_t)fmin(fmax(wanted, 4), MOST_STAGES);
}

static double shortest_step(const marcher *m)
{
    return 64 * DBL_EPSILON * fabs(m->step->time) +
           SHORTEST_STEP * (m->problem->end - m->problem->start);
}

static void choose_end(marcher *m)
{
    const ode_problem *p = m->problem;
    radau_step *s = m->step;
    const double shortest = shortest_step(m);
    for (; m->stop < p->stop_count && p->stops[m->stop] <= s->time + shortest; m->stop++)
        m->searching = true;
    const bool has_stop = m->stop < p->stop_count && p->stops[m->stop] < p->end - shortest;
    const double goal = has_stop ? p->stops[m->stop] : p->end;
    m->reach = fmax(fmin(m->reach, LONGEST_STEP * (p->end - p->start)), shortest);
    const double parts = ceil((goal - s->time) / m->reach / STRETCH);
    s->end = parts <= 1 ? goal : s->time + (goal - s->time) / parts;
}

/* The largest over the unknowns, relative to what is allowed. */
static double step_error(const marcher *m)
{
    const radau_step *s = m->step;
    const bool is_short = s->end - s->time <= ONSET_STEP * (m->problem->end - m->problem->start);
    double error = 0;
    for (size_t j = 0; j < s->system->size; j++) {
        if (is_short && m->out->sizes[j] == 0)
            continue;
        double series[MOST_STAGES + 1];
        radau_step_series(s, j, series);
        const size_t degree = s->rule.stages - (s->system->orders[j] == 0);
        const double tail = fmax(fabs(series[degree]), TERM_DECAY * fabs(series[degree - 1]));
        error = fmax(error, tail / radau_step_allowance(s, j));
    }
    return error;
}

static solver_status find_leap(marcher *m, bool *leapt)
{
    const radau_step *s = m->step;
    for (size_t j = 0; j < s->system->size; j++) {
        const double *values = s->jets[j][0];
        TRY(levels_cover(&m->problem->levels, j, s->sizes[j], &m->levels[j]));
        *leapt |= levels_are_leapt(&m->levels[j], s->rule.stages - 1, values, values + 1) ||
                  levels_are_leapt(&m->levels[j], s->system->orders[j] > 0, s->start[j], values);
    }
    return SOLVER_OK;
}

/* Steps that chatter about a switch would take for ever. */
static bool has_stalled(const trajectory *t)
{
    if (t->times.count <= STALLED_STEPS)
        return false;
    const double *latest = t->times.items + t->times.count - 1;
    return *latest - *(latest - STALLED_STEPS) < STALLED_PART * (*latest - t->times.items[0]);
}

static solver_status accept_step(marcher *m)
{
    radau_step *s = m->step;
    trajectory *out = m->out;
    const double bytes = sizeof(double) * (double)(out->times.count * out->size * out->terms);
    if (out->times.count > MOST_STEPS || has_stalled(out) ||
        (out->times.count % REPORT_EVERY == 0 &&
         !memory_suffices(&m->problem->memory, COPIES * bytes)))
        return SOLVER_TOO_LARGE;
    for (size_t j = 0; j < out->size; j++) {
        double series[MOST_STAGES + 1];
        radau_step_series(s, j, series);
        for (size_t n = 0; n < out->terms; n++)
            PUSH(out->series[j], series[n]);
        for (size_t order = 0; order < ODE_JET; order++)
            s->start[j][order] = s->jets[j][order][s->rule.stages - 1];
        const double *highest = s->jets[j][s->system->orders[j]] + s->rule.stages - 1;
        const double gap = (s->end - s->time) * (1 - s->rule.nodes[s->rule.stages - 2]);
        s->trends[j] = m->searching || m->forced > 0 ? 0 : (highest[0] - highest[-1]) / gap;
        out->sizes[j] = fmax(out->sizes[j], s->sizes[j]);
        out->rounding[j] += s->rounding[j];
        out->last[j] = s->start[j][0];
    }
    PUSH(out->times, s->end);
    s->time = s->end;
    m->searching = false;
    m->failures = 0;
    return SOLVER_OK;
}

/* Until a first step has passed, each failure tries another guess at the highest derivatives. Later
 * a guess of rest is safer than an extrapolation that has failed. */
static void guess_again(marcher *m)
{
    static const double guesses[] = {0, 1, -1};
    radau_step *s = m->step;
    const bool is_first = m->out->times.count == 1;
    m->failures++;
    for (size_t j = 0; j < s->system->size; j++) {
        const size_t order = s->system->orders[j];
        s->trends[j] = 0;
        if (is_first)
            s->start[j][order] = guesses[m->failures % (sizeof guesses / sizeof *guesses)];
        else if (order > 0 && m->failures == 2)
            s->start[j][order] = 0;
    }
}

/* The shortest step passes whatever its error: it crosses a jump, or an arrival at zero. */
static solver_status try_step(marcher *m)
{
    radau_step *s = m->step;
    choose_end(m);
    const double length = s->end - s->time;
    const bool is_shortest = m->reach <= shortest_step(m);
    for (size_t j = 0; j < s->system->size; j++)
        s->least_sizes[j] = (is_shortest ? 1 : DEEPEST_DIP) * m->out->sizes[j];
    bool converged = false;
    TRY(radau_step_solve(s, m->searching || is_shortest ? SEARCH_MATRICES : STEP_MATRICES,
                         &converged));
    const double error = converged ? step_error(m) : INFINITY;
    m->forced = is_shortest ? m->forced + 1 : 0;
    if (m->forced > MOST_FORCED_STEPS)
        return SOLVER_NOT_CONVERGED;
    if (!converged) {
        m->reach = AFTER_FAILURE * length;
        guess_again(m);
        return SOLVER_OK;
    }
    bool leapt = false;
    TRY(find_leap(m, &leapt));
    if (leapt && error <= 1 && !is_shortest) {
        m->reach = AFTER_LEAP * length;
        return SOLVER_OK;
    }
    const double factor = STEP_SAFETY * pow(error, -1 / (double)s->rule.stages);
    const double next = length * fmin(fmax(factor, MOST_SHRINKING), MOST_GROWTH);
    const bool cut_short = length < m->reach / 2 && error <= 1;
    m->reach = cut_short ? fmax(m->reach, next) : next;
    return error <= 1 || is_shortest ? accept_step(m) : SOLVER_OK;
}

static solver_status march(const solver_context *solver, marcher *m)
{
    const ode_problem *p = m->problem;
    radau_step *s = m->step;
    for (size_t j = 0; j < p->system->size; j++) {
        for (size_t order = 0; order < p->system->orders[j]; order++)
            s->start[j][order] = p->initial[j][order];
        m->out->last[j] = s->start[j][0];
        m->out->sizes[j] = fabs(s->start[j][0]);
    }
    s->time = p->start;
    PUSH(m->out->times, s->time);
    for (size_t tries = 1; s->time < p->end; tries++) {
        TRY(try_step(m));
        if (tries % REPORT_EVERY == 0)
            TRY(report_progress(solver, (s->time - p->start) / (p->end - p->start)));
    }
    return SOLVER_OK;
}

solver_status radau_march(const solver_context *solver, const ode_problem *problem,
                          double tolerance, trajectory *out)
{
    const size_t stages = stages_for(problem->system->size, tolerance);
    marcher m = {.problem = problem,
                 .out = out,
                 .reach = FIRST_STEP * (problem->end - problem->start),
                 .searching = true};
    *out = (trajectory){.size = problem->system->size, .terms = stages + 1};
    solver_status status = radau_step_new(problem->system, stages, tolerance, &m.step);
    if (status == SOLVER_OK)
        status = march(solver, &m);
    radau_step_free(m.step);
    for (size_t j = 0; j < MOST_ODE_UNKNOWNS; j++)
        free(m.levels[j].x);
    return status;
}

void trajectory_free(trajectory *t)
{
    free(t->times.items);
    for (size_t j = 0; j < MOST_ODE_UNKNOWNS; j++)
        free(t->series[j].items);
    *t = (trajectory){.size = 0};
}
