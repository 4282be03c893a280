/* space = elements, with time = sdc or rexi. */
#include "methods/elements/adapt.h"
#include "methods/elements/cost.h"
#include "methods/elements/oblique.h"
#include "methods/elements/wavelength.h"
#include "methods/scheme.h"
#include "space/elements/element_field.h"
#include "values/solution.h"

enum { ELEMENTS_SIZE, ELEMENTS_DEGREE, ELEMENTS_LAYERS };
enum { MOST_LAYERS = 150 }; /* the smallest elements' areas must not underflow */

/* The first run's degree: enough for the decay of the modes to show, unless the outline alone makes
 * for many elements. */
enum { FIRST_DEGREE = 6, LOW_FIRST_DEGREE = 4, MANY_ELEMENTS = 1000 };

typedef struct {
    divergence_form equation;
    mesh_problem problem;
} element_settings;

static bool terms_fit(const linear_form *form, refusal *why)
{
    const source_span span = form->line->span;
    const bool on_wall = is_boundary_line(form->line);
    for (const term *t = form->terms; t < form->terms + form->count; t++) {
        if (space_order(t->of) > (on_wall ? 1 : 2))
            return REFUSE(why, span, "this is of order %zu in space, and the limit is %d",
                          space_order(t->of), on_wall ? 1 : 2);
        if (space_order(t->of) > 0 && t->of->orders[AXIS_T] > 0)
            return REFUSE(why, span, "it has a mixed derivative in space and time");
        if (on_wall && space_order(t->of) > 0 && t->coefficient->uses & USES_DERIVATIVE)
            return REFUSE(why, span, "this condition is nonlinear in a derivative");
    }
    return !on_wall || form_is_flux(form) || form_is_dirichlet(form) ||
           REFUSE(why, span,
                  "this condition neither gives the value of the unknown, nor has a derivative "
                  "across the wall");
}

static bool time_fits(const request *r, refusal *why)
{
    const model *m = r->model;
    const source_span span = model_equation_span(m);
    sdc_rule rule = {.family = NODES_RADAU};
    if (scheme_is(r->time, "sdc"))
        sdc_scheme_rule(r->time, USUAL_SDC_ORDER, &rule);
    if (!sdc_rule_adapts(&rule))
        return REFUSE(why, span, "on elements, sdc takes only Radau's nodes and LU sweeps");
    for (const linear_form *form = m->forms; form < m->forms + m->problem->line_count; form++) {
        for (const term *t = form->terms; t < form->terms + form->count; t++) {
            if (t->of->orders[AXIS_T] > model_time_order(m))
                return REFUSE(
                    why, form->line->span,
                    "this condition has a derivative in time that the equation does not reach");
            const bool damps = t->of->orders[AXIS_T] == 1 && model_time_order(m) == 2 &&
                               form->line->kind != LINE_INITIAL;
            if (scheme_is(r->time, "rexi") &&
                (form->nonlinear || damps ||
                 (t->coefficient->uses & USES_TIME && !form_is_dirichlet(form))))
                return REFUSE(why, form->line->span,
                              "it is nonlinear or damped, or a coefficient depends on t");
        }
    }
    return !scheme_is(r->time, "rexi") || r->space || model_time_order(m) == 2 ||
           REFUSE(why, span, "it is not a wave equation");
}

static bool read_equation(const request *r, divergence_form *out, refusal *why)
{
    const model *m = r->model;
    if (m->dimension != 2)
        return REFUSE(why, m->problem->span, "its domain is not in the plane");
    if (!model_is_scalar(m))
        return REFUSE(why, m->problem->span, "it has more than one unknown");
    bool diffuses[2] = {false};
    for (const term *t = scalar_equation(m)->terms;
         t < scalar_equation(m)->terms + scalar_equation(m)->count; t++)
        for (size_t k = 0; k < 2; k++)
            diffuses[k] |= t->of->orders[k] == 2;
    for (size_t i = 0; i < m->problem->line_count; i++)
        REQUIRE(terms_fit(&m->forms[i], why));
    if (!diffuses[0] || !diffuses[1])
        return REFUSE(why, model_equation_span(m), "it has no second derivative in %c",
                      diffuses[0] ? 'y' : 'x');
    (void)REFUSE(why, m->problem->span, "its equation could not be read");
    return time_fits(r, why) && divergence_form_read(r->state, m, scalar_equation(m), out, why);
}

static bool accepts(const request *r, refusal *why)
{
    divergence_form equation;
    return read_equation(r, &equation, why);
}

static bool is_fixed(const request *r)
{
    return !isnan(scheme_number(r->space, ELEMENTS_SIZE)) &&
           !isnan(scheme_number(r->space, ELEMENTS_DEGREE));
}

static bool prepare(const request *r, void *context, strategy *out)
{
    element_settings *settings = context;
    *out = (strategy){.grid = is_fixed(r) ? GRID_GIVEN : GRID_ADAPTS,
                      .step = r->model->evolves ? STEP_OWN : STEP_NONE};
    if (scheme_is(r->time, "sdc") && !isnan(scheme_number(r->time, SDC_STEP)))
        out->step = STEP_GIVEN;
    if (scheme_is(r->time, "rexi") && !isnan(scheme_number(r->time, WAVE_STEP)))
        out->step = STEP_GIVEN_EXACT;
    return read_equation(r, &settings->equation, &(refusal){.span = {0}});
}

