/* Prisms and revolutions in Gmsh's language. The plane domain's outline is found as for a mesh of
 * its own, and joined into loops. Lines and ellipses stay exact, and other curves become splines.
 */
#include "geometry/plane/arcs.h"
#include "meshing/script.h"
#include "meshing/sketches.h"

#define LONGEST_ARC (0.9 * M_PI) /* Gmsh knows an arc of an ellipse by its ends */
enum { SPLINE_STEPS = 24, LEAST_SPLINE_STEPS = 48, SAMPLES = 16 };

/* An arc, in the sense that has the domain on its left. */
typedef struct {
    const arc *arc;
    size_t from, to;
    double start, end; /* of its curve's parameter */
} leg;

typedef struct {
    size_t first, count; /* of its legs */
    double area;         /* negative around a hole */
} loop;

typedef struct {
    script *script;
    double scale, height; /* of the plane that it is drawn in */
    outline outline;
    LIST_OF(leg) legs;
    LIST_OF(loop) loops;
} draughtsman;

static solver_status one_material(void *context, xy inside, size_t *out)
{
    (void)context;
    (void)inside;
    *out = 0;
    return SOLVER_OK;
}

static solver_status one_part(void *context, xy on_wall, xy inside, wall_label label, size_t axis,
                              size_t *out)
{
    (void)on_wall;
    (void)label;
    (void)axis;
    return one_material(context, inside, out);
}

static xy leg_point(const leg *l, double fraction)
{
    return curve_point(l->arc->stretch.curve, l->start + fraction * (l->end - l->start));
}

static solver_status list_legs(draughtsman *d)
{
    for (const arc *a = d->outline.arcs.items; a < d->outline.arcs.items + d->outline.arcs.count;
         a++) {
        if (a->materials[1] == OUTSIDE)
            PUSH(d->legs, (leg){a, a->ends[0], a->ends[1], a->stretch.low, a->stretch.high});
        else
            PUSH(d->legs, (leg){a, a->ends[1], a->ends[0], a->stretch.high, a->stretch.low});
    }
    return SOLVER_OK;
}

/* Puts the legs of each loop one after another. */
static solver_status chain_legs(draughtsman *d)
{
    leg *legs = d->legs.items;
    loop own = {.first = 0};
    for (size_t i = 0; i < d->legs.count; i++) {
        const xy origin = leg_point(&legs[own.first], 0);
        for (size_t k = 0; k < SAMPLES; k++)
            own.area += xy_cross(leg_point(&legs[i], (double)k / SAMPLES) - origin,
                                 leg_point(&legs[i], (double)(k + 1) / SAMPLES) - origin) /
                        2;
        own.count++;
        if (legs[i].to == legs[own.first].from) {
            PUSH(d->loops, own);
            own = (loop){.first = i + 1};
            continue;
        }
        size_t next = i + 1;
        while (next < d->legs.count && legs[next].from != legs[i].to)
            next++;
        if (next == d->legs.count)
            return SOLVER_NO_MESH;
        const leg found = legs[next];
        legs[next] = legs[i + 1];
        legs[i + 1] = found;
    }
    return SOLVER_OK;
}

static bool encloses(const draughtsman *d, const loop *outer, xy point)
{
    double turn = 0;
    for (const leg *l = d->legs.items + outer->first;
         l < d->legs.items + outer->first + outer->count; l++)
        for (size_t k = 0; k < SAMPLES; k++)
            turn += carg((leg_point(l, (double)(k + 1) / SAMPLES) - point) /
                         (leg_point(l, (double)k / SAMPLES) - point));
    return turn > M_PI;
}

/* The least loop around a hole. With only one there is nothing to ask. */
static const loop *loop_around(const draughtsman *d, const loop *hole)
{
    const loop *least = NULL, *largest = d->loops.items;
    for (const loop *own = d->loops.items; own < d->loops.items + d->loops.count; own++) {
        largest = own->area > largest->area ? own : largest;
        if (own->area > 0 && (!least || own->area < least->area) &&
            encloses(d, own, leg_point(&d->legs.items[hole->first], 0.5)))
            least = own;
    }
    return least ? least : largest;
}

/* Adds a point to the list `p`. */
static void write_point(const draughtsman *d, xy point)
{
    (void)fprintf(d->script->out, "v = newp; p() += v; Point(v) = {%.17g, %.17g, %.17g};\n",
                  d->scale * creal(point), d->scale * cimag(point), d->scale * d->height);
}

