/* The indicators see the error that each element makes itself. What reaches it from elsewhere, as
 * in a wave or near a resonance, is taken to be in proportion. The change between two runs is about
 * the earlier one's true error, and so gives the factor. */
#include "methods/elements/adapt.h"

#include <float.h>

#include "base/vector.h"
#include "methods/elements/continuation.h"
#include "methods/elements/motions.h"
#include "methods/poles.h"
#include "space/elements/wall_flux.h"
#include "values/solution.h"

enum { MOST_RUNS = 40, PATIENCE = 4 };

#define SAFETY_FACTOR 2.2 /* the true error scatters about so far around the estimate */
#define FIRST_FACTOR 1.3  /* that is assumed until it is measured */
#define RESOLVED 0.1      /* a larger change says nothing of the factor */
#define CONVINCING 0.2    /* a run that leaves more error cannot show that the factor fell */
#define LONGEST_LEAP 1e-5 /* no more is asked of one refinement, as decays are only estimates */
#define TIME_SHARE 0.2    /* of the tolerance, for the steps or for Newton's method */
#define NOISE_MARGIN 5.0  /* on the error that a run is expected to have */
#define ROUNDING 5e-14
#define BALANCE_MARGIN 30.0  /* on the error, before an imbalance is taken as real */
#define CORRECTION_SHARE 0.4 /* of the tolerance, that better fluxes may change the values by */
#define LEAST_IMBALANCE 1e-9

/* The work of one run, in seconds of a nominal machine: at most, and once progress is slow. */
#define FULL_BUDGET 30.0
#define SMALL_BUDGET 0.3

/* The same for a solid. The usual tolerance is beyond most that have edges, so unless one is given
 * they stop much sooner. */
#define SOLID_BUDGET 30.0
#define UNASKED_BUDGET 4.0

typedef struct {
    mesh_problem *problem;
    const request *request;
    const marking *limits;
    stage now, before;
    double factor, error, best;
    size_t runs, since_best;
} adaptation;

static solver_status estimate(adaptation *a)
{
    stage *now = &a->now;
    TRY(stage_judge(a->problem, now, a->runs > 0 ? &a->before : NULL));
    const error_measure measure = stage_measure(a->problem, now);
    a->error = 1;
    if (a->runs++ == 0)
        return SOLVER_OK;
    double change = 0;
    TRY(expansion_change(&now->answer, &a->before.answer, &measure, &change));
    const double explained = fmax(change - a->before.findings.other_error, 0);
    const double left = fmin(now->largest / fmax(a->before.largest, ROUNDING), 0.5);
    const double factor = fmax(explained / fmax(a->before.largest, ROUNDING) / (1 - left), 1);
    a->factor = left < CONVINCING || a->runs == 2 ? factor : fmax(factor, a->factor);
    const double in_space = SAFETY_FACTOR * a->factor * now->largest + a->problem->wall_error;
    a->error = change > RESOLVED && in_space < change
                   ? change
                   : fmin(fmax(in_space + now->findings.other_error, ROUNDING), 1);
    explain(a->request, "error: about %.1e, from a change of %.1e and indicators of %.1e", a->error,
            change, now->largest);
    return SOLVER_OK;
}

/* No refinement brings an answer back from beyond a pole. */
static bool check_poles(const adaptation *a)
{
    range values = {0, 0};
    if (!model_is_scalar(a->request->model) || !scalar_equation(a->request->model)->nonlinear)
        return true;
    expansion_range(&a->now.answer, 0, &values.low, &values.high);
    return check_no_pole_within(a->request, values);
}

/* An early run need not be more exact in time than it is in space. Steps whose errors add up are
 * held to the indicators' goal, as the same factor serves both. */
static double stage_tolerance(const adaptation *a, double goal)
{
    const double expected = a->runs > 0 ? goal * a->factor : goal;
    const double wanted =
        marches_coupled(a->problem) ? goal / TIME_SHARE / 2 : fmax(a->request->tolerance, expected);
    return fmax(TIME_SHARE * fmin(wanted, 1e-2), ROUNDING);
}

