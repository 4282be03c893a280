#include "meshing/script.h"

#include "formula/walk.h"

enum { MOST_TESTS = 200 }; /* in one region */

static size_t new_solid(script *s)
{
    (void)fprintf(s->out, "s%zu() = {};\n", s->solids);
    return s->solids++;
}

/* Adds a volume to a solid, from one of Gmsh's commands and its numbers. */
static void add_volume(const script *s, size_t name, const char *command, size_t count,
                       const double *numbers)
{
    (void)fprintf(s->out, "v = newv; s%zu() += v; %s(v) = {", name, command);
    for (size_t i = 0; i < count; i++)
        (void)fprintf(s->out, "%s%.17g", i ? ", " : "", numbers[i]);
    (void)fputs("};\n", s->out);
}

static size_t add_box(script *s, const shape *box, double scale)
{
    const size_t name = new_solid(s);
    double numbers[2 * MAX_DIMENSION];
    for (size_t k = 0; k < MAX_DIMENSION; k++) {
        numbers[k] = scale * box->low[k];
        numbers[MAX_DIMENSION + k] = scale * box->high[k] - numbers[k];
    }
    add_volume(s, name, "Box", 6, numbers);
    return name;
}

/* The inside of a surface, as far as the box goes. Behind a plane that is a wide cylinder. */
static void add_inside(const script *s, size_t name, const surface *of, xyz_box box,
                       const similarity *placement)
{
    const xyz centre = xyz_box_centre(box);
    const double reach = xyz_distance(box.low, box.high), scale = placement->scale;
    if (of->kind == SURFACE_SPHERE) {
        const xyz x = similarity_apply(placement, of->point);
        add_volume(s, name, "Sphere", 4,
                   (const double[]){x.of[0], x.of[1], x.of[2], scale * of->radius});
        return;
    }
    const double height = xyz_dot(xyz_minus(centre, of->point), of->axis);
    const bool is_plane = of->kind == SURFACE_PLANE;
    const xyz start = is_plane ? xyz_add(centre, -height, of->axis)
                               : xyz_add(of->point, height + reach, of->axis);
    const xyz x = similarity_apply(placement, start);
    const xyz way = xyz_times(-scale * (2 * reach + (is_plane ? fabs(height) : 0)),
                              similarity_turn(placement, of->axis));
    add_volume(s, name, "Cylinder", 7,
               (const double[]){x.of[0], x.of[1], x.of[2], way.of[0], way.of[1], way.of[2],
                                scale * (is_plane ? reach : of->radius)});
}

/* Gmsh's own operations fail on an empty list. The result takes the first one's name. */
static void combine(const script *s, shape_kind kind, size_t first, size_t second)
{
    const char *operation = kind == SHAPE_UNION ? "Union" : "Difference";
    (void)fprintf(s->out, "If (#s%zu() > 0 && #s%zu() > 0)\n", first, second);
    (void)fprintf(s->out,
                  "s%zu() = Boolean%s{Volume{s%zu()}; Delete;}{Volume{s%zu()}; Delete;};\nElse\n",
                  first, kind == SHAPE_INTERSECTION ? "Intersection" : operation, first, second);
    if (kind == SHAPE_UNION)
        (void)fprintf(s->out, "s%zu() += s%zu();\n", first, second);
    else
        (void)fprintf(s->out, "Recursive Delete{Volume{s%zu()};}\n", second);
    if (kind == SHAPE_INTERSECTION)
        (void)fprintf(s->out, "Recursive Delete{Volume{s%zu()};}\ns%zu() = {};\n", first, first);
    (void)fputs("EndIf\n", s->out);
}

static bool is_comparison(const formula *test)
{
    return test->op == F_LESS || test->op == F_LESS_EQUAL;
}

static solver_status surface_of(fcs_state *state, const formula *test, const shape *box,
                                surface *out)
{
    const formula *level = level_between(&state->formulas, test->operands[0], test->operands[1]);
    return level ? recognise_surface(&state->formulas, level, shape_bounds(box), out)
                 : SOLVER_NO_MEMORY;
}

static solver_status is_exact_test(fcs_state *state, const formula *test, const shape *box,
                                   size_t *count, bool *is)
{
    surface own = {.kind = SURFACE_NONE};
    if (is_comparison(test)) {
        TRY(surface_of(state, test, box, &own));
        *is = own.kind == SURFACE_PLANE || (own.kind != SURFACE_NONE && own.radius > 0);
        return SOLVER_OK;
    }
    *is = (test->op == F_AND || test->op == F_OR || test->op == F_NOT) && ++*count < MOST_TESTS;
    for (size_t k = 0; *is && k < operand_count(test); k++)
        TRY(is_exact_test(state, test->operands[k], box, count, is));
    return SOLVER_OK;
}

solver_status is_exact_solid(fcs_state *state, const domain *d, bool *is)
{
    for (; d->parts[0]; d = d->parts[0]) {
        TRY(is_exact_solid(state, d->parts[1], is));
        if (!*is)
            return SOLVER_OK;
    }
    d = d->shape.kind == SHAPE_MOVED ? d->base : d;
    *is = d->shape.kind != SHAPE_PART || d->step;
    return d->shape.kind == SHAPE_REGION
               ? is_exact_test(state, d->kernels[0].source, &d->shape, &(size_t){0}, is)
               : SOLVER_OK;
}

/* Whether a comparison holds inside its surface, as seen from a point a little way in. */
static solver_status holds_inside(const formula *test, const surface *s, xyz_box box, bool *holds)
{
    const xyz inside =
        s->kind == SURFACE_PLANE ? xyz_add(s->point, -xyz_box_size(box), s->axis) : s->point;
    double own = 0;
    TRY(value_at_point(test, inside, &own));
    *holds = own == 1;
    return SOLVER_OK;
}

