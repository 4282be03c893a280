#include "geometry/slices.h"

#include <math.h>
#include <stdint.h>

#include "base/breaks.h"
#include "linalg/quadrature.h"

/* A slice of level 0 is a line, one of level 1 a plane of them, and one of level 2 a space. */
typedef struct {
    const slicing *how;
    double point[MAX_DIMENSION];
    double nodes[SLICE_POINTS], weights[SLICE_POINTS];
    size_t scan; /* slices that are tried in the search for changes */
    crossing_list crossings;
    break_list known[MAX_DIMENSION]; /* by axis */
} slicer;

static size_t axis_of(const slicer *s, size_t level)
{
    return (s->how->axis + level) % s->how->shape->dimension;
}

static double extent_of(const slicer *s, size_t level)
{
    return s->how->shape->high[axis_of(s, level)] - s->how->shape->low[axis_of(s, level)];
}

static solver_status cut_line(slicer *s)
{
    s->crossings.count = 0;
    return shape_cut(s->how->shape, s->how->axis, s->point, extent_of(s, 0) / (double)(2 * s->scan),
                     &s->crossings);
}

static uint64_t mix(uint64_t hash, uint64_t more)
{
    return (hash ^ more) * 0x100000001B3U + 1;
}

/* The places of a scan between two known breaks. The outermost are a hair inside. */
static size_t scan_count(const slicer *s, size_t level, const double *ends)
{
    return 3 + (size_t)((ends[1] - ends[0]) / extent_of(s, level) * (double)s->scan);
}

static double scan_place(const double *ends, size_t i, size_t count)
{
    return ends[0] +
           (ends[1] - ends[0]) * fmin(fmax((double)i / (double)(count - 1), 1e-9), 1 - 1e-9);
}

/* A number that changes when the slice at `place` changes in kind. */
static solver_status classify(slicer *s, size_t level, double place, uint64_t *kind)
{
    s->point[axis_of(s, level + 1)] = place;
    *kind = 0;
    if (level == 0) {
        TRY(cut_line(s));
        for (const crossing *c = s->crossings.items;
             c && c < s->crossings.items + s->crossings.count; c++)
            *kind = mix(mix(*kind, (uintptr_t)c->label.owner), (uint64_t)c->label.face);
        return SOLVER_OK;
    }
    const break_list *known = &s->known[axis_of(s, level)];
    uint64_t last = 0, next = 0;
    for (const double *ends = known->x; ends + 1 < known->x + known->count; ends++) {
        for (size_t i = 0, count = scan_count(s, level, ends); i < count; i++, last = next) {
            TRY(classify(s, level - 1, scan_place(ends, i, count), &next));
            *kind = next == last ? *kind : mix(*kind, next);
        }
    }
    return SOLVER_OK;
}

enum { MOST_BREAKS = 20000 }; /* along one axis */

typedef struct {
    double place;
    uint64_t kind;
} probe_result;

static solver_status narrow(slicer *s, size_t level, probe_result low, probe_result high,
                            break_list *out)
{
    if (low.kind == high.kind || out->count > MOST_BREAKS)
        return SOLVER_OK;
    probe_result middle = {(low.place + high.place) / 2};
    if (high.place - low.place <
        (level == 1 ? 1e-13 : 1e-6) * extent_of(s, level) + shape_slack(s->how->shape))
        return breaks_add(out, middle.place);
    TRY(classify(s, level - 1, middle.place, &middle.kind));
    TRY(narrow(s, level, low, middle, out));
    return narrow(s, level, middle, high, out);
}

static solver_status find_breaks(slicer *s, size_t level, break_list *out)
{
    const break_list *known = &s->known[axis_of(s, level)];
    for (const double *ends = known->x; ends + 1 < known->x + known->count; ends++) {
        probe_result last = {0}, next = {0};
        TRY(breaks_add(out, ends[0]));
        for (size_t i = 0, count = scan_count(s, level, ends); i < count; i++, last = next) {
            next.place = scan_place(ends, i, count);
            TRY(classify(s, level - 1, next.place, &next.kind));
            if (i > 0)
                TRY(narrow(s, level, last, next, out));
        }
    }
    return breaks_add(out, known->x[known->count - 1]);
}

/* A part, from 0 to 1, of the stretch between two breaks. */
typedef struct {
    const double *ends;
    double from, to;
} panel;

static solver_status cross_slice(slicer *s, size_t level, double weight, double *moment);

/* With a weight it visits the lines. Either way it sums a moment of their crossings. */
static solver_status sum_panel(slicer *s, size_t level, panel p, double weight, double *moment)
{
    const double length = p.ends[1] - p.ends[0];
    *moment = 0;
    for (size_t i = 0; i < SLICE_POINTS; i++) {
        const double angle = M_PI * (p.from + (p.to - p.from) * s->nodes[i]),
                     share = s->weights[i] * (p.to - p.from) * length * M_PI / 2 * sin(angle);
        double own = 0;
        s->point[axis_of(s, level)] = p.ends[0] + length * pow(sin(angle / 2), 2);
        TRY(cross_slice(s, level - 1, weight * share, &own));
        *moment += share / extent_of(s, level) * own;
    }
    return SOLVER_OK;
}

