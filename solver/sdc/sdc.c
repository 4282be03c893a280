/* Each step corrects the values u_i at its nodes toward the collocation solution, where the
 * residual
 *
 *     e_i = u_0 + dt sum over j of S_ij F(t_j, u_j) - u_i
 *
 * vanishes. F is the whole, unsplit operator, so splitting the corrections costs no accuracy. */
#include "sdc/sdc.h"

#include <float.h>
#include <math.h>

#include "base/vector.h"
#include "sdc/implicit.h"

enum { MAX_SWEEPS = 200, PATIENCE = 3 };

typedef struct {
    const solver_context *solver;
    const line_system *system;
    const sdc_problem *problem;
    const sdc_rule *rule;
    double step, time,
        done;        /* `time` starts this step, and `done` is the fraction of the run before it */
    double rounding; /* of step * A d, relative to d */
    implicit_solver implicit;
    double *u[SDC_POINTS], *rate[SDC_POINTS], *residual[SDC_POINTS];
    double *change, *change_rate, *walls;
} stepper;

static void combine(const stepper *s, double a, const double *x, double b, double *y)
{
    vector_combine(s->solver->threads, s->system->points, a, x, b, y);
}

/* Just inside the step, so that data which switch at its end belong to the next. */
static double node_time(const stepper *s, size_t i)
{
    const double hair = 4 * DBL_EPSILON * (fabs(s->time) + s->step);
    return s->time + fmin(fmax(s->rule->c[i] * s->step, hair), s->step - hair);
}

static solver_status fill_source(const stepper *s, size_t i, double *out)
{
    const data_source *source = &s->system->source;
    if (source->fill)
        return source->fill(source->context, node_time(s, i), out);
    combine(s, 0, s->u[0], 0, out);
    return SOLVER_OK;
}

static solver_status fill_walls(const stepper *s, size_t i, size_t axis, line_pass *pass)
{
    const data_source *walls = &s->system->walls[axis];
    pass->walls = walls->fill ? s->walls : NULL;
    return walls->fill ? walls->fill(walls->context, node_time(s, i), s->walls) : SOLVER_OK;
}

static solver_status find_rates(const stepper *s)
{
    for (size_t i = !s->rule->start_is_node; i <= s->rule->stages; i++) {
        TRY(fill_source(s, i, s->rate[i]));
        for (size_t k = 0; k < s->system->dimension; k++) {
            line_pass pass = {.input = s->u[i], .sum = s->rate[i], .sum_weight = 1};
            TRY(fill_walls(s, i, k, &pass));
            TRY(s->system->axes[k]->apply(s->system->axes[k], &pass));
        }
    }
    return SOLVER_OK;
}

static solver_status find_residuals(const stepper *s)
{
    for (size_t i = 1; i <= s->rule->stages; i++) {
        combine(s, 1, s->u[0], 0, s->residual[i]);
        combine(s, -1, s->u[i], 1, s->residual[i]);
        for (size_t j = !s->rule->start_is_node; j <= s->rule->stages; j++)
            combine(s, s->step * s->rule->integral[i][j], s->rate[j], 1, s->residual[i]);
    }
    return report_progress(s->solver, s->done);
}

/* One implicit Euler substep to node i, an axis at a time, in place. */
static solver_status pass_axes(const stepper *s, size_t i, bool with_walls, double *v)
{
    for (size_t k = 0; k < s->system->dimension; k++) {
        line_pass pass = {.input = v, .result = v};
        if (with_walls)
            TRY(fill_walls(s, i, k, &pass));
        TRY(s->implicit.factors[i - 1][k]->solve(s->implicit.factors[i - 1][k], &pass));
    }
    return SOLVER_OK;
}

static solver_status step_with_euler(const stepper *s)
{
    for (size_t i = 1; i <= s->rule->stages; i++) {
        TRY(fill_source(s, i, s->u[i]));
        combine(s, 1, s->u[i - 1], s->implicit.shifts[i - 1], s->u[i]);
        TRY(pass_axes(s, i, true, s->u[i]));
    }
    TRY(find_rates(s));
    for (size_t sweep = 1; sweep < s->rule->order; sweep++) {
        TRY(find_residuals(s));
        for (size_t i = 1; i <= s->rule->stages; i++) {
            combine(s, 1, s->residual[i], i > 1, s->change);
            if (i > 1)
                combine(s, -1, s->residual[i - 1], 1, s->change);
            TRY(pass_axes(s, i, false, s->change));
            combine(s, 1, s->change, 1, s->u[i]);
            TRY(line_operators_add(s->system->dimension, s->system->axes, s->change, 1,
                                   s->rate[i]));
        }
    }
    return SOLVER_OK;
}

