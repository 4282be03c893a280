#include "time/radau/stages.h"

#include <float.h>
#include <lapacke.h>
#include <math.h>

#include "base/vector.h"
#include "linalg/dense.h"
#include "linalg/small.h"

enum { MOST_ITERATIONS = 16, SEARCH_ITERATIONS = 60 };
enum { STALE_ITERATIONS = 7 }; /* after so many in a step, even dear factors are worth renewing */

#define SLOW_CONTRACTION 0.25 /* worse than this, and the Jacobian is taken again, once */
#define SETTLED 0.01          /* after a smaller correction, the scales stay as they are */
#define NOISE 1e-11           /* corrections that stall below this are rounding error */
#define MIXING_WORK 1e-10     /* for each number and each pair of stages */

/* Of the term before the last, which shows if the last is zero by chance. */
#define TERM_DECAY 0.03
/* In one step. Newton's method may run away to a state beside which its errors look small. */
#define MOST_SWELLING 1e3

/* The work space: the start, and then so many vectors for each stage. */
enum { VALUES, RATES, ACCELERATIONS, RESIDUALS, MODES, GROUPS };

static double *group(const stage_solver *s, size_t which)
{
    return s->work.values + (1 + which * s->rule.stages) * s->op->size;
}

static solver_status invert(size_t n, const double *matrix, size_t stride, stage_matrix out)
{
    double both[2 * MOST_IMPLICIT_STAGES * MOST_IMPLICIT_STAGES] = {0};
    for (size_t i = 0; i < n; i++) {
        for (size_t j = 0; j < n; j++)
            both[2 * n * i + j] = matrix[i * stride + j];
        both[2 * n * i + n + i] = 1;
    }
    TRY(dense_eliminate(n, 2 * n, both));
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < n; j++)
            out[i][j] = both[2 * n * i + n + j];
    return SOLVER_OK;
}

/* If D (p + i q) = z (p + i q), then a p + b q has the derivative given by conj(z) (a + i b). */
static solver_status diagonalise(stage_solver *s)
{
    enum { MOST = MOST_IMPLICIT_STAGES, WORK = 16 * MOST };
    const size_t n = s->rule.stages;
    double matrix[MOST * MOST], vectors[MOST * MOST], real[MOST], imaginary[MOST], work[WORK];
    TRY(invert(n, s->rule.integrals[1][0], MOST_STAGES, s->derivative));
    for (size_t i = 0; i < n * n; i++)
        matrix[i] = s->derivative[i % n][i / n];
    const lapack_int size = (lapack_int)n;
    if (LAPACKE_dgeev_work(LAPACK_COL_MAJOR, 'N', 'V', size, matrix, size, real, imaginary, NULL, 1,
                           vectors, size, work, WORK) != 0)
        return SOLVER_NO_SPECTRUM;
    for (size_t i = 0; i < n * n; i++)
        s->from_modes[i % n][i / n] = vectors[i];
    for (size_t i = 0; i < n; i++)
        s->eigenvalues[i] = real[i] - I * imaginary[i];
    return invert(n, s->from_modes[0], MOST, s->to_modes);
}

solver_status stage_solver_init(stage_solver *s, implicit_operator *op, size_t stages,
                                const double *initial)
{
    INVARIANT(stages <= MOST_IMPLICIT_STAGES);
    *s = (stage_solver){.op = op, .contraction = 1};
    tableau_init(&s->rule, stages);
    TRY(state_block_new(FIRST_STAGE + stages, op->size, &s->carried));
    vector_combine(1, 2 * op->size, 1, initial, 0, s->carried.values);
    return diagonalise(s);
}

void stage_solver_free(stage_solver *s)
{
    free(s->carried.values);
    free(s->work.values);
}

/* out = factor * matrix * in, over the stages, or out += that. */
static void mix(const stage_solver *s, const double *matrix, double factor, const double *in,
                bool adds, double *out)
{
    const size_t n = s->rule.stages, size = s->op->size;
    stage_matrix scaled;
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < n; j++)
            scaled[i][j] = factor * matrix[i * MOST_IMPLICIT_STAGES + j];
    const product_shape shape = {.rows = n,
                                 .inner = n,
                                 .columns = size,
                                 .right_stride = size,
                                 .result_stride = size,
                                 .adds = adds};
    small_multiply(&shape, (left_factor){scaled[0], MOST_IMPLICIT_STAGES, 1}, in, out);
    s->op->work += MIXING_WORK * (double)(n * n * size);
}

