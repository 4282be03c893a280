/* Integrating a weak form over each cell and its walls. A cell's results are its own until all are
 * done, and are then added in order, so they do not depend on the count of threads. */
#include "base/vector.h"
#include "space/elements/dirichlet.h"
#include "space/elements/patch.h"

enum { FLOPS_PER_LINK = 500 }; /* roughly */

typedef struct {
    element_system *system;
    double time;
    element_state state;
} assembly;

static solver_status cell_residual(void *context, size_t index, size_t thread)
{
    const assembly *a = context;
    const element_space *space = a->system->space;
    const bool at_rest = !a->state.orders[0] && !a->state.orders[1] && !a->state.orders[2];
    double *moments = a->system->cell_vectors + space->cells[index].first * space->components;
    vector_clear(cell_size(space, &space->cells[index]), moments);
    for (size_t grid = 0; grid <= GRID_INSIDE; grid++) {
        patch p;
        if (!patch_of(a->system, index, grid, thread, &p) || (at_rest && !p.integrand->has_load))
            continue;
        TRY(patch_evaluate(&p, a->time, a->state, RESULT_RESIDUAL));
        for (size_t k = 0; k < space->components; k++) {
            double *r = p.scratch->results + k * TEST_SIZE * p.count;
            geometry_weigh(&p.scratch->geometry, r);
            table_moments(
                p.table,
                (const double *const[SLOTS]){r, r + p.count, r + 2 * p.count, r + 3 * p.count},
                moments + k * p.table->count);
        }
    }
    (void)pass_to_heirs(a->system, &space->cells[index], 1, moments);
    return SOLVER_OK;
}

solver_status element_system_residual(element_system *s, double time, element_state state,
                                      double *out)
{
    const element_space *space = s->space;
    assembly a = {.system = s, .time = time, .state = state};
    const double work = FLOPS_PER_LINK * (double)(space->link_count * space->components);
    TRY(patches_agree(s, time, state, RESULT_RESIDUAL,
                      for_each_cell(space, s->solver, work, cell_residual, &a)));
    vector_clear(space_size(space), out);
    for (const cell *c = space->cells; c < space->cells + space->cell_count; c++)
        cell_scatter(space, c, s->cell_vectors + c->first * space->components, out);
    TRY(team_reduce(space->team, TEAM_SUM, space_size(space), out));
    TRY(dirichlet_values(s, time, out, NULL));
    for (size_t i = 0; state.orders[0] && i < space->skeleton * space->components; i++)
        out[i] -= s->dirichlet[i] ? state.orders[0][i] : 0;
    return SOLVER_OK;
}

solver_status element_system_sample(const element_system *s, const weak_form *form, double time,
                                    const double *state, size_t component, double *modes)
{
    for (size_t index = 0; index < s->space->cell_count; index++) {
        patch p;
        (void)patch_of(s, index, GRID_INSIDE, 0, &p);
        p.integrand = &form->materials[p.integrand - s->form->materials];
        TRY(patch_evaluate(&p, time, (element_state){{state}}, RESULT_RESIDUAL));
        reference_project(p.cell->reference, p.scratch->result_arrays[component * TEST_SIZE],
                          modes + p.cell->first);
    }
    return SOLVER_OK;
}
