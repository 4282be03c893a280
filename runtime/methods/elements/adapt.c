/* The indicators see the error that each element makes itself. What reaches it from elsewhere, as
 * in a wave or near a resonance, is taken to be in proportion. The change between two runs is about
 * the earlier one's true error, and so gives the factor. */
#include "methods/elements/adapt.h"

#include "base/vector.h"
#include "methods/poles.h"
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
#define LEAST_WAVE_SIZE 0.01 /* of its largest, where it passes through zero */

/* The work of one run, in seconds of a nominal machine: at most, and once progress is slow. */
#define FULL_BUDGET 30.0
#define SMALL_BUDGET 0.3

typedef struct {
    expansion answer;
    indicator *indicators;
    double largest; /* of those */
    size_t worst;   /* the element that has it */
    double other_error;
    message warnings;
    solution facts;
} stage;

typedef struct {
    mesh_problem *problem;
    const request *request;
    stage now, before;
    bool *counted;
    double *sizes;
    double factor, error, best;
    size_t runs, since_best;
} adaptation;

static void stage_free(stage *s)
{
    expansion_free(&s->answer);
    free(s->indicators);
    s->indicators = NULL;
}

static error_measure measure_of(const adaptation *a)
{
    mesh_problem *p = a->problem;
    return (error_measure){.references = &p->references,
                           .corners = p->corners,
                           .length = p->layout.length,
                           .periods = p->layout.periods,
                           .counted = a->counted,
                           .sizes = a->sizes};
}

/* Each kept time has its own size, and a probe the largest. */
static solver_status find_sizes(adaptation *a)
{
    const request *r = a->request;
    const expansion *f = &a->now.answer;
    const error_measure measure = measure_of(a);
    const size_t kept = at_least_one(r->time_count), asked = request_snapshots(r);
    for (size_t k = 0; k < f->snapshots; k++) {
        a->counted[k] = k < kept || k >= asked;
        a->sizes[k] = 0;
        if (a->counted[k])
            TRY(expansion_size(f, k, &measure, &a->sizes[k]));
    }
    const double largest = vector_largest(f->snapshots, a->sizes);
    a->now.facts.least_size = model_time_order(r->model) == 2 ? LEAST_WAVE_SIZE * largest : 0;
    for (size_t k = 0; k < f->snapshots; k++)
        a->sizes[k] = k >= asked ? largest : fmax(a->sizes[k], a->now.facts.least_size);
    return isfinite(largest) ? SOLVER_OK : SOLVER_UNSTABLE;
}

static solver_status estimate(adaptation *a)
{
    stage *now = &a->now;
    const size_t count = now->answer.mesh.elements.count;
    if (!ALLOCATE(now->indicators, count))
        return SOLVER_NO_MEMORY;
    TRY(find_sizes(a));
    const error_measure measure = measure_of(a);
    TRY(find_indicators(&now->answer, &measure, now->indicators));
    for (size_t i = 0; i < count; i++)
        now->worst = now->indicators[i].error > now->indicators[now->worst].error ? i : now->worst;
    now->largest = now->indicators[now->worst].error;
    a->error = 1;
    if (a->runs++ == 0)
        return SOLVER_OK;
    double change = 0;
    TRY(expansion_change(&now->answer, &a->before.answer, &measure, &change));
    const double explained = fmax(change - a->before.other_error, 0);
    const double left = fmin(now->largest / fmax(a->before.largest, ROUNDING), 0.5);
    const double factor = fmax(explained / fmax(a->before.largest, ROUNDING) / (1 - left), 1);
    a->factor = left < CONVINCING || a->runs == 2 ? factor : fmax(factor, a->factor);
    const double in_space = SAFETY_FACTOR * a->factor * now->largest;
    a->error = change > RESOLVED && in_space < change
                   ? change
                   : fmin(fmax(in_space + now->other_error, ROUNDING), 1);
    explain(a->request, "error: about %.1e, from a change of %.1e and indicators of %.1e", a->error,
            change, now->largest);
    return SOLVER_OK;
}

/* No refinement brings an answer back from beyond a pole. */
static bool check_poles(const adaptation *a)
{
    range values = {0, 0};
    if (!scalar_equation(a->request->model)->nonlinear)
        return true;
    expansion_range(&a->now.answer, 0, &values.low, &values.high);
    return check_no_pole_within(a->request, values);
}

