#include "model/branches.h"

#include <math.h>

#include "formula/algebra.h"
#include "formula/walk.h"

bool has_many_branches(const formula *node)
{
    return node->op == F_FLOOR || node->op == F_CEIL || node->op == F_REMAINDER;
}

bool switches_in_space(const formula *node)
{
    const formula_op op = node->op;
    const bool switches = op == F_LESS || op == F_LESS_EQUAL || op == F_ABS || op == F_SIGN ||
                          op == F_MIN || op == F_MAX || op == F_ATAN2 || has_many_branches(node);
    return switches && node->uses & USES_SPACE &&
           !(node->uses & ((USES_VARIABLE & ~USES_SPACE) | USES_FIELD));
}

void switch_sides(formula_pool *pool, const formula *node, const formula *sides[2])
{
    const formula *a = node->operands[0], *b = node->operands[1];
    sides[0] = a;
    sides[1] = b && node->op != F_ATAN2 ? b : NUMBER(0);
    if (node->op == F_CEIL)
        sides[0] = NEGATIVE(a);
    if (node->op == F_REMAINDER)
        sides[0] = OVER(a, b);
}

/* A branch of atan2 has its cut on the far side, so it is right up to the line a = 0 and beyond. */
static const formula *branch_of(formula_pool *pool, const formula *node, double branch)
{
    const formula *a = node->operands[0], *b = node->operands[1];
    switch (node->op) {
    case F_ABS:
        return branch ? NEGATIVE(a) : a;
    case F_SIGN:
        return NUMBER(branch ? -1 : 1);
    case F_MIN:
        return branch ? a : b;
    case F_MAX:
        return branch ? b : a;
    case F_ATAN2:
        return TIMES(
            NUMBER(branch ? -1 : 1),
            MINUS(NUMBER(M_PI_2), formula_binary(pool, F_ATAN2, b, branch ? NEGATIVE(a) : a)));
    case F_CEIL:
        return NUMBER(-branch);
    case F_REMAINDER:
        return MINUS(a, TIMES(NUMBER(branch), b));
    default:
        return NUMBER(branch);
    }
}

typedef struct {
    const formula *node;
    double branch;
} choice;

static const formula *choose_rule(formula_pool *pool, const formula *node,
                                  const formula *const images[MAX_OPERANDS], const void *context)
{
    const choice *chosen = context;
    return node == chosen->node ? branch_of(pool, node, chosen->branch)
                                : formula_rebuild(pool, node, images);
}

const formula *formula_on_branch(formula_pool *pool, const formula *f, const formula *node,
                                 double branch)
{
    return formula_rewrite(pool, f, choose_rule, &(choice){.node = node, .branch = branch});
}

/* A switch that is undefined at the point stays as it is. */
static const formula *near_rule(formula_pool *pool, const formula *node,
                                const formula *const images[MAX_OPERANDS], const void *context)
{
    const formula *rebuilt = formula_rebuild(pool, node, images), *sides[2];
    if (!rebuilt || !switches_in_space(rebuilt) || rebuilt->op != node->op)
        return rebuilt;
    double values[2];
    switch_sides(pool, rebuilt, sides);
    for (size_t k = 0; k < 2; k++)
        if (!sides[k] ||
            formula_evaluate(sides[k], context, &values[k], &(stray_point){0}) != SOLVER_OK)
            return NULL;
    if (isnan(values[0] - values[1]))
        return rebuilt;
    const bool holds =
        values[0] < values[1] || (node->op == F_LESS_EQUAL && values[0] == values[1]);
    return branch_of(pool, rebuilt, has_many_branches(node) ? floor(values[0]) : holds);
}

const formula *formula_near(formula_pool *pool, const formula *f, const double point[MAX_DIMENSION])
{
    const double at[AXES] = {point[0], point[1], point[2]};
    return !f || f->uses & (USES_JUMP | USES_KINK) ? formula_rewrite(pool, f, near_rule, at) : f;
}
