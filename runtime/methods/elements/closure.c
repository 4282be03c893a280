#include "methods/elements/closure.h"

#include "formula/algebra.h"
#include "methods/elements/inflow.h"
#include "methods/elements/motions.h"
#include "methods/elements/oblique.h"
#include "space/elements/reference.h"
#include "values/solution.h"

#define SAMPLE_PLACE 0.4    /* along a side, and so on no line of symmetry */
#define SAME_CURVATURE 1e-9 /* times the domain's size */

/* On a circle, the normals at two points differ by the curvature times the chord. */
static double common_curvature(const element_layout *layout, const boundary_part *part)
{
    double common = NAN;
    for (size_t i = 0; i < 2 * part->sides.count; i++) {
        const probe from = wall_probe(layout, part, i / 2, (double)(i % 2)),
                    to = wall_probe(layout, part, i / 2, 0.5);
        const xy chord = xy_of(to.at[0] - from.at[0], to.at[1] - from.at[1]);
        const xy turn = xy_of(to.normal[0] - from.normal[0], to.normal[1] - from.normal[1]);
        const double own = xy_dot(turn, chord) / xy_dot(chord, chord);
        if (fabs(own - common) * layout->length > SAME_CURVATURE)
            return NAN;
        common = own;
    }
    return fabs(common) * layout->length < SAME_CURVATURE ? 0 : common;
}

static bool find_terms(const element_layout *layout, boundary_part *part)
{
    const pde_system *s = &layout->system;
    formula_pool *pool = &s->state->formulas;
    if (part->sides.count == 0) { /* it was seen, but is too short for the mesh */
        for (size_t k = 0; k < s->size; k++)
            REQUIRE((part->terms.fluxes[k] = NUMBER(0)) || NO_MEMORY(s->state));
        return true;
    }
    const probe p = wall_probe(layout, part, 0, SAMPLE_PLACE);
    const message place = wall_place(layout, part, 0, &p);
    const wall_site site = {.system = s,
                            .equations = layout->materials.items[part->material].equations,
                            .conditions = &part->conditions,
                            .probe = p,
                            .place = place.text,
                            .curvature = s->is_classical || layout->mesh.dimension == 3
                                             ? NAN
                                             : common_curvature(layout, part),
                            .spacing = formula_leaf(pool, F_INPUT, ARRAY_SPACING - MAX_DIMENSION)};
    return wall_terms_find(&site, &part->terms);
}

static solver_status measure_area(const mesh *m, double *area)
{
    reference_set references = {.dimension = m->dimension};
    const size_t degree = highest_degree(m->dimension);
    element_geometry *g = NULL;
    const solver_status status =
        ALLOCATE(g, 1) ? references_need(&references, degree, BASIS_MODES, GRID_INSIDE)
                       : SOLVER_NO_MEMORY;
    *area = 0;
    for (size_t i = 0; status == SOLVER_OK && i < m->roots.count; i++) {
        geometry_of(m, &m->elements.items[i], &references.degrees[degree]->grids[GRID_INSIDE],
                    GRID_INSIDE, g);
        for (size_t j = 0; j < g->count; j++)
            *area += g->weights[j];
    }
    references_free(&references);
    free(g);
    return status;
}

static bool close_integrals(const request *r, element_layout *layout)
{
    formula_pool *pool = &r->state->formulas;
    const problem *p = r->model->problem;
    double area = 0;
    REQUIRE(p->constant_count == 0 ||
            check_solver(r->state, measure_area(&layout->mesh, &area), r->span));
    for (size_t i = 0; i < p->constant_count * layout->materials.count; i++) {
        const unknown_constant *own = &p->constants[i % p->constant_count];
        const size_t k = p->unknown_count + i % p->constant_count;
        const formula **source =
            &layout->materials.items[i / p->constant_count].equations[k].source;
        const formula *mean =
            OVER(layout->system.components[k].leaf, NUMBER(own->kind == CONSTANT_MEAN ? 1 : area));
        REQUIRE(!own->integrand || (*source = MINUS(*source, mean)) || NO_MEMORY(r->state));
    }
    return true;
}

bool close_system(const request *r, element_layout *layout)
{
    const pde_system *s = &layout->system;
    const formula *starts[MAX_UNKNOWNS] = {0};
    for (size_t k = 0; k < s->size; k++)
        starts[k] = s->components[k].initial[0];
    REQUIRE(close_integrals(r, layout) && orient_transport(layout));
    for (size_t i = 0; i < layout->parts.count; i++)
        REQUIRE(find_terms(layout, &layout->parts.items[i]));
    layout->first_multiplier = s->size;
    return check_oblique_conditions(r, layout) &&
           check_inflows(layout, starts, r->model->start, 0) &&
           (s->is_classical || remove_free_motions(r, layout));
}

/* Whether some wall at a vertex gives a plate's value, and none clamps it. */
static bool is_hinged(const element_layout *layout, size_t k, size_t v)
{
    bool is_held = false, is_clamped = false;
    for (size_t n = 0; n < layout->parts.count; n++) {
        const boundary_part *part = &layout->parts.items[n];
        for (size_t i = 0; i < part->sides.count; i++) {
            const size_t side = part->sides.items[i];
            const size_t *ends = layout->mesh.elements.items[side / 3].vertices;
            if (ends[side % 3] != v && ends[(side + 1) % 3] != v)
                continue;
            is_held |= part->terms.values[k] != NULL;
            is_clamped |= part->terms.heirs[k] > 0;
        }
    }
    return is_held && !is_clamped;
}

/* There the two equations give a plate of infinite energy (Nazarov and Sweers, "A hinged plate
 * equation and iterated Dirichlet Laplace operator on domains with concave corners"). */
bool check_plate_corners(const element_layout *layout, const corner *corners)
{
    const double nearly_one = 1 - 1e-6;
    const pde_system *s = &layout->system;
    for (size_t k = 0; k < s->size; k++) {
        for (size_t v = 0; s->components[k].laplacian && v < layout->mesh.root_vertices; v++) {
            const corner *c = &corners[v];
            if (c->known && c->exponent < nearly_one && is_hinged(layout, k, v))
                return FAIL(s->state, s->components[k].span,
                            "no method covers a plate with a hinged edge at so wide a corner as "
                            "that at %s",
                            point_text(2, c->at.of).text) ||
                       NOTE(s->state, "round the corner, or clamp an edge there");
        }
    }
    return true;
}
