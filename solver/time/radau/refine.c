#include "time/radau/refine.h"

#include <float.h>
#include <math.h>

#include "base/vector.h"
#include "linalg/clenshaw.h"

#define LOOSEST 1e-4     /* two looser runs might agree by chance */
#define TIGHTEST 1e-15   /* below this, rounding error takes over */
#define FIRST_SHARE 30.0 /* of the tolerance; the last term of a series is far above its error */
#define SURE_GAIN 5.0    /* of a run over the one before; as a rule it is about 100 */
#define TIGHTENING 0.01
#define UNRESOLVED 0.1 /* a larger difference does not say how much tighter to go */

/* Of the time. A jump is placed only so well, and a difference on a shorter step does not count. */
#define JUMP_WIDTH 1e-9

static double value_in_step(const trajectory *t, size_t unknown, size_t step, double time)
{
    const double low = t->times.items[step], high = t->times.items[step + 1];
    const double place = ((time - low) - (high - time)) / (high - low);
    return chebyshev_sum(t->terms - 1, t->series[unknown].items + step * t->terms, place);
}

/* An unknown that is no more than rounding error is measured against that. */
static double size_of(const trajectory *t, size_t unknown, double tolerance)
{
    const double noise = t->rounding[unknown];
    return t->sizes[unknown] > noise ? t->sizes[unknown] : noise / tolerance + DBL_MIN;
}

/* At a few points in each step of the finer run. */
static void compare(const trajectory *fine, const trajectory *coarse, double tolerance,
                    ode_accuracy *out)
{
    static const double places[] = {0.07, 0.38, 0.71, 0.97};
    const double *times = fine->times.items;
    const size_t steps = fine->times.count - 1;
    size_t other = 0;
    vector_clear(fine->size, out->errors);
    out->reliable_until = times[0];
    for (size_t step = 0; step < steps; step++) {
        const double length = times[step + 1] - times[step];
        const bool counts = length > JUMP_WIDTH * fabs(times[step]);
        for (size_t i = 0; counts && i < sizeof places / sizeof *places; i++) {
            const double time = times[step] + places[i] * length;
            while (other + 2 < coarse->times.count && coarse->times.items[other + 1] < time)
                other++;
            for (size_t j = 0; j < fine->size; j++) {
                const double gap =
                    value_in_step(fine, j, step, time) - value_in_step(coarse, j, other, time);
                const double change = fabs(gap) / size_of(fine, j, tolerance);
                out->errors[j] =
                    fmax(out->errors[j], change < UNRESOLVED ? change / SURE_GAIN : change);
            }
        }
        if (vector_largest(fine->size, out->errors) <= tolerance)
            out->reliable_until = times[step + 1];
    }
}

solver_status radau_solve(const solver_context *solver, const ode_problem *problem,
                          double tolerance, trajectory *out, ode_accuracy *accuracy)
{
    double local = fmax(fmin(FIRST_SHARE * tolerance, LOOSEST), TIGHTEST / TIGHTENING);
    *accuracy = (ode_accuracy){.runs = 1};
    TRY(radau_march(solver, problem, local, out));
    for (double factor = TIGHTENING; local > SURE_GAIN * SURE_GAIN * TIGHTEST;) {
        trajectory coarse = *out;
        local = fmax(factor * local, TIGHTEST);
        const solver_status status = radau_march(solver, problem, local, out);
        if (status == SOLVER_OK)
            compare(out, &coarse, tolerance, accuracy);
        trajectory_free(&coarse);
        TRY(status);
        accuracy->runs++;
        const double error = vector_largest(out->size, accuracy->errors);
        if (error <= tolerance)
            break;
        const bool has_room = local * TIGHTENING * TIGHTENING * TIGHTENING > TIGHTEST;
        factor = error > UNRESOLVED && has_room ? TIGHTENING * TIGHTENING : TIGHTENING;
    }
    return SOLVER_OK;
}
