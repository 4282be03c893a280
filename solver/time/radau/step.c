#include "time/radau/step.h"

#include <float.h>
#include <math.h>

#include "base/vector.h"

#define NEWTON_SHARE 0.1 /* of the allowance, for the last correction; the next is its square */
#define ROUNDING (16 * DBL_EPSILON) /* of the terms of an equation */

solver_status radau_step_new(const ode_system *system, size_t stages, double tolerance,
                             radau_step **out)
{
    if (!ALLOCATE(*out, 1))
        return SOLVER_NO_MEMORY;
    radau_step *s = *out;
    const size_t n = system->size * stages;
    s->system = system;
    s->tolerance = tolerance;
    tableau_init(&s->rule, stages);
    const bool allocated =
        ALLOCATE(s->results, system->size + system->entry_count) && ALLOCATE(s->matrix, n * n);
    return allocated ? SOLVER_OK : SOLVER_NO_MEMORY;
}

void radau_step_free(radau_step *s)
{
    if (!s)
        return;
    free(s->results);
    free(s->matrix);
    free(s);
}

static double length_of(const radau_step *s)
{
    return s->end - s->time;
}

static void integrate_highest(radau_step *s, size_t unknown)
{
    const size_t stages = s->rule.stages;
    for (size_t order = s->system->orders[unknown]; order-- > 0;) {
        const double *rates = s->jets[unknown][order + 1];
        for (size_t i = 0; i < stages; i++) {
            double sum = 0;
            for (size_t k = 0; k < stages; k++)
                sum += s->rule.integrals[1][i][k] * rates[k];
            s->jets[unknown][order][i] = s->start[unknown][order] + length_of(s) * sum;
        }
    }
    s->sizes[unknown] =
        fmax(vector_largest(stages, s->jets[unknown][0]), fabs(s->start[unknown][0]));
}

/* The last node is held just short of the end, where the data may switch. A slope that is not
 * finite, as a square root's at zero, is left out. */
static solver_status evaluate(radau_step *s)
{
    const ode_system *system = s->system;
    const double latest = s->end - 4 * DBL_EPSILON * fabs(s->end);
    double times[MOST_STAGES], *results[MOST_ODE_UNKNOWNS + MOST_ODE_ENTRIES];
    const double *jets[MOST_ODE_UNKNOWNS * ODE_JET];
    for (size_t i = 0; i < s->rule.stages; i++)
        times[i] = fmin(s->time + length_of(s) * s->rule.nodes[i], latest);
    for (size_t k = 0; k < system->size * ODE_JET; k++)
        jets[k] = s->jets[k / ODE_JET][k % ODE_JET];
    for (size_t k = 0; k < system->size + system->entry_count; k++)
        results[k] = s->results[k];
    TRY(system->evaluate(system->context, s->rule.stages, times, jets, results));
    for (size_t k = system->size; k < system->size + system->entry_count; k++)
        for (size_t i = 0; i < s->rule.stages; i++)
            s->results[k][i] = isfinite(s->results[k][i]) ? s->results[k][i] : 0;
    return SOLVER_OK;
}

/* The matrix is stored by columns. The first side is the residual, and the second the size of the
 * terms in each equation. */
static void assemble(radau_step *s)
{
    const ode_system *system = s->system;
    const size_t stages = s->rule.stages, n = system->size * stages;
    const double powers[ODE_JET] = {1, length_of(s), length_of(s) * length_of(s)};
    vector_clear(n * n, s->matrix);
    for (size_t row = 0; row < n; row++) {
        s->sides[row] = s->results[row / stages][row % stages];
        s->sides[n + row] = 0;
    }
    for (size_t index = 0; index < system->entry_count; index++) {
        const ode_entry *e = &system->entries[index];
        const size_t times = system->orders[e->unknown] - e->order,
                     first_row = e->equation * stages;
        const double *slopes = s->results[system->size + index];
        for (size_t k = 0; k < stages; k++) {
            double *column = s->matrix + (e->unknown * stages + k) * n + first_row;
            for (size_t i = 0; i < stages; i++)
                column[i] += slopes[i] * powers[times] * s->rule.integrals[times][i][k];
            s->sides[n + first_row + k] += fabs(slopes[k] * s->jets[e->unknown][e->order][k]);
        }
    }
}

