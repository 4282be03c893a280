/* The maximum of a formula of fields, from their samples and from its own landmarks. */
#include "fields/extremum.h"

#include <math.h>

#include "base/vector.h"
#include "field/peaks.h"
#include "formula/sampler.h"
#include "model/features.h"
#include "values/solution.h"

enum { MOST_LANDMARKS = 20000 };

typedef struct {
    const kernel *kernel;
    double sign;
    landscape land;
    peak best;
} climb;

static solver_status signed_height(const void *context, const double point[MAX_DIMENSION],
                                   double *out)
{
    const climb *c = context;
    const double *const arrays[] = {&point[0], &point[1], &point[2]};
    TRY(kernel_run(c->kernel, 1, arrays, 0, out));
    *out *= c->sign;
    return SOLVER_OK;
}

/* Tries each place and each gap between them, and climbs from the best if it beats the samples. */
static solver_status try_landmarks(climb *c, const axis_switches *marks)
{
    const size_t dimension = c->land.domain->dimension;
    size_t total = 1;
    double step = 0;
    for (size_t k = 0; k < dimension; k++)
        total *= marks[k].places.count > 2 ? 2 * marks[k].places.count - 1 : 1;
    const peak start = c->best;
    for (size_t i = 0; total > 1 && i < smaller(total, MOST_LANDMARKS); i++) {
        double point[] = {start.point[0], start.point[1], start.point[2]}, gap = INFINITY;
        for (size_t k = 0, digits = i; k < dimension; k++) {
            const size_t count = marks[k].places.count;
            if (count <= 2)
                continue;
            const size_t place = digits % (2 * count - 1);
            const double *x = marks[k].places.x, *ends = x + smaller(place / 2, count - 2);
            point[k] = (x[place / 2] + x[(place + 1) / 2]) / 2;
            gap = fmin(gap, ends[1] - ends[0]);
            digits /= 2 * count - 1;
        }
        bool inside = false;
        double height = NAN;
        TRY(shape_contains(c->land.domain, point, 0, &inside));
        if (inside)
            TRY(signed_height(c, point, &height));
        if (isfinite(height) && height > c->best.height) {
            c->best = (peak){height, {point[0], point[1], point[2]}};
            step = gap / 2;
        }
    }
    return step > 0 ? climb_peak(&c->land, step, &c->best) : SOLVER_OK;
}

/* A formula beside the field may have a peak too narrow for the field's samples. */
static bool search_landmarks(fcs_state *state, const formula *f, climb *c, source_span span)
{
    axis_switches marks[MAX_DIMENSION] = {0};
    bool searched = true;
    for (size_t k = 0; searched && k < c->land.domain->dimension; k++)
        searched = find_landmarks(state, f, c->land.domain, k, span, &marks[k]);
    searched = searched && check_solver(state, try_landmarks(c, marks), span);
    for (size_t k = 0; k < MAX_DIMENSION; k++)
        free(marks[k].places.x);
    return searched;
}

static bool search(fcs_state *state, const formula *f, const field_survey *fields, sampler *samples,
                   double *values, climb *c, source_span span)
{
    const field *grid = fields->widest->solution->field;
    size_t bad = 0;
    REQUIRE(check_solver(
        state, sampler_init(samples, &state->formulas, f, grid->samples, state_threads(state)),
        span));
    REQUIRE(check_solver(state, sampler_run(samples, 0, values, &bad), span));
    double highest = -INFINITY;
    for (size_t i = 0; i < grid->samples.count; i++) {
        values[i] *= c->sign;
        highest = values[i] > highest ? values[i] : highest;
    }
    /* A slice, or fields on different domains, may cover only some of the samples. */
    for (size_t i = bad; i < grid->samples.count; i++) {
        if (isfinite(values[i]) || (values[i] == -INFINITY && isfinite(highest)))
            continue;
        double at[AXES] = {0}, number = 0;
        stray_point stray;
        point_set_get(&grid->samples, i, at);
        REQUIRE(check_solver(state, formula_evaluate(f, at, &number, &stray), span));
        if (!(fields->partial && stray.solution && isfinite(highest))) {
            report_not_finite(state, f, grid->dimension, at, "this expression", span);
            return false;
        }
    }
    return check_solver(state, highest_peak(&c->land, grid, values, &c->best), span) &&
           search_landmarks(state, f, c, span);
}

bool field_extremum_at(fcs_state *state, const formula *f, double sign, source_span span,
                       double *out, double place[MAX_DIMENSION])
{
    field_survey fields;
    REQUIRE(bind_field_time(state, f, span, &f) && survey_fields(state, f, &fields));
    if (!fields.widest) {
        *out = f->number;
        return f->op == F_CONSTANT ||
               FAIL(state, span, "no field is left in this, so it has no domain");
    }
    const solution *s = fields.widest->solution;
    if (f->uses & USES_NORMAL)
        return FAIL(state, span,
                    "dn and normal have a meaning only on a boundary; elsewhere use dx, dy or dz");
    if ((f->uses & USES_VARIABLE) >> s->field->dimension)
        return FAIL(state, span, "this depends on more than the coordinates of its %zuD field",
                    s->field->dimension);
    sampler samples = {0};
    const solver_context solver = state_solver(state);
    climb c = {.kernel = &samples.kernel, .sign = sign};
    c.land =
        (landscape){.height = signed_height, .context = &c, .domain = s->shape, .solver = &solver};
    double *values = vector_new(s->field->samples.count);
    const bool found =
        values ? search(state, f, &fields, &samples, values, &c, span) : NO_MEMORY(state);
    free(values);
    sampler_free(&samples);
    *out = sign * c.best.height;
    vector_combine(1, MAX_DIMENSION, 1, c.best.point, 0, place);
    return found;
}

bool field_extremum(fcs_state *state, const formula *f, double sign, source_span span, double *out)
{
    return field_extremum_at(state, f, sign, span, out, (double[MAX_DIMENSION]){0});
}
