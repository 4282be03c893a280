#include "methods/elements/guides.h"

#include "formula/algebra.h"
#include "formula/interpolant.h"
#include "formula/walk.h"
#include "meshing/sketches.h"
#include "methods/elements/apexes.h"
#include "model/branches.h"
#include "model/features.h"

/* More lines of one kind along an axis would make too fine a mesh, and are left to refinement. */
enum { MOST_LINES = 48 };

/* A feature that moves may pass anywhere, so no element is wider than so many of its widths. */
#define WIDTHS_PER_ELEMENT 4.0
#define LEAST_ELEMENT_PART 0.01 /* of the domain, for that reason */

static bool add_knots(const request *r, const formula *f, size_t axis, break_list *lines)
{
    const shape *box = &r->model->problem->domain->shape;
    axis_switches knots = {0};
    formula_walk walk;
    bool found = walk_formula(f, &walk) || NO_MEMORY(r->state);
    for (size_t i = 0; found && i < walk.count; i++) {
        const formula *node = walk.steps[i].node;
        if ((interpolant_of(node) || node->op == F_FIELD) && node->uses & (USES_JUMP | USES_KINK))
            found = find_switches(r->state, node, axis, shape_extent(box, axis), r->span, &knots);
    }
    for (size_t i = 0; found && knots.places.count <= MOST_LINES && i < knots.places.count; i++)
        found = check_solver(r->state, breaks_add(lines, knots.places.x[i]), r->span);
    free(walk.steps);
    free(knots.places.x);
    return found;
}

/* No two of the lines are nearer than the narrowest feature is wide. */
static solver_status add_spaced(axis_features *features, range extent, break_list *lines)
{
    break_list *places = &features->places;
    TRY(breaks_tidy(places, extent.low, extent.high));
    double latest = extent.low;
    for (size_t i = 1; places->count <= MOST_LINES && i + 1 < places->count; i++) {
        if (fmin(places->x[i] - latest, extent.high - places->x[i]) < features->narrowest)
            continue;
        latest = places->x[i];
        TRY(breaks_add(lines, latest));
    }
    return SOLVER_OK;
}

static bool add_features(guides *g, const request *r, const formula *f, size_t axis, double longest)
{
    formula_pool *pool = &r->state->formulas;
    const model *m = r->model;
    const range extent = shape_extent(&m->problem->domain->shape, axis);
    const range times = {m->start, m->start + request_span(r)};
    axis_features features;
    bool found = find_still_features(r->state, m, f, axis, times, &features);
    const bool are_seen = isfinite(longest) && longest <= WIDTHS_PER_ELEMENT * features.narrowest;
    found =
        found && (are_seen ||
                  check_solver(r->state, add_spaced(&features, extent, &g->lines[axis]), r->span));
    free(features.places.x);
    const double least_side = LEAST_ELEMENT_PART * (extent.high - extent.low);
    const double side = fmax(WIDTHS_PER_ELEMENT * features.narrowest_moving, least_side);
    g->longest_side = fmin(g->longest_side, side);
    if (features.contours)
        g->contours = PLUS(g->contours, features.contours);
    return found && (g->contours || NO_MEMORY(r->state));
}

bool guides_init(guides *g, const request *r, const formula *f, bool on_walls, double longest)
{
    formula_pool *pool = &r->state->formulas;
    const shape *box = &r->model->problem->domain->shape;
    *g = (guides){.contours = NUMBER(0), .longest_side = INFINITY};
    REQUIRE(check_solver(r->state, find_apexes(pool, f, box, on_walls, g->lines), r->span));
    for (size_t axis = 0; axis < 2; axis++) {
        break_list *lines = &g->lines[axis];
        lines->count = lines->count > MOST_LINES ? 0 : lines->count;
        REQUIRE(add_knots(r, f, axis, lines) && add_features(g, r, f, axis, longest));
        REQUIRE(
            check_solver(r->state, breaks_tidy(lines, box->low[axis], box->high[axis]), r->span));
    }
    return true;
}

void guides_free(guides *g)
{
    free(g->lines[0].x);
    free(g->lines[1].x);
}

solver_status guides_sketch(const guides *g, const request *r, sketch *s)
{
    for (size_t axis = 0; axis < 2; axis++) {
        const break_list *lines = &g->lines[axis];
        const xy normal = xy_of(axis == 0, axis == 1);
        for (size_t i = 1; i + 1 < lines->count; i++)
            TRY(sketch_add_line(s, xy_of(lines->x[i], lines->x[i]), normal,
                                (wall_label){.face = NO_FACE}));
    }
    return sketch_switches(r->state, g->contours, r->span, s);
}

solver_status guides_locate(const guides *g, formula_pool *pool, xy point, guide_cell *out)
{
    for (size_t axis = 0; axis < 2; axis++)
        out->strips[axis] =
            interval_holding(g->lines[axis].count - 1, g->lines[axis].x, xy_part(point, axis));
    out->band =
        formula_near(pool, g->contours, (const double[MAX_DIMENSION]){creal(point), cimag(point)});
    return out->band ? SOLVER_OK : SOLVER_NO_MEMORY;
}
