/* The model is error = C fineness^-order. Two runs give C for an assumed order, and three give the
 * order too. */
#include "estimate/convergence.h"

#include <math.h>

/* The estimate. */
#define SAFETY_FACTOR 1.5   /* on Richardson's estimate, and on a defect */
#define LARGEST_FACTOR 7.0  /* of the error over the change, as at order 1/2 and a stride of 1.4 */
#define UNPROVEN_FACTOR 2.0 /* the least such factor before the order has been seen */
#define WAVERING_FACTOR 1.2 /* the least after a short stride on a cut grid */
#define CONVINCING_STRIDE 1.46 /* is long enough for the trend to outweigh the wavering */
#define KINK_NOISE 1.6         /* a change near a kink varies by this much with the kink's place */
#define LEAST_ORDER 0.5        /* that of a crack */
#define TRUSTED_PART 0.85      /* of an observed order */
#define TRUSTED_HIGH_PART 0.7  /* of one above HIGH_ORDER, which seldom lasts */
#define HIGH_ORDER 8.0
#define ORDER_AFTER_STALL 1.5 /* the most that is believed just after changes that did not fall */
#define SMALL_CHANGE 0.05     /* a stall among larger changes only means too coarse a grid */
#define DEFECT_ORDER 2.0      /* the best that a corner gives, if it leaves a defect at all */

/* The strides. */
#define SHORTEST_STRIDE 1.25
#define FIRST_STRIDE 1.4
#define BLIND_STRIDE 1.6    /* while the grid does not resolve the solution */
#define DOUBTFUL_STRIDE 1.5 /* after a first low order, which may be a quirk of the grids */
#define LONGEST_STRIDE 2.1  /* a longer one could hide a weak singularity */
#define OVERSHOOT 1.6       /* aim this far under the tolerance, as one more run costs more */
#define RESOLVED_CHANGE 0.2 /* above this, a change says nothing of the order */
#define ROUNDING 3e-13      /* no smaller error is sought */
#define NEAR_ROUNDING 3e-9  /* a stall below this is put down to rounding */

/* The work that one run may take. */
#define FULL_BUDGET 60.0 /* where the tolerance is in reach */
#define BLIND_BUDGET 5.0 /* in the first BLIND_RUNS, while that is not known */
#define SMALL_BUDGET 1.5 /* otherwise */
enum { BLIND_RUNS = 6 };

static double last_stride(const run_history *h)
{
    return h->runs[0].fineness / h->runs[1].fineness;
}

/* The ratio of the newer change to the older that an order would give. */
static double contraction(const run_history *h, double order)
{
    const double earlier_stride = h->runs[1].fineness / h->runs[2].fineness;
    return (1 - pow(last_stride(h), -order)) / (pow(earlier_stride, order) - 1);
}

static double observe_order(const run_history *h, const convergence_traits *method)
{
    const double precision = 0.01;
    const double newer = h->runs[0].change * (method->keeps_kinks ? KINK_NOISE : 1);
    double low = 0, high = method->order;
    while (high - low > precision) {
        const double middle = (low + high) / 2;
        if (contraction(h, middle) * h->runs[1].change >= newer)
            low = middle;
        else
            high = middle;
    }
    return high;
}

static double trusted(double order)
{
    return fmax(order * (order > HIGH_ORDER ? TRUSTED_HIGH_PART : TRUSTED_PART), LEAST_ORDER);
}

static void update_order(run_history *h, const convergence_traits *method)
{
    const bool stalled = h->count > 3 && h->observed_order < 1 && h->runs[1].change < SMALL_CHANGE;
    h->observed_order = h->count > 2 ? observe_order(h, method) : method->order;
    h->order = stalled ? fmin(h->observed_order, ORDER_AFTER_STALL) : h->observed_order;
}