/* After a continuation, the answers so far may have been of another branch, and are forgotten. */
static bool run_stage(adaptation *a, double goal, const solution *blank)
{
    mesh_problem *p = a->problem;
    const request *r = a->request;
    const double expected = a->runs > 0 ? goal * a->factor : goal,
                 tolerance = stage_tolerance(a, goal);
    p->noise = expected < r->tolerance ? r->tolerance / 2 : NOISE_MARGIN * expected;
    if (!stage_run(p, tolerance, a->runs ? &a->before : NULL, blank, &a->now)) {
        REQUIRE(p->has_diverged && !r->model->evolves && (a->runs < 2 || a->error > RESOLVED));
        stage_release(&a->now);
        a->runs = 0;
        REQUIRE(continue_from_linear(p, a->limits, tolerance, blank, &a->now));
    }
    return check_poles(a) && check_solver(r->state, estimate(a), r->span);
}

static double work_budget(const request *r)
{
    if (r->model->dimension == 2)
        return FULL_BUDGET;
    return r->tolerance_given ? SOLID_BUDGET : UNASKED_BUDGET;
}

/* A solid's work grows a little faster than its matrices. The last run may take a few budgets. */
static double most_growth(const adaptation *a)
{
    const double exponent = 1.3, budgets = 3, least = 1.5;
    const double affordable =
        pow(budgets * work_budget(a->request) / a->now.facts.work, 1 / exponent);
    return fmin(fmax(affordable, least), a->limits->most_growth);
}

static bool should_stop(adaptation *a)
{
    const bool gained = a->now.largest < a->best / 2;
    a->since_best = gained ? 0 : a->since_best + 1;
    a->best = gained ? a->now.largest : a->best;
    const double budget = a->since_best >= PATIENCE ? SMALL_BUDGET : work_budget(a->request);
    const bool at_rounding =
        a->now.largest < ROUNDING || (a->since_best > 1 && a->now.largest < 1e3 * ROUNDING);
    return a->runs > 1 &&
           (a->error <= a->request->tolerance || (at_rounding && a->error < RESOLVED) ||
            a->runs == MOST_RUNS || a->now.facts.work > budget);
}

static short_text worst_place(const stage *s)
{
    const mesh *m = &s->answer.mesh;
    return point_text(m->dimension, element_centre(m, &m->elements.items[s->worst]).of);
}

static void warn(const adaptation *a)
{
    const request *r = a->request;
    const corner *first = NULL, *corners = a->problem->corners;
    size_t jumps = 0;
    pass_on_warnings(r, &a->now.warnings);
    for (size_t v = 0; v < a->problem->layout.mesh.root_vertices; v++) {
        first = corners[v].jumps && !first ? &corners[v] : first;
        jumps += corners[v].jumps;
    }
    message others = {.length = 0};
    const mesh *m = &a->problem->layout.mesh;
    if (jumps > 1 && m->dimension == 3)
        message_add(&others, " and along the edges where the given values disagree");
    else if (jumps > 1)
        message_add(&others, " and %zu other point%s", jumps - 1, jumps > 2 ? "s" : "");
    if (first)
        plan_warn(r, r->span,
                  "the solution jumps or is unbounded at %s%s, so tol holds only further than %.2g "
                  "from there",
                  point_text(m->dimension, first->at.of).text, others.text,
                  JUMP_NEIGHBOURHOOD * a->problem->layout.length);
    if (a->error > r->tolerance)
        plan_warn(
            r, r->span,
            "tol = %g is out of reach; the estimated error is %.1e with %s, and is largest near %s",
            r->tolerance, a->error, a->now.facts.method, worst_place(&a->now).text);
}

/* A goal beyond one leap is approached so that the run before the last is cheap. */
static double next_goal(double largest, double wanted)
{
    const double nearest = largest * (largest > RESOLVED ? sqrt(LONGEST_LEAP) : LONGEST_LEAP);
    const double goal = wanted < nearest
                            ? fmax(nearest, fmin(wanted / sqrt(LONGEST_LEAP), largest / 100))
                            : fmin(wanted, largest / 2);
    return fmax(goal, ROUNDING / 2);
}

