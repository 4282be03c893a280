#include "time/rexi/data_series.h"

#include <float.h>
#include <math.h>

#include "base/vector.h"

enum { NODES = DATA_DEGREE + 1, MOST_HALVINGS = 40, MOST_PIECES = 50000 };

/* Dividing by the diagonal understates a smooth load's effect, so vectors are kept well below the
 * tolerance. */
#define RANK_MARGIN 1e-3
#define ROUNDING 1e-13 /* of the largest sample */

typedef struct {
    data_series *series;
    pencil *pencil;
    const data_request *how;
    double *sample, largest;
} builder;

/* Writes a sample's parts along the vectors, which are orthonormal, and adds one if need be. */
static solver_status take_sample(builder *b, double time, double parts[MAX_DATA_RANK])
{
    data_series *s = b->series;
    const size_t n = b->pencil->size;
    TRY(b->pencil->data(b->pencil, time, b->sample));
    for (size_t i = 0; i < n; i++)
        b->sample[i] /= b->how->diagonal[i];
    const double size = sqrt(vector_dot(1, n, b->sample, b->sample));
    if (!isfinite(size))
        return SOLVER_UNSTABLE;
    b->largest = fmax(b->largest, size);
    const double negligible = fmax(RANK_MARGIN * b->how->tolerance * size, ROUNDING * b->largest);
    vector_clear(MAX_DATA_RANK, parts);
    double rest = size;
    for (int pass = 0; pass < 2 && rest > negligible; pass++) {
        for (size_t k = 0; k < s->rank; k++) {
            const double part = vector_dot(1, n, s->vectors + k * n, b->sample);
            vector_combine(1, n, -part, s->vectors + k * n, 1, b->sample);
            parts[k] += part;
        }
        rest = sqrt(vector_dot(1, n, b->sample, b->sample));
    }
    if (rest <= negligible)
        return SOLVER_OK;
    if (s->rank == MAX_DATA_RANK)
        return SOLVER_NOT_CONVERGED;
    vector_combine(1, n, 1 / rest, b->sample, 0, s->vectors + s->rank * n);
    parts[s->rank++] = rest;
    return SOLVER_OK;
}

/* Fits every `stride`th sample. Returns whether the last terms are small. */
static bool fit(const builder *b, double samples[NODES][MAX_DATA_RANK], size_t stride,
                data_piece *piece)
{
    const size_t degree = piece->degree = DATA_DEGREE / stride;
    const size_t period = 2 * degree;
    INVARIANT(degree > 0 && period > 0);
    double size = 0, tail = 0, cosines[2 * DATA_DEGREE];
    for (size_t j = 0; j < period; j++)
        cosines[j] = cos(M_PI * (double)j / (double)degree);
    for (size_t k = 0; k < b->series->rank; k++) {
        for (size_t i = 0; i <= degree; i++) {
            double sum = 0;
            for (size_t j = 0; j <= degree; j++)
                sum += (j % degree ? 2 : 1) * samples[(degree - j) * stride][k] *
                       cosines[i * j % period];
            piece->terms[k][i] = sum / (double)degree / (i % degree ? 1 : 2);
        }
        size = fmax(size, vector_largest(degree + 1, piece->terms[k]));
        tail = fmax(tail, vector_largest(2, piece->terms[k] + degree - 1));
    }
    return tail <= fmax(b->how->tolerance * size, ROUNDING * b->largest);
}

/* Samples far apart come first, as vectors made from close ones would be noisy. The ends are taken
 * just inside, where the data may jump. */
static solver_status add_pieces(builder *b, double start, double end, int depth)
{
    static const size_t order[NODES] = {0, 16, 8, 4, 12, 6, 10, 2, 14, 7, 9, 5, 11, 3, 13, 1, 15};
    const double hair = 4 * DBL_EPSILON * (fabs(start) + fabs(end));
    double samples[NODES][MAX_DATA_RANK];
    data_piece piece = {.start = start, .end = end};
    for (size_t i = 0; i < NODES; i++) {
        const double time =
            start + (end - start) * (1 - cos(M_PI * (double)order[i] / DATA_DEGREE)) / 2;
        TRY(take_sample(b, fmin(fmax(time, start + hair), end - hair), samples[order[i]]));
        const bool half_done = i == DATA_DEGREE / 2, done = i == DATA_DEGREE;
        if ((half_done && fit(b, samples, 2, &piece)) ||
            (done && (fit(b, samples, 1, &piece) || depth == MOST_HALVINGS))) {
            PUSH(b->series->pieces, piece);
            return b->series->pieces.count < MOST_PIECES ? SOLVER_OK : SOLVER_NOT_CONVERGED;
        }
    }
    TRY(add_pieces(b, start, (start + end) / 2, depth + 1));
    return add_pieces(b, (start + end) / 2, end, depth + 1);
}

static solver_status build(builder *b)
{
    const data_request *how = b->how;
    if (b->pencil->steady_data) {
        double parts[MAX_DATA_RANK];
        TRY(take_sample(b, how->start, parts));
        PUSH(b->series->pieces,
             (data_piece){.start = how->start, .end = how->end, .terms = {{parts[0]}}});
        return SOLVER_OK;
    }
    double start = how->start;
    for (size_t i = 0; i < how->stop_count && how->stops[i] < how->end; i++) {
        if (how->stops[i] <= start)
            continue;
        TRY(add_pieces(b, start, how->stops[i], 0));
        start = how->stops[i];
    }
    return add_pieces(b, start, how->end, 0);
}

solver_status data_series_init(data_series *s, pencil *p, const data_request *how)
{
    *s = (data_series){.vectors = vector_reserve(MAX_DATA_RANK * p->size)};
    builder b = {.series = s, .pencil = p, .how = how, .sample = vector_reserve(p->size)};
    const solver_status status = s->vectors && b.sample ? build(&b) : SOLVER_NO_MEMORY;
    for (size_t k = 0; k < s->rank; k++)
        vector_multiply(p->size, how->diagonal, s->vectors + k * p->size);
    free(b.sample);
    return status;
}

void data_series_free(data_series *s)
{
    free(s->vectors);
    free(s->pieces.items);
    *s = (data_series){0};
}
