/* Lattices on the leaves of a mesh: a field's samples, its cells for a viewer, and its edges. */
#include "field/lattice.h"
#include "field/untangle.h"
#include "space/elements/element_field.h"
#include "space/elements/solid/field_parts.h"

enum { MOST_DIVISIONS = 8, DRAWN_DIVISIONS = 16 };

/* Point (i, j) has r = i / n and s = j / n. */
typedef struct {
    size_t count;
    unsigned char steps[MAX_SHAPES][3]; /* the barycentric coordinates, times n */
    double x[MAX_SHAPES], y[MAX_SHAPES];
} leaf_lattice;

static void lay_lattice(const mesh *m, const element *e, size_t n, leaf_lattice *out)
{
    double r[MAX_SHAPES], s[MAX_SHAPES], slopes[4][MAX_SHAPES];
    out->count = 0;
    for (size_t j = 0; j <= n; j++) {
        for (size_t i = 0; i + j <= n; i++, out->count++) {
            r[out->count] = (double)i / (double)n;
            s[out->count] = (double)j / (double)n;
            out->steps[out->count][0] = (unsigned char)(n - i - j);
            out->steps[out->count][1] = (unsigned char)i;
            out->steps[out->count][2] = (unsigned char)j;
        }
    }
    triangle_map(root_shape(m, e), &e->part, out->count, r, s,
                 &(mapped_points){out->x, out->y, slopes[0], slopes[1], slopes[2], slopes[3]});
}

/* The corner that a point is, or else the side that it is on; NO_INDEX for each that it is not. */
static void classify(const unsigned char steps[3], size_t n, size_t *corner, size_t *side)
{
    *corner = *side = NO_INDEX;
    for (size_t k = 0; k < 3; k++) {
        *corner = steps[k] == n ? k : *corner;
        *side = steps[(k + 2) % 3] == 0 ? k : *side;
    }
    *side = *corner == NO_INDEX ? *side : NO_INDEX;
}

static bool owns_side(const mesh *m, size_t index, size_t side)
{
    return m->edges.items[m->elements.items[index].edges[side]].sides[0] == 3 * index + side;
}

solver_status element_lattice(const mesh *m, point_list *out)
{
    if (m->dimension == 3)
        return solid_lattice(m, out);
    bool *seen = NULL, added = ALLOCATE(seen, mesh_vertex_count(m));
    for (size_t index = 0; added && index < m->elements.count; index++) {
        const element *e = &m->elements.items[index];
        if (!is_leaf(e))
            continue;
        leaf_lattice lattice;
        lay_lattice(m, e, e->degree, &lattice);
        for (size_t i = 0; added && i < lattice.count; i++) {
            size_t corner = 0, side = 0;
            classify(lattice.steps[i], e->degree, &corner, &side);
            if ((corner != NO_INDEX && seen[e->vertices[corner]]) ||
                (side != NO_INDEX && !owns_side(m, index, side)))
                continue;
            if (corner != NO_INDEX)
                seen[e->vertices[corner]] = true;
            added = points_add(out, (const double[MAX_DIMENSION]){lattice.x[i], lattice.y[i]});
        }
    }
    free(seen);
    return added ? SOLVER_OK : SOLVER_NO_MEMORY;
}

/* Across a period, the same vertex or edge is in another place, and gets a point of its own. */
enum { MOST_IMAGES = 4 };

typedef struct {
    const mesh *mesh;
    size_t n;
    double slack;
    /* One more than the points of each vertex, and then of each place on each edge. */
    size_t (*shared)[MOST_IMAGES];
    cell_mesh *out;
} tiler;

static bool is_elsewhere(const tiler *t, size_t slot, const double point[MAX_DIMENSION])
{
    const double *known = slot ? t->out->points.x[slot - 1] : point;
    return fabs(known[0] - point[0]) + fabs(known[1] - point[1]) > t->slack;
}

