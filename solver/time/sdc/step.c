/* Each step corrects the values u_i at its nodes toward the collocation solution, where the
 * residual
 *
 *     e_i = dt sum over j of S_ij (F(t_j, u_j) - M u'(t_j))
 *
 * vanishes. If M is the identity, its part of the sum is u_0 - u_i. F is the whole, unsplit
 * operator, so splitting the corrections costs no accuracy. */
#include "time/sdc/step.h"

#include <float.h>
#include <math.h>

#include "linalg/stencil.h"

_Static_assert((int)SDC_POINTS <= (int)MOMENT_SLOTS, "each node keeps its data in a slot");

/* Anderson's mixing remembers so many sweeps: more where the solves are rough or J is stale, and
 * fewer where that would take more than ANDERSON_DOUBLES. */
enum { LEAST_DEPTH = 3, USUAL_DEPTH = 4, LONG_DEPTH = 12, ANDERSON_DOUBLES = 1 << 24 };

/* Changes below NEAR_ROUNDING that fail to shrink by STALLED, PATIENCE times, are rounding error.
 */
enum { PATIENCE = 3 };
#define NEAR_ROUNDING 1e-10
#define STALLED 0.8

/* The sweeps magnify the solves' errors, the more so the higher the order. If SLOW_SWEEPS leave
 * more than SLOW_PART of the change, the solves are tightened, down to TIGHTEST_SOLVE. */
enum { SLOW_SWEEPS = 8 };
#define SLOW_PART 0.03
#define TIGHTENING 30.0
#define TIGHTEST_SOLVE 1e-5

#define LEAST_END_SIZE 0.01 /* of the step's largest value, where u shrinks to nearly nothing */

static size_t mixing_depth(const discrete_operator *op, const sdc_rule *rule)
{
    const bool rough = op->linearise || op->quality == SOLVE_ROUGH_CYCLE;
    const size_t fitting = ANDERSON_DOUBLES / at_least_one(rule->stages * (size_t)op->total_size);
    return smaller(larger(fitting, LEAST_DEPTH), rough ? LONG_DEPTH : USUAL_DEPTH);
}

solver_status sdc_step_init(sdc_step *s, const solver_context *solver, discrete_operator *op,
                            const sdc_rule *rule, sdc_result *result)
{
    const size_t n = op->size, count = rule->stages + 1;
    *s = (sdc_step){.solver = solver, .op = op, .rule = rule, .result = result};
    s->implicit = (implicit_solver){.op = op, .threads = solver->threads, .accuracy = 1};
    s->work = vector_new((1 + 3 * count) * n);
    if (!s->work)
        return SOLVER_NO_MEMORY;
    for (size_t i = 0; i < count; i++) {
        s->u[i] = s->work + (1 + i) * n;
        s->rate[i] = s->u[i] + count * n;
        s->residual[i] = s->rate[i] + count * n;
    }
    return anderson_init(&s->mixer, rule->sweep == SWEEP_LU ? rule->stages * n : 0,
                         mixing_depth(op, rule), solver->threads, op->team);
}

void sdc_step_free(sdc_step *s)
{
    implicit_free(&s->implicit);
    anderson_free(&s->mixer);
    free(s->work);
}

/* Just inside the step, so that data which switch at its end belong to the next. */
static moment node_moment(const sdc_step *s, size_t i)
{
    const double hair = 4 * DBL_EPSILON * (fabs(s->time) + s->step);
    const double offset = fmin(fmax(s->rule->c[i] * s->step, hair), s->step - hair);
    return (moment){.time = s->time + offset, .slot = i};
}

solver_status sdc_linearise(sdc_step *s)
{
    if (!s->op->linearise)
        return SOLVER_OK;
    double *visited = s->result->visited;
    for (size_t i = 0; i < s->op->size; i++) {
        visited[0] = visited[0] < s->u[0][i] ? visited[0] : s->u[0][i];
        visited[1] = visited[1] > s->u[0][i] ? visited[1] : s->u[0][i];
    }
    return s->op->linearise(s->op, node_moment(s, 0).time, s->u[0]);
}

void sdc_add_slope(const sdc_step *s, size_t i, double a, double *sum)
{
    double slopes[SDC_POINTS];
    stencil_weights(s->rule->stages + 1, s->rule->c, s->rule->c[i], 1, slopes);
    for (size_t j = 0; j <= s->rule->stages; j++)
        sdc_combine(s, a * slopes[j] / s->step, s->u[j], 1, sum);
}

solver_status sdc_rate(const sdc_step *s, size_t i)
{
    double *slope = s->op->apply_mass ? s->work : NULL;
    if (slope) {
        vector_clear(s->op->size, slope);
        sdc_add_slope(s, i, 1, slope);
    }
    return s->op->residual(s->op, node_moment(s, i), s->u[i], slope, s->rate[i]);
}

