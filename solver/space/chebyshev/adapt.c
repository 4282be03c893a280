#include "space/chebyshev/adapt.h"

#include <float.h>
#include <math.h>

#include "base/vector.h"

enum { CHECK_MODES = 40, MAX_ROUNDS = 200, CAREFUL_ROUNDS = 30, MAX_STALLS = 3, MAX_HALVINGS = 6 };

/* The target for the tails of the series, relative to the solution. It starts this far below the
 * tolerance, and falls by as much again while the estimated error is too large. */
#define TAIL_MARGIN 1000.0
#define LOOSEST_TOLERANCE 1e-4
#define LEAST_TAIL 1e-15

#define LARGE_TAIL 1e-4 /* above this, only the most urgent pieces are halved */

/* A tail below NEAR_ROUNDING that a round fails to shrink by STALLED may be rounding error. */
#define NEAR_ROUNDING 1e-10
#define STALLED 0.8

/* The test for a singular problem. */
#define HUGE_RESPONSE 1e9
#define DETUNING 1e-13
#define WHOLE_CHANGE 0.25 /* of the response */

/* A huge response to the conditions may be honest growth. It marks a singular problem if it also
 * changes wholly when the operator is detuned in its last digits. */
static solver_status check_regular(const bvp *b, const break_list *breaks)
{
    double size = 0, detuned_size = 0;
    TRY(bvp_sensitivity(b, &size));
    if (size < HUGE_RESPONSE)
        return SOLVER_OK;
    bvp_problem detuned = *b->problem;
    detuned.detuning = DETUNING;
    bvp other;
    solver_status status =
        bvp_factor(&detuned, breaks->count - 1, breaks->x, b->pieces[0]->modes + 2, NULL, &other);
    if (status == SOLVER_OK)
        status = bvp_sensitivity(&other, &detuned_size);
    bvp_free(&other);
    TRY(status);
    return fabs(detuned_size - size) < WHOLE_CHANGE * size ? SOLVER_OK : SOLVER_SINGULAR;
}

static double tail_of(const piece *p)
{
    return series_tail(p->length, p->series);
}

/* An unresolved layer leaves large tails on every piece. It shows in the highest derivative, so
 * while the tails are large, only the pieces where that is worst are halved. */
static double urgency(const piece *p, size_t round)
{
    return tail_of(p) / (round < CAREFUL_ROUNDS ? pow(p->high - p->low, (double)p->order) : 1);
}

/* Sets *worst to the largest tail, relative to the solution, among the pieces that can be halved.
 */
static solver_status bisect_pieces(const bvp *b, double target, size_t round, break_list *breaks,
                                   double *worst)
{
    const double size = bvp_size(b);
    double most_urgent = 0;
    *worst = 0;
    for (size_t pass = 0; pass < 2; pass++) {
        for (size_t i = 0; i < b->count; i++) {
            const piece *p = b->pieces[i];
            if (!(tail_of(p) > target * size) || !can_bisect(b->problem, p->low, p->high))
                continue;
            *worst = fmax(*worst, tail_of(p) / size);
            most_urgent = fmax(most_urgent, urgency(p, round));
            if (pass && (*worst < LARGE_TAIL || urgency(p, round) >= most_urgent / 2) &&
                breaks->count < MAX_PIECES)
                TRY(breaks_add(breaks, p->low + (p->high - p->low) / 2));
        }
    }
    return breaks_tidy(breaks, b->problem->low, b->problem->high);
}

static solver_status solve_again(const bvp_problem *problem, const break_list *breaks, bvp *b)
{
    bvp old = *b;
    const solver_status status =
        bvp_factor(problem, breaks->count - 1, breaks->x, ADAPTIVE_MODES, &old, b);
    bvp_free(&old);
    return status == SOLVER_OK ? bvp_solve(b) : status;
}

static solver_status refine(const solver_context *solver, const bvp_problem *problem, double target,
                            break_list *breaks, bvp *b, size_t *solves)
{
    double best = INFINITY, worst = 0;
    for (size_t round = 0, stalls = 0;; round++) {
        TRY(solve_again(problem, breaks, b));
        ++*solves;
        TRY(report_progress(solver, 0));
        if (round == MAX_ROUNDS || stalls == MAX_STALLS)
            return SOLVER_OK;
        TRY(bisect_pieces(b, target, round, breaks, &worst));
        if (breaks->count - 1 == b->count)
            return SOLVER_OK;
        stalls = (worst < NEAR_ROUNDING) && (worst > STALLED * best) ? stalls + 1 : 0;
        best = fmin(best, worst);
    }
}