static solver_status refine_panel(slicer *s, size_t level, panel p, double whole, double weight,
                                  double *moment)
{
    const bool flat = s->how->shape->dimension == 2;
    const double in_solid =
        level == 1 ? 1e-10 : 1e-8; /* the outer rule sees the inner one's error */
    const double middle = (p.from + p.to) / 2, tolerance = flat ? 1e-13 : in_solid;
    const panel halves[] = {{p.ends, p.from, middle}, {p.ends, middle, p.to}};
    double parts[2];
    for (size_t i = 0; i < 2; i++)
        TRY(sum_panel(s, level, halves[i], 0, &parts[i]));
    const double noise = shape_slack(s->how->shape) / extent_of(s, 0);
    if (fabs(parts[0] + parts[1] - whole) <= tolerance + noise ||
        p.to - p.from < (flat ? 1e-7 : 4e-3)) {
        *moment += parts[0] + parts[1];
        return weight == 0 ? SOLVER_OK : sum_panel(s, level, p, weight, &whole);
    }
    TRY(refine_panel(s, level, halves[0], parts[0], weight, moment));
    return refine_panel(s, level, halves[1], parts[1], weight, moment);
}

static solver_status sum_stretch(slicer *s, size_t level, const double *ends, double weight,
                                 double *moment)
{
    const size_t count =
        weight == 0
            ? 1
            : larger(s->how->parts, (size_t)ceil(M_PI / 2 * (ends[1] - ends[0]) / s->how->panel));
    for (size_t i = 0; i < count; i++) {
        const panel p = {ends, (double)i / (double)count, (double)(i + 1) / (double)count};
        double whole = 0;
        TRY(sum_panel(s, level, p, 0, &whole));
        TRY(refine_panel(s, level, p, whole, weight, moment));
    }
    return SOLVER_OK;
}

static solver_status cross_slice(slicer *s, size_t level, double weight, double *moment)
{
    *moment = 0;
    if (level == 0) {
        TRY(cut_line(s));
        for (size_t i = 0; i < s->crossings.count; i++)
            *moment += (i % 2 ? 1 : -0.6) *
                       (s->crossings.items[i].at - s->how->shape->low[s->how->axis]) /
                       extent_of(s, 0);
        return weight == 0 ? SOLVER_OK
                           : s->how->visit(s->how->context, s->point, weight, &s->crossings);
    }
    break_list breaks = {0};
    solver_status status = find_breaks(s, level, &breaks);
    for (size_t i = 0; i + 1 < breaks.count && status == SOLVER_OK; i++)
        status = sum_stretch(s, level, breaks.x + i, weight, moment);
    free(breaks.x);
    return status;
}

/* Each primitive's ends and middle, so that no scan can miss it, and a polygon's corners. */
static solver_status add_landmarks(const shape *s, size_t axis, break_list *out)
{
    for (; !shape_is_primitive(s); s = s->parts.left)
        TRY(add_landmarks(s->parts.right, axis, out));
    TRY(breaks_add(out, s->low[axis]));
    TRY(breaks_add(out, s->high[axis]));
    for (size_t i = 0;
         s->kind == SHAPE_OUTLINE && !s->outline.path.position && i < s->outline.edges; i++)
        TRY(breaks_add(out, s->outline.vertices[i].x[axis]));
    return s->kind == SHAPE_BOX || s->dimension < 3
               ? SOLVER_OK
               : breaks_add(out, (s->low[axis] + s->high[axis]) / 2);
}

static solver_status run(slicer *s)
{
    const slicing *how = s->how;
    for (size_t k = 0; k < how->shape->dimension; k++) {
        for (size_t i = 0; i < how->break_count[k]; i++)
            TRY(breaks_add(&s->known[k], how->breaks[k][i]));
        TRY(add_landmarks(how->shape, k, &s->known[k]));
        TRY(breaks_tidy(&s->known[k], how->shape->low[k], how->shape->high[k]));
    }
    quadrature_rule(RULE_GAUSS, SLICE_POINTS, s->nodes, s->weights);
    return cross_slice(s, how->shape->dimension - 1, 1, &(double){0});
}

solver_status shape_slice(const slicing *how)
{
    slicer s = {how, .scan = how->shape->dimension == 2 ? 512 * how->parts : 48};
    const solver_status status = run(&s);
    for (size_t k = 0; k < MAX_DIMENSION; k++)
        free(s.known[k].x);
    free(s.crossings.items);
    return status;
}
