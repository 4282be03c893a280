#include "space/elements/numbering.h"

#include "base/triples.h"
#include "geometry/plane/mesh.h"
#include "linalg/sparse.h"

/* A solid's edges and triangles are numbered as they are met. */
static solver_status identify(const mesh *m, const element *e, unsigned corners,
                              triple_table *known, size_t *out)
{
    size_t own[] = {NO_INDEX, NO_INDEX, NO_INDEX};
    for (size_t k = 0, count = 0; k < MAX_CORNERS; k++)
        if (corners >> k & 1)
            own[count++] = e->vertices[k];
    *out = own[0];
    if (own[1] == NO_INDEX)
        return SOLVER_OK;
    if (m->dimension == 2)
        *out = e->edges[side_between(corners)];
    else
        TRY(triples_add(known, (triple){{own[0], own[1], own[2]}}, out));
    *out += mesh_vertex_count(m);
    return SOLVER_OK;
}

static solver_status list_entities(const element_space *s, triple_table *known, entity_table *t)
{
    t->each = all_corners(s->mesh->dimension) - 1;
    if (!ALLOCATE(t->of_cells, t->each * s->cell_count))
        return SOLVER_NO_MEMORY;
    for (size_t index = 0, *number = t->of_cells; index < s->cell_count; index++) {
        const element *e = s->cells[index].element;
        for (unsigned corners = 1; corners <= t->each; corners++, number++) {
            TRY(identify(s->mesh, e, corners, known, number));
            while (t->all.count <= *number)
                PUSH(t->all, (entity){.degree = MAX_ELEMENT_DEGREE});
            entity *own = &t->all.items[*number];
            own->dimension = corner_count(corners) - 1;
            own->degree = smaller(own->degree, e->degree);
        }
    }
    return SOLVER_OK;
}

/* Ordering whole vertices and edges is far cheaper than ordering their functions. */
static solver_status plane_order(const element_space *s, const entity_table *t, long *order)
{
    sparse_matrix graph;
    solver_status status =
        graph_of_cliques(t->all.count, s->cell_count, t->each, t->of_cells, &graph);
    if (status == SOLVER_OK)
        status = sparse_order(&graph, order);
    sparse_matrix_free(&graph);
    return status;
}

static solver_status number_skeleton(element_space *s, entity_table *t)
{
    long *order = NULL;
    solver_status status =
        ALLOCATE(order, t->all.count) && ALLOCATE(s->vertex_functions, t->all.count)
            ? SOLVER_OK
            : SOLVER_NO_MEMORY;
    if (status == SOLVER_OK)
        status = s->mesh->dimension == 2 ? plane_order(s, t, order) : solid_order(s, t, order);
    for (size_t i = 0; status == SOLVER_OK && i < t->all.count; i++) {
        entity *own = &t->all.items[order[i]];
        own->first = s->vertex_functions[order[i]] = s->skeleton;
        s->skeleton += entity_size(own);
    }
    if (status == SOLVER_OK)
        s->edge_functions = s->vertex_functions + mesh_vertex_count(s->mesh);
    free(order);
    return status;
}

/* Two triangles run along their edge in opposite senses, but tetrahedra always agree. */
static bool runs_backward(const mesh *m, const element *e, shape_role role)
{
    if (m->dimension == 3 || role.owner != SHAPE_OF_SIDE)
        return false;
    const size_t side = side_between(role.corners);
    return m->edges.items[e->edges[side]].sides[0] != 3 * (size_t)(e - m->elements.items) + side;
}

static shape_link link_for(element_space *s, const entity_table *t, size_t index, shape_role role)
{
    if (role.owner == SHAPE_OF_INSIDE)
        return (shape_link){(uint32_t)s->functions++, 1};
    const entity *own = &t->all.items[entity_at(t, index, role.corners)];
    if (role.order > own->degree)
        return (shape_link){0, 0};
    const bool flips = role.order % 2 && runs_backward(s->mesh, s->cells[index].element, role);
    return (shape_link){(uint32_t)(own->first + role.place), flips ? -1 : 1};
}

static solver_status link_cells(element_space *s, const entity_table *t)
{
    if (!ALLOCATE(s->links, s->link_count))
        return SOLVER_NO_MEMORY;
    s->functions = s->skeleton;
    for (size_t index = 0; index < s->cell_count; index++) {
        const cell *c = &s->cells[index];
        for (size_t i = 0; i < c->reference->count; i++)
            s->links[c->first + i] = link_for(s, t, index, c->reference->roles[i]);
    }
    return SOLVER_OK;
}

static solver_status find_holders(element_space *s)
{
    if (!ALLOCATE(s->holders, s->functions))
        return SOLVER_NO_MEMORY;
    for (const cell *c = s->cells; c < s->cells + s->cell_count; c++) {
        for (const shape_link *link = s->links + c->first;
             link < s->links + c->first + c->reference->count; link++) {
            holding *own = &s->holders[link->function];
            if (link->sign == 0)
                continue;
            own->is_joint |= own->is_seen && own->rank != c->rank;
            own->is_held |= c->rank == team_rank(s->team);
            own->is_seen = true;
            own->rank = c->rank;
        }
    }
    return SOLVER_OK;
}

solver_status number_functions(element_space *s)
{
    entity_table t = {.each = 0};
    triple_table known = {0};
    solver_status status = list_entities(s, &known, &t);
    triples_free(&known);
    if (status == SOLVER_OK)
        status = number_skeleton(s, &t);
    if (status == SOLVER_OK)
        status = link_cells(s, &t);
    free(t.all.items);
    free(t.of_cells);
    return status == SOLVER_OK && s->team ? find_holders(s) : status;
}
