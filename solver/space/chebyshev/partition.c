#include "space/chebyshev/partition.h"

#include <float.h>
#include <math.h>

#include "base/fft.h"
#include "base/vector.h"

enum {
    SCAN = 4096,       /* evenly spaced samples, which see what falls between a piece's nodes */
    GRADING = 4,       /* the ratio of neighbouring graded pieces */
    RESOLVED_RATE = 10 /* e-folds or radians across the piece at a layer */
};

/* A sample's place in its cell: at no round number, where a formula may be 0/0. */
#define OFF_CENTRE 0.4771

static double narrowest_piece(const bvp_problem *problem, double x)
{
    return narrowest_gap(problem->high - problem->low, x);
}

bool can_bisect(const bvp_problem *problem, double low, double high)
{
    return high - low > 2.5 * narrowest_piece(problem, fmax(fabs(low), fabs(high)));
}

static double scan_point(const bvp_problem *problem, size_t j)
{
    return problem->low + (problem->high - problem->low) * ((double)j + OFF_CENTRE) / SCAN;
}

static solver_status scan(const bvp_problem *problem, size_t function, double *values)
{
    double x[SCAN];
    for (size_t j = 0; j < SCAN; j++)
        x[j] = scan_point(problem, j);
    return problem->sample(problem->context, function, SCAN, x, values);
}

/* Narrows down to the least magnitude of a function between two points. `vanishes` tells whether
 * that is no more than its change over the last few ulps. */
static solver_status find_dip(const bvp_problem *problem, size_t function, double low, double high,
                              double *x, bool *vanishes)
{
    enum { SECTIONS = 16 };
    const double precision =
        16 * DBL_EPSILON * fmax(fmax(fabs(low), fabs(high)), 1e-3 * (high - low));
    for (bool narrow = false; !narrow;) {
        double at[SECTIONS], values[SECTIONS];
        const double step = (high - low) / SECTIONS;
        narrow = high - low <= 4 * precision;
        for (size_t j = 0; j < SECTIONS; j++)
            at[j] = low + step * ((double)j + OFF_CENTRE);
        TRY(problem->sample(problem->context, function, SECTIONS, at, values));
        size_t best = 0, flip = 0;
        for (size_t j = 1; j < SECTIONS; j++) {
            best = fabs(values[j]) < fabs(values[best]) ? j : best;
            flip = (values[j] < 0) != (values[j - 1] < 0) ? j : flip;
        }
        *x = at[flip ? flip : best];
        *vanishes =
            flip || 4 * fabs(values[best]) <= vector_largest(SECTIONS, values) || values[best] == 0;
        low = fmax(low, *x - 1.5 * step);
        high = fmin(high, *x + 1.5 * step);
    }
    return SOLVER_OK;
}

/* A zero, a change of sign, or a minimum of the magnitude that is sharp on the scan's scale. */
static bool dips_at(const double *values, size_t j)
{
    const double before = fabs(values[j - 1]), here = fabs(values[j]), after = fabs(values[j + 1]);
    return (values[j] < 0) != (values[j + 1] < 0) ||
           (here < before && here <= after && 2.02 * here < before + after);
}

solver_status partition_find_degeneracy(const bvp_problem *problem, double *x)
{
    double values[SCAN];
    TRY(scan(problem, problem->order, values));
    for (size_t j = 1; j + 1 < SCAN; j++) {
        bool vanishes = values[j] == 0;
        *x = scan_point(problem, j);
        if (!vanishes && dips_at(values, j))
            TRY(find_dip(problem, problem->order, scan_point(problem, j - 1),
                         scan_point(problem, j + 1), x, &vanishes));
        /* A jump down is a dip too, but it does not keep falling. */
        double least = 0;
        if (vanishes && (values[j] < 0) == (values[j + 1] < 0))
            TRY(problem->sample(problem->context, problem->order, 1, x, &least));
        if (vanishes && fabs(least) <= 1e-6 * fabs(values[j + 1]) &&
            (least == 0 || values[j] != values[j + 1]))
            return SOLVER_OK;
    }
    *x = NAN;
    return SOLVER_OK;
}

/* How fast a homogeneous solution can change at x. */
static solver_status local_rate(const bvp_problem *problem, double x, double *rate)
{
    double leading = 0, a = 0;
    TRY(problem->sample(problem->context, problem->order, 1, &x, &leading));
    *rate = 0;
    for (size_t s = 0; s < problem->order; s++) {
        TRY(problem->sample(problem->context, s, 1, &x, &a));
        *rate = fmax(*rate, pow(fabs(a / leading), 1 / (double)(problem->order - s)));
    }
    return SOLVER_OK;
}

static solver_status grade(const bvp_problem *problem, double centre, double reach,
                           break_list *breaks)
{
    while (fabs(reach) > 4 * GRADING * narrowest_piece(problem, centre) &&
           breaks->count < MAX_PIECES) {
        double rate = 0;
        TRY(local_rate(problem, centre + OFF_CENTRE * reach, &rate));
        if (!(fabs(reach) * rate > RESOLVED_RATE))
            break;
        reach /= GRADING;
        TRY(breaks_add(breaks, centre + reach));
    }
    return SOLVER_OK;
}

