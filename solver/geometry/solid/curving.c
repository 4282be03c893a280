#include "geometry/solid/curving.h"

#include "geometry/solid/untangle.h"
#include "linalg/dense.h"

#define LEAST_QUALITY 0.04 /* a map that is nearer to folding slows the convergence too much */
enum { MOST_ROUNDS = 3 };

typedef struct {
    rough_mesh *rough;
    surface_fit fit;
    double *inverse; /* the rows [V, inverse(V)], for Bernstein's polynomials on their lattice */
} curver;

void rough_mesh_free(rough_mesh *rough)
{
    free(rough->points.items);
    free(rough->tetrahedra.items);
    free(rough->triangles.items);
    free(rough->nodes.items);
    *rough = (rough_mesh){.degree = 0};
}

static solver_status invert_lattice(curver *c)
{
    const size_t degree = c->rough->degree, n = polynomial_count(3, degree);
    if (!ALLOCATE(c->inverse, 2 * n * n))
        return SOLVER_NO_MEMORY;
    lattice_point p = {{degree}};
    for (size_t i = 0; i < n; i++, (void)lattice_next(3, &p)) {
        double l[MAX_CORNERS];
        lattice_coordinates(&p, l);
        bernstein_polynomials(degree, l, c->inverse + 2 * n * i);
        c->inverse[2 * n * i + n + i] = 1;
    }
    return dense_eliminate(n, 2 * n, c->inverse);
}

static solver_status bend_root(curver *c, mesh *m, size_t root)
{
    const blend own = blend_of(&c->fit, m->elements.items[root].vertices);
    if (blend_is_straight(&own))
        return SOLVER_OK;
    if (!c->inverse)
        TRY(invert_lattice(c));
    const size_t n = polynomial_count(3, m->bend_degree);
    xyz values[MAX_BENDS];
    lattice_point p = {{m->bend_degree}};
    for (size_t i = 0; i < n; i++, (void)lattice_next(3, &p)) {
        double l[MAX_CORNERS];
        lattice_coordinates(&p, l);
        values[i] = blend_at(&own, l);
    }
    m->roots.items[root].solid.first_bend = m->bends.count;
    for (size_t i = 0; i < n; i++) {
        xyz sum = {{0}};
        for (size_t j = 0; j < n; j++)
            sum = xyz_add(sum, c->inverse[2 * n * i + n + j], values[j]);
        PUSH(m->bends, sum);
    }
    return SOLVER_OK;
}

static int by_size(const void *a, const void *b)
{
    return compare_sizes(*(const size_t *)a, *(const size_t *)b);
}

static solver_status build(curver *c, mesh *m)
{
    *m = (mesh){.bend_degree = c->rough->degree, .deviation = c->fit.deviation};
    for (size_t i = 0; i < c->rough->tetrahedra.count; i++) {
        size_t *v = c->rough->tetrahedra.items[i].vertices;
        qsort(v, MAX_CORNERS, sizeof *v, by_size);
        if (v[0] == v[1] || v[1] == v[2] || v[2] == v[3])
            return SOLVER_MALFORMED;
        const xyz *x = c->rough->points.items;
        TRY(solid_add_root(m, v, (const xyz[]){x[v[0]], x[v[1]], x[v[2]], x[v[3]]}));
        TRY(bend_root(c, m, i));
    }
    TRY(solid_connect(m));
    return m->root_vertices == c->rough->points.count ? SOLVER_OK : SOLVER_MALFORMED;
}

/* In the rough mesh. Sets *ends to NO_INDEX if every edge is on a surface. */
static void longest_free_edge(const curver *c, const size_t vertices[MAX_CORNERS], size_t ends[2])
{
    const blend own = blend_of(&c->fit, vertices);
    const xyz *points = c->rough->points.items;
    double longest = 0;
    ends[0] = ends[1] = NO_INDEX;
    for (size_t edge = 0; edge < MAX_EDGES; edge++) {
        const size_t from = vertices[edge_end(edge, 0)], to = vertices[edge_end(edge, 1)];
        if (own.edges[edge] || xyz_distance(points[from], points[to]) <= longest)
            continue;
        longest = xyz_distance(points[from], points[to]);
        ends[0] = from;
        ends[1] = to;
    }
}

/* An edge that is no longer there leaves the mesh as it is. */
static solver_status split_rough_edge(rough_mesh *rough, const size_t ends[2])
{
    const size_t count = rough->tetrahedra.count, added = rough->points.count;
    for (size_t i = 0; i < count; i++) {
        rough_tetrahedron parts[] = {rough->tetrahedra.items[i], rough->tetrahedra.items[i]};
        size_t found = 0;
        for (size_t n = 0; n < 2 * (size_t)MAX_CORNERS; n++) {
            size_t *v = &parts[n % 2].vertices[n / 2];
            found += *v == ends[n % 2];
            *v = *v == ends[n % 2] ? added : *v;
        }
        if (found < 2)
            continue;
        rough->tetrahedra.items[i] = parts[0];
        PUSH(rough->tetrahedra, parts[1]);
    }
    const xyz sum = xyz_add(rough->points.items[ends[0]], 1, rough->points.items[ends[1]]);
    if (rough->tetrahedra.count > count)
        PUSH(rough->points, xyz_times(0.5, sum));
    return SOLVER_OK;
}

/* No bending mends an element with three edges from one corner along a smooth surface. A new vertex
 * inside does. Counts the elements that are poor. */
static solver_status split_poor_roots(curver *c, const mesh *m, size_t *count, xyz *trouble)
{
    const size_t most = 100 + m->roots.count / 10; /* more show that the mesh is too coarse */
    *count = 0;
    for (size_t i = 0; i < m->roots.count; i++) {
        const tetrahedron own = root_solid(m, i);
        size_t ends[2];
        if (tetrahedron_quality(&own) >= LEAST_QUALITY)
            continue;
        *trouble = element_centre(m, &m->elements.items[i]);
        longest_free_edge(c, m->elements.items[i].vertices, ends);
        if (ends[0] == NO_INDEX || ++*count > most)
            return SOLVER_NO_MESH;
        TRY(split_rough_edge(c->rough, ends));
    }
    return SOLVER_OK;
}

static solver_status curve_in_rounds(curver *c, const solver_context *solver, mesh *out,
                                     xyz *trouble)
{
    for (size_t round = 0; round < MOST_ROUNDS; round++) {
        size_t poor = 0;
        mesh_free(out);
        TRY(build(c, out));
        TRY(untangle_solid(out, &c->fit, solver));
        TRY(split_poor_roots(c, out, &poor, trouble));
        if (poor == 0)
            return SOLVER_OK;
    }
    return SOLVER_NO_MESH;
}

solver_status curve_mesh(rough_mesh *rough, const solver_context *solver, mesh *out, xyz *trouble)
{
    curver c = {.rough = rough};
    *out = (mesh){0};
    solver_status status = fit_surfaces(rough, &c.fit, trouble);
    if (status == SOLVER_OK)
        status = curve_in_rounds(&c, solver, out, trouble);
    surface_fit_free(&c.fit);
    free(c.inverse);
    return status;
}