/* (I - Q_ii A) d_i = e_i + sum over j < i of Q_ij A d_j. Gives the largest d, relative to u. */
static solver_status sweep_with_lu(stepper *s, double *relative)
{
    double change = 0, size = 0;
    TRY(find_residuals(s));
    for (size_t i = 1; i <= s->rule->stages; i++) {
        TRY(implicit_solve(&s->implicit, s->step * s->rule->lower[i][i], s->residual[i], s->change,
                           s->change_rate));
        combine(s, 1, s->change, 1, s->u[i]);
        combine(s, 1, s->change_rate, 1, s->rate[i]);
        for (size_t later = i + 1; later <= s->rule->stages; later++)
            combine(s, s->step * s->rule->lower[later][i], s->change_rate, 1, s->residual[later]);
        change = fmax(change, vector_largest(s->system->points, s->change));
        size = fmax(size, vector_largest(s->system->points, s->u[i]));
    }
    *relative = change > 0 ? change / size : 0;
    return isfinite(size) ? SOLVER_OK : SOLVER_UNSTABLE;
}

static solver_status step_with_lu(stepper *s, double *left)
{
    const double target = fmax(s->problem->tolerance / (double)s->problem->steps, 4 * DBL_EPSILON);
    for (size_t i = 1; i <= s->rule->stages; i++)
        combine(s, 1, s->u[0], 0, s->u[i]);
    double best = INFINITY, change = INFINITY;
    for (size_t sweep = 0, stalls = 0, slow = 0; change > target && stalls < PATIENCE; sweep++) {
        if (sweep == MAX_SWEEPS)
            return SOLVER_NOT_CONVERGED;
        if (sweep == 0 ||
            s->rounding * change > target) /* updating the rates has gathered too much */
            TRY(find_rates(s));
        TRY(sweep_with_lu(s, &change));
        stalls = change < 1e-10 && change > 0.9 * best ? stalls + 1 : 0; /* at rounding error */
        /* The sweeps magnify the solves' errors, the more so the higher the order. */
        slow = change > 1e-10 && change > 0.8 * best ? slow + 1 : 0;
        if (slow > 1 && s->implicit.accuracy > 1e-6)
            s->implicit.accuracy /= 4;
        best = fmin(best, change);
    }
    *left += change;
    return SOLVER_OK;
}

static void interpolate(const stepper *s, double fraction, double *out)
{
    double weights[SDC_POINTS];
    sdc_output_weights(s->rule, fraction, weights);
    for (size_t i = 0; i <= s->rule->stages; i++)
        combine(s, fraction == 0 ? i == 0 : weights[i], s->u[i], i > 0, out);
}

static solver_status prepare(stepper *s)
{
    const line_system *system = s->system;
    size_t walls = 0;
    for (size_t k = 0; k < system->dimension; k++)
        walls = larger(walls, system->axes[k]->wall_count);
    s->rounding = DBL_EPSILON * s->step * line_system_fastest(system);
    s->walls = vector_new(walls);
    s->change = vector_new(system->points);
    s->change_rate = vector_new(system->points);
    bool allocated = s->walls && s->change && s->change_rate;
    double shifts[SDC_POINTS] = {0};
    for (size_t i = 0; i <= s->rule->stages; i++) {
        s->u[i] = vector_new(system->points);
        s->rate[i] = vector_new(system->points);
        s->residual[i] = vector_new(i ? system->points : 0);
        allocated &= s->u[i] && s->rate[i] && s->residual[i];
        if (i > 0)
            shifts[i - 1] =
                s->step * (s->rule->sweep == SWEEP_LU ? s->rule->lower[i][i]
                                                      : s->rule->c[i] - s->rule->c[i - 1]);
    }
    if (!allocated)
        return SOLVER_NO_MEMORY;
    return (s->rule->sweep == SWEEP_LU ? implicit_init : implicit_init_exact)(
        &s->implicit, s->solver, system, s->rule->stages, shifts);
}

static solver_status march(stepper *s, double *left)
{
    const sdc_problem *problem = s->problem;
    TRY(prepare(s));
    combine(s, 1, problem->initial, 0, s->u[0]);
    for (size_t step = 0, kept = 0; step < problem->steps; step++) {
        s->time = problem->start + (double)step * s->step;
        s->done = (double)step / (double)problem->steps;
        TRY(s->rule->sweep == SWEEP_LU ? step_with_lu(s, left) : step_with_euler(s));
        for (; kept < problem->kept_count; kept++) {
            const double fraction = (problem->kept_times[kept] - s->time) / s->step;
            if (fraction > 1 + 1e-9 && step + 1 < problem->steps)
                break;
            interpolate(s, kept + 1 == problem->kept_count ? 1 : fraction, problem->kept[kept]);
        }
        interpolate(s, 1, s->change);
        combine(s, 1, s->change, 0, s->u[0]);
        if (isinf(vector_largest(s->system->points, s->u[0])))
            return SOLVER_UNSTABLE;
    }
    return SOLVER_OK;
}

solver_status sdc_march(const solver_context *solver, const line_system *system,
                        const sdc_problem *problem, double *left)
{
    stepper s = {solver, system, problem, problem->rule,
                 (problem->end - problem->start) / (double)problem->steps};
    *left = 0;
    const solver_status status = march(&s, left);
    implicit_free(&s.implicit);
    for (size_t i = 0; i <= problem->rule->stages; i++) {
        free(s.u[i]);
        free(s.rate[i]);
        free(s.residual[i]);
    }
    free(s.change);
    free(s.change_rate);
    free(s.walls);
    return status;
}
