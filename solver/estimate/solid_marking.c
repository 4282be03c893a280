/* Marking in a solid. A leaf whose error sits on a singular edge gets layers that are thin across
 * the edge and long along it. They cannot mend an error that varies along the edge, so where the
 * last layers have gained too little, the leaf is shortened as well. */
#include <string.h>

#include "estimate/prospects.h"
#include "geometry/solid/grading.h"
#include "space/elements/space.h"

#define WEAK_EXPONENT 1.4 /* beyond this, degrees are cheaper than layers for a long way */
#define POOR_GAIN 0.5     /* of what the layers should have gained, as a logarithm */
#define RELAXATION 1.5    /* of the goal, while the mesh would grow too much */
enum { MOST_NEW_LAYERS = 3, MOST_JUMP_LAYERS = 5, MOST_LAYERS = 16, MOST_RELAXATIONS = 40 };

typedef struct {
    vertex_plan plan;
    corner *corner;
    bool is_point; /* the layers close in on the vertex itself, and not on its lines */
} solid_vertex;

typedef struct {
    mesh *mesh;
    corner *corners;
    marking how;
    size_t vertex_count, element_count; /* before refining */
    solid_vertex *vertices;
    size_t *wall_layers, *halvings; /* for each side of each element; for each element */
    bool changed;
} planner;

