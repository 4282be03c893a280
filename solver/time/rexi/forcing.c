#include "time/rexi/forcing.h"

#include <math.h>
#include <string.h>

#include "base/vector.h"
#include "linalg/quadrature.h"

enum { FIRST_POINTS = 8, CHECKS = 2 };

solver_status expansion_integrate(const expansion *e, double span, size_t count,
                                  void (*shapes)(const void *context, double x, double *values),
                                  const void *context, double *out)
{
    const size_t points = count / 2 + (size_t)(0.3 * span * e->frequency) + 24;
    double *nodes = NULL;
    if (!ALLOCATE(nodes, 2 * points + count + e->terms))
        return SOLVER_NO_MEMORY;
    double *weights = nodes + points, *values = weights + points, *row = values + count;
    quadrature_rule(RULE_GAUSS, points, nodes, weights);
    memset(out, 0, count * e->terms * sizeof *out);
    for (size_t i = 0; i < points; i++) {
        shapes(context, nodes[i], values);
        e->expand(e->context, span * (1 - nodes[i]), row);
        for (size_t j = 0; j < count; j++)
            vector_combine(1, e->terms, span * weights[i] * values[j], row, 1, out + j * e->terms);
    }
    free(nodes);
    return SOLVER_OK;
}

static void lagrange(const void *context, double x, double *values)
{
    const step_forcing *f = context;
    double total = 0;
    for (size_t j = 0; j < f->points; j++)
        total += values[j] = f->barycentric[j] / (x == f->nodes[j] ? 1e-100 : x - f->nodes[j]);
    vector_combine(1, f->points, 1 / total, values, 0, values);
}

void forcing_free(step_forcing *f)
{
    free(f->samples);
    free(f->weights);
}

static solver_status set_points(step_forcing *f, size_t points)
{
    forcing_free(f);
    f->points = points;
    f->span = 0;
    f->samples = vector_new((points + 1) * state_size(f->owner->run->system));
    f->weights = vector_new(points * f->expansion.terms);
    quadrature_rule(RULE_GAUSS, points, f->nodes, f->barycentric);
    for (size_t j = 0; j < points; j++)
        f->barycentric[j] =
            (j % 2 ? -1 : 1) * sqrt(f->nodes[j] * (1 - f->nodes[j]) * f->barycentric[j]);
    return f->samples && f->weights ? SOLVER_OK : SOLVER_NO_MEMORY;
}

/* The misfit is the interpolant's error at two more times, relative to the forcing so far. */
static solver_status sample(step_forcing *f, double time, double span, double *misfit)
{
    static const double checks[CHECKS] = {0.003, 0.5};
    const skew_run *run = f->owner->run;
    const size_t size = state_size(run->system);
    double *error = f->samples + f->points * size, values[MAX_FORCING_POINTS] = {0}, worst = 0;
    for (size_t j = 0; j < f->points; j++)
        TRY(run_forcing_change(run, time + span * f->nodes[j], f->samples + j * size));
    f->largest = fmax(f->largest, vector_largest(f->points * size, f->samples));
    for (size_t i = 0; i < CHECKS; i++) {
        TRY(run_forcing_change(run, time + span * checks[i], error));
        lagrange(f, checks[i], values);
        for (size_t j = 0; j < f->points; j++)
            vector_combine(1, size, -values[j], f->samples + j * size, 1, error);
        worst = fmax(worst, vector_largest(size, error));
    }
    if (run->steady)
        f->largest = fmax(f->largest, vector_largest(size, run->steady));
    /* Forcing too weak to move the state, such as rounding error, need not be followed. */
    const double whole = run->end - run->start;
    f->largest = fmax(f->largest, vector_largest(size, run->state) / fmax(whole, whole * whole));
    *misfit = worst > 0 ? worst / fmax(f->largest, worst) : 0;
    return SOLVER_OK;
}

solver_status forcing_sample(step_forcing *f, double time, double span)
{
    const skew_run *run = f->owner->run;
    if (!run_is_driven(run))
        return SOLVER_OK;
    if (f->points == 0) {
        /* Enough to notice a pulse as short as a period of the expansion's fastest wave. */
        size_t points = FIRST_POINTS;
        while (points < MAX_FORCING_POINTS && (double)points < span * f->expansion.frequency / 8)
            points *= 2;
        TRY(set_points(f, points));
    }
    double misfit = 0;
    TRY(sample(f, time, span, &misfit));
    while (misfit > fmax(run->tolerance / 10, 1e-12) && f->points < MAX_FORCING_POINTS) {
        TRY(set_points(f, 2 * f->points));
        TRY(sample(f, time, span, &misfit));
    }
    f->owner->missed = fmax(f->owner->missed, misfit);
    if (span != f->span)
        TRY(expansion_integrate(&f->expansion, span, f->points, lagrange, f, f->weights));
    f->span = span;
    return SOLVER_OK;
}