static solver_status number_point(const tiler *t, size_t index, const leaf_lattice *lattice,
                                  size_t i, int64_t *number)
{
    const element *e = &t->mesh->elements.items[index];
    const double point[MAX_DIMENSION] = {lattice->x[i], lattice->y[i]};
    size_t corner = 0, side = 0, unshared[MOST_IMAGES] = {0}, *slot = unshared;
    classify(lattice->steps[i], t->n, &corner, &side);
    if (corner != NO_INDEX)
        slot = t->shared[e->vertices[corner]];
    if (side != NO_INDEX)
        slot = t->shared[mesh_vertex_count(t->mesh) + e->edges[side] * t->n +
                         lattice->steps[i][(side + owns_side(t->mesh, index, side)) % 3]];
    for (size_t image = 1; image < MOST_IMAGES && is_elsewhere(t, *slot, point); image++)
        slot++;
    if (!*slot) {
        if (!points_add(&t->out->points, point))
            return SOLVER_NO_MEMORY;
        *slot = t->out->points.count;
    }
    *number = (int64_t)*slot - 1;
    return SOLVER_OK;
}

static solver_status tile_leaf(const tiler *t, size_t index)
{
    leaf_lattice lattice;
    int64_t numbers[MAX_SHAPES] = {0};
    lay_lattice(t->mesh, &t->mesh->elements.items[index], t->n, &lattice);
    for (size_t i = 0; i < lattice.count; i++)
        TRY(number_point(t, index, &lattice, i, &numbers[i]));
    const int64_t *row = numbers;
    for (size_t length = t->n + 1; length > 1; row += length--) {
        const int64_t *above = row + length;
        for (size_t i = 0; i + 1 < length; i++) {
            TRY(cells_add(t->out, 3, (const int64_t[]){row[i], row[i + 1], above[i]}));
            if (i + 2 < length)
                TRY(cells_add(t->out, 3, (const int64_t[]){row[i + 1], above[i + 1], above[i]}));
        }
    }
    return SOLVER_OK;
}

solver_status element_field_tessellate(const field *base, const section *of,
                                       const solver_context *solver, cell_mesh *out)
{
    const element_field *f = (const element_field *)base;
    if (of->dimension < base->dimension)
        return tessellate_on_planes(base, of, solver, out);
    const mesh *m = &f->expansion.mesh;
    if (m->dimension == 3)
        return solid_tessellate(m, solver, out);
    tiler t = {.mesh = m, .n = 1, .slack = f->locator.slack, .out = out};
    *out = (cell_mesh){{0}};
    for (size_t i = 0; i < m->elements.count; i++)
        t.n = is_leaf(&m->elements.items[i])
                  ? larger(t.n, smaller(m->elements.items[i].degree, MOST_DIVISIONS))
                  : t.n;
    solver_status status = ALLOCATE(t.shared, mesh_vertex_count(m) + m->edges.count * t.n)
                               ? SOLVER_OK
                               : SOLVER_NO_MEMORY;
    for (size_t i = 0; status == SOLVER_OK && i < m->elements.count; i++)
        status = is_leaf(&m->elements.items[i]) ? tile_leaf(&t, i) : report_progress(solver, 0);
    free(t.shared);
    return status == SOLVER_OK ? untangle_triangles(out) : status;
}

static bool draw_leaf(const mesh *m, const element *e, point_list *out)
{
    const size_t n = triangle_is_straight(root_shape(m, e)) ? 1 : DRAWN_DIVISIONS;
    for (size_t i = 0; i <= 3 * n; i++) {
        const xy place = side_place(i / n % 3, (double)(i % n) / (double)n);
        const xy p = triangle_point(root_shape(m, e), &e->part, creal(place), cimag(place), NULL);
        if (!points_add(out, (const double[MAX_DIMENSION]){creal(p), cimag(p), i == 0}))
            return false;
    }
    return true;
}

solver_status element_field_draw(const field *base, point_list *out)
{
    const mesh *m = &((const element_field *)base)->expansion.mesh;
    if (m->dimension == 3)
        return solid_draw(m, out);
    for (size_t i = 0; i < m->elements.count; i++)
        if (is_leaf(&m->elements.items[i]) && !draw_leaf(m, &m->elements.items[i], out))
            return SOLVER_NO_MEMORY;
    return SOLVER_OK;
}
