#include "plan/refine.h"

#include <math.h>

#include "model/fields.h"

/* The work of one run, in nominal seconds, that may be spent where the tolerance is in reach, and
 * where it is not. */
#define FULL_BUDGET 60.0
#define SMALL_BUDGET 1.5
#define LEAST_GAIN 1.25
#define ROUNDING 3e-13

enum { MAX_LEVELS = 24 };

typedef struct {
    double fineness[3]; /* of the latest runs, newest first */
    double changes[2];  /* between those */
    double order;       /* that they show */
} history;

/* With an error of C fineness^-order, the ratio of the newer change to the older. */
static double contraction(const double fineness[3], double order)
{
    return (1 - pow(fineness[1] / fineness[0], order)) /
           (pow(fineness[1] / fineness[2], order) - 1);
}

static double observed_order(const history *h, double best)
{
    double low = 0, high = best;
    while (high - low > 0.01) {
        const double middle = (low + high) / 2;
        *(contraction(h->fineness, middle) * h->changes[1] >= h->changes[0] ? &low : &high) =
            middle;
    }
    return high;
}

/* The change from the run before overstates the error when convergence is fast. Once three runs
 * show the order, Richardson's estimate takes over, with only a part of that order trusted. */
static double estimate(history *h, size_t level, double best)
{
    h->order = level > 1 ? observed_order(h, best) : best;
    const double gain = pow(h->fineness[0] / h->fineness[1], fmax(0.7 * h->order, 0.5));
    return h->changes[0] * (level > 1 ? fmin(1.5 / (gain - 1), 5) : 1);
}

/* By how much to refine next, or 0 to stop. */
static double next_gain(const request *r, const refinement *how, const history *h, size_t level,
                        const solution *s)
{
    if (level == 0)
        return LEAST_GAIN;
    const bool stalled = level > 1 && h->order < 1 && s->error < 1e4 * ROUNDING;
    if (s->error <= fmax(r->tolerance, ROUNDING) || stalled)
        return 0;
    /* Until the grid resolves the solution, the order says nothing. */
    const bool resolved = s->error < 0.05;
    const double wanted = pow(2 * s->error / r->tolerance, 1 / fmax(h->order, 0.1)),
                 gain = resolved ? fmin(fmax(wanted, LEAST_GAIN), level > 1 ? 2.5 : 1.8) : 1.6;
    const double budget = !resolved                                         ? FULL_BUDGET / 6
                          : s->work * pow(wanted, how->power) < FULL_BUDGET ? FULL_BUDGET
                                                                            : SMALL_BUDGET;
    const double affordable = pow(budget / fmax(s->work, 1e-6), 1 / how->power);
    return affordable < LEAST_GAIN ? 0 : fmin(gain, affordable);
}

/* Only the run that is kept gets to give its warnings. */
static bool try_level(const request *r, const refinement *how, grade *at, message *warnings,
                      solution *out)
{
    request held = *r;
    held.warnings = warnings;
    if (how->tightens)
        held.tolerance = fmax(r->tolerance / pow(3, fmin((double)at->level, 3)), 1e-14);
    held.solver.context = &held;
    message_clear(warnings);
    return how->run(&held, how->context, at, out);
}

bool refine_to_tolerance(const request *r, const refinement *how, solution *out)
{
    grade at = {0, 1};
    message warnings, newer;
    difference change = {1};
    REQUIRE(try_level(r, how, &at, &warnings, out));
    history h = {{at.fineness}};
    out->error = 1;
    while (!r->state->check && !at.last && at.level < MAX_LEVELS) {
        const double gain = next_gain(r, how, &h, at.level, out);
        if (gain == 0)
            break;
        at = (grade){at.level + 1, at.fineness * gain, out, change.relative};
        solution *finer = NULL;
        REQUIRE(solutions_new(r, &finer));
        const bool ran = try_level(r, how, &at, &newer, finer);
        if (!ran && (at.level == 1 || r->state->status != FCS_ERROR))
            return false;
        if (ran) {
            REQUIRE(solutions_differ_by(r, finer, out, &change));
            solutions_swap(out, finer);
            warnings = newer;
            h = (history){{at.fineness, h.fineness[0], h.fineness[1]},
                          {change.relative, h.changes[0]}};
            out->error = fmin(fmax(estimate(&h, at.level, how->order), 1e-15), 1);
            explain(r, "error: about %.1e, from a change of %.1e", out->error, change.relative);
        }
        solutions_empty(finer);
        at.last |= !ran;
    }
    release_warnings(r->state, &warnings);
    if (out->error > r->tolerance && !r->state->check)
        plan_warn(r, r->span, "tol = %g is out of reach; the estimated error is %.1e with %s%s",
                  r->tolerance, out->error, out->method, change.description.text);
    return true;
}