/* If refining divides the error by `gain`, the finer run's error is the change over (gain - 1). */
static double richardson_error(const run_history *h, const convergence_traits *method)
{
    const bool order_seen = h->count > 2;
    const double order = !order_seen && method->keeps_kinks ? 1 : h->order;
    const double gain = pow(last_stride(h), trusted(order));
    double factor = fmin(SAFETY_FACTOR / (gain - 1), LARGEST_FACTOR);
    if (!order_seen)
        factor = fmax(factor, method->spectral ? 1 : UNPROVEN_FACTOR);
    if (method->wavers && last_stride(h) < CONVINCING_STRIDE - 0.01)
        factor = fmax(factor, WAVERING_FACTOR);
    return factor * h->runs[0].change;
}

/* The last change may be luck, so the one before it counts too. */
static double error_despite_luck(const run_history *h)
{
    const double earlier = h->count > 2 ? h->runs[1].change : 1;
    const double expected = earlier / pow(last_stride(h), h->runs[0].sure_order);
    return SAFETY_FACTOR * fmax(h->runs[0].change, expected);
}

void history_add(run_history *h, const convergence_traits *method, run_record run)
{
    for (size_t i = REMEMBERED_RUNS - 1; i > 0; i--)
        h->runs[i] = h->runs[i - 1];
    h->runs[0] = run;
    h->error = 1;
    if (++h->count == 1)
        return;
    update_order(h, method);
    double error = fmax(richardson_error(h, method), fmax(run.floor, SAFETY_FACTOR * run.defect));
    if (run.sure_order > 0)
        error = fmax(error, error_despite_luck(h));
    h->error = fmin(error, 1);
}

typedef struct {
    double order, error; /* best guesses, with no margins */
    double stride;       /* that should meet the tolerance */
} forecast;

static forecast make_forecast(const run_history *h, const convergence_traits *method,
                              double tolerance)
{
    forecast f = {.order = h->runs[1].change < RESOLVED_CHANGE ? h->order : method->order};
    f.error = h->runs[0].change / (pow(last_stride(h), fmax(f.order, LEAST_ORDER)) - 1);
    if (h->runs[0].defect > fmax(f.error, h->runs[0].change)) {
        f.error = h->runs[0].defect;
        f.order = fmin(f.order, DEFECT_ORDER);
    }
    f.stride = pow(1 + OVERSHOOT * SAFETY_FACTOR * f.error / tolerance, 1 / trusted(f.order));
    return f;
}

/* A goal beyond one stride is approached so that a fair stride is left for the last run. */
static double stride_toward(const forecast *f, const convergence_traits *method, double tolerance)
{
    if (f->stride >= LONGEST_STRIDE)
        return fmin(f->stride / BLIND_STRIDE, LONGEST_STRIDE);
    const bool only_confirms = SAFETY_FACTOR * f->error < tolerance;
    return fmax(f->stride, only_confirms || method->spectral ? SHORTEST_STRIDE : CONVINCING_STRIDE);
}

double history_next_stride(const run_history *h, const convergence_traits *method, double tolerance)
{
    if (h->count == 1)
        return method->spectral ? SHORTEST_STRIDE : FIRST_STRIDE;
    const bool at_rounding = h->count > 2 && h->order < 1 && h->error < NEAR_ROUNDING;
    if (h->error <= fmax(tolerance, ROUNDING) || at_rounding)
        return 0;
    const run_record *last = &h->runs[0];
    const forecast f = make_forecast(h, method, tolerance);
    const bool resolved = fmax(last->change, last->defect) < RESOLVED_CHANGE;
    double stride = resolved ? stride_toward(&f, method, tolerance) : BLIND_STRIDE;
    if (h->count == 3 && f.order < method->order / 2)
        stride = fmin(stride, DOUBTFUL_STRIDE);

    double budget = SMALL_BUDGET;
    if (!resolved && h->count <= BLIND_RUNS)
        budget = BLIND_BUDGET;
    if (resolved && last->work * pow(f.stride, method->work_power) < FULL_BUDGET)
        budget = FULL_BUDGET;
    const double affordable = pow(budget / last->work, 1 / method->work_power);
    return affordable < SHORTEST_STRIDE ? 0 : fmin(stride, affordable);
}
