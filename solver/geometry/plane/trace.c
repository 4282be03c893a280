/* Seeds come from changes of sign on a grid, and from descending to the extrema between its points,
 * which finds small loops and thin bands. From each seed that is on no curve yet, a predictor and a
 * corrector follow the curve. Each step becomes a Chebyshev piece: a graph over its chord. */
#include "geometry/plane/trace.h"

enum {
    CELLS = 48,
    SIDE = CELLS + 1,
    POINTS = SIDE * SIDE,
    NODES = PIECE_DEGREE + 1,
    NEWTON_STEPS = 12,
    GRID_ARRAYS = 5, /* the function, x, y and two derivatives */
    HALVINGS = 60,
    DESCENTS = 40,
    MOST_PIECES = 4000,
    MOST_CURVES = 2000
};

#define MOST_TURN 0.5      /* radians in one step */
#define LONGEST_STEP 0.25  /* of the box */
#define SHORTEST_STEP 1e-9 /* of the box */
#define STEP_GROWTH 1.5
#define MARGIN 0.0137 /* around the box, and odd so that no round number is a grid line */

/* The far margins differ, so that neither the box's middle nor its diagonal is on the grid. */
#define RIGHT_MARGIN (1.1 * MARGIN)
#define TOP_MARGIN (1.3 * MARGIN)

/* Times the tolerance. A seed settles along a grid line, which may be oblique to its curve. */
#define SAME_CURVE 100

typedef struct {
    sketch *sketch;
    level_function f;
    xy_box box, grid_box;
    wall_label label;
    size_t first_curve;
    double *values; /* on the grid */
} tracer;

static solver_status probe(const tracer *t, xy p, double *value, xy *gradient)
{
    double slopes[2] = {0};
    TRY(t->f.evaluate(t->f.context, 1, &(double){creal(p)}, &(double){cimag(p)},
                      (double *const[]){value, slopes, slopes + 1}));
    *gradient = xy_of(slopes[0], slopes[1]);
    return SOLVER_OK;
}

/* Moves points along one direction onto the curve, by Newton's method. */
static solver_status correct(const tracer *t, size_t count, xy direction, xy *points,
                             bool *converged)
{
    double x[NODES], y[NODES], f[NODES], fx[NODES], fy[NODES];
    *converged = false;
    for (int step = 0; step < NEWTON_STEPS && !*converged; step++) {
        for (size_t i = 0; i < count; i++) {
            x[i] = creal(points[i]);
            y[i] = cimag(points[i]);
        }
        TRY(t->f.evaluate(t->f.context, count, x, y, (double *const[]){f, fx, fy}));
        *converged = true;
        for (size_t i = 0; i < count; i++) {
            const double move = f[i] == 0 ? 0 : f[i] / xy_dot(xy_of(fx[i], fy[i]), direction);
            points[i] -= move * direction;
            *converged &= fabs(move) <= t->sketch->tolerance;
        }
    }
    return SOLVER_OK;
}

typedef struct {
    xy at, tangent;
} station;

/* The tangent is the one that goes the way of `heading`. */
static solver_status station_at(const tracer *t, xy at, xy heading, station *out)
{
    xy gradient;
    TRY(probe(t, at, &(double){0}, &gradient));
    const xy tangent = xy_left(xy_unit(gradient));
    *out = (station){.at = at, .tangent = xy_dot(tangent, heading) < 0 ? -tangent : tangent};
    return SOLVER_OK;
}

/* Hermite's cubic gives the first guess. */
static solver_status fit_piece(const tracer *t, station from, station to, curve_piece *piece,
                               bool *fits)
{
    const xy chord = to.at - from.at;
    *fits = xy_angle(from.tangent, chord) + xy_angle(chord, to.tangent) < MOST_TURN;
    if (!*fits)
        return SOLVER_OK;
    const double first = xy_cross(chord, from.tangent) / xy_dot(chord, from.tangent);
    const double last = xy_cross(chord, to.tangent) / xy_dot(chord, to.tangent);
    xy points[NODES];
    for (size_t j = 0; j < NODES; j++) {
        const double s = (1 + lobatto_point(j, PIECE_DEGREE)) / 2;
        points[j] =
            from.at + s * chord + s * (1 - s) * ((1 - s) * first - s * last) * xy_left(chord);
    }
    points[PIECE_DEGREE] = to.at;
    TRY(correct(t, NODES - 2, xy_left(xy_unit(chord)), points + 1, fits));
    series_through(PIECE_DEGREE, points, piece->terms);
    *fits &= piece_tail(piece) <= t->sketch->precision;
    return SOLVER_OK;
}

