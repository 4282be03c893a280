#include "plan/refine.h"

#include <math.h>

#include "base/vector.h"
#include "model/features.h"
#include "values/solution.h"

enum { MAX_LEVELS = 24 };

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
                r->state->status == FCS_ERROR && (at->level < 2 || how->traits.order > 4));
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
    run_history h = {0};
    history_add(&h, &how->traits, (run_record){.fineness = at.fineness, .work = out->work});
    out->error = 1;
    while (!r->state->check && !at.last && at.level < MAX_LEVELS) {
        const double gain = history_next_stride(&h, &how->traits, r->tolerance);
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
            /* Two runs may happen to take the same steps, and so share their error. */
            const double shared = how->tightens ? inner_tolerance(r, at.level) / 2 : 1e-15;
            history_add(&h, &how->traits,
                        (run_record){at.fineness, change.relative, change.defect, shared,
                                     at.sure_order, out->work});
            out->error = h.error;
            explain(r, "error: about %.1e, from a change of %.1e and a defect of %.1e", out->error,
                    change.relative, change.defect);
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
