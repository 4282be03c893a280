#include "plan/data.h"

#include "base/vector.h"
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
