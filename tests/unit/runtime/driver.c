/* Which runs the driver asks of a method, and what it says of them. The method is a mock whose
 * field is 1 plus an error that the test prescribes. */
#include "plan/driver.h"

#include <string.h>

#include "interp/scope.h"
#include "plan/compare.h"
#include "testing.h"

enum { MOST_RUNS = 32, ORDER = 6 };

typedef struct {
    /* The request. */
    const char *problem; /* NULL for the linear one */
    double tolerance;    /* 0 if none is given */
    bool check;

    /* The method. */
    grid_choice grid;
    step_choice step;
    bool tightens, grid_follows_step, refuses, warns;
    double error;                    /* at fineness 1; it falls at ORDER */
    double step_error, shared_error; /* halving the step removes the first */
    double defect, finest;
    unsigned failing; /* a bit for each run that fails, */
    bool blames_grid; /* and whether a finer grid might do */
    fcs_status failure;
} scenario;

typedef struct {
    model model; /* first, so that the mock finds the record from a request */
    scenario given;
    char kinds[MOST_RUNS + 1]; /* for each run its level, or s or g if it varies the step or grid */
    double fineness[MOST_RUNS], tolerance[MOST_RUNS];
    bool trial[MOST_RUNS], guessed[MOST_RUNS];
    size_t runs, releases;
    double latest; /* the fineness of the latest run but a trial */
    bool solved;
    double error, true_error;
    char warnings[1024];
} record;

static record *record_of(const request *r)
{
    return (record *)r->model;
}

typedef struct {
    field base;
    double value;
} flat_field;

static solver_status flat_value(const field *f, size_t snapshot,
                                const unsigned char orders[MAX_DIMENSION],
                                const double point[MAX_DIMENSION], double *out)
{
    (void)snapshot, (void)orders, (void)point;
    *out = ((const flat_field *)f)->value;
    return SOLVER_OK;
}

static void locate_middle(const void *context, size_t first, size_t count,
                          double *const x[MAX_DIMENSION])
{
    (void)context, (void)first;
    for (size_t k = 0; k < MAX_DIMENSION; k++)
        for (size_t i = 0; i < count; i++)
            x[k][i] = k == 0 ? 0.5 : 0;
}

static void destroy_flat(field *f)
{
    free(f);
}

static field *flat_field_new(double level)
{
    flat_field *f = malloc(sizeof *f);
    assert_holds(f);
    *f = (flat_field){.base = {.dimension = 1,
                               .samples = {.count = 1, .locate = locate_middle},
                               .evaluate = flat_value,
                               .destroy = destroy_flat},
                      .value = level};
    return &f->base;
}

static bool mock_prepare(const request *r, void *context, strategy *out)
{
    record *seen = record_of(r);
    const scenario *s = &seen->given;
    size_t **releases = context;
    assert_null(*releases);
    *releases = &seen->releases;
    *out = (strategy){.grid = s->grid,
                      .step = s->step,
                      .traits = {.order = ORDER, .work_power = 1},
                      .tightens = s->tightens,
                      .grid_follows_step = s->grid_follows_step};
    return !s->refuses || FAIL(r->state, r->span, "refused");
}

static size_t note_run(const request *r, const grade *at)
{
    record *seen = record_of(r);
    const size_t run = seen->runs++;
    assert_holds(run < MOST_RUNS);
    seen->kinds[run] = (char)(at->vary == VARY_NOTHING ? '0' + (int)at->level : " sg"[at->vary]);
    seen->fineness[run] = at->fineness;
    seen->tolerance[run] = r->tolerance;
    seen->trial[run] = r->trial;
    seen->guessed[run] = r->guesses[SCALAR_UNKNOWN] != NULL;
    return run;
}

static bool mock_run(const request *r, void *context, grade *at, solution *out)
{
    (void)context;
    record *seen = record_of(r);
    const scenario *s = &seen->given;
    const size_t run = note_run(r, at);
    if (s->warns)
        plan_warn(r, r->span, "from run %zu", run);
    if (s->failing >> run & 1) {
        if (s->blames_grid)
            blame_grid(r);
        report_error(r->state, r->span, "failed");
        r->state->status = s->failure ? s->failure : FCS_ERROR;
        return false;
    }
    if (at->vary == VARY_NOTHING)
        seen->latest = at->fineness;
    const double fineness = at->vary == VARY_GRID ? seen->latest / 2 : seen->latest;
    const double step_error = at->vary == VARY_STEP ? 0 : s->step_error;
    out->field = flat_field_new(1 + s->error * pow(fineness, -ORDER) + step_error);
    out->work = 1e-6 * fineness;
    strcpy(out->method, "mock");
    at->shared_error = s->shared_error;
    at->last = s->finest > 0 && fineness >= s->finest;
    return true;
}

static bool mock_inspect(const request *r, void *context, const solution *s, size_t snapshot,
                         inspection *out)
{
    (void)context, (void)s, (void)snapshot;
    out->defect = record_of(r)->given.defect;
    return true;
}

