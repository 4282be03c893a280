/* An edge is fitted as a graph over its chord, and a triangle as a graph over what its edges span.
 * So the maps are smooth however the nodes were spread along the surface. */
#include "geometry/solid/surface_fit.h"

#include <float.h>

#include "linalg/dense.h"

#define ROUNDINGS 256.0 /* of a coordinate: a smaller bend is none */
#define SETTLED 1e-14   /* of a step in a triangle's coordinates */
enum { MOST_STEPS = 100 };

static xyz edge_at(const edge_bend *b, double from, double to)
{
    xyz sum = {{0}};
    for (size_t k = b ? b->count : 0; k-- > 0;)
        sum = xyz_add(b->terms[k], to - from, sum);
    return xyz_times(from * to, sum);
}

/* The bubble times each monomial. Inside a tetrahedron the fourth coordinate is shared out. */
static void face_monomials(size_t count, const double l[3], double *out)
{
    const double mean = (l[0] + l[1] + l[2]) / 3, first = l[1] - mean, second = l[2] - mean;
    out[0] = l[0] * l[1] * l[2];
    for (size_t n = 1, degree = 1; n < count; degree++) {
        for (size_t j = 0; j < degree; j++, n++)
            out[n] = first * out[n - degree];
        out[n] = second * out[n - degree - 1];
        n++;
    }
}

blend blend_of(const surface_fit *fit, const size_t vertices[MAX_CORNERS])
{
    blend b = {{NULL}};
    for (size_t edge = 0; edge < MAX_EDGES; edge++) {
        const triple key =
            triple_of_set(vertices[edge_end(edge, 0)], vertices[edge_end(edge, 1)], NO_INDEX);
        const size_t number = triples_find(&fit->edge_table, key);
        b.edges[edge] = number == NO_INDEX ? NULL : &fit->edges.items[number];
    }
    for (size_t k = 0; k < MAX_CORNERS; k++) {
        const triple key =
            triple_of_set(vertices[(k + 1) % 4], vertices[(k + 2) % 4], vertices[(k + 3) % 4]);
        const size_t number = triples_find(&fit->face_table, key);
        b.faces[k] = number == NO_INDEX ? NULL : &fit->faces.items[number];
    }
    return b;
}

bool blend_is_straight(const blend *b)
{
    size_t terms = 0;
    for (size_t edge = 0; edge < MAX_EDGES; edge++)
        terms += b->edges[edge] ? b->edges[edge]->count : 0;
    for (size_t side = 0; side < MAX_CORNERS; side++)
        terms += b->faces[side] ? b->faces[side]->count : 0;
    return terms == 0;
}

xyz blend_at(const blend *b, const double l[MAX_CORNERS])
{
    xyz sum = {{0}};
    for (size_t edge = 0; edge < MAX_EDGES; edge++)
        sum = xyz_add(sum, 1, edge_at(b->edges[edge], l[edge_end(edge, 0)], l[edge_end(edge, 1)]));
    for (size_t side = 0; side < MAX_CORNERS; side++) {
        const face_bend *face = b->faces[side];
        double own[3], monomials[MAX_FACE_TERMS];
        if (!face || face->count == 0)
            continue;
        for (size_t k = 0; k < 3; k++)
            own[k] = l[k + (k >= side)];
        face_monomials(face->count, own, monomials);
        for (size_t n = 0; n < face->count; n++)
            sum = xyz_add(sum, face->terms[n] * monomials[n], face->normal);
    }
    return sum;
}

/* Term k is about 2^-(k + 3) times its coefficient, once what lower terms can do is taken out. The
 * terms are taken in pairs, as symmetry can empty every other one. Interpolation at even steps
 * misses by about three times the next pair. */
static double edge_deviation(const edge_bend *b)
{
    double pairs[2] = {0};
    for (size_t back = 0; back < smaller(b->count, 4); back++) {
        const size_t k = b->count - 1 - back;
        pairs[back / 2] = fmax(pairs[back / 2], ldexp(xyz_length(b->terms[k]), -(int)k - 3));
    }
    return pairs[0] < pairs[1] ? 3 * pairs[0] * pairs[0] / pairs[1] : 3 * pairs[0];
}

static double noise_at(xyz a, xyz b)
{
    return ROUNDINGS * DBL_EPSILON * (xyz_length(a) + xyz_length(b));
}

static solver_status fit_edge(xyz from, xyz to, size_t count, const xyz *nodes, edge_bend *out)
{
    const size_t width = count + MAX_DIMENSION;
    const xyz chord = xyz_minus(to, from);
    double rows[MAX_EDGE_TERMS * (MAX_EDGE_TERMS + MAX_DIMENSION)], largest = 0;
    for (size_t i = 0; i < count; i++) {
        const double along = xyz_dot(xyz_minus(nodes[i], from), chord) / xyz_dot(chord, chord);
        const xyz off = xyz_add(xyz_minus(nodes[i], from), -along, chord);
        if (!(along > 0 && along < 1))
            return SOLVER_NO_MESH;
        double *row = rows + i * width;
        for (size_t k = 0; k < count; k++)
            row[k] = k == 0 ? along * (1 - along) : row[k - 1] * (2 * along - 1);
        for (size_t k = 0; k < MAX_DIMENSION; k++)
            row[count + k] = off.of[k];
        largest = fmax(largest, xyz_length(off));
    }
    out->count = largest > noise_at(from, to) ? count : 0;
    if (dense_eliminate(out->count, width, rows) != SOLVER_OK)
        return SOLVER_NO_MESH;
    for (size_t k = 0; k < out->count; k++)
        out->terms[k] = xyz_from(rows + k * width + count);
    return SOLVER_OK;
}

