#include "plan/spectrum.h"

#include <string.h>

#include "base/vector.h"
#include "core/ranks.h"
#include "core/resources.h"
#include "interp/builtin.h"
#include "linalg/blas.h"
#include "plan/modes.h"
#include "plan/plan.h"
#include "plan/table.h"
#include "steady/eigen.h"
#include "steady/krylov.h"

#define ROUNDING 1e-14
#define ZERO_VALUE 1e-6    /* of the next value; values that are all smaller are taken for zero */
#define SLOWEST_RATIO 0.97 /* of two changes, as at a strongly singular end */
#define NOISY_RATIO 0.7    /* stands in for a ratio above 1 */
#define RESOLUTION 10.0    /* times the error: closer values are taken for one */
#define SPURIOUS 1.0       /* a mode with more error may stand for none at all */
#define RESOLVED 1e-3      /* a mode with less error should leave its value still less */

/* The work of one run, in seconds of a nominal machine: at most, while the modes are not resolved,
 * and once progress is slow. */
#define FULL_BUDGET 40.0
#define BLIND_BUDGET 5.0
#define SMALL_BUDGET 0.3

enum { MOST_RUNS = 60, NOISY_RUNS = 2, PATIENCE = 3, MOST_PATIENCE = 8 };
enum { LEAST_UNKNOWNS = 4 }; /* for each mode */

typedef struct {
    const mode_request *query;
    const mode_finder *finder;
    void *context;
    bool is_fixed, has_stalled;
    resolvent *op;
    eigen_search search;
    eigenpairs now, before;
    mode_verdict verdict;
    solution facts;
    message warnings; /* of the latest run */
    double scale, best, ratio;
    size_t runs, worst, since_best, short_runs;
} spectrum;

static bool choose_finder(const mode_request *q, const mode_finder **out)
{
    const request *r = &q->request;
    refusal why, first = {.span = {0}};
    size_t refusals = 0;
    for (const mode_finder *const *f = finders; *f; f++) {
        const size_t dimension = r->model->dimension;
        *out = *f;
        if (r->space ? r->space->maker != (*f)->scheme : !((*f)->dimensions >> dimension & 1))
            continue;
        if ((*f)->accepts(q, &why))
            return true;
        REQUIRE(r->state->status <= FCS_ERROR);
        explain(r, "not %s: %s", (*f)->scheme->name, why.reason.text);
        if (refusals++ == 0)
            first = why;
    }
    if (r->space && refusals == 0)
        return FAIL(r->state, r->span, "space = %s finds no eigenvalues; leave it out",
                    r->space->maker->name);
    if (r->space)
        return FAIL(r->state, first.span, "%s cannot solve this problem: %s", r->space->maker->name,
                    first.reason.text);
    return FAIL(r->state, first.span, "no method covers this eigenproblem: %s", first.reason.text);
}

static bool check_room(const request *r, size_t count, double bytes)
{
    return bytes < memory_available(r->state) ||
           FAIL(r->state, r->span,
                "count = %zu is too large: so many modes need at least %.3g GB of memory, and "
                "there is %.3g GB",
                count, bytes / 1e9, memory_available(r->state) / 1e9);
}

/* The basis has about three vectors for each mode. */
static bool check_count(const mode_request *q, const resolvent *op)
{
    const double bytes = krylov_bytes(op, 3 * (double)q->count);
    const memory_gauge gauge = request_memory(&q->request);
    return memory_suffices(&gauge, bytes) || check_room(&q->request, q->count, bytes);
}

