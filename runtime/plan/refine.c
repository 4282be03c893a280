#include "plan/refine.h"

#include <math.h>

#include "base/vector.h"
#include "model/features.h"
#include "model/fields.h"

/* The work of one run, in nominal seconds, that may be spent where the tolerance is in reach, and
 * where it is not. */
#define FULL_BUDGET 60.0
#define SMALL_BUDGET 1.5
#define LEAST_GAIN 1.25
#define MOST_GAIN 2.1
#define MARGIN 1.5
#define ROUNDING 3e-13

enum { MAX_LEVELS = 24 };

typedef struct {
    double fineness[3]; /* of the latest runs, newest first */
    double changes[2];  /* between those */
    double order;       /* that they show */
    double earlier_order;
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

static double trusted(double order)
{
    return fmax(order > 8 ? 0.7 * order : 0.85 * order, 0.5);
}

/* The change from the run before overstates the error when convergence is fast. Once three runs
 * show the order, Richardson's estimate takes over, with only a part of that order trusted. */
static double estimate(history *h, size_t level, double best)
{
    h->order = level > 1 ? observed_order(h, best) : best;
    /* After changes that did not fall, a small one may be luck, as at a singular corner. */
    const double order = h->order;
    if (level > 2 && h->earlier_order < 1 && h->changes[1] < 0.05)
        h->order = fmin(order, 1.5);
    h->earlier_order = order;
    const double gain = pow(h->fineness[0] / h->fineness[1], trusted(h->order));
    /* A cut grid's error wavers, so a short stride proves little. */
    const double least = best <= 8 && best > 4 && h->fineness[0] < 1.45 * h->fineness[1] ? 1.2 : 0;
    return h->changes[0] * (level > 1  ? fmin(fmax(MARGIN / (gain - 1), least), 5)
                            : best > 8 ? 1
                                       : fmax(MARGIN / (gain - 1), 2));
}

/* By how much to refine next, or 0 to stop. A longer last stride could hide a weak singularity. */
static double next_gain(const request *r, const refinement *how, const history *h, size_t level,
                        const solution *s)
{
    if (level == 0)
        return how->order > 8 ? LEAST_GAIN : 1.4;
    const bool stalled = level > 1 && h->order < 1 && s->error < 1e4 * ROUNDING;
    if (s->error <= fmax(r->tolerance, ROUNDING) || stalled)
        return 0;
    /* Until the grid resolves the solution, the order says nothing. */
    const bool resolved = h->changes[0] < 0.2;
    const double order = h->changes[1] < 0.2 ? h->order : how->order,
                 likely =
                     h->changes[0] / (pow(h->fineness[0] / h->fineness[1], fmax(order, 0.5)) - 1),
                 wanted = pow(1 + 1.6 * MARGIN * likely / r->tolerance, 1 / trusted(order)),
                 gain =
                     !resolved ? 1.6
                     : wanted < MOST_GAIN
                         ? fmax(wanted,
                                likely * 1.5 < r->tolerance || how->order > 8 ? LEAST_GAIN : 1.46)
                         : fmin(wanted / 1.6, MOST_GAIN);
    const double budget = !resolved && level < 6 ? FULL_BUDGET / 12
                          : resolved && s->work * pow(wanted, how->power) < FULL_BUDGET
                              ? FULL_BUDGET
                              : SMALL_BUDGET;
    const double affordable = pow(budget / fmax(s->work, 1e-6), 1 / how->power);
    const bool doubtful = level == 2 && order < how->order / 2; /* it may be a quirk of the grids */
    return affordable < LEAST_GAIN ? 0 : fmin(fmin(gain, doubtful ? 1.5 : INFINITY), affordable);
}

static double inner_tolerance(const request *r, size_t level)
{
    static const double shares[] = {10, 1, 1 / 2.0, 1 / 5.0, 1 / 15.0};
    return fmax(fmin(r->tolerance, 1e-3) * shares[smaller(level, 4)], 1e-14);
}

/* Whether a steady field's samples leap over a band of values in which its equation changes fast.
 */
static bool leaps_a_band(const request *r, const solution *s, bool *leaps)
{
    const field *f = s->field;
    if (r->model->evolves || !f->stored)
        return true;
    const double *u = f->stored(f, 0), size = vector_largest(f->samples.count, u);
    if (!(size > 0))
        return true;
    break_list levels = {0};
    bool *seen = NULL;
    const bool found = find_levels(r->state, r->model, (range){-2 * size, 2 * size}, &levels) &&
                       (ALLOCATE(seen, levels.count) || NO_MEMORY(r->state));
    for (size_t i = 0; found && levels.count > 3 && i < f->samples.count; i++)
        seen[interval_holding(levels.count - 1, levels.x, u[i])] = true;
    size_t entries = 0;
    for (size_t i = 0; found && i < levels.count; i++)
        entries += seen[i] && (i == 0 || !seen[i - 1]);
    *leaps = entries > 1;
    free(seen);
    free(levels.x);
    return found;
}

/* Only the run that is kept gets to give its warnings. */
static bool try_level(const request *r, const refinement *how, grade *at, message *warnings,
                      solution *out)
{
    request held = *r;
    held.warnings = warnings;
    if (how->tightens)
        held.tolerance = fmax(inner_tolerance(r, at->level) / pow(100, (double)at->blow_ups),
                              fmin(inner_tolerance(r, at->level), 1e-12));
    held.solver.context = &held;
    held.coarse = &at->coarse;
    held.rough = at->level < 2;
    if (at->before && !r->model->evolves)
        held.guess = formula_field(&r->state->formulas, at->before, 0);
    message_clear(warnings);
    return how->run(&held, how->context, at, out);
}

/* A grid may be too coarse for its iteration to converge, or be cut unluckily. */
static bool try_grids(const request *r, const refinement *how, grade *at, message *warnings,
                      solution *out)
{
    for (int tries = 1; !try_level(r, how, at, warnings, out); tries++) {
        REQUIRE(at->coarse && tries < 3 + (r->model->dimension == 1) &&
                r->state->status == FCS_ERROR && (at->level < 2 || how->order > 4));
        explain(r, "that grid did not serve");
        solutions_empty(out);
        at->coarse = false;
        at->blow_ups += r->model->evolves && r->model->equations[0]->nonlinear;
        at->fineness *= at->level > 0 ? 1.07 : r->model->dimension == 3 ? 1.5 : 2.3;
    }
    return true;
}

bool refine_to_tolerance(const request *r, const refinement *how, solution *out)
{
    grade at = {0, 1};
    message warnings, newer;
    difference change = {1};
    REQUIRE(try_grids(r, how, &at, &warnings, out));
    history h = {{at.fineness}};
    out->error = 1;
    while (!r->state->check && !at.last && at.level < MAX_LEVELS) {
        const double gain = next_gain(r, how, &h, at.level, out);
        if (gain == 0)
            break;
        at = (grade){at.level + 1, at.fineness * gain, out, change.relative,
                     .blow_ups = at.blow_ups};
        solution *finer = NULL;
        REQUIRE(solutions_new(r, &finer));
        const bool ran = try_grids(r, how, &at, &newer, finer);
        if (!ran && (at.level == 1 || r->state->status != FCS_ERROR))
            return false;
        if (ran) {
            bool leaps = false;
            REQUIRE(solutions_differ_by(r, finer, out, &change) && leaps_a_band(r, finer, &leaps));
            if (leaps) {
                change.relative = 1;
                message_clear(&change.description);
                message_add(
                    &change.description,
                    ", whose points miss a narrow band of values in which the equation changes");
            }
            solutions_swap(out, finer);
            warnings = newer;
            h = (history){{at.fineness, h.fineness[0], h.fineness[1]},
                          {change.relative, h.changes[0]},
                          .earlier_order = h.earlier_order};
            /* Two runs may happen to take the same steps, and so share their error. */
            const double shared = how->tightens ? inner_tolerance(r, at.level) / 2 : 1e-15;
            out->error = fmin(fmax(estimate(&h, at.level, how->order), shared), 1);
            if (how->wavers)
                out->error =
                    fmin(fmax(out->error,
                              MARGIN * fmax(h.changes[0], (at.level > 1 ? h.changes[1] : 1) *
                                                              h.fineness[1] / h.fineness[0])),
                         1);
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

bool refine_with_fixed_step(const request *r, const refinement *how,
                            bool (*halved)(const request *trial, void *context, solution *out),
                            solution *out)
{
    request relaxed = *r;
    relaxed.solver.context = &relaxed;
    relaxed.trial = true;
    solution *first = NULL;
    REQUIRE(solutions_new(r, &first));
    if (!r->state->check && how->run(&relaxed, how->context, &(grade){0, 1}, first) &&
        estimate_by_trial(&relaxed, halved, how->context, first))
        relaxed.tolerance = fmax(r->tolerance, fmin(first->error / 2, 1e-3));
    solutions_empty(first);
    relaxed.trial = r->trial;
    REQUIRE(refine_to_tolerance(&relaxed, how, out));
    if (r->state->check || out->error > relaxed.tolerance)
        return true;
    return add_error_of_trial(r, halved, how->context, out);
}
