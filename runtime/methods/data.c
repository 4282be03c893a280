#include "methods/data.h"

#include "base/vector.h"
#include "model/state_inputs.h"
#include "values/solution.h"

bool data_init(formula_data *data, const request *r, named_formula of, point_set points)
{
    formula_pool *pool = &r->state->formulas;
    *data = (formula_data){r, of};
    const solver_status status =
        of.state ? sampler_init_with(&data->sampler, pool, formula_of_state(pool, of.formula),
                                     points, r->solver.threads, of.state)
                 : sampler_init(&data->sampler, pool, of.formula, points, r->solver.threads);
    return check_solver(r->state, status, of.span);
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
    if (data->of.formula->uses & USES_UNKNOWN)
        report_error(data->request->state, data->of.span,
                     "%s, or its derivative, is not finite at %s, where %s is %.6g", data->of.what,
                     point_text(data->request->model->dimension, at).text,
                     data->request->model->problem->unknowns[0],
                     data->sampler.given.arrays[STATE_VALUE][bad]);
    else
        report_not_finite(data->request->state, data->of.formula, data->request->model->dimension,
                          at, data->of.what, data->of.span);
    return SOLVER_STOPPED;
}

solver_status data_try(const formula_data *data, double time, double *values)
{
    return sampler_run(&data->sampler, time, values, &(size_t){0});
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
