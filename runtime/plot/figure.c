/* Sampling formulas for a figure. */
#include "plot/figure.h"

#include <math.h>
#include <string.h>

#include "base/vector.h"
#include "model/features.h"
#include "values/solution.h"

enum { CURVE_SAMPLES = 800, FEWEST_PIXELS = 8, BLEED = 4 };

void figure_free(figure *f)
{
    for (size_t i = 0; f->curves && i < f->curve_count; i++) {
        free(f->curves[i].x);
        free(f->curves[i].y);
    }
    free(f->curves);
    free(f->map.values);
    free(f->map.lights);
    free(f->map.walls.points.x);
    free(f->map.mesh.x);
    free(f->times);
}

void figure_heading(const figure *fig, size_t frame, message *out)
{
    message_clear(out);
    message_add(out, "%.300s", fig->title);
    if (fig->place.text[0])
        message_add(out, "%s%s", out->length ? ", " : "", fig->place.text);
    if (fig->times)
        message_add(out, "%st = %.5g", out->length ? ", " : "", fig->times[frame]);
}

bool frame_formula(fcs_state *state, const figure *fig, size_t frame, const formula *f,
                   source_span span, const formula **out)
{
    return fig->times ? at_kept_time(state, f, fig->times[frame], span, out)
                      : bind_field_time(state, f, span, out);
}

/* Even places, with those of the field's grid and of the formula's narrow features. */
static bool place_samples(fcs_state *state, const view *v, const formula *f, bool log,
                          source_span span, break_list *out)
{
    const range e = v->extents[0];
    const double low = log && e.low <= 0 ? 1e-4 * e.high : e.low;
    shape box = {.dimension = MAX_DIMENSION};
    for (size_t k = 0; k < MAX_DIMENSION; k++) {
        box.low[k] = k == v->axes[0] ? e.low : v->at[k];
        box.high[k] = k == v->axes[0] ? e.high : v->at[k];
    }
    axis_switches marks = {0};
    double *planes = NULL;
    size_t count = 0;
    bool placed = find_landmarks(state, f, &box, v->axes[0], span, &marks) &&
                  (!v->of || !v->shape || view_planes(state, v, 0, &count, &planes));
    solver_status status = SOLVER_OK;
    for (size_t i = 0; placed && status == SOLVER_OK && i + 1 < marks.places.count; i++)
        for (int j = 0; status == SOLVER_OK && j <= 8; j++)
            status =
                breaks_add(out, marks.places.x[i] + (marks.places.x[i + 1] - marks.places.x[i]) *
                                                        fmin(j / 8.0, 1 - 1e-6));
    for (size_t i = 0; placed && status == SOLVER_OK && i < count; i += count / 20000 + 1)
        status = breaks_add(out, planes[i]);
    for (int i = 0; status == SOLVER_OK && i < CURVE_SAMPLES; i++)
        status = breaks_add(out, log && low > 0 ? low * pow(e.high / low, (double)i / CURVE_SAMPLES)
                                                : low + (e.high - low) * i / CURVE_SAMPLES);
    free(planes);
    free(marks.places.x);
    return placed &&
           check_solver(state, status == SOLVER_OK ? breaks_tidy(out, e.low, e.high) : status,
                        span);
}

bool curve_sample(fcs_state *state, const figure *fig, const view *v, const formula *f,
                  source_span span, curve_data *out)
{
    break_list places = {0};
    point_list points = {0};
    const formula *now = NULL;
    bool sampled = frame_formula(state, fig, 0, f, span, &now) &&
                   place_samples(state, v, now, fig->scales[ACROSS].log, span, &places);
    out->x = places.x;
    out->count = places.count;
    out->moves = true;
    sampled = sampled &&
              ((ALLOCATE(out->y, fig->frames * out->count) && ALLOCATE(points.x, out->count)) ||
               NO_MEMORY(state));
    for (; sampled && points.count < out->count; points.count++)
        view_point(v, (const double[MAX_DIMENSION]){out->x[points.count]}, points.x[points.count]);
    for (size_t i = 0; sampled && i < fig->frames; i++)
        sampled = frame_formula(state, fig, i, f, span, &now) &&
                  sample_formula(state, now, points_as_set(&points), span, out->y + i * out->count);
    free(points.x);
    return sampled;
}

/* The centres of the pixels that are inside, and then the walls, whose values only set the scale.
 */
