#include "steady/iterated.h"

#include <math.h>

#include "base/vector.h"

#define PASSABLE 1e-3 /* the error of an iteration that has stalled */

static solver_status apply(resolvent *base, size_t count, const double *x, const double *weighted,
                           double *y)
{
    iterated_resolvent *op = (iterated_resolvent *)base;
    (void)weighted;
    for (size_t j = 0; j < count; j++) {
        linear_result result;
        vector_combine(1, base->size, -1, x + j * base->size, 0, op->load);
        vector_multiply(base->size, op->mass, op->load);
        const solver_status status = linear_solve(&op->solver, op->equation, &op->options, op->load,
                                                  y + j * base->size, &result);
        if (status != SOLVER_NOT_CONVERGED || !(result.error < PASSABLE))
            TRY(status);
        base->rounding = fmax(base->rounding, result.error);
        base->work += op->iteration_work * (double)(result.iterations + 2);
    }
    return SOLVER_OK;
}

static solver_status weigh(resolvent *base, size_t columns, const double *x, double *y)
{
    vector_combine(1, columns * base->size, 1, x, 0, y);
    for (size_t j = 0; j < columns; j++)
        vector_multiply(base->size, ((iterated_resolvent *)base)->weights, y + j * base->size);
    return SOLVER_OK;
}

solver_status iterated_resolvent_init(iterated_resolvent *op, double shift)
{
    const size_t size = op->equation->size;
    op->base = (resolvent){.size = size, .shift = shift, .apply = apply, .weigh = weigh};
    op->mass = vector_new(size);
    op->load = vector_new(size);
    op->weights = vector_new(size);
    if (!op->mass || !op->load || !op->weights)
        return SOLVER_NO_MEMORY;
    for (size_t i = 0; i < size; i++)
        op->weights[i] = 1;
    return op->equation->residual(op->equation, just_once(0), op->load, NULL, op->mass);
}

void iterated_resolvent_free(iterated_resolvent *op)
{
    free(op->mass);
    free(op->load);
    free(op->weights);
    op->mass = op->load = op->weights = NULL;
}
