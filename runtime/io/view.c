#include "io/view.h"

#include <math.h>
#include <string.h>

#include "formula/sampler.h"
#include "formula/walk.h"
#include "values/solution.h"

view view_of_shape(const shape *s)
{
    view v = {NULL, s, s->dimension, {0, 1, 2}};
    for (size_t k = 0; k < MAX_DIMENSION; k++)
        v.extents[k] = (range){s->low[k], s->high[k]};
    return v;
}

bool view_slice(view *v, size_t axis, double place)
{
    size_t kept = 0;
    for (size_t k = 0; k < v->dimension; k++) {
        v->axes[kept] = v->axes[k];
        v->extents[kept] = v->extents[k];
        kept += v->axes[k] != axis;
    }
    REQUIRE(kept < v->dimension);
    v->dimension = kept;
    v->at[axis] = place;
    return true;
}

bool view_of_field(fcs_state *state, const formula *f, source_span span, view *out)
{
    field_survey fields;
    REQUIRE(survey_fields(state, f, &fields));
    if (!fields.widest)
        return FAIL(state, span, "no field is left in this, so it has no domain");
    const formula *node = fields.widest;
    *out = view_of_shape(node->solution->shape);
    out->of = node->solution;
    for (size_t k = 0; k < smaller(operand_count(node), MAX_DIMENSION); k++) {
        const formula *place = node->operands[k];
        if (place->op != F_CONSTANT && (place->op != F_COORDINATE || place->index != k))
            out->shape = NULL;
        if (!(f->uses >> k & 1))
            (void)view_slice(out, k, place->number);
        else if (place->op == F_CONSTANT)
            out->shape = NULL;
    }
    return true;
}

bool view_check(fcs_state *state, const view *v, const formula *f, source_span span)
{
    unsigned lacking = f->uses & USES_SPACE;
    for (size_t k = 0; k < v->dimension; k++)
        lacking &= ~(1U << v->axes[k]);
    if (f->uses & (USES_NORMAL | USES_UNKNOWN))
        return FAIL(state, span,
                    "dn and normal have a meaning only on a boundary; elsewhere use dx, dy or dz");
    for (size_t k = 0; k < MAX_DIMENSION; k++)
        if (lacking >> k & 1)
            return FAIL(state, span, "this depends on %c, which its domain does not have",
                        "xyz"[k]);
    return true;
}

void view_point(const view *v, const double *free_coordinates, double point[MAX_DIMENSION])
{
    memcpy(point, v->at, sizeof v->at);
    for (size_t k = 0; k < v->dimension; k++)
        point[v->axes[k]] = free_coordinates[k];
}

bool view_planes(fcs_state *state, const view *v, size_t k, size_t *count, double **places)
{
    const field *f = v->of->field;
    REQUIRE(ALLOCATE(*places, f->planes(f, v->axes[k], NULL) + 1) || NO_MEMORY(state));
    *count = f->planes(f, v->axes[k], *places);
    return true;
}

bool sample_formula(fcs_state *state, const formula *f, point_set points, source_span span,
                    double *values)
{
    sampler s;
    solver_status status = sampler_init(&s, &state->formulas, f, points, state_threads(state));
    if (status == SOLVER_OK)
        status = sampler_run(&s, 0, values, &(size_t){0});
    sampler_free(&s);
    return check_solver(state, status, span) && check_interrupt(state);
}

bool at_kept_time(fcs_state *state, const formula *f, double time, source_span span,
                  const formula **out)
{
    const formula *const coordinates[AXES] = {[AXIS_T] = formula_constant(&state->formulas, time)};
    return (coordinates[AXIS_T] || NO_MEMORY(state)) &&
           substitute_in_fields(state, f, coordinates, span, out);
}
