#include "space/elements/space.h"

#include <omp.h>

#include "base/jobs.h"
#include "linalg/sparse.h"

enum { ENTITIES = 6, CELLS_PER_JOB = 8 }; /* a triangle has three vertices and three edges */

#define WORTH_THREADS 2e6 /* flops, which take about as long as waking them */

static size_t edge_degree(const mesh *m, size_t edge)
{
    const size_t *sides = m->edges.items[edge].sides, own = m->elements.items[sides[0] / 3].degree;
    return sides[1] == NO_INDEX ? own : smaller(own, m->elements.items[sides[1] / 3].degree);
}

static solver_status list_cells(element_space *s)
{
    const mesh *m = s->mesh;
    if (!ALLOCATE(s->cells, m->elements.count))
        return SOLVER_NO_MEMORY;
    for (const element *e = m->elements.items; e < m->elements.items + m->elements.count; e++) {
        if (!is_leaf(e))
            continue;
        TRY(references_need(s->references, e->degree, BASIS_SHAPES, GRID_INSIDE));
        TRY(references_need(s->references, e->degree, BASIS_MODES, GRID_INSIDE));
        for (size_t side = 0; side < 3; side++)
            if (edge_part(m, e->edges[side]) != NO_INDEX)
                TRY(references_need(s->references, e->degree, BASIS_SHAPES, side));
        s->cells[s->cell_count++] = (cell){
            .element = e, .reference = s->references->degrees[e->degree], .first = s->link_count};
        s->link_count += polynomial_count(e->degree);
        s->highest_degree = larger(s->highest_degree, e->degree);
    }
    return s->link_count < UINT32_MAX ? SOLVER_OK : SOLVER_TOO_LARGE;
}

/* The vertices, and then the edges. */
static size_t entity_of(const element_space *s, const cell *c, size_t i)
{
    INVARIANT(c->element);
    return i < 3 ? c->element->vertices[i] : mesh_vertex_count(s->mesh) + c->element->edges[i - 3];
}

/* Ordering whole vertices and edges is far cheaper than ordering their functions. */
static solver_status order_entities(const element_space *s, sparse_matrix *graph, long *order)
{
    const size_t pairs = (size_t)ENTITIES * ENTITIES;
    if (!ALLOCATE(graph->starts, graph->size + 2) || !ALLOCATE(graph->rows, pairs * s->cell_count))
        return SOLVER_NO_MEMORY;
    for (size_t i = 0; i < ENTITIES * s->cell_count; i++)
        graph->starts[entity_of(s, &s->cells[i / ENTITIES], i % ENTITIES) + 2] += ENTITIES;
    for (size_t i = 2; i < graph->size + 2; i++)
        graph->starts[i] += graph->starts[i - 1];
    for (const cell *c = s->cells; c < s->cells + s->cell_count; c++)
        for (size_t i = 0; i < pairs; i++)
            graph->rows[graph->starts[entity_of(s, c, i / ENTITIES) + 1]++] =
                (long)entity_of(s, c, i % ENTITIES);
    return sparse_order(graph, order);
}

static solver_status number_skeleton(element_space *s)
{
    const size_t vertices = mesh_vertex_count(s->mesh);
    sparse_matrix graph = {.size = vertices + s->mesh->edges.count};
    long *order = NULL;
    const solver_status status =
        ALLOCATE(order, graph.size) && ALLOCATE(s->vertex_functions, graph.size)
            ? order_entities(s, &graph, order)
            : SOLVER_NO_MEMORY;
    for (size_t i = 0; status == SOLVER_OK && i < graph.size; i++) {
        const size_t entity = (size_t)order[i];
        s->vertex_functions[entity] = s->skeleton;
        s->skeleton += entity < vertices ? 1 : edge_degree(s->mesh, entity - vertices) - 1;
    }
    if (status == SOLVER_OK)
        s->edge_functions = s->vertex_functions + vertices;
    sparse_matrix_free(&graph);
    free(order);
    return status;
}

static shape_link link_for(element_space *s, const element *e, shape_role role)
{
    if (role.owner == SHAPE_OF_INSIDE)
        return (shape_link){(uint32_t)s->functions++, 1};
    if (role.owner == SHAPE_OF_CORNER)
        return (shape_link){(uint32_t)s->vertex_functions[e->vertices[role.which]], 1};
    const size_t edge = e->edges[role.which],
                 side = 3 * (size_t)(e - s->mesh->elements.items) + role.which;
    if (role.order > edge_degree(s->mesh, edge))
        return (shape_link){0, 0};
    const bool reversed = s->mesh->edges.items[edge].sides[0] != side;
    return (shape_link){(uint32_t)(s->edge_functions[edge] + role.order - 2),
                        reversed && role.order % 2 ? -1 : 1};
}

solver_status element_space_init(element_space *s, const mesh *m, reference_set *references,
                                 size_t components)
{
    *s = (element_space){.mesh = m, .references = references, .components = components};
    TRY(list_cells(s));
    TRY(number_skeleton(s));
    if (!ALLOCATE(s->links, s->link_count))
        return SOLVER_NO_MEMORY;
    s->functions = s->skeleton;
    for (const cell *c = s->cells; c < s->cells + s->cell_count; c++)
        for (size_t i = 0; i < c->reference->count; i++)
            s->links[c->first + i] = link_for(s, c->element, c->reference->roles[i]);
    return SOLVER_OK;
}

void element_space_free(element_space *s)
{
    free(s->cells);
    free(s->links);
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
    size_t count;
    solver_status (*job)(void *context, size_t index, size_t thread);
    void *context;
} cell_jobs;

static solver_status run_cells(void *context, size_t batch)
{
    const cell_jobs *jobs = context;
    for (size_t i = batch * CELLS_PER_JOB; i < smaller((batch + 1) * CELLS_PER_JOB, jobs->count);
         i++)
        TRY(jobs->job(jobs->context, i, (size_t)omp_get_thread_num()));
    return SOLVER_OK;
}

solver_status for_each_cell(const element_space *s, const solver_context *solver, double work,
                            solver_status (*job)(void *context, size_t index, size_t thread),
                            void *context)
{
    if (work < WORTH_THREADS) {
        for (size_t i = 0; i < s->cell_count; i++)
            TRY(job(context, i, 0));
        return SOLVER_OK;
    }
    cell_jobs jobs = {.count = s->cell_count, .job = job, .context = context};
    return run_jobs(solver, 0, (s->cell_count + CELLS_PER_JOB - 1) / CELLS_PER_JOB, run_cells,
                    &jobs);
}