/* A later run that fails leaves the one before it standing, if that has an estimate. */
static bool adapt(adaptation *a, marking how, const solution *blank)
{
    const request *r = a->request;
    REQUIRE(run_stage(a, a->problem->noise, blank));
    while (!should_stop(a)) {
        const double wanted = (1 - TIME_SHARE) * r->tolerance / (SAFETY_FACTOR * a->factor);
        bool changed = false;
        how.goal = next_goal(a->now.largest, wanted);
        how.most_growth = most_growth(a);
        how.least_gain = a->runs == 1 || (a->error > RESOLVED && a->now.largest < wanted);
        REQUIRE(check_solver(r->state,
                             refine_mesh(&a->problem->layout.mesh, a->now.indicators,
                                         a->problem->corners, &how, &changed),
                             r->span));
        if (!changed && a->now.findings.other_error <= r->tolerance / 2 &&
            a->now.findings.step_error <= how.goal)
            break;
        stage_release(&a->before);
        a->before = a->now;
        if (run_stage(a, how.goal, blank))
            continue;
        stage_release(&a->now);
        a->now = a->before;
        a->before = (stage){.worst = 0};
        REQUIRE(a->runs > 1 && r->state->status == FCS_ERROR);
        break;
    }
    return true;
}

/* The mesh's own error upsets the balance a little. */
static bool check_balance(const adaptation *a)
{
    const request *r = a->request;
    const double imbalance = stage_imbalance(a->problem, &a->now);
    const double allowed =
        fmax(isnan(a->error) ? 1e-3 : fmin(BALANCE_MARGIN * a->error, 1 / BALANCE_MARGIN),
             fmin(r->tolerance, 1e-3));
    return imbalance <= fmax(allowed, LEAST_IMBALANCE) || fail_to_balance(r, &a->problem->layout);
}

static bool correct_fluxes(adaptation *a)
{
    stage *s = &a->now;
    double *limits = vector_new(s->answer.snapshots);
    REQUIRE(limits || NO_MEMORY(a->request->state));
    for (size_t k = 0; k < s->findings.corrections.snapshots; k++)
        limits[k] = CORRECTION_SHARE * a->request->tolerance * s->measures[k].size;
    const solver_status status = add_small_corrections(&s->answer, &s->findings.corrections,
                                                       &a->problem->references, limits);
    free(limits);
    return check_solver(a->request->state, status, a->request->span);
}

static bool solve_once(adaptation *a, const solution *blank)
{
    mesh_problem *p = a->problem;
    const request *r = a->request;
    p->noise = 1e-2;
    a->error = NAN;
    for (size_t k = 0; k < MAX_UNKNOWNS; k++)
        p->floors[k] = r->model->evolves ? 0 : DBL_MIN;
    if (!stage_run(p, r->tolerance, NULL, blank, &a->now)) {
        REQUIRE(p->has_diverged && !r->model->evolves);
        stage_release(&a->now);
        REQUIRE(continue_from_linear(p, NULL, r->tolerance, blank, &a->now));
    }
    pass_on_warnings(r, &a->now.warnings);
    return check_solver(r->state, stage_judge(p, &a->now, NULL), r->span);
}

bool solve_on_meshes(mesh_problem *p, const marking *limits, expansion *answer, double *other_error,
                     solution *out)
{
    const request *r = p->request;
    adaptation *a = NULL;
    *answer = (expansion){0};
    REQUIRE(ALLOCATE(a, 1) || NO_MEMORY(r->state));
    *a = (adaptation){
        .problem = p, .request = r, .limits = limits, .factor = FIRST_FACTOR, .best = INFINITY};
    const bool solved = (limits ? adapt(a, *limits, out) : solve_once(a, out)) &&
                        check_balance(a) && correct_fluxes(a);
    if (solved && limits)
        warn(a);
    if (solved) {
        const object header = out->header;
        *out = a->now.facts;
        out->header = header;
        out->error = a->error;
        *other_error = limits ? 0 : a->now.findings.other_error + a->now.findings.step_error;
        *answer = a->now.answer;
        a->now.answer = (expansion){0};
    }
    stage_release(&a->now);
    stage_release(&a->before);
    free(a);
    return solved;
}
