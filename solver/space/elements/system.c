#include "space/elements/system.h"

#include <string.h>

#include "base/vector.h"
#include "linalg/small.h"
#include "space/elements/dirichlet.h"

const integrand *wall_integrand(const element_system *s, const cell *c, size_t side)
{
    const mesh *m = s->space->mesh;
    const size_t part = side < mesh_corners(m) ? side_part(m, c->element, side) : NO_INDEX;
    return part == NO_INDEX ? NULL : &s->form->parts[part];
}

double element_matrix_bytes(const element_space *space)
{
    return sizeof(double) * mesh_matrix_entries(space->mesh, space->components) /
           (double)team_size(space->team);
}

static solver_status scratch_init(const element_system *s, cell_scratch *out)
{
    const size_t degree = s->space->highest_degree, components = s->form->components;
    const size_t dimension = s->space->mesh->dimension,
                 size = components * polynomial_count(dimension, degree);
    const size_t points =
        s->space->references->degrees[degree]->grids[GRID_INSIDE].count + OVERREAD;
    const size_t results = larger(s->form->most_entries, TEST_SIZE * components);
    out->own = vector_new(2 * size * MAX_VECTOR_COLUMNS + OVERREAD);
    out->jets = vector_new(JET_SIZE * components * points);
    out->results = vector_new(results * points);
    out->collapsed = vector_new((size_t)SLOTS * SLOTS * points);
    out->work =
        vector_new(larger(table_work_size(dimension, degree), 4 * (size + 1) * PANEL + OVERREAD));
    out->result_arrays = calloc(results, sizeof(double *));
    return out->result_arrays && out->own && out->jets && out->results && out->collapsed &&
                   out->work
               ? SOLVER_OK
               : SOLVER_NO_MEMORY;
}

static bool is_left_out(component_space space, shape_role role, size_t degree)
{
    if (space == SPACE_LOWERED)
        return role.owner != SHAPE_OF_CORNER && role.order == degree;
    return space != SPACE_FULL;
}

static void mark_left_out(element_system *s, size_t component)
{
    const element_space *space = s->space;
    for (const cell *c = space->cells; c < space->cells + space->cell_count; c++) {
        for (size_t i = 0; i < c->reference->count; i++) {
            const shape_link link = space->links[c->first + i];
            if (link.sign != 0 && is_left_out(s->form->spaces[component], c->reference->roles[i],
                                              c->reference->degree))
                s->left_out[link.function * space->components + component] = true;
        }
    }
}

solver_status element_system_init(element_system *s, const solver_context *solver,
                                  const element_space *space, const weak_form *form)
{
    *s = (element_system){
        .solver = solver, .space = space, .form = form, .length = 1, .duration = 1};
    INVARIANT(form->components == space->components && form->components <= MAX_COMPONENTS);
    if (!ALLOCATE(s->dirichlet, space_size(space)) || !ALLOCATE(s->left_out, space_size(space)) ||
        !ALLOCATE(s->heirs, space_size(space)) || !ALLOCATE(s->scratch, (size_t)solver->threads) ||
        !ALLOCATE(s->matrix_starts, space->cell_count + 1) ||
        !ALLOCATE(s->cell_vectors, space->link_count * space->components))
        return SOLVER_NO_MEMORY;
    for (int i = 0; i < solver->threads; i++)
        TRY(scratch_init(s, &s->scratch[i]));
    for (size_t i = 0; i < space->cell_count; i++) {
        const size_t n =
            is_own_cell(space, &space->cells[i]) ? cell_size(space, &space->cells[i]) : 0;
        s->matrix_starts[i + 1] = s->matrix_starts[i] + n * n;
    }
    for (size_t k = 0; k < form->components; k++)
        if (form->spaces[k] != SPACE_FULL)
            mark_left_out(s, k);
    dirichlet_mark(s);
    return SOLVER_OK;
}

