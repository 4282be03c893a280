/* A cut grid solves dx(k*dx(u)) as k u'' + k' u'. That is right only if k' accounts for the whole
 * change in k from point to point, which is what is tested here. */
#include "methods/cut/fluxes.h"

#include <math.h>
#include <string.h>

#include "formula/kernel.h"
#include "model/state_inputs.h"
#include "space/cut/share.h"
#include "values/solution.h"

enum {
    FINE_SAMPLES = 8, /* in a cell, where the coefficient may jump */
    RUN = 256,        /* cells that are sampled at once */
    BISECTIONS = 44   /* which narrow a cell nearly to rounding */
};

/* Changes in k that k' does not explain, as parts of the largest |k|. */
#define JUMP_PART 1e-7  /* one that outlasts the bisections is a jump */
#define STEEP_PART 0.02 /* one across a cell is too sharp for the grid */

#define INSIDE_WALL 0.999 /* of the gap to a wall, beyond which k need not be defined */

typedef struct {
    const request *request;
    source_span span;
    const cut_grid *grid;
    size_t axis;
    kernel value, slope;
    double point[MAX_DIMENSION];
    bool steep; /* somewhere, for the grid */
    double steep_place[MAX_DIMENSION];
} flux_check;

typedef struct {
    double low, high;
    double unexplained; /* of the change between them */
    double size;        /* the largest |k| met */
} suspect_cell;

/* Keeps the worst of `cells` equal cells from `low`. */
static solver_status scan(const flux_check *c, double low, double width, size_t cells,
                          suspect_cell *worst)
{
    double x[MAX_DIMENSION][RUN + 1], k[RUN + 1], slope[RUN + 1];
    const double *const arrays[] = {x[0], x[1], x[2]};
    for (size_t i = 0; i <= cells; i++)
        for (size_t axis = 0; axis < MAX_DIMENSION; axis++)
            x[axis][i] = axis == c->axis ? low + width * (double)i : c->point[axis];
    TRY(kernel_run(&c->value, cells + 1, arrays, c->request->model->start, k));
    TRY(kernel_run(&c->slope, cells + 1, arrays, c->request->model->start, slope));
    for (size_t i = 0; i < cells; i++) {
        const double unexplained = fabs(k[i + 1] - k[i] - width * (slope[i] + slope[i + 1]) / 2);
        worst->size = fabs(k[i]) > worst->size ? fabs(k[i]) : worst->size;
        if (unexplained > worst->unexplained && isfinite(unexplained))
            *worst = (suspect_cell){.low = x[c->axis][i],
                                    .high = x[c->axis][i + 1],
                                    .unexplained = unexplained,
                                    .size = worst->size};
    }
    return SOLVER_OK;
}

/* Halving a cell shrinks what is unexplained, unless it is a jump. */
static solver_status narrow(const flux_check *c, suspect_cell *cell)
{
    for (int i = 0; i < BISECTIONS && cell->unexplained > JUMP_PART * cell->size; i++) {
        cell->unexplained = 0;
        TRY(scan(c, cell->low, (cell->high - cell->low) / 2, 2, cell));
    }
    return SOLVER_OK;
}

static bool check_segment(flux_check *c, const segment *s)
{
    fcs_state *state = c->request->state;
    const grid_axis *a = &c->grid->axes[c->axis];
    size_t index[MAX_DIMENSION];
    grid_line_index(c->grid, c->axis, s->line, index);
    for (size_t k = 0; k < MAX_DIMENSION; k++)
        c->point[k] = c->grid->axes[k].origin + (double)index[k] * c->grid->axes[k].spacing;

    /* A segment that wraps around a periodic axis is checked up to the seam, and from it. */
    const bool may_jump = c->value.source->uses & USES_JUMP;
    const double period = (double)a->size, first = (double)s->first - INSIDE_WALL * s->gap[0];
    const double last = (double)(s->first + s->count - 1) + INSIDE_WALL * (s->ring ? 1 : s->gap[1]);
    suspect_cell worst = {0};
    for (int lap = -1; lap <= 1; lap++) {
        const double from = fmax(first + lap * period, 0), to = fmin(last + lap * period, period);
        const size_t cells = (size_t)fmax(0, ceil(to - from)) * (may_jump ? FINE_SAMPLES : 1);
        const double width = (to - from) * a->spacing / (double)at_least_one(cells);
        for (size_t i = 0; i < cells; i += RUN)
            REQUIRE(check_solver(state,
                                 scan(c, a->origin + from * a->spacing + width * (double)i, width,
                                      smaller(RUN, cells - i), &worst),
                                 c->span));
    }
    const bool steep =
        worst.unexplained > (may_jump ? STEEP_PART / FINE_SAMPLES : STEEP_PART) * worst.size;
    if (may_jump)
        REQUIRE(check_solver(state, narrow(c, &worst), c->span));
    c->point[c->axis] = worst.high;
    if (may_jump && worst.unexplained > JUMP_PART * worst.size)
        return FAIL(state, c->span,
                    "a coefficient inside a derivative jumps at %s, and this method needs it to be "
                    "continuous",
                    point_text(c->grid->dimension, c->point).text) ||
               NOTE(state, "smooth the jump over several cells, with tanh for instance");
    if (steep && !c->steep)
        memcpy(c->steep_place, c->point, sizeof c->point);
    c->steep |= steep;
    return true;
}

static bool check_coefficient(flux_check *c, const formula *k)
{
    if (!(k->uses >> c->axis & 1) || (k->uses & USES_UNKNOWN && !(k->uses & USES_JUMP)))
        return true;
    k = formula_at_state(&c->request->state->formulas, k, 1);
    REQUIRE(k || NO_MEMORY(c->request->state));
    fcs_state *state = c->request->state;
    formula_pool *pool = &state->formulas;
    const formula *slope = formula_derivative(pool, k, formula_leaf(pool, F_COORDINATE, c->axis));
    bool sound = (kernel_compile(pool, k, &c->value) && kernel_compile(pool, slope, &c->slope)) ||
                 NO_MEMORY(state);
    const grid_axis *a = &c->grid->axes[c->axis];
    for (size_t i = 0; sound && i < a->segment_count; i++)
        sound = check_segment(c, &a->segments[i]);
    kernel_free(&c->value);
    kernel_free(&c->slope);
    return sound;
}

bool check_fluxes(const request *r, const linear_form *form, const cut_grid *grid)
{
    flux_check c = {.request = r, .span = form->line->span, .grid = grid};
    for (size_t i = 0; i < form->flux_count; i++) {
        linear_form flux;
        c.axis = form->fluxes[i]->index;
        REQUIRE(form_read(r->state, form->fluxes[i]->operands[1], form->line, &flux));
        REQUIRE(check_coefficient(&c, flux.rest));
        for (size_t j = 0; j < flux.count; j++)
            REQUIRE(check_coefficient(&c, flux.terms[j].coefficient));
    }
    if (team_first(axis_team(grid->axes), c.steep, MAX_DIMENSION, c.steep_place) &&
        !r->model->smoothed)
        plan_warn(r, c.span,
                  "a coefficient changes too sharply near %s for h = %g, so the answer may be poor",
                  point_text(grid->dimension, c.steep_place).text, grid->axes[0].spacing);
    return true;
}
