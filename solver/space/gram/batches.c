#include "space/gram/batches.h"

#include "base/vector.h"

enum { NEIGHBOURHOOD = 16 * LANES }; /* segments sorted together, which share cache lines */

/* A ring is taken from both sides of its seam in turn, which makes it a band twice as wide. */
static size_t place_of_row(const segment *s, size_t row)
{
    if (!s->ring)
        return row;
    return row % 2 ? s->count - 1 - row / 2 : row / 2;
}

static size_t row_of_place(const segment *s, size_t place)
{
    return 2 * place < s->count ? 2 * place : 2 * (s->count - 1 - place) + 1;
}

static int by_length(const void *a, const void *b)
{
    const segment *left = *(const segment *const *)a, *right = *(const segment *const *)b;
    const size_t l = 2 * left->count + left->ring, r = 2 * right->count + right->ring;
    return l != r ? (l < r) - (l > r) : (left > right) - (left < right);
}

static void shape_batch(const gram_design *design, const gram_terms *terms, size_t shortest,
                        line_batch *b)
{
    bool plain = shortest > 2 * design->window + GRAM_RADIUS;
    for (size_t l = 0; l < b->count; l++)
        plain &= !b->segments[l]->ring;
    b->full_rows = b->count == LANES ? shortest : 0;
    b->band.plain_first = plain ? design->window + GRAM_RADIUS : 0;
    b->band.plain_end = plain ? shortest - design->window : 0;
    b->band.uniform = !terms->weights[GRAM_SECOND].values && !terms->weights[GRAM_FIRST].values &&
                      !terms->reaction.values;
}

static void group(const gram_design *design, const grid_axis *a, const gram_terms *terms,
                  batch_list *list)
{
    for (size_t first = 0; first < a->segment_count; first += NEIGHBOURHOOD) {
        const segment *sorted[NEIGHBOURHOOD];
        const size_t count = smaller(NEIGHBOURHOOD, a->segment_count - first);
        for (size_t i = 0; i < count; i++)
            sorted[i] = &a->segments[first + i];
        qsort(sorted, count, sizeof(const segment *), by_length);
        for (size_t i = 0; i < count; i++) {
            line_batch *b = &list->batches[(first + i) / LANES];
            b->segments[b->count++] = sorted[i];
            b->band.rows = larger(b->band.rows, sorted[i]->count);
            if (b->count == LANES || i + 1 == count)
                shape_batch(design, terms, sorted[i]->count, b);
        }
    }
}

/* The union of the lanes' profiles, widened to hold the fill. */
static void find_profile(const gram_design *design, line_batch *b)
{
    band_row *profile = b->band.profile;
    for (size_t i = 0, reach = 0; i < b->band.rows; i++) {
        const bool plain = i >= b->band.plain_first && i < b->band.plain_end;
        size_t from = i;
        reach = larger(reach, i + 1);
        for (size_t l = 0; l < (plain ? 1 : b->count) && i < b->segments[l]->count; l++) {
            const segment *s = b->segments[l];
            size_t first = i - smaller(i, GRAM_TAPS - 1), end = smaller(i + GRAM_TAPS, s->count);
            if (!s->ring)
                gram_profile(design, s->count, i, &first, &end);
            from = smaller(from, first);
            reach = larger(reach, end);
        }
        const size_t start = i ? profile[i - 1].diagonal + profile[i - 1].above + 1U : 0;
        profile[i] = (band_row){(uint32_t)(start + i - from), (uint16_t)(i - from),
                                (uint16_t)(reach - 1 - i)};
    }
}

static size_t plain_rows(const band_batch *b)
{
    return b->plain_end - b->plain_first;
}

static size_t stored_entries(const band_batch *b)
{
    return band_size(b) - GRAM_TAPS * plain_rows(b);
}

static size_t stored_size(const band_batch *b)
{
    return stored_entries(b) + 3 * (b->uniform ? 1 : plain_rows(b));
}

