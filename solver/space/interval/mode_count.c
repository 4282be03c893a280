/* How many modes a state needs, and its series on pieces. */
#include <string.h>

#include "base/vector.h"
#include "space/interval/modes.h"
#include "space/interval/plane_profile.h"

#define USED_PART 0.8  /* of the modes; the rest must be negligible */
#define GROWTH 1.2     /* at the least, when they do not suffice */
#define SHRINKING 0.6  /* at the least, to be worth a change */
#define GROW_AHEAD 0.3 /* parts of the tolerance */
#define SHRINK_BELOW 0.01

enum { VECTORS = 100 }; /* about how many states a run holds */

/* A piece of so many cells holds at most two wavelengths, which this many terms resolve. */
enum { PIECE_CELLS = 4, PIECE_TERMS = 21 };

static size_t fast_points(double least)
{
    const size_t quarter = fft_fast_length((size_t)ceil(least / 4)); /* which is even */
    return 4 * quarter;
}

/* The fewest points along an axis whose modes leave out no more than so much. */
static double points_for(const mode_operator *op, const double *modes, size_t axis, double allowed)
{
    size_t count = op->fourier.counts.along[axis] / 2;
    spectrum_marginal(op->fourier.counts, modes, axis, op->spectrum);
    for (double sum = 0; count > 1; count--) {
        sum += op->spectrum[count - 1];
        if (!(sum <= allowed))
            break;
    }
    return 2 * (double)count / USED_PART;
}

static double roughness(const mode_operator *op, const double *state, size_t axis)
{
    const size_t count = op->fourier.counts.along[axis] / 2;
    double largest = 0;
    for (size_t k = 0; k < op->system->size; k++) {
        double sum = 0;
        spectrum_marginal(op->fourier.counts, state + k * op->points, axis, op->spectrum);
        for (size_t j = (size_t)(USED_PART * (double)count); j < count; j++)
            sum += op->spectrum[j];
        largest = fmax(largest, sum / op->scales.of[k]);
    }
    return largest;
}

static size_t choose_points(const mode_operator *op, const regrid_request *how, size_t axis,
                            double rough)
{
    const size_t points = op->fourier.counts.along[axis];
    const double share = how->goal == REGRID_AHEAD ? GROW_AHEAD : 1;
    if (op->settings.is_fixed || how->goal == REGRID_NOTHING)
        return points;
    if (rough > share * how->tolerance || how->goal == REGRID_ALL)
        return fast_points(GROWTH * (double)points);
    if (how->goal != REGRID_AHEAD)
        return points;
    double needed = (double)op->settings.least.along[axis];
    for (size_t k = 0; k < op->system->size; k++)
        needed = fmax(needed, points_for(op, how->judged + k * op->points, axis,
                                         SHRINK_BELOW * how->tolerance * op->scales.of[k]));
    const size_t fewer = fast_points(needed);
    return (double)fewer < SHRINKING * (double)points ? fewer : points;
}

static solver_status carry(const mode_operator *op, point_counts counts, state_block *carried)
{
    const size_t size = op->system->size, points = point_total(counts);
    state_block moved;
    TRY(state_block_new(carried->count, size * points, &moved));
    for (size_t i = 0; i < moved.count * size; i++)
        spectrum_resample(op->fourier.counts, carried->values + i * op->points, counts,
                          moved.values + i * points);
    free(carried->values);
    *carried = moved;
    return SOLVER_OK;
}

solver_status modes_regrid(implicit_operator *base, const regrid_request *how, bool *changed)
{
    mode_operator *op = (mode_operator *)base;
    modes_note_imbalance(op);
    if (is_accepted(how))
        scales_accept(&op->scales, op->system);
    if (how->goal == REGRID_AHEAD && !base->linear)
        modes_note_values(op, how->judged);
    base->roughness = 0;
    base->roughest_place = NAN;
    point_counts counts = op->fourier.counts;
    *changed = false;
    for (size_t axis = 0; axis < mode_axes(op->system); axis++) {
        const double rough = roughness(op, how->judged, axis);
        base->roughness = fmax(base->roughness, rough);
        counts.along[axis] = choose_points(op, how, axis, rough);
        *changed |= counts.along[axis] != op->fourier.counts.along[axis];
    }
    if (!*changed)
        return SOLVER_OK;
    const double bytes = sizeof(double) * (double)(op->system->size * point_total(counts)) *
                         (VECTORS + 2 * FACTOR_SLOTS * (double)op->system->size);
    if (larger(counts.along[0], counts.along[1]) > op->settings.most_points ||
        !memory_suffices(&op->settings.memory, bytes))
        return SOLVER_TOO_LARGE;
    TRY(carry(op, counts, how->carried));
    return modes_resize(op, counts);
}

