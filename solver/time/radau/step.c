#include "time/radau/step.h"

#include <float.h>
#include <math.h>

#include "base/vector.h"
#include "linalg/split.h"

#define NEWTON_SHARE 0.02 /* of the allowance, for what the corrections leave */
#define FORECAST_SHARE                                                                             \
    0.03 /* of that, for the next correction; the end of a step is far better than its allowance   \
          */
#define KEEP_MATRIX 0.1             /* a contraction that is good enough */
#define ROUNDING (16 * DBL_EPSILON) /* of the terms of an equation */

solver_status radau_step_new(const ode_system *system, size_t stages, double tolerance,
                             radau_step **out)
{
    if (!ALLOCATE(*out, 1))
        return SOLVER_NO_MEMORY;
    radau_step *s = *out;
    const size_t n = s->padded = (system->size * stages + QUAD - 1) / QUAD * QUAD;
    s->system = system;
    s->tolerance = tolerance;
    tableau_init(&s->rule, stages);
    const bool allocated =
        ALLOCATE(s->results, system->size + system->entry_count) && ALLOCATE(s->matrix, n * n);
    for (size_t k = 0; k < system->size * ODE_JET; k++)
        s->inputs[k] = s->jets[k / ODE_JET][k % ODE_JET];
    for (size_t k = 0; allocated && k < system->size + system->entry_count; k++)
        s->outputs[k] = s->results[k];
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

/* out = start + factor * A^times * values. */
VECTOR_PART void integrate(const tableau *rule, size_t times, double start, double factor,
                           const double *values, double *out)
{
    for (size_t q = 0; q < MOST_STAGES / QUAD; q++)
        ((quad *)out)[q] = (quad){0} + start;
    add_product(MOST_STAGES, rule->stages, rule->columns[times][0], factor, values, out);
}

VECTOR_PART double largest_of(size_t count, const double *values)
{
    double largest = 0;
    for (size_t i = 0; i < count; i++)
        largest = fabs(values[i]) <= largest ? largest : fabs(values[i]);
    return largest;
}

VECTOR_PART void integrate_highest(radau_step *s, size_t unknown)
{
    for (size_t order = s->system->orders[unknown]; order-- > 0;)
        integrate(&s->rule, 1, s->start[unknown][order], length_of(s), s->jets[unknown][order + 1],
                  s->jets[unknown][order]);
    const double largest = largest_of(s->rule.stages, s->jets[unknown][0]);
    s->sizes[unknown] = largest < fabs(s->start[unknown][0]) ? fabs(s->start[unknown][0]) : largest;
}

/* The last node is held just short of the end, where the data may switch. A slope that is not
 * finite, as a square root's at zero, is left out. */
static solver_status evaluate(radau_step *s, bool with_entries)
{
    const ode_system *system = s->system;
    const double latest = s->end - 4 * DBL_EPSILON * fabs(s->end);
    double times[MOST_STAGES];
    for (size_t i = 0; i < s->rule.stages; i++)
        times[i] = i + 1 < s->rule.stages ? s->time + length_of(s) * s->rule.nodes[i] : latest;
    const size_t count = system->size + (with_entries ? system->entry_count : 0);
    TRY(system->evaluate(system->context, with_entries, s->rule.stages, times, s->inputs,
                         s->outputs));
    for (size_t k = system->size; k < count; k++)
        for (size_t i = 0; i < s->rule.stages; i++)
            s->results[k][i] = isfinite(s->results[k][i]) ? s->results[k][i] : 0;
    return SOLVER_OK;
}

/* The matrix is stored by columns, and padded with the identity. The sides get the size of the
 * terms in each equation. */
VECTOR_PART void assemble(radau_step *s)
{
    const ode_system *system = s->system;
    const size_t stages = s->rule.stages, n = s->padded;
    const double powers[ODE_JET] = {1, length_of(s), length_of(s) * length_of(s)};
    vector_clear(n * n, s->matrix);
    vector_clear(n, s->sides);
    for (size_t row = system->size * stages; row < n; row++)
        s->matrix[row * n + row] = 1;
    for (size_t index = 0; index < system->entry_count; index++) {
        const ode_entry *e = &system->entries[index];
        const size_t times = system->orders[e->unknown] - e->order,
                     first_row = e->equation * stages;
        const double *restrict slopes = s->results[system->size + index];
        for (size_t k = 0; k < stages; k++) {
            double *restrict column = s->matrix + (e->unknown * stages + k) * n + first_row;
            for (size_t i = 0; i < stages; i++)
                column[i] += slopes[i] * powers[times] * s->rule.columns[times][k][i];
            s->sides[first_row + k] += fabs(slopes[k] * s->jets[e->unknown][e->order][k]);
        }
    }
}

/* The most that a change in the highest derivative changes the function itself. */
VECTOR_PART double effect_of(const radau_step *s, size_t unknown, const double *change)
{
    const size_t order = s->system->orders[unknown];
    INVARIANT(order < ODE_JET);
    const double powers[ODE_JET] = {1, length_of(s), length_of(s) * length_of(s)};
    double effects[MOST_STAGES];
    integrate(&s->rule, order, 0, powers[order], change, effects);
    return largest_of(s->rule.stages, effects);
}

VECTOR_PART void solve(const radau_step *s, double *out)
{
    vector_clear(s->padded, out);
    add_product(s->padded, s->padded, s->matrix, 1, s->sides, out);
}

/* The pivots should not depend on the units. So each row is weighed by its largest entry, and then
 * each column. */
VECTOR_PART bool invert(radau_step *s)
{
    const size_t n = s->padded;
    double rows[MOST_STAGE_UNKNOWNS], weights[MOST_STAGE_UNKNOWNS];
    size_t swaps[MOST_STAGE_UNKNOWNS];
    assemble(s);
    vector_clear(n, rows);
    for (const double *column = s->matrix; column < s->matrix + n * n; column += n)
        for (size_t i = 0; i < n; i++)
            rows[i] = fabs(column[i]) > rows[i] ? fabs(column[i]) : rows[i];
    for (size_t i = 0; i < n; i++)
        rows[i] = 1 / rows[i];
    for (size_t j = 0; j < n; j++) {
        double sum = 0;
#pragma omp simd reduction(+ : sum)
        for (size_t i = 0; i < n; i++)
            sum += rows[i] * fabs(s->matrix[j * n + i]);
        weights[j] = 1 / sum;
    }
    if (split_invert(n, (split_array){s->matrix, NULL}, weights, swaps) != SOLVER_OK)
        return false;
    solve(s, rows);
    for (size_t j = 0; j < s->system->size; j++)
        s->noise[j] = effect_of(s, j, rows + j * s->rule.stages);
    return isfinite(vector_largest(n, rows));
}

double radau_step_allowance(const radau_step *s, size_t unknown)
{
    const double least = s->least_sizes[unknown];
    const double size = s->sizes[unknown] > least ? s->sizes[unknown] : least;
    return s->tolerance * size + s->rounding[unknown] + DBL_MIN;
}

/* Returns the size of the correction, relative to what it may leave. That is infinite on failure.
 */
VECTORISED static double correct_stages(radau_step *s, bool has_entries)
{
    const size_t stages = s->rule.stages;
    double corrections[MOST_STAGE_UNKNOWNS], size = 0;
    if (has_entries && !invert(s))
        return INFINITY;
    for (size_t j = 0; j < s->system->size; j++)
        for (size_t i = 0; i < stages; i++)
            s->sides[j * stages + i] = s->results[j][i];
    solve(s, corrections);
    for (size_t j = 0; j < s->system->size; j++) {
        const double *correction = corrections + j * stages;
        double *highest = s->jets[j][s->system->orders[j]];
        for (size_t i = 0; i < stages; i++)
            highest[i] -= correction[i];
        integrate_highest(s, j);
        s->rounding[j] = ROUNDING * (s->noise[j] + s->sizes[j]);
        const double allowed = NEWTON_SHARE * radau_step_allowance(s, j) + s->rounding[j];
        const double own = effect_of(s, j, correction) / allowed;
        size = own > size ? own : size;
    }
    return isfinite(vector_largest(s->padded, corrections)) ? size : INFINITY;
}

VECTORISED static void guess_stages(radau_step *s)
{
    for (size_t j = 0; j < s->system->size; j++) {
        const size_t order = s->system->orders[j];
        for (size_t i = 0; i < s->rule.stages; i++)
            s->jets[j][order][i] =
                s->start[j][order] + s->trends[j] * length_of(s) * s->rule.nodes[i];
        integrate_highest(s, j);
    }
}

/* The matrix is kept while the corrections shrink fast. */
solver_status radau_step_solve(radau_step *s, size_t most_matrices, bool *converged)
{
    guess_stages(s);
    *converged = false;
    bool is_stale = true;
    for (double before = 0; !*converged && (most_matrices > 0 || !is_stale);) {
        TRY(evaluate(s, is_stale));
        const double size = correct_stages(s, is_stale), contraction = size / before;
        if (!isfinite(size))
            break;
        *converged =
            size <= 1 || (contraction <= KEEP_MATRIX && size * contraction <= FORECAST_SHARE);
        most_matrices -= is_stale;
        is_stale = before > 0 && contraction > KEEP_MATRIX;
        before = size;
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
