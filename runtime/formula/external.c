/* Derivatives of a function whose scale is unknown. Central differences are taken on a ladder of
 * halving steps and extrapolated, until they settle. The stencil's mean must settle on the value at
 * its centre as well, or a feature that is narrower than the step would pass for a constant. */
#include <float.h>
#include <math.h>
#include <string.h>

#include "base/vector.h"
#include "formula/interpolant.h"

enum { BATCH = 64, COLUMNS = 4, RUNGS = 72, MAX_ORDER = 4 };

typedef struct {
    const external *function;
    const unsigned char *orders;
    const double *arguments[MAX_OPERANDS];
    size_t count, arity;
    double steps[MAX_OPERANDS];
    double difference[BATCH], mean[BATCH], size[BATCH]; /* the last sums the terms' sizes */
} ladder;

static void take_differences(ladder *l)
{
    double shifted[MAX_OPERANDS][BATCH], values[BATCH];
    const double *const columns[] = {shifted[0], shifted[1], shifted[2], shifted[3]};
    size_t nodes = 1;
    for (size_t k = 0; k < l->arity; k++)
        nodes *= l->orders[k] + 1U;
    for (size_t node = 0; node < nodes; node++) {
        double weight = 1, share = 1;
        for (size_t k = 0, rest = node; k < l->arity; rest /= l->orders[k++] + 1U) {
            const size_t order = l->orders[k], place = rest % (order + 1);
            for (size_t j = 0; j < order; j++) {
                const double binomial = j < place ? (double)(order - j) / (double)(j + 1) : 1;
                weight *= (j < place ? -binomial : 1) / l->steps[k];
                share *= binomial / 2;
            }
            for (size_t i = 0; i < l->count; i++)
                shifted[k][i] =
                    l->arguments[k][i] + ((double)order / 2 - (double)place) * l->steps[k];
        }
        l->function->compute(l->function->context, l->count, columns, values);
        for (size_t i = 0; i < l->count; i++) {
            l->difference[i] = weight * values[i] + (node ? l->difference[i] : 0);
            l->mean[i] = share * values[i] + (node ? l->mean[i] : 0);
            l->size[i] = fabs(weight * values[i]) + (node ? l->size[i] : 0);
        }
    }
}

/* Adds a row to Richardson's table in the step's square, and returns the change in its best. */
static double extrapolate(double row[COLUMNS], double newest)
{
    const double before = row[COLUMNS - 1];
    for (size_t j = 0; j < COLUMNS; j++) {
        const double above = row[j];
        row[j] = newest;
        newest += (newest - above) / (double)((4U << 2 * j) - 1);
    }
    return fabs(row[COLUMNS - 1] - before);
}

static void descend(ladder *l, double *results)
{
    double centre[BATCH], differences[BATCH][COLUMNS] = {{0}}, means[BATCH][COLUMNS] = {{0}};
    l->function->compute(l->function->context, l->count, l->arguments, centre);
    size_t unsettled = l->count;
    for (size_t rung = 0; rung < RUNGS && unsettled; rung++) {
        take_differences(l);
        double volume = 1;
        for (size_t k = 0; k < l->arity; k++) {
            volume *= pow(l->steps[k], l->orders[k]);
            l->steps[k] /= 2;
        }
        for (size_t i = 0; i < l->count; i++) {
            const double change = extrapolate(differences[i], l->difference[i]),
                         best = differences[i][COLUMNS - 1];
            (void)extrapolate(means[i], l->mean[i]);
            if (rung >= COLUMNS && isnan(results[i]) &&
                change <= 1e-10 * fabs(best) + 50 * DBL_EPSILON * l->size[i] &&
                fabs(means[i][COLUMNS - 1] - centre[i]) <= 1e-9 * l->size[i] * volume) {
                results[i] = best;
                unsettled--;
            }
        }
    }
}

void external_evaluate(const formula *call, size_t count, const double *const *arguments,
                       double *results)
{
    const external *e = call->external;
    const unsigned char *orders = call->orders;
    if (e->data) {
        interpolant_evaluate(call, count, arguments, results);
        return;
    }
    const int order = orders[0] + orders[1] + orders[2] + orders[3];
    if (order == 0) {
        e->compute(e->context, count, arguments, results);
        return;
    }
    for (size_t i = 0; i < count; i++)
        results[i] = NAN;
    for (size_t first = 0; first < count && order <= MAX_ORDER; first += BATCH) {
        ladder l = {e, orders, .count = smaller(BATCH, count - first),
                    .arity = smaller(e->arity, MAX_OPERANDS)};
        for (size_t k = 0; k < l.arity; k++) {
            l.arguments[k] = arguments[k] + first;
            /* A power of two keeps the shifted arguments exact. */
            l.steps[k] = exp2(floor(log2(fmax(vector_largest(l.count, l.arguments[k]), 1))) - 1);
        }
        descend(&l, results + first);
    }
}
