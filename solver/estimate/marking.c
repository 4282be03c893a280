/* Where the modes decay, the degree rises by as much as their decay calls for. Where they do not,
 * the leaf gets geometric layers if its error sits at a corner or along a wall, and is halved
 * otherwise. In layers at a corner the degree falls toward the vertex, as the error that is left
 * does. */
#include "estimate/marking.h"

#include "base/vector.h"
#include "geometry/plane/grading.h"

#define AIM 0.5 /* of the goal, so that one refinement is enough */

/* Decays per degree. One slower than each of the first three is put down to that cause. */
#define SINGULAR_DECAY 0.25 /* a corner whose gradient is unbounded */
#define WEAK_DECAY 0.42     /* any corner */
#define SLOW_DECAY 0.55     /* a layer, or a singular point that was not foreseen */
#define STALLED_DECAY 0.72  /* a higher degree alone gains too little */
#define LAYER_DECAY 0.3     /* that of a layer beside a corner */
#define BEST_DECAY 0.22     /* that is relied on for several degrees */
#define QUICKENING 1.1      /* smooth data decay a little faster as the degree rises */

/* Of an indicator's likeness to a point source or a flat layer. */
#define SOME_LIKENESS 0.3
#define CLOSE_LIKENESS 0.7

/* Multiples of the goal. */
#define NEARLY_THERE 10.0 /* a few more degrees will do, however slow the decay */
#define FAR_SHORT 100.0   /* on the way, even a weak singularity overtakes a smooth error */

#define SLENDER 0.15        /* a leaf's height over its length */
#define STRONG_EXPONENT 0.9 /* a corner with a lower one nearly always needs layers */
#define MILD_EXPONENT 1.9   /* one with a higher one moves an eigenvalue very little */
#define JUMP_EXPONENT 0.03  /* an error that falls no faster than this belongs to a jump, */
#define LEAST_JUMP 1e-3     /* unless it is smaller than this, and may be noise */

/* Parts of the domain's size. */
#define SMALLEST_ELEMENT 1e-100 /* at a root's vertex, where only underflow limits it */
#define SMALLEST_PART 1e-12     /* elsewhere, where rounding does */

#define DERIVATIVE_ROUNDING 1e-12 /* in a leaf as large as the domain, with a margin of ten */

enum {
    INNERMOST_DEGREE = 4,
    TELLING_DEGREE = 8,
    MOST_RISE = 9,
    CAUTIOUS_RISE = 3, /* when the decay is too slow to predict from */
    TRIAL_LAYERS = 2,
    JUMP_LAYERS = 6, /* fewer cannot tell a jump from a narrow feature */
    MOST_LAYERS = 40
};

typedef struct {
    double error;  /* the largest of the leaves that asked for layers */
    size_t degree; /* of that leaf */
    double size;
    size_t layers;
    double exponent;
} vertex_plan;

typedef struct {
    mesh *mesh;
    corner *corners;
    const marking *how;
    size_t vertex_count, edge_count, element_count; /* before refining */
    vertex_plan *vertices;
    size_t *edge_layers, *halvings;
    bool *hot, *on_outline;
    bool changed;
} planner;

/* A slender leaf whose last modes vary only across it. Halving it would shorten it to no purpose.
 */
static bool is_in_layer(const planner *p, const element *e, const indicator *own)
{
    xy sides[2];
    triangle_point(root_shape(p->mesh, e), &e->part, 1 / 3.0, 1 / 3.0, sides);
    const double length = element_diameter(p->mesh, e);
    const bool slender = xy_cross(sides[0], sides[1]) < SLENDER * length * length;
    return slender && vector_largest(3, own->along_side) > CLOSE_LIKENESS;
}