/* A step that would pass the seed, going its way, ends there. */
static solver_status try_step(const tracer *t, station from, const station *seed, double step,
                              station *to, curve_piece *piece, bool *fits)
{
    const xy back = seed->at - from.at;
    if (back != 0 && xy_length(back) < STEP_GROWTH * step) {
        *to = *seed;
        TRY(fit_piece(t, from, *to, piece, fits));
        if (*fits)
            return SOLVER_OK;
        step = xy_angle(from.tangent, back) < MOST_TURN ? fmin(step, xy_length(back) / 2) : step;
    }
    xy end = from.at + step * from.tangent;
    TRY(correct(t, 1, xy_left(from.tangent), &end, fits));
    if (!*fits)
        return SOLVER_OK;
    TRY(station_at(t, end, from.tangent, to));
    return fit_piece(t, from, *to, piece, fits);
}

/* Ends back at the seed, or outside the box. */
static solver_status follow(const tracer *t, station seed, curve *c)
{
    const double size = xy_box_size(t->box);
    station at = seed;
    for (double step = size / CELLS; !c->closed;) {
        station next;
        curve_piece piece;
        bool fits = false;
        TRY(try_step(t, at, &seed, step, &next, &piece, &fits));
        if (!fits) {
            step /= 2;
            if (step > SHORTEST_STEP * size)
                continue;
            const bool at_edge =
                !xy_boxes_meet(xy_box_at(at.at), xy_box_grown(t->box, -t->sketch->tolerance));
            return at_edge ? SOLVER_OK : sketch_fail(t->sketch, at.at);
        }
        if (c->pieces.count == MOST_PIECES)
            return sketch_fail(t->sketch, at.at);
        PUSH(c->pieces, piece);
        at = next;
        c->closed = at.at == seed.at;
        if (!xy_boxes_meet(xy_box_at(at.at), t->grid_box))
            break;
        step = fmin(STEP_GROWTH * step, LONGEST_STEP * size);
    }
    return SOLVER_OK;
}

static void reverse(curve *c)
{
    curve_piece *pieces = c->pieces.items;
    for (size_t i = 0, count = c->pieces.count; i < count / 2; i++) {
        const curve_piece other = pieces[count - 1 - i];
        pieces[count - 1 - i] = pieces[i];
        pieces[i] = other;
    }
    for (size_t i = 0; i < c->pieces.count; i++)
        for (size_t k = 1; k <= PIECE_DEGREE; k += 2)
            pieces[i].terms[k] = -pieces[i].terms[k];
}

/* A piece lies within about its first term of its constant one. */
static bool is_traced(const tracer *t, xy p)
{
    for (size_t i = t->first_curve; i < t->sketch->curves.count; i++) {
        const curve *c = &t->sketch->curves.items[i];
        for (size_t j = 0; j < c->pieces.count; j++) {
            const xy *terms = c->pieces.items[j].terms, gap = p - terms[0];
            if (xy_dot(gap, gap) > 2 * xy_dot(terms[1], terms[1]))
                continue;
            const double nearest = stretch_nearest((stretch){c, (double)j, (double)j + 1}, p);
            if (xy_length(curve_point(c, nearest) - p) < SAME_CURVE * t->sketch->tolerance)
                return true;
        }
    }
    return false;
}

/* Newton's method, kept between two points whose values differ in sign. *found is false at a pole
 * or a jump. */
static solver_status find_seed(const tracer *t, xy negative, xy positive, xy *seed, bool *found)
{
    const xy direction = xy_unit(positive - negative);
    *seed = (negative + positive) / 2;
    *found = false;
    for (int i = 0; i < HALVINGS && !*found; i++) {
        double value = 0;
        xy gradient;
        TRY(probe(t, *seed, &value, &gradient));
        if (value < 0)
            negative = *seed;
        else
            positive = *seed;
        const double move = value / xy_dot(gradient, direction);
        const xy next = *seed - move * direction;
        const bool inside =
            xy_dot(next - negative, direction) >= 0 && xy_dot(positive - next, direction) >= 0;
        *found = inside && fabs(move) <= t->sketch->tolerance;
        *seed = inside ? next : (negative + positive) / 2;
    }
    return SOLVER_OK;
}

static solver_status trace_between(const tracer *t, xy negative, xy positive)
{
    station seed;
    bool found = false;
    TRY(find_seed(t, negative, positive, &seed.at, &found));
    if (!found || is_traced(t, seed.at))
        return SOLVER_OK;
    if (t->sketch->curves.count - t->first_curve > MOST_CURVES)
        return sketch_fail(t->sketch, seed.at);
    TRY(station_at(t, seed.at, 1, &seed));
    PUSH(t->sketch->curves, (curve){.kind = CURVE_SERIES, .label = t->label});
    curve *c = &t->sketch->curves.items[t->sketch->curves.count - 1];
    TRY(follow(t, seed, c));
    if (!c->closed) {
        reverse(c);
        seed.tangent = -seed.tangent;
        TRY(follow(t, seed, c));
    }
    t->sketch->curves.count -= c->pieces.count == 0;
    return SOLVER_OK;
}

/* Newton's step toward the least of sign f, with second derivatives from differences. Shifting them
 * to be positive definite, as Levenberg did, makes it go downhill in a valley or at a saddle. */