/* Each digit takes a little more than one degree, and beyond that smaller elements are cheaper. */
static marking limits_of(const mesh_problem *p)
{
    const request *r = p->request;
    const double most_degree = fmin(fmax(8 - 1.2 * log10(r->tolerance), 10), 20);
    return (marking){.most_degree = (size_t)most_degree,
                     .length = p->layout.length,
                     .fixed_degree = !isnan(scheme_number(r->space, ELEMENTS_DEGREE)),
                     .fixed_layers = !isnan(scheme_number(r->space, ELEMENTS_LAYERS))};
}

/* A fixed mesh has as many layers as its degree, unless they are given. */
static bool lay_out(element_settings *settings)
{
    mesh_problem *p = &settings->problem;
    const request *r = p->request;
    const double degree = scheme_number(r->space, ELEMENTS_DEGREE),
                 layers = scheme_number(r->space, ELEMENTS_LAYERS);
    const double wave_degree =
        isnan(degree) ? fmin(round(5 - 1.2 * log10(fmin(r->tolerance, 0.1))), 16) : degree;
    double size = INFINITY;
    p->given_size = scheme_number(r->space, ELEMENTS_SIZE);
    compiled_form *form = NULL;
    REQUIRE(model_time_order(r->model) < 2 || is_fixed(r) || size_for_wave(r, wave_degree, &size));
    REQUIRE(element_layout_init(&p->layout, r, &settings->equation, fmin(p->given_size, size)) &&
            check_oblique_conditions(r, &p->layout) && problem_form(p, FORM_EQUATION, &form));
    mesh *m = &p->layout.mesh;
    size_t first_degree = m->roots.count > MANY_ELEMENTS ? LOW_FIRST_DEGREE : FIRST_DEGREE;
    first_degree = isfinite(size) ? larger(first_degree, (size_t)wave_degree - 1) : first_degree;
    for (size_t i = 0; i < m->elements.count; i++)
        m->elements.items[i].degree = isnan(degree) ? first_degree : (size_t)degree;
    explain(r, "outline: %zu coarse elements, in %zu material%s", m->roots.count,
            p->layout.materials.count, p->layout.materials.count == 1 ? "" : "s");
    REQUIRE(check_solver(r->state, find_corners(m, &form->form, &p->corners), r->span));
    if (isnan(layers) && !is_fixed(r))
        return true;
    return check_solver(
        r->state, layer_corners(m, p->corners, (size_t)(isnan(layers) ? degree : layers)), r->span);
}

static void vary(mesh_problem *p, variation how)
{
    mesh *m = &p->layout.mesh;
    p->step_factor = how == VARY_STEP ? 0.5 : 1;
    for (element *e = m->elements.items;
         how == VARY_GRID && e < m->elements.items + m->elements.count; e++)
        e->degree = e->degree > 1 ? e->degree - 1 : 2;
}

static bool run(const request *r, void *context, grade *at, solution *out)
{
    mesh_problem *p = &((element_settings *)context)->problem;
    p->request = r;
    vary(p, at->vary);
    REQUIRE(at->vary != VARY_NOTHING || lay_out(context));
    const marking limits = limits_of(p);
    const bool adapts = at->vary == VARY_NOTHING && !is_fixed(r);
    REQUIRE(!adapts || prepare_mesh(p, &limits));
    if (r->state->check)
        return true;
    expansion answer;
    p->noise = adapts ? p->noise : 1e-2;
    const bool solved =
        (adapts ? solve_adaptively(p, &limits, &answer, out)
                : solve_on_mesh(p, NULL, &answer, &at->shared_error, out)) &&
        check_solver(r->state,
                     element_field_new(&answer, request_snapshots(r), out->shape, &out->field),
                     r->span);
    expansion_free(&answer);
    return solved;
}

static void release(void *context)
{
    mesh_problem_free(&((element_settings *)context)->problem);
}

static bool elements(const invocation *call, value *out)
{
    double size = 0;
    size_t count = 0;
    return need_positive(call, ELEMENTS_SIZE, &size) &&
           need_count(call, ELEMENTS_DEGREE, 1, MAX_ELEMENT_DEGREE, &count) &&
           need_count(call, ELEMENTS_LAYERS, 0, MOST_LAYERS, &count) && make_scheme(call, out);
}

static const builtin elements_scheme = {
    "elements", {"h", "degree", "layers"}, 0, elements, SCHEME_SPACE};

const method elements_method = {.scheme = &elements_scheme,
                                .times = {"sdc", "rexi"},
                                .fields = &element_field_kind,
                                .accepts = accepts,
                                .cost = elements_cost,
                                .context_size = sizeof(element_settings),
                                .prepare = prepare,
                                .run = run,
                                .release = release};