static bool blames_corner(const planner *p, const element *e, const indicator *own, size_t k)
{
    const corner *c = corner_at(p->mesh, p->corners, e->vertices[k]);
    const double likeness = own->at_corner[k];
    if (p->how->fixed_layers)
        return false;
    if (!c)
        return p->on_outline[e->vertices[k]] && own->decay > SLOW_DECAY &&
               likeness > CLOSE_LIKENESS && e->degree >= TELLING_DEGREE && !is_in_layer(p, e, own);
    if (p->how->is_for_energy && c->exponent > MILD_EXPONENT && e->degree < TELLING_DEGREE + 2)
        return false;
    if (p->how->is_for_energy && c->exponent < STRONG_EXPONENT && own->pointwise > own->smooth)
        return true;
    if (c->jumps || (c->layers > 0 && e->degree <= INNERMOST_DEGREE + 1))
        return true;
    if (c->exponent < 1 && e->degree >= TELLING_DEGREE && own->decay > SLOW_DECAY)
        return true;
    if (c->known && c->exponent < STRONG_EXPONENT && own->decay > SINGULAR_DECAY &&
        own->decay < STALLED_DECAY)
        return true;
    const bool is_far_short = own->error > FAR_SHORT * p->how->goal && !p->how->is_for_energy;
    const bool will_show = c->exponent < 1 || is_far_short;
    return own->decay > (will_show ? SINGULAR_DECAY : WEAK_DECAY) && likeness > SOME_LIKENESS;
}

static size_t blamed_side(const planner *p, const element *e, const indicator *own)
{
    for (size_t k = 0; k < 3 && own->decay > SLOW_DECAY; k++)
        if (own->along_side[k] > CLOSE_LIKENESS && edge_outline(p->mesh, e->edges[k]))
            return k;
    return NO_INDEX;
}

/* The natural logarithms of what a leaf's error must fall by, and of what one degree gains. */
typedef struct {
    double shortfall, gain;
} prospect;

static prospect prospect_of(const indicator *own, double goal)
{
    const double decay = pow(fmin(own->decay, STALLED_DECAY), QUICKENING);
    return (prospect){.shortfall = log(own->error / (AIM * goal)),
                      .gain = -log(fmax(decay, BEST_DECAY))};
}

/* Halving a leaf twice halves its size, and gains about as many bits as its degree. Half of the
 * degrees that are left may be counted on, if they gain anything. */
static void plan_halving(planner *p, size_t index, prospect hope, bool degree_helps)
{
    element *e = &p->mesh->elements.items[index];
    const size_t most = larger(p->how->most_degree, e->degree);
    const double per_halving = (double)e->degree * M_LN2 / 2;
    const double from_degree = degree_helps ? hope.gain * (double)(most - e->degree) / 2 : 0;
    if (element_diameter(p->mesh, e) > SMALLEST_PART * p->how->length)
        p->halvings[index] = hope.shortfall - from_degree > per_halving ? 2 : 1;
    const double rest = hope.shortfall - (double)p->halvings[index] * per_halving;
    if (!degree_helps || rest <= 0)
        return;
    const size_t rise = (size_t)ceil(rest / (hope.gain + M_LN2 / 2));
    e->degree = smaller(e->degree + smaller(rise, MOST_RISE), most);
}

static void plan_smooth(planner *p, size_t index, const indicator *own)
{
    element *e = &p->mesh->elements.items[index];
    const marking *how = p->how;
    const prospect hope = prospect_of(own, how->goal);
    const size_t wanted = e->degree + (size_t)ceil(hope.shortfall / hope.gain);
    const bool slow = own->decay >= STALLED_DECAY, telling = e->degree >= TELLING_DEGREE;
    const bool within_reach = wanted <= how->most_degree;
    const bool nearly_there = within_reach && own->error < NEARLY_THERE * how->goal;
    const bool only_degree_helps = e->degree < how->most_degree && is_in_layer(p, e, own);
    const bool degree_helps =
        !how->fixed_degree && (!slow || !telling || nearly_there || only_degree_helps);
    if (!degree_helps || (telling && !within_reach && !only_degree_helps)) {
        plan_halving(p, index, hope, degree_helps);
        return;
    }
    const size_t most_rise = slow && !telling ? CAUTIOUS_RISE : MOST_RISE;
    e->degree = smaller(smaller(wanted, e->degree + most_rise), how->most_degree);
}

/* Where a corner's error is discounted, the degrees that its layers call for do not cover the rest.
 */
static void raise_for_smooth_part(element *e, const indicator *own, const marking *how)
{
    const double rise = ceil(log(AIM * how->goal / own->smooth) / log(BEST_DECAY));
    e->degree = larger(
        e->degree, smaller(e->degree + (size_t)fmin(fmax(rise, 0), MOST_RISE), how->most_degree));
}