/* Between the last two of `p`, which then go. Its axes are at right angles. */
static void write_ellipse_arc(const draughtsman *d, const curve *c)
{
    const double first = xy_length(c->first), second = xy_length(c->second);
    const bool is_circle = fabs(first - second) < 1e-12 * first;
    write_point(d, c->origin);
    write_point(d, c->origin + (first > second ? c->first : c->second));
    (void)fputs(is_circle ? "Circle(c) = {p(0), p(2), p(1)};\n"
                          : "Ellipse(c) = {p(0), p(2), p(3), p(1)};\n",
                d->script->out);
}

/* Adds its curves to the list `curves`. Each runs from the point `here`, and moves that on. */
static void write_leg(const draughtsman *d, const leg *l, bool closes)
{
    FILE *out = d->script->out;
    const curve *c = l->arc->stretch.curve;
    const double span = fabs(l->end - l->start);
    const size_t pieces = c->kind == CURVE_ELLIPSE ? (size_t)ceil(span / LONGEST_ARC) : 1;
    const size_t steps =
        c->kind == CURVE_SERIES ? larger((size_t)(SPLINE_STEPS * span), LEAST_SPLINE_STEPS) : 1;
    for (size_t piece = 1; piece <= pieces; piece++) {
        (void)fputs("p() = {here};\n", out);
        for (size_t i = 1; i < steps; i++)
            write_point(d, leg_point(l, (double)i / (double)steps));
        if (closes && piece == pieces)
            (void)fputs("p() += start;\n", out);
        else
            write_point(d, piece == pieces ? d->outline.vertices.items[l->to]
                                           : leg_point(l, (double)piece / (double)pieces));
        (void)fputs("here = p(#p() - 1); c = newl; curves() += c;\n", out);
        if (c->kind == CURVE_ELLIPSE)
            write_ellipse_arc(d, c);
        else
            (void)fputs(c->kind == CURVE_LINE ? "Line(c) = {p()};\n" : "Spline(c) = {p()};\n", out);
    }
}

/* Adds it to the list `loops`. */
static void write_loop(const draughtsman *d, const loop *own)
{
    const leg *legs = d->legs.items + own->first;
    (void)fputs("p() = {};\ncurves() = {};\n", d->script->out);
    write_point(d, d->outline.vertices.items[legs->from]);
    (void)fputs("start = v; here = v;\n", d->script->out);
    for (size_t i = 0; i < own->count; i++)
        write_leg(d, &legs[i], i + 1 == own->count);
    (void)fputs("v = newll; loops() += v; Curve Loop(v) = {curves()};\n", d->script->out);
}

/* The newest volume has the highest number. */
static void write_piece(const draughtsman *d, const loop *outer, const shape *swept, size_t name)
{
    FILE *out = d->script->out;
    (void)fputs("loops() = {};\n", out);
    write_loop(d, outer);
    for (const loop *hole = d->loops.items; hole < d->loops.items + d->loops.count; hole++)
        if (hole->area < 0 && loop_around(d, hole) == outer)
            write_loop(d, hole);
    (void)fputs("v = news; Plane Surface(v) = {loops()};\n", out);
    if (swept->kind == SHAPE_PRISM)
        (void)fprintf(out, "Extrude{0, 0, %.17g}{Surface{v};}\n",
                      d->scale * (swept->high[2] - swept->low[2]));
    else
        (void)fputs("Extrude{{0, 1, 0}, {0, 0, 0}, 2 * Pi}{Surface{v};}\n", out);
    (void)fprintf(out, "all() = Volume{:}; s%zu() += all(#all() - 1);\n", name);
}

solver_status script_sweep(script *s, const domain *d, double scale, size_t name)
{
    const solver_context solver = state_solver(s->state);
    draughtsman own = {
        .script = s, .scale = scale, .height = d->shape.kind == SHAPE_PRISM ? d->shape.low[2] : 0};
    sketch curves = sketch_of(&d->base->shape);
    solver_status status = sketch_domain(s->state, d->base, s->span, &curves);
    if (status == SOLVER_OK)
        status =
            outline_build(&curves, &(outline_labels){.material = one_material, .part = one_part},
                          &solver, &own.outline);
    if (status == SOLVER_OK)
        status = list_legs(&own);
    if (status == SOLVER_OK)
        status = chain_legs(&own);
    for (size_t i = 0; status == SOLVER_OK && i < own.loops.count; i++)
        if (own.loops.items[i].area > 0)
            write_piece(&own, &own.loops.items[i], &d->shape, name);
    free(own.legs.items);
    free(own.loops.items);
    outline_free(&own.outline);
    sketch_free(&curves);
    return status;
}