static void respect(mode_operator *op, const double *modes, double allowed)
{
    for (size_t axis = 0; axis < mode_axes(op->system); axis++) {
        size_t *least = &op->settings.least.along[axis];
        *least = larger(*least, (size_t)points_for(op, modes, axis, allowed));
    }
}

void modes_respect(mode_operator *op, const double *state, double tolerance)
{
    for (const double *modes = state; modes < state + op->base.size; modes += op->points)
        respect(op, modes, tolerance * vector_largest(op->points, modes));
}

/* With the inputs held at values that are special in no way, all that varies is the data. */
solver_status modes_respect_data(mode_operator *op, double time, double tolerance)
{
    const pointwise_function *f = &op->system->equations;
    const double golden = 0.618034;
    for (size_t j = 0; j < f->input_count * op->points; j++) {
        const size_t input = j / op->points;
        op->planes[j] = fmod(golden * (double)(input + 1), 1);
    }
    TRY(f->evaluate(f->context, EVALUATE_VALUES, time, op->points, op->arrays, op->results));
    for (size_t row = 0; row < f->rows; row++) {
        double *values = op->results[row];
        const double size = vector_largest(op->points, values);
        if (!isfinite(size))
            continue;
        transform_analyse(&op->fourier, values, values);
        respect(op, values, tolerance * size);
    }
    return SOLVER_OK;
}

/* The values at one place in every piece, from the transform of the shifted modes. */
static const double *shifted_values(const mode_operator *op, const double *modes, double cells)
{
    for (size_t j = 0; j < op->points; j += 2) {
        const double angle = M_PI * cells * (double)j / (double)op->points;
        const double cosine = cos(angle), sine = sin(angle);
        op->spectrum[j] = modes[j] * cosine - modes[j + 1] * sine;
        op->spectrum[j + 1] = modes[j] * sine + modes[j + 1] * cosine;
    }
    transform_synthesise(&op->fourier, op->spectrum, op->planes);
    return op->planes;
}

solver_status profile_of_modes(mode_operator *op, const double *state, profile *out)
{
    const interval_system *system = op->system;
    if (mode_axes(system) == 2)
        return profile_of_spectra(system->size, op->fourier.counts, state, op->scales.reported,
                                  out);
    TRY(profile_new(system->size, op->points / PIECE_CELLS, PIECE_TERMS, out));
    for (size_t i = 0; i < out->count; i++)
        out->edges[i] =
            system->low + (system->high - system->low) * ((double)i / (double)out->count);
    out->edges[out->count] = system->high;
    for (size_t m = 0; m < PIECE_TERMS; m++) {
        const double angle = M_PI * ((double)m + 0.5) / PIECE_TERMS;
        double weights[PIECE_TERMS];
        for (size_t j = 0; j < PIECE_TERMS; j++)
            weights[j] = (j > 0 ? 2 : 1) * cos((double)j * angle) / PIECE_TERMS;
        for (size_t k = 0; k < system->size; k++) {
            const double *values =
                shifted_values(op, state + k * op->points, PIECE_CELLS * (1 + cos(angle)) / 2);
            for (size_t i = 0; i < out->count; i++)
                for (size_t j = 0; j < PIECE_TERMS; j++)
                    profile_series(out, k, i)[j] += weights[j] * values[i * PIECE_CELLS];
        }
    }
    memcpy(out->scales, op->scales.reported, system->size * sizeof *out->scales);
    return SOLVER_OK;
}