static void plan_leaf(planner *p, size_t index, const indicator *own)
{
    element *e = &p->mesh->elements.items[index];
    const size_t degree = e->degree, side = blamed_side(p, e, own);
    bool blamed = side != NO_INDEX;
    if (blamed) {
        p->edge_layers[e->edges[side]] = own->decay > STALLED_DECAY ? 2 : 1;
        e->degree += !p->how->fixed_degree && degree < TELLING_DEGREE ? 2 : 0;
    }
    for (size_t k = 0; k < 3 && side == NO_INDEX; k++) {
        vertex_plan *v = &p->vertices[e->vertices[k]];
        if (!blames_corner(p, e, own, k))
            continue;
        blamed = true;
        if (own->error > v->error)
            *v = (vertex_plan){
                .error = own->error, .degree = degree, .size = element_diameter(p->mesh, e)};
    }
    if (!blamed)
        plan_smooth(p, index, own);
    else if (p->how->is_for_energy && !p->how->fixed_degree)
        raise_for_smooth_part(e, own, p->how);
    p->changed |= side != NO_INDEX || e->degree != degree || p->halvings[index] > 0;
}

/* Without the indicator's own allowance for the exponent, and as if at one degree. */
static double raw_error(const corner *c, const vertex_plan *v)
{
    return v->error * c->exponent * pow((double)v->degree / INNERMOST_DEGREE, 2 * c->exponent);
}

/* From how the error at the vertex fell with the layers that were last added. */
static void measure_exponent(corner *c, const vertex_plan *v)
{
    if (c->jumps || c->new_layers == 0 || c->last_error == 0)
        return;
    const double exponent =
        log(c->last_error / raw_error(c, v)) / (-log(LAYER_RATIO) * (double)c->new_layers);
    c->jumps = exponent < JUMP_EXPONENT && c->layers >= JUMP_LAYERS && v->error > LEAST_JUMP;
    c->exponent = c->jumps ? 1 : fmin(fmax(exponent, fmax(c->exponent / 4, JUMP_EXPONENT)), 2);
    c->known = true;
}

/* The logarithm of the most that the leaves at a vertex may shrink by. A derivative's rounding
 * error grows as 1 / h, and must not overtake the error that falls as h^e, except beside a jump. */
static double room_to_shrink(const planner *p, size_t index, const corner *c)
{
    const vertex_plan *v = &p->vertices[index];
    const double size = v->size / p->how->length;
    const double room =
        log(size / (index < p->mesh->root_vertices ? SMALLEST_ELEMENT : SMALLEST_PART));
    if (!p->how->wants_derivative || (c && c->jumps))
        return room;
    return fmin(room, log(v->error * size / DERIVATIVE_ROUNDING) / (1 + v->exponent));
}

/* A polynomial of degree p misses r^e by about its amplitude over p^(2 e). */
static void plan_layers(planner *p, size_t index)
{
    vertex_plan *v = &p->vertices[index];
    corner *c = corner_at(p->mesh, p->corners, index);
    if (v->error == 0) {
        if (c)
            c->last_error = 0;
        return;
    }
    if (c)
        measure_exponent(c, v);
    v->exponent = c ? c->exponent : 1;
    const double innermost = p->how->fixed_degree ? (double)v->degree : INNERMOST_DEGREE;
    const double left =
        v->error * pow((double)v->degree / innermost, 2 * v->exponent) / (AIM * p->how->goal);
    const double room = room_to_shrink(p, index, c);
    const double most = fmin(c && c->known ? MOST_LAYERS : TRIAL_LAYERS, room / -log(LAYER_RATIO));
    v->layers = (size_t)fmax(fmin(ceil(log(left) / (-log(LAYER_RATIO) * v->exponent)), most), 0);
    p->changed |= v->layers > 0;
    if (!c)
        return;
    c->last_error = c->layers > 0 ? raw_error(c, v) : 0;
    c->new_layers = v->layers;
    c->layers += v->layers;
}

/* For the part of a vertex's neighbourhood that is inside so many new layers. */
static size_t layer_degree(const planner *p, const vertex_plan *v, size_t layer)
{
    const double amplitude = v->error * pow((double)v->degree, 2 * v->exponent) *
                             pow(LAYER_RATIO, v->exponent * (double)layer);
    const double for_singularity =
        ceil(log(AIM * p->how->goal / amplitude) / log(LAYER_DECAY) + 1 - 2 * v->exponent);
    const double least =
        fmax((double)v->degree - (double)layer, INNERMOST_DEGREE); /* for the smooth part */
    return (size_t)fmin(layer == v->layers ? least : fmax(for_singularity, least),
                        (double)p->how->most_degree);
}

