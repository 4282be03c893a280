/* Write the data as the sum of b_k phi_k(t), and let l_k = S b_k, which has their Dirichlet values.
 * For a Ritz pair (theta, v) of S M, the moment z = v M u obeys
 *
 *     z' (or z'') + (1 / theta - shift) z = (sum of beta_k phi_k) / theta,   beta_k = v M l_k,
 *
 * and u = sum of l_k phi_k + sum over the pairs of v (z - sum of beta_k phi_k) / theta. No
 * derivative of the data enters, so they may jump, or disagree with the initial state. */
#include "time/rexi/projection.h"

#include <cblas.h>
#include <math.h>

#include "base/vector.h"
#include "linalg/clenshaw.h"
#include "time/rexi/block_lanczos.h"
#include "time/rexi/duhamel.h"

/* The cost of the eigenproblem grows as the cube of the space, so beyond this windows are cheaper.
 */
enum {
    MOST_VECTORS = 360,
    LEAST_VECTORS = 6 * MAX_BLOCK,
    FIRST_STEPS = 4,
    CHECKED_TIMES = 3,
    MOST_WINDOWS = 20000,
    MOST_FAILURES = 14
};

#define POLE_TIMES 8.0    /* the shift times the window: about the best for exp(-x) on x > 0 */
#define LEAST_THETA 1e-13 /* times the shift. Below this a pair is rounding error. */
#define CONVERGING 0.03   /* once the change is below this, the checks come often */

_Static_assert(MAX_BLOCK >= MAX_DATA_RANK + 2, "the inputs are the data and the initial moments");

typedef struct {
    const solver_context *solver;
    pencil *pencil;
    const projection_problem *problem;
    projection_result *result;
    duhamel_rule rule;
    block_lanczos lanczos;
    data_series data; /* its vectors become the l_k */
    double start, end, shift;
    size_t kept, end_kept; /* the kept times of this window */
    double *diagonal, *checked, *u, *velocity;
    double *thetas, *pairs, *betas, *moments, *weights; /* of the Ritz pairs */
    size_t piece;                                       /* that the moments have reached, */
    double time;                                        /* and when */
} marcher;

static solver_status find_pairs(marcher *m)
{
    const block_lanczos *l = &m->lanczos;
    TRY(block_lanczos_modes(l, m->thetas, m->pairs));
    for (size_t i = 0; i < l->count; i++) {
        double *beta = m->betas + i * MAX_BLOCK;
        vector_clear(MAX_BLOCK, beta);
        for (size_t j = 0;
             j < smaller(l->inputs, l->count) && m->thetas[i] * m->shift > LEAST_THETA; j++)
            for (size_t k = 0; k < l->inputs; k++)
                beta[k] += m->pairs[i * l->count + j] * l->start[j][k] / m->thetas[i];
        m->thetas[i] = fmax(m->thetas[i], LEAST_THETA / m->shift);
    }
    return SOLVER_OK;
}

/* The betas and the moments are kept divided by theta. */
static void rewind_moments(marcher *m)
{
    for (size_t i = 0; i < 2 * m->lanczos.count; i++)
        m->moments[i] = m->betas[i / 2 * MAX_BLOCK + m->data.rank + i % 2];
    m->piece = 0;
    m->time = m->start;
}

static void advance_moments(marcher *m, double time)
{
    for (;; m->piece++) {
        const data_piece *piece = &m->data.pieces.items[m->piece];
        const double to = fmin(time, piece->end);
        for (size_t i = 0; to > m->time && i < m->lanczos.count; i++) {
            double parts[MAX_DATA_RANK];
            vector_combine(1, m->data.rank, 1 / m->thetas[i], m->betas + i * MAX_BLOCK, 0, parts);
            const driven_mode mode =
                driven_mode_of(&m->rule, piece, 1 / m->thetas[i] - m->shift, m->data.rank, parts);
            driven_mode_advance(&mode, m->time, to, m->moments + 2 * i);
        }
        m->time = to;
        if (to == time || m->piece + 1 == m->data.pieces.count)
            return;
    }
}