static void add_to_each(const stage_solver *s, const double *each, double sign,
                        const double *common, double *out)
{
    const size_t size = s->op->size;
    for (size_t i = 0; i < s->rule.stages; i++) {
        vector_combine(1, size, 1, each + i * size, 0, out + i * size);
        vector_combine(1, size, sign, common, 1, out + i * size);
    }
}

static void find_motion(const stage_solver *s)
{
    const double rate = 1 / (s->end - s->time);
    add_to_each(s, stages_carried(s, FIRST_STAGE), 1, stages_carried(s, START), group(s, VALUES));
    mix(s, (const double *)s->derivative, rate, stages_carried(s, FIRST_STAGE), false,
        group(s, RATES));
    if (s->op->time_order < 2)
        return;
    add_to_each(s, group(s, RATES), -1, stages_carried(s, START_RATE), group(s, MODES));
    mix(s, (const double *)s->derivative, rate, group(s, MODES), false, group(s, ACCELERATIONS));
}

static motion motion_at(const stage_solver *s, size_t stage)
{
    motion at = {{NULL}};
    for (size_t order = 0; order <= s->op->time_order; order++)
        at.of[order] = group(s, VALUES + order) + stage * s->op->size;
    return at;
}

/* The last node is held just short of the end, where the data may switch. */
static double time_at(const stage_solver *s, size_t stage)
{
    return fmin(s->time + (s->end - s->time) * s->rule.nodes[stage],
                s->end - 4 * DBL_EPSILON * fabs(s->end));
}

void stages_guess(stage_solver *s)
{
    for (size_t i = 0; i < s->rule.stages; i++)
        vector_combine(1, s->op->size, (s->end - s->time) * s->rule.nodes[i],
                       stages_carried(s, TREND), 0, stages_carried(s, FIRST_STAGE + i));
}

static size_t mode_width(const stage_solver *s, size_t mode)
{
    return cimag(s->eigenvalues[mode]) != 0 ? 2 : 1;
}

static bool has_factors_for_step(const stage_solver *s)
{
    const double same_length = 1e-9; /* relative; even steps differ by rounding */
    const double length = s->end - s->time;
    return fabs(length - s->factored_length) <= same_length * length;
}

static solver_status refactor(stage_solver *s)
{
    implicit_operator *op = s->op;
    const double length = s->end - s->time;
    const size_t middle = s->rule.stages / 2;
    TRY(op->linearise(op, time_at(s, middle), motion_at(s, middle)));
    if (op->fixed_jacobian && has_factors_for_step(s))
        return SOLVER_OK;
    s->factored_length = 0;
    for (size_t mode = 0, slot = 0; mode < s->rule.stages; mode += mode_width(s, mode))
        TRY(op->factor(op, slot++, s->eigenvalues[mode] / length));
    s->factored_length = length;
    return SOLVER_OK;
}

/* The size of the correction before is replaced by this one's, which is infinite if F is not
 * finite. */
static solver_status correct(stage_solver *s, double *size)
{
    implicit_operator *op = s->op;
    const size_t stages = s->rule.stages;
    double *residuals = group(s, RESIDUALS), *modes = group(s, MODES);
    for (size_t i = 0; i < stages; i++)
        TRY(op->residual(op, time_at(s, i), motion_at(s, i), residuals + i * op->size));
    mix(s, (const double *)s->to_modes, 1, residuals, false, modes);
    for (size_t mode = 0, slot = 0; mode < stages; mode += mode_width(s, mode)) {
        double *own = modes + mode * op->size;
        op->solve(op, slot++, own, mode_width(s, mode) == 2 ? own + op->size : NULL);
    }
    mix(s, (const double *)s->from_modes, 1, modes, false, residuals);
    vector_combine(1, stages * op->size, -1, residuals, 1, stages_carried(s, FIRST_STAGE));
    find_motion(s);
    if (*size > SETTLED)
        op->measure(op, 1 + stages, s->work.values);
    *size = 0;
    for (size_t i = 0; i < stages; i++)
        *size = fmax(*size, op->norm(op, residuals + i * op->size, ALL_UNKNOWNS));
    return SOLVER_OK;
}

static solver_status prepare(stage_solver *s)
{
    const size_t size = s->op->size;
    if (size > s->work_size) {
        free(s->work.values);
        s->work_size = size + size / 2;
        TRY(state_block_new(1 + GROUPS * s->rule.stages, s->work_size, &s->work));
    }
    vector_combine(1, size, 1, stages_carried(s, START), 0, s->work.values);
    find_motion(s);
    return SOLVER_OK;
}

