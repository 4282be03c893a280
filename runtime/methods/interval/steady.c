/* A steady problem: Newton's method from a guess, and if that fails, continuation. */
#include "methods/interval/guess.h"
#include "methods/interval/run.h"
#include "methods/interval/shoot.h"
#include "values/solution.h"

#define GUESS_RESOLUTION 1e-3
#define PATH_WORK 1.0 /* nominal seconds for each attempt that may well fail */
#define MOST_WORK 20.0
#define NOTABLE_ERROR 1e-5 /* on given pieces; more gets a warning */
#define MEANINGLESS 0.1    /* a linear problem whose answers differ by this is singular */

typedef struct {
    guess_kind guess;
    path_kind path;
    size_t halvings; /* of the first pieces */
} attempt;

typedef struct {
    const request *request;
    const interval_problem *problem;
    interval_grid grid;
    steady_search search;
    compiled_system path;
    solver_status status, first_status;
    double reached; /* the furthest along a path, or along x */
} steady_run;

static bool open_grid(steady_run *s, const attempt *how, const interval_system *system,
                      const start_formulas *guess)
{
    const request *r = s->request;
    grid_close(&s->grid);
    free(s->search.states.values);
    s->search.states.values = NULL;
    const grid_request grid = {.system = system,
                               .start = guess,
                               .tolerance = r->tolerance,
                               .resolution = GUESS_RESOLUTION};
    if (!grid_open(r, s->problem, &grid, &s->grid))
        return s->grid.is_too_large &&
               FAIL(r->state, r->span,
                    "the data or the guess vary too fast for the pieces that there is room for");
    s->search = (steady_search){.solver = &r->solver,
                                .op = s->grid.op,
                                .states = s->grid.start,
                                .most_work = how->path == PATH_NONE ? MOST_WORK : PATH_WORK,
                                .factorisations = s->search.factorisations};
    s->grid.start.values = NULL;
    for (size_t i = 0; i < how->halvings; i++) {
        const regrid_request all = {REGRID_ALL, 1, s->search.states.values, &s->search.states};
        REQUIRE(
            check_solver(r->state, s->grid.op->regrid(s->grid.op, &all, &(bool){false}), r->span));
    }
    return true;
}

static bool compile_path(steady_run *s, path_kind kind, const start_formulas *guess)
{
    interval_form *form = malloc(sizeof *form);
    REQUIRE(form || NO_MEMORY(s->request->state));
    *form = s->problem->form;
    grid_close(&s->grid);
    compiled_system_free(&s->path);
    const bool compiled =
        make_path(kind, guess, form) && system_compile(form, FOR_PIECES, &s->path);
    s->path.system.levels = s->problem->compiled.system.levels;
    free(form);
    return compiled;
}

static bool try_attempt(steady_run *s, const attempt *how)
{
    static const char *const paths[] = {"Newton's method",
                                        "continuation in the highest derivatives",
                                        "continuation in the nonlinear terms"};
    const request *r = s->request;
    const interval_system *system =
        how->path == PATH_NONE ? &s->problem->compiled.system : &s->path.system;
    start_formulas guess;
    REQUIRE(make_guess(r, &s->problem->form, how->guess, &guess) &&
            (how->path == PATH_NONE || compile_path(s, how->path, &guess)) &&
            open_grid(s, how, system, &guess));
    double reached = NAN;
    s->status = SOLVER_OK;
    if (how->path != PATH_NONE)
        s->status = steady_continue(&s->search, &reached);
    else if (!system->linear && has_all_conditions_at_one_end(system) && s->problem->points == 0)
        s->status = solve_by_windows(s->grid.pieces, &s->search, r->tolerance, &reached);
    s->reached = fmax(s->reached, reached);
    s->search.most_work = MOST_WORK;
    if (s->status == SOLVER_OK)
        s->status = steady_resolve(&s->search, 1, r->tolerance);
    if (!system->linear)
        explain(r, "%s %s", paths[how->path], s->status == SOLVER_OK ? "converged" : "failed");
    return true;
}

static bool search(steady_run *s)
{
    static const attempt unguided[] = {
        {GUESS_PLAIN, PATH_NONE, 0},       {GUESS_PLAIN, PATH_STIFFENED, 0},
        {GUESS_RAISED, PATH_NONE, 0},      {GUESS_PLAIN, PATH_LINEARISED, 0},
        {GUESS_RAISED, PATH_STIFFENED, 0}, {GUESS_RAISED, PATH_LINEARISED, 0},
        {GUESS_PLAIN, PATH_NONE, 4}};
    static const attempt guided[] = {{GUESS_PLAIN, PATH_NONE, 0},
                                     {GUESS_PLAIN, PATH_NONE, 3},
                                     {GUESS_PLAIN, PATH_LINEARISED, 0},
                                     {GUESS_PLAIN, PATH_STIFFENED, 0}};
    const interval_system *system = &s->problem->compiled.system;
    const bool is_guided = s->request->guesses[0] != NULL;
    size_t count = is_guided ? sizeof guided / sizeof *guided : sizeof unguided / sizeof *unguided;
    count = system->linear ? 1 : count;
    for (size_t i = 0; i < count; i++) {
        const attempt *how = is_guided ? &guided[i] : &unguided[i];
        if (i > 0 && has_all_conditions_at_one_end(system) &&
            (how->path != PATH_NONE || how->halvings > 0))
            continue;
        REQUIRE(try_attempt(s, how));
        s->first_status = i == 0 ? s->status : s->first_status;
        if (!steady_may_recover(s->status) && s->status != SOLVER_TOO_LARGE)
            break;
    }
    return true;
}

