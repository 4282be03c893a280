#include "geometry/solid/grading.h"

#define SLENDER 0.1     /* the least height over the longest edge */
#define WELL_INSIDE 0.5 /* of the radius of a layer around a point */
#define LATEST_CUT 0.55 /* along an edge; one that is nearly short enough stays whole */

typedef struct {
    size_t vertex;
    double distance; /* from the focus */
} neighbour;

typedef LIST_OF(neighbour) neighbour_list;

static double distance_from(const focus *toward, xyz way)
{
    if (xyz_length(toward->normal) > 0)
        return fabs(xyz_dot(way, toward->normal));
    double least = xyz_length(way);
    for (const xyz *line = toward->lines; line < toward->lines + toward->line_count; line++)
        if (xyz_dot(way, *line) > 0)
            least = fmin(least, xyz_length(xyz_across(way, *line)));
    return least;
}

/* The distances are taken along the tangents, so they hold beside a curved line or wall. */
static solver_status list_neighbours(const mesh *m, size_t v, const focus *toward,
                                     neighbour_list *out)
{
    for (size_t i = next_leaf_at(m, v, NO_INDEX); i != NO_INDEX; i = next_leaf_at(m, v, i)) {
        const element *e = &m->elements.items[i];
        const size_t own = corner_of(e, v);
        xyz slopes[MAX_DIMENSION];
        (void)element_point(m, e, whole_simplex.corners[own], slopes);
        for (size_t k = 0; k < MAX_CORNERS; k++) {
            bool is_new = k != own;
            for (size_t j = 0; j < out->count; j++)
                is_new &= out->items[j].vertex != e->vertices[k];
            if (is_new)
                PUSH(*out, (neighbour){e->vertices[k],
                                       distance_from(toward, edge_tangent(slopes, own, k))});
        }
    }
    return SOLVER_OK;
}

static int furthest_first(const void *a, const void *b)
{
    const neighbour *first = a, *second = b;
    const int order = compare_numbers(second->distance, first->distance);
    return order ? order : compare_sizes(first->vertex, second->vertex);
}

solver_status solid_peel(mesh *m, size_t v, const focus *toward)
{
    neighbour_list around = {0};
    solver_status status = list_neighbours(m, v, toward, &around);
    SORT(around, furthest_first);
    for (size_t i = 0; status == SOLVER_OK && i < around.count; i++) {
        const double at = LAYER_RATIO * around.items[0].distance / around.items[i].distance;
        if (at <= LATEST_CUT)
            status = solid_split(m, v, around.items[i].vertex, at);
    }
    free(around.items);
    return status;
}

solver_status solid_reach(const mesh *m, size_t v, const focus *toward, double *reach)
{
    neighbour_list around = {0};
    const solver_status status = list_neighbours(m, v, toward, &around);
    *reach = 0;
    for (size_t i = 0; i < around.count; i++)
        *reach = fmax(*reach, around.items[i].distance);
    free(around.items);
    return status;
}

static xyz vertex_place(const mesh *m, size_t v)
{
    const element *e = &m->elements.items[m->last_holders.items[v]];
    return element_corner(m, e, corner_of(e, v));
}

typedef struct {
    mesh *mesh;
    xyz centre;
    double radius;
    size_list inner; /* the vertices that are well inside the sphere */
    neighbour_list around;
} sphere_cut;

static solver_status cut_from(sphere_cut *c, size_t v)
{
    const double own = xyz_distance(vertex_place(c->mesh, v), c->centre);
    c->around.count = 0;
    TRY(list_neighbours(c->mesh, v, &(focus){.line_count = 0}, &c->around));
    SORT(c->around, furthest_first);
    for (const neighbour *w = c->around.items; w < c->around.items + c->around.count; w++) {
        const double distance = xyz_distance(vertex_place(c->mesh, w->vertex), c->centre);
        bool is_new = distance < WELL_INSIDE * c->radius;
        for (size_t i = 0; is_new && i < c->inner.count; i++)
            is_new = c->inner.items[i] != w->vertex;
        if (is_new)
            PUSH(c->inner, w->vertex);
        if (c->radius <= LATEST_CUT * distance)
            TRY(solid_split(c->mesh, v, w->vertex, (c->radius - own) / (distance - own)));
    }
    return SOLVER_OK;
}

static solver_status cut_sphere(sphere_cut *c, size_t v)
{
    TRY(solid_reach(c->mesh, v, &(focus){.line_count = 0}, &c->radius));
    c->radius *= LAYER_RATIO;
    PUSH(c->inner, v);
    for (size_t i = 0; i < c->inner.count; i++)
        TRY(cut_from(c, c->inner.items[i]));
    return SOLVER_OK;
}

solver_status solid_peel_point(mesh *m, size_t v)
{
    sphere_cut c = {.mesh = m, .centre = vertex_place(m, v)};
    const solver_status status = cut_sphere(&c, v);
    free(c.inner.items);
    free(c.around.items);
    return status;
}

