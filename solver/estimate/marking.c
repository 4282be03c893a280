/* Where the modes decay, the degree rises by as much as their decay calls for. Where they do not,
 * the leaf gets geometric layers if its error sits at a corner or along a wall, and is halved
 * otherwise. In layers at a corner the degree falls toward the vertex, as the error that is left
 * does. */
#include "estimate/marking.h"

#include "base/vector.h"
#include "estimate/prospects.h"
#include "geometry/plane/grading.h"

#define FAR_SHORT 100.0 /* times the goal: even a weak singularity will overtake a smooth error */

#define SLENDER 0.15       /* a leaf's height over its length */
#define MILD_EXPONENT 1.9  /* one with a higher one moves an eigenvalue very little */
#define JUMP_EXPONENT 0.03 /* an error that falls no faster than this belongs to a jump, */
#define LEAST_JUMP 1e-3    /* unless it is smaller than this, and may be noise */

#define SMALLEST_ELEMENT 1e-100 /* of the domain, at a root's vertex, where underflow limits it */

#define DERIVATIVE_ROUNDING 1e-12 /* in a leaf as large as the domain, with a margin of ten */

enum {
    INNERMOST_DEGREE = 4,
    TRIAL_LAYERS = 2,
    JUMP_LAYERS = 6, /* fewer cannot tell a jump from a narrow feature */
    MOST_LAYERS = 40
};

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
               likeness > CLOSE_LIKENESS && e->degree >= telling_degree(2) &&
               !is_in_layer(p, e, own);
    if (p->how->is_for_energy && c->exponent > MILD_EXPONENT && e->degree < telling_degree(2) + 2)
        return false;
    if (p->how->is_for_energy && c->exponent < STRONG_EXPONENT && own->pointwise > own->smooth)
        return true;
    if (c->jumps || (c->layers > 0 && e->degree <= INNERMOST_DEGREE + 1))
        return true;
    if (c->exponent < 1 && e->degree >= telling_degree(2) && own->decay > SLOW_DECAY)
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

static void plan_leaf(planner *p, size_t index, const indicator *own)
{
    element *e = &p->mesh->elements.items[index];
    const size_t degree = e->degree, side = blamed_side(p, e, own);
    bool blamed = side != NO_INDEX;
    if (blamed) {
        p->edge_layers[e->edges[side]] = own->decay > STALLED_DECAY ? 2 : 1;
        e->degree += !p->how->fixed_degree && degree < telling_degree(2) ? 2 : 0;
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
        p->halvings[index] = plan_smooth(p->mesh, e, own, p->how, is_in_layer(p, e, own));
    else if (p->how->is_for_energy && !p->how->fixed_degree)
        raise_for_smooth_part(p->mesh, e, own, p->how);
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
    const double for_singularity = singular_degree(v, layer, p->how->goal);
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
        TRY(halve_leaf(m, i, p->halvings[i]));
    return add_corner_layers(p);
}

solver_status refine_mesh(mesh *m, const indicator *indicators, corner *corners, const marking *how,
                          bool *changed)
{
    if (m->dimension == 3)
        return refine_solid(m, indicators, corners, how, changed);
    planner p;
    const solver_status status =
        planner_init(&p, m, corners, how) ? refine(&p, indicators) : SOLVER_NO_MEMORY;
    *changed = p.changed || how->least_gain > 0;
    planner_free(&p);
    return status;
}

solver_status layer_corners(mesh *m, corner *corners, size_t layers)
{
    if (m->dimension == 3)
        return layer_solid_corners(m, corners, layers);
    planner p;
    const marking how = {.fixed_degree = true};
    const bool allocated = planner_init(&p, m, corners, &how);
    for (size_t v = 0; allocated && v < m->root_vertices; v++)
        corners[v].layers = p.vertices[v].layers = corner_at(m, corners, v) ? layers : 0;
    const solver_status status = allocated ? add_corner_layers(&p) : SOLVER_NO_MEMORY;
    planner_free(&p);
    return status;
}
