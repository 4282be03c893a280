#include "methods/elements/motions.h"

#include "formula/algebra.h"
#include "linalg/echelon.h"
#include "model/unknowns.h"

enum { MOST_SIDES = 12, INNER_PLACES = 3, MOST_PROBES = 2 * MOST_SIDES };

/* A column is a term of a component, in coordinates from the centre and over the domain's size. */
typedef struct {
    const element_layout *layout;
    const pde_system *system;
    xyz centre;
    echelon span;
} motion_search;

static void add_leaf(const motion_search *m, const probe *p, const formula *leaf, double slope,
                     echelon_row *row)
{
    const size_t first = leaf->index * TEST_SIZE;
    const double length = m->layout->length;
    if (space_order(leaf) == 1) {
        const size_t column = first + JET_X + axis_of_leaf(leaf);
        row->entries[column] += slope / length;
        row->sizes[column] = fmax(row->sizes[column], fabs(slope) / length);
        return;
    }
    for (size_t slot = 0; slot < TEST_SIZE; slot++) {
        const double factor =
            slot == JET_VALUE ? 1 : (p->at[slot - JET_X] - m->centre.of[slot - JET_X]) / length;
        row->entries[first + slot] += slope * factor;
        row->sizes[first + slot] = fmax(row->sizes[first + slot], fabs(slope));
    }
}

static bool add_row(motion_search *m, const formula *f, const leaf_list *leaves, const probe *p,
                    size_t in_time)
{
    echelon_row row = {.entries = {0}};
    bool is_finite = true;
    for (size_t i = 0; i < leaves->count; i++) {
        const formula *leaf = leaves->items[i];
        double slope = 0;
        if (leaf->orders[AXIS_T] != in_time || space_order(leaf) > 1)
            continue;
        REQUIRE(probe_slope(p, f, leaf, &slope));
        is_finite &= isfinite(slope);
        add_leaf(m, p, leaf, slope, &row);
    }
    if (is_finite)
        (void)echelon_add(&m->span, &row);
    return true;
}

/* A motion must leave this formula as it is, at each probe and at each order in time. */
static bool require(motion_search *m, const formula *f, size_t count, const probe *probes)
{
    leaf_list leaves;
    REQUIRE(find_unknowns(1, &f, &leaves) || NO_MEMORY(m->system->state));
    const size_t orders = model_time_order(m->system->model) + 1;
    bool added = true;
    for (size_t i = 0; added && i < count * orders && m->span.rank < m->span.columns; i++)
        added = add_row(m, f, &leaves, &probes[i / orders], i % orders);
    free(leaves.items);
    return added;
}

static void forbid(motion_search *m, size_t column)
{
    echelon_row row = {.entries = {0}};
    row.entries[column] = 1;
    (void)echelon_add(&m->span, &row);
}

static bool require_part(motion_search *m, const boundary_part *part)
{
    probe probes[MOST_PROBES];
    size_t count = 0;
    for (size_t side = 0; side < part->sides.count; side += 1 + part->sides.count / MOST_SIDES) {
        probes[count++] = wall_probe(m->layout, part, side, 0.2);
        probes[count++] = wall_probe(m->layout, part, side, 0.7);
    }
    for (size_t i = 0; i < part->conditions.count; i++)
        REQUIRE(require(m, part->conditions.residuals[i], count, probes));
    return true;
}

/* Its flux must not jump between materials either. */
static bool require_equation(motion_search *m, size_t k, probe *probes)
{
    formula_pool *pool = &m->system->state->formulas;
    const material *first = m->layout->materials.items;
    for (const material *own = first; own < first + m->layout->materials.count; own++) {
        for (size_t axis = 0; axis < MAX_DIMENSION; axis++)
            probes->at[axis] = own->inside.of[axis];
        REQUIRE(require(m, divergence_form_expanded(pool, &own->equations[k]), 1 + INNER_PLACES,
                        probes));
        for (size_t axis = 0; axis < MAX_DIMENSION; axis++)
            REQUIRE(require(m, MINUS(own->equations[k].flux[axis], first->equations[k].flux[axis]),
                            1, probes));
    }
    return true;
}

static bool is_field(const pde_component *c)
{
    return c->role != ROLE_CONSTANT && c->role != ROLE_DEFINED;
}

