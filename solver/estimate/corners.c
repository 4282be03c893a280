/* For Laplace's equation the exponent in an angle w is pi / w, or half that where a Dirichlet wall
 * meets another kind. Where materials meet it depends on their contrast, and is measured later. */
#include "estimate/corners.h"

#define STRAIGHT 1e-7        /* radians */
#define LARGEST_EXPONENT 2.0 /* a source gives r^2 log r in almost any corner */
#define JUNCTION_EXPONENT 0.8

typedef struct {
    double angle, first_material_angle;
    size_t walls, interfaces;
    unsigned dirichlet_once; /* the components that only one of the walls gives */
    size_t material;
    const root_side *wall;
    bool walls_differ;
} surroundings;

static void note_side(const weak_form *form, const root_side *side, surroundings *around)
{
    if (!side->on_outline)
        return;
    if (side->part == NO_INDEX) {
        around->interfaces++;
        return;
    }
    around->walls_differ |= around->wall && (around->wall->part != side->part ||
                                             around->wall->label.owner != side->label.owner);
    around->wall = side;
    around->walls++;
    around->dirichlet_once ^= form->parts[side->part].dirichlet;
}

static double wedge_exponent(const surroundings *around)
{
    return M_PI / around->angle / (around->dirichlet_once ? 2 : 1);
}

/* An interface is seen from both its sides, and so is counted twice. */
static corner judge(const surroundings *around)
{
    const corner smooth = {.exponent = INFINITY};
    if (around->interfaces > 0) {
        const bool passes = around->walls == 0 && around->interfaces == 4 &&
                            fabs(around->first_material_angle - M_PI) < STRAIGHT;
        if (passes)
            return smooth;
        const double bare = around->walls ? wedge_exponent(around) : 1;
        return (corner){.exponent = fmin(bare, JUNCTION_EXPONENT)};
    }
    if (around->walls == 0 || (!around->walls_differ && fabs(around->angle - M_PI) < STRAIGHT))
        return smooth;
    return (corner){.exponent = fmin(wedge_exponent(around), LARGEST_EXPONENT), .known = true};
}

solver_status find_corners(const mesh *m, const weak_form *form, corner **out)
{
    surroundings *all = NULL;
    if (!ALLOCATE(*out, m->root_vertices) || !ALLOCATE(all, m->root_vertices))
        return SOLVER_NO_MEMORY;
    for (size_t i = 0; i < 3 * m->roots.count; i++) {
        const root_triangle *root = &m->roots.items[i / 3];
        const size_t k = i % 3, v = m->elements.items[i / 3].vertices[k];
        xy d[2];
        triangle_point(&root->shape, &whole_triangle, k == 1, k == 2, d);
        const double angle =
            xy_angle(side_tangent(k, d[0], d[1]), -side_tangent((k + 2) % 3, d[0], d[1]));
        all[v].material = all[v].angle > 0 ? all[v].material : root->material;
        all[v].first_material_angle += root->material == all[v].material ? angle : 0;
        all[v].angle += angle;
        note_side(form, &root->sides[k], &all[v]);
        note_side(form, &root->sides[(k + 2) % 3], &all[v]);
        (*out)[v].at = root->shape.corners[k];
    }
    for (size_t v = 0; v < m->root_vertices; v++) {
        const xy at = (*out)[v].at;
        (*out)[v] = judge(&all[v]);
        (*out)[v].at = at;
    }
    free(all);
    return SOLVER_OK;
}
