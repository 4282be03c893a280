/* With H_k = sigma / n - A_k, a step with the parameter p removes the modes whose eigenvalues of
 * H_k are near p. It solves with H_k + p, which is (I - shift A_k) / shift for 1 / shift = p +
 * sigma / n. */
#include "space/line/cycle.h"

#include <math.h>
#include <string.h>

#include "base/vector.h"

enum { MAX_STEPS = 28 };

/* The shifts form a geometric ladder with this ratio, or a larger one if MAX_STEPS are too few. */
#define LADDER_RATIO_2D 7.0
#define LADDER_RATIO_3D 5.0

typedef struct {
    size_t count;
    double shifts[MAX_STEPS], parameters[MAX_STEPS]; /* from the stiffest */
} schedule;

solver_status cycle_init(adi_cycle *cycle, int threads, size_t dimension, size_t points,
                         line_operator *const *axes)
{
    *cycle = (adi_cycle){threads, dimension, points, 0, axes};
    cycle->residual = vector_reserve(dimension == 3 ? points : 0);
    cycle->change = vector_reserve(points);
    return cycle->residual && cycle->change ? SOLVER_OK : SOLVER_NO_MEMORY;
}

static void clear_rung(rung *r)
{
    for (size_t k = 0; k < MAX_DIMENSION; k++)
        line_factors_free(r->factors[k]);
    *r = (rung){0};
}

void cycle_forget(adi_cycle *cycle)
{
    for (size_t i = 0; i < MAX_RUNGS; i++)
        clear_rung(&cycle->rungs[i]);
    separable_free(&cycle->direct);
}

void cycle_free(adi_cycle *cycle)
{
    cycle_forget(cycle);
    free(cycle->residual);
    free(cycle->change);
}

solver_status cycle_factors(adi_cycle *cycle, double shift, line_factors *const **factors)
{
    rung *best = cycle->rungs;
    for (rung *r = best; r < cycle->rungs + MAX_RUNGS && best->shift != shift; r++)
        best = r->shift == shift || r->last_use < best->last_use ? r : best;
    if (best->shift != shift) {
        clear_rung(best);
        for (size_t k = 0; k < cycle->dimension; k++)
            TRY(cycle->axes[k]->factor(cycle->axes[k], shift, 0, &best->factors[k]));
    }
    best->shift = shift;
    best->last_use = ++cycle->uses;
    *factors = best->factors;
    return SOLVER_OK;
}

/* The last shift suits the slowest modes to a factor of 2; the others are on the ladder. */
static void plan_steps(const adi_cycle *cycle, double sigma, schedule *out)
{
    const double share = sigma / (double)cycle->dimension;
    double slowest = INFINITY, stiffest = 0,
           ratio = cycle->dimension == 2 ? LADDER_RATIO_2D : LADDER_RATIO_3D;
    for (size_t k = 0; k < cycle->dimension; k++) {
        slowest = fmin(slowest, cycle->axes[k]->slowest);
        stiffest = fmax(stiffest, cycle->axes[k]->stiffest);
    }
    ratio = fmax(ratio, pow(stiffest / slowest, 1.0 / (MAX_STEPS - 2)));
    const double spread = fmin(sqrt(ratio), sqrt((share + stiffest) / (share + slowest))),
                 last = exp2(round(log2(share + 0.8 * spread * (share + slowest))));
    out->count = 0;
    double rate = stiffest / sqrt(ratio);
    for (; rate > 2 * last && out->count + 1 < MAX_STEPS; rate /= ratio)
        out->shifts[out->count++] = 1 / rate;
    out->shifts[out->count++] = 1 / last;
    for (size_t i = 0; i < out->count; i++)
        out->parameters[i] = 1 / out->shifts[i] - share;
}

/* Peaceman-Rachford. Each solve yields the (p' - H) d that the next one needs. */
static solver_status run_2d(adi_cycle *cycle, const schedule *s, const double *r, double *d)
{
    for (size_t i = 0; i < s->count; i++) {
        const bool last = i + 1 == s->count;
        const double p = s->parameters[i], shift = s->shifts[i];
        line_factors *const *factors = NULL;
        TRY(cycle_factors(cycle, shift, &factors));
        line_pass pass = {r, i ? cycle->change : NULL, 1, .carried = cycle->change,
                          .carried_weight = 2 * p * shift};
        TRY(factors[0]->solve(factors[0], &pass));
        pass.added = cycle->change;
        pass.result = last ? d : NULL;
        pass.carried = last ? NULL : cycle->change;
        pass.carried_weight = (p + s->parameters[i + !last]) * shift;
        TRY(factors[1]->solve(factors[1], &pass));
        if (last)
            vector_combine(cycle->threads, cycle->points, shift, d, 0, d);
    }
    return SOLVER_OK;
}

/* Douglas: d += 2 p^2 inverse(product of (H_k + p)) residual. The last solve yields its own A_k d.
 */
static solver_status run_3d(adi_cycle *cycle, const schedule *s, double sigma, const double *r,
                            double *d)
{
    const size_t n = cycle->points;
    vector_combine(cycle->threads, n, 1, r, 0, cycle->residual);
    for (size_t i = 0; i < s->count; i++) {
        const bool last = i + 1 == s->count;
        const double shift = s->shifts[i], weight = 2 * pow(s->parameters[i] * shift, 2) * shift;
        line_factors *const *factors = NULL;
        TRY(cycle_factors(cycle, shift, &factors));
        for (size_t k = 0; k < cycle->dimension; k++) {
            if (k == 2 && !last)
                vector_combine(cycle->threads, n, -weight / shift, cycle->change, 1,
                               cycle->residual);
            TRY(factors[k]->solve(factors[k], &(line_pass){k ? cycle->change : cycle->residual,
                                                           .result = cycle->change}));
        }
        vector_combine(cycle->threads, n, weight, cycle->change, i > 0, d);
        if (last)
            break;
        vector_combine(cycle->threads, n, weight * (1 / shift - sigma), cycle->change, 1,
                       cycle->residual);
        TRY(line_operators_add(2, cycle->axes, cycle->change, weight, cycle->residual));
    }
    return SOLVER_OK;
}

solver_status cycle_run(adi_cycle *cycle, double sigma, const double *r, double *d)
{
    if (cycle->dimension == 1) {
        const double shift = 1 / fmax(sigma, 1e-3 * cycle->axes[0]->slowest);
        line_factors *const *factors = NULL;
        TRY(cycle_factors(cycle, shift, &factors));
        TRY(factors[0]->solve(factors[0], &(line_pass){r, .result = d}));
        vector_combine(cycle->threads, cycle->points, shift, d, 0, d);
        return SOLVER_OK;
    }
    if (cycle->dimension == 3 && is_separable(cycle->axes)) {
        if (cycle->direct.points == 0) {
            separable_free(&cycle->direct);
            TRY(separable_init(&cycle->direct, cycle->threads, cycle->axes));
        }
        separable_solve(&cycle->direct, sigma, r, cycle->change, d);
        return SOLVER_OK;
    }
    schedule s;
    plan_steps(cycle, sigma, &s);
    return cycle->dimension == 2 ? run_2d(cycle, &s, r, d) : run_3d(cycle, &s, sigma, r, d);
}
