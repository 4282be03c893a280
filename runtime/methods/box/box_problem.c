#include "methods/box/box_problem.h"

#include <math.h>

#include "base/vector.h"
#include "formula/algebra.h"
#include "methods/box/box_pins.h"
#include "methods/iterate.h"

#include "values/solution.h"

/* Peclet numbers across the box. */
#define MOST_SMOOTHING_PECLET 10 /* for heat to count as only smoothing its data */
#define ROUNDING_PECLET 1e-13    /* in an equation typed as a flux, the drift is k' - k' */

static const kernel_inputs *state_for(const box_problem *p, const tensor_view *view)
{
    for (size_t k = 0; k < MAX_DIMENSION; k++)
        if (view->kinds[k] >= VIEW_LOW_END)
            return &p->face_states[k][view->kinds[k] == VIEW_HIGH_END];
    return &p->state;
}

bool box_data_init(box_data *data, const box_problem *p, named_formula of, tensor_view view,
                   const double *divisor)
{
    const request *r = p->request;
    *data = (box_data){.view = view, .divisor = divisor};
    of.state = of.formula && of.formula->uses & USES_UNKNOWN ? state_for(p, &view) : NULL;
    const point_set points = view_samples(&data->view);
    data->samples = vector_new(points.count);
    return data->samples ? data_init(&data->formula, r, of, points) : NO_MEMORY(r->state);
}

void box_data_free(box_data *data)
{
    data_free(&data->formula);
    free(data->samples);
}

solver_status box_data_fill(void *context, double time, double *values)
{
    box_data *data = context;
    TRY(data_fill(&data->formula, time, data->samples));
    view_average(&data->view, data->samples, values);
    for (size_t i = 0, count = data->divisor ? view_size(&data->view) : 0; i < count; i++)
        values[i] /= data->divisor[i];
    return SOLVER_OK;
}

static solver_status fill_faces(void *context, double time, double *values)
{
    box_data *faces = context;
    TRY(box_data_fill(&faces[0], time, values));
    return box_data_fill(&faces[1], time, values + view_size(&faces[0].view));
}

bool box_sample_into(const box_problem *p, named_formula of, tensor_view view,
                     const double *divisor, double time, double *out)
{
    box_data data;
    const bool sampled = box_data_init(&data, p, of, view, divisor) &&
                         check_solver(p->request->state, box_data_fill(&data, time, out), of.span);
    box_data_free(&data);
    return sampled;
}

bool box_sample(const box_problem *p, named_formula of, tensor_view view, const double *divisor,
                double time, double **out)
{
    *out = vector_new(view_size(&view));
    return *out ? box_sample_into(p, of, view, divisor, time, *out) : NO_MEMORY(p->request->state);
}

static tensor_view axis_view(const box_problem *p, size_t axis, view_kind kind, view_kind others)
{
    tensor_view view = {.grid = &p->field->grid, .kinds = {others, others, others}};
    view.kinds[axis] = kind;
    return view;
}

tensor_view box_face_view(const box_problem *p, size_t face, view_kind others)
{
    return axis_view(p, face / 2, face % 2 ? VIEW_HIGH_END : VIEW_LOW_END, others);
}

bool box_problem_read(box_problem *p, const request *r, bool fold)
{
    *p =
        (box_problem){.request = r, .span = model_equation_span(r->model), .time = r->model->start};
    return flux_form_read(r->state, r->model, fold, &p->form) &&
           face_conditions_read(r->state, r->model, &p->form, p->faces);
}

static bool check_positive(const box_problem *p, const formula *f, const char *what)
{
    const tensor_view view = {.grid = &p->field->grid};
    const point_set points = view_samples(&view);
    double *values = NULL, x[MAX_DIMENSION];
    bool positive = data_array(
        p->request,
        (named_formula){.formula = formula_at_time(&p->request->state->formulas, f, p->time),
                        .what = "a coefficient",
                        .span = p->span,
                        .state = p->form.lower ? &p->state : NULL},
        points, &values);
    for (size_t i = 0; positive && i < points.count; i++) {
        if (values[i] > 0)
            continue;
        point_set_get(&points, i, x);
        positive = FAIL(p->request->state, p->span,
                        "%s is zero or negative at %s, so this problem is ill-posed; check the "
                        "signs of its terms",
                        what, point_text(view.grid->dimension, x).text);
    }
    free(values);
    return positive;
}

