#include "methods/interval/grid.h"

#include "base/vector.h"
#include "formula/algebra.h"
#include "model/unknowns.h"
#include "space/legendre/tensor_field.h"
#include "values/solution.h"

enum {
    FEWEST_MODES = 32,
    FIRST_MODES = 1280, /* so many that data are not mistaken for their aliases */
    FIRST_PLANE_MODES = 160,
    MOST_MODES = 40000,
    MODES_TO_A_FEATURE = 4,
    MOST_SAMPLINGS = 80
};

/* Tolerances down to which short series are the cheaper: a piece costs the cube of all its terms.
 */
#define FEW_DIGITS 1e-5
#define FEW_DIGITS_IN_SYSTEMS 5e-8

static piece_settings settings_for_pieces(const request *r, const interval_problem *p,
                                          const grid_request *how)
{
    const double few_digits = p->form.equation_count > 1 ? FEW_DIGITS_IN_SYSTEMS : FEW_DIGITS;
    piece_settings settings = {.memory = request_memory(r),
                               .nodes = how->tolerance >= few_digits ? 2 * QUAD : 3 * QUAD,
                               .breaks = &p->breaks,
                               .widest = how->widest > 0 ? how->widest : p->widest,
                               .is_fixed = p->points > 0};
    if (settings.is_fixed)
        settings.nodes = smaller((p->points + QUAD - 2) / QUAD * QUAD, MOST_NODES);
    return settings;
}

static mode_settings settings_for_modes(const request *r, const interval_problem *p)
{
    const size_t multiple = 8, axes = r->model->dimension;
    const size_t usual = axes == 1 ? FIRST_MODES : FIRST_PLANE_MODES;
    const shape *box = &r->model->problem->domain->shape;
    mode_settings settings = {.first = {{1, 1}},
                              .most_points = axes == 1 ? MOST_MODES : MAX_RING_POINTS,
                              .is_fixed = p->points > 0,
                              .memory = request_memory(r)};
    for (size_t axis = 0; axis < axes; axis++) {
        const double least =
            fmin(MODES_TO_A_FEATURE * (box->high[axis] - box->low[axis]) / p->narrowest,
                 (double)settings.most_points);
        if (settings.is_fixed)
            settings.first.along[axis] = (p->points + multiple - 1) / multiple * multiple;
        else
            settings.first.along[axis] = fft_fast_length(larger(usual, (size_t)least));
        settings.least.along[axis] = FEWEST_MODES / axes;
    }
    return settings;
}

/* A formula for each plane of the state and of its rate. */
typedef struct {
    const request *request;
    const interval_form *form;
    size_t planes;
    const formula **formulas;
    double **results;
    kernel compiled;
} sampler;

static size_t planes_of(const interval_grid *g, const component *c)
{
    return g->modes || c->is_constant ? 1 : c->order + 1;
}

/* An integral inside the meaning of another component is taken as 1, for want of better. */
static bool sampler_init(sampler *s, const interval_grid *g, const start_formulas *start)
{
    const interval_form *form = s->form;
    formula_pool *pool = &form->state->formulas;
    const formula *values[MAX_UNKNOWNS] = {0};
    const size_t own = form_field_count(form) + form->model->problem->constant_count;
    for (size_t k = 0; k < own; k++)
        REQUIRE(values[k] = start->of[0][k] ? start->of[0][k] : NUMBER(form->meanings[k] != NULL));
    s->planes = g->modes ? form->size : g->pieces->planes;
    s->formulas = calloc(2 * s->planes, sizeof(const formula *));
    s->results = calloc(2 * s->planes, sizeof(double *));
    REQUIRE(s->formulas && s->results);
    for (size_t order = 0, plane = 0; order < 2; order++) {
        for (size_t k = 0; k < form->size; k++) {
            const formula *f = k < own ? start->of[order][k] : NULL;
            if (order == 0 && form->meanings[k])
                f = formula_with_unknowns(pool, form->meanings[k], own, values, 0);
            f = f && !(f->uses & USES_UNKNOWN) ? f : NUMBER(0);
            for (size_t d = 0; d < planes_of(g, &form->components[k]); d++)
                REQUIRE(s->formulas[plane++] = f = formula_derived(pool, f, d > 0, 0));
        }
    }
    return kernel_compile_all(pool, 2 * s->planes, s->formulas, &s->compiled);
}

/* Only the values that the user gave need be finite. The rest merely start an iteration. */
static bool check_plane(const sampler *s, size_t plane, const initial_data *given, size_t count,
                        const double *const x[2])
{
    double *values = s->results[plane];
    if (isfinite(vector_largest(count, values)))
        return true;
    for (size_t i = 0; i < count; i++) {
        if (!isfinite(values[i]) && given) {
            report_not_finite(s->form->state, s->formulas[plane], s->form->model->dimension,
                              (const double[AXES]){x[0][i], x[1][i]},
                              given->state ? "the initial state" : "the guess",
                              given->state ? given->span : s->request->span);
            return false;
        }
        values[i] = isfinite(values[i]) ? values[i] : 0;
    }
    return true;
}

