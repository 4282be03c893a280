#include "formula/sampler.h"

#include <math.h>

#include "base/vector.h"
#include "formula/walk.h"

enum {
    CHUNK = 1024,
    CHANGING = USES_TIME | USES_INPUT,
    WORTH_STORING = 6,      /* multiplications that cost as much as reading a stored value */
    FREE_DOUBLES = 1 << 20, /* stored without a second thought */
    ARRAYS_AT_ANY_SIZE = 2
};

typedef struct {
    const formula *nodes[MAX_INPUTS];
    double costs[MAX_INPUTS];
    size_t count, limit, first_input;
} hoisted_parts;

/* Roughly, in multiplications. */
static double cost_of(const formula *node)
{
    if (node->op == F_FIELD || node->op == F_CALL || node->op >= F_BESSELJ)
        return 200;
    if (node->op > F_NEGATE || node->op == F_DIVIDE)
        return 10;
    return node->operands[0] ? 1 : 0;
}

/* Keeps the costliest, in order. */
static void offer(hoisted_parts *parts, const formula *node, double cost)
{
    for (size_t i = 0; i < parts->count; i++)
        if (parts->nodes[i] == node)
            return;
    if (cost < WORTH_STORING ||
        (parts->count == parts->limit && cost <= parts->costs[parts->count - 1]))
        return;
    parts->count += parts->count < parts->limit;
    size_t place = parts->count - 1;
    for (; place > 0 && parts->costs[place - 1] < cost; place--) {
        parts->nodes[place] = parts->nodes[place - 1];
        parts->costs[place] = parts->costs[place - 1];
    }
    parts->nodes[place] = node;
    parts->costs[place] = cost;
}

static bool choose_parts(const formula *f, hoisted_parts *parts)
{
    formula_walk walk;
    double *costs = NULL;
    const bool allocated = walk_formula(f, &walk) && ALLOCATE(costs, walk.count);
    for (size_t i = 0; allocated && i < walk.count; i++) {
        const walk_step *step = &walk.steps[i];
        costs[i] = cost_of(step->node);
        for (size_t k = 0; k < operand_count(step->node); k++) {
            const formula *operand = step->node->operands[k];
            costs[i] += costs[step->operands[k]];
            if (step->node->uses & CHANGING && !(operand->uses & CHANGING) &&
                operand->uses & USES_SPACE)
                offer(parts, operand, costs[step->operands[k]]);
        }
    }
    free(costs);
    free(walk.steps);
    return allocated;
}

static const formula *hoist_rule(formula_pool *pool, const formula *node,
                                 const formula *const images[MAX_OPERANDS], const void *context)
{
    const hoisted_parts *parts = context;
    for (size_t i = 0; i < parts->count; i++)
        if (parts->nodes[i] == node)
            return formula_leaf(pool, F_INPUT, parts->first_input + i);
    return formula_rebuild(pool, node, images);
}

static solver_status store_part(const sampler *s, formula_pool *pool, const formula *part,
                                double **values)
{
    *values = vector_new(s->points.count);
    if (!*values)
        return SOLVER_NO_MEMORY;
    sampler once;
    size_t first_bad = 0; /* no matter: the part may lie in a branch that is not taken there */
    solver_status status = sampler_init(&once, pool, part, s->points, s->threads);
    if (status == SOLVER_OK)
        status = sampler_run(&once, 0, *values, &first_bad);
    sampler_free(&once);
    return status;
}

solver_status sampler_init(sampler *s, formula_pool *pool, const formula *f, point_set points,
                           int threads)
{
    return sampler_init_with(s, pool, f, points, threads, &(kernel_inputs){0});
}

solver_status sampler_init_with(sampler *s, formula_pool *pool, const formula *f, point_set points,
                                int threads, const kernel_inputs *given)
{
    *s = (sampler){.points = points, .threads = threads, .given = *given};
    hoisted_parts parts = {.first_input = given->count};
    parts.limit = smaller(MAX_INPUTS - given->count,
                          ARRAYS_AT_ANY_SIZE + FREE_DOUBLES / at_least_one(points.count));
    if (!choose_parts(f, &parts))
        return SOLVER_NO_MEMORY;
    for (size_t i = 0; i < parts.count; i++)
        TRY(store_part(s, pool, parts.nodes[i], &s->stored[i]));
    const formula *rest = formula_rewrite(pool, f, hoist_rule, &parts);
    return kernel_compile(pool, rest, &s->kernel) ? SOLVER_OK : SOLVER_NO_MEMORY;
}

void sampler_free(sampler *s)
{
    kernel_free(&s->kernel);
    for (size_t i = 0; i < MAX_INPUTS; i++)
        free(s->stored[i]);
    *s = (sampler){0};
}

static solver_status run_chunk(const sampler *s, size_t first, double time, double *values,
                               size_t *first_bad)
{
    const size_t count = smaller(CHUNK, s->points.count - first);
    double x[MAX_DIMENSION][CHUNK];
    const double *arrays[MAX_DIMENSION + MAX_INPUTS] = {x[0], x[1], x[2]};
    if (s->kernel.source->uses & USES_SPACE)
        s->points.locate(s->points.context, first, count, (double *const[]){x[0], x[1], x[2]});
    for (size_t i = 0; i < MAX_INPUTS; i++) {
        const double *input =
            i < s->given.count ? s->given.arrays[i] : s->stored[i - s->given.count];
        arrays[MAX_DIMENSION + i] = input ? input + first : NULL;
    }
    TRY(kernel_run(&s->kernel, count, arrays, time, values + first));
    if (isinf(vector_largest(count, values + first))) {
        while (isfinite(values[first]))
            first++;
        *first_bad = smaller(*first_bad, first);
    }
    return SOLVER_OK;
}

solver_status sampler_run(const sampler *s, double time, double *values, size_t *first_bad)
{
    const size_t count = *first_bad = s->points.count;
    if (s->threads == 1 || count <= 2 * (size_t)CHUNK) {
        for (size_t first = 0; first < count; first += CHUNK)
            TRY(run_chunk(s, first, time, values, first_bad));
        return SOLVER_OK;
    }
    size_t bad = count;
    unsigned worst = SOLVER_OK;
#pragma omp parallel for num_threads(s->threads) schedule(guided) reduction(min                    \
                                                                            : bad)                 \
    reduction(max                                                                                  \
              : worst)
    for (size_t first = 0; first < count; first += CHUNK)
        if (worst == SOLVER_OK)
            worst = (unsigned)run_chunk(s, first, time, values, &bad);
    *first_bad = smaller(bad, count);
    return (solver_status)worst;
}
