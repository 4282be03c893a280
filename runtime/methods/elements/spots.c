#include "methods/elements/spots.h"

#include "formula/algebra.h"
#include "geometry/locator.h"
#include "geometry/solid/grading.h"
#include "methods/elements/labels.h"
#include "model/features.h"
#include "model/state_inputs.h"

#define WIDTHS_PER_ELEMENT 6.0
#define LEAST_MOVING_PART (1 / 12.0) /* of the solid, for the elements of a feature that moves */
#define FAINT 1e-4                   /* of a line's strongest feature */
enum { MOST_PLACES = 32, MOST_STEPS = 48, MOST_ELEMENTS = 20000 };

static bool features_along(const request *r, const formula *f, size_t axis, axis_features *out)
{
    const range times = {r->model->start, r->model->start + request_span(r)};
    return find_still_features(r->state, r->model, f, axis, times, out);
}

bool size_for_moving_spots(const request *r, double *size)
{
    formula_pool *pool = &r->state->formulas;
    const formula *all =
        PLUS(all_formulas(pool, r->model, false), all_formulas(pool, r->model, true));
    const double least =
        LEAST_MOVING_PART * xyz_box_size(shape_bounds(&r->model->problem->domain->shape));
    for (size_t axis = 0; axis < MAX_DIMENSION; axis++) {
        axis_features own;
        const bool found = features_along(r, all, axis, &own);
        free(own.places.x);
        REQUIRE(found);
        *size = fmin(*size, fmax(WIDTHS_PER_ELEMENT * own.narrowest_moving, least));
    }
    return true;
}

typedef struct {
    xyz at;
    double width, strength;
} spot;

typedef struct {
    const request *request;
    const formula *data;
    bool on_walls;
    break_list centres[MAX_DIMENSION], widths[MAX_DIMENSION];
    LIST_OF(spot) spots;
} spot_search;

/* Each feature has five places, of which the third is its centre and the fourth two widths on. */
static solver_status list_centres(const break_list *places, break_list *centres, break_list *widths)
{
    for (size_t i = 0; i + PLACES_PER_FEATURE <= places->count && centres->count < MOST_PLACES;
         i += PLACES_PER_FEATURE) {
        const double centre = places->x[i + 2], width = (places->x[i + 3] - centre) / 2;
        bool is_new = true;
        for (size_t j = 0; j < centres->count; j++)
            is_new &= fabs(centres->x[j] - centre) > width / 2 || widths->x[j] > 2 * width;
        if (is_new) {
            TRY(breaks_add(centres, centre));
            TRY(breaks_add(widths, width));
        }
    }
    return SOLVER_OK;
}

/* Its strength is the least of the data's second differences along the axes that it is narrow in.
 */
static solver_status add_spot(spot_search *s, xyz at, const double widths[MAX_DIMENSION])
{
    const request *r = s->request;
    spot own = {.at = at, .width = INFINITY, .strength = INFINITY};
    for (size_t k = 0; k < MAX_DIMENSION; k++) {
        double strength = 0;
        for (size_t i = 0; isfinite(widths[k]) && i < 3; i++) {
            double values[3], x[AXES] = {at.of[0], at.of[1], at.of[2],
                                         r->model->start + request_span(r) * (double)i / 2};
            for (size_t j = 0; j < 3; j++) {
                x[k] = at.of[k] + 2 * widths[k] * ((double)j - 1);
                TRY(formula_evaluate(s->data, x, &values[j], &(stray_point){0}));
            }
            strength = fmax(strength, fabs(values[0] - 2 * values[1] + values[2]));
        }
        own.width = fmin(own.width, widths[k]);
        own.strength = isfinite(widths[k]) ? fmin(own.strength, strength) : own.strength;
    }
    PUSH(s->spots, own);
    return SOLVER_OK;
}

/* A feature that is long along an axis is followed through the solid, or found on its walls. */
static solver_status add_line(spot_search *s, xyz at, const double widths[MAX_DIMENSION],
                              size_t axis)
{
    const shape *solid = &s->request->model->problem->domain->shape;
    const double extent = solid->high[axis] - solid->low[axis];
    const double stride =
        fmax(WIDTHS_PER_ELEMENT * fmin(widths[(axis + 1) % 3], widths[(axis + 2) % 3]),
             extent / MOST_STEPS);
    crossing_list walls = {0};
    solver_status status = shape_cut(solid, axis, at.of, stride, &walls);
    for (size_t i = 0; status == SOLVER_OK && i + 1 < walls.count; i += 2) {
        const double from = walls.items[i].at, length = walls.items[i + 1].at - from;
        const size_t steps = s->on_walls ? 1 : (size_t)ceil(length / stride);
        for (size_t step = 0; status == SOLVER_OK && step <= steps; step++) {
            at.of[axis] = from + length * (double)step / (double)at_least_one(steps);
            status = add_spot(s, at, widths);
        }
    }
    free(walls.items);
    return status;
}

