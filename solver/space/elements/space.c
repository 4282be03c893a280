#include "space/elements/space.h"

#include <omp.h>

#include "base/jobs.h"
#include "space/elements/numbering.h"
#include "space/elements/solid/affine.h"
#include "space/elements/solid/dirichlet.h"

enum { CELLS_PER_JOB = 8 };
#define WORTH_RANKS 2e6 /* entries of the matrices; fewer are quicker to repeat than to share */

#define WORTH_THREADS 2e6 /* flops, which take about as long as waking them */

static solver_status need_tables(const element_space *s, const element *e)
{
    const mesh *m = s->mesh;
    TRY(references_need(s->references, e->degree, BASIS_SHAPES, GRID_INSIDE));
    TRY(references_need(s->references, e->degree, BASIS_MODES, GRID_INSIDE));
    reference *ref = s->references->degrees[e->degree];
    for (size_t side = 0; side < mesh_corners(m); side++) {
        if (side_part(m, e, side) == NO_INDEX)
            continue;
        TRY(references_need(s->references, e->degree, BASIS_SHAPES, side));
        if (m->dimension == 3)
            TRY(side_inverse_need(ref, side));
    }
    return m->dimension == 3 && element_is_straight(m, e) ? affine_need(ref) : SOLVER_OK;
}

static solver_status list_cells(element_space *s)
{
    const mesh *m = s->mesh;
    if (!ALLOCATE(s->cells, m->elements.count))
        return SOLVER_NO_MEMORY;
    for (const element *e = m->elements.items; e < m->elements.items + m->elements.count; e++) {
        if (!is_leaf(e))
            continue;
        TRY(need_tables(s, e));
        s->cells[s->cell_count++] = (cell){
            .element = e, .reference = s->references->degrees[e->degree], .first = s->link_count};
        s->link_count += polynomial_count(m->dimension, e->degree);
        s->highest_degree = larger(s->highest_degree, e->degree);
    }
    return s->link_count * s->components < UINT32_MAX ? SOLVER_OK : SOLVER_TOO_LARGE;
}

double mesh_matrix_entries(const mesh *m, size_t components)
{
    double entries = 0;
    for (const element *e = m->elements.items; e < m->elements.items + m->elements.count; e++)
        entries += is_leaf(e)
                       ? pow((double)(components * polynomial_count(m->dimension, e->degree)), 2)
                       : 0;
    return entries;
}

solver_status element_space_init(element_space *s, const mesh *m, reference_set *references,
                                 size_t components, team *ranks)
{
    const size_t least_cells = 16; /* for each rank */
    *s = (element_space){.mesh = m, .references = references, .components = components};
    TRY(list_cells(s));
    if (m->dimension == 3 && mesh_matrix_entries(m, components) > WORTH_RANKS &&
        s->cell_count > least_cells * team_size(ranks))
        s->team = ranks;
    return number_functions(s);
}

void element_space_free(element_space *s)
{
    free(s->cells);
    free(s->links);
    free(s->holders);
    free(s->vertex_functions);
    *s = (element_space){0};
}

void cell_gather(const element_space *s, const cell *c, const double *vector, double *own)
{
    const shape_link *links = s->links + c->first;
    for (size_t k = 0; k < s->components; k++)
        for (size_t i = 0; i < c->reference->count; i++)
            *own++ = links[i].sign * vector[links[i].function * s->components + k];
}

void cell_scatter(const element_space *s, const cell *c, const double *own, double *vector)
{
    const shape_link *links = s->links + c->first;
    for (size_t k = 0; k < s->components; k++)
        for (size_t i = 0; i < c->reference->count; i++)
            vector[links[i].function * s->components + k] += links[i].sign * *own++;
}

void space_to_modes(const element_space *s, const double *vector, size_t component, double *modes)
{
    for (const cell *c = s->cells; c < s->cells + s->cell_count; c++) {
        const shape_link *links = s->links + c->first;
        double own[MAX_SHAPES], values[MAX_GRID_POINTS];
        for (size_t i = 0; i < c->reference->count; i++)
            own[i] = links[i].sign * vector[links[i].function * s->components + component];
        table_values(&c->reference->tables[BASIS_SHAPES][GRID_INSIDE], own,
                     (double *const[SLOTS]){values});
        reference_project(c->reference, values, modes + c->first);
    }
}

typedef struct {
    const element_space *space;
    solver_status (*job)(void *context, size_t index, size_t thread);
    void *context;
} cell_jobs;

static solver_status run_cells(void *context, size_t batch)
{
    const cell_jobs *jobs = context;
    for (size_t i = batch * CELLS_PER_JOB;
         i < smaller((batch + 1) * CELLS_PER_JOB, jobs->space->cell_count); i++)
        if (is_own_cell(jobs->space, &jobs->space->cells[i]))
            TRY(jobs->job(jobs->context, i, (size_t)omp_get_thread_num()));
    return SOLVER_OK;
}

solver_status for_each_cell(const element_space *s, const solver_context *solver, double work,
                            solver_status (*job)(void *context, size_t index, size_t thread),
                            void *context)
{
    if (work < WORTH_THREADS) {
        for (size_t i = 0; i < s->cell_count; i++)
            if (is_own_cell(s, &s->cells[i]))
                TRY(job(context, i, 0));
        return SOLVER_OK;
    }
    cell_jobs jobs = {.space = s, .job = job, .context = context};
    return run_jobs(solver, 0, (s->cell_count + CELLS_PER_JOB - 1) / CELLS_PER_JOB, run_cells,
                    &jobs);
}
