/* Each step corrects the values u_i at its nodes toward the collocation solution, where the
 * residual
 *
 *     e_i = u_0 + dt sum over j of S_ij F(t_j, u_j) - u_i
 *
 * vanishes. F is the whole, unsplit operator, so splitting the corrections costs no accuracy. */
#include "time/sdc/step.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum { PATIENCE = 3, SLOW_SWEEPS = 8, ANDERSON_DOUBLES = 1 << 24 };

solver_status sdc_step_init(sdc_step *s, const solver_context *solver, const evolution *e,
                            const sdc_rule *rule, sdc_result *result)
{
    const line_system *system = e->system;
    const size_t n = system->points, count = rule->stages + 1,
                 walls = e->rate ? 0 : line_system_wall_count(system);
    const size_t sources = e->rate || !system->source.fill ? 0 : system->source.steady ? 1 : count;
    *s = (sdc_step){solver, e, system, rule, result};
    s->work = vector_new((1 + 3 * count + sources) * n + count * walls);
    if (!s->work)
        return SOLVER_NO_MEMORY;
    for (size_t i = 0; i < count; i++) {
        s->u[i] = s->work + (1 + i) * n;
        s->rate[i] = s->u[i] + count * n;
        s->residual[i] = s->rate[i] + count * n;
        s->source[i] = sources ? s->work + (1 + 3 * count + i % sources) * n : NULL;
        s->walls[i] = s->work + (1 + 3 * count + sources) * n + i * walls;
    }
    if (sources == 1)
        TRY(line_system_fill_source(system, result->time, s->source[0]));
    TRY(implicit_init(&s->implicit, solver->threads, system));
    const size_t size = rule->sweep == SWEEP_LU ? rule->stages * n : 0,
                 depth = e->rate || system->coarse[0] ? 12
                                                      : 4; /* rougher solves need a longer memory */
    return anderson_init(
        &s->mixer, size,
        smaller(
            larger(ANDERSON_DOUBLES / at_least_one(rule->stages * (size_t)line_system_size(system)),
                   3),
            depth),
        solver->threads, system->team);
}

void sdc_step_free(sdc_step *s)
{
    implicit_free(&s->implicit);
    anderson_free(&s->mixer);
    free(s->work);
}

/* Just inside the step, so that data which switch at its end belong to the next. */
static double node_time(const sdc_step *s, size_t i)
{
    const double hair = 4 * DBL_EPSILON * (fabs(s->time) + s->step);
    return s->time + fmin(fmax(s->rule->c[i] * s->step, hair), s->step - hair);
}

solver_status sdc_linearise(sdc_step *s)
{
    if (!s->evolution->linearise)
        return SOLVER_OK;
    double *visited = s->result->visited;
    for (size_t i = 0; i < s->system->points; i++) {
        visited[0] = visited[0] < s->u[0][i] ? visited[0] : s->u[0][i];
        visited[1] = visited[1] > s->u[0][i] ? visited[1] : s->u[0][i];
    }
    preconditioner_forget(&s->implicit.rough);
    return s->evolution->linearise(s->evolution->context, node_time(s, 0), s->u[0]);
}

solver_status sdc_sample(const sdc_step *s, size_t i)
{
    if (s->evolution->rate)
        return SOLVER_OK;
    if (s->source[i] && !s->system->source.steady)
        TRY(line_system_fill_source(s->system, node_time(s, i), s->source[i]));
    return line_system_fill_walls(s->system, node_time(s, i), s->walls[i]);
}

solver_status sdc_rate(const sdc_step *s, size_t i)
{
    if (s->evolution->rate)
        return s->evolution->rate(s->evolution->context, node_time(s, i), s->u[i], s->rate[i]);
    if (s->source[i])
        sdc_combine(s, 1, s->source[i], 0, s->rate[i]);
    else
        memset(s->rate[i], 0, s->system->points * sizeof *s->rate[i]);
    return line_system_add(s->system, s->u[i], s->walls[i], 1, s->rate[i]);
}

static solver_status find_residuals(const sdc_step *s)
{
    for (size_t i = !s->rule->start_is_node; i <= s->rule->stages; i++)
        TRY(sdc_rate(s, i));
    for (size_t i = 1; i <= s->rule->stages; i++) {
        sdc_combine(s, 1, s->u[0], 0, s->residual[i]);
        sdc_combine(s, -1, s->u[i], 1, s->residual[i]);
        for (size_t j = !s->rule->start_is_node; j <= s->rule->stages; j++)
            sdc_combine(s, s->step * s->rule->integral[i][j], s->rate[j], 1, s->residual[i]);
    }
    s->result->solves += s->rule->stages;
    return report_progress(s->solver, s->done);
}