static bool check_search(const spectrum *s, solver_status status)
{
    const request *r = &s->query->request;
    REQUIRE(status == SOLVER_OK || !s->finder->check || s->finder->check(s->context, status));
    if (status == SOLVER_TOO_LARGE)
        return FAIL(r->state, r->span,
                    "the search for %zu modes of %zu unknowns has outgrown the memory",
                    s->query->count, s->op->size);
    if (status == SOLVER_SINGULAR)
        return FAIL(r->state, model_equation_span(r->model),
                    "this problem is singular for every eigenvalue, or a coefficient is not "
                    "finite") ||
               NOTE(r->state, "its conditions may repeat or leave some unknown free, or 'near' may "
                              "be far beyond what a grid can resolve");
    if (status == SOLVER_NOT_CONVERGED)
        return FAIL(r->state, r->span,
                    "the eigenvalues did not converge: too many are about equally far from "
                    "'near'") ||
               NOTE(r->state, "move it closer to those that you want; values that crowd toward a "
                              "limit have no nearest");
    return check_solver(r->state, status, r->span);
}

/* The largest of the values, unless they are all zero. */
static double scale_of(const spectrum *s)
{
    double largest = 0, beyond = 0;
    for (size_t k = 0; k < s->now.known; k++) {
        const double size = cabs(eigenvalue_of(s->query->problem, s->now.values[k]));
        largest = k < s->now.count ? fmax(largest, size) : largest;
        beyond = fmax(beyond, size);
    }
    return largest < ZERO_VALUE * beyond ? beyond : largest;
}

/* The search's tolerance is relative to the distance from the shift, which may be the larger. An
 * ill-conditioned value magnifies what the search leaves, and that shows as a stall. */
static double search_tolerance(const spectrum *s)
{
    const double tolerance =
        s->has_stalled ? ROUNDING : fmin(s->query->request.tolerance, RESOLVED);
    if (s->before.count == 0)
        return tolerance;
    return tolerance *
           fmin(s->scale / cabs(s->before.values[s->before.count - 1] - s->op->shift), 1);
}

/* Changes that fall by a ratio q add up to q / (1 - q) times the last, and to twice that if the
 * error falls only as a logarithm. The slower of the last two ratios counts. */
static void note_change(spectrum *s, double change)
{
    mode_verdict *v = &s->verdict;
    const double observed = isfinite(change) && v->change > 0 ? change / v->change : 0;
    const double newest = observed < 1 ? fmin(observed, SLOWEST_RATIO) : NOISY_RATIO;
    const double ratio = fmax(newest, s->ratio);
    s->ratio = newest;
    v->change = change;
    v->unsettled = change * fmax(2 * ratio / (1 - ratio), 1);
    v->error = 1;
}

/* What inexact solves leave. They magnify the mode that is nearest to the shift. */
static double solve_error(const spectrum *s)
{
    const double margin = 2;
    double nearest = INFINITY;
    for (size_t k = 0; k < s->now.count; k++)
        nearest = fmin(nearest, cabs(s->now.values[k] - s->op->shift));
    return s->now.count > 0 ? margin * s->op->rounding * nearest / s->scale : 0;
}

static bool run_once(spectrum *s)
{
    const mode_request *q = s->query;
    const request *r = &q->request;
    message_clear(&s->warnings);
    REQUIRE(s->finder->open(q, s->context, &s->op, &s->facts) && check_count(q, s->op));
    if (r->state->check)
        return true;
    eigenpairs_free(&s->before);
    s->before = s->now;
    free(s->before.modes);
    s->before.modes = NULL;
    s->search.tolerance = search_tolerance(s);
    REQUIRE(check_search(s, eigen_find(&r->solver, s->op, &s->search, &s->now)));
    double change = 0;
    REQUIRE(check_solver(
        r->state, eigenpairs_change(&s->now, &s->before, q->target, &change, &s->worst), r->span));
    s->scale = scale_of(s);
    note_change(s, s->now.count < q->count ? INFINITY : change / s->scale);
    s->runs++;
    REQUIRE(s->finder->judge(q, s->context, &s->now, &s->verdict));
    s->verdict.error = fmin(fmax(s->verdict.error, fmax(solve_error(s), ROUNDING)), 1);
    explain(r, "run: %s, with %zu unknowns and %zu solves%s", s->facts.method, s->op->size,
            s->search.basis, s->op->is_self_adjoint ? ", self-adjoint" : "");
    if (isfinite(s->verdict.change))
        explain(r, "error: about %.1e, from a change of %.1e", s->verdict.error, s->verdict.change);
    return true;
}

