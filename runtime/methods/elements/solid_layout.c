/* A problem's solid, divided where its formulas switch, meshed, and labelled. */
#include "geometry/locator.h"
#include "meshing/solid_mesher.h"
#include "methods/elements/labels.h"
#include "methods/elements/solid_survey.h"
#include "model/probe.h"

/* A test such as x < 1e-6 is meant to pick a wall, and no mesh could follow it. So a surface that
 * is this near to a wall is moved onto it: as parts of the solid's size, and of the element there.
 */
#define NEAR_WALL 1e-3
#define NEAR_WALL_IN_ELEMENT 0.05
#define PARALLEL 1e-7 /* of the size: its distance from the wall varies by less */

#define FIRST_STEP 1e-9 /* of the size, from a side to points that the shape tells apart */
#define LAST_STEP 0.05  /* of the element */
enum { INNER_PROBES = 64 };

typedef struct {
    double least, most; /* of a surface's distance, on one side of an element */
    double at_corner;
} clearance;

static clearance clearance_of(const mesh *m, const element *e, size_t side, const surface *s)
{
    clearance own = {.least = INFINITY, .most = -INFINITY};
    for (unsigned corners = all_corners(3); corners > 0; corners--) {
        double middle[MAX_CORNERS];
        if (corners >> side & 1)
            continue;
        middle_of_corners(corners, middle);
        own.at_corner = surface_distance(s, element_point(m, e, middle, NULL));
        own.least = fmin(own.least, own.at_corner);
        own.most = fmax(own.most, own.at_corner);
    }
    return own;
}

/* The distance from a surface to the nearest wall that it runs close beside, or infinity. */
static double gap_to_wall(const element_layout *layout, const surface *s, xyz *place)
{
    const mesh *m = &layout->mesh;
    const double parallel = PARALLEL * layout->length + 10 * m->deviation;
    double gap = INFINITY;
    for (size_t i = 0; i < MAX_CORNERS * m->roots.count; i++) {
        const element *e = &m->elements.items[i / MAX_CORNERS];
        const size_t side = i % MAX_CORNERS;
        if (!side_outline(m, e, side))
            continue;
        const clearance own = clearance_of(m, e, side, s);
        const double near =
            fmin(NEAR_WALL * layout->length, NEAR_WALL_IN_ELEMENT * element_height(m, e, side));
        if (own.most - own.least > parallel || fabs(own.at_corner) > fmin(near, fabs(gap)))
            continue;
        gap = own.at_corner;
        *place = root_corner(m, e->root, side == 0);
    }
    return gap;
}

static bool divides_a_wall(const element_layout *layout, const surface *s)
{
    const mesh *m = &layout->mesh;
    const double margin = PARALLEL * layout->length + 10 * m->deviation;
    for (size_t i = 0; i < MAX_CORNERS * m->roots.count; i++) {
        const element *e = &m->elements.items[i / MAX_CORNERS];
        const clearance own = side_outline(m, e, i % MAX_CORNERS)
                                  ? clearance_of(m, e, i % MAX_CORNERS, s)
                                  : (clearance){0};
        if (own.least < -margin && own.most > margin)
            return true;
    }
    return false;
}

/* Of the surfaces that only divide walls, keeps those that the mesh does not follow already. */
static void fit_to_walls(const labeller *l, solid_survey *survey)
{
    const request *r = l->request;
    size_t kept = survey->interfaces;
    for (size_t i = survey->interfaces; i < survey->surfaces.count; i++) {
        surface own = survey->surfaces.items[i];
        xyz place = {{0}};
        const double gap = gap_to_wall(l->layout, &own, &place);
        if (isfinite(gap))
            own = surface_offset(&own, gap);
        if (isfinite(gap) && fabs(gap) > fmax(r->tolerance, PARALLEL) * l->layout->length)
            plan_warn(r, r->model->problem->span,
                      "a test on the boundary changes %.2g from the wall at %s, and is taken to "
                      "change on that wall",
                      fabs(gap), point_text(3, place.of).text);
        if (!isfinite(gap) || divides_a_wall(l->layout, &own))
            survey->surfaces.items[kept++] = own;
    }
    survey->surfaces.count = kept;
}

static bool make_mesh(const labeller *l, solid_survey *survey, double longest)
{
    const request *r = l->request;
    const problem *p = r->model->problem;
    surface_list surfaces = survey->surfaces;
    const solid_request how = {.state = r->state,
                               .span = p->span,
                               .domain = p->domain,
                               .surfaces = &surfaces,
                               .longest = longest,
                               .tolerance = r->tolerance};
    surfaces.count = survey->interfaces;
    REQUIRE(mesh_solid(&how, &l->layout->mesh));
    fit_to_walls(l, survey);
    if (survey->surfaces.count == surfaces.count)
        return true;
    surfaces.count = survey->surfaces.count;
    mesh_free(&l->layout->mesh);
    return mesh_solid(&how, &l->layout->mesh);
}

