#include "values/derived.h"

enum { STACK_PER_BASE = 2 << 10, STACK_FOR_PART = 48 << 10, AXIS_SAMPLES = 256 };

static bool is_periodic(const shape *s)
{
    return s->periodic[0] || s->periodic[1] || s->periodic[2];
}

static bool derive(fcs_state *state, const domain *base, shape s, value *out)
{
    domain *d = NULL;
    REQUIRE(domain_new(state, &d) && domain_claim_stack(state, d, base->stack + STACK_PER_BASE));
    d->shape = s;
    d->base = shape_is_derived(&s) ? base : NULL;
    *out = (value){VALUE_DOMAIN, .domain = d};
    return true;
}

static bool move_polygon(fcs_state *state, const shape *s, const similarity *by, source_span span,
                         value *out)
{
    domain *d = NULL;
    vertex *corners = NULL;
    REQUIRE(domain_new(state, &d) && (ALLOCATE(corners, s->outline.edges) || NO_MEMORY(state)));
    for (size_t i = 0; i < s->outline.edges; i++) {
        const double *own = s->outline.vertices[i].x;
        const xyz x = similarity_apply(by, (xyz){{own[0], own[1], 0}});
        corners[i] = (vertex){.x = {x.of[0], x.of[1]}};
    }
    const bool made = domain_set_polygon(state, d, s->outline.edges, corners, span);
    free(corners);
    *out = (value){VALUE_DOMAIN, .domain = d};
    return made;
}

/* What can stay of its own kind does, as more methods take it so. */
static shape moved_primitive(const shape *s, const similarity *by)
{
    const bool turns = similarity_turns(by);
    shape moved = shape_moved(s, by);
    if (s->kind == SHAPE_BOX && !turns) {
        moved = shape_box(s->dimension, moved.low, moved.high);
        for (size_t k = 0; k < s->dimension; k++)
            moved.periodic[k] = s->periodic[k];
    }
    if (s->kind == SHAPE_ELLIPSOID && (!turns || s->ellipsoid.radii[0] == s->ellipsoid.radii[1]))
        moved =
            shape_ellipsoid(s->dimension, similarity_apply(by, xyz_from(s->ellipsoid.centre)).of,
                            xyz_times(by->scale, xyz_from(s->ellipsoid.radii)).of);
    return moved;
}

bool domain_move(fcs_state *state, const domain *d, const similarity *by, source_span span,
                 value *out)
{
    const shape *s = &d->shape;
    REQUIRE(check_stack(state, span) && check_interrupt(state));
    if (is_periodic(s) && similarity_turns(by))
        return FAIL(state, span, "a periodic domain cannot be rotated");
    if (d->parts[0]) {
        value parts[2];
        return domain_move(state, d->parts[0], by, span, &parts[0]) &&
               domain_move(state, d->parts[1], by, span, &parts[1]) &&
               domain_combine(state, s->kind, parts[0].domain, parts[1].domain, span, out);
    }
    if (s->kind == SHAPE_OUTLINE && !s->outline.path.position)
        return move_polygon(state, s, by, span, out);
    const shape moved = moved_primitive(s, by);
    for (size_t k = 0; k < s->dimension; k++)
        if (!(moved.low[k] < moved.high[k] && isfinite(moved.high[k] - moved.low[k])))
            return FAIL(state, span, "this takes the domain beyond what numbers can tell apart");
    return derive(state, s->kind == SHAPE_MOVED ? d->base : d, moved, out);
}

static bool check_profile(fcs_state *state, const shape *s, bool may_be_periodic, source_span span)
{
    if (s->dimension != 2)
        return FAIL(state, span, "a solid is made from a 2D domain, and this one is %zuD",
                    s->dimension);
    return may_be_periodic || !is_periodic(s) ||
           FAIL(state, span, "a solid cannot be made from this periodic domain");
}

bool domain_extrude(fcs_state *state, const domain *profile, range extent, source_span span,
                    value *out)
{
    const shape *s = &profile->shape;
    REQUIRE(check_profile(state, s, s->kind == SHAPE_BOX, span));
    shape solid = shape_prism(s, extent.low, extent.high);
    if (s->kind == SHAPE_BOX) {
        solid = shape_box(3, solid.low, solid.high);
        solid.periodic[0] = s->periodic[0];
        solid.periodic[1] = s->periodic[1];
    }
    return derive(state, profile, solid, out);
}

/* Its box may reach further than it does. */
static solver_status crosses_axis(const shape *s, bool *crosses)
{
    const double margin = 1e-9 * (s->high[0] - s->low[0]);
    crossing_list walls = {0};
    solver_status status = SOLVER_OK;
    for (size_t i = 0;
         status == SOLVER_OK && s->low[0] < -margin && walls.count == 0 && i < AXIS_SAMPLES; i++) {
        const double x = -margin + (s->low[0] + margin) * (double)i / AXIS_SAMPLES;
        status = shape_cut(s, 1, (const double[MAX_DIMENSION]){x},
                           (s->high[1] - s->low[1]) / AXIS_SAMPLES, &walls);
    }
    *crosses = walls.count > 0 || !(s->high[0] > 0);
    free(walls.items);
    return status;
}

bool domain_revolve(fcs_state *state, const domain *profile, source_span span, value *out)
{
    bool crosses = false;
    REQUIRE(check_profile(state, &profile->shape, false, span) &&
            check_solver(state, crosses_axis(&profile->shape, &crosses), span));
    if (crosses)
        return FAIL(state, span,
                    "this domain has points with x < 0, and x is to be the distance from the "
                    "axis") ||
               NOTE(state,
                    "keep its right half, by multiplying it with a rectangle that starts at x = 0");
    return derive(state, profile, shape_revolution(&profile->shape), out);
}

bool domain_set_part(fcs_state *state, domain *d, mesh *m, source_span span)
{
    heap_charge(&state->heap, &d->header,
                m->roots.count * (sizeof(mesh_root) + sizeof(element)) +
                    m->bends.count * sizeof(xyz));
    return check_solver(state, shape_part(m, &d->shape), span) &&
           domain_claim_stack(state, d, STACK_FOR_PART);
}
