#include "methods/box/box_pins.h"

#include <string.h>

#include "base/vector.h"

enum { FACES = 2 * MAX_DIMENSION };

static const face_condition *face_of(const box_problem *p, size_t face)
{
    return &p->faces[face / 2][face % 2];
}

static void add_face(const tensor_view *view, const double *on_face, double *on_unknowns)
{
    for (size_t i = 0, count = view_size(view); i < count; i++)
        on_unknowns[view_unknown(view, i)] += on_face[i];
}

bool box_pins_init(box_problem *p)
{
    box_pins *pins = &p->pins;
    const size_t points = p->system.points;
    for (size_t face = 0; face < FACES; face++) {
        const face_condition *c = face_of(p, face);
        if (!c->pinned)
            continue;
        if (!pins->weights) {
            pins->weights = vector_new(3 * points);
            REQUIRE(pins->weights || NO_MEMORY(p->request->state));
            pins->values = pins->weights + points;
            pins->face_work = pins->values + points;
        }
        const tensor_view view = box_face_view(p, face, VIEW_UNKNOWNS);
        const named_formula part = {
            .formula = c->pinned, .what = "the test after 'where'", .span = c->span};
        const named_formula given = {
            .formula = c->pinned_value, .what = "the boundary value", .span = c->span};
        REQUIRE(box_sample_into(p, part, view, NULL, 0, pins->face_work) &&
                box_data_init(&pins->data[face], p, given, view, NULL));
        add_face(&view, pins->face_work, pins->weights);
    }
    return true;
}

void box_pins_free(box_pins *pins)
{
    for (size_t face = 0; face < FACES; face++)
        box_data_free(&pins->data[face]);
    for (size_t k = 0; k < MAX_DIMENSION; k++)
        line_operator_free(pins->whole[k]);
    free(pins->weights);
}

void box_pins_clear(const box_problem *p, double *u)
{
    for (size_t i = 0; p->pins.weights && i < p->system.points; i++)
        if (p->pins.weights[i] != 0)
            u[i] = 0;
}

/* A node takes the mean of the values that the elements and faces around it give. */
static solver_status sample_values(box_problem *p, double time)
{
    box_pins *pins = &p->pins;
    memset(pins->values, 0, p->system.points * sizeof *pins->values);
    for (size_t face = 0; face < FACES; face++) {
        if (!face_of(p, face)->pinned)
            continue;
        TRY(box_data_fill(&pins->data[face], time, pins->face_work));
        add_face(&pins->data[face].view, pins->face_work, pins->values);
    }
    for (size_t i = 0; i < p->system.points; i++)
        if (pins->weights[i] != 0)
            pins->values[i] /= pins->weights[i];
    return SOLVER_OK;
}

solver_status box_pins_place(box_problem *p, double time, const double *u, double *nodes)
{
    if (p->pins.weights) {
        TRY(sample_values(p, time));
        for (size_t i = 0; i < p->system.points; i++)
            if (p->pins.weights[i] == 0)
                p->pins.values[i] = u[i];
        u = p->pins.values;
    }
    view_place(&(tensor_view){.grid = &p->field->grid}, u, nodes);
    return SOLVER_OK;
}

solver_status box_pins_tally(box_problem *p, double *sum, double *count)
{
    TRY(sample_values(p, 0));
    for (size_t i = 0; i < p->system.points; i++) {
        *sum += p->pins.values[i];
        *count += p->pins.weights[i] != 0;
    }
    return SOLVER_OK;
}

static solver_status fill_source(void *context, double time, double *values)
{
    box_problem *p = context;
    TRY(box_data_fill(&p->source, time, values));
    TRY(sample_values(p, time));
    TRY(line_operators_add(p->system.dimension, p->pins.whole, p->pins.values, 1, values));
    box_pins_clear(p, values);
    return SOLVER_OK;
}

data_source box_pins_source(box_problem *p)
{
    unsigned uses = p->form.source->uses;
    for (size_t face = 0; face < FACES; face++)
        if (face_of(p, face)->pinned)
            uses |= face_of(p, face)->pinned_value->uses;
    return (data_source){.fill = fill_source, .context = p, .steady = !(uses & USES_TIME)};
}