bool box_problem_check_signs(const box_problem *p)
{
    const bool waves = model_time_order(p->request->model) == 2;
    for (size_t k = 0; k < p->field->grid.dimension; k++)
        REQUIRE(
            check_positive(p, p->form.conductivity[k],
                           waves ? "the square of the wave speed" : "the diffusion coefficient"));
    return check_positive(
        p, p->form.mass,
        waves ? "the square of the wave speed"
              : "the diffusion coefficient, relative to that of the time derivative,");
}

static bool sample_coefficient(const box_problem *p, const formula *f, tensor_view view,
                               const double *divisor, double **out)
{
    free(*out);
    return box_sample(p, (named_formula){.formula = f, .what = "a coefficient", .span = p->span},
                      view, divisor, p->time, out);
}

static bool sample_robin(box_problem *p, size_t axis, size_t lines, double *robin)
{
    for (size_t side = 0; side < 2 && !p->field->grid.axes[axis].periodic; side++) {
        const face_condition *face = &p->faces[axis][side];
        REQUIRE(box_sample_into(
            p, (named_formula){.formula = face->robin, .what = "a coefficient", .span = face->span},
            box_face_view(p, 2 * axis + side, VIEW_UNKNOWNS), NULL, p->time, robin + side * lines));
        p->anchored |= face->dirichlet || face->pinned || vector_largest(2 * lines, robin) > 0;
    }
    return true;
}

static bool assemble_lines(box_problem *p, size_t axis, weak_coefficients c)
{
    const request *r = p->request;
    const tensor_grid *grid = &p->field->grid;
    solver_status status = SOLVER_OK;
    if (p->pins.weights && !p->form.lower)
        status = legendre_lines_new(grid, axis, &c, r->solver.threads, &p->pins.whole[axis]);
    c.pinned = p->pins.weights;
    line_operator_free(p->system.axes[axis]);
    p->system.axes[axis] = NULL;
    if (status == SOLVER_OK)
        status = legendre_lines_new(grid, axis, &c, r->solver.threads, &p->system.axes[axis]);
    return check_solver(r->state, status, p->span);
}

static bool build_lines(box_problem *p, size_t axis)
{
    const request *r = p->request;
    formula_pool *pool = &r->state->formulas;
    const tensor_view along = axis_view(p, axis, VIEW_ELEMENTS, VIEW_UNKNOWNS);
    const tensor_axis *a = &p->field->grid.axes[axis];
    const size_t lines = p->system.points / a->count, samples = view_size(&along);
    const formula *k = p->form.conductivity[axis];

    double *conductivity = NULL, *drift = NULL, *carried = NULL, *robin = vector_new(2 * lines);
    bool built =
        (robin || NO_MEMORY(r->state)) && sample_robin(p, axis, lines, robin) &&
        sample_coefficient(p, k, along, NULL, &conductivity) &&
        sample_coefficient(p, p->form.drift[axis], along, NULL, &drift) &&
        (!(k->uses & USES_UNKNOWN) ||
         sample_coefficient(p,
                            TIMES(formula_derivative(pool, k, scalar_value(pool, r->model)),
                                  scalar_derivative(pool, r->model, axis, 1)),
                            along, NULL, &carried));
    if (built) {

        const double peclet = vector_largest(samples, drift) *
                              (a->edges[a->elements] - a->edges[0]) /
                              vector_largest(samples, conductivity);
        const double *folds = p->form.folds[axis];
        p->drifts |= peclet > MOST_SMOOTHING_PECLET && folds[0] + folds[1] == 0;
        const weak_coefficients c = {.conductivity = conductivity,
                                     .drift = peclet > ROUNDING_PECLET || carried ? drift : NULL,
                                     .mass = p->mass,
                                     .reaction = p->reaction,
                                     .transfer = a->periodic ? NULL : robin,
                                     .carried = carried,
                                     .folds = {folds[0], folds[1]}};
        built = assemble_lines(p, axis, c);
    }
    free(conductivity);
    free(drift);
    free(carried);
    free(robin);
    return built;
}

