/* For Laplace's equation the exponent in an angle w is pi / w, or half that where a Dirichlet wall
 * meets another kind. Where materials meet it depends on their contrast, and is measured later. */
#include "estimate/corners.h"

#include "estimate/wedge.h"

#define STRAIGHT 1e-7        /* radians */
#define LARGEST_EXPONENT 2.0 /* a source gives r^2 log r in almost any corner */
#define JUNCTION_EXPONENT 0.8

static void note_side(const weak_form *form, const root_side *side, wedge *around)
{
    if (!side->on_outline)
        return;
    if (side->part == NO_INDEX) {
        around->interfaces++;
        return;
    }
    around->parts_differ |= around->wall && around->wall->part != side->part;
    around->owners_differ |= around->wall && around->wall->label.owner != side->label.owner;
    around->wall = side;
    around->walls++;
    around->dirichlet_once ^= form->parts[side->part].dirichlet;
}

void wedge_add(wedge *around, const weak_form *form, const mesh_root *root, size_t first,
               size_t second, double angle)
{
    around->material = around->angle > 0 ? around->material : root->material;
    around->first_material_angle += root->material == around->material ? angle : 0;
    around->angle += angle;
    note_side(form, &root->sides[first], around);
    note_side(form, &root->sides[second], around);
}

static double wedge_exponent(const wedge *around)
{
    return M_PI / around->angle / (around->dirichlet_once ? 2 : 1);
}

/* An interface is seen from both its sides, and so is counted twice. */
corner wedge_corner(const wedge *around, double straight)
{
    const corner smooth = {.exponent = INFINITY};
    if (around->interfaces > 0) {
        const bool passes = around->walls == 0 && around->interfaces == 4 &&
                            fabs(around->first_material_angle - M_PI) < straight;
        if (passes)
            return smooth;
        const double bare = around->walls ? wedge_exponent(around) : 1;
        return (corner){.exponent = fmin(bare, JUNCTION_EXPONENT)};
    }
    const bool is_one_wall = !around->parts_differ && !around->owners_differ;
    if (around->walls == 0 || (is_one_wall && fabs(around->angle - M_PI) < straight))
        return smooth;
    return (corner){.exponent = fmin(wedge_exponent(around), LARGEST_EXPONENT), .known = true};
}

solver_status find_corners(const mesh *m, const weak_form *form, corner **out)
{
    wedge *all = NULL;
    if (!ALLOCATE(*out, corner_total(m)))
        return SOLVER_NO_MEMORY;
    if (m->dimension == 3)
        return find_solid_corners(m, form, *out);
    if (!ALLOCATE(all, m->root_vertices))
        return SOLVER_NO_MEMORY;
    for (size_t i = 0; i < 3 * m->roots.count; i++) {
        const mesh_root *root = &m->roots.items[i / 3];
        const size_t k = i % 3, v = m->elements.items[i / 3].vertices[k];
        xy d[2];
        triangle_point(&root->shape, &whole_simplex, k == 1, k == 2, d);
        const double angle =
            xy_angle(side_tangent(k, d[0], d[1]), -side_tangent((k + 2) % 3, d[0], d[1]));
        wedge_add(&all[v], form, root, k, (k + 2) % 3, angle);
        (*out)[v].at = root_corner(m, i / 3, k);
    }
    for (size_t v = 0; v < m->root_vertices; v++) {
        const xyz at = (*out)[v].at;
        (*out)[v] = wedge_corner(&all[v], STRAIGHT);
        (*out)[v].at = at;
    }
    free(all);
    return SOLVER_OK;
}

void mark_jump(corner *c, double gap, const jump_scales *scales)
{
    if (gap > scales->least)
        *c = (corner){.at = c->at,
                      .exponent = 1,
                      .known = true,
                      .jumps = true,
                      .line_ends = c->line_ends,
                      .gap = fmax(c->gap, gap / fmax(scales->largest, gap))};
}

corner *singularity_along(const mesh *m, corner *corners, const element *e, unsigned which)
{
    const unsigned support = part_support(&e->part, which);
    if (m->dimension == 2 || corner_count(support) != 2)
        return NULL;
    corner *line =
        &corners[m->root_vertices + m->roots.items[e->root].solid.edges[edge_between(support)]];
    return isfinite(line->exponent) ? line : NULL;
}

corner *element_singularity(const mesh *m, corner *corners, const element *e, size_t k)
{
    const size_t v = e->vertices[k];
    return v < m->root_vertices ? corner_at(m, corners, v)
                                : singularity_along(m, corners, e, 1U << k);
}