static solver_status add_turning_points(const bvp_problem *problem, size_t function,
                                        const double *values, break_list *breaks)
{
    for (size_t j = 1; j + 1 < SCAN && breaks->count < MAX_PIECES / 100; j++) {
        if (!dips_at(values, j))
            continue;
        double x = 0;
        bool vanishes = false, known = false;
        TRY(find_dip(problem, function, scan_point(problem, j - 1), scan_point(problem, j + 1), &x,
                     &vanishes));
        for (size_t i = 0; i < breaks->count; i++)
            known |= fabs(breaks->x[i] - x) <
                     1e-11 * (problem->high - problem->low) + 2 * narrowest_piece(problem, x);
        if (!known)
            TRY(breaks_add(breaks, x));
        j++;
    }
    return SOLVER_OK;
}

typedef struct {
    const bvp_problem *problem;
    size_t function;
    const double *scanned;
    double mean, tolerance; /* the mean is of the magnitude */
    const fft_plan *transform;
    break_list *breaks;
} resolver;

/* Halves a piece until its series is accurate, or until what it misses is too narrow to matter. */
static solver_status resolve(const resolver *r, double low, double high)
{
    const bvp_problem *problem = r->problem;
    double x[ADAPTIVE_MODES], c[ADAPTIVE_MODES];
    series_nodes(low, high, ADAPTIVE_MODES, x);
    TRY(problem->sample(problem->context, r->function, ADAPTIVE_MODES, x, c));
    const double size = vector_largest(ADAPTIVE_MODES, c), width = high - low,
                 length = problem->high - problem->low;
    const double noise = 8 * DBL_EPSILON * size * fmax(1, fmax(fabs(low), fabs(high)) / width);
    const double allowed =
        fmax(r->tolerance *
                 fmax(size, r->function == problem->order ? 0 : r->mean * 0.01 * length / width),
             noise);
    cosine_analyse(r->transform, c);
    double error = series_tail(ADAPTIVE_MODES, c);
    const double cell = length / SCAN, origin = scan_point(problem, 0);
    const size_t first = (size_t)fmax(ceil((low - origin) / cell), 0),
                 end = (size_t)fmin(fmax(ceil((high - origin) / cell), 0), SCAN);
    if (error <= allowed && first < end) /* between nodes the error is some times the tail */
        error = series_misfit(series_significant(ADAPTIVE_MODES, c), c,
                              (2 * scan_point(problem, first) - low - high) / width,
                              2 * cell / width, end - first, r->scanned + first) /
                30;
    if (error <= allowed || !can_bisect(problem, low, high) || r->breaks->count >= MAX_PIECES)
        return SOLVER_OK;
    TRY(breaks_add(r->breaks, low + width / 2));
    TRY(resolve(r, low, low + width / 2));
    return resolve(r, low + width / 2, high);
}

static solver_status resolve_function(resolver r)
{
    for (size_t j = 0; j < SCAN; j++)
        r.mean += fabs(r.scanned[j]) / SCAN;
    for (size_t i = 0, count = r.breaks->count; i + 1 < count; i++)
        TRY(resolve(&r, r.breaks->x[i], r.breaks->x[i + 1]));
    return breaks_tidy(r.breaks, r.problem->low, r.problem->high);
}

static solver_status prepare(const bvp_problem *problem, double tolerance, bool graded,
                             double *scans, break_list *breaks)
{
    for (size_t s = 0; s <= problem->order + 1; s++) {
        TRY(scan(problem, s, scans + s * SCAN));
        if (graded && s <= problem->order)
            TRY(add_turning_points(problem, s, scans + s * SCAN, breaks));
    }
    TRY(breaks_tidy(breaks, problem->low, problem->high));
    for (size_t i = 0, count = breaks->count; graded && i + 1 < count; i++) {
        const double low = breaks->x[i], high = breaks->x[i + 1];
        TRY(grade(problem, low, high - low, breaks));
        TRY(grade(problem, high, low - high, breaks));
    }
    TRY(breaks_tidy(breaks, problem->low, problem->high));
    const fft_plan *transform = cosine_plan_for(ADAPTIVE_MODES);
    if (!transform)
        return SOLVER_NO_MEMORY;
    for (size_t s = 0; s <= problem->order + 1; s++)
        TRY(resolve_function(
            (resolver){problem, s, scans + s * SCAN, 0, tolerance, transform, breaks}));
    return SOLVER_OK;
}

solver_status partition_prepare(const bvp_problem *problem, double tolerance, bool graded,
                                break_list *breaks)
{
    double *scans = NULL;
    const solver_status status = ALLOCATE(scans, (problem->order + 2) * SCAN)
                                     ? prepare(problem, tolerance, graded, scans, breaks)
                                     : SOLVER_NO_MEMORY;
    free(scans);
    return status;
}
