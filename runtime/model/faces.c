#include "model/faces.h"

#include "formula/algebra.h"
#include "model/boundary.h"
#include "model/second_order.h"
#include "model/state_inputs.h"
#include "model/switches.h"

typedef struct {
    fcs_state *state;
    const model *model;
    const flux_form *form;
    boundary boundary;
    size_t axis, side;
    bool *holds; /* somewhere on this face, for each line */
} face_reader;

static bool read_line(const face_reader *f, const problem_line *line, face_condition *out)
{
    formula_pool *pool = &f->state->formulas;
    const formula *residual = formula_on_face(pool, line->residual, f->axis, f->side),
                  *conductivity = f->form->conductivity[f->axis];
    linear_form form;
    REQUIRE(form_read(f->state, residual, line, &form));
    const formula *of_value = form_coefficient(pool, &form, SCALAR_UNKNOWN, f->axis, 0),
                  *of_slope = form_coefficient(pool, &form, SCALAR_UNKNOWN, f->axis, 1);
    REQUIRE((of_value && of_slope) || NO_MEMORY(f->state));
    const bool dirichlet = formula_is(of_slope, 0);
    if (form.count == 0 || form.count != (size_t)!dirichlet + !formula_is(of_value, 0))
        return FAIL(
            f->state, line->span,
            "on the face '%s' a condition may involve only the unknown and its normal derivative",
            face_name((int)(2 * f->axis + f->side)));
    *out = (face_condition){.dirichlet = dirichlet, .robin = NUMBER(0), .span = line->span};
    if (dirichlet) {
        out->datum = form_solved(pool, &form);
    } else {
        const formula *scale =
            TIMES(NUMBER(f->side ? -1 : 1), formula_ratio(pool, conductivity, of_slope));
        const formula *flux = TIMES(scale, formula_without(pool, residual, 1, 1));
        out->datum = f->form->lower ? flux : TIMES(scale, form.rest);
        out->robin = robin_coefficient(pool, f->model, flux);
    }
    return (out->datum && out->robin) || NO_MEMORY(f->state);
}

/* Tries a point between each two places where a `where` switches. */
static bool find_lines(face_reader *f, const axis_switches *switches)
{
    const shape *box = &f->model->problem->domain->shape;
    INVARIANT(box->dimension <= MAX_DIMENSION);
    size_t counts[MAX_DIMENSION];
    for (size_t k = 0; k < MAX_DIMENSION; k++)
        counts[k] = k == f->axis || k >= box->dimension ? 1 : switches[k].places.count - 1;
    for (size_t i = 0; i < f->model->problem->line_count; i++)
        f->holds[i] = false;
    for (size_t i = 0, line = 0; i < counts[0] * counts[1] * counts[2]; i++) {
        wall w = {.label = {.owner = box, .face = (int)(2 * f->axis + f->side)}};
        for (size_t k = 0, digits = i; k < box->dimension; digits /= counts[k++]) {
            const double *places = switches[k].places.x;
            const size_t piece = digits % counts[k];
            if (k != f->axis && places)
                w.x[k] = (places[piece] + places[piece + 1]) / 2;
            else
                w.x[k] = f->side ? box->high[k] : box->low[k];
        }
        REQUIRE(boundary_choose(&f->boundary, &w, f->axis, &line));
        f->holds[line] = true;
    }
    return true;
}

/* A value or a flux, as the condition on one part of a face that has both kinds. */
static face_condition as_part(formula_pool *pool, face_condition c)
{
    return (face_condition){.datum = c.dirichlet ? NUMBER(0) : c.datum,
                            .robin = c.robin,
                            .pinned = NUMBER(c.dirichlet),
                            .pinned_value = c.dirichlet ? c.datum : NUMBER(0),
                            .span = c.span};
}

/* The condition `own` where a test holds, and `rest` elsewhere. */
static bool overlay(fcs_state *state, const formula *where, face_condition own,
                    face_condition *rest)
{
    formula_pool *pool = &state->formulas;
    if (rest->pinned || rest->dirichlet != own.dirichlet) {
        own = as_part(pool, own);
        if (!rest->pinned)
            *rest = as_part(pool, *rest);
        own.pinned = formula_select(pool, where, own.pinned, rest->pinned);
        own.pinned_value = formula_select(pool, where, own.pinned_value, rest->pinned_value);
        REQUIRE((own.pinned && own.pinned_value) || NO_MEMORY(state));
    }
    own.datum = formula_select(pool, where, own.datum, rest->datum);
    own.robin = formula_select(pool, where, own.robin, rest->robin);
    *rest = own;
    return (own.datum && own.robin) || NO_MEMORY(state);
}

/* The line that has no `where`, if there is one, holds wherever the others do not. */
static bool read_face(const face_reader *f, face_condition *out)
{
    const problem *p = f->model->problem;
    size_t base = SIZE_MAX;
    for (size_t i = 0; i < p->line_count; i++)
        if (f->holds[i] && (base == SIZE_MAX || !p->lines[i].where))
            base = i;
    REQUIRE(read_line(f, &p->lines[base], out));
    for (size_t i = 0; i < p->line_count; i++) {
        face_condition own;
        if (f->holds[i] && i != base && p->lines[i].where)
            REQUIRE(read_line(f, &p->lines[i], &own) &&
                    overlay(f->state, p->lines[i].where, own, out));
    }
    return true;
}

bool face_conditions_read(fcs_state *state, const model *m, const flux_form *form,
                          face_condition out[MAX_DIMENSION][2])
{
    const problem *p = m->problem;
    const shape *box = &p->domain->shape;
    const size_t dimension = m->dimension;
    face_reader f = {.state = state, .model = m, .form = form};
    axis_switches switches[MAX_DIMENSION] = {0};
    bool read = boundary_init(state, p, &f.boundary) &&
                (ALLOCATE(f.holds, p->line_count) || NO_MEMORY(state));
    for (size_t k = 0; read && k < dimension; k++)
        read = find_where_switches(state, p, k, &switches[k]);
    for (size_t face = 0; read && face < 2 * dimension; face++) {
        f.axis = face / 2;
        f.side = face % 2;
        read = box->periodic[f.axis] ||
               (find_lines(&f, switches) && read_face(&f, &out[f.axis][f.side]));
    }
    read = read && boundary_check_used(&f.boundary);
    boundary_free(&f.boundary);
    free(f.holds);
    for (size_t k = 0; k < MAX_DIMENSION; k++)
        free(switches[k].places.x);
    return read;
}
