#include "methods/cut/gram_solve.h"

#include <math.h>
#include <string.h>

#include "methods/corrections.h"
#include "methods/cut/balance.h"
#include "methods/cut/cut_solve.h"
#include "methods/cut/cut_steps.h"
#include "space/gram/direct.h"
#include "space/line/equation.h"
#include "steady/linear.h"
#include "values/solution.h"

#define DIRECT_REACTION 8 /* times the slowest decay rate; see gram_needs_direct_solve */
#define MOST_DIRECT_POINTS_3D 20000
#define DIRECT_WORK 3e-8     /* nominal seconds, times points^1.5 */
#define GUESS_TOLERANCE 1e-2 /* for a state that only starts Newton's method */
/* Across the domain, for heat to count as only smoothing its data. */
#define MOST_SMOOTHING_PECLET 10

/* The cycle alone needs about two iterations for each mode that the reaction outweighs. In 3D the
 * factors are too slow to find on all but small grids. */
bool gram_needs_direct_solve(const gram_problem *p)
{
    const cut_problem *cut = &p->cut;
    return !cut->request->model->evolves && !cut->equation->rate &&
           cut->most_reaction > DIRECT_REACTION * slowest_decay(cut) &&
           (cut->system.dimension < 3 || line_system_size(&cut->system) < MOST_DIRECT_POINTS_3D);
}

static bool floats(const gram_problem *p)
{
    bool floating = p->cut.least_reaction == 0 && p->cut.most_reaction == 0;
    for (size_t i = 0; i < p->cut.field->grid.wall_count; i++)
        floating &= p->conditions && p->conditions[i].value == 0;
    return floating;
}

/* The fill is known only once the matrix is ordered, so the memory is checked again then. Free
 * *direct whatever the result. */
static bool factor_directly(const gram_problem *p, direct_solver **direct)
{
    const cut_problem *cut = &p->cut;
    const request *r = cut->request;
    REQUIRE(check_solver(r->state, direct_new(p->grid, &cut->system, cut->coefficients, direct),
                         r->span));
    const double bytes = cut->bytes + direct_bytes(*direct);
    explain(r, "memory: about %.3g GB, with the sparse factors", bytes / 1e9);
    REQUIRE(check_memory(r, bytes, "its %zu points and their sparse factors", cut->system.points));
    return check_solver(r->state, direct_factor(&r->solver, direct), r->span);
}

static bool solve_linear(gram_problem *p, solution *out)
{
    cut_problem *cut = &p->cut;
    const request *r = cut->request;
    steady_options options = {.lines = cut->system.axes, .constant_null_space = floats(p)};
    direct_solver *direct = NULL;
    bool solved = true;
    if (gram_needs_direct_solve(p) && !r->state->check) {
        explain(r, "preconditioner: a sparse direct solve, as the problem is indefinite");
        solved = factor_directly(p, &direct);
        options.direct = (direct_solve){.solve = direct_run, .context = direct};
        out->work += DIRECT_WORK * pow((double)cut->system.points, 1.5);
    }
    out->setup_seconds = wall_seconds() - r->started;
    solved = solved && cut_iterate(cut, &options, out);
    direct_free(direct);
    return solved;
}

/* A uniform state has a kink at the walls, which differences of high order would magnify. */
static bool fit_to_walls(gram_problem *p, double *u)
{
    const request *r = p->cut.request;
    line_system laplace = p->cut.system;
    laplace.source = (data_source){0};
    REQUIRE(
        check_solver(r->state, p->evolution.rate(p, 0, u, p->cut.field->snapshots[0]), r->span));
    solver_status status = SOLVER_OK;
    for (size_t k = 0; k < laplace.dimension && status == SOLVER_OK; k++)
        status = gram_lines_new(
            p->grid, NULL, k, &(line_coefficients){.diffusion = {.constant = 1}}, &laplace.axes[k]);
    const linear_options roughly = {.tolerance = GUESS_TOLERANCE,
                                    .restart = STEADY_RESTART,
                                    .most_iterations = 2 * (size_t)STEADY_RESTART};
    line_equation equation = {.threads = 0};
    if (status == SOLVER_OK)
        status = line_equation_init(&equation, r->solver.threads, &(evolution){.system = &laplace},
                                    laplace.axes);
    if (status == SOLVER_OK)
        status = linear_solve_steady(&r->solver, &equation.base, &roughly, u, &(linear_result){0});
    line_equation_free(&equation);
    for (size_t k = 0; k < MAX_DIMENSION; k++)
        line_operator_free(laplace.axes[k]);
    return status == SOLVER_NOT_CONVERGED || check_solver(r->state, status, r->span);
}

/* Without a guess it starts from the values that walls give, if any do. */
static bool solve_nonlinear(gram_problem *p, solution *out)
{
    const cut_problem *cut = &p->cut;
    const request *r = cut->request;
    const size_t n = cut->system.points;
    double *snapshot = cut->field->snapshots[0], *u = NULL, sum = 0, count = 0;
    for (size_t k = 0; k < cut->system.dimension; k++)
        for (const wall_part *part = cut->walls[k].parts;
             part < cut->walls[k].parts + cut->walls[k].part_count; part++)
            for (size_t i = 0; !part->flux && i < part->count; i++, count++)
                sum += snapshot[cut->field->first_wall[k] + part->walls[i]];
    const formula *guess = first_guess(r, sum, count);
    out->setup_seconds = wall_seconds() - r->started;
    const bool solved =
        data_array(r, (named_formula){.formula = guess, .what = "the guess", .span = r->span},
                   grid_points(&cut->field->grid), &u) &&
        (r->state->check || ((r->guesses[SCALAR_UNKNOWN] || count == 0 || fit_to_walls(p, u)) &&
                             iterate_lines_by_newton(r, &p->evolution, u, out)));
    if (solved)
        memcpy(snapshot, u, n * sizeof *u);
    free(u);
    return solved;
}

bool gram_steady(gram_problem *p, solution *out)
{
    grid_field *f = p->cut.field;
    const request *r = p->cut.request;
    double mean = 0, shift = 0;
    explain(r, "run: %s, on %zu points", out->method, f->base.unknowns);
    REQUIRE(p->cut.equation->rate ? solve_nonlinear(p, out) : solve_linear(p, out));
    if (r->state->check)
        return true;
    REQUIRE(cut_problem_set_walls(&p->cut, f->snapshots[0], 0) && cut_problem_gather(&p->cut) &&
            (out->floating ? floating_mean(r, out, &mean) : gram_balance(p, out, &shift)));
    for (size_t i = 0; i < f->base.samples.count; i++)
        f->snapshots[0][i] += shift - mean;
    grid_field_forget_fits(f);
    return true;
}

static bool march_heat(cut_problem *p, const cut_scheme *self, const cut_start *start)
{
    sdc_problem march = {.rule = self->context,
                         .steps = self->steps,
                         .initial = start->state,
                         .kept = p->field->snapshots};
    march.smoothing =
        !p->equation->rate && p->most_reaction <= 0 && p->peclet < MOST_SMOOTHING_PECLET;
    /* A flux wall in a sharp tip can be unstable on one grid and not the next. */
    if (p->finish_walls)
        blame_grid(p->request);
    return corrections_check(p->request, self->steps, p->most_reaction, &p->unresolved) &&
           corrections_march_lines(p->request, &((const gram_problem *)p)->evolution, &march,
                                   self->out);
}

bool gram_heat(gram_problem *p, const sdc_rule *rule, size_t steps, solution *out)
{
    return cut_march(
        &p->cut, &(cut_scheme){.march = march_heat, .steps = steps, .context = rule, .out = out});
}