static void mock_release(void *context)
{
    ++**(size_t **)context;
}

static const method mock = {.context_size = sizeof(size_t *),
                            .prepare = mock_prepare,
                            .run = mock_run,
                            .inspect = mock_inspect,
                            .release = mock_release};

static void keep_warning(void *context, fcs_severity severity, const char *text)
{
    record *seen = context;
    if (severity == FCS_SEVERITY_WARNING)
        strncat(seen->warnings, text, sizeof seen->warnings - strlen(seen->warnings) - 1);
}

static const char linear[] = "problem p(u) on interval(0..1) { u'' = 0; u = 1 on boundary }";
static const char explosive[] =
    "problem p(u) on interval(0..1) { dt(u) = u'' + u^2; u = 1 on boundary; u = 1 at t = 0 }";

static record play(scenario s)
{
    record seen = {.given = s};
    fcs_state *state = fcs_open();
    assert_holds(state);
    assert_ok(fcs_run_string(state, s.problem ? s.problem : linear, "test"));
    fcs_on_diagnostic(state, keep_warning, &seen);
    const problem *p = scope_find(state->globals, names_intern(&state->names, "p", 1))->problem;
    assert_holds(model_read(state, p, &seen.model));
    state->check = s.check;
    state->stack_limit = 0;
    const request r = {.state = state,
                       .model = &seen.model,
                       .span = p->span,
                       .tolerance = s.tolerance > 0 ? s.tolerance : 1e-6,
                       .tolerance_given = s.tolerance > 0,
                       .time_count = seen.model.evolves,
                       .times = (double[]){1},
                       .solver = {.threads = 1}};
    solution *out = NULL;
    assert_holds(solutions_new(&r, &out));
    seen.solved = drive(&r, &mock, out);
    seen.error = out->error;
    seen.true_error = seen.solved ? ((flat_field *)out->field)->value - 1 : NAN;
    assert_int_equal(seen.releases, 1);
    model_free(&seen.model);
    fcs_close(state);
    return seen;
}

#define assert_warned(text) assert_holds(strstr(seen.warnings, text))
#define assert_silent() assert_string_equal(seen.warnings, "")

static void each_mix_of_settings_has_its_runs(void **state)
{
    (void)state;
    static const char *const expected[][STEP_OWN + 1] = {
        /* The step is: none, given, given and exact, free, the run's own. */
        [GRID_GIVEN] = {"0", "0", "0", "01g", "0g"},
        [GRID_FREE] = {"01", "01s", "01", "01", "01"},
        [GRID_DEFAULT] = {"0g", "0g", "0g", "01g", "0g"},
        [GRID_ADAPTS] = {"0"}};
    for (grid_choice grid = GRID_GIVEN; grid <= GRID_ADAPTS; grid++) {
        for (step_choice step = STEP_NONE; step <= STEP_OWN && expected[grid][step]; step++) {
            scenario s = {.grid = grid, .step = step, .error = 1e-9};
            record seen = play(s);
            assert_true(seen.solved);
            assert_string_equal(seen.kinds, expected[grid][step]);
            assert_true(seen.runs == 1 ? isnan(seen.error) : seen.error >= seen.true_error);
            assert_silent();
            s.check = true;
            seen = play(s);
            assert_string_equal(seen.kinds, "0");
            assert_silent();
        }
    }
}

static void a_free_grid_is_refined_to_the_tolerance(void **state)
{
    (void)state;
    record seen = play((scenario){.grid = GRID_FREE, .tolerance = 1e-9, .error = 1e-2});
    assert_between(seen.error, seen.true_error, 1e-9);
    assert_silent();
    assert_false(seen.guessed[0]);
    for (size_t i = 1; i < seen.runs; i++) {
        assert_true(seen.fineness[i] > seen.fineness[i - 1] && seen.guessed[i]);
        assert_near(seen.tolerance[i], 1e-9, 0);
    }
    seen = play((scenario){.grid = GRID_FREE, .tolerance = 1e-9, .error = 1e-2, .tightens = true});
    assert_between(seen.error, seen.true_error, 1e-9);
    assert_below(seen.tolerance[seen.runs - 1], 1e-9 / 2);
}

static void a_tolerance_out_of_reach_is_reported(void **state)
{
    (void)state;
    record seen =
        play((scenario){.grid = GRID_FREE, .step = STEP_GIVEN, .error = 1e-2, .finest = 1.1});
    assert_true(seen.solved && seen.error > seen.true_error);
    assert_string_equal(seen.kinds, "01"); /* and a trial of the step would add nothing */
    assert_warned("tol = 1e-06 is out of reach");
    seen = play((scenario){.grid = GRID_FREE, .error = 1e-9, .defect = 1e-3, .finest = 3});
    assert_true(seen.error >= 1e-3);
    assert_warned("out of reach");
}

