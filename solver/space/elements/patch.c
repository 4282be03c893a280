#include "space/elements/patch.h"

#include "base/vector.h"

bool patch_of(const element_system *s, size_t index, size_t grid, size_t thread, patch *out)
{
    const cell *c = &s->space->cells[index];
    const integrand *own = grid == GRID_INSIDE
                               ? &s->form->materials[element_material(s->space->mesh, c->element)]
                               : wall_integrand(s, c, grid);
    *out = (patch){.system = s,
                   .cell = c,
                   .integrand = own,
                   .table = &c->reference->tables[BASIS_SHAPES][grid],
                   .scratch = &s->scratch[thread],
                   .grid = grid,
                   .count = c->reference->grids[grid].count};
    return own && (own->has_load || own->entry_count > 0);
}

/* A cell's level is taken out before differentiating, so that a constant has no gradient at all. */
static void find_jet(const patch *p, double *coefficients, double *jet)
{
    const reference *ref = p->cell->reference;
    const double level = coefficients[ref->corners[0]];
    double *slots[SLOTS] = {NULL};
    for (size_t k = 0; k <= ref->dimension; k++) {
        coefficients[ref->corners[k]] -= level;
        slots[k] = jet + k * p->count;
    }
    table_values(p->table, coefficients, slots);
    geometry_gradient(&p->scratch->geometry, p->count, jet + p->count);
    for (size_t i = 0; i < p->count; i++)
        jet[i] += level;
}

static void find_jets(const patch *p, size_t order, const double *vector)
{
    const weak_form *form = p->system->form;
    if (vector)
        cell_gather(p->system->space, p->cell, vector, p->scratch->own);
    for (size_t k = 0; k < form->components; k++) {
        double *own = p->scratch->own + k * p->table->count;
        double *jet = p->scratch->jets + (k * JET_SIZE + order * TEST_SIZE) * p->count;
        if (!vector)
            vector_clear(TEST_SIZE * p->count, jet);
        else if (order == 0 || form->reads_rate_gradients)
            find_jet(p, own, jet);
        else
            table_values(p->table, own, (double *const[SLOTS]){jet});
    }
}

static double spacing_of(const patch *p)
{
    const mesh *m = p->system->space->mesh;
    const element *e = p->cell->element;
    const double degree = (double)e->degree;
    if (p->grid == GRID_INSIDE)
        return element_diameter(m, e) / degree;
    return element_height(m, e, p->grid) / (degree * degree);
}

solver_status patch_evaluate(const patch *p, double time, element_state state, result_kind what)
{
    const weak_form *form = p->system->form;
    cell_scratch *scratch = p->scratch;
    const element_geometry *g = &scratch->geometry;
    geometry_of(p->system->space->mesh, p->cell->element, &p->cell->reference->grids[p->grid],
                p->grid, &scratch->geometry);
    const double *arrays[MAX_ARRAYS] = {g->x[0],      g->x[1],      g->x[2],         g->normal[0],
                                        g->normal[1], g->normal[2], scratch->spacing};
    const double spacing = form->reads_spacing ? spacing_of(p) : 0;
    for (size_t i = 0; form->reads_spacing && i < p->count; i++)
        scratch->spacing[i] = spacing;
    for (size_t i = 0; i < JET_SIZE * form->components; i++)
        arrays[ARRAY_JETS + i] = scratch->jets + i * p->count;
    for (size_t order = 0; order <= form->time_order; order++)
        find_jets(p, order, state.orders[order]);
    const size_t results =
        what == RESULT_JACOBIAN ? p->integrand->entry_count : TEST_SIZE * form->components;
    for (size_t i = 0; i < results; i++)
        scratch->result_arrays[i] = scratch->results + i * p->count;
    return p->integrand->evaluate(p->integrand->context, what, p->count, arrays, time,
                                  scratch->result_arrays);
}

static solver_status find_fault(const element_system *s, double time, element_state state,
                                result_kind what)
{
    for (size_t i = 0; i < (GRID_INSIDE + 1) * s->space->cell_count; i++) {
        patch p;
        if (patch_of(s, i / (GRID_INSIDE + 1), i % (GRID_INSIDE + 1), 0, &p))
            TRY(patch_evaluate(&p, time, state, what));
    }
    return SOLVER_UNSTABLE;
}

solver_status patches_agree(const element_system *s, double time, element_state state,
                            result_kind what, solver_status own)
{
    const solver_status status = team_agree(s->space->team, own);
    return s->space->team && status == SOLVER_UNSTABLE ? find_fault(s, time, state, what) : status;
}

bool pass_to_heirs(const element_system *s, const cell *c, size_t count, double *vectors)
{
    const size_t components = s->space->components, shapes = c->reference->count;
    bool any = false;
    for (size_t i = 0; i < shapes && components > 1; i++) {
        const shape_link link = s->space->links[c->first + i];
        for (size_t k = 0; k < components && link.sign != 0; k++) {
            const size_t heir = s->heirs[link.function * components + k];
            for (size_t j = 0; heir > 0 && j < count; j++)
                vectors[(j * components + heir - 1) * shapes + i] =
                    vectors[(j * components + k) * shapes + i];
            any |= heir > 0;
        }
    }
    return any;
}