static double substep(const sdc_step *s, size_t i)
{
    return s->step * (s->rule->c[i] - s->rule->c[i - 1]);
}

/* One implicit Euler substep to node i, an axis at a time, in place. */
static solver_status pass_axes(sdc_step *s, size_t i, const double *walls, double *v)
{
    line_factors *const *factors = NULL;
    TRY(cycle_factors(&s->implicit.rough.own, substep(s, i), &factors));
    for (size_t k = 0, first = 0; k < s->system->dimension;
         first += s->system->axes[k++]->wall_count)
        TRY(factors[k]->solve(factors[k],
                              &(line_pass){v, .walls = walls ? walls + first : NULL, .result = v}));
    return SOLVER_OK;
}

solver_status step_with_euler(sdc_step *s)
{
    TRY(sdc_sample(s, 0));
    for (size_t i = 1; i <= s->rule->stages; i++) {
        TRY(sdc_sample(s, i));
        sdc_combine(s, 1, s->u[i - 1], 0, s->u[i]);
        if (s->source[i])
            sdc_combine(s, substep(s, i), s->source[i], 1, s->u[i]);
        TRY(pass_axes(s, i, s->walls[i], s->u[i]));
    }
    for (size_t sweep = 1; sweep < s->rule->order; sweep++) {
        TRY(find_residuals(s));
        for (size_t i = 1; i <= s->rule->stages; i++) {
            sdc_combine(s, 1, s->residual[i], i > 1, s->work);
            if (i > 1)
                sdc_combine(s, -1, s->residual[i - 1], 1, s->work);
            TRY(pass_axes(s, i, NULL, s->work));
            sdc_combine(s, 1, s->work, 1, s->u[i]);
        }
    }
    return SOLVER_OK;
}

/* (I - Q_ii A) d_i = e_i + sum over j < i of Q_ij A d_j, with each A d_j from its own equation.
 * Leaves the d_i in place of the rates. */
static solver_status sweep_with_lu(sdc_step *s)
{
    TRY(find_residuals(s));
    for (size_t i = 1; i <= s->rule->stages; i++) {
        TRY(implicit_solve(&s->implicit, s->step * s->rule->lower[i][i], s->residual[i],
                           s->rate[i]));
        sdc_combine(s, 1, s->rate[i], -1, s->residual[i]);
        for (size_t later = i + 1; later <= s->rule->stages; later++)
            sdc_combine(s, s->rule->lower[later][i] / s->rule->lower[i][i], s->residual[i], 1,
                        s->residual[later]);
    }
    return SOLVER_OK;
}

solver_status step_with_lu(sdc_step *s, double target, size_t most_sweeps, double *left)
{
    for (size_t i = !s->rule->start_is_node; i <= s->rule->stages; i++) {
        TRY(sdc_sample(s, i));
        sdc_combine(s, 1, s->u[0], 0, s->u[i]);
    }
    anderson_restart(&s->mixer);
    double best = INFINITY, earlier = INFINITY;
    size_t stalls = 0;
    for (s->sweeps = 1; s->sweeps <= most_sweeps; s->sweeps++) {
        TRY(sweep_with_lu(s));
        const double change = team_largest(s->system->team, s->mixer.size, s->rate[1]);
        if (isinf(change))
            return SOLVER_UNSTABLE;
        anderson_step(&s->mixer, s->rate[1], s->u[1]);
        /* What is left matters most at the end, where u may have shrunk. */
        const double size =
            fmax(team_largest(s->system->team, s->system->points, s->u[s->rule->stages]),
                 team_largest(s->system->team, s->mixer.size, s->u[1]) / 100);
        *left = change > 0 ? change / size : 0;
        stalls = *left < 1e-10 && *left > 0.8 * best ? stalls + 1 : 0; /* at rounding error */
        best = fmin(best, *left);
        if (*left <= fmax(target, 4 * DBL_EPSILON) || stalls == PATIENCE)
            return SOLVER_OK;
        if (s->sweeps % SLOW_SWEEPS != 1)
            continue;
        /* The sweeps magnify the solves' errors, the more so the higher the order. */
        if (best > 0.03 * earlier && best > 1e-10 && s->system->dimension > 1 &&
            s->implicit.accuracy > 1e-5) {
            s->implicit.accuracy /= 30;
            anderson_restart(&s->mixer);
        }
        earlier = best;
    }
    return SOLVER_NOT_CONVERGED;
}

void sdc_interpolate(const sdc_step *s, double fraction, double *out)
{
    double weights[SDC_POINTS];
    sdc_output_weights(s->rule, fraction, weights);
    for (size_t i = 0; i <= s->rule->stages; i++)
        sdc_combine(s, fraction == 0 ? i == 0 : weights[i], s->u[i], i > 0, out);
}
