/* Polygons and closed curves. A curve is kept as arcs that are monotone in both x and y, so that
 * a line crosses an arc exactly when it crosses the arc's chord. */
#include "geometry/primitive.h"

#include <math.h>
#include <string.h>

enum { CURVE_ARCS = 4096, HALVINGS = 60, RUN = 8 };

static void widen(edge_box *box, const double *low, const double *high)
{
    for (size_t k = 0; k < 2; k++) {
        box->low[k] = fmin(box->low[k], low[k]);
        box->high[k] = fmax(box->high[k], high[k]);
    }
}

static void finish_outline(shape *s)
{
    vertex *v = s->outline.vertices;
    edge_box *boxes = s->outline.boxes;
    const size_t leaves = s->outline.leaves;
    memcpy(v[s->outline.edges].x, v[0].x, sizeof v[0].x);
    for (size_t n = 1; n < 2 * leaves; n++)
        boxes[n] = (edge_box){{INFINITY, INFINITY}, {-INFINITY, -INFINITY}};
    double area = 0;
    for (size_t i = 0; i < s->outline.edges; i++) {
        area += (v[i].x[0] + v[i + 1].x[0] - 2 * v[0].x[0]) * (v[i + 1].x[1] - v[i].x[1]);
        widen(&boxes[leaves + i / RUN], v[i].x, v[i].x);
        widen(&boxes[leaves + i / RUN], v[i + 1].x, v[i + 1].x);
    }
    s->outline.clockwise = area < 0;
    for (size_t n = 2 * leaves - 1; n > 1; n--)
        widen(&boxes[n / 2], boxes[n].low, boxes[n].high);
    memcpy(s->low, boxes[1].low, sizeof boxes->low);
    memcpy(s->high, boxes[1].high, sizeof boxes->high);
}

static solver_status start_outline(size_t edges, shape *out)
{
    *out = (shape){.kind = SHAPE_OUTLINE, .dimension = 2, .primitives = 1};
    out->outline.edges = edges;
    for (out->outline.leaves = 1; out->outline.leaves * RUN < edges;)
        out->outline.leaves *= 2;
    return ALLOCATE(out->outline.vertices, edges + 1) &&
                   ALLOCATE(out->outline.boxes, 2 * out->outline.leaves)
               ? SOLVER_OK
               : SOLVER_NO_MEMORY;
}

solver_status shape_polygon(size_t count, const vertex *corners, shape *out)
{
    TRY(start_outline(count, out));
    memcpy(out->outline.vertices, corners, count * sizeof *corners);
    finish_outline(out);
    return SOLVER_OK;
}

static solver_status place(const curve_path *path, double parameter, vertex *v)
{
    v->parameter = parameter;
    return path->position(path->context, parameter, v->x);
}

/* Slides a vertex that is further out than both its neighbours to the curve's turning point. */
static solver_status find_turn(const curve_path *path, size_t axis, vertex *v)
{
    const double rise = v[0].x[axis] - v[-1].x[axis], fall = v[0].x[axis] - v[1].x[axis];
    if (rise == 0 || rise * fall < 0)
        return SOLVER_OK;
    double low = v[-1].parameter, high = v[1].parameter;
    for (int i = 0; i < 2 * HALVINGS; i++) {
        const bool above = high - v->parameter > v->parameter - low;
        vertex trial;
        TRY(place(path, ((above ? high : low) + v->parameter) / 2, &trial));
        if ((trial.x[axis] - v->x[axis]) * rise > 0) {
            *(above ? &low : &high) = v->parameter;
            *v = trial;
        } else {
            *(above ? &high : &low) = trial.parameter;
        }
    }
    return SOLVER_OK;
}

solver_status shape_curve(curve_path path, double first, double last, shape *out)
{
    TRY(start_outline(CURVE_ARCS, out));
    out->outline.path = path;
    vertex *v = out->outline.vertices;
    for (size_t i = 0; i <= CURVE_ARCS; i++)
        TRY(place(&path, fmin(last, first + (last - first) * (double)i / CURVE_ARCS), &v[i]));
    for (size_t axis = 0; axis < 2; axis++)
        for (size_t i = 1; i < CURVE_ARCS; i++)
            TRY(find_turn(&path, axis, &v[i]));
    finish_outline(out);
    return SOLVER_OK;
}

