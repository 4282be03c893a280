/* The layers around a point come first, as they shorten the stretches of the edges that end there.
 * Each new vertex on those edges is then given layers as thin as the point's. */
#include "estimate/solid_layers.h"

#include "geometry/solid/grading.h"

#define THIN_ENOUGH 1.9  /* times the thickness that is wanted */
#define SPARE_DEGREE 0.2 /* a need that is so little above a whole number is met by it */
enum { LEAST_DEGREE = 3, MOST_RISE = 2, MOST_PASSES = 24 };

typedef struct {
    size_t vertex;
    const solid_vertex *of;
    double first_reach; /* before any of the new layers */
    bool is_done;
} peeling;

typedef struct {
    mesh *mesh;
    corner *corners;
    const marking *how;
    size_list degrees; /* of the elements that there were at first */
    LIST_OF(peeling) peelings;
} layerer;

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
static focus lines_at(const layerer *l, size_t v, const corner *own_corner)
{
    const mesh *m = l->mesh;
    focus toward = {.line_count = 0};
    for (size_t i = next_leaf_at(m, v, NO_INDEX); i != NO_INDEX; i = next_leaf_at(m, v, i)) {
        const element *e = &m->elements.items[i];
        const size_t own = corner_of(e, v);
        for (size_t k = 0; k < MAX_CORNERS; k++) {
            const corner *line =
                k == own ? NULL : singularity_along(m, l->corners, e, 1U << own | 1U << k);
            xyz slopes[MAX_DIMENSION];
            if (!line || !is_alike(line, own_corner))
                continue;
            (void)element_point(m, e, whole_simplex.corners[own], slopes);
            add_line(&toward, edge_tangent(slopes, own, k));
        }
    }
    return toward;
}

/* Those of the leaves at a vertex, which are inside so many new layers. */
static void set_degrees(const layerer *l, size_t v, const vertex_plan *plan, size_t layer)
{
    const double wanted = layer >= plan->layers ? 0 : singular_degree(plan, layer, l->how->goal);
    const size_t degree = smaller((size_t)fmax(wanted, LEAST_DEGREE),
                                  smaller(plan->degree + MOST_RISE, l->how->most_degree));
    for (size_t i = next_leaf_at(l->mesh, v, NO_INDEX); i != NO_INDEX && !l->how->fixed_degree;
         i = next_leaf_at(l->mesh, v, i))
        l->mesh->elements.items[i].degree = degree;
}

static bool is_on_line(const layerer *l, size_t v, const corner *end)
{
    const element *e = &l->mesh->elements.items[l->mesh->last_holders.items[v]];
    const corner *line = element_singularity(l->mesh, l->corners, e, corner_of(e, v));
    return line && is_alike(line, end);
}

static solver_status peel_point(layerer *l, peeling end)
{
    const size_t first = mesh_vertex_count(l->mesh);
    for (size_t layer = 0; layer < end.of->point_layers; layer++) {
        if (end.of->plan.layers > 0)
            set_degrees(l, end.vertex, &end.of->plan, layer);
        TRY(solid_peel_point(l->mesh, end.vertex));
    }
    for (end.vertex = first; end.vertex < mesh_vertex_count(l->mesh); end.vertex++)
        if (end.of->plan.layers > 0 && is_on_line(l, end.vertex, end.of->corner))
            PUSH(l->peelings, end);
    return SOLVER_OK;
}

static solver_status peel_lines(const layerer *l, peeling *own)
{
    const vertex_plan *plan = &own->of->plan;
    const focus toward = lines_at(l, own->vertex, own->of->corner);
    double reach = 0;
    TRY(solid_reach(l->mesh, own->vertex, &toward, &reach));
    const double depth = fmax(log(reach / own->first_reach) / log(LAYER_RATIO), 0);
    own->is_done = reach <= THIN_ENOUGH * own->first_reach * pow(LAYER_RATIO, (double)plan->layers);
    set_degrees(l, own->vertex, plan,
                own->is_done ? plan->layers : smaller((size_t)round(depth), plan->layers - 1));
    return own->is_done ? SOLVER_OK : solid_peel(l->mesh, own->vertex, &toward);
}

/* The smooth part of the solution needs the degree that served a leaf's ancestor, less what the
 * leaf gains by being shorter. An inner layer is as long as an outer one, but many of its leaves
 * are not.
 */
static void serve_smooth_part(const layerer *l, element *e)
{
    size_t ancestor = (size_t)(e - l->mesh->elements.items);
    while (ancestor >= l->degrees.count)
        ancestor = l->mesh->elements.items[ancestor].parent;
    if (e->degree >= l->degrees.items[ancestor])
        return;
    const double shortening = log(element_diameter(l->mesh, &l->mesh->elements.items[ancestor]) /
                                  element_diameter(l->mesh, e));
    const double degree =
        (double)l->degrees.items[ancestor] / (1 - fmax(shortening, 0) / log(LAYER_DECAY));
    e->degree = larger(e->degree, (size_t)ceil(degree - SPARE_DEGREE));
}

static solver_status add_layers(layerer *l, const solid_vertex *plans, size_t count)
{
    mesh *m = l->mesh;
    for (size_t i = 0; i < m->elements.count; i++)
        PUSH(l->degrees, m->elements.items[i].degree);
    for (size_t v = 0; v < count; v++) {
        if (plans[v].plan.layers + plans[v].point_layers == 0)
            continue;
        const focus toward = lines_at(l, v, plans[v].corner);
        peeling own = {.vertex = v, .of = &plans[v], .is_done = plans[v].plan.layers == 0};
        TRY(solid_reach(m, v, &toward, &own.first_reach));
        PUSH(l->peelings, own);
    }
    for (size_t i = 0, planned = l->peelings.count; i < planned; i++)
        TRY(peel_point(l, l->peelings.items[i]));
    for (size_t pass = 0; pass < MOST_PASSES; pass++)
        for (size_t i = 0; i < l->peelings.count; i++)
            if (!l->peelings.items[i].is_done)
                TRY(peel_lines(l, &l->peelings.items[i]));
    for (element *e = m->elements.items; e < m->elements.items + m->elements.count; e++)
        if (is_leaf(e))
            serve_smooth_part(l, e);
    return SOLVER_OK;
}

solver_status add_solid_layers(mesh *m, corner *corners, const solid_vertex *plans, size_t count,
                               const marking *how)
{
    layerer l = {.mesh = m, .corners = corners, .how = how};
    const solver_status status = add_layers(&l, plans, count);
    free(l.degrees.items);
    free(l.peelings.items);
    return status;
}