/* The outermost layer keeps the degree that the smooth part has had. */
static void set_layer_degrees(const planner *p, size_t layer)
{
    mesh *m = p->mesh;
    for (element *e = m->elements.items; e < m->elements.items + m->elements.count; e++) {
        for (size_t k = 0; k < 3 && is_leaf(e); k++) {
            const vertex_plan *v =
                e->vertices[k] < p->vertex_count ? &p->vertices[e->vertices[k]] : NULL;
            if (v && v->layers > 0 && layer <= v->layers)
                e->degree = larger(layer_degree(p, v, layer), layer == 0 ? e->degree : 0);
        }
    }
}

static solver_status add_corner_layers(const planner *p)
{
    for (size_t layer = 0, any = 1; any; layer++) {
        any = 0;
        for (size_t v = 0; v < p->vertex_count; v++) {
            p->hot[v] = p->vertices[v].layers > layer;
            any += p->hot[v];
        }
        if (layer == 0 && any)
            TRY(mesh_isolate(p->mesh, p->hot, p->vertex_count));
        if (!p->how->fixed_degree)
            set_layer_degrees(p, layer);
        TRY(mesh_peel(p->mesh, p->hot, p->vertex_count, NULL, 0));
    }
    return SOLVER_OK;
}

static solver_status halve(mesh *m, size_t index, size_t times)
{
    if (times == 0)
        return SOLVER_OK;
    TRY(mesh_bisect(m, index));
    for (size_t k = 0; k < 2; k++)
        TRY(halve(m, m->elements.items[index].first_child + k, times - 1));
    return SOLVER_OK;
}

static bool planner_init(planner *p, mesh *m, corner *corners, const marking *how)
{
    *p = (planner){.mesh = m,
                   .corners = corners,
                   .how = how,
                   .vertex_count = mesh_vertex_count(m),
                   .edge_count = m->edges.count,
                   .element_count = m->elements.count};
    return ALLOCATE(p->vertices, p->vertex_count) && ALLOCATE(p->edge_layers, p->edge_count) &&
           ALLOCATE(p->halvings, p->element_count) && ALLOCATE(p->hot, p->vertex_count) &&
           ALLOCATE(p->on_outline, p->vertex_count);
}

static void planner_free(planner *p)
{
    free(p->vertices);
    free(p->edge_layers);
    free(p->halvings);
    free(p->hot);
    free(p->on_outline);
}

static solver_status refine(planner *p, const indicator *indicators)
{
    mesh *m = p->mesh;
    for (size_t i = 0; i < 2 * p->edge_count; i++)
        p->on_outline[edge_vertex(m, i / 2, i % 2)] |= edge_outline(m, i / 2) != NULL;
    for (size_t i = 0; i < p->element_count; i++) {
        element *e = &m->elements.items[i];
        const size_t least = smaller(e->degree + p->how->least_gain, MAX_ELEMENT_DEGREE);
        if (indicators[i].error > AIM * p->how->goal)
            plan_leaf(p, i, &indicators[i]);
        if (p->how->fixed_degree)
            p->halvings[i] = larger(p->halvings[i], is_leaf(e) ? p->how->least_gain : 0);
        else
            e->degree = larger(e->degree, least);
    }
    for (size_t v = 0; v < p->vertex_count; v++)
        plan_layers(p, v);
    TRY(mesh_add_edge_layers(m, p->edge_layers, p->edge_count));
    for (size_t i = 0; i < p->element_count; i++)
        TRY(halve(m, i, p->halvings[i]));
    return add_corner_layers(p);
}

solver_status refine_mesh(mesh *m, const indicator *indicators, corner *corners, const marking *how,
                          bool *changed)
{
    planner p;
    const solver_status status =
        planner_init(&p, m, corners, how) ? refine(&p, indicators) : SOLVER_NO_MEMORY;
    *changed = p.changed || how->least_gain > 0;
    planner_free(&p);
    return status;
}

solver_status layer_corners(mesh *m, corner *corners, size_t layers)
{
    planner p;
    const marking how = {.fixed_degree = true};
    const bool allocated = planner_init(&p, m, corners, &how);
    for (size_t v = 0; allocated && v < m->root_vertices; v++)
        corners[v].layers = p.vertices[v].layers = corner_at(m, corners, v) ? layers : 0;
    const solver_status status = allocated ? add_corner_layers(&p) : SOLVER_NO_MEMORY;
    planner_free(&p);
    return status;
}
