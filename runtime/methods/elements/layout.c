#include "methods/elements/layout.h"

#include "methods/elements/labels.h"
#include "values/solution.h"

static solver_status list_sides(element_layout *layout)
{
    const size_t each = mesh_corners(&layout->mesh);
    for (size_t i = 0; i < each * layout->mesh.roots.count; i++) {
        const size_t part = layout->mesh.roots.items[i / each].sides[i % each].part;
        if (part != NO_INDEX)
            PUSH(layout->parts.items[part].sides, i);
    }
    return SOLVER_OK;
}

bool element_layout_mesh(element_layout *layout, const request *r, double longest)
{
    const shape *s = &r->model->problem->domain->shape;
    layout->length = xyz_box_size(shape_bounds(s));
    for (size_t k = 0; k < s->dimension; k++)
        layout->periods.of[k] = s->periodic[k] ? s->high[k] - s->low[k] : 0;
    labeller l;
    const bool meshed =
        labeller_init(&l, r, layout) &&
        (s->dimension == 2 ? lay_out_plane(&l, longest) : lay_out_solid(&l, longest)) &&
        check_solver(r->state, list_sides(layout), r->span) && boundary_check_used(&l.conditions);
    labeller_free(&l);
    return meshed;
}

void element_layout_forget_guides(element_layout *layout)
{
    mesh_root *roots = layout->mesh.roots.items;
    const material *materials = layout->materials.items;
    const size_t each = mesh_corners(&layout->mesh);
    for (size_t i = 0; i < each * layout->mesh.roots.count; i++) {
        root_side *side = &roots[i / each].sides[i % each];
        if (side->twin != NO_INDEX &&
            have_same_formulas(&materials[roots[i / each].material],
                               &materials[roots[side->twin / each].material], layout->system.size))
            side->on_outline = false;
    }
}

void element_layout_free(element_layout *layout)
{
    for (size_t i = 0; i < layout->parts.count; i++)
        free(layout->parts.items[i].sides.items);
    pde_system_free(&layout->system);
    free(layout->materials.items);
    free(layout->parts.items);
    mesh_free(&layout->mesh);
}

/* The way across a triangle is on none of its lines of symmetry. */
static void place_on_side(size_t dimension, size_t side, double along, double out[MAX_CORNERS])
{
    static const double start[] = {0.9, 0.06, 0.04}, end[] = {0.05, 0.55, 0.4};
    if (dimension == 2) {
        out[side] = 1 - along;
        out[(side + 1) % 3] = along;
    }
    for (size_t k = 0; dimension == 3 && k < 3; k++)
        out[k + (k >= side)] = start[k] + along * (end[k] - start[k]);
}

/* A normal that misses an axis by rounding error lies along it. */
probe wall_probe(const element_layout *layout, const boundary_part *part, size_t side, double along)
{
    const mesh *m = &layout->mesh;
    const double rounding = 1e-12;
    const size_t which = part->sides.items[side], own = which % mesh_corners(m);
    const element *e = &m->elements.items[which / mesh_corners(m)];
    double place[MAX_CORNERS] = {0};
    place_on_side(m->dimension, own, along, place);
    const xyz at = element_point(m, e, place, NULL), normal = element_normal(m, e, own, place);
    probe p = {.state = layout->system.state, .at[AXIS_T] = layout->system.model->start};
    for (size_t axis = 0; axis < m->dimension; axis++) {
        p.at[axis] = at.of[axis];
        p.normal[axis] = fabs(normal.of[axis]) < rounding ? 0 : normal.of[axis];
    }
    return p;
}

message wall_place(const element_layout *layout, const boundary_part *part, size_t side,
                   const probe *p)
{
    const size_t which = part->sides.items[side], each = mesh_corners(&layout->mesh);
    const wall_label label = layout->mesh.roots.items[which / each].sides[which % each].label;
    message text = {.length = 0};
    if (label.face != NO_FACE &&
        label.owner == shape_face_owner(&layout->system.model->problem->domain->shape))
        message_add(&text, "on the face '%s' ", face_name(label.face));
    message_add(&text, "near %s", point_text(layout->mesh.dimension, p->at).text);
    return text;
}