/* How far the point lies outside the box along an axis. */
static double gap(const edge_box *box, const double *point, size_t axis)
{
    const double below = box->low[axis] - point[axis], above = point[axis] - box->high[axis];
    const double beyond = below > above ? below : above;
    return beyond > 0 ? beyond : 0;
}

/* The first edge from i on whose run comes within `reach` of the point along one of the axes, which
 * are a bit each. */
static size_t skip_far(const shape *s, size_t i, const double *point, unsigned axes, double reach)
{
    const size_t leaves = s->outline.leaves;
    if (i % RUN != 0 || i >= s->outline.edges)
        return i;
    for (size_t n = leaves + i / RUN;;) {
        const edge_box *box = &s->outline.boxes[n];
        if ((axes & 1 && gap(box, point, 0) <= reach) ||
            (axes & 2 && gap(box, point, 1) <= reach)) {
            if (n >= leaves)
                return (n - leaves) * RUN;
            n *= 2;
            continue;
        }
        while (n % 2 == 1)
            n /= 2;
        if (n++ == 0)
            return s->outline.edges;
    }
}

static bool straddles(const vertex *edge, size_t across, double level)
{
    return (edge[0].x[across] <= level) != (edge[1].x[across] <= level);
}

/* Where an edge meets the line along `axis` whose other coordinate is `level`. */
static solver_status meet(const shape *s, const vertex *edge, size_t axis, double level, double *at)
{
    const size_t across = 1 - axis;
    const bool rises = edge[0].x[across] < edge[1].x[across];
    vertex below = edge[!rises], above = edge[rises];
    for (int i = 0; s->outline.path.position && i < HALVINGS / 2; i++) {
        vertex middle;
        TRY(place(&s->outline.path, (below.parameter + above.parameter) / 2, &middle));
        *(middle.x[across] <= level ? &below : &above) = middle;
    }
    const double height = above.x[across] - below.x[across];
    const double part = height > 0 ? fmin(fmax((level - below.x[across]) / height, 0), 1) : 0;
    *at = below.x[axis] + part * (above.x[axis] - below.x[axis]);
    return SOLVER_OK;
}

/* The move along `axis` that takes a point of a slanted edge a nudge into the outline. */
static double step_inside(const shape *s, const vertex *edge, size_t axis)
{
    const double run = edge[1].x[axis] - edge[0].x[axis];
    const double rise = edge[1].x[1 - axis] - edge[0].x[1 - axis];
    const double step = fmin(shape_nudge(s) * hypot(run, rise) / fabs(rise), fabs(run));
    return ((rise > 0) == (axis == 0)) == s->outline.clockwise ? step : -step;
}

static int by_position(const void *a, const void *b)
{
    const double left = ((const crossing *)a)->at, right = ((const crossing *)b)->at;
    return (left > right) - (left < right);
}

solver_status outline_cut(const shape *s, probe *line)
{
    if (!probe_meets_box(line, s))
        return SOLVER_OK;
    const size_t across = 1 - line->axis, first = line->crossings->count;
    const double level = line->point[across];
    for (size_t i = 0;
         (i = skip_far(s, i, line->point, 1U << across, 2 * line->slack)) < s->outline.edges; i++) {
        const vertex *edge = &s->outline.vertices[i];
        line->grazed |= fabs(edge->x[across] - level) <= line->slack;
        if (!straddles(edge, across, level + line->lean[across]))
            continue;
        double at = 0;
        TRY(meet(s, edge, line->axis, level, &at));
        TRY(probe_add(line, at + line->inward * step_inside(s, edge, line->axis), s, NO_FACE));
    }
    if (line->crossings->count > first)
        qsort(line->crossings->items + first, line->crossings->count - first, sizeof(crossing),
              by_position);
    return SOLVER_OK;
}