static bool require_all(motion_search *m)
{
    const element_layout *layout = m->layout;
    const pde_system *s = m->system;
    probe probes[1 + INNER_PLACES];
    for (size_t i = 0; i <= INNER_PLACES; i++)
        REQUIRE(probe_inside(s->state, s->model, i, &probes[i]));
    for (size_t column = 0; column < m->span.columns; column++) {
        const size_t slot = column % TEST_SIZE;
        if (!is_field(&s->components[column / TEST_SIZE]) || slot > layout->mesh.dimension ||
            (slot != JET_VALUE && layout->periods.of[slot - JET_X] > 0))
            forbid(m, column);
    }
    for (size_t i = 0; i < layout->parts.count; i++)
        REQUIRE(require_part(m, &layout->parts.items[i]));
    for (size_t k = 0; k < s->size && m->span.rank < m->span.columns; k++)
        REQUIRE(!is_field(&s->components[k]) || require_equation(m, k, probes));
    return true;
}

static free_motion motion_of(const motion_search *m, const double *vector)
{
    free_motion motion = {{{0}}};
    for (size_t k = 0; k < m->system->size; k++, vector += TEST_SIZE) {
        motion.terms[k][JET_VALUE] = vector[JET_VALUE];
        for (size_t axis = 0; axis < MAX_DIMENSION; axis++) {
            motion.terms[k][JET_X + axis] = vector[JET_X + axis] / m->layout->length;
            motion.terms[k][JET_VALUE] -= motion.terms[k][JET_X + axis] * m->centre.of[axis];
        }
    }
    return motion;
}

/* Also counts those that the integrals leave free. */
static bool find_motions(motion_search *m, element_layout *layout, size_t *unfixed)
{
    const pde_system *s = m->system;
    double vector[MOST_ECHELON_COLUMNS];
    probe p;
    REQUIRE(require_all(m) && probe_inside(s->state, s->model, 0, &p));
    for (size_t column = 0; column < m->span.columns; column++) {
        if (!echelon_null_vector(&m->span, column, vector))
            continue;
        if (layout->motion_count == MAX_UNKNOWNS)
            return FAIL(s->state, s->model->problem->span,
                        "this problem is singular: its conditions leave too much free");
        layout->motions[layout->motion_count++] = motion_of(m, vector);
    }
    for (size_t k = 0; k < s->size; k++)
        REQUIRE(!s->integrands[k] || require(m, s->integrands[k], 1, &p));
    *unfixed = m->span.columns - m->span.rank;
    return true;
}

/* The multiplier's own equation is the given one, or else that the state has none of the motion. */
static bool add_multiplier(element_layout *layout, const free_motion *motion,
                           const problem_line *given)
{
    pde_system *s = &layout->system;
    formula_pool *pool = &s->state->formulas;
    const size_t own = s->size;
    refusal why;
    if (!pde_add_component(s, "multiplier", ROLE_CONSTANT, s->components->span, &why))
        return s->state->status <= FCS_ERROR &&
               FAIL(s->state, why.span, "no method covers this problem: %s", why.reason.text);
    const formula *gauge = NUMBER(0);
    for (size_t k = 0; k < own; k++) {
        const formula *load = NUMBER(motion->terms[k][JET_VALUE]);
        for (size_t axis = 0; axis < MAX_DIMENSION; axis++)
            load = PLUS(load, TIMES(NUMBER(motion->terms[k][JET_X + axis]),
                                    formula_leaf(pool, F_COORDINATE, axis)));
        gauge = PLUS(gauge, TIMES(load, s->components[k].leaf));
        for (size_t i = 0; i < layout->materials.count; i++) {
            const formula **source = &layout->materials.items[i].equations[k].source;
            REQUIRE((*source = PLUS(*source, TIMES(load, s->components[own].leaf))) ||
                    NO_MEMORY(s->state));
        }
    }
    s->equations[own].source = given ? given->residual : gauge;
    for (size_t i = 0; i < layout->materials.count; i++)
        layout->materials.items[i].equations[own] = s->equations[own];
    for (size_t i = 0; i < layout->parts.count; i++)
        layout->parts.items[i].terms.fluxes[own] = s->equations[own].flux[0];
    return gauge || NO_MEMORY(s->state);
}

/* The one component that a motion shifts, or NO_INDEX if it does more. */
static size_t shifted_component(const element_layout *layout, const free_motion *motion)
{
    size_t found = NO_INDEX, count = 0;
    for (size_t i = 0; i < layout->system.size * TEST_SIZE; i++) {
        if (motion->terms[i / TEST_SIZE][i % TEST_SIZE] == 0)
            continue;
        found = i % TEST_SIZE == JET_VALUE ? i / TEST_SIZE : NO_INDEX;
        count++;
    }
    return count == 1 ? found : NO_INDEX;
}