static void compare(const bvp *b, const bvp *finer, bvp_estimate *estimate)
{
    double largest = 0;
    for (size_t i = 0; i < b->count; i++) {
        const piece *p = b->pieces[i], *q = finer->pieces[i];
        double difference = p->rounding;
        for (size_t n = 0; n < q->length; n++)
            difference += fabs(q->series[n] - (n < p->length ? p->series[n] : 0));
        if (difference >= largest) {
            largest = difference;
            estimate->worst = (p->low + p->high) / 2;
        }
    }
    estimate->error = 8 * DBL_EPSILON + (largest > 0 ? 2 * largest / bvp_size(b) : 0);
}

/* A second solve with more modes, and with the operator detuned by rounding error, shows what the
 * tails cannot: errors that the problem magnifies. */
static solver_status estimate_error(const bvp *b, const break_list *breaks, bvp_estimate *estimate)
{
    bvp_problem detuned = *b->problem;
    detuned.detuning = 2 * DBL_EPSILON;
    bvp finer;
    solver_status status = bvp_factor(&detuned, b->count, breaks->x, CHECK_MODES, NULL, &finer);
    if (status == SOLVER_OK)
        status = bvp_solve(&finer);
    if (status == SOLVER_OK)
        compare(b, &finer, estimate);
    bvp_free(&finer);
    return status;
}

solver_status bvp_solve_once(const bvp_problem *problem, const break_list *breaks, size_t modes,
                             bvp *out, bvp_estimate *estimate)
{
    TRY(bvp_factor(problem, breaks->count - 1, breaks->x, modes, NULL, out));
    TRY(check_regular(out, breaks));
    TRY(bvp_solve(out));
    *estimate = (bvp_estimate){.solves = 1};
    /* A very short series may be an exact polynomial, whatever its last terms. */
    if (modes <= 2 * problem->order + 8) {
        TRY(estimate_error(out, breaks, estimate));
        estimate->error = fmin(estimate->error, 1);
        return SOLVER_OK;
    }
    const double size = bvp_size(out);
    for (size_t i = 0; i < out->count; i++) {
        const piece *p = out->pieces[i];
        const double last = vector_largest(2, p->series + p->length - 2);
        if (last + p->rounding > estimate->error * size)
            *estimate =
                (bvp_estimate){fmin((last + p->rounding) / size, 1), (p->low + p->high) / 2, 1};
    }
    return SOLVER_OK;
}

/* A solution that grows across a piece loses digits at the small end, where no tail shows it. */
static solver_status halve_everything(const bvp_problem *problem, double tolerance,
                                      break_list *breaks, bvp *b, bvp_estimate *estimate)
{
    double before = INFINITY;
    for (int round = 0; round < MAX_HALVINGS && 2 * b->count < MAX_PIECES; round++) {
        if (estimate->error <= fmax(tolerance, 1e-13) ||
            (estimate->error < 0.01 && estimate->error > before / 10))
            break;
        before = estimate->error;
        for (size_t i = 0; i < b->count; i++)
            if (can_bisect(problem, b->pieces[i]->low, b->pieces[i]->high))
                TRY(breaks_add(breaks, (b->pieces[i]->low + b->pieces[i]->high) / 2));
        TRY(breaks_tidy(breaks, problem->low, problem->high));
        TRY(solve_again(problem, breaks, b));
        TRY(estimate_error(b, breaks, estimate));
        estimate->solves++;
    }
    return SOLVER_OK;
}

solver_status bvp_adapt(const solver_context *solver, const bvp_problem *problem, double tolerance,
                        break_list *breaks, bvp *out, bvp_estimate *estimate)
{
    *out = (bvp){0};
    *estimate = (bvp_estimate){0};
    for (double target = fmin(tolerance, LOOSEST_TOLERANCE) / TAIL_MARGIN;; target /= TAIL_MARGIN) {
        target = fmax(target, LEAST_TAIL);
        TRY(partition_prepare(problem, target, out->count == 0, breaks));
        TRY(refine(solver, problem, target, breaks, out, &estimate->solves));
        TRY(estimate_error(out, breaks, estimate));
        if (estimate->error <= tolerance || target == LEAST_TAIL)
            break;
    }
    TRY(halve_everything(problem, tolerance, breaks, out, estimate));
    TRY(check_regular(out, breaks));
    return bvp_solve(out);
}