static solver_status list_pixels(const view *v, const map_data *map, bool *inside, point_list *out)
{
    const double step[] = {(v->extents[0].high - v->extents[0].low) / (double)map->columns,
                           (v->extents[1].high - v->extents[1].low) / (double)map->rows};
    crossing_list crossings = {0};
    solver_status status = SOLVER_OK;
    double point[MAX_DIMENSION];
    for (size_t row = 0; status == SOLVER_OK && row < map->rows; row++, inside += map->columns) {
        const double first[] = {v->extents[0].low + step[0] / 2,
                                v->extents[1].low + ((double)row + 0.5) * step[1]};
        crossings.count = 0;
        memset(inside, true, map->columns);
        if (v->shape)
            status = mark_inside(v, 0, first, step[0], map->columns, &crossings, inside);
        for (size_t i = 0; status == SOLVER_OK && i < map->columns; i++) {
            view_point(v, (const double[MAX_DIMENSION]){first[0] + (double)i * step[0], first[1]},
                       point);
            status = !inside[i] || points_add(out, point) ? SOLVER_OK : SOLVER_NO_MEMORY;
        }
    }
    free(crossings.items);
    for (size_t i = 0; status == SOLVER_OK && i < map->walls.points.count; i++) {
        view_point(v, map->walls.points.x[i], point);
        status = points_add(out, point) ? SOLVER_OK : SOLVER_NO_MEMORY;
    }
    return status;
}

/* Values run on a little past the walls, so that no blank shows when the picture is cut to them. */
static void bleed(const map_data *map, const bool *inside, double *values, double *before)
{
    const size_t columns = map->columns, total = columns * map->rows;
    for (int pass = 0; pass < BLEED; pass++) {
        memcpy(before, values, total * sizeof *values);
        for (size_t i = 0; i < total; i++) {
            const size_t beside[] = {i - (i % columns > 0), i + (i % columns + 1 < columns),
                                     i >= columns ? i - columns : i,
                                     i + columns < total ? i + columns : i};
            for (size_t j = 0; j < 4 && !inside[i] && isnan(values[i]); j++)
                values[i] = before[beside[j]];
        }
    }
}

static void choose_pixels(const figure *fig, const view *v, size_t most, map_data *map)
{
    const double sides[] = {v->extents[0].high - v->extents[0].low,
                            v->extents[1].high - v->extents[1].low};
    size_t *counts[] = {&map->columns, &map->rows};
    for (size_t k = 0; k < 2; k++) {
        const double share = fmax(sides[k] / fmax(sides[0], sides[1]), 0.25),
                     planes = v->of && v->shape
                                  ? (double)v->of->field->planes(v->of->field, v->axes[k], NULL)
                                  : INFINITY;
        *counts[k] =
            larger((size_t)fmin(fmax(4 * planes, (fig->times ? 0.3 : 0.5) * share * (double)most),
                                share * (double)most),
                   FEWEST_PIXELS);
    }
}

bool map_sample(fcs_state *state, figure *fig, const view *v, const formula *f, size_t pixels,
                source_span span)
{
    map_data *map = &fig->map;
    REQUIRE(!v->shape || check_solver(state, outline_trace(v, &map->walls), span));
    if (v->shape && map->walls.points.count == 0)
        return FAIL(state, span, "there is nothing to draw: the %s",
                    v->shape->dimension > 2 ? "slice misses the domain" : "domain is empty");
    if (!f)
        return true;
    choose_pixels(fig, v, pixels, map);
    const size_t total = map->columns * map->rows;
    bool *inside = NULL;
    double *work = NULL;
    point_list points = {0};
    bool sampled = ((ALLOCATE(inside, total) && ALLOCATE(map->values, fig->frames * total) &&
                     ALLOCATE(work, total + map->walls.points.count)) ||
                    NO_MEMORY(state)) &&
                   check_solver(state, list_pixels(v, map, inside, &points), span);
    for (size_t frame = 0; sampled && frame < fig->frames; frame++) {
        const formula *now = NULL;
        double *values = map->values + frame * total;
        sampled = frame_formula(state, fig, frame, f, span, &now) &&
                  sample_formula(state, now, points_as_set(&points), span, work);
        for (size_t i = 0; sampled && i < points.count; i++)
            scale_take_in(&fig->scales[VALUES], work[i]);
        for (size_t i = 0, next = 0; i < total; i++)
            values[i] = inside[i] ? work[next++] : NAN;
        bleed(map, inside, values, work);
    }
    free(inside);
    free(work);
    free(points.x);
    return sampled;
}
