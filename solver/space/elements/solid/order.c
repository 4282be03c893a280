/* Nested dissection of a solid's entities. Only the graph of the vertices is dissected, which is
 * twenty times smaller. An edge or a triangle goes with the first of its vertices, as it is in a
 * separator just when they all are. */
#include "linalg/dissection.h"
#include "space/elements/numbering.h"

typedef struct {
    element_space *space;
    entity_table *entities;
    size_t *cliques; /* four for each cell */
    size_t *weights; /* of each cell, or of each vertex */
    size_t *ranks;   /* of each cell, and then one more than that of each vertex */
    bool *is_joint;  /* each vertex */
    long *order;     /* of the vertices */
} orderer;

/* By the graph in which cells that share a side are joined. Each weighs as its matrix does. */
static solver_status share_cells(orderer *o)
{
    element_space *s = o->space;
    size_t *pairs = NULL;
    if (!ALLOCATE(pairs, 2 * o->entities->all.count))
        return SOLVER_NO_MEMORY;
    for (size_t i = 0; i < 2 * o->entities->all.count; i++)
        pairs[i] = NO_INDEX;
    for (size_t index = 0; index < s->cell_count; index++) {
        const size_t count = s->cells[index].reference->count;
        o->weights[index] = 1 + count * count / 64; /* so that the sum fits 32 bits */
        for (size_t side = 0; side < MAX_CORNERS; side++) {
            size_t *pair = pairs + 2 * entity_at(o->entities, index, side_corners(3, side));
            pair[pair[0] != NO_INDEX] = index;
        }
    }
    sparse_matrix graph;
    solver_status status =
        graph_of_cliques(s->cell_count, o->entities->all.count, 2, pairs, &graph);
    if (status == SOLVER_OK)
        status = graph_partition(&graph, o->weights, team_size(s->team), o->ranks);
    for (size_t index = 0; status == SOLVER_OK && index < s->cell_count; index++)
        s->cells[index].rank = (uint32_t)o->ranks[index];
    sparse_matrix_free(&graph);
    free(pairs);
    return status;
}

/* A vertex weighs as the functions of a surface through it do. Those between ranks are left out. */
static void list_cliques(orderer *o)
{
    const element_space *s = o->space;
    size_t *ranks = o->ranks + s->cell_count;
    for (size_t i = 0; i < MAX_CORNERS * s->cell_count; i++) {
        const cell *c = &s->cells[i / MAX_CORNERS];
        const size_t v = c->element->vertices[i % MAX_CORNERS],
                     degree = o->entities->all.items[v].degree;
        o->weights[v] = degree * degree;
        o->is_joint[v] |= ranks[v] > 0 && ranks[v] != c->rank + 1U;
        ranks[v] = c->rank + 1U;
    }
    for (size_t i = 0; i < MAX_CORNERS * s->cell_count; i++) {
        const size_t v = s->cells[i / MAX_CORNERS].element->vertices[i % MAX_CORNERS];
        o->cliques[i] = o->is_joint[v] ? NO_INDEX : v;
    }
}

/* Each entity's leader becomes the turn of its first vertex. */
static void find_leaders(const orderer *o)
{
    const size_t vertices = mesh_vertex_count(o->space->mesh);
    entity *all = o->entities->all.items;
    for (size_t i = 0; i < vertices; i++)
        all[o->order[i]].leader = o->is_joint[o->order[i]] ? vertices + i : i;
    for (size_t index = 0; index < o->space->cell_count; index++) {
        for (unsigned corners = 1; corners <= o->entities->each; corners++) {
            const unsigned first = 1U << lowest_corner(corners);
            if (corners != first)
                all[entity_at(o->entities, index, corners)].leader =
                    smaller(all[entity_at(o->entities, index, first)].leader,
                            all[entity_at(o->entities, index, corners ^ first)].leader);
        }
    }
}

/* Under one leader the edges go first, so that its cells are merged a ring at a time. */
static int by_turn(const void *a, const void *b, void *context)
{
    const long *first = a, *second = b;
    const entity *all = context;
    const int order = compare_sizes(all[*first].leader, all[*second].leader);
    const int kind = compare_sizes(all[*first].dimension != 1, all[*second].dimension != 1);
    if (order || kind)
        return order ? order : kind;
    return compare_sizes((size_t)*first, (size_t)*second);
}

static solver_status dissect(orderer *o, long *order)
{
    const element_space *s = o->space;
    if (s->team)
        TRY(share_cells(o));
    list_cliques(o);
    sparse_matrix graph;
    solver_status status = graph_of_cliques(mesh_vertex_count(s->mesh), s->cell_count, MAX_CORNERS,
                                            o->cliques, &graph);
    if (status == SOLVER_OK)
        status = graph_dissect(&graph, o->weights, o->order);
    sparse_matrix_free(&graph);
    TRY(status);
    find_leaders(o);
    for (size_t i = 0; i < o->entities->all.count; i++)
        order[i] = (long)i;
    qsort_r(order, o->entities->all.count, sizeof *order, by_turn, o->entities->all.items);
    return SOLVER_OK;
}

solver_status solid_order(element_space *s, entity_table *entities, long *order)
{
    const size_t vertices = mesh_vertex_count(s->mesh);
    orderer o = {.space = s, .entities = entities};
    const bool allocated = ALLOCATE(o.cliques, MAX_CORNERS * s->cell_count) &&
                           ALLOCATE(o.weights, larger(vertices, s->cell_count)) &&
                           ALLOCATE(o.ranks, s->cell_count + vertices) &&
                           ALLOCATE(o.is_joint, vertices) && ALLOCATE(o.order, vertices);
    const solver_status status = allocated ? dissect(&o, order) : SOLVER_NO_MEMORY;
    free(o.cliques);
    free(o.weights);
    free(o.ranks);
    free(o.is_joint);
    free(o.order);
    return status;
}
