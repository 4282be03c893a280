#include "methods/waves/patch_problem.h"

#include <math.h>
#include <string.h>

#include "base/vector.h"
#include "formula/algebra.h"
#include "linalg/stencil.h"

#include "methods/box/box_layout.h"
#include "values/solution.h"

static tensor_view everywhere(const element_problem *p)
{
    return (tensor_view){.grid = &p->box.field->grid,
                         .kinds = {VIEW_ELEMENTS, VIEW_ELEMENTS, VIEW_ELEMENTS}};
}

/* NULL on a periodic axis, and past the last one. */
static const face_condition *condition_on(const element_problem *p, size_t face)
{
    const face_condition *condition = &p->box.faces[face / 2][face % 2];
    return condition->datum ? condition : NULL;
}

static bool sample_coefficient(const element_problem *p, const formula *f, tensor_view view,
                               double *out)
{
    return box_sample_into(
        &p->box, (named_formula){.formula = f, .what = "a coefficient", .span = p->box.span}, view,
        NULL, 0, out);
}

bool element_problem_sample(const element_problem *p, const initial_data *given, double scale,
                            double *out)
{
    REQUIRE(box_sample_into(
        &p->box,
        (named_formula){.formula = given->state, .what = "the initial state", .span = given->span},
        everywhere(p), NULL, 0, out));
    vector_combine(1, p->op.size, 1 / scale, out, 0, out);
    elements_join(&p->op, out);
    return true;
}

static solver_status place_walls(element_problem *p, double time)
{
    for (size_t face = 0; face < 2 * (size_t)MAX_DIMENSION; face++) {
        if (!condition_on(p, face) || !condition_on(p, face)->dirichlet)
            continue;
        TRY(data_fill(&p->box.face_data[face / 2][face % 2].formula, time, p->face_values));
        elements_set_face(&p->op, face, p->face_values, p->walls);
    }
    return SOLVER_OK;
}

/* The source and the faces' fluxes over the mass, less K of the Dirichlet values. */
static solver_status fill_scalar(void *context, double time, double *values)
{
    element_problem *p = context;
    const size_t n = p->op.size;
    memset(values, 0, p->parts * n * sizeof *values);
    double *load = values + (p->parts - 1) * n;
    TRY(data_fill(&p->sources[0].formula, time, load));
    for (size_t face = 0; face < 2 * (size_t)MAX_DIMENSION; face++) {
        if (!condition_on(p, face) || condition_on(p, face)->dirichlet)
            continue;
        TRY(data_fill(&p->box.face_data[face / 2][face % 2].formula, time, p->face_values));
        elements_add_flux(&p->op, face, p->face_values, load);
    }
    vector_multiply(n, p->op.inverse_mass, load);
    elements_join(&p->op, load);
    TRY(place_walls(p, time));
    if (vector_largest(n, p->walls) > 0)
        elements_apply(&p->op, -1, p->walls, load, p->work);
    return SOLVER_OK;
}

static solver_status fill_water(void *context, double time, double *values)
{
    element_problem *p = context;
    for (size_t k = 0; k < WATER_PARTS; k++)
        TRY(data_fill(&p->sources[k].formula, time, values + k * p->op.size));
    elements_join(&p->op, values);
    return SOLVER_OK;
}

static bool bind(element_problem *p, box_data *data, named_formula of, tensor_view view)
{
    REQUIRE(of.formula || NO_MEMORY(p->box.request->state));
    if (!formula_is(of.formula, 0))
        p->forcing.fill = p->is_water ? fill_water : fill_scalar;
    p->forcing.steady &= !(of.formula->uses & USES_TIME);
    *data = (box_data){.view = view};
    return data_init(&data->formula, p->box.request, of, view_samples(&data->view));
}

static bool bind_face(element_problem *p, size_t face)
{
    const face_condition *c = condition_on(p, face);
    const tensor_view view = box_face_view(&p->box, face, VIEW_ELEMENTS);
    REQUIRE(sample_coefficient(p, c->robin, view, p->face_values));
    for (size_t i = 0; p->parts > 1 && i < view_size(&view); i++)
        if (p->face_values[i] < 0)
            return FAIL(p->box.request->state, c->span,
                        "this condition feeds the wave, so the operator is not skew-adjoint; check "
                        "its signs");
    elements_add_flux(&p->op, face, p->face_values, p->op.restoring);
    return bind(p, &p->box.face_data[face / 2][face % 2],
                (named_formula){.formula = c->datum, .what = "the boundary value", .span = c->span},
                view);
}

