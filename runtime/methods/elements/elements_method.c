/* space = elements, with time = sdc or rexi. */
#include "geometry/plane/grading.h"
#include "methods/elements/adapt.h"
#include "methods/elements/closure.h"
#include "methods/elements/cost.h"
#include "methods/elements/results.h"
#include "methods/elements/wavelength.h"
#include "methods/scheme.h"
#include "model/plane/posed.h"
#include "space/elements/element_field.h"
#include "values/solution.h"

enum { ELEMENTS_SIZE, ELEMENTS_DEGREE, ELEMENTS_LAYERS };
enum { MOST_LAYERS = 150 }; /* the smallest elements' areas must not underflow */

/* The first run's degree: enough for the decay of the modes to show, unless the outline alone makes
 * for many elements. */
enum { FIRST_DEGREE = 6, LOW_FIRST_DEGREE = 4, MANY_ELEMENTS = 1000 };

/* For one unknown the exponential takes any data, and for a system any damping is found in the run.
 */
static bool exponential_fits(const model *m, const linear_form *form, refusal *why)
{
    const bool is_classical = is_classical_in_plane(m);
    bool fits = !form->nonlinear && (is_classical || !(form->line->residual->uses & USES_TIME));
    for (const term *t = form->terms; t < form->terms + form->count && is_classical; t++) {
        const bool damps = t->of->orders[AXIS_T] == 1 && model_time_order(m) == 2;
        fits &= !damps && (!(t->coefficient->uses & USES_TIME) || form_is_dirichlet(form));
    }
    return fits || REFUSE(why, form->line->span, "it is nonlinear or damped, or %s depends on t",
                          is_classical ? "a coefficient" : "this");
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
        for (const term *t = form->terms; t < form->terms + form->count; t++)
            if (t->of->orders[AXIS_T] > model_time_order(m))
                return REFUSE(
                    why, form->line->span,
                    "this condition has a derivative in time that the equation does not reach");
        REQUIRE(!scheme_is(r->time, "rexi") || form->line->kind == LINE_INITIAL ||
                exponential_fits(m, form, why));
    }
    return !scheme_is(r->time, "rexi") || r->space || model_time_order(m) == 2 ||
           !is_classical_in_plane(m) || REFUSE(why, span, "it is not a wave equation");
}

static bool read_system(const request *r, plane_system *out, refusal *why)
{
    const model *m = r->model;
    if (m->dimension != 2)
        return REFUSE(why, m->problem->span, "its domain is not in the plane");
    return time_fits(r, why) &&
           plane_system_read(r->state, m, m->evolves ? request_span(r) : 1, out, why);
}

static bool accepts(const request *r, refusal *why)
{
    plane_system system = {.size = 0};
    const bool accepted = read_system(r, &system, why);
    plane_system_free(&system);
    return accepted;
}

static bool is_fixed(const request *r)
{
    return !isnan(scheme_number(r->space, ELEMENTS_SIZE)) &&
           !isnan(scheme_number(r->space, ELEMENTS_DEGREE));
}

static bool prepare(const request *r, void *context, strategy *out)
{
    plane_system *system = &((mesh_problem *)context)->layout.system;
    *out = (strategy){.grid = is_fixed(r) ? GRID_GIVEN : GRID_ADAPTS,
                      .step = r->model->evolves ? STEP_OWN : STEP_NONE};
    if (scheme_is(r->time, "sdc") && !isnan(scheme_number(r->time, SDC_STEP)))
        out->step = STEP_GIVEN;
    if (scheme_is(r->time, "rexi") && !isnan(scheme_number(r->time, WAVE_STEP)))
        out->step = STEP_GIVEN_EXACT;
    REQUIRE(read_system(r, system, &(refusal){.span = {0}}));
    return system->is_classical ||
           ((!r->model->evolves || check_growth(r->state, r->model, system->duration)) &&
            check_ellipticity(system));
}

/* Each digit takes a little more than one degree, and beyond that smaller elements are cheaper. */
static marking limits_of(const mesh_problem *p)
{
    const request *r = p->request;
    const double most_degree = fmin(fmax(8 - 1.2 * log10(r->tolerance), 10), 20);
    return (marking){.most_degree = (size_t)most_degree,
                     .length = p->layout.length,
                     .wants_derivative =
                         plane_components_in_role(&p->layout.system, ROLE_PRESSURE) ||
                         plane_components_in_role(&p->layout.system, ROLE_DEFINED),
                     .fixed_degree = !isnan(scheme_number(r->space, ELEMENTS_DEGREE)),
                     .fixed_layers = !isnan(scheme_number(r->space, ELEMENTS_LAYERS))};
}

/* A fixed mesh has as many layers as its degree, unless they are given. */
static bool lay_out(mesh_problem *p)
{
    const request *r = p->request;
    const double degree = scheme_number(r->space, ELEMENTS_DEGREE),
                 layers = scheme_number(r->space, ELEMENTS_LAYERS);
    const double wave_degree =
        isnan(degree) ? fmin(round(5 - 1.2 * log10(fmin(r->tolerance, 0.1))), 16) : degree;
    double size = INFINITY;
    p->given_size = scheme_number(r->space, ELEMENTS_SIZE);
    compiled_form *form = NULL;
    REQUIRE(!r->model->evolves || is_fixed(r) ||
            size_for_wave(r, &p->layout.system, wave_degree, &size));
    p->travels = isfinite(size);
    REQUIRE(element_layout_mesh(&p->layout, r, fmin(p->given_size, size)) &&
            close_system(r, &p->layout) && problem_form(p, FORM_EQUATION, &form));
    if (marches_coupled(p))
        element_layout_forget_guides(&p->layout);
    mesh *m = &p->layout.mesh;
    REQUIRE(!plane_components_in_role(&p->layout.system, ROLE_PRESSURE) ||
            check_solver(r->state, mesh_split_ears(m), r->span));
    size_t first_degree = m->roots.count > MANY_ELEMENTS ? LOW_FIRST_DEGREE : FIRST_DEGREE;
    first_degree = isfinite(size) ? larger(first_degree, (size_t)wave_degree - 1) : first_degree;
    for (size_t i = 0; i < m->elements.count; i++)
        m->elements.items[i].degree = isnan(degree) ? first_degree : (size_t)degree;
    explain(r, "outline: %zu coarse elements, in %zu material%s", m->roots.count,
            p->layout.materials.count, p->layout.materials.count == 1 ? "" : "s");
    REQUIRE(check_solver(r->state, find_corners(m, &form->form, &p->corners), r->span) &&
            check_plate_corners(&p->layout, p->corners));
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
    mesh_problem *p = context;
    p->request = r;
    vary(p, at->vary);
    REQUIRE(at->vary != VARY_NOTHING || lay_out(p));
    const marking limits = limits_of(p);
    const bool adapts = at->vary == VARY_NOTHING && !is_fixed(r);
    REQUIRE(!adapts || prepare_mesh(p, &limits));
    if (r->state->check)
        return true;
    expansion answer;
    const bool solved =
        solve_on_meshes(p, adapts ? &limits : NULL, &answer, &at->shared_error, out) &&
        make_fields(p, &answer, out);
    expansion_free(&answer);
    return solved;
}

static void release(void *context)
{
    mesh_problem_free(context);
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
                                .takes_constants = true,
                                .covers_plane = true,
                                .accepts = accepts,
                                .cost = elements_cost,
                                .context_size = sizeof(mesh_problem),
                                .prepare = prepare,
                                .run = run,
                                .release = release};
