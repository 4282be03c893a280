#include "methods/waves/self_adjoint.h"

#include <math.h>

#include "formula/algebra.h"
#include "methods/data.h"
#include "model/flux_form.h"

enum { PROBES = 4096 };

/* Across the box. In an equation typed as a flux, the drift is the rounding error of k' - k'. */
#define ROUNDING_PECLET 1e-11

/* An additive sequence that fills the domain's box evenly. */
static void locate(const void *context, size_t first, size_t count, double *const x[MAX_DIMENSION])
{
    static const double strides[] = {0.8191725133961645, 0.6710436067037893, 0.5497004779019703};
    const shape *box = context;
    for (size_t k = 0; k < MAX_DIMENSION; k++)
        for (size_t i = 0; i < count; i++)
            x[k][i] = box->low[k] +
                      (box->high[k] - box->low[k]) * fmod((double)(first + i + 1) * strides[k], 1);
}

static double highest_value(const request *r, const formula *f)
{
    double values[PROBES], highest = -INFINITY;
    const point_set points = {.count = f && f->op == F_CONSTANT ? 1 : PROBES,
                              .locate = locate,
                              .context = &r->model->problem->domain->shape};
    if (!(f || NO_MEMORY(r->state)) || !data_sample_unchecked(r, f, points, values))
        return INFINITY;
    for (size_t i = 0; i < points.count; i++)
        highest = fmax(highest, values[i]);
    return highest;
}

bool is_self_adjoint(const request *r, bool definite, refusal *why)
{
    formula_pool *pool = &r->state->formulas;
    const shape *box = &r->model->problem->domain->shape;
    const source_span span = model_equation_span(r->model);
    flux_form form;
    if (!flux_form_read(r->state, r->model, false, &form))
        return REFUSE(why, span,
                      "its piecewise terms cannot be written as the divergence of a flux");
    for (size_t k = 0; k < box->dimension; k++) {
        const double per_length =
            highest_value(r, APPLY(F_ABS, OVER(form.drift[k], form.conductivity[k])));
        if (per_length * (box->high[k] - box->low[k]) > ROUNDING_PECLET)
            return REFUSE(
                why, span,
                "it has a first derivative in %c beside div(k * grad(%s)), so the operator "
                "is not %s-adjoint",
                "xyz"[k], scalar_name(r->model), definite ? "skew" : "self");
    }
    return !definite || highest_value(r, form.reaction) <= 0 ||
           REFUSE(
               why, span,
               "the term in %s pushes it away from zero, so waves may grow and the operator is not "
               "skew-adjoint",
               scalar_name(r->model));
}