/* u, or with order 1 its velocity, at the time of the moments. */
static void form_state(const marcher *m, size_t order, double *out)
{
    const data_piece *piece = &m->data.pieces.items[m->piece];
    const size_t n = m->pencil->size, count = m->lanczos.count;
    double phi[MAX_DATA_RANK], slope[DATA_DEGREE + 1];
    vector_clear(n, out);
    for (size_t k = 0; k < m->data.rank; k++) {
        chebyshev_derivative(piece->degree, piece->terms[k], (piece->end - piece->start) / 2,
                             slope);
        phi[k] = chebyshev_sum(piece->degree, order ? slope : piece->terms[k],
                               piece_place(piece, m->time));
        vector_combine(1, n, phi[k], m->data.vectors + k * n, 1, out);
    }
    vector_clear(count, m->weights);
    for (size_t i = 0; i < count; i++) {
        const double amount =
            m->moments[2 * i + order] - vector_dot(1, m->data.rank, m->betas + i * MAX_BLOCK, phi);
        vector_combine(1, count, amount, m->pairs + i * count, 1, m->weights);
    }
    if (count > 0)
        cblas_dgemv(CblasRowMajor, CblasTrans, (int)count, (int)n, 1, m->lanczos.vectors, (int)n,
                    m->weights, 1, 1, out, 1);
}

/* The largest relative change since the last check, at the first and a middle kept time and the
 * end. */
static solver_status check(marcher *m, double *change)
{
    const size_t n = m->pencil->size, kept = m->end_kept - m->kept;
    const double *times = m->problem->kept_times + m->kept;
    const double checked[CHECKED_TIMES] = {kept ? times[0] : m->end,
                                           kept ? times[kept / 2] : m->end, m->end};
    double changes[CHECKED_TIMES] = {0}, sizes[CHECKED_TIMES] = {0};
    TRY(find_pairs(m));
    rewind_moments(m);
    for (size_t i = 0; i < CHECKED_TIMES && (i == 0 || m->time < m->end); i++) {
        advance_moments(m, checked[i]);
        form_state(m, 0, m->u);
        vector_combine(1, n, -1, m->u, 1, m->checked + i * n);
        changes[i] = vector_largest(n, m->checked + i * n);
        sizes[i] = vector_largest(n, m->u);
        vector_combine(1, n, 1, m->u, 0, m->checked + i * n);
    }
    /* A wave may pass through zero, and is then measured by how fast it does. */
    double least = 0;
    if (m->pencil->time_order == 2) {
        form_state(m, 1, m->velocity);
        least = vector_largest(n, m->velocity) / sqrt(m->shift) / 10;
    }
    *change = 0;
    for (size_t i = 0; i < CHECKED_TIMES; i++)
        *change = changes[i] > 0 ? fmax(*change, changes[i] / fmax(sizes[i], least)) : *change;
    return isfinite(vector_largest(CHECKED_TIMES, sizes)) ? SOLVER_OK : SOLVER_UNSTABLE;
}

/* A wave's errors add up over the windows. */
static solver_status converge(marcher *m)
{
    const projection_problem *p = m->problem;
    block_lanczos *l = &m->lanczos;
    const double share = (m->end - m->start) / (p->kept_times[p->kept_count - 1] - p->start);
    const double goal = p->tolerance * sqrt(share);
    double change = INFINITY;
    vector_clear(CHECKED_TIMES * m->pencil->size, m->checked);
    for (size_t steps = 0, next_check = FIRST_STEPS;;) {
        for (; steps < next_check && l->width > 0; steps++) {
            if (l->count + 2 * l->width > l->capacity)
                return SOLVER_NOT_CONVERGED;
            m->result->solves += l->width;
            TRY(block_lanczos_step(l));
        }
        const double before = change;
        TRY(check(m, &change));
        change = steps == FIRST_STEPS ? fmax(change, 1) : change;
        change = l->width > 0 ? change : 0;
        if (change <= goal || (change <= p->noise && change > before / 2)) {
            m->result->error = hypot(m->result->error, change);
            return SOLVER_OK;
        }
        next_check = steps + larger(2, steps / (change < CONVERGING ? 12 : 3));
        TRY(report_progress(m->solver,
                            (m->start - p->start) / (p->kept_times[p->kept_count - 1] - p->start)));
    }
}

static double choose_shift(const marcher *m)
{
    const projection_problem *p = m->problem;
    const double length = m->end - m->start;
    if (m->pencil->time_order == 2)
        return fmax(m->pencil->typical, pow(POLE_TIMES / length, 2));
    const double shortest = m->kept < m->end_kept ? p->kept_times[m->kept] - m->start : length;
    return POLE_TIMES / sqrt(shortest * length);
}