/* A linear problem's first correction is as exact as it was in the step before. That is trusted a
 * little less each time, so that it is measured again now and then. */
static bool has_converged(stage_solver *s, double size, double before)
{
    const double distrust = 0.8;
    if (s->iterations > 0)
        s->contraction = size / before;
    else
        s->contraction =
            s->op->fixed_jacobian ? pow(fmax(s->contraction, DBL_EPSILON), distrust) : 1;
    if (s->contraction >= 0.5)
        return size <= (s->iterations > 0 ? fmax(s->tolerance, NOISE) : s->tolerance);
    return size * s->contraction / (1 - s->contraction) <= s->tolerance;
}

static solver_status iterate(stage_solver *s, bool *converged)
{
    const bool searches = s->is_searching && !s->op->linear;
    const size_t most = searches ? SEARCH_ITERATIONS : MOST_ITERATIONS;
    const bool reuses = s->op->has_dear_factors && has_factors_for_step(s) && !searches &&
                        s->iterations < STALE_ITERATIONS;
    bool is_stale = !reuses, may_refresh = !s->op->linear || (reuses && !s->op->fixed_jacobian);
    double before = INFINITY;
    for (s->iterations = 0; s->iterations < most; s->iterations++) {
        double size = before;
        if (is_stale)
            TRY(refactor(s));
        TRY(correct(s, &size));
        *converged = isfinite(size) && has_converged(s, size, before);
        if (*converged || !isfinite(size))
            break;
        const bool is_slow = s->iterations > 0 && s->contraction > SLOW_CONTRACTION;
        if (!searches && s->iterations > 1 && !is_stale && s->contraction >= 1)
            break;
        is_stale = (searches && !s->op->has_dear_factors) || (is_slow && (searches || may_refresh));
        may_refresh &= !is_stale;
        before = size;
    }
    return SOLVER_OK;
}

solver_status stages_solve(stage_solver *s, bool *converged)
{
    *converged = false;
    TRY(prepare(s));
    const solver_status status = iterate(s, converged);
    if (*converged)
        s->op->measure(s->op, 1 + s->rule.stages, s->work.values);
    return status == SOLVER_SINGULAR ? SOLVER_OK : status; /* a shorter step may not be */
}

const double *stages_end(const stage_solver *s, size_t order)
{
    return group(s, VALUES + order) + (s->rule.stages - 1) * s->op->size;
}

double stages_tail(const stage_solver *s)
{
    const size_t stages = s->rule.stages, size = s->op->size;
    double *terms = group(s, MODES);
    const product_shape shape = {
        .rows = 2, .inner = stages, .columns = size, .right_stride = size, .result_stride = size};
    small_multiply(&shape, (left_factor){s->rule.to_series[1][stages - 1], MOST_STAGES, 1},
                   group(s, RATES), terms);
    const double before = s->op->norm(s->op, terms, EVOLVING_UNKNOWNS);
    const double last = s->op->norm(s->op, terms + size, EVOLVING_UNKNOWNS);
    return (s->end - s->time) * fmax(last, TERM_DECAY * before);
}

solver_status stages_find_leap(const stage_solver *s, bool *leapt)
{
    const double before = s->op->norm(s->op, stages_carried(s, START), EVOLVING_UNKNOWNS);
    const double after = s->op->norm(s->op, stages_end(s, 0), EVOLVING_UNKNOWNS);
    *leapt = !s->op->linear && before > 0 && after > MOST_SWELLING * before;
    if (*leapt)
        return SOLVER_OK;
    const size_t first = s->is_searching; /* the start may be only a guess */
    return s->op->finds_leap(s->op, 1 + s->rule.stages - first,
                             s->work.values + first * s->op->size, leapt);
}

/* The trend leaves out the start, which is only a guess for some unknowns. */
void stages_advance(stage_solver *s)
{
    const size_t last = s->rule.stages - 1, size = s->op->size;
    const double rate = 1 / ((s->end - s->time) * (1 - s->rule.nodes[last - 1]));
    vector_combine(1, size, 1, stages_end(s, 0), 0, stages_carried(s, START));
    vector_combine(1, size, 1, stages_end(s, 1), 0, stages_carried(s, START_RATE));
    vector_combine(1, size, rate, stages_carried(s, FIRST_STAGE + last), 0,
                   stages_carried(s, TREND));
    vector_combine(1, size, -rate, stages_carried(s, FIRST_STAGE + last - 1), 1,
                   stages_carried(s, TREND));
    s->time = s->end;
}