/* The part of a region's box where a test holds. */
static solver_status add_region(script *s, const formula *test, const shape *box, double scale,
                                size_t *name)
{
    size_t other = 0;
    shape_kind kind = test->op == F_OR ? SHAPE_UNION : SHAPE_INTERSECTION;
    if (is_comparison(test)) {
        const similarity scaling = similarity_scaling(scale, (xyz){{0}});
        surface own;
        bool holds = false;
        TRY(surface_of(s->state, test, box, &own));
        TRY(holds_inside(test, &own, shape_bounds(box), &holds));
        add_inside(s, other = new_solid(s), &own, shape_bounds(box), &scaling);
        kind = holds ? SHAPE_INTERSECTION : SHAPE_DIFFERENCE;
    } else {
        TRY(add_region(s, test->operands[0], box, scale, &other));
        kind = test->op == F_NOT ? SHAPE_DIFFERENCE : kind;
    }
    if (test->op == F_AND || test->op == F_OR)
        TRY(add_region(s, test->operands[1], box, scale, name));
    else
        *name = add_box(s, box, scale);
    combine(s, kind, *name, other);
    return SOLVER_OK;
}

solver_status script_part(script *s, const step_file *part, double scale, size_t *name)
{
    *name = new_solid(s);
    (void)fprintf(s->out, "Geometry.OCCTargetUnit = \"%s\";\nGeometry.OCCScaling = %.17g;\n",
                  part->unit->symbol, scale);
    (void)fprintf(s->out,
                  "before() = Volume{:};\nshapes() = ShapeFromFile(\"" GMSH_PART_FILE "\");\n",
                  s->job->parts.count);
    (void)fprintf(s->out,
                  "after() = Volume{:};\nIf (#after() > #before())\ns%zu() = shapes();\nEndIf\n",
                  *name);
    PUSH(s->job->parts, *part);
    return SOLVER_OK;
}

/* Gmsh's own scaling would turn every surface into a spline, so the numbers are scaled here. */
static solver_status add_primitive(script *s, const domain *d, double scale, size_t *name)
{
    const shape *own = &d->shape;
    if (own->kind == SHAPE_REGION)
        return add_region(s, d->kernels[0].source, own, scale, name);
    if (own->kind == SHAPE_PART)
        return script_part(s, d->step, scale, name);
    *name = own->kind == SHAPE_BOX ? add_box(s, own, scale) : new_solid(s);
    if (own->kind == SHAPE_ELLIPSOID) {
        const double *x = own->ellipsoid.centre;
        add_volume(s, *name, "Sphere", 4,
                   (const double[]){scale * x[0], scale * x[1], scale * x[2],
                                    scale * own->ellipsoid.radii[0]});
    }
    return shape_is_swept(own) ? script_sweep(s, d, scale, *name) : SOLVER_OK;
}

static void put_in_place(const script *s, size_t name, const similarity *placement)
{
    xyz axis;
    const double angle = similarity_angle(placement, &axis), *shift = placement->shift.of;
    if (similarity_turns(placement))
        (void)fprintf(s->out, "Rotate{{%.17g, %.17g, %.17g}, {0, 0, 0}, %.17g}{Volume{s%zu()};}\n",
                      axis.of[0], axis.of[1], axis.of[2], angle, name);
    if (xyz_length(placement->shift) > 0)
        (void)fprintf(s->out, "Translate{%.17g, %.17g, %.17g}{Volume{s%zu()};}\n", shift[0],
                      shift[1], shift[2], name);
}

solver_status script_solid(script *s, const domain *d, const similarity *placement, size_t *name)
{
    if (!check_stack(s->state, s->span))
        return SOLVER_STOPPED;
    if (d->shape.kind == SHAPE_MOVED) {
        const similarity whole = similarity_after(placement, &d->shape.derived.placement);
        return script_solid(s, d->base, &whole, name);
    }
    if (!d->parts[0]) {
        TRY(add_primitive(s, d, placement->scale, name));
        put_in_place(s, *name, placement);
        return SOLVER_OK;
    }
    size_t other = 0;
    TRY(script_solid(s, d->parts[0], placement, name));
    TRY(script_solid(s, d->parts[1], placement, &other));
    combine(s, d->shape.kind, *name, other);
    return SOLVER_OK;
}

/* The knives are the skins of volumes. What is left of them outside bounds no volume, and only such
 * surfaces can be deleted. */
void script_divide(const script *s, size_t name, xyz_box box, const surface_list *surfaces,
                   const similarity *placement)
{
    const size_t insides = s->solids;
    (void)fprintf(s->out, "s%zu() = {};\nknives() = {};\n", insides);
    for (size_t i = 0; i < surfaces->count; i++)
        add_inside(s, insides, &surfaces->items[i], box, placement);
    if (surfaces->count > 0)
        (void)fprintf(s->out,
                      "knives() = Abs(Boundary{Volume{s%zu()};});\nDelete{Volume{s%zu()};}\n",
                      insides, insides);
    (void)fprintf(s->out, "If (#s%zu() > 0 && #s%zu() + #knives() > 1)\n", name, name);
    (void)fprintf(s->out,
                  "BooleanFragments{Volume{s%zu()}; Delete;}{Surface{knives()}; Delete;}\nEndIf\n",
                  name);
    (void)fputs("Recursive Delete{Surface{:};}\n", s->out);
}