static bool fail_to_match(const labeller *l, xyz place)
{
    const request *r = l->request;
    return FAIL(r->state, r->model->problem->span,
                "this solid cannot be meshed: near %s the mesh does not follow it",
                point_text(3, place.of).text) ||
           NOTE(r->state, "two of its surfaces may just touch, or nearly coincide");
}

/* The shape itself says whose wall a side is. That also checks the mesher's work. */
static bool label_wall(const labeller *l, const element *e, size_t side, root_side *out)
{
    const request *r = l->request;
    const mesh *m = &l->layout->mesh;
    const shape *s = &r->model->problem->domain->shape;
    double middle[MAX_CORNERS];
    middle_of_corners(side_corners(3, side), middle);
    const xyz x = element_point(m, e, middle, NULL), normal = element_normal(m, e, side, middle);
    const double height = element_height(m, e, side);
    const double first = fmax(FIRST_STEP * l->layout->length, shape_slack(s)) + m->deviation;
    for (int doublings = 0; ldexp(first, doublings) < LAST_STEP * height; doublings += 2) {
        const double step = ldexp(first, doublings);
        const xyz inside = xyz_add(x, -step, normal), outside = xyz_add(x, step, normal);
        bool holds[2] = {false};
        REQUIRE(check_solver(r->state, shape_contains(s, inside.of, 0, &holds[0]), r->span) &&
                check_solver(r->state, shape_contains(s, outside.of, 0, &holds[1]), r->span));
        if (!holds[0] || holds[1])
            continue;
        REQUIRE(
            check_solver(r->state, shape_wall_between(s, inside, outside, &out->label), r->span));
        const wall own = {{x.of[0], x.of[1], x.of[2]}, out->label};
        const xyz within = xyz_add(x, -LAST_STEP * height, normal);
        return check_solver(
            r->state, label_part(l, &own, within, xyz_main_axis(normal), &out->part), r->span);
    }
    blame_grid(r);
    return fail_to_match(l, x);
}

static bool label_roots(const labeller *l)
{
    const request *r = l->request;
    mesh *m = &l->layout->mesh;
    mesh_root *roots = m->roots.items;
    for (size_t i = 0; i < m->roots.count; i++)
        REQUIRE(check_solver(
            r->state,
            label_material(l, element_centre(m, &m->elements.items[i]), &roots[i].material),
            r->span));
    for (size_t i = 0; i < MAX_CORNERS * m->roots.count; i++) {
        root_side *side = &roots[i / MAX_CORNERS].sides[i % MAX_CORNERS];
        if (side->twin != NO_INDEX)
            side->on_outline =
                roots[i / MAX_CORNERS].material != roots[side->twin / MAX_CORNERS].material;
        else
            REQUIRE(check_interrupt(r->state) &&
                    label_wall(l, &m->elements.items[i / MAX_CORNERS], i % MAX_CORNERS, side));
    }
    return true;
}

/* No wall would show that a whole piece is missing. */
static bool check_filled(const labeller *l)
{
    const request *r = l->request;
    locator tree;
    bool filled = check_solver(r->state, locator_init(&tree, &l->layout->mesh), r->span);
    for (size_t i = 0; filled && i < INNER_PROBES; i++) {
        double coordinates[MAX_CORNERS];
        bool is_inside = false;
        probe p;
        filled = probe_inside(r->state, r->model, i, &p) &&
                 check_solver(r->state,
                              shape_contains(&r->model->problem->domain->shape, p.at,
                                             -NEAR_WALL * l->layout->length, &is_inside),
                              r->span);
        if (filled && is_inside &&
            locator_find(&tree, &l->layout->mesh, xyz_from(p.at), coordinates) == NO_INDEX) {
            blame_grid(r);
            filled = fail_to_match(l, xyz_from(p.at));
        }
    }
    free(tree.nodes);
    return filled;
}

bool lay_out_solid(labeller *l, double longest)
{
    const request *r = l->request;
    solid_survey survey;
    const bool meshed =
        survey_solid(r, &survey, &(refusal){.span = {0}}) && make_mesh(l, &survey, longest);
    free(survey.surfaces.items);
    if (!meshed) {
        blame_grid(r);
        return false;
    }
    l->keeps_switches = !survey.follows_all;
    return label_roots(l) && (survey.is_bricks || check_filled(l));
}