static solver_status solve_window(marcher *m)
{
    const projection_problem *p = m->problem;
    pencil *op = m->pencil;
    const size_t n = op->size;
    for (m->end_kept = m->kept;
         m->end_kept < p->kept_count && p->kept_times[m->end_kept] <= m->end;)
        m->end_kept++;
    const double shift = choose_shift(m);
    if (!(shift < 2 * m->shift && m->shift < 2 * shift)) {
        m->shift = shift;
        TRY(op->factor(op, shift, m->diagonal));
    }
    data_series_free(&m->data);
    const data_request how = {.start = m->start,
                              .end = m->end,
                              .tolerance = p->tolerance,
                              .stop_count = p->stop_count,
                              .stops = p->stops,
                              .diagonal = m->diagonal};
    TRY(data_series_init(&m->data, op, &how));
    const size_t rank = m->data.rank;
    TRY(op->solve(op, rank, m->data.vectors, m->data.vectors));
    TRY(op->apply_mass(op, rank, m->data.vectors, m->lanczos.loads[2]));
    for (size_t order = 0; order < op->time_order; order++)
        vector_combine(1, n, 1, p->moments[order], 0, m->lanczos.loads[2] + (rank + order) * n);
    TRY(block_lanczos_start(&m->lanczos, rank + op->time_order));
    return converge(m);
}

static solver_status finish_window(marcher *m)
{
    const projection_problem *p = m->problem;
    const bool wave = m->pencil->time_order == 2;
    rewind_moments(m);
    for (; m->time < m->end; m->kept += m->kept < m->end_kept) {
        advance_moments(m, m->kept < m->end_kept ? p->kept_times[m->kept] : m->end);
        form_state(m, 0, m->u);
        if (wave)
            form_state(m, 1, m->velocity);
        if (m->kept < m->end_kept)
            TRY(p->keep(p->context, m->kept, m->u, wave ? m->velocity : NULL));
    }
    m->result->windows++;
    for (size_t order = 0; m->kept < p->kept_count && order < m->pencil->time_order; order++)
        TRY(m->pencil->apply_mass(m->pencil, 1, order ? m->velocity : m->u, p->moments[order]));
    return SOLVER_OK;
}

/* Heat gets smoother as it goes, so its windows grow again. */
static solver_status march(marcher *m)
{
    const projection_problem *p = m->problem;
    const double end = p->kept_times[p->kept_count - 1], slack = 1e-9;
    const double change = m->pencil->time_order == 1 ? 4 : 2;
    double length = fmin(p->longest_window, end - p->start);
    m->kept = p->kept_times[0] == p->start;
    m->start = p->start;
    for (size_t failures = 0, successes = 0; m->start < end;) {
        m->end = m->start + length * (1 + slack) < end ? m->start + length : end;
        const solver_status status = solve_window(m);
        if (status == SOLVER_NOT_CONVERGED && ++failures < MOST_FAILURES + successes / 2) {
            length = (m->end - m->start) / change;
            continue;
        }
        TRY(status);
        TRY(finish_window(m));
        m->start = m->end;
        if (++successes > MOST_WINDOWS && length < p->longest_window)
            return SOLVER_NOT_CONVERGED;
        if (m->pencil->time_order == 1 && m->data.rank < MAX_DATA_RANK / 2)
            length = fmin(change * length, p->longest_window);
    }
    return SOLVER_OK;
}

solver_status projection_march(const solver_context *solver, pencil *p,
                               const projection_problem *problem, projection_result *result)
{
    const size_t n = p->size;
    const size_t capacity = (size_t)fmax(
        fmin(problem->room / (double)(n * sizeof(double)), MOST_VECTORS), LEAST_VECTORS);
    marcher m = {.solver = solver,
                 .pencil = p,
                 .problem = problem,
                 .result = result,
                 .rule = duhamel_rule_of(p->time_order),
                 .diagonal = vector_reserve((3 + CHECKED_TIMES) * n),
                 .thetas = vector_reserve(capacity * (4 + MAX_BLOCK + capacity))};
    *result = (projection_result){0};
    solver_status status = block_lanczos_init(&m.lanczos, p, capacity);
    if (status == SOLVER_OK && m.diagonal && m.thetas) {
        m.u = m.diagonal + n;
        m.velocity = m.u + n;
        m.checked = m.velocity + n;
        m.weights = m.thetas + capacity;
        m.moments = m.weights + capacity;
        m.betas = m.moments + 2 * capacity;
        m.pairs = m.betas + MAX_BLOCK * capacity;
        status = march(&m);
    } else {
        status = SOLVER_NO_MEMORY;
    }
    block_lanczos_free(&m.lanczos);
    data_series_free(&m.data);
    free(m.diagonal);
    free(m.thetas);
    return status;
}