static bool blames_corner(const planner *p, const element *e, const indicator *own, const corner *c)
{
    if (!c || p->how.fixed_layers)
        return false;
    if (c->jumps || c->layers > 0)
        return true;
    if (c->exponent < STRONG_EXPONENT)
        return own->pointwise > own->smooth && own->decay > SINGULAR_DECAY;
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

/* Whether the layers that were last added left an error so large. */
static bool has_stalled(const corner *c, double error)
{
    const double expected = -log(LAYER_RATIO) * c->exponent * (double)c->new_layers;
    return c->new_layers > 0 && !c->jumps && log(c->last_error / error) < POOR_GAIN * expected;
}

/* Returns whether it blamed any. */
static bool blame_corners(planner *p, size_t index, const indicator *own)
{
    const element *e = &p->mesh->elements.items[index];
    bool is_blamed = false, is_too_long = false, is_at_end = false;
    for (size_t k = 0; k < MAX_CORNERS; k++) {
        corner *c = element_singularity(p->mesh, p->corners, e, k);
        solid_vertex *v = &p->vertices[e->vertices[k]];
        if (!blames_corner(p, e, own, c))
            continue;
        is_blamed = true;
        is_too_long |= has_stalled(c, own->error);
        is_at_end |= c->is_end;
        v->corner = c;
        v->is_point |= c->is_end && has_stalled(c, own->error);
        if (own->error > v->plan.error)
            v->plan =
                (vertex_plan){.error = own->error, .degree = e->degree, .exponent = c->exponent};
    }
    p->halvings[index] = is_too_long && !is_at_end;
    return is_blamed;
}

static void plan_leaf(planner *p, size_t index, const indicator *own)
{
    element *e = &p->mesh->elements.items[index];
    const size_t degree = e->degree, side = blamed_side(p, e, own);
    if (side != NO_INDEX) {
        p->wall_layers[MAX_CORNERS * index + side] = 1;
        e->degree += !p->how.fixed_degree && degree < telling_degree(3);
    } else if (!blame_corners(p, index, own)) {
        p->halvings[index] = plan_smooth(p->mesh, e, own, &p->how, false);
    } else if (!p->how.fixed_degree && p->how.is_for_energy) {
        raise_for_smooth_part(p->mesh, e, own, &p->how);
    }
    p->changed |= side != NO_INDEX || e->degree != degree || p->halvings[index] > 0;
}

static void plan_layers(planner *p)
{
    for (solid_vertex *v = p->vertices; v < p->vertices + p->vertex_count; v++) {
        if (!v->corner)
            continue;
        const double wanted =
            ceil(log(v->plan.error / (AIM * p->how.goal)) / (-log(LAYER_RATIO) * v->plan.exponent));
        const size_t most = v->corner->jumps ? MOST_JUMP_LAYERS : MOST_NEW_LAYERS;
        v->plan.layers = smaller(
            (size_t)wanted, smaller(most, MOST_LAYERS - smaller(v->corner->layers, MOST_LAYERS)));
        p->changed |= v->plan.layers > 0;
    }
    for (size_t i = 0; i < corner_total(p->mesh); i++) {
        p->corners[i].new_layers = 0;
        p->corners[i].last_error = 0;
    }
    for (const solid_vertex *v = p->vertices; v < p->vertices + p->vertex_count; v++) {
        if (!v->corner)
            continue;
        v->corner->new_layers = larger(v->corner->new_layers, v->plan.layers);
        v->corner->last_error = fmax(v->corner->last_error, v->plan.error);
    }
    for (size_t i = 0; i < corner_total(p->mesh); i++)
        p->corners[i].layers += p->corners[i].new_layers;
}

static void add_line(focus *toward, xyz direction)
{
    const double same = 1e-3; /* radians */
    bool is_new = toward->line_count < MOST_FOCAL_LINES;
    for (size_t i = 0; i < toward->line_count; i++)
        is_new &= xyz_angle(direction, toward->lines[i]) > same;
    if (is_new)
        toward->lines[toward->line_count++] = xyz_unit(direction);
}

/* The lines from a vertex that are about as singular as it is. */
static focus lines_at(const planner *p, size_t v)
{
    const mesh *m = p->mesh;
    focus toward = {.line_count = 0};
    for (size_t i = next_leaf_at(m, v, NO_INDEX); i != NO_INDEX; i = next_leaf_at(m, v, i)) {
        const element *e = &m->elements.items[i];
        const size_t own = corner_of(e, v);
        for (size_t k = 0; k < MAX_CORNERS; k++) {
            const corner *line =
                k == own ? NULL : singularity_along(m, p->corners, e, 1U << own | 1U << k);
            xyz slopes[MAX_DIMENSION];
            if (!line || !is_alike(line, p->vertices[v].corner))
                continue;
            (void)element_point(m, e, whole_simplex.corners[own], slopes);
            add_line(&toward, edge_tangent(slopes, own, k));
        }
    }
    return toward;
}

/* An inner layer is as long as an outer one, so no degree falls below what the leaf had. */
static void set_layer_degrees(const planner *p, size_t layer)
{
    mesh *m = p->mesh;
    for (element *e = m->elements.items; e < m->elements.items + m->elements.count; e++) {
        size_t degree = 0;
        for (size_t k = 0; k < MAX_CORNERS && is_leaf(e); k++) {
            const vertex_plan *v =
                e->vertices[k] < p->vertex_count ? &p->vertices[e->vertices[k]].plan : NULL;
            if (!v || v->layers == 0 || layer > v->layers)
                continue;
            const double wanted = layer == v->layers ? 0 : singular_degree(v, layer, p->how.goal);
            const size_t least = v->degree + (layer == 0 ? p->how.least_gain : 0);
            degree =
                larger(degree, (size_t)fmin(fmax(wanted, (double)least), (double)(v->degree + 2)));
        }
        if (degree > 0)
            e->degree = larger(smaller(degree, p->how.most_degree), layer == 0 ? e->degree : 0);
    }
}

static solver_status add_corner_layers(const planner *p)
{
    for (size_t layer = 0, any = 1; any; layer++) {
        any = 0;
        if (!p->how.fixed_degree)
            set_layer_degrees(p, layer);
        for (size_t v = 0; v < p->vertex_count; v++) {
            if (p->vertices[v].plan.layers <= layer)
                continue;
            const focus toward =
                p->vertices[v].is_point ? (focus){.line_count = 0} : lines_at(p, v);
            TRY(solid_peel(p->mesh, v, &toward));
            any++;
        }
    }
    return SOLVER_OK;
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
        TRY(halve_leaf(m, i, p->halvings[i]));
    return add_corner_layers(p);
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
    const solver_status status = allocated ? add_corner_layers(&p) : SOLVER_NO_MEMORY;
    planner_free(&p);
    return status;
}