solver_status outline_contains(const shape *s, const double *point, double margin, bool *inside)
{
    bool odd = false, near = false;
    for (size_t i = 0; (i = skip_far(s, i, point, 3, fabs(margin))) < s->outline.edges; i++) {
        const vertex *edge = &s->outline.vertices[i];
        near |= fabs(edge->x[0] - point[0]) + fabs(edge->x[1] - point[1]) <= fabs(margin);
        for (size_t axis = 0; axis < 2; axis++) {
            if (!straddles(edge, 1 - axis, point[1 - axis]))
                continue;
            double at = edge->x[axis]; /* which will do, if the whole edge is to one side */
            if (fabs(point[axis] - at) <= 2 * (fabs(edge[1].x[axis] - at) + fabs(margin)))
                TRY(meet(s, edge, axis, point[1 - axis], &at));
            near |= fabs(at - point[axis]) <= fabs(margin);
            odd ^= axis == 0 && at < point[0];
        }
    }
    *inside = near ? margin >= 0 : odd;
    return SOLVER_OK;
}

/* How far along an edge the point is nearest to it, from 0 to 1, and the square of that distance.
 */
static double project(const vertex *edge, const double *point, double *part)
{
    const double run[] = {edge[1].x[0] - edge[0].x[0], edge[1].x[1] - edge[0].x[1]},
                 from[] = {point[0] - edge[0].x[0], point[1] - edge[0].x[1]};
    const double along =
        (run[0] * from[0] + run[1] * from[1]) / (run[0] * run[0] + run[1] * run[1]);
    *part = fmin(fmax(along, 0), 1);
    return pow(from[0] - *part * run[0], 2) + pow(from[1] - *part * run[1], 2);
}

static double squared_gap(const edge_box *box, const double *point)
{
    return pow(gap(box, point, 0), 2) + pow(gap(box, point, 1), 2);
}

/* Looks in box n for an edge nearer than the square root of *least, or as near and earlier. */
static void find_nearest(const shape *s, size_t n, const double *point, size_t *edge, double *least)
{
    const edge_box *boxes = s->outline.boxes;
    if (squared_gap(&boxes[n], point) > *least)
        return;
    if (n < s->outline.leaves) {
        const size_t nearer =
            2 * n + (squared_gap(&boxes[2 * n + 1], point) < squared_gap(&boxes[2 * n], point));
        find_nearest(s, nearer, point, edge, least);
        find_nearest(s, nearer ^ 1, point, edge, least);
        return;
    }
    const size_t first = (n - s->outline.leaves) * RUN;
    for (size_t i = first; i < smaller(first + RUN, s->outline.edges); i++) {
        const double distance = project(&s->outline.vertices[i], point, &(double){0});
        if (distance < *least || (distance == *least && i < *edge)) {
            *edge = i;
            *least = distance;
        }
    }
}

/* Moves the parameter to the point by a step of Newton's method, with differences of order 4. */
static solver_status follow(const curve_path *path, const double *point, double step,
                            double *parameter, double tangent[2])
{
    vertex v[5];
    for (int i = 0; i < 5; i++)
        TRY(place(path, *parameter + (i - 2) * step, &v[i]));
    for (size_t k = 0; k < 2; k++)
        tangent[k] = (8 * (v[3].x[k] - v[1].x[k]) - (v[4].x[k] - v[0].x[k])) / 12;
    const double move =
        ((point[0] - v[2].x[0]) * tangent[0] + (point[1] - v[2].x[1]) * tangent[1]) /
        (tangent[0] * tangent[0] + tangent[1] * tangent[1]);
    *parameter += fabs(move) < 8 ? step * move : 0;
    return SOLVER_OK;
}

solver_status outline_across(const shape *s, const double *point, double vector[MAX_DIMENSION])
{
    size_t nearest = 0;
    find_nearest(s, 1, point, &nearest, &(double){INFINITY});
    const vertex *v = s->outline.vertices, *edge = v + nearest;
    double part = 0;
    project(edge, point, &part);
    double tangent[] = {edge[1].x[0] - edge[0].x[0], edge[1].x[1] - edge[0].x[1]},
           parameter = edge[0].parameter + part * (edge[1].parameter - edge[0].parameter);
    const double step = (v[s->outline.edges].parameter - v[0].parameter) / (4.0 * CURVE_ARCS);
    /* Where the formula ends with its range, the chord must serve. */
    for (int i = 0; s->outline.path.position && i < 3; i++)
        if (follow(&s->outline.path, point, step, &parameter, tangent) == SOLVER_NO_MEMORY)
            return SOLVER_NO_MEMORY;
    vector[0] = tangent[1];
    vector[1] = -tangent[0];
    return SOLVER_OK;
}
