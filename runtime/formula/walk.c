#include "formula/walk.h"

#include <math.h>

/* `slots` is a hash table of step numbers plus one, twice as long as the other two arrays. */
typedef struct {
    formula_walk *walk;
    const formula **pending;
    uint32_t *slots;
    size_t depth, capacity;
} walker;

static uint32_t *slot_of(const walker *w, const formula *node)
{
    for (uint64_t hash = node->serial * 0x9E3779B97F4A7C15U >> 32;; hash++) {
        uint32_t *slot = &w->slots[hash & (2 * w->capacity - 1)];
        if (!*slot || w->walk->steps[*slot - 1].node == node)
            return slot;
    }
}

static bool make_room(walker *w)
{
    if (w->walk->count + w->depth + 1 < w->capacity)
        return true;
    w->capacity = w->capacity ? 2 * w->capacity : 32;
    walk_step *steps = realloc(w->walk->steps, w->capacity * sizeof *steps);
    w->walk->steps = steps ? steps : w->walk->steps;
    const formula **pending = realloc(w->pending, w->capacity * sizeof(const formula *));
    w->pending = pending ? pending : w->pending;
    free(w->slots);
    if (!ALLOCATE(w->slots, 2 * w->capacity) || !steps || !pending)
        return false;
    for (size_t i = 0; i < w->walk->count; i++)
        *slot_of(w, steps[i].node) = (uint32_t)i + 1;
    return true;
}

static bool search(walker *w, const formula *root)
{
    if (!make_room(w))
        return false;
    if (!*slot_of(w, root))
        w->pending[w->depth++] = root;
    while (w->depth > 0) {
        if (!make_room(w))
            return false;
        walk_step step = {w->pending[w->depth - 1]};
        size_t ready = 0;
        for (; ready < operand_count(step.node) && *slot_of(w, step.node->operands[ready]); ready++)
            step.operands[ready] = *slot_of(w, step.node->operands[ready]) - 1;
        if (ready < operand_count(step.node)) {
            w->pending[w->depth++] = step.node->operands[ready];
            continue;
        }
        w->walk->steps[w->walk->count++] = step;
        *slot_of(w, step.node) = (uint32_t)w->walk->count;
        w->depth--;
    }
    return true;
}

bool walk_formula(const formula *root, formula_walk *walk)
{
    return walk_formulas(1, &root, walk, &(uint32_t){0});
}

bool walk_formulas(size_t count, const formula *const *roots, formula_walk *walk,
                   uint32_t *root_steps)
{
    *walk = (formula_walk){0};
    walker w = {walk};
    bool complete = true;
    for (size_t i = 0; complete && i < count; i++) {
        complete = roots[i] && search(&w, roots[i]);
        if (complete)
            root_steps[i] = *slot_of(&w, roots[i]) - 1;
    }
    free(w.pending);
    free(w.slots);
    if (!complete) {
        free(walk->steps);
        *walk = (formula_walk){0};
    }
    return complete;
}

const formula *formula_rewrite(formula_pool *pool, const formula *root, rewrite_rule rule,
                               const void *context)
{
    formula_walk walk;
    const formula **images =
        walk_formula(root, &walk) ? calloc(at_least_one(walk.count), sizeof(formula *)) : NULL;
    const formula *image = NULL;
    for (size_t i = 0; images && i < walk.count && (i == 0 || image); i++) {
        const walk_step *step = &walk.steps[i];
        const formula *operands[MAX_OPERANDS] = {0};
        for (size_t k = 0; k < operand_count(step->node); k++)
            operands[k] = images[step->operands[k]];
        image = images[i] = rule(pool, step->node, operands, context);
    }
    free(images);
    free(walk.steps);
    return image;
}

static const formula *substitute_rule(formula_pool *pool, const formula *node,
                                      const formula *const images[MAX_OPERANDS],
                                      const void *context)
{
    const formula *const *coordinates = context;
    if (node->op == F_COORDINATE && coordinates[node->index])
        return coordinates[node->index];
    return formula_rebuild(pool, node, images);
}

const formula *formula_substitute(formula_pool *pool, const formula *f,
                                  const formula *const coordinates[AXES])
{
    return formula_rewrite(pool, f, substitute_rule, coordinates);
}

const formula *formula_at_time(formula_pool *pool, const formula *f, double time)
{
    const formula *const coordinates[AXES] = {[AXIS_T] = formula_constant(pool, time)};
    return coordinates[AXIS_T] ? formula_substitute(pool, f, coordinates) : NULL;
}

solver_status node_compute(const formula *node, const double operands[MAX_OPERANDS], double *value)
{
    if (node->op == F_FIELD) {
        const field *f = node->solution->field;
        return f->evaluate(f, node->index + node->orders[AXIS_T] * node->solution->time_count,
                           node->orders, operands, value);
    }
    if (node->op == F_CALL)
        external_evaluate(
            node, 1, (const double *[]){operands, operands + 1, operands + 2, operands + 3}, value);
    else
        *value = op_compute(node->op, operands[0], operands[1], operands[2]);
    return SOLVER_OK;
}

static solver_status evaluate_node(const formula *node, const double at[AXES],
                                   const double operands[MAX_OPERANDS], double *value,
                                   stray_point *outside)
{
    if (node->op == F_CONSTANT || node->op == F_COORDINATE) {
        *value = node->op == F_CONSTANT ? node->number : at[node->index];
        return SOLVER_OK;
    }
    TRY(node_compute(node, operands, value));
    if (node->op == F_FIELD && isnan(*value) && !isnan(operands[0] + operands[1] + operands[2]))
        *outside = (stray_point){node->solution, {operands[0], operands[1], operands[2]}};
    return SOLVER_OK;
}

solver_status formula_evaluate(const formula *f, const double at[AXES], double *value,
                               stray_point *outside)
{
    formula_walk walk;
    double *values = NULL;
    *outside = (stray_point){0};
    solver_status status =
        walk_formula(f, &walk) && ALLOCATE(values, walk.count) ? SOLVER_OK : SOLVER_NO_MEMORY;
    for (size_t i = 0; i < walk.count && status == SOLVER_OK; i++) {
        double operands[MAX_OPERANDS] = {0};
        for (size_t k = 0; k < operand_count(walk.steps[i].node); k++)
            operands[k] = values[walk.steps[i].operands[k]];
        status = evaluate_node(walk.steps[i].node, at, operands, &values[i], outside);
        *value = values[i];
    }
    free(values);
    free(walk.steps);
    return status;
}