/* Finer grids that find no more values show that there are no more. */
static bool check_enough(spectrum *s, bool is_last)
{
    const request *r = &s->query->request;
    const size_t found = s->now.count;
    s->short_runs = found == s->before.count && s->runs > 1 ? s->short_runs + 1 : 0;
    if (found == s->query->count || (s->short_runs < 2 && !is_last))
        return true;
    return FAIL(r->state, r->span, "count = %zu, but this %s has only %zu eigenvalue%s",
                s->query->count, s->short_runs < 2 ? "grid" : "problem", found,
                found == 1 ? "" : "s");
}

/* Whether the value that changed most did so by more than its mode's error can explain, or by what
 * rounding in direct solves can. */
static bool is_ill_conditioned(const spectrum *s)
{
    const double change = fmin(s->verdict.change, 1);
    return s->now.count > 0 && (s->verdict.mode_errors[s->worst] < RESOLVED * change ||
                                (s->op->move && solve_error(s) > change / RESOLUTION));
}

static bool should_stop(spectrum *s)
{
    const double error = s->verdict.error, change = s->verdict.change;
    const bool has_gained = change < s->best * SLOWEST_RATIO || isinf(change);
    s->since_best = has_gained ? 0 : s->since_best + 1;
    s->best = has_gained ? fmin(change, s->best) : s->best;
    s->has_stalled |= !has_gained && is_ill_conditioned(s);
    const bool is_at_floor = s->runs > 1 && solve_error(s) > s->query->request.tolerance;
    if ((s->since_best >= NOISY_RUNS || is_at_floor) && is_ill_conditioned(s))
        return true;
    double budget = error < 1 ? FULL_BUDGET : BLIND_BUDGET;
    if (s->since_best >= PATIENCE)
        budget = SMALL_BUDGET;
    return s->is_fixed || error <= fmax(s->query->request.tolerance, ROUNDING) ||
           s->runs == MOST_RUNS || s->since_best == MOST_PATIENCE ||
           (s->runs > 1 && s->op->work > budget);
}

static bool refine_until_settled(spectrum *s)
{
    for (bool has_refined = true; has_refined;) {
        REQUIRE(run_once(s));
        if (s->query->request.state->check)
            return true;
        has_refined = false;
        REQUIRE(check_enough(s, false));
        REQUIRE(should_stop(s) || s->finder->refine(s->query, s->context, &s->now, &has_refined));
    }
    return s->now.count == s->query->count || check_enough(s, true);
}

static void warn_of_error(const spectrum *s)
{
    const request *r = &s->query->request;
    if (s->is_fixed && vector_largest(s->now.count, s->verdict.mode_errors) > SPURIOUS)
        plan_warn(r, r->span,
                  "%s does not resolve some of these modes, so their values may be spurious",
                  s->facts.method);
    if (s->is_fixed || s->verdict.error <= r->tolerance)
        return;
    const double complex worst = eigenvalue_of(s->query->problem, s->now.values[s->worst]);

    message text = {.length = 0};
    message_add(&text, "%.6g", creal(worst));
    if (cimag(worst) != 0)
        message_add(&text, " %c %.6gi", cimag(worst) < 0 ? '-' : '+', fabs(cimag(worst)));
    plan_warn(r, r->span,
              "tol = %g is out of reach; the estimated error is %.1e with %s, and is largest in "
              "the value %s%s",
              r->tolerance, s->verdict.error, s->facts.method, text.text,
              is_ill_conditioned(s) ? ", which is ill-conditioned: rounding errors move it" : "");
}