static void fill_row(const gram_grid *g, size_t axis, const double weights[3], size_t l, size_t i,
                     line_batch *b)
{
    const segment *s = b->segments[l];
    const band_row profile = b->band.profile[i];
    lanes *entries = band_entries(&b->band, i);
    entries->lane[l] = weights[2];
    for (gram_kind kind = 0; kind <= GRAM_FIRST; kind++) {
        for (size_t d = 0; s->ring && d < GRAM_TAPS; d++) {
            const size_t place = (place_of_row(s, i) + GRAM_RADIUS * (s->count - 1) + d) % s->count;
            (entries - i)[row_of_place(s, place)].lane[l] +=
                weights[kind] * g->design.central[kind][d];
        }
        if (s->ring || weights[kind] == 0)
            continue;
        const gram_end *ends = g->axes[axis].ends + s->wall;
        double row[GRAM_BAND];
        gram_row(&g->design, s->count, ends, kind, i, row);
        for (ptrdiff_t j = -profile.below; j <= profile.above; j++)
            entries[j].lane[l] += weights[kind] * row[GRAM_REACH + j];
        for (size_t side = 0; side < 2; side++) {
            const size_t place = side ? s->count - 1 - i : i;
            if (place < g->design.window)
                b->wall_columns[l][side][place] += (side && kind == GRAM_FIRST ? -1 : 1) *
                                                   weights[kind] * ends[side].gain *
                                                   ends[side].response[kind][place];
        }
    }
}

static void fill_batch(const gram_grid *g, size_t axis, const gram_terms *terms, line_batch *b)
{
    const band_batch *band = &b->band;
    for (size_t i = 0; i < band->rows; i++) {
        for (size_t l = 0; l < LANES; l++)
            b->points[i * LANES + l] = NO_POINT;
        for (size_t l = 0; l < b->count && i < b->segments[l]->count; l++) {
            const size_t point = segment_point(&g->grid->axes[axis], b->segments[l],
                                               place_of_row(b->segments[l], i));
            b->points[i * LANES + l] = (uint32_t)point;
            const double weights[] = {
                terms->scale[GRAM_SECOND] * coefficient_at(terms->weights[GRAM_SECOND], point),
                terms->scale[GRAM_FIRST] * coefficient_at(terms->weights[GRAM_FIRST], point),
                coefficient_at(terms->reaction, point)};
            if (i < band->plain_first || i >= band->plain_end)
                fill_row(g, axis, weights, l, i, b);
            else
                for (size_t k = 0; k < 3; k++)
                    band->coefficients[(band->uniform ? 0 : 3 * (i - band->plain_first)) + k]
                        .lane[l] = weights[k];
        }
    }
}

static solver_status lay_out(const gram_design *design, batch_list *list)
{
    size_t rows = 0, stored = 0;
    for (size_t i = 0; i < list->count; i++)
        rows += list->batches[i].band.rows;
    if (!ALLOCATE(list->profiles, rows) || !ALLOCATE(list->points, rows * LANES))
        return SOLVER_NO_MEMORY;
    rows = 0;
    const size_t count = list->count;
    for (size_t i = 0; i < count; rows += list->batches[i++].band.rows) {
        line_batch *b = &list->batches[i];
        if (b->band.rows > UINT32_MAX / GRAM_BAND)
            return SOLVER_NO_MEMORY;
        b->band.profile = list->profiles + rows;
        b->points = list->points + rows * LANES;
        find_profile(design, b);
        stored += stored_size(&b->band);
        list->entry_count += band_size(&b->band);
        list->most_rows = larger(list->most_rows, b->band.rows);
        list->most_entries = larger(list->most_entries, band_size(&b->band));
    }
    list->storage = vector_new(stored * LANES);
    if (!list->storage)
        return SOLVER_NO_MEMORY;
    lanes *next = (lanes *)list->storage;
    for (size_t i = 0; i < count; i++) {
        band_batch *band = &list->batches[i].band;
        band->entries = next;
        band->coefficients = next + stored_entries(band);
        next += stored_size(band);
    }
    return SOLVER_OK;
}

solver_status batches_build(const gram_grid *g, size_t axis, const gram_terms *terms,
                            batch_list *out)
{
    const grid_axis *a = &g->grid->axes[axis];
    *out = (batch_list){(a->segment_count + LANES - 1) / LANES};
    if (!ALLOCATE(out->batches, out->count))
        return SOLVER_NO_MEMORY;
    group(&g->design, a, terms, out);
    TRY(lay_out(&g->design, out));
#pragma omp parallel for num_threads(g->threads) schedule(guided) if (out->count > 32)
    for (size_t i = 0; i < out->count; i++)
        fill_batch(g, axis, terms, &out->batches[i]);
    return SOLVER_OK;
}

void batches_free(batch_list *list)
{
    free(list->batches);
    free(list->profiles);
    free(list->points);
    free(list->storage);
}