/* Each row is divided by its largest entry, so that the pivots do not depend on its units. */
static bool solve_linear(radau_step *s)
{
    const size_t n = s->system->size * s->rule.stages;
    double scales[MOST_STAGE_UNKNOWNS];
    vector_clear(n, scales);
    for (size_t column = 0; column < n; column++) {
        for (size_t row = 0; row < n; row++) {
            const double entry = fabs(s->matrix[column * n + row]);
            scales[row] = entry > scales[row] ? entry : scales[row];
        }
    }
    for (size_t row = 0; row < n; row++) {
        scales[row] = 1 / scales[row];
        s->sides[row] *= scales[row];
        s->sides[n + row] *= scales[row];
    }
    for (size_t column = 0; column < n; column++)
        for (size_t row = 0; row < n; row++)
            s->matrix[column * n + row] *= scales[row];
    if (!isfinite(vector_largest(n * n, s->matrix)))
        return false;
    const lapack_int size = (lapack_int)n;
    return LAPACKE_dgetrf_work(LAPACK_COL_MAJOR, size, size, s->matrix, size, s->pivots) == 0 &&
           LAPACKE_dgetrs_work(LAPACK_COL_MAJOR, 'N', size, 2, s->matrix, size, s->pivots, s->sides,
                               size) == 0 &&
           isfinite(vector_largest(2 * n, s->sides));
}

/* The most that a change in the highest derivative changes the function itself. */
static double effect_of(const radau_step *s, size_t unknown, const double *change)
{
    const size_t order = s->system->orders[unknown];
    double largest = 0;
    for (size_t i = 0; i < s->rule.stages; i++) {
        double sum = 0;
        for (size_t k = 0; k < s->rule.stages; k++)
            sum += s->rule.integrals[order][i][k] * change[k];
        largest = fmax(largest, fabs(sum));
    }
    for (size_t k = 0; k < order; k++)
        largest *= length_of(s);
    return largest;
}

double radau_step_allowance(const radau_step *s, size_t unknown)
{
    const double size = fmax(s->sizes[unknown], s->least_sizes[unknown]);
    return s->tolerance * size + s->rounding[unknown] + DBL_MIN;
}

/* Returns whether the correction was small. */
static bool correct(radau_step *s)
{
    const size_t stages = s->rule.stages, n = s->system->size * stages;
    bool small = true;
    for (size_t j = 0; j < s->system->size; j++) {
        const double *correction = s->sides + j * stages;
        double *highest = s->jets[j][s->system->orders[j]];
        for (size_t i = 0; i < stages; i++)
            highest[i] -= correction[i];
        integrate_highest(s, j);
        s->rounding[j] = ROUNDING * (effect_of(s, j, correction + n) + s->sizes[j]);
        const double allowed = NEWTON_SHARE * radau_step_allowance(s, j) + s->rounding[j];
        small &= isfinite(s->sizes[j]) && effect_of(s, j, correction) <= allowed;
    }
    return small;
}

solver_status radau_step_solve(radau_step *s, size_t most_iterations, bool *converged)
{
    for (size_t j = 0; j < s->system->size; j++) {
        const size_t order = s->system->orders[j];
        for (size_t i = 0; i < s->rule.stages; i++)
            s->jets[j][order][i] = s->start[j][order];
        integrate_highest(s, j);
    }
    *converged = false;
    for (size_t iteration = 0; iteration < most_iterations && !*converged; iteration++) {
        TRY(evaluate(s));
        assemble(s);
        if (!solve_linear(s))
            break;
        *converged = correct(s);
    }
    return SOLVER_OK;
}

void radau_step_series(const radau_step *s, size_t unknown, double *series)
{
    const bool integrates = s->system->orders[unknown] > 0;
    const double *values = s->jets[unknown][integrates];
    for (size_t n = 0; n <= s->rule.stages; n++) {
        double sum = 0;
        for (size_t k = 0; k < s->rule.stages; k++)
            sum += s->rule.to_series[integrates][n][k] * values[k];
        series[n] = integrates ? length_of(s) * sum : sum;
    }
    series[0] += integrates ? s->start[unknown][0] : 0;
}
