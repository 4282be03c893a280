#include "sdc/implicit.h"

#include <math.h>

#include "base/vector.h"
#include "linalg/gmres.h"

enum { RUNG_RATIO = 4, RESTART = 40, MAX_ITERATIONS = 400 };

solver_status implicit_init_exact(implicit_solver *s, const solver_context *solver,
                                  const line_system *system, size_t count, const double *shifts)
{
    *s = (implicit_solver){solver, system, count, .accuracy = 0.2};
    for (size_t i = 0; i < count; i++) {
        s->shifts[i] = shifts[i];
        for (size_t k = 0; k < system->dimension; k++)
            TRY(system->axes[k]->factor(system->axes[k], shifts[i], 0, &s->factors[i][k]));
        TRY(report_progress(solver, 0));
    }
    return SOLVER_OK;
}

solver_status implicit_init(implicit_solver *s, const solver_context *solver,
                            const line_system *system, size_t count, const double *q)
{
    if (system->dimension == 1)
        return implicit_init_exact(s, solver, system, count, q);
    double least = q[0], shifts[MAX_RUNGS];
    const double fastest = line_system_fastest(system);
    for (size_t i = 0; i < count; i++)
        least = fmin(least, q[i]);
    size_t rungs = 0;
    double shift = vector_largest(count, q);
    do {
        shifts[rungs++] = shift;
        shift /= RUNG_RATIO;
    } while (rungs < MAX_RUNGS && RUNG_RATIO * shift > fmin(2 / fastest, least));
    TRY(implicit_init_exact(s, solver, system, rungs, shifts));
    s->residual = vector_new(system->points);
    s->change = vector_new(system->points);
    s->guess = vector_new(system->points);
    s->image = vector_new(system->points);
    return s->residual && s->change && s->guess && s->image ? SOLVER_OK : SOLVER_NO_MEMORY;
}

void implicit_free(implicit_solver *s)
{
    for (size_t i = 0; i < s->rung_count; i++)
        for (size_t k = 0; k < MAX_DIMENSION; k++)
            line_factors_free(s->factors[i][k]);
    free(s->residual);
    free(s->change);
    free(s->guess);
    free(s->image);
    free(s->krylov);
}

/* With H_k = I / n - q A_k and this p, H_k + p is (q / shift) (I - shift A_k). */
static double parameter(const implicit_solver *s, size_t rung)
{
    return s->q / s->shifts[rung] - 1 / (double)s->system->dimension;
}

static bool is_usable(const implicit_solver *s, size_t rung)
{
    return parameter(s, rung) * (double)s->system->dimension > 0.4;
}

/* Peaceman-Rachford. Each solve yields the (p' - H) d that the next one needs. */
static solver_status cycle_2d(const implicit_solver *s, const double *r, double *d)
{
    for (size_t i = s->rung_count; i-- > 0 && is_usable(s, i);) {
        const bool last = i == 0 || !is_usable(s, i - 1);
        const double p = parameter(s, i), next = last ? p : parameter(s, i - 1),
                     scale = s->shifts[i] / s->q;
        TRY(s->factors[i][0]->solve(s->factors[i][0],
                                    &(line_pass){.input = r,
                                                 .added = i + 1 < s->rung_count ? s->change : NULL,
                                                 .added_weight = 1,
                                                 .carried = s->change,
                                                 .carried_weight = 2 * p * scale}));
        TRY(s->factors[i][1]->solve(s->factors[i][1],
                                    &(line_pass){.input = r,
                                                 .added = s->change,
                                                 .added_weight = 1,
                                                 .result = last ? d : NULL,
                                                 .carried = s->change,
                                                 .carried_weight = (p + next) * scale}));
        if (last)
            vector_combine(s->solver->threads, s->system->points, scale, d, 0, d);
    }
    return SOLVER_OK;
}

/* Douglas: d += 2 p^2 inverse(product of (H_k + p)) residual. */
static solver_status cycle_3d(const implicit_solver *s, const double *r, double *d)
{
    const size_t points = s->system->points;
    vector_combine(s->solver->threads, points, 1, r, 0, s->residual);
    vector_combine(s->solver->threads, points, 0, r, 0, d);
    for (size_t i = s->rung_count; i-- > 0 && is_usable(s, i);) {
        const double weight = 2 * pow(parameter(s, i), 2) * pow(s->shifts[i] / s->q, 3);
        for (size_t k = 0; k < 3; k++)
            TRY(s->factors[i][k]->solve(s->factors[i][k],
                                        &(line_pass){.input = k ? s->change : s->residual,
                                                     .result = s->change,
                                                     .sum = k == 2 ? d : NULL,
                                                     .sum_weight = weight}));
        if (i == 0 || !is_usable(s, i - 1))
            break;
        vector_combine(s->solver->threads, points, -weight, s->change, 1, s->residual);
        TRY(line_operators_add(3, s->system->axes, s->change, weight * s->q, s->residual));
    }
    return SOLVER_OK;
}

static solver_status run_cycle(const implicit_solver *s, const double *r, double *d)
{
    return s->system->dimension == 2 ? cycle_2d(s, r, d) : cycle_3d(s, r, d);
}

static solver_status apply_preconditioned(void *context, const double *d, double *out)
{
    const implicit_solver *s = context;
    vector_combine(s->solver->threads, s->system->points, 1, d, 0, s->image);
    TRY(line_operators_add(s->system->dimension, s->system->axes, d, -s->q, s->image));
    return run_cycle(s, s->image, out);
}

static solver_status apply_operator(const implicit_solver *s, const double *d, double *a_d)
{
    line_operator *const *axes = s->system->axes;
    TRY(axes[0]->apply(axes[0], &(line_pass){.input = d, .result = a_d}));
    return line_operators_add(s->system->dimension - 1, axes + 1, d, 1, a_d);
}

static solver_status improve(implicit_solver *s, double *d)
{
    const size_t points = s->system->points;
    if (!s->krylov)
        s->krylov = vector_new(gmres_work_size(points, RESTART));
    if (!s->krylov)
        return SOLVER_NO_MEMORY;
    vector_combine(s->solver->threads, points, 1, d, 0, s->guess);
    const gmres_problem problem = {
        points, RESTART, MAX_ITERATIONS, s->accuracy / 50, s->solver->threads, apply_preconditioned,
        NULL,   s,       s->krylov};
    gmres_result result;
    return gmres_solve(&problem, s->guess, d, &result);
}

solver_status implicit_solve(implicit_solver *s, double q, const double *r, double *d, double *a_d)
{
    const size_t points = s->system->points;
    const int threads = s->solver->threads;
    s->q = q;
    if (s->system->dimension == 1) {
        size_t i = 0;
        while (i + 1 < s->rung_count && s->shifts[i] != q)
            i++;
        TRY(s->factors[i][0]->solve(s->factors[i][0], &(line_pass){.input = r, .result = d}));
        return apply_operator(s, d, a_d);
    }
    TRY(run_cycle(s, r, d));
    TRY(apply_operator(s, d, a_d));
    vector_combine(threads, points, 1, r, 0, s->image);
    vector_combine(threads, points, -1, d, 1, s->image);
    vector_combine(threads, points, q, a_d, 1, s->image);
    if (vector_dot(threads, points, s->image, s->image) <=
        s->accuracy * s->accuracy * vector_dot(threads, points, r, r))
        return SOLVER_OK;
    TRY(improve(s, d));
    return apply_operator(s, d, a_d);
}