void element_system_free(element_system *s)
{
    for (int i = 0; s->scratch && i < s->solver->threads; i++) {
        free(s->scratch[i].own);
        free(s->scratch[i].jets);
        free(s->scratch[i].results);
        free(s->scratch[i].collapsed);
        free(s->scratch[i].work);
        free(s->scratch[i].result_arrays);
    }
    for (size_t k = 0; k < TIME_ORDERS; k++)
        free(s->matrices[k]);
    free(s->scratch);
    free(s->dirichlet);
    free(s->left_out);
    free(s->heirs);
    free(s->cell_vectors);
    free(s->matrix_starts);
    *s = (element_system){0};
}

void element_system_confine(const element_system *s, double *vector)
{
    for (size_t i = 0; i < space_size(s->space); i++)
        if (s->left_out[i] && s->form->spaces[i % s->space->components] == SPACE_LOWERED)
            vector[i] = 0;
}

static void apply_cell(const element_system *s, size_t index, const double weights[TIME_ORDERS],
                       size_t columns, const double *x, double *y)
{
    const element_space *space = s->space;
    const cell *c = &space->cells[index];
    const size_t n = cell_size(space, c), size = space_size(space);
    const product_shape sizes = {
        .rows = columns, .inner = n, .columns = n, .right_stride = n, .result_stride = n};
    double *own = s->scratch->own, *image = own + columns * n;
    for (size_t j = 0; j < columns; j++)
        cell_gather(space, c, x + j * size, own + j * n);
    for (size_t k = 0; k < TIME_ORDERS; k++) {
        if (weights[k] == 0 || !s->uses_order[k])
            continue;
        small_multiply(&sizes, (left_factor){own, n, 1}, s->matrices[k] + s->matrix_starts[index],
                       image);
        for (size_t i = 0; weights[k] != 1 && i < columns * n; i++)
            image[i] *= weights[k];
        for (size_t j = 0; j < columns; j++)
            cell_scatter(space, c, image + j * n, y + j * size);
    }
}

solver_status element_system_apply(element_system *s, const double weights[TIME_ORDERS],
                                   size_t columns, const double *x, double *y)
{
    const size_t size = space_size(s->space);
    vector_clear(columns * size, y);
    for (size_t first = 0; first < columns; first += MAX_VECTOR_COLUMNS)
        for (size_t i = 0; i < s->space->cell_count; i++)
            if (is_own_cell(s->space, &s->space->cells[i]))
                apply_cell(s, i, weights, smaller(MAX_VECTOR_COLUMNS, columns - first),
                           x + first * size, y + first * size);
    TRY(team_reduce(s->space->team, TEAM_SUM, columns * size, y));
    for (size_t i = 0; i < s->space->skeleton * s->space->components; i++)
        for (size_t j = 0; s->dirichlet[i] && j < columns; j++)
            y[j * size + i] = weights[0] * x[j * size + i];
    return report_progress(s->solver, 0);
}

void element_system_diagonal(const element_system *s, const double weights[TIME_ORDERS],
                             double *out)
{
    const element_space *space = s->space;
    vector_clear(space_size(space), out);
    for (size_t index = 0; index < space->cell_count; index++) {
        const cell *c = &space->cells[index];
        const size_t n = cell_size(space, c), count = c->reference->count;
        double *own = s->scratch->own;
        if (!is_own_cell(space, c))
            continue;
        vector_clear(n, own);
        for (size_t k = 0; k < TIME_ORDERS; k++)
            for (size_t i = 0; s->uses_order[k] && i < n;
                 i++) /* scattering applies the sign again */
                own[i] += weights[k] * s->matrices[k][s->matrix_starts[index] + i * (n + 1)] *
                          space->links[c->first + i % count].sign;
        cell_scatter(space, c, own, out);
    }
    (void)team_reduce(space->team, TEAM_SUM, space_size(space), out);
    for (size_t i = 0; i < space->skeleton * space->components; i++)
        out[i] = s->dirichlet[i] ? weights[0] : out[i];
}