static bool bind_faces(box_problem *p, size_t axis)
{
    if (p->field->grid.axes[axis].periodic)
        return true;
    for (size_t side = 0; side < 2; side++) {
        const named_formula of = {.formula = p->faces[axis][side].datum,
                                  .what = "the boundary value",
                                  .span = p->faces[axis][side].span};
        REQUIRE(box_data_init(&p->face_data[axis][side], p, of,
                              box_face_view(p, 2 * axis + side, VIEW_UNKNOWNS), NULL));
    }
    p->system.walls[axis] = (data_source){.fill = fill_faces, .context = p->face_data[axis]};
    return true;
}

bool box_problem_linearise(box_problem *p)
{
    formula_pool *pool = &p->request->state->formulas;
    const tensor_view unknowns = {.grid = &p->field->grid};
    const size_t dimension = p->system.dimension;
    REQUIRE(box_problem_check_signs(p) &&
            sample_coefficient(p, p->form.mass, unknowns, NULL, &p->mass) &&
            sample_coefficient(p, OVER(p->form.reaction, NUMBER((double)dimension)), unknowns,
                               p->mass, &p->reaction));
    for (size_t i = 0; i < p->system.points; i++)
        p->most_reaction = fmax(p->most_reaction, (double)dimension * p->reaction[i]);
    p->anchored = vector_largest(p->system.points, p->reaction) > 0;
    if (!p->request->model->evolves && p->most_reaction > 0)
        REQUIRE(split_off_growth(p->request, &p->system, p->reaction, &p->excess));
    for (size_t k = 0; k < dimension; k++)
        REQUIRE(build_lines(p, k));
    return true;
}

bool box_problem_discretise(box_problem *p)
{
    REQUIRE(box_problem_linearise(p));
    REQUIRE(box_data_init(
        &p->source, p,
        (named_formula){.formula = p->form.source, .what = "the source", .span = p->span},
        (tensor_view){.grid = &p->field->grid}, p->mass));
    p->system.source = (data_source){.fill = formula_is(p->form.source, 0) ? NULL : box_data_fill,
                                     .context = &p->source,
                                     .steady = !(p->form.source->uses & USES_TIME)};
    if (p->pins.weights)
        p->system.source = box_pins_source(p);
    for (size_t k = 0; k < p->system.dimension; k++)
        REQUIRE(bind_faces(p, k));
    return true;
}

bool box_problem_store(box_problem *p, size_t snapshot, double time, const double *unknowns)
{
    double *nodes = p->field->values + snapshot * p->field->base.samples.count;
    REQUIRE(check_solver(p->request->state, box_pins_place(p, time, unknowns, nodes), p->span));
    for (size_t face = 0; face < 2 * p->system.dimension; face++) {
        const face_condition *condition = &p->faces[face / 2][face % 2];
        if (!condition->dirichlet)
            continue;
        const tensor_view view = box_face_view(p, face, VIEW_NODES);
        double *values = NULL;
        const bool sampled = box_sample(p,
                                        (named_formula){.formula = condition->datum,
                                                        .what = "the boundary value",
                                                        .span = condition->span},
                                        view, NULL, time, &values);
        if (sampled)
            view_place(&view, values, nodes);
        free(values);
        REQUIRE(sampled);
    }
    return true;
}

void box_problem_free(box_problem *p)
{
    for (size_t k = 0; k < MAX_DIMENSION; k++) {
        line_operator_free(p->system.axes[k]);
        box_data_free(&p->face_data[k][0]);
        box_data_free(&p->face_data[k][1]);
    }
    box_data_free(&p->source);
    box_pins_free(&p->pins);
    free(p->mass);
    free(p->reaction);
    free(p->excess);
}