static bool has_point_value(const model *m, size_t k, const linear_form *end)
{
    bool has = false;
    for (const linear_form *form = m->forms; form < end; form++)
        has |= form->line->kind == LINE_POINT && form->terms->of->index == k;
    return has;
}

static bool check_points(const element_layout *layout)
{
    const model *m = layout->system.model;
    for (const linear_form *form = m->forms; form < m->forms + m->problem->line_count; form++) {
        if (form->line->kind != LINE_POINT)
            continue;
        const size_t k = form->terms->of->index;
        bool is_free = false;
        for (size_t j = 0; j < layout->motion_count; j++)
            is_free |= shifted_component(layout, &layout->motions[j]) == k;
        if (!is_free || !form_is_dirichlet(form) || has_point_value(m, k, form) ||
            m->problem->constant_count > 0)
            return FAIL(layout->system.state, form->line->span,
                        "this condition is surplus: a value at a point can only fix a constant "
                        "that is otherwise free");
    }
    return true;
}

bool remove_free_motions(const request *r, element_layout *layout)
{
    const pde_system *s = &layout->system;
    const shape *box = &r->model->problem->domain->shape;
    motion_search *m = NULL;
    REQUIRE(ALLOCATE(m, 1) || NO_MEMORY(r->state));
    m->layout = layout;
    m->system = s;
    m->centre = xyz_box_centre(shape_bounds(box));
    m->span.columns = s->size * TEST_SIZE;
    size_t unfixed = 0;
    const bool found = find_motions(m, layout, &unfixed);
    free(m);
    REQUIRE(found && check_points(layout));
    const size_t count = layout->motion_count;
    if (s->spare_count > count)
        return FAIL(r->state, s->spares[count]->span,
                    "this equation is surplus: it has no unknown constant to determine, and no "
                    "free level to fix");
    if (s->spare_count > 0 ? s->spare_count < count : unfixed > 0 && unfixed < count)
        return FAIL(r->state, r->model->problem->span,
                    "the conditions leave %zu levels or rigid motions free, and the integrals fix "
                    "only some; fix them all, or none",
                    count);
    for (size_t j = 0; j < count && s->spare_count + unfixed > 0; j++)
        REQUIRE(add_multiplier(layout, &layout->motions[j], s->spare_count ? s->spares[j] : NULL));
    return true;
}

void report_free_motions(const request *r, const element_layout *layout)
{
    const pde_system *s = &layout->system;
    const model *m = r->model;
    size_t rigid = 0;
    if (s->spare_count > 0 || s->size == layout->first_multiplier)
        return;
    for (size_t j = 0; j < layout->motion_count; j++)
        rigid += shifted_component(layout, &layout->motions[j]) == NO_INDEX;
    if (rigid > 0)
        plan_warn(r, model_equation_span(m),
                  "nothing holds this body, so a rigid motion can be added; this is the solution "
                  "that has none on average");
    for (size_t j = 0; j < layout->motion_count && rigid == 0; j++) {
        const size_t k = shifted_component(layout, &layout->motions[j]);
        const pde_component *c = &s->components[k];
        if (has_point_value(m, k, m->forms + m->problem->line_count) || c->partner < k)
            continue;
        if (c->role == ROLE_PRESSURE)
            explain(r, "nothing fixes the level of %s, so its mean is set to zero", c->leaf->name);
        else
            plan_warn(r, c->span,
                      "nothing fixes the level of %s, so any constant can be added; this is the "
                      "solution with mean zero",
                      c->leaf->name);
    }
}

bool fail_to_balance(const request *r, const element_layout *layout)
{
    const pde_system *s = &layout->system;
    const size_t k = shifted_component(layout, layout->motions);
    const char *steady = r->model->evolves ? "" : "steady ";
    if (layout->motion_count == 1 && k != NO_INDEX && s->components[k].role == ROLE_PRESSURE)
        return FAIL(r->state, s->components[k].span,
                    "this problem has no solution: the flow through the walls does not balance "
                    "this equation") ||
               NOTE(r->state,
                    "with the velocity given on every wall, what enters must equal what leaves");
    return FAIL(r->state, k == NO_INDEX ? model_equation_span(r->model) : s->components[k].span,
                "this problem has no %ssolution: the loads inside and on the walls do not balance",
                steady) ||
           NOTE(r->state, "where no wall gives a value, the sources and fluxes, or the forces and "
                          "their moments, must add up to zero");
}
