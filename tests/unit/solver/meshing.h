/* Meshes a shape, and measures and checks the mesh. */
#ifndef TESTS_MESHING_H
#define TESTS_MESHING_H

#include "geometry/plane/mesher.h"
#include "linalg/quadrature.h"
#include "testing.h"

enum { GAUSS = 24, MOST_MATERIALS = 4 };

static const solver_context alone = {.threads = 1};

static inline solver_status one_material(void *context, xy inside, size_t *out)
{
    (void)context, (void)inside;
    *out = 0;
    return SOLVER_OK;
}

static inline solver_status one_part(void *context, xy on_wall, xy inside, wall_label label,
                                     size_t axis, size_t *out)
{
    (void)on_wall, (void)label, (void)axis;
    return one_material(context, inside, out);
}

static const outline_labels uniform_labels = {.material = one_material, .part = one_part};

static inline solver_status add_walls(sketch *s, const shape *of)
{
    if (shape_is_primitive(of))
        return sketch_add_walls(s, of);
    TRY(add_walls(s, of->parts.left));
    return add_walls(s, of->parts.right);
}

/* Frees the sketch, but for its place of trouble. */
static inline solver_status mesh_sketch(sketch *s, const outline_labels *labels, mesh *m)
{
    outline o;
    *m = (mesh){0};
    solver_status status = outline_build(s, labels, &alone, &o);
    if (status == SOLVER_OK)
        status = mesh_outline(s, &o, INFINITY, &alone, m);
    outline_free(&o);
    sketch_free(s);
    return status;
}

static inline solver_status mesh_shape(const shape *domain, mesh *m, xy *trouble)
{
    sketch s = sketch_of(domain);
    assert_ok(add_walls(&s, domain));
    const solver_status status = mesh_sketch(&s, &uniform_labels, m);
    *trouble = s.trouble;
    return status;
}

typedef struct {
    double area, perimeter, interfaces;
    double areas[MOST_MATERIALS];
    size_t triangles, folded; /* those whose Jacobian is not positive at some Gauss point */
} mesh_measure;

static inline void measure_root(const mesh_root *t, const double *x, const double *w,
                                mesh_measure *sums)
{
    double area = 0;
    bool folded = false;
    for (size_t i = 0; i < GAUSS; i++) {
        double r[GAUSS], v[6][GAUSS];
        for (size_t j = 0; j < GAUSS; j++)
            r[j] = x[i] * (1 - x[j]);
        triangle_map(&t->shape, &whole_simplex, GAUSS, r, x,
                     &(mapped_points){v[0], v[1], v[2], v[3], v[4], v[5]});
        for (size_t j = 0; j < GAUSS; j++) {
            const double jacobian = v[2][j] * v[5][j] - v[3][j] * v[4][j];
            folded |= !(jacobian > 0);
            area += w[i] * w[j] * (1 - x[j]) * jacobian;
        }
        const double places[3][2] = {{x[i], 0}, {x[i], 1 - x[i]}, {0, x[i]}};
        for (size_t k = 0; k < 3; k++) {
            xy d[2];
            if (!t->sides[k].on_outline && t->sides[k].twin != NO_INDEX)
                continue;
            triangle_point(&t->shape, &whole_simplex, places[k][0], places[k][1], d);
            const double length = w[i] * cabs(k == 1 ? d[1] - d[0] : d[k / 2]);
            if (t->sides[k].twin == NO_INDEX)
                sums->perimeter += length;
            else
                sums->interfaces += length / 2;
        }
    }
    sums->area += area;
    sums->areas[t->material] += area;
    sums->folded += folded;
}

static inline mesh_measure measure_mesh(const mesh *m)
{
    double x[GAUSS], w[GAUSS];
    quadrature_rule(RULE_GAUSS, GAUSS, x, w);
    mesh_measure sums = {.triangles = m->roots.count};
    for (size_t i = 0; i < m->roots.count; i++)
        measure_root(&m->roots.items[i], x, w, &sums);
    return sums;
}

static inline shape disk_at(double x, double y, double radius)
{
    return shape_ellipsoid(2, (double[]){x, y}, (double[]){radius, radius});
}

static inline shape rectangle(double left, double right, double bottom, double top)
{
    return shape_box(2, (double[]){left, bottom}, (double[]){right, top});
}

#endif
