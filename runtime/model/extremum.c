/* The maximum of a field: the best of its samples, polished by a compass search near that one. */
#include <math.h>
#include <string.h>

#include "base/vector.h"
#include "formula/sampler.h"
#include "model/features.h"
#include "model/fields.h"

enum { HALVINGS = 24, MOVES_PER_SIZE = 4, WALL_HALVINGS = 36, MOST_LANDMARKS = 20000 };

typedef struct {
    const kernel *kernel;
    const shape *shape;
    double sign, best;
    double point[MAX_DIMENSION];
} climb;

static solver_status try_point(climb *c, const double point[MAX_DIMENSION], bool *improved)
{
    const double *const arrays[] = {&point[0], &point[1], &point[2]};
    double height = 0;
    TRY(kernel_run(c->kernel, 1, arrays, 0, &height));
    if (isfinite(height) && c->sign * height > c->best) {
        c->best = c->sign * height;
        memcpy(c->point, point, sizeof c->point);
        *improved = true;
    }
    return SOLVER_OK;
}

/* Tries the wall between a point outside and the one `reach` from it along `axis`, if that is in.
 */
static solver_status try_wall(climb *c, const double outside[MAX_DIMENSION], size_t axis,
                              double reach, bool *improved)
{
    double point[] = {outside[0], outside[1], outside[2]}, out = outside[axis], in = out + reach;
    for (int i = 0; i < WALL_HALVINGS; i++) {
        bool inside = false;
        point[axis] = i ? (in + out) / 2 : in;
        TRY(shape_contains(c->shape, point, 0, &inside));
        if (i == 0 && !inside)
            return SOLVER_OK;
        *(inside ? &in : &out) = point[axis];
    }
    point[axis] = in;
    return try_point(c, point, improved);
}

/* A step that leaves the domain is brought back along each axis, so the search can follow a wall.
 */
static solver_status try_step(climb *c, size_t axis, double step, bool *improved)
{
    double point[] = {c->point[0], c->point[1], c->point[2]};
    point[axis] += step;
    bool inside = false;
    TRY(shape_contains(c->shape, point, 0, &inside));
    if (inside)
        return try_point(c, point, improved);
    for (size_t k = 0; k < smaller(c->shape->dimension, MAX_DIMENSION); k++) {
        TRY(try_wall(c, point, k, k == axis ? -step : -2 * step, improved));
        if (k != axis)
            TRY(try_wall(c, point, k, 2 * step, improved));
    }
    return SOLVER_OK;
}

static solver_status polish(climb *c, double step)
{
    for (int size = 0; size < HALVINGS; size++, step /= 2) {
        bool improved = true;
        for (int move = 0; move < MOVES_PER_SIZE && improved; move++) {
            improved = false;
            for (size_t k = 0; k < 2 * smaller(c->shape->dimension, MAX_DIMENSION); k++)
                TRY(try_step(c, k / 2, k % 2 ? step : -step, &improved));
        }
    }
    return SOLVER_OK;
}

/* Tries each place and each gap between them, and climbs from the best if it beats the samples. */
static solver_status try_landmarks(climb *c, const axis_switches *marks)
{
    const size_t dimension = smaller(c->shape->dimension, MAX_DIMENSION);
    size_t total = 1;
    double step = 0;
    for (size_t k = 0; k < dimension; k++)
        total *= marks[k].places.count > 2 ? 2 * marks[k].places.count - 1 : 1;
    const climb start = *c;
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
        bool inside = false, improved = false;
        TRY(shape_contains(c->shape, point, 0, &inside));
        if (inside)
            TRY(try_point(c, point, &improved));
        step = improved ? gap / 2 : step;
    }
    return step > 0 ? polish(c, step) : SOLVER_OK;
}

/* A formula beside the field may have a peak too narrow for the field's samples. */
static bool search_landmarks(fcs_state *state, const formula *f, climb *c, source_span span)
{
    axis_switches marks[MAX_DIMENSION] = {0};
    bool searched = true;
    for (size_t k = 0; searched && k < smaller(c->shape->dimension, MAX_DIMENSION); k++)
        searched = find_landmarks(state, f, c->shape, k, span, &marks[k]);
    searched = searched && check_solver(state, try_landmarks(c, marks), span);
    for (size_t k = 0; k < MAX_DIMENSION; k++)
        free(marks[k].places.x);
    return searched;
}

static bool search(fcs_state *state, const formula *f, const field_survey *fields, sampler *samples,
                   double *values, climb *c, source_span span)
{
    const field *grid = fields->widest->solution->field;
    size_t bad = 0, best = 0;
    REQUIRE(check_solver(
        state, sampler_init(samples, &state->formulas, f, grid->samples, state_threads(state)),
        span));
    REQUIRE(check_solver(state, sampler_run(samples, 0, values, &bad), span));
    for (size_t i = 0; i < grid->samples.count; i++) {
        if (c->sign * values[i] > c->best) {
            c->best = c->sign * values[i];
            best = i;
        }
    }
    /* A slice, or fields on different domains, may cover only some of the samples. */
    for (size_t i = bad; i < grid->samples.count; i++) {
        if (isfinite(values[i]) ||
            (isinf(values[i]) && c->sign * values[i] < 0 && isfinite(c->best)))
            continue;
        double at[AXES] = {0}, number = 0;
        stray_point stray;
        point_set_get(&grid->samples, i, at);
        REQUIRE(check_solver(state, formula_evaluate(f, at, &number, &stray), span));
        if (!(fields->partial && stray.solution && isfinite(c->best))) {
            report_not_finite(state, f, grid->dimension, at, "this expression", span);
            return false;
        }
    }
    point_set_get(&grid->samples, best, c->point);
    return check_solver(state, polish(c, grid->resolution(grid, c->point) / 2), span) &&
           search_landmarks(state, f, c, span);
}

bool field_extremum(fcs_state *state, const formula *f, double sign, source_span span, double *out)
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
        return FAIL(state, span, "dn has a meaning only in a boundary condition; use dx, dy or dz");
    if ((f->uses & USES_VARIABLE) >> s->field->dimension)
        return FAIL(state, span, "this depends on more than the coordinates of its %zuD field",
                    s->field->dimension);
    sampler samples = {0};
    climb c = {&samples.kernel, s->shape, sign, -INFINITY};
    double *values = vector_new(s->field->samples.count);
    const bool found =
        values ? search(state, f, &fields, &samples, values, &c, span) : NO_MEMORY(state);
    free(values);
    sampler_free(&samples);
    *out = sign * c.best;
    return found;
}