/* An early run need not be more exact in time than it is in space. */
static bool run_stage(adaptation *a, double expected, const solution *blank)
{
    request own = *a->request;
    own.tolerance = fmax(TIME_SHARE * fmin(fmax(own.tolerance, expected), 1e-2), ROUNDING);
    own.warnings = &a->now.warnings;
    own.solver.context = &own;
    a->now = (stage){.facts = *blank};
    a->problem->request = &own;
    const bool may_be_last = expected < a->request->tolerance;
    a->problem->noise = may_be_last ? a->request->tolerance / 2 : NOISE_MARGIN * expected;
    const bool solved = solve_on_mesh(a->problem, a->runs ? &a->before.answer : NULL,
                                      &a->now.answer, &a->now.other_error, &a->now.facts);
    a->problem->request = a->request;
    return solved && check_poles(a) && check_solver(own.state, estimate(a), own.span);
}

static bool should_stop(adaptation *a)
{
    const bool gained = a->now.largest < a->best / 2;
    a->since_best = gained ? 0 : a->since_best + 1;
    a->best = gained ? a->now.largest : a->best;
    const double budget = a->since_best >= PATIENCE ? SMALL_BUDGET : FULL_BUDGET;
    const bool at_rounding =
        a->now.largest < ROUNDING || (a->since_best > 1 && a->now.largest < 1e3 * ROUNDING);
    return a->runs > 1 &&
           (a->error <= a->request->tolerance || (at_rounding && a->error < RESOLVED) ||
            a->runs == MOST_RUNS || a->now.facts.work > budget);
}

static short_text worst_place(const stage *s)
{
    const mesh *m = &s->answer.mesh;
    const element *e = &m->elements.items[s->worst];
    const xy at = triangle_point(root_shape(m, e), &e->part, 1 / 3.0, 1 / 3.0, NULL);
    return point_text(2, (const double[]){creal(at), cimag(at)});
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
    if (jumps > 1)
        message_add(&others, " and %zu other point%s", jumps - 1, jumps > 2 ? "s" : "");
    if (first)
        plan_warn(r, r->span,
                  "the solution jumps or is unbounded at %s%s, so tol holds only further than %.2g "
                  "from there",
                  point_text(2, (const double[]){creal(first->at), cimag(first->at)}).text,
                  others.text, JUMP_NEIGHBOURHOOD * a->problem->layout.length);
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
        how.least_gain = a->runs == 1 || (a->error > RESOLVED && a->now.largest < wanted);
        REQUIRE(check_solver(r->state,
                             refine_mesh(&a->problem->layout.mesh, a->now.indicators,
                                         a->problem->corners, &how, &changed),
                             r->span));
        if (!changed && a->now.other_error <= r->tolerance / 2)
            break;
        stage_free(&a->before);
        a->before = a->now;
        if (run_stage(a, how.goal * a->factor, blank))
            continue;
        stage_free(&a->now);
        a->now = a->before;
        a->before = (stage){.worst = 0};
        REQUIRE(a->runs > 1 && r->state->status == FCS_ERROR);
        break;
    }
    warn(a);
    return true;
}

bool solve_adaptively(mesh_problem *p, const marking *limits, expansion *answer, solution *out)
{
    const request *r = p->request;
    const size_t snapshots = request_snapshots(r) + probe_count(p);
    adaptation *a = NULL;
    *answer = (expansion){0};
    REQUIRE(ALLOCATE(a, 1) || NO_MEMORY(r->state));
    *a = (adaptation){.problem = p, .request = r, .factor = FIRST_FACTOR, .best = INFINITY};
    const bool solved = ((ALLOCATE(a->counted, snapshots) && ALLOCATE(a->sizes, snapshots)) ||
                         NO_MEMORY(r->state)) &&
                        adapt(a, *limits, out);
    if (solved) {
        const object header = out->header;
        *out = a->now.facts;
        out->header = header;
        out->error = a->error;
        *answer = a->now.answer;
        a->now.answer = (expansion){0};
    }
    stage_free(&a->now);
    stage_free(&a->before);
    free(a->counted);
    free(a->sizes);
    free(a);
    return solved;
}