/* A triangle with its vertices in rising order, as side 3 of a tetrahedron. */
typedef struct {
    xyz corners[3], normal;
    blend edges;
} spanned_face;

/* The coordinates under a node, by the chord method. Returns the node's height, or NaN. */
static double height_of(const spanned_face *f, xyz node, double l[MAX_CORNERS])
{
    const xyz columns[] = {xyz_minus(f->corners[1], f->corners[0]),
                           xyz_minus(f->corners[2], f->corners[0]), f->normal};
    const xyz wanted = xyz_solve(columns, xyz_minus(node, f->corners[0]));
    const double damping = 0.8; /* as an edge may bend far within the plane */
    middle_of_corners(side_corners(3, 3), l);
    for (size_t i = 0; i < MOST_STEPS; i++) {
        const xyz left = xyz_minus(wanted, xyz_solve(columns, blend_at(&f->edges, l)));
        const double steps[] = {left.of[0] - l[1], left.of[1] - l[2]};
        if (fabs(steps[0]) + fabs(steps[1]) < SETTLED)
            return left.of[2];
        l[1] += damping * steps[0];
        l[2] += damping * steps[1];
        l[0] = 1 - l[1] - l[2];
    }
    return NAN;
}

static solver_status fit_face(const spanned_face *f, size_t count, const xyz *nodes, face_bend *out)
{
    double rows[MAX_FACE_TERMS * (MAX_FACE_TERMS + 1)];
    for (size_t i = 0; i < count; i++) {
        double l[MAX_CORNERS], *row = rows + i * (count + 1);
        row[count] = height_of(f, nodes[i], l);
        face_monomials(count, l, row);
        if (!(row[0] > 0) || isnan(row[count]))
            return SOLVER_NO_MESH;
    }
    if (dense_eliminate(count, count + 1, rows) != SOLVER_OK)
        return SOLVER_NO_MESH;
    out->count = count;
    for (size_t n = 0; n < count; n++)
        out->terms[n] = rows[n * (count + 1) + count];
    return SOLVER_OK;
}

/* An edge may slide if all its triangles are on one flat surface. */
static solver_status add_edge(const rough_mesh *rough, const rough_triangle *t, size_t i,
                              const spanned_face *flat, surface_fit *fit)
{
    const triple key = triple_of_set(t->vertices[i], t->vertices[(i + 1) % 3], NO_INDEX);
    const size_t count = rough->degree - 1, surface = flat ? t->surface : NO_INDEX;
    size_t number = 0;
    TRY(triples_add(&fit->edge_table, key, &number));
    if (number < fit->edges.count) {
        edge_bend *known = &fit->edges.items[number];
        known->surface = known->surface == surface ? surface : NO_INDEX;
        return SOLVER_OK;
    }
    edge_bend own = {.surface = surface, .normal = flat ? flat->normal : (xyz){{0}}};
    TRY(fit_edge(rough->points.items[key.of[0]], rough->points.items[key.of[1]], count,
                 rough->nodes.items + t->first_node + i * count, &own));
    fit->deviation = fmax(fit->deviation, edge_deviation(&own));
    PUSH(fit->edges, own);
    return SOLVER_OK;
}

static solver_status add_triangle(const rough_mesh *rough, const rough_triangle *t,
                                  surface_fit *fit)
{
    const triple key = triple_of_set(t->vertices[0], t->vertices[1], t->vertices[2]);
    const size_t on_edges = 3 * (rough->degree - 1), all = polynomial_count(2, rough->degree) - 3;
    const xyz *nodes = rough->nodes.items + t->first_node;
    spanned_face f;
    for (size_t k = 0; k < 3; k++)
        f.corners[k] = rough->points.items[key.of[k]];
    f.normal = xyz_unit(
        xyz_cross(xyz_minus(f.corners[1], f.corners[0]), xyz_minus(f.corners[2], f.corners[0])));
    bool is_flat = true;
    for (size_t i = 0; i < all; i++)
        is_flat &= fabs(xyz_dot(xyz_minus(nodes[i], f.corners[0]), f.normal)) <=
                   noise_at(nodes[i], f.corners[0]) + noise_at(f.corners[1], f.corners[2]);
    for (size_t i = 0; i < 3; i++)
        TRY(add_edge(rough, t, i, is_flat ? &f : NULL, fit));
    size_t number = 0;
    if (triples_find(&fit->face_table, key) != NO_INDEX)
        return SOLVER_OK;
    face_bend own = {.normal = f.normal};
    f.edges = blend_of(fit, (const size_t[]){key.of[0], key.of[1], key.of[2], NO_INDEX - 1});
    if (!is_flat)
        TRY(fit_face(&f, all - on_edges, nodes + on_edges, &own));
    PUSH(fit->faces, own);
    return triples_add(&fit->face_table, key, &number);
}

solver_status fit_surfaces(const rough_mesh *rough, surface_fit *out, xyz *trouble)
{
    *out = (surface_fit){.deviation = 0};
    for (size_t i = 0; i < rough->triangles.count; i++) {
        const rough_triangle *t = &rough->triangles.items[i];
        *trouble = rough->points.items[t->vertices[0]];
        TRY(add_triangle(rough, t, out));
    }
    return SOLVER_OK;
}

void surface_fit_free(surface_fit *fit)
{
    triples_free(&fit->edge_table);
    triples_free(&fit->face_table);
    free(fit->edges.items);
    free(fit->faces.items);
}