static solver_status find_residuals(const sdc_step *s)
{
    const size_t first = s->rule->start_is_node ? 0 : 1;
    for (size_t i = first; i <= s->rule->stages; i++)
        TRY(sdc_rate(s, i));
    for (size_t i = 1; i <= s->rule->stages; i++) {
        if (s->op->apply_mass) {
            vector_clear(s->op->size, s->residual[i]);
        } else {
            sdc_combine(s, 1, s->u[0], 0, s->residual[i]);
            sdc_combine(s, -1, s->u[i], 1, s->residual[i]);
        }
        for (size_t j = first; j <= s->rule->stages; j++)
            sdc_combine(s, s->step * s->rule->integral[i][j], s->rate[j], 1, s->residual[i]);
    }
    s->result->solves += s->rule->stages;
    return report_progress(s->solver, s->done);
}

static double substep(const sdc_step *s, size_t i)
{
    return s->step * (s->rule->c[i] - s->rule->c[i - 1]);
}

solver_status step_with_euler(sdc_step *s)
{
    discrete_operator *op = s->op;
    for (size_t i = 1; i <= s->rule->stages; i++) {
        const moment at = node_moment(s, i);
        sdc_combine(s, 1, s->u[i - 1], 0, s->u[i]);
        TRY(op->split_step(op, &at, substep(s, i), s->u[i]));
    }
    for (size_t sweep = 1; sweep < s->rule->order; sweep++) {
        TRY(find_residuals(s));
        for (size_t i = 1; i <= s->rule->stages; i++) {
            sdc_combine(s, 1, s->residual[i], i > 1, s->work);
            if (i > 1)
                sdc_combine(s, -1, s->residual[i - 1], 1, s->work);
            TRY(op->split_step(op, NULL, substep(s, i), s->work));
            sdc_combine(s, 1, s->work, 1, s->u[i]);
        }
    }
    return SOLVER_OK;
}

/* (M - Q_ii J) d_i = e_i + sum over j < i of Q_ij J d_j, with each J d_j from its own equation.
 * Leaves the d_i in place of the rates. */
static solver_status sweep_with_lu(sdc_step *s)
{
    TRY(find_residuals(s));
    for (size_t i = 1; i <= s->rule->stages; i++) {
        double *d = s->rate[i], *right_side = s->residual[i];
        TRY(implicit_solve(&s->implicit, s->step * s->rule->lower[i][i], right_side, d));
        if (s->op->apply_mass)
            TRY(s->op->apply_mass(s->op, d, s->work));
        sdc_combine(s, 1, s->op->apply_mass ? s->work : d, -1, right_side); /* now Q_ii J d_i */
        for (size_t later = i + 1; later <= s->rule->stages; later++)
            sdc_combine(s, s->rule->lower[later][i] / s->rule->lower[i][i], right_side, 1,
                        s->residual[later]);
    }
    return SOLVER_OK;
}

/* What is left matters most at the end, where u may have shrunk. */
static double size_of_step(const sdc_step *s)
{
    const double largest = team_largest(s->op->team, s->mixer.size, s->u[1]);
    return fmax(operator_norm(s->op, s->u[s->rule->stages]), LEAST_END_SIZE * largest);
}

static void tighten_solves(sdc_step *s)
{
    if (s->op->quality >= SOLVE_CYCLE && s->implicit.accuracy > TIGHTEST_SOLVE) {
        s->implicit.accuracy /= TIGHTENING;
        anderson_restart(&s->mixer);
    }
}

solver_status step_with_lu(sdc_step *s, double target, size_t most_sweeps, double *left)
{
    for (size_t i = 1; i <= s->rule->stages; i++)
        sdc_combine(s, 1, s->u[0], 0, s->u[i]);
    anderson_restart(&s->mixer);
    double best = INFINITY, earlier = INFINITY;
    size_t stalls = 0;
    for (s->sweeps = 1; s->sweeps <= most_sweeps; s->sweeps++) {
        TRY(sweep_with_lu(s));
        const double change = team_largest(s->op->team, s->mixer.size, s->rate[1]);
        if (isinf(change))
            return SOLVER_UNSTABLE;
        anderson_step(&s->mixer, s->rate[1], s->u[1]);
        const double size = size_of_step(s);
        *left = change > 0 ? change / size : 0;
        stalls = *left<NEAR_ROUNDING && * left> STALLED * best ? stalls + 1 : 0;
        best = fmin(best, *left);
        if (*left <= fmax(target, 4 * DBL_EPSILON) || stalls == PATIENCE)
            return SOLVER_OK;
        if (s->sweeps % SLOW_SWEEPS != 1)
            continue;
        if (best > SLOW_PART * earlier && best > NEAR_ROUNDING)
            tighten_solves(s);
        earlier = best;
    }
    return SOLVER_NOT_CONVERGED;
}

void sdc_interpolate(const sdc_step *s, double fraction, double *out)
{
    double weights[SDC_POINTS];
    sdc_output_weights(s->rule, fraction, weights);
    sdc_combine(s, fraction == 0 ? 1 : weights[0], s->u[0], 0, out);
    for (size_t i = 1; fraction != 0 && i <= s->rule->stages; i++)
        sdc_combine(s, weights[i], s->u[i], 1, out);
}
