/* A problem's plane domain, divided where its formulas switch, meshed, and labelled. */
#include "geometry/plane/mesher.h"
#include "meshing/sketches.h"
#include "methods/elements/labels.h"

static solver_status material_at(void *context, xy inside, size_t *out)
{
    return label_material(context, xyz_of_xy(inside), out);
}

static solver_status part_at(void *context, xy on_wall, xy inside, wall_label label, size_t axis,
                             size_t *out)
{
    return label_part(context, &(wall){{creal(on_wall), cimag(on_wall)}, label}, xyz_of_xy(inside),
                      axis, out);
}

static solver_status draw_sketch(labeller *l, double longest, sketch *s)
{
    const request *r = l->request;
    TRY(sketch_domain(r->state, r->model->problem->domain, r->span, s));
    for (int on_walls = 0; on_walls < 2; on_walls++) {
        const formula *all = all_formulas(&r->state->formulas, r->model, on_walls);
        guides *own = on_walls ? &l->on_walls : &l->inner;
        TRY(sketch_switches(r->state, all, r->span, s));
        if (!guides_init(own, r, all, on_walls, longest))
            return SOLVER_STOPPED;
        TRY(guides_sketch(own, r, s));
    }
    return SOLVER_OK;
}

static bool report(const request *r, const sketch *s, solver_status status)
{
    const source_span span = r->model->problem->span;
    if (status == SOLVER_NO_MESH || status == SOLVER_TOO_LARGE)
        blame_grid(r);
    if (status == SOLVER_TOO_LARGE)
        return FAIL(r->state, r->span,
                    "the grid is too large: this mesh would have millions of elements");
    if (status != SOLVER_NO_MESH)
        return check_solver(r->state, status, span);
    return FAIL(r->state, span, "this domain cannot be meshed near %s",
                point_text(2, (const double[]){creal(s->trouble), cimag(s->trouble)}).text) ||
           NOTE(r->state,
                "it may be empty, or a wall or an interface may be rough there, or come within "
                "%.0e of another",
                s->tolerance);
}

bool lay_out_plane(labeller *l, double longest)
{
    const request *r = l->request;
    sketch s = sketch_of(&r->model->problem->domain->shape);
    outline o = {0};
    solver_status status = draw_sketch(l, longest, &s);
    if (status == SOLVER_OK)
        status = outline_build(
            &s, &(outline_labels){.material = material_at, .part = part_at, .context = l},
            &r->solver, &o);
    const double for_features = fmin(l->inner.longest_side, l->on_walls.longest_side);
    if (status == SOLVER_OK)
        status = mesh_outline(&s, &o, fmin(longest, for_features), &r->solver, &l->layout->mesh);
    const bool meshed = report(r, &s, status);
    outline_free(&o);
    sketch_free(&s);
    return meshed;
}
