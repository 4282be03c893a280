/* Marking in a solid. A leaf whose error sits on a singular edge gets layers that are thin across
 * the edge and long along it. They cannot mend an error that varies along the edge, as it does
 * toward an end, so those get layers of their own. */
#include <string.h>

#include "estimate/solid_layers.h"
#include "geometry/solid/grading.h"
#include "space/elements/space.h"

#define WEAK_EXPONENT 1.4 /* beyond this, degrees are cheaper than layers for a long way */
#define NEAR_END 0.1      /* of a leaf's length */
#define RELAXATION 1.5    /* of the goal, while the mesh would grow too much */
enum {
    MOST_POINT_LAYERS = 2,
    MOST_NEW_LAYERS = 3,
    MOST_JUMP_LAYERS = 5,
    MOST_LAYERS = 16,
    MOST_RELAXATIONS = 40
};

typedef struct {
    mesh *mesh;
    corner *corners;
    marking how;
    size_t vertex_count, element_count; /* before refining */
    solid_vertex *vertices;
    size_t *wall_layers, *halvings; /* for each side of each element; for each element */
    bool changed;
} planner;

/* Where only the smooth part shows, a leaf that is as wide as it is long may still have a singular
 * point, but more layers would be lost on a slender one. */
static bool blames_corner(const planner *p, const element *e, const indicator *own, const corner *c)
{
    if (!c || p->how.fixed_layers)
        return false;
    if (c->jumps)
        return own->pointwise > own->smooth || own->error > own->pointwise;
    if (own->pointwise <= own->smooth)
        return c->line_ends > 0 && c->layers > 0 && !is_slender(p->mesh, e) &&
               own->decay > WEAK_DECAY;
    if (c->layers > 0 || c->exponent < STRONG_EXPONENT)
        return true;
    const size_t patience = c->exponent < WEAK_EXPONENT ? 0 : 2;
    return e->degree + 1 >= telling_degree(3) + patience && own->decay > WEAK_DECAY;
}

static size_t blamed_side(const planner *p, const element *e, const indicator *own)
{
    for (size_t k = 0; k < MAX_CORNERS && own->decay > SLOW_DECAY; k++)
        if (own->along_side[k] > CLOSE_LIKENESS && side_outline(p->mesh, e, k))
            return k;
    return NO_INDEX;
}

static size_t layers_for(const planner *p, double error, double exponent)
{
    return (size_t)ceil(log(error / (AIM * p->how.goal)) / (-log(LAYER_RATIO) * exponent));
}

/* A thin leaf that runs from the end of an edge, or from very near it, feels how the solution
 * varies toward that end. Returns whether there is such an end. */
static bool blame_end(planner *p, const element *e, const indicator *own)
{
    const mesh *m = p->mesh;
    if (own->smooth < own->pointwise || own->decay <= SLOW_DECAY || p->how.fixed_layers ||
        !is_slender(m, e))
        return false;
    for (size_t i = 0; i < (size_t)MAX_CORNERS * MAX_CORNERS; i++) {
        const size_t v = m->elements.items[e->root].vertices[i / MAX_CORNERS];
        corner *c = &p->corners[v];
        solid_vertex *end = &p->vertices[v];
        if (c->line_ends == 0 || c->layers == 0 ||
            xyz_distance(element_corner(m, e, i % MAX_CORNERS), c->at) >
                NEAR_END * element_diameter(m, e))
            continue;
        end->corner = c;
        end->point_layers =
            larger(end->point_layers, smaller(layers_for(p, own->error, 1), MOST_POINT_LAYERS));
        p->changed = true;
        return true;
    }
    return false;
}

/* Returns whether it blamed any. */
static bool blame_corners(planner *p, size_t index, const indicator *own)
{
    const element *e = &p->mesh->elements.items[index];
    bool is_blamed = false;
    for (size_t k = 0; k < MAX_CORNERS; k++) {
        corner *c = element_singularity(p->mesh, p->corners, e, k);
        solid_vertex *v = &p->vertices[e->vertices[k]];
        if (!blames_corner(p, e, own, c))
            continue;
        is_blamed = true;
        v->corner = c;
        if (own->error > v->plan.error)
            v->plan =
                (vertex_plan){.error = own->error, .degree = e->degree, .exponent = c->exponent};
    }
    return is_blamed;
}

static void plan_leaf(planner *p, size_t index, const indicator *own)
{
    element *e = &p->mesh->elements.items[index];
    const size_t degree = e->degree, side = blamed_side(p, e, own);
    if (side != NO_INDEX) {
        p->wall_layers[MAX_CORNERS * index + side] = 1;
        e->degree += !p->how.fixed_degree && degree < telling_degree(3);
    } else if (blame_end(p, e, own)) {
        return;
    } else if (!blame_corners(p, index, own)) {
        p->halvings[index] = plan_smooth(p->mesh, e, own, &p->how, false);
    } else if (!p->how.fixed_degree && p->how.is_for_energy) {
        raise_for_smooth_part(p->mesh, e, own, &p->how);
    }
    p->changed |= side != NO_INDEX || e->degree != degree || p->halvings[index] > 0;
}