/* A mode also takes in a part of its neighbours: the error of the values over the gap to those. */
static bool finish(spectrum *s, found_mode *out)
{
    const mode_request *q = s->query;
    const request *r = &q->request;
    const double error = s->is_fixed ? r->tolerance : s->verdict.error;
    const double resolution =
        s->scale * fmax(fmin(RESOLUTION * error, r->tolerance), fmin(error, RESOLVED));
    warn_of_error(s);
    REQUIRE(check_solver(r->state, eigenpairs_tidy(&s->now, s->op, resolution), r->span));
    bool all_real = true;
    for (size_t k = 0; k < q->count; k++) {
        const double mixing =
            (s->now.residuals[k] + error * s->scale) / eigenpairs_gap(&s->now, k, resolution);
        s->facts.error = s->is_fixed ? NAN : fmin(s->verdict.mode_errors[k] + mixing, 1);
        s->facts.steps = s->search.basis;
        out[k].value = eigenvalue_of(q->problem, s->now.values[k]);
        all_real &= fabs(cimag(out[k].value)) <= resolution;
        REQUIRE(make_mode(&(mode_source){q, s->finder, s->context, &s->now, &s->facts}, k,
                          out[k].parts));
    }
    for (size_t k = 0; k < q->count; k++) {
        out[k].value = all_real ? creal(out[k].value) : out[k].value;
        note_eigenvalue(out[k].value, out[k].parts);
    }
    return true;
}

static bool start_with(spectrum *s, request *r, const mode_finder *finder)
{
    if (s->context)
        s->finder->release(s->context);
    free(s->context);
    s->finder = finder;
    r->solver.team = finder->shares_ranks ? r->state->team : NULL;
    s->context = calloc(1, finder->context_size);
    explain(r, "method: %s, by shift and invert", finder->scheme->name);
    return (s->context || NO_MEMORY(r->state)) && finder->start(s->query, s->context, &s->is_fixed);
}

/* A domain that cannot be meshed goes to the last finder, which needs no mesh. */
static bool start(spectrum *s, mode_request *q)
{
    request *r = &q->request;
    const mode_finder *first = NULL, *const *last = finders;
    bool is_own_fault = false;
    REQUIRE(choose_finder(q, &first));
    r->coarse = &is_own_fault;
    const bool started = start_with(s, r, first);
    r->coarse = NULL;
    while (last[1])
        last++;
    if (started || !is_own_fault || r->space || first == *last || r->state->status != FCS_ERROR)
        return started;
    return (*last)->accepts(q, &(refusal){.span = {0}}) && start_with(s, r, *last);
}

static bool search_with(spectrum *s, mode_request *q, found_mode *out)
{
    request *r = &q->request;
    const resolvent least = {.size = LEAST_UNKNOWNS * q->count};
    REQUIRE(check_count(q, &least) &&
            (ALLOCATE(s->verdict.mode_errors, q->count) || NO_MEMORY(r->state)));
    s->search = (eigen_search){.count = q->count,
                               .target = q->target,
                               .memory = request_memory(r),
                               .offset = first_offset(q)};
    REQUIRE(start(s, q));
    r->warnings = &s->warnings;
    const bool settled = refine_until_settled(s);
    r->warnings = NULL;
    pass_on_warnings(r, &s->warnings);
    return settled && (r->state->check || finish(s, out));
}

bool plan_spectrum(mode_request *q, found_mode *out)
{
    request *r = &q->request;
    spectrum *s = NULL;
    REQUIRE(plan_begin(r) && (ALLOCATE(s, 1) || NO_MEMORY(r->state)));

    s->query = q;
    s->best = INFINITY;
    const int blas_threads = blas_confine();
    const bool found = ranks_meet(r->state) && search_with(s, q, out);
    blas_release(blas_threads);
    if (s->context)
        s->finder->release(s->context);
    eigenpairs_free(&s->now);
    eigenpairs_free(&s->before);
    free(s->verdict.mode_errors);
    free(s->context);
    free(s);
    host_progress(r->state, r->model->problem->name, 1, wall_seconds() - r->started);
    return ranks_settle(r->state, found);
}