/* A vertex on an edge of the solid has layers toward each of its walls. */
typedef struct {
    size_t vertex, layers;
    xyz normal;
} wall_peel;

typedef LIST_OF(wall_peel) peel_list;

static int by_vertex(const void *a, const void *b)
{
    const wall_peel *first = a, *second = b;
    int order = compare_sizes(first->vertex, second->vertex);
    order = order ? order : compare_sizes(second->layers, first->layers);
    for (size_t k = 0; k < MAX_DIMENSION && !order; k++)
        order = compare_numbers(first->normal.of[k], second->normal.of[k]);
    return order;
}

static solver_status list_peels(const mesh *m, const size_t *layers, size_t count, peel_list *out)
{
    const double same_wall = 0.9; /* the cosine of the angle between two normals */
    for (size_t i = 0; i < MAX_CORNERS * count; i++) {
        const element *e = &m->elements.items[i / MAX_CORNERS];
        for (size_t k = 0, side = i % MAX_CORNERS; layers[i] > 0 && k < MAX_CORNERS; k++)
            if (k != side)
                PUSH(*out, (wall_peel){e->vertices[k], layers[i],
                                       element_normal(m, e, side, whole_simplex.corners[k])});
    }
    SORT(*out, by_vertex);
    for (size_t i = 0; i < out->count; i++)
        for (size_t j = i; j-- > 0 && out->items[j].vertex == out->items[i].vertex;)
            if (fabs(xyz_dot(out->items[i].normal, out->items[j].normal)) > same_wall)
                out->items[i].layers = 0;
    return SOLVER_OK;
}

solver_status solid_add_wall_layers(mesh *m, const size_t *layers, size_t count)
{
    peel_list peels = {0};
    solver_status status = list_peels(m, layers, count, &peels);
    for (size_t layer = 0, any = 1; any; layer++) {
        any = 0;
        for (size_t i = 0; status == SOLVER_OK && i < peels.count; i++) {
            const wall_peel *own = &peels.items[i];
            if (own->layers <= layer)
                continue;
            status = solid_peel(m, own->vertex, &(focus){.normal = own->normal});
            any++;
        }
    }
    free(peels.items);
    return status;
}

typedef struct {
    size_t ends[2];
    double length;
} measured_edge;

/* Chords are the same in every leaf that has the edge. */
static measured_edge longest_edge(const mesh *m, const element *e)
{
    xyz corners[MAX_CORNERS];
    for (size_t k = 0; k < MAX_CORNERS; k++)
        corners[k] = element_corner(m, e, k);
    measured_edge longest = {.length = -1};
    for (size_t edge = 0; edge < MAX_EDGES; edge++) {
        const size_t from = edge_end(edge, 0), to = edge_end(edge, 1);
        const double length = xyz_distance(corners[from], corners[to]);
        if (length > longest.length)
            longest = (measured_edge){{e->vertices[from], e->vertices[to]}, length};
    }
    return longest;
}

bool is_slender(const mesh *m, const element *e)
{
    double middle[MAX_CORNERS], steepest = 0;
    xyz slopes[MAX_DIMENSION];
    middle_of_corners(all_corners(3), middle);
    (void)element_point(m, e, middle, slopes);
    for (size_t k = 0; k < MAX_CORNERS; k++)
        steepest = fmax(steepest, xyz_length(coordinate_gradient(slopes, k)));
    return SLENDER * element_diameter(m, e) * steepest > 1;
}

/* The edges along the path grow, so it ends. */
static measured_edge end_of_path(const mesh *m, measured_edge edge)
{
    const size_t v = edge.ends[1];
    for (size_t i = next_leaf_at(m, v, NO_INDEX); i != NO_INDEX; i = next_leaf_at(m, v, i)) {
        const element *e = &m->elements.items[i];
        if (corner_of(e, edge.ends[0]) == NO_INDEX)
            continue;
        const measured_edge other = longest_edge(m, e);
        if (edge.length < NEARLY_LONGEST * other.length && !is_slender(m, e))
            return end_of_path(m, other);
    }
    return edge;
}

solver_status solid_bisect(mesh *m, size_t index)
{
    while (is_leaf(&m->elements.items[index])) {
        const measured_edge edge = end_of_path(m, longest_edge(m, &m->elements.items[index]));
        TRY(solid_split(m, edge.ends[0], edge.ends[1], 0.5));
    }
    return SOLVER_OK;
}

solver_status solid_split_ears(mesh *m)
{
    for (size_t i = 0, count = m->elements.count; i < count; i++) {
        const element *e = &m->elements.items[i];
        size_t walls = 0, opposite[MAX_CORNERS];
        for (size_t side = 0; side < MAX_CORNERS && is_leaf(e); side++)
            if (side_part(m, e, side) != NO_INDEX)
                opposite[walls++] = e->vertices[side];
        if (walls >= 2)
            TRY(solid_split(m, opposite[0], opposite[1], 0.5));
    }
    return SOLVER_OK;
}
