/* How many modes a state needs, and its series on pieces. */
#include <string.h>

#include "base/vector.h"
#include "space/interval/modes.h"

#define USED_PART 0.8  /* of the modes; the rest must be negligible */
#define GROWTH 1.2     /* at the least, when they do not suffice */
#define SHRINKING 0.6  /* at the least, to be worth a change */
#define GROW_AHEAD 0.3 /* parts of the tolerance */
#define SHRINK_BELOW 0.01

/* A piece of so many cells holds at most two wavelengths, which this many terms resolve. */
enum { PIECE_CELLS = 4, PIECE_TERMS = 21 };

static size_t fast_points(double least)
{
    const size_t quarter = fft_fast_length((size_t)ceil(least / 4)); /* which is even */
    return 4 * quarter;
}

/* The fewest modes that leave out no more than so much. */
static size_t modes_needed(const mode_operator *op, const double *modes, double allowed)
{
    size_t count = op->points / 2;
    for (double sum = 0; count > 1; count--) {
        sum += M_SQRT2 * (fabs(modes[2 * count - 2]) + fabs(modes[2 * count - 1]));
        if (!(sum <= allowed))
            break;
    }
    return count;
}

static double points_needed(const mode_operator *op, const double *state, double tolerance)
{
    size_t count = 0;
    for (size_t k = 0; k < op->system->size; k++)
        count =
            larger(count, modes_needed(op, state + k * op->points, tolerance * op->scales.of[k]));
    return 2 * (double)count / USED_PART;
}

static double roughness(const mode_operator *op, const double *state)
{
    double largest = 0;
    for (size_t k = 0; k < op->system->size; k++) {
        double sum = 0;
        for (size_t j = (size_t)(USED_PART * (double)op->points); j < op->points; j++)
            sum += M_SQRT2 * fabs(state[k * op->points + j]);
        largest = fmax(largest, sum / op->scales.of[k]);
    }
    return largest;
}

static size_t choose_points(const mode_operator *op, const regrid_request *how)
{
    const double points = (double)op->points;
    const double share = how->goal == REGRID_AHEAD ? GROW_AHEAD : 1;
    if (op->settings.is_fixed || how->goal == REGRID_NOTHING)
        return op->points;
    if (op->base.roughness > share * how->tolerance || how->goal == REGRID_ALL)
        return fast_points(GROWTH * points);
    if (how->goal != REGRID_AHEAD)
        return op->points;
    const double needed = points_needed(op, how->judged, SHRINK_BELOW * how->tolerance);
    const size_t fewer = fast_points(fmax(needed, (double)op->settings.least_points));
    return (double)fewer < SHRINKING * points ? fewer : op->points;
}

solver_status modes_regrid(implicit_operator *base, const regrid_request *how, bool *changed)
{
    mode_operator *op = (mode_operator *)base;
    modes_note_imbalance(op);
    if (is_accepted(how))
        scales_accept(&op->scales, op->system);
    if (how->goal == REGRID_AHEAD && !base->linear)
        modes_note_values(op, how->judged);
    base->roughness = roughness(op, how->judged);
    base->roughest_place = NAN;
    const size_t points = choose_points(op, how), size = op->system->size;
    *changed = points != op->points;
    if (!*changed)
        return SOLVER_OK;
    if (points > op->settings.most_points)
        return SOLVER_TOO_LARGE;
    state_block moved;
    TRY(state_block_new(how->carried->count, size * points, &moved));
    for (size_t i = 0; i < moved.count * size; i++)
        memcpy(moved.values + i * points, how->carried->values + i * op->points,
               smaller(points, op->points) * sizeof(double));
    free(how->carried->values);
    *how->carried = moved;
    return modes_resize(op, points);
}

static void respect(mode_operator *op, const double *modes, double allowed)
{
    const double needed = 2 * (double)modes_needed(op, modes, allowed) / USED_PART;
    op->settings.least_points = larger(op->settings.least_points, (size_t)needed);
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
        modes_analyse(op, values, values);
        respect(op, values, tolerance * size);
    }
    return SOLVER_OK;
}

/* The values at one place in every piece, from the transform of the shifted modes. */
static const double *shifted_values(const mode_operator *op, const double *modes, double cells)
{
    op->spectrum[op->points] = op->spectrum[op->points + 1] = 0;
    for (size_t j = 0; j < op->points; j += 2) {
        const double angle = M_PI * cells * (double)j / (double)op->points;
        const double cosine = cos(angle), sine = sin(angle);
        op->spectrum[j] = modes[j] * cosine - modes[j + 1] * sine;
        op->spectrum[j + 1] = modes[j] * sine + modes[j + 1] * cosine;
    }
    real_synthesise(op->plan, op->spectrum, op->planes);
    return op->planes;
}

solver_status profile_of_modes(mode_operator *op, const double *state, profile *out)
{
    const interval_system *system = op->system;
    TRY(profile_new(system->size, op->points / PIECE_CELLS, PIECE_TERMS, out));
    for (size_t i = 0; i < out->count; i++)
        out->edges[i] =
            system->low + (system->high - system->low) * ((double)i / (double)out->count);
    out->edges[out->count] = system->high;
    for (size_t m = 0; m < PIECE_TERMS; m++) {
        const double angle = M_PI * ((double)m + 0.5) / PIECE_TERMS;
        double transform[PIECE_TERMS];
        for (size_t j = 0; j < PIECE_TERMS; j++)
            transform[j] = (j > 0 ? 2 : 1) * cos((double)j * angle) / PIECE_TERMS;
        for (size_t k = 0; k < system->size; k++) {
            const double *values =
                shifted_values(op, state + k * op->points, PIECE_CELLS * (1 + cos(angle)) / 2);
            for (size_t i = 0; i < out->count; i++)
                for (size_t j = 0; j < PIECE_TERMS; j++)
                    profile_series(out, k, i)[j] += transform[j] * values[i * PIECE_CELLS];
        }
    }
    memcpy(out->scales, op->scales.reported, system->size * sizeof *out->scales);
    return SOLVER_OK;
}
