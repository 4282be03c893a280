#include "model/state_inputs.h"

#include <math.h>

#include "formula/algebra.h"
#include "formula/walk.h"

#define OFF_CENTRE 0.4771 /* of a side: near a half, but no simple fraction */

/* A state of rest is sought among the powers of a ratio, from about 1e-23 to 1e23. */
#define ROOT_RATIO 1.5
enum { ROOT_POWERS = 130 };

static size_t slot_for(const formula *unknown)
{
    const unsigned char *orders = unknown->orders;
    const size_t order = space_order(unknown);
    if (order == 0)
        return orders[AXIS_T] ? STATE_RATE : STATE_VALUE;
    INVARIANT(order <= 2 && orders[AXIS_T] == 0);
    size_t lacking = 0;
    for (size_t k = 0; k < MAX_DIMENSION; k++) {
        if (orders[k] == order)
            return (order == 1 ? STATE_FIRST : STATE_SECOND) + k;
        lacking = orders[k] ? lacking : k;
    }
    return STATE_MIXED + lacking;
}

static size_t input_for(const formula *node)
{
    if (node->op == F_NORMAL)
        return STATE_NORMAL + node->index;
    return node->index * STATE_INPUTS + slot_for(node);
}

static const formula *as_input(formula_pool *pool, const formula *node,
                               const formula *const images[MAX_OPERANDS], const void *context)
{
    (void)context;
    return node->op == F_UNKNOWN || node->op == F_NORMAL
               ? formula_leaf(pool, F_INPUT, input_for(node))
               : formula_rebuild(pool, node, images);
}

const formula *formula_of_state(formula_pool *pool, const formula *f)
{
    return formula_rewrite(pool, f, as_input, NULL);
}

unsigned state_inputs_used(const formula *f)
{
    formula_walk walk;
    unsigned used = walk_formula(f, &walk) ? 0 : ~0U;
    for (size_t i = 0; i < walk.count; i++)
        if (walk.steps[i].node->op == F_UNKNOWN)
            used |= 1U << slot_for(walk.steps[i].node);
    free(walk.steps);
    return used;
}

typedef struct {
    size_t space, time;
} order_limits;

static const formula *drop_high(formula_pool *pool, const formula *node,
                                const formula *const images[MAX_OPERANDS], const void *context)
{
    const order_limits *limits = context;
    if (node->op == F_UNKNOWN &&
        (space_order(node) >= limits->space || node->orders[AXIS_T] >= limits->time))
        return NUMBER(0);
    return node->op == F_FLUX ? images[0] : formula_rebuild(pool, node, images);
}

const formula *formula_without(formula_pool *pool, const formula *f, size_t space, size_t time)
{
    return formula_rewrite(pool, f, drop_high, &(order_limits){.space = space, .time = time});
}

static const formula *set_state(formula_pool *pool, const formula *node,
                                const formula *const images[MAX_OPERANDS], const void *context)
{
    if (node->op == F_UNKNOWN || node->op == F_NORMAL)
        return NUMBER(node->op == F_NORMAL ? 0 : *(const double *)context);
    return formula_rebuild(pool, node, images);
}

const formula *formula_at_state(formula_pool *pool, const formula *f, double number)
{
    return formula_rewrite(pool, f, set_state, &number);
}

typedef struct {
    const solution *first;
    size_t snapshot;
} answers;

static const formula *answer_rule(formula_pool *pool, const formula *node,
                                  const formula *const images[MAX_OPERANDS], const void *context)
{
    if (node->op != F_UNKNOWN)
        return formula_rebuild(pool, node, images);
    const answers *given = context;
    const solution *own = given->first;
    for (size_t u = 0; u < node->index; u++) {
        own = own->next;
        INVARIANT(own);
    }
    const formula *undifferentiated = formula_field(pool, own, given->snapshot);
    if (!undifferentiated)
        return NULL;
    formula answer = *undifferentiated;
    for (size_t k = 0; k < AXES; k++)
        answer.orders[k] = k != AXIS_T || own->has_rates ? node->orders[k] : 0;
    answer.orders[0] = own->in_time ? node->orders[AXIS_T] : answer.orders[0];
    return formula_intern(pool, &answer);
}

const formula *formula_of_answer(formula_pool *pool, const formula *f, const solution *first,
                                 size_t snapshot)
{
    return formula_rewrite(pool, f, answer_rule, &(answers){.first = first, .snapshot = snapshot});
}

void model_inner_point(const model *m, double x[MAX_DIMENSION])
{
    const shape *s = &m->problem->domain->shape;
    for (size_t k = 0; k < MAX_DIMENSION; k++)
        x[k] = s->low[k] + OFF_CENTRE * (s->high[k] - s->low[k]);
}

/* The least positive root, to within a factor of ROOT_RATIO, or NaN. */
static double find_root(formula_pool *pool, const formula *f, const double at[AXES])
{
    double last = NAN;
    for (int power = -ROOT_POWERS; power <= ROOT_POWERS; power++) {
        const formula *at_state = formula_at_state(pool, f, pow(ROOT_RATIO, power));
        double next = NAN;
        if (!at_state || formula_evaluate(at_state, at, &next, &(stray_point){0}) != SOLVER_OK)
            return NAN;
        if ((last < 0 && next >= 0) || (last > 0 && next <= 0))
            return pow(ROOT_RATIO, power);
        last = next;
    }
    return NAN;
}

double resting_state(formula_pool *pool, const model *m)
{
    double at[AXES] = {0}, root = NAN;
    model_inner_point(m, at);
    for (int pass = 0; pass < 2; pass++)
        for (size_t i = 0; i < m->problem->line_count && isnan(root); i++)
            if (is_boundary_line(m->forms[i].line) == (pass == 0))
                root = find_root(pool, formula_without(pool, m->forms[i].line->residual, 1, 1), at);
    return isnan(root) ? 1 : root;
}