static bool fail_singular(const request *r)
{
    return FAIL(r->state, model_equation_span(r->model),
                "this problem is singular: it has no unique solution, to working precision") ||
           NOTE(r->state, "it may be at a resonance or exponentially ill-conditioned, or its "
                          "conditions may repeat or leave the solution free");
}

static bool fail_to_solve(steady_run *s)
{
    const request *r = s->request;
    const interval_form *form = &s->problem->form;
    const interval_system *system = &s->problem->compiled.system;
    const source_span span = model_equation_span(r->model);
    if (!steady_may_recover(s->status) && s->status != SOLVER_TOO_LARGE)
        return check_solver(r->state, s->status, r->span);
    blame_grid(r);
    if (s->first_status == SOLVER_UNSTABLE) {
        start_formulas guess;
        REQUIRE(system->linear || (make_guess(r, form, GUESS_PLAIN, &guess) &&
                                   open_grid(s, &(attempt){0}, system, &guess)));
        REQUIRE(check_defined(r, s->problem, &s->grid, 1, s->search.states.values,
                              system->linear ? "" : " at the first guess"));
    }
    if (s->first_status == SOLVER_TOO_LARGE)
        return FAIL(
                   r->state, span,
                   "the solution varies too fast for the pieces that there is time and room for") ||
               NOTE(r->state, "the problem may be singular; otherwise try a looser tol");
    if (system->linear)
        return fail_singular(r);
    if (has_all_conditions_at_one_end(system) && s->reached > form->low && s->reached < form->high)
        return FAIL(r->state, span, "the solution cannot be continued past x = %.8g", s->reached) ||
               NOTE(r->state, "it may blow up there, or a term may become undefined");
    return FAIL(r->state, span, "Newton's method did not converge, even by continuation") ||
           NOTE(r->state,
                "there may be none, as past a fold; otherwise give a%s guess = ..., such as "
                "the solution for milder parameters",
                r->guesses[0] ? " better" : "");
}

static bool finish(steady_run *s, profile *answer, solution *out)
{
    const request *r = s->request;
    const implicit_operator *op = s->grid.op;
    const bool is_fixed = s->problem->points > 0;
    double error = op->roughness;
    if (s->status == SOLVER_OK && !is_fixed)
        s->status = steady_confirm(&s->search, r->tolerance, &error);
    REQUIRE(s->status == SOLVER_OK || fail_to_solve(s));
    REQUIRE(is_fixed || error < MEANINGLESS || !op->linear || fail_singular(r));
    REQUIRE(judge_balance(r, s->problem,
                          grid_imbalance(s->problem, &s->grid, s->search.states.values), error));
    message name;
    grid_describe(&s->grid, &name);
    (void)snprintf(out->method, sizeof out->method, "%.100s", name.text);
    out->steps = s->search.factorisations;
    out->error = is_fixed ? NAN : fmin(error, 1);
    explain(r, "error: about %.1e, after %zu factorisations", error, out->steps);
    if (is_fixed && error > NOTABLE_ERROR)
        plan_warn(r, r->span,
                  "these pieces may give an error of %.0e or more, around x = %.6g; add breaks, or "
                  "leave out 'points'",
                  error, op->roughest_place);
    else if (!is_fixed && error > r->tolerance)
        plan_warn(r, r->span,
                  "tol = %g is out of reach; the estimated error is %.1e, and the solution is "
                  "roughest near x = %.6g",
                  r->tolerance, out->error, op->roughest_place);
    return check_solver(r->state,
                        grid_profile(s->problem, &s->grid, s->search.states.values, answer),
                        r->span) &&
           keep_profiles(r, s->problem, answer, out);
}

bool interval_solve_steady(const request *r, const interval_problem *p, solution *out)
{
    steady_run s = {.request = r, .problem = p, .reached = NAN};
    profile answer = {.count = 0};
    const bool solved = search(&s) && finish(&s, &answer, out);
    profile_free(&answer);
    free(s.search.states.values);
    grid_close(&s.grid);
    compiled_system_free(&s.path);
    return solved;
}