static void a_trial_shows_the_error_of_what_was_fixed(void **state)
{
    (void)state;
    scenario s = {.grid = GRID_FREE, .step = STEP_GIVEN, .step_error = 1e-4};
    record seen = play(s);
    assert_near(seen.error, 1e-4, 1e-7);
    assert_near(seen.true_error, 1e-4, 1e-12); /* the trial is not the run that is kept */
    assert_silent();
    s.tolerance = 1e-6;
    seen = play(s);
    assert_warned("the estimated error is 1.0e-04 with mock");
    seen = play((scenario){.grid = GRID_DEFAULT, .error = 1e-3});
    assert_warned("the estimated error is 6.3e-02");
    seen = play((scenario){.grid = GRID_DEFAULT, .failing = 1 << 1});
    assert_true(seen.solved);
    assert_near(seen.error, 1, 0);
}

static void a_grid_need_not_be_far_better_than_a_given_step(void **state)
{
    (void)state;
    scenario s = {.grid = GRID_FREE, .step = STEP_GIVEN, .error = 1e-2, .step_error = 1e-3};
    record seen = play(s);
    const double strict = seen.true_error - s.step_error;
    s.grid_follows_step = true;
    seen = play(s);
    assert_memory_equal(seen.kinds, "0s01", 4);
    assert_true(seen.trial[0] && seen.trial[1] && !seen.trial[2]);
    assert_between(seen.true_error - s.step_error, 10 * strict, s.step_error / 2);
}

static void an_error_that_all_runs_share_is_added(void **state)
{
    (void)state;
    record seen = play((scenario){.grid = GRID_FREE, .step = STEP_OWN, .shared_error = 1e-4});
    assert_near(seen.error, 1e-4, 0);
    assert_warned("from the scheme in time");
}

static void a_grid_that_is_blamed_is_retried(void **state)
{
    (void)state;
    record seen = play((scenario){.grid = GRID_FREE, .failing = 1 << 0, .blames_grid = true});
    assert_string_equal(seen.kinds, "001");
    assert_between(seen.fineness[1], 2, 3);
    seen = play((scenario){.grid = GRID_FREE, .failing = 1 << 1, .blames_grid = true});
    assert_string_equal(seen.kinds, "011");
    assert_between(seen.fineness[2] / seen.fineness[1], 1.01, 1.1);
    seen = play((scenario){.grid = GRID_FREE, .failing = ~0U, .blames_grid = true});
    assert_string_equal(seen.kinds, "0000");
    assert_false(seen.solved);
    seen = play((scenario){.problem = explosive,
                           .grid = GRID_FREE,
                           .step = STEP_OWN,
                           .tightens = true,
                           .failing = 1 << 0,
                           .blames_grid = true});
    assert_true(seen.solved);
    assert_below(seen.tolerance[1], seen.tolerance[0] / 10);
}

static void a_failure_is_final_until_there_is_an_estimate(void **state)
{
    (void)state;
    record seen = play((scenario){.refuses = true});
    assert_true(!seen.solved && seen.runs == 0);
    for (size_t run = 0; run <= 2; run++) {
        seen = play((scenario){.grid = GRID_FREE, .error = 1e-2, .failing = 1U << run});
        assert_int_equal(seen.runs, run + 1);
        assert_true(seen.solved == (run == 2));
    }
    assert_true(seen.error > seen.true_error);
    assert_warned("out of reach");
}

static void an_interrupt_is_never_retried_or_forgiven(void **state)
{
    (void)state;
    scenario s = {.grid = GRID_FREE, .error = 1e-2, .blames_grid = true};
    s.failure = FCS_INTERRUPTED;
    s.failing = 1 << 2;
    record seen = play(s);
    assert_true(!seen.solved && seen.runs == 3);
    s.grid = GRID_DEFAULT;
    s.failing = 1 << 1;
    seen = play(s);
    assert_true(!seen.solved && seen.runs == 2);
}

static void only_the_run_that_is_kept_warns(void **state)
{
    (void)state;
    record seen = play((scenario){.grid = GRID_FREE, .step = STEP_GIVEN, .warns = true});
    assert_string_equal(seen.kinds, "01s");
    assert_warned("from run 1");
    assert_true(!strstr(seen.warnings, "from run 0") && !strstr(seen.warnings, "from run 2"));
    seen = play((scenario){.grid = GRID_FREE, .error = 1e-2, .failing = 1 << 2, .warns = true});
    assert_warned("from run 1");
    assert_null(strstr(seen.warnings, "from run 2"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_mix_of_settings_has_its_runs),
        cmocka_unit_test(a_free_grid_is_refined_to_the_tolerance),
        cmocka_unit_test(a_tolerance_out_of_reach_is_reported),
        cmocka_unit_test(a_trial_shows_the_error_of_what_was_fixed),
        cmocka_unit_test(a_grid_need_not_be_far_better_than_a_given_step),
        cmocka_unit_test(an_error_that_all_runs_share_is_added),
        cmocka_unit_test(a_grid_that_is_blamed_is_retried),
        cmocka_unit_test(a_failure_is_final_until_there_is_an_estimate),
        cmocka_unit_test(an_interrupt_is_never_retried_or_forgiven),
        cmocka_unit_test(only_the_run_that_is_kept_warns)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
