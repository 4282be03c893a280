#include "linalg/dissection.h"

#include <metis.h>
#include <pthread.h>

/* With no repeats and no loops, as METIS requires. */
typedef struct {
    idx_t size, parts; /* none for a dissection */
    idx_t *starts, *neighbours, *weights;
    idx_t *answer, *work;
} simple_graph;

static solver_status simplify(const sparse_matrix *graph, const size_t *weights, simple_graph *out)
{
    const size_t size = graph->size, most = (size_t)graph->starts[size];
    if (most > IDX_MAX)
        return SOLVER_TOO_LARGE;
    if (!ALLOCATE(out->starts, 4 * size + 1 + most))
        return SOLVER_NO_MEMORY;
    out->size = (idx_t)size;
    out->weights = out->starts + size + 1;
    out->answer = out->weights + size;
    out->work = out->answer + size;
    out->neighbours = out->work + size;
    for (idx_t i = 0, count = 0; i < out->size; i++) {
        out->weights[i] = (idx_t)weights[i];
        out->work[i] = i + 1; /* the latest node that has it for a neighbour, from 1 */
        for (long k = graph->starts[i]; k < graph->starts[i + 1]; k++) {
            if (out->work[graph->rows[k]] != i + 1)
                out->neighbours[count++] = (idx_t)graph->rows[k];
            out->work[graph->rows[k]] = i + 1;
        }
        out->starts[i + 1] = count;
    }
    return SOLVER_OK;
}

/* METIS seeds the C library's random numbers and sets signal handlers while it runs. So one thread
 * calls it at a time, and the host's generator is set aside meanwhile. */
static solver_status call_metis(const simple_graph *g)
{
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    int code = METIS_ERROR;
    if (pthread_mutex_lock(&lock) != 0)
        return SOLVER_BAD_CALL;
    int32_t generator[32];
    char *hosts = initstate(1, (char *)generator, sizeof generator);
    idx_t size = g->size, parts = g->parts, constraints = 1, cut = 0;
    if (parts == 0)
        code = METIS_NodeND(&size, g->starts, g->neighbours, g->weights, NULL, g->answer, g->work);
    else
        code = METIS_PartGraphRecursive(&size, &constraints, g->starts, g->neighbours, g->weights,
                                        NULL, NULL, &parts, NULL, NULL, NULL, &cut, g->answer);
    (void)setstate(hosts);
    (void)pthread_mutex_unlock(&lock);
    if (code == METIS_ERROR_MEMORY)
        return SOLVER_NO_MEMORY;
    return code == METIS_OK ? SOLVER_OK : SOLVER_BAD_CALL;
}

solver_status graph_dissect(const sparse_matrix *graph, const size_t *weights, long *order)
{
    simple_graph g = {.parts = 0};
    solver_status status = simplify(graph, weights, &g);
    if (status == SOLVER_OK)
        status = call_metis(&g);
    for (size_t i = 0; status == SOLVER_OK && i < graph->size; i++)
        order[i] = g.answer[i];
    free(g.starts);
    return status;
}

solver_status graph_partition(const sparse_matrix *graph, const size_t *weights, size_t count,
                              size_t *parts)
{
    simple_graph g = {.parts = (idx_t)count};
    solver_status status = simplify(graph, weights, &g);
    if (status == SOLVER_OK)
        status = call_metis(&g);
    for (size_t i = 0; status == SOLVER_OK && i < graph->size; i++)
        parts[i] = (size_t)g.answer[i];
    free(g.starts);
    return status;
}
