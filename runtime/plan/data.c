#include "plan/data.h"

#include <math.h>

#include "base/vector.h"
#include "formula/algebra.h"
#include "model/fields.h"

bool data_init(formula_data *data, const request *r, named_formula of, point_set points)
{
    *data = (formula_data){r, of};
    return check_solver(
        r->state,
        sampler_init(&data->sampler, &r->state->formulas, of.formula, points, r->solver.threads),
        of.span);
}

void data_free(formula_data *data)
{
    sampler_free(&data->sampler);
}

solver_status data_fill(void *context, double time, double *values)
{
    const formula_data *data = context;
    size_t bad = 0;
    TRY(sampler_run(&data->sampler, time, values, &bad));
    if (bad == data->sampler.points.count)
        return SOLVER_OK;
    double at[AXES] = {[AXIS_T] = time};
    point_set_get(&data->sampler.points, bad, at);
    report_not_finite(data->request->state, data->of.formula, data->request->model->dimension, at,
                      data->of.what, data->of.span);
    return SOLVER_STOPPED;
}

data_source data_as_source(formula_data *data)
{
    const formula *f = data->of.formula;
    return (data_source){formula_is(f, 0) ? NULL : data_fill, data, !(f->uses & USES_TIME)};
}

bool data_sample(const request *r, named_formula of, point_set points, double *values)
{
    formula_data data;
    const bool sampled = data_init(&data, r, of, points) &&
                         check_solver(r->state, data_fill(&data, 0, values), of.span);
    data_free(&data);
    return sampled;
}

bool data_array(const request *r, named_formula of, point_set points, double **values)
{
    *values = vector_new(points.count);
    return *values ? data_sample(r, of, points, *values) : NO_MEMORY(r->state);
}

bool data_sample_unchecked(const request *r, const formula *f, point_set points, double *values)
{
    formula_data data;
    size_t bad = 0;
    const bool sampled =
        data_init(&data, r, (named_formula){f, "", r->span}, points) &&
        check_solver(r->state, sampler_run(&data.sampler, 0, values, &bad), r->span);
    data_free(&data);
    return sampled;
}

static bool largest_on(const request *r, const formula *f, point_set points, double *values,
                       double *largest)
{
    REQUIRE(data_sample_unchecked(r, f, points, values));
    *largest = 0;
    for (size_t i = 0; i < points.count; i++)
        *largest = fmax(*largest, fabs(values[i]));
    return true;
}

bool solutions_differ_by(const request *r, const solution *fine, const solution *coarse,
                         double *out)
{
    formula_pool *pool = &r->state->formulas;
    const point_set points = coarse->field->samples;
    double *values = vector_new(points.count);
    bool compared = values || NO_MEMORY(r->state);
    *out = 0;
    for (size_t i = 0; compared && i < at_least_one(r->time_count); i++) {
        if (r->time_count && r->times[i] == r->model->start)
            continue;
        const formula *u = formula_field(pool, fine, i);
        double size = 0, difference = 0;
        compared =
            largest_on(r, u, points, values, &size) &&
            largest_on(r, MINUS(u, formula_field(pool, coarse, i)), points, values, &difference);
        *out = fmax(*out, difference > 0 ? difference / fmax(size, difference) : 0);
    }
    free(values);
    return compared;
}