static solver_status downhill_step(const tracer *t, xy at, xy gradient, double sign, xy *move)
{
    const double spacing = sqrt(t->sketch->precision * xy_box_size(t->box));
    const double flattest = 1e-8; /* of the curvatures' ratio: the differences' own error */
    xy rows[2];
    for (size_t k = 0; k < 2; k++) {
        TRY(probe(t, at + spacing * xy_of(k == 0, k == 1), &(double){0}, &rows[k]));
        rows[k] = sign * (rows[k] - gradient) / spacing;
    }
    const double mean = (creal(rows[0]) + cimag(rows[1])) / 2;
    const xy skew = xy_of(creal(rows[0]) - cimag(rows[1]), cimag(rows[0]) + creal(rows[1])) / 2;
    const double spread = xy_length(skew); /* the curvatures are mean - spread and mean + spread */
    const double least = fmax(fabs(mean - spread), flattest * spread);
    *move = -sign * ((least + spread) * gradient - skew * conj(gradient)) /
            (least * (least + 2 * spread));
    return SOLVER_OK;
}

/* Goes downhill in |f| from a grid point, until f changes its sign or stops falling. */
static solver_status descend(const tracer *t, xy start, double sign)
{
    xy at = start, gradient, move;
    double value = 0, trusted = xy_box_size(t->box) / CELLS;
    TRY(probe(t, at, &value, &gradient));
    for (int i = 0; i < DESCENTS && xy_boxes_meet(xy_box_at(at), t->grid_box); i++) {
        TRY(downhill_step(t, at, gradient, sign, &move));
        if (!isfinite(xy_length(move))) /* f is linear here */
            move = -sign * trusted * xy_unit(gradient);
        const double step = fmin(xy_length(move), trusted);
        if (!(xy_length(move) > t->sketch->tolerance && trusted > t->sketch->tolerance))
            break;
        const xy next = at + step * xy_unit(move);
        double next_value = NAN;
        xy next_gradient;
        TRY(probe(t, next, &next_value, &next_gradient));
        if (sign * next_value < 0)
            return sign > 0 ? trace_between(t, next, start) : trace_between(t, start, next);
        const bool falls = sign * next_value < sign * value;
        trusted = falls ? 2 * step : step / 4;
        if (falls) {
            at = next;
            value = next_value;
            gradient = next_gradient;
        }
    }
    return SOLVER_OK;
}

static xy grid_point(const tracer *t, size_t i)
{
    const xy_box *b = &t->grid_box;
    const size_t column = i % SIDE, row = i / SIDE;
    return xy_of(b->low[0] + (b->high[0] - b->low[0]) * (double)column / CELLS,
                 b->low[1] + (b->high[1] - b->low[1]) * (double)row / CELLS);
}

/* Whether |f| is least here among the four neighbours. */
static bool is_dip(const double *f, size_t i)
{
    if (i % SIDE == 0 || i % SIDE == CELLS || i < SIDE || i + SIDE >= POINTS)
        return false;
    const double sign = f[i] < 0 ? -1 : 1, own = sign * f[i];
    return own < sign * f[i - 1] && own <= sign * f[i + 1] && own <= sign * f[i - SIDE] &&
           own <= sign * f[i + SIDE];
}

static solver_status search_grid(const tracer *t)
{
    double *f = t->values, *x = f + POINTS, *y = x + POINTS;
    for (size_t i = 0; i < POINTS; i++) {
        x[i] = creal(grid_point(t, i));
        y[i] = cimag(grid_point(t, i));
    }
    TRY(t->f.evaluate(t->f.context, POINTS, x, y,
                      (double *const[]){f, y + POINTS, y + 2 * (size_t)POINTS}));
    for (size_t i = 0; i < POINTS; i++) {
        const size_t neighbours[] = {i % SIDE < CELLS ? i + 1 : i,
                                     i + SIDE < POINTS ? i + SIDE : i};
        for (size_t k = 0; k < 2; k++) {
            const size_t j = neighbours[k];
            if (f[i] < 0 && f[j] >= 0)
                TRY(trace_between(t, grid_point(t, i), grid_point(t, j)));
            if (f[j] < 0 && f[i] >= 0)
                TRY(trace_between(t, grid_point(t, j), grid_point(t, i)));
        }
        if (is_dip(f, i))
            TRY(descend(t, grid_point(t, i), f[i] < 0 ? -1 : 1));
    }
    return SOLVER_OK;
}

solver_status sketch_add_level(sketch *s, level_function f, xy_box within, wall_label label)
{
    tracer t = {.sketch = s, .f = f, .box = within, .label = label, .first_curve = s->curves.count};
    for (size_t k = 0; k < 2; k++) {
        const double width = within.high[k] - within.low[k];
        t.grid_box.low[k] = within.low[k] - MARGIN * width;
        t.grid_box.high[k] = within.high[k] + (k ? TOP_MARGIN : RIGHT_MARGIN) * width;
    }
    if (!ALLOCATE(t.values, GRID_ARRAYS * (size_t)POINTS))
        return SOLVER_NO_MEMORY;
    const solver_status status = search_grid(&t);
    free(t.values);
    return status;
}
