/* space = elements, with time = sdc or rexi. */
#include "methods/elements/adapt.h"
#include "methods/elements/cost.h"
#include "methods/elements/first_mesh.h"
#include "methods/elements/results.h"
#include "methods/scheme.h"
#include "model/system/posed.h"
#include "space/elements/element_field.h"
#include "values/solution.h"

enum { MOST_LAYERS = 150 }; /* the smallest elements' areas must not underflow */

/* For one unknown the exponential takes any data, and for a system any damping is found in the run.
 */
static bool exponential_fits(const model *m, const linear_form *form, refusal *why)
{
    const bool is_classical = model_is_classical(m);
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
           !model_is_classical(m) || REFUSE(why, span, "it is not a wave equation");
}

static bool read_system(const request *r, pde_system *out, refusal *why)
{
    const model *m = r->model;
    return domain_suits_elements(r, why) && time_fits(r, why) &&
           pde_system_read(r->state, m, m->evolves ? request_span(r) : 1, out, why);
}

static bool accepts(const request *r, refusal *why)
{
    pde_system system = {.size = 0};
    const bool accepted = read_system(r, &system, why);
    pde_system_free(&system);
    return accepted;
}

static bool prepare(const request *r, void *context, strategy *out)
{
    pde_system *system = &((mesh_problem *)context)->layout.system;
    *out = (strategy){.grid = mesh_is_fixed(r) ? GRID_GIVEN : GRID_ADAPTS,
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
    REQUIRE(at->vary != VARY_NOTHING || lay_out_mesh(p, INFINITY));
    const marking limits = marking_limits(p);
    const bool adapts = at->vary == VARY_NOTHING && !mesh_is_fixed(r);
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

const builtin elements_scheme = {"elements", {"h", "degree", "layers"}, 0, elements, SCHEME_SPACE};

const method elements_method = {.scheme = &elements_scheme,
                                .times = {"sdc", "rexi"},
                                .fields = &element_field_kind,
                                .shares_ranks = true,
                                .takes_constants = true,
                                .is_general = true,
                                .accepts = accepts,
                                .cost = elements_cost,
                                .context_size = sizeof(mesh_problem),
                                .prepare = prepare,
                                .run = run,
                                .release = release};