static solver_status list_spots(spot_search *s)
{
    size_t total = 1, free_axis = NO_INDEX, narrow = 0;
    for (size_t k = 0; k < MAX_DIMENSION; k++) {
        total *= at_least_one(s->centres[k].count);
        narrow += s->centres[k].count > 0;
        free_axis = s->centres[k].count > 0 ? free_axis : k;
    }
    for (size_t i = 0; narrow > 1 && i < total; i++) {
        double widths[] = {INFINITY, INFINITY, INFINITY};
        xyz at = {{0}};
        for (size_t k = 0, digits = i; k < MAX_DIMENSION;
             digits /= at_least_one(s->centres[k++].count)) {
            if (k == free_axis)
                continue;
            at.of[k] = s->centres[k].x[digits % s->centres[k].count];
            widths[k] = s->widths[k].x[digits % s->centres[k].count];
        }
        TRY(free_axis == NO_INDEX ? add_spot(s, at, widths) : add_line(s, at, widths, free_axis));
    }
    return SOLVER_OK;
}

/* The points one width away along each diagonal lead into all the leaves around a spot. */
static solver_status refine_around(const spot *own, const locator *tree, mesh *m)
{
    for (unsigned corner = 0; corner < 1U << MAX_DIMENSION && m->elements.count < MOST_ELEMENTS;) {
        double coordinates[MAX_CORNERS];
        xyz x = own->at;
        for (size_t k = 0; k < MAX_DIMENSION; k++)
            x.of[k] += corner >> k & 1 ? own->width : -own->width;
        const size_t leaf = locator_find(tree, m, x, coordinates);
        if (leaf != NO_INDEX &&
            element_diameter(m, &m->elements.items[leaf]) > WIDTHS_PER_ELEMENT * own->width)
            TRY(solid_bisect(m, leaf));
        else
            corner++;
    }
    return SOLVER_OK;
}

static solver_status refine_strong_spots(spot_search *s, mesh *m)
{
    TRY(list_spots(s));
    double strongest = 0;
    for (size_t i = 0; i < s->spots.count; i++)
        strongest = fmax(strongest, s->spots.items[i].strength);
    locator tree = {.nodes = NULL};
    solver_status status = s->spots.count > 0 ? locator_init(&tree, m) : SOLVER_OK;
    for (size_t i = 0; status == SOLVER_OK && i < s->spots.count; i++)
        if (s->spots.items[i].strength >= FAINT * strongest)
            status = refine_around(&s->spots.items[i], &tree, m);
    free(tree.nodes);
    return status;
}

static bool refine_for_line(const request *r, const problem_line *line, mesh *m)
{
    formula_pool *pool = &r->state->formulas;
    const formula *f = line->kind == LINE_INITIAL
                           ? formula_at_time(pool, line->residual, r->model->start)
                           : line->residual;
    spot_search s = {
        .request = r, .data = formula_at_state(pool, f, 1), .on_walls = is_boundary_line(line)};
    bool refined = s.data || NO_MEMORY(r->state);
    for (size_t k = 0; refined && k < MAX_DIMENSION; k++) {
        axis_features own;
        refined =
            features_along(r, f, k, &own) &&
            check_solver(r->state, list_centres(&own.places, &s.centres[k], &s.widths[k]), r->span);
        free(own.places.x);
    }
    refined = refined && check_solver(r->state, refine_strong_spots(&s, m), r->span);
    for (size_t k = 0; k < MAX_DIMENSION; k++) {
        free(s.centres[k].x);
        free(s.widths[k].x);
    }
    free(s.spots.items);
    return refined;
}

bool refine_at_spots(const request *r, mesh *m)
{
    const problem *p = r->model->problem;
    for (size_t i = 0; i < p->line_count; i++)
        REQUIRE(refine_for_line(r, &p->lines[i], m));
    return true;
}
