#include "space/elements/grid.h"

#include "linalg/quadrature.h"

typedef struct {
    size_t count;
    double x[MAX_GRID_SIDE], weights[MAX_GRID_SIDE];
} unit_rule;

/* The weights take in a power of 1 - x, by which the simplex narrows. */
static unit_rule rule_of(quadrature_kind kind, size_t count, size_t narrowing)
{
    unit_rule rule = {.count = count};
    INVARIANT(count <= MAX_GRID_SIDE);
    quadrature_rule(kind, count, rule.x, rule.weights);
    for (size_t i = 0; i < narrowing * count; i++)
        rule.weights[i % count] *= 1 - rule.x[i % count];
    return rule;
}

static unit_rule one_point(double x)
{
    return (unit_rule){.count = 1, .x = {x}, .weights = {1}};
}

/* From a rule for each collapsed coordinate. */
static solver_status grid_of(size_t dimension, const unit_rule *rules, collapsed_grid *out)
{
    const unit_rule flat = one_point(0), *top = dimension == 3 ? &rules[2] : &flat;
    const size_t in_layer = rules[0].count * rules[1].count, count = in_layer * top->count;
    INVARIANT(count <= MAX_GRID_POINTS);
    *out = (collapsed_grid){.dimension = dimension,
                            .across = dimension == 3 ? in_layer : rules[0].count,
                            .along = rules[dimension - 1].count,
                            .count = count};
    if (!ALLOCATE(out->a, 6 * count))
        return SOLVER_NO_MEMORY;
    out->b = out->a + count;
    out->r = out->b + count;
    out->s = out->r + count;
    out->t = out->s + count;
    out->weights = out->t + count;
    for (size_t layer = 0, i = 0; layer < top->count; layer++) {
        for (size_t k = 0; k < rules[0].count; k++) {
            for (size_t l = 0; l < rules[1].count; l++, i++) {
                const double u = rules[0].x[k], v = rules[1].x[l], t = top->x[layer];
                out->a[i] = dimension == 3 ? u : 2 * u - 1;
                out->b[i] = v;
                out->r[i] = u * (1 - v) * (1 - t);
                out->s[i] = v * (1 - t);
                out->t[i] = t;
                out->weights[i] = rules[0].weights[k] * rules[1].weights[l] * top->weights[layer];
            }
        }
    }
    return SOLVER_OK;
}

solver_status grid_inside(size_t dimension, size_t points, collapsed_grid *out)
{
    unit_rule rules[MAX_DIMENSION];
    for (size_t k = 0; k < dimension; k++)
        rules[k] = rule_of(RULE_GAUSS, points, k);
    return grid_of(dimension, rules, out);
}

/* The side opposite corner 0 is at u = 1. That opposite corner k + 1 is where coordinate k is 0. */
solver_status grid_on_side(size_t dimension, size_t points, size_t side, collapsed_grid *out)
{
    const size_t opposite = corner_opposite(dimension, side), fixed = larger(opposite, 1) - 1;
    unit_rule rules[MAX_DIMENSION];
    for (size_t k = 0, narrowing = 0; k < dimension; k++)
        rules[k] = k == fixed ? one_point(opposite == 0) : rule_of(RULE_GAUSS, points, narrowing++);
    return grid_of(dimension, rules, out);
}

solver_status grid_closed(size_t dimension, size_t points, collapsed_grid *out)
{
    const unit_rule lobatto = rule_of(RULE_LOBATTO, points, 0);
    return grid_of(dimension, (const unit_rule[]){lobatto, lobatto, lobatto}, out);
}

void collapsed_grid_free(collapsed_grid *g)
{
    free(g->a);
}