static void average(const piece_operator *op, double *values)
{
    const size_t n = op->rule.count;
    if (vector_is_uniform(plane_size(op), values))
        return;
    double sum = 0;
    for (size_t i = 0; i < op->count; i++)
        sum += piece_length(&op->pieces[i]) * weighted_sum(n, op->rule.weights, values + i * n);
    for (size_t i = 0; i < plane_size(op); i++)
        values[i] = sum / (op->system->high - op->system->low);
}

static bool sample(const sampler *s, interval_grid *g)
{
    const interval_form *form = s->form;
    const size_t count = g->modes ? g->modes->points : plane_size(g->pieces);
    const double *const x[2] = {g->modes ? g->modes->x[0] : g->pieces->x,
                                g->modes ? g->modes->x[1] : g->pieces->x};
    for (size_t i = 0; i < 2 * s->planes; i++)
        s->results[i] = g->start.values + i / s->planes * g->op->size + i % s->planes * count;
    REQUIRE(check_solver(form->state,
                         kernel_run_all(&s->compiled, count, x, form->model->start, s->results),
                         s->request->span));
    for (size_t i = 0, plane = 0; i < 2 * form->size; i++) {
        const size_t k = i % form->size;
        const component *c = &form->components[k];
        for (size_t d = 0; d < planes_of(g, c); d++, plane++) {
            const initial_data *given =
                c->is_wanted && d == 0 ? &form->model->initial[k][i / form->size] : NULL;
            REQUIRE(check_plane(s, plane, given, count, x));
            if (g->modes)
                transform_analyse(&g->modes->fourier, s->results[plane], s->results[plane]);
            else if (c->is_constant)
                average(g->pieces, s->results[plane]);
        }
    }
    for (size_t order = 0; order < 2 && g->pieces; order++)
        pieces_fill_edges(g->pieces, g->start.values + order * g->op->size);
    return true;
}

static bool check_status(const request *r, interval_grid *g, solver_status status)
{
    g->is_too_large = status == SOLVER_TOO_LARGE;
    return !g->is_too_large && check_solver(r->state, status, r->span);
}

/* Modes start as too many, so they may also be shed, down to what is found to be needed. */
static bool resolve(const sampler *s, interval_grid *g, size_t order, double resolution)
{
    const request *r = s->request;
    component_scales *scales = grid_scales(g);
    const component_scales before = *scales;
    bool changed = true;
    for (size_t i = 0; i < MOST_SAMPLINGS && changed; i++) {
        const regrid_request how = {.goal = g->modes && i == 0 ? REGRID_AHEAD : REGRID_IF_NEEDED,
                                    .tolerance = resolution,
                                    .judged = g->start.values + order * g->op->size,
                                    .carried = &g->start};
        g->op->measure(g->op, 1, how.judged);
        REQUIRE(check_status(r, g, g->op->regrid(g->op, &how, &changed)) &&
                check_interrupt(r->state));
        REQUIRE(!changed || sample(s, g));
    }
    scales_accept(scales, g->modes ? g->modes->system : g->pieces->system);
    if (order > 0) /* the rate's size says nothing of the state's */
        *scales = before;
    return true;
}

static bool resolve_start(const sampler *s, interval_grid *g, double resolution)
{
    REQUIRE(check_status(s->request, g, state_block_new(2, g->op->size, &g->start)) &&
            sample(s, g));
    if (g->modes && g->op->time_order == 2)
        modes_respect(g->modes, g->start.values + g->op->size, resolution);
    return resolve(s, g, 0, resolution) && (g->op->time_order < 2 || resolve(s, g, 1, resolution));
}

static solver_status make_operator(const request *r, const interval_problem *p,
                                   const grid_request *how, interval_grid *g)
{
    const double ordinary_part = 0.381966; /* of the run: a time that is special in no way */
    if (p->use == FOR_PIECES) {
        const piece_settings settings = settings_for_pieces(r, p, how);
        TRY(pieces_new(how->system, &settings, &g->pieces));
        g->op = &g->pieces->base;
        return SOLVER_OK;
    }
    const mode_settings settings = settings_for_modes(r, p);
    TRY(modes_new(how->system, &settings, &g->modes));
    g->op = &g->modes->base;
    return modes_respect_data(g->modes, r->model->start + ordinary_part * p->form.duration,
                              how->tolerance);
}

bool grid_open(const request *r, const interval_problem *p, const grid_request *how,
               interval_grid *out)
{
    *out = (interval_grid){.op = NULL};
    REQUIRE(check_status(r, out, make_operator(r, p, how, out)));
    sampler s = {.request = r, .form = &p->form};
    const bool opened = (sampler_init(&s, out, how->start) || NO_MEMORY(r->state)) &&
                        resolve_start(&s, out, how->resolution);
    kernel_free(&s.compiled);
    free(s.formulas);
    free(s.results);
    return opened;
}

void grid_close(interval_grid *g)
{
    pieces_free(g->pieces);
    modes_free(g->modes);
    free(g->start.values);
    *g = (interval_grid){.op = NULL};
}