static bool discretise(element_problem *p)
{
    const request *r = p->box.request;
    formula_pool *pool = &r->state->formulas;
    const flux_form *form = &p->box.form;
    REQUIRE(box_problem_check_signs(&p->box));
    REQUIRE(check_solver(r->state, elements_init(&p->op, &p->box.field->grid, r->solver.threads),
                         r->span));
    p->walls = vector_new(4 * p->op.size);
    REQUIRE(p->walls || NO_MEMORY(r->state));
    p->face_values = p->walls + p->op.size;
    p->work = p->face_values + p->op.size;
    REQUIRE(sample_coefficient(p, form->mass, everywhere(p), p->op.mass) &&
            sample_coefficient(p, NEGATIVE(form->reaction), everywhere(p), p->op.restoring));
    for (size_t k = 0; k < r->model->dimension; k++)
        REQUIRE(sample_coefficient(p, form->conductivity[k], everywhere(p),
                                   p->op.axes[k].conductivity));
    p->forcing = (data_source){.context = p, .steady = true};
    for (size_t face = 0; face < 2 * (size_t)MAX_DIMENSION; face++)
        REQUIRE(!condition_on(p, face) || bind_face(p, face));
    elements_finish(&p->op);
    for (size_t k = 0; k < (p->is_water ? WATER_PARTS : 1); k++) {
        const linear_form *equation =
            p->is_water ? p->water.equations[k] : scalar_equation(r->model);
        const formula *source =
            p->is_water ? TIMES(NUMBER(p->water.source_scales[k]), equation->rest) : form->source;
        REQUIRE(bind(
            p, &p->sources[k],
            (named_formula){.formula = source, .what = "the source", .span = equation->line->span},
            everywhere(p)));
    }
    return true;
}

static bool read_water(element_problem *p, const request *r)
{
    formula_pool *pool = &r->state->formulas;
    refusal ignored;
    const water_form *w = &p->water;
    p->is_water = water_read(r->model, &p->water, &ignored);
    const flux_form form = {
        .mass = NUMBER(1),
        .conductivity = {SQUARE(NUMBER(w->speeds[0])), SQUARE(NUMBER(w->speeds[1]))},
        .drift = {NUMBER(0), NUMBER(0)},
        .reaction = NUMBER(-w->rotation * w->rotation)};
    p->box = (box_problem){.request = r, .span = model_equation_span(r->model), .form = form};
    return ((form.mass && form.conductivity[0] && form.conductivity[1] && form.drift[0] &&
             form.drift[1] && form.reaction) ||
            NO_MEMORY(r->state)) &&
           face_conditions_read(r->state, r->model, &form, p->box.faces);
}

bool element_problem_init(element_problem *p, const request *r, box_layout *layout, solution *out)
{
    const bool several = !model_is_scalar(r->model);
    const size_t scalar_parts = r->model->evolves ? 2 : 1; /* a wave has its velocity too */
    *p = (element_problem){.parts = several ? WATER_PARTS : scalar_parts};
    REQUIRE(several ? read_water(p, r) : box_problem_read(&p->box, r, false));
    REQUIRE(box_problem_lay_out(&p->box, layout, out));
    for (size_t k = 0; k < (several ? WATER_PARTS : 1); k++)
        p->fields[k] = (tensor_field *)solution_for(out, several ? p->water.unknowns[k] : 0)->field;
    return discretise(p);
}

bool element_problem_dissect(element_problem *p)
{
    const request *r = p->box.request;
    if (p->op.grid->axes[0].fourier)
        return check_solver(r->state, diagonal_solver_new(&p->op, &p->solver), r->span);
    return check_solver(r->state, dissection_solver_new(&p->op, &p->solver), r->span);
}

solver_status element_problem_store(element_problem *p, size_t snapshot, double time, double level,
                                    const double *state)
{
    const size_t n = p->op.size;
    const tensor_view nodes = {.grid = p->op.grid, .kinds = {VIEW_NODES, VIEW_NODES, VIEW_NODES}};
    TRY(place_walls(p, time));
    for (size_t k = 0; k < WATER_PARTS && p->fields[k]; k++) {
        const double scale = p->is_water ? p->water.scales[k] : 1;
        for (size_t i = 0; i < n; i++)
            p->work[i] = scale * state[k * n + i] + p->walls[i] + level;
        view_average(&nodes, p->work, p->fields[k]->values + snapshot * view_size(&nodes));
    }
    return SOLVER_OK;
}

solver_status element_problem_store_rate(element_problem *p, size_t snapshot, double time,
                                         double step, double level, const double *rate)
{
    const size_t n = p->op.size;
    const tensor_view nodes = {.grid = p->op.grid, .kinds = {VIEW_NODES, VIEW_NODES, VIEW_NODES}};
    for (size_t i = 0; i < n; i++)
        p->work[i] = rate[i] + level;
    for (size_t j = 0; !p->forcing.steady && j < ONE_SIDED_POINTS; j++) {
        TRY(place_walls(p, time + (double)j * step));
        vector_combine(1, n, one_sided_weight(j, step), p->walls, 1, p->work);
    }
    view_average(&nodes, p->work, p->fields[0]->values + snapshot * view_size(&nodes));
    return SOLVER_OK;
}

void element_problem_free(element_problem *p)
{
    shifted_solver_free(p->solver);
    for (size_t k = 0; k < WATER_PARTS; k++)
        data_free(&p->sources[k].formula);
    free(p->walls);
    elements_free(&p->op);
    box_problem_free(&p->box);
}
