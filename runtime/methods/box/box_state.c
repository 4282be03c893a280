#include "methods/box/box_state.h"

#include "base/vector.h"
#include "formula/algebra.h"
#include "methods/box/box_pins.h"
#include "model/state_inputs.h"
#include "space/legendre/samples.h"

static size_t count_faces(const box_problem *p, size_t axis)
{
    return p->field->grid.axes[axis].periodic ? 0 : 2;
}

static solver_status take_state(box_state *s, double time, const double *u)
{
    box_problem *p = s->problem;
    const tensor_grid *grid = &p->field->grid;
    const size_t dimension = grid->dimension;
    double *values = p->state.arrays[STATE_VALUE];
    TRY(box_pins_place(p, time, u, s->nodes));
    for (size_t k = 0; k < dimension; k++) {
        for (size_t side = 0; side < count_faces(p, k); side++) {
            if (!p->faces[k][side].dirichlet)
                continue;
            TRY(box_data_fill(&s->faces[k][side], time, s->work));
            view_place(&s->faces[k][side].view, s->work, s->nodes);
        }
    }
    samples_from_nodes(grid, s->nodes, values);
    for (size_t k = 0; k < dimension; k++) {
        samples_differentiate(grid, k, values, p->state.arrays[STATE_FIRST + k]);
        for (size_t side = 0; side < count_faces(p, k); side++)
            samples_read_face(grid, k, side, values, p->face_states[k][side].arrays[STATE_VALUE]);
    }
    return SOLVER_OK;
}

/* On an axis of symmetry the drift's term, 0 / 0, becomes a multiple of the diffusion's. */
static solver_status diverge(box_state *s, size_t axis, double time, double *out)
{
    const box_problem *p = s->problem;
    const tensor_grid *grid = &p->field->grid;
    TRY(data_try(&s->fluxes[axis].formula, time, s->work));
    samples_diverge(grid, axis, s->work, out);
    for (size_t side = 0; side < count_faces(p, axis); side++) {
        const box_data *face = &s->faces[axis][side];
        if (p->faces[axis][side].dirichlet)
            continue;
        TRY(data_try(&face->formula, time, face->samples));
        samples_update_face(grid, axis, side, 1 + p->form.folds[axis][side], face->samples, out);
        if (p->form.folds[axis][side] > 0)
            samples_update_face(grid, axis, side, 0, NULL, p->state.arrays[STATE_FIRST + axis]);
    }
    return SOLVER_OK;
}

static solver_status find_rate(void *context, double time, const double *u, double *out)
{
    box_state *s = context;
    const box_problem *p = s->problem;
    const size_t dimension = p->system.dimension, count = view_samples(&s->lower.view).count;
    TRY(take_state(s, time, u));
    for (size_t k = 0; k < dimension; k++)
        TRY(diverge(s, k, time, s->fluxes[k].samples));
    TRY(data_try(&s->lower.formula, time, s->lower.samples));
    for (size_t k = 0; k < dimension; k++)
        vector_combine(1, count, 1, s->fluxes[k].samples, 1, s->lower.samples);
    view_average(&s->lower.view, s->lower.samples, out);
    const formula *mass = p->form.mass;
    if (mass->op != F_CONSTANT) {
        TRY(data_try(&s->mass.formula, time, s->mass.samples));
        view_average(&s->mass.view, s->mass.samples, s->work);
    }
    for (size_t i = 0; i < p->system.points; i++)
        out[i] /= mass->op == F_CONSTANT ? mass->number : s->work[i];
    box_pins_clear(p, out);
    return SOLVER_OK;
}

static solver_status linearise(void *context, double time, const double *u)
{
    box_state *s = context;
    box_problem *p = s->problem;
    TRY(take_state(s, time, u));
    for (size_t face = 0; face < 2 * p->system.dimension; face++)
        if (p->form.folds[face / 2][face % 2] > 0 && !p->faces[face / 2][face % 2].dirichlet)
            samples_update_face(&p->field->grid, face / 2, face % 2, 0, NULL,
                                p->state.arrays[STATE_FIRST + face / 2]);
    p->time = time;
    return box_problem_linearise(p) ? SOLVER_OK : SOLVER_STOPPED;
}

bool box_state_init(box_state *s, box_problem *p)
{
    formula_pool *pool = &p->request->state->formulas;
    const tensor_view unknowns = {.grid = &p->field->grid};
    const size_t dimension = p->system.dimension, count = view_samples(&unknowns).count;
    *s = (box_state){
        .problem = p,
        .storage = vector_new((3 + 2 * dimension) * count),
        .evolution = {
            .system = &p->system, .rate = find_rate, .linearise = linearise, .context = s}};
    REQUIRE(s->storage || NO_MEMORY(p->request->state));
    s->nodes = s->storage + count;
    s->work = s->nodes + count;
    p->state = (kernel_inputs){.count = STATE_INPUTS, .arrays = {[STATE_VALUE] = s->storage}};
    for (size_t k = 0; k < dimension; k++) {
        double *slopes = s->work + (1 + 2 * k) * count;
        p->state.arrays[STATE_FIRST + k] = slopes;
        for (size_t side = 0; side < 2; side++)
            p->face_states[k][side] =
                (kernel_inputs){.count = STATE_INPUTS,
                                .arrays = {[STATE_VALUE] = slopes + count + side * (count / 2)}};
    }
    for (size_t k = 0; k < dimension; k++) {
        const formula *flux =
            TIMES(p->form.conductivity[k], scalar_derivative(pool, p->request->model, k, 1));
        REQUIRE(box_data_init(&s->fluxes[k], p,
                              (named_formula){.formula = flux, .what = "the flux", .span = p->span},
                              unknowns, NULL));
        for (size_t side = 0; side < count_faces(p, k); side++)
            REQUIRE(box_data_init(&s->faces[k][side], p,
                                  (named_formula){.formula = p->faces[k][side].datum,
                                                  .what = "the boundary value",
                                                  .span = p->faces[k][side].span},
                                  box_face_view(p, 2 * k + side, VIEW_NODES), NULL));
    }
    return box_data_init(
               &s->lower, p,
               (named_formula){.formula = p->form.lower, .what = "the equation", .span = p->span},
               unknowns, NULL) &&
           box_data_init(
               &s->mass, p,
               (named_formula){.formula = p->form.mass, .what = "a coefficient", .span = p->span},
               unknowns, NULL);
}

void box_state_free(box_state *s)
{
    box_data_free(&s->lower);
    box_data_free(&s->mass);
    for (size_t k = 0; k < MAX_DIMENSION; k++) {
        box_data_free(&s->fluxes[k]);
        box_data_free(&s->faces[k][0]);
        box_data_free(&s->faces[k][1]);
    }
    free(s->storage);
}
