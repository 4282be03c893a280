/* Integrating a weak form over each cell and its walls. A cell's results are its own until all are
 * done, and are then added in order, so they do not depend on the count of threads. */
#include <stdatomic.h>
#include <string.h>

#include "base/vector.h"
#include "linalg/small.h"
#include "space/elements/dirichlet.h"
#include "space/elements/system.h"

/* A coefficient this small beside the cell's largest is the rounding error of terms that cancel. */
#define NEGLIGIBLE 1e-14

enum { FLOPS_PER_LINK = 500, FLOPS_PER_ENTRY = 100 }; /* roughly */

typedef struct {
    element_system *system;
    double time;
    element_state state;
    atomic_bool lopsided, uses_order[TIME_ORDERS];
} assembly;

/* An integrand on one of a cell's grids. */
typedef struct {
    const cell *cell;
    const integrand *integrand;
    const basis_table *table;
    cell_scratch *scratch;
    size_t grid, count;
} patch;

/* False if there is nothing to integrate there. */
static bool patch_of(const assembly *a, size_t index, size_t grid, size_t thread, patch *out)
{
    const element_system *s = a->system;
    const cell *c = &s->space->cells[index];
    const integrand *own =
        grid == GRID_INSIDE
            ? &s->form->materials[s->space->mesh->roots.items[c->element->root].material]
            : wall_integrand(s, c, grid);
    *out = (patch){.cell = c,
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
    const double level = coefficients[0];
    coefficients[0] = 0;
    coefficients[ref->degree] -= level;
    coefficients[ref->count - 1] -= level;
    table_values(p->table, coefficients,
                 (double *const[SLOTS]){jet, jet + p->count, jet + 2 * p->count});
    geometry_gradient(&p->scratch->geometry, jet + p->count, jet + 2 * p->count);
    for (size_t i = 0; i < p->count; i++)
        jet[i] += level;
}

/* Leaves the results one after another in the scratch. */
static solver_status evaluate(const assembly *a, const patch *p, result_kind what,
                              size_t result_count)
{
    const element_space *space = a->system->space;
    cell_scratch *scratch = p->scratch;
    const element_geometry *g = &scratch->geometry;
    geometry_of(space->mesh, p->cell->element, p->cell->reference, p->grid, &scratch->geometry);
    const double *arrays[MAX_ARRAYS] = {g->x[0], g->x[1], [ARRAY_NORMAL] = g->normal[0],
                                        g->normal[1]};
    for (size_t i = 0; i < JET_SIZE * space->components; i++)
        arrays[ARRAY_JETS + i] = scratch->jets + i * p->count;
    vector_clear(JET_SIZE * space->components * p->count, scratch->jets);
    for (size_t order = 0; order < TIME_ORDERS; order++) {
        if (!a->state.orders[order])
            continue;
        cell_gather(space, p->cell, a->state.orders[order], scratch->own);
        for (size_t k = 0; k < space->components; k++) {
            double *own = scratch->own + k * p->table->count,
                   *jet = scratch->jets + k * JET_SIZE * p->count;
            if (order == 0)
                find_jet(p, own, jet);
            else
                table_values(p->table, own,
                             (double *const[SLOTS]){jet + (JET_Y + order) * p->count});
        }
    }
    double *results[MAX_COMPONENTS * TEST_SIZE * JET_SIZE];
    INVARIANT(result_count <= sizeof results / sizeof *results);
    for (size_t i = 0; i < result_count; i++)
        results[i] = scratch->results + i * p->count;
    return p->integrand->evaluate(p->integrand->context, what, p->count, arrays, a->time, results);
}

/* Weighs r0, and turns r1 and r2 into what multiplies a test function's derivatives in a and s. */
VECTORISED static void weigh_residual(const element_geometry *restrict g, double *restrict r0,
                                      double *restrict r1, double *restrict r2)
{
    for (size_t i = 0; i < g->count; i++) {
        const double in_x = g->weights[i] * r1[i], in_y = g->weights[i] * r2[i];
        r0[i] *= g->weights[i];
        r1[i] = in_x * g->gradients[0][0][i] + in_y * g->gradients[0][1][i];
        r2[i] = in_x * g->gradients[1][0][i] + in_y * g->gradients[1][1][i];
    }
}

static solver_status cell_residual(void *context, size_t index, size_t thread)
{
    const assembly *a = context;
    const element_space *space = a->system->space;
    const bool at_rest = !a->state.orders[0] && !a->state.orders[1] && !a->state.orders[2];
    double *moments = a->system->cell_vectors + space->cells[index].first * space->components;
    vector_clear(cell_size(space, &space->cells[index]), moments);
    for (size_t grid = 0; grid <= GRID_INSIDE; grid++) {
        patch p;
        if (!patch_of(a, index, grid, thread, &p) || (at_rest && !p.integrand->has_load))
            continue;
        TRY(evaluate(a, &p, RESULT_RESIDUAL, TEST_SIZE * space->components));
        for (size_t k = 0; k < space->components; k++) {
            double *r = p.scratch->results + k * TEST_SIZE * p.count;
            weigh_residual(&p.scratch->geometry, r, r + p.count, r + 2 * p.count);
            table_moments(p.table, (const double *const[SLOTS]){r, r + p.count, r + 2 * p.count},
                          moments + k * p.table->count);
        }
    }
    return SOLVER_OK;
}

solver_status element_system_residual(element_system *s, double time, element_state state,
                                      double *out)
{
    const element_space *space = s->space;
    assembly a = {.system = s, .time = time, .state = state};
    TRY(for_each_cell(space, s->solver, FLOPS_PER_LINK * (double)space->link_count, cell_residual,
                      &a));
    vector_clear(space_size(space), out);
    for (const cell *c = space->cells; c < space->cells + space->cell_count; c++)
        cell_scatter(space, c, s->cell_vectors + c->first * space->components, out);
    TRY(dirichlet_values(s, time, out, NULL));
    for (size_t i = 0; state.orders[0] && i < space->skeleton * space->components; i++)
        out[i] -= s->dirichlet[i] ? state.orders[0][i] : 0;
    return SOLVER_OK;
}

/* sum += weights * coefficient * test * trial, where a NULL factor is 1. */
VECTORISED static void add_product(const element_geometry *restrict g,
                                   const double *restrict coefficient, const double *test,
                                   const double *trial, double *restrict sum)
{
    for (size_t i = 0; i < g->count; i++)
        sum[i] += g->weights[i] * coefficient[i] * (test ? test[i] : 1) * (trial ? trial[i] : 1);
}

/* Adds an entry's coefficient, for a test and a trial slot in x and y, to those in a and s. */
static void collapse_entry(const patch *p, const double *coefficient, size_t test, size_t trial,
                           double *data[SLOTS][SLOTS])
{
    const element_geometry *g = &p->scratch->geometry;
    for (size_t i = test ? SLOT_A : SLOT_VALUE; i <= (test ? SLOT_S : SLOT_VALUE); i++) {
        for (size_t j = trial ? SLOT_A : SLOT_VALUE; j <= (trial ? SLOT_S : SLOT_VALUE); j++) {
            if (!data[i][j]) {
                data[i][j] = p->scratch->collapsed + (i * SLOTS + j) * p->count;
                vector_clear(p->count, data[i][j]);
            }
            add_product(g, coefficient, test ? g->gradients[i - 1][test - 1] : NULL,
                        trial ? g->gradients[j - 1][trial - 1] : NULL, data[i][j]);
        }
    }
}

static size_t order_of(jacobian_entry entry)
{
    const size_t slot = entry.column % JET_SIZE;
    return slot < JET_RATE ? 0 : slot - JET_Y;
}

static size_t trial_slot(jacobian_entry entry)
{
    return order_of(entry) == 0 ? entry.column % JET_SIZE : JET_VALUE;
}

static const double *coefficient_of(const patch *p, size_t entry)
{
    return p->scratch->results + entry * p->count;
}

/* On a wall, the terms in the gradient cancel unless the condition is oblique. `conductivity` is
 * the size of those terms. */
static bool is_negligible(const patch *p, size_t entry, double conductivity)
{
    const bool may_cancel =
        p->grid != GRID_INSIDE && trial_slot(p->integrand->entries[entry]) != JET_VALUE;
    return vector_largest(p->count, coefficient_of(p, entry)) <=
           (may_cancel ? NEGLIGIBLE * conductivity : 0);
}

static bool has_mirror(const patch *p, size_t entry)
{
    const jacobian_entry own = p->integrand->entries[entry];
    const size_t row = own.column / JET_SIZE * TEST_SIZE + trial_slot(own);
    for (size_t i = 0; i < p->integrand->entry_count; i++) {
        const jacobian_entry other = p->integrand->entries[i];
        if (other.row != row || order_of(other) != order_of(own) ||
            other.column / JET_SIZE != own.row / TEST_SIZE ||
            trial_slot(other) != own.row % TEST_SIZE)
            continue;
        const double *first = coefficient_of(p, entry), *second = coefficient_of(p, i);
        bool same = true;
        for (size_t j = 0; i != entry && j < p->count; j++)
            same &= fabs(first[j] - second[j]) <= NEGLIGIBLE * fabs(first[j]);
        return same;
    }
    return false;
}

/* The block of one order in time, test component and trial component. */
static void add_block(assembly *a, const patch *p, size_t index, size_t block, double conductivity)
{
    const element_system *s = a->system;
    const size_t components = s->form->components, count = p->table->count, n = components * count;
    const size_t order = block / components / components, test = block / components % components,
                 trial = block % components;
    double *data[SLOTS][SLOTS] = {{NULL}};
    bool any = false, mirrored = true;
    for (size_t i = 0; i < p->integrand->entry_count; i++) {
        const jacobian_entry entry = p->integrand->entries[i];
        if (order_of(entry) != order || entry.row / TEST_SIZE != test ||
            entry.column / JET_SIZE != trial || is_negligible(p, i, conductivity))
            continue;
        any = true;
        collapse_entry(p, coefficient_of(p, i), entry.row % TEST_SIZE, trial_slot(entry), data);
        mirrored &= has_mirror(p, i);
    }
    if (!any)
        return;
    if (!mirrored)
        atomic_store(&a->lopsided, true);
    atomic_store(&a->uses_order[order], true);
    table_matrix(p->table, data, mirrored && test == trial && p->grid == GRID_INSIDE, n,
                 s->matrices[order] + s->matrix_starts[index] + (trial * n + test) * count,
                 p->scratch->work);
}

static solver_status cell_matrices(void *context, size_t index, size_t thread)
{
    assembly *a = context;
    const element_system *s = a->system;
    const size_t orders = s->form->time_order + 1, components = s->form->components;
    for (size_t k = 0; k < orders; k++)
        if (s->matrices[k])
            vector_clear(s->matrix_starts[index + 1] - s->matrix_starts[index],
                         s->matrices[k] + s->matrix_starts[index]);
    double conductivity = 0;
    for (size_t grid = GRID_INSIDE + 1; grid-- > 0;) {
        patch p;
        if (!patch_of(a, index, grid, thread, &p) || p.integrand->entry_count == 0)
            continue;
        TRY(evaluate(a, &p, RESULT_JACOBIAN, p.integrand->entry_count));
        for (size_t i = 0; grid == GRID_INSIDE && i < p.integrand->entry_count; i++)
            if (p.integrand->entries[i].row % TEST_SIZE != JET_VALUE &&
                trial_slot(p.integrand->entries[i]) != JET_VALUE)
                conductivity = fmax(conductivity, vector_largest(p.count, coefficient_of(&p, i)));
        for (size_t block = 0; block < orders * components * components; block++)
            add_block(a, &p, index, block, conductivity);
    }
    return SOLVER_OK;
}

solver_status element_system_linearise(element_system *s, double time, element_state state)
{
    const size_t entries = s->matrix_starts[s->space->cell_count];
    for (size_t k = 0; k <= s->form->time_order; k++) {
        if (k > 0 && k < s->form->time_order && !s->form->damped)
            continue;
        if (!s->matrices[k])
            s->matrices[k] = vector_reserve(entries + OVERREAD);
        if (!s->matrices[k])
            return SOLVER_NO_MEMORY;
        vector_clear(OVERREAD, s->matrices[k] + entries);
    }
    assembly a = {.system = s, .time = time, .state = state};
    TRY(for_each_cell(s->space, s->solver, FLOPS_PER_ENTRY * (double)entries, cell_matrices, &a));
    s->symmetric = !atomic_load(&a.lopsided);
    for (size_t k = 0; k < TIME_ORDERS; k++)
        s->uses_order[k] = atomic_load(&a.uses_order[k]);
    return SOLVER_OK;
}