/* Where several edges end, the point is about as singular as they are. */
static void plan_layers(planner *p)
{
    for (size_t i = 0; i < corner_total(p->mesh); i++)
        p->corners[i].new_layers = 0;
    for (solid_vertex *v = p->vertices; v < p->vertices + p->vertex_count; v++) {
        if (v->plan.error == 0)
            continue;
        corner *c = v->corner;
        const size_t most = c->jumps ? MOST_JUMP_LAYERS : MOST_NEW_LAYERS;
        v->plan.layers = smaller(layers_for(p, v->plan.error, v->plan.exponent),
                                 smaller(most, MOST_LAYERS - smaller(c->layers, MOST_LAYERS)));
        if (c->line_ends > 1 && v->plan.layers > 0)
            v->point_layers = larger(v->point_layers, v->plan.layers);
        c->new_layers = larger(c->new_layers, v->plan.layers);
        p->changed |= v->plan.layers > 0;
    }
    for (size_t i = 0; i < corner_total(p->mesh); i++)
        p->corners[i].layers += p->corners[i].new_layers;
}

static bool planner_init(planner *p, mesh *m, corner *corners, const marking *how)
{
    *p = (planner){.mesh = m,
                   .corners = corners,
                   .how = *how,
                   .vertex_count = mesh_vertex_count(m),
                   .element_count = m->elements.count};
    return ALLOCATE(p->vertices, p->vertex_count) &&
           ALLOCATE(p->wall_layers, MAX_CORNERS * p->element_count) &&
           ALLOCATE(p->halvings, p->element_count);
}

static void planner_free(planner *p)
{
    free(p->vertices);
    free(p->wall_layers);
    free(p->halvings);
}

/* Shortening a slender leaf may be to no purpose, so it is cut where the solution is roughest. */
static solver_status halve(const planner *p, size_t index, const indicator *own)
{
    const element *e = &p->mesh->elements.items[index];
    if (p->halvings[index] == 0 || !is_slender(p->mesh, e))
        return halve_leaf(p->mesh, index, p->halvings[index]);
    const size_t edge = own->roughest_edge;
    return is_leaf(e) ? solid_split(p->mesh, e->vertices[edge_end(edge, 0)],
                                    e->vertices[edge_end(edge, 1)], 0.5)
                      : SOLVER_OK;
}

static solver_status refine(planner *p, const indicator *indicators)
{
    mesh *m = p->mesh;
    for (size_t i = 0; i < p->element_count; i++) {
        element *e = &m->elements.items[i];
        const size_t least = smaller(e->degree + p->how.least_gain, MAX_SOLID_DEGREE);
        if (indicators[i].error > AIM * p->how.goal)
            plan_leaf(p, i, &indicators[i]);
        if (p->how.fixed_degree)
            p->halvings[i] = larger(p->halvings[i], is_leaf(e) ? p->how.least_gain : 0);
        else
            e->degree = larger(e->degree, least);
    }
    plan_layers(p);
    TRY(solid_add_wall_layers(m, p->wall_layers, p->element_count));
    for (size_t i = 0; i < p->element_count; i++)
        TRY(halve(p, i, &indicators[i]));
    return add_solid_layers(m, p->corners, p->vertices, p->vertex_count, &p->how);
}

static solver_status refine_copy(const mesh *m, const indicator *indicators, corner *corners,
                                 const marking *how, mesh *out, bool *changed)
{
    planner p = {.changed = false};
    solver_status status = mesh_copy(m, out);
    if (status == SOLVER_OK)
        status = planner_init(&p, out, corners, how) ? refine(&p, indicators) : SOLVER_NO_MEMORY;
    *changed = p.changed || how->least_gain > 0;
    planner_free(&p);
    return status;
}

/* The cost of a solid rises steeply, so the goal is relaxed until the growth is within its limit.
 */
solver_status refine_solid(mesh *m, const indicator *indicators, corner *corners,
                           const marking *how, bool *changed)
{
    const double most_entries = how->most_growth * mesh_matrix_entries(m, 1);
    marking relaxed = *how;
    double largest = 0;
    for (size_t i = 0; i < m->elements.count; i++)
        largest = fmax(largest, indicators[i].error);
    corner *trial = NULL;
    mesh refined = {0};
    solver_status status = ALLOCATE(trial, corner_total(m)) ? SOLVER_OK : SOLVER_NO_MEMORY;
    for (size_t tries = 0; status == SOLVER_OK; tries++) {
        mesh_free(&refined);
        memcpy(trial, corners, corner_total(m) * sizeof *trial);
        status = refine_copy(m, indicators, trial, &relaxed, &refined, changed);
        const double excess = mesh_matrix_entries(&refined, 1) / most_entries;
        if (excess <= 1 || relaxed.goal >= largest || tries == MOST_RELAXATIONS)
            break;
        relaxed.goal = fmin(relaxed.goal * fmax(RELAXATION, excess), largest);
    }
    if (status == SOLVER_OK) {
        const mesh before = *m;
        *m = refined;
        refined = before;
        memcpy(corners, trial, corner_total(m) * sizeof *trial);
    }
    mesh_free(&refined);
    free(trial);
    return status;
}

/* Only the edges where the gradient may be unbounded are worth layers that were not asked for. */
solver_status layer_solid_corners(mesh *m, corner *corners, size_t layers)
{
    planner p;
    const bool allocated = planner_init(&p, m, corners, &(marking){.fixed_degree = true});
    for (size_t v = 0; allocated && v < m->root_vertices; v++) {
        p.vertices[v].corner = &corners[v];
        corners[v].layers = p.vertices[v].plan.layers =
            corners[v].exponent < WEAK_EXPONENT ? smaller(layers, MOST_LAYERS) : 0;
    }
    const solver_status status =
        allocated ? add_solid_layers(m, corners, p.vertices, p.vertex_count, &p.how)
                  : SOLVER_NO_MEMORY;
    planner_free(&p);
    return status;
}
