#include "model/branches.h"

#include <float.h>
#include <math.h>

#include "formula/algebra.h"
#include "formula/walk.h"

#define WALL_ROUNDING (16 * DBL_EPSILON) /* of a wall point's distance from the origin */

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
    const bool below = branch != 0;
    switch (node->op) {
    case F_ABS:
        return below ? NEGATIVE(a) : a;
    case F_SIGN:
        return NUMBER(below ? -1 : 1);
    case F_MIN:
        return below ? a : b;
    case F_MAX:
        return below ? b : a;
    case F_ATAN2:
        return TIMES(
            NUMBER(below ? -1 : 1),
            MINUS(NUMBER(M_PI_2), formula_binary(pool, F_ATAN2, b, below ? NEGATIVE(a) : a)));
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

/* The first side of a switch less the second. False if memory runs out. */
static bool level_at(formula_pool *pool, const formula *node, const double point[MAX_DIMENSION],
                     double *level)
{
    const double at[AXES] = {point[0], point[1], point[2]};
    const formula *sides[2];
    double values[2];
    switch_sides(pool, node, sides);
    if (has_many_branches(node))
        sides[1] = NUMBER(0);
    for (size_t k = 0; k < 2; k++)
        if (!sides[k] || formula_evaluate(sides[k], at, &values[k], &(stray_point){0}) != SOLVER_OK)
            return false;
    *level = values[0] - values[1];
    return true;
}

static double branch_at(const formula *node, double level)
{
    if (has_many_branches(node))
        return floor(level);
    return level < 0 || (node->op == F_LESS_EQUAL && level == 0);
}

typedef struct {
    const double *inside;
    const double *on_wall; /* NULL away from walls */
    const formula *equation;
} viewpoint;

static bool find_part(const formula *whole, const formula *part, bool *found)
{
    formula_walk walk;
    if (!walk_formula(whole, &walk))
        return false;
    *found = false;
    for (size_t i = 0; i < walk.count; i++)
        *found |= walk.steps[i].node == part;
    free(walk.steps);
    return true;
}

/* A level that is within the rounding of the wall's place from a switching value is that value. */
static bool level_on_wall(formula_pool *pool, const formula *node, const viewpoint *view,
                          double inner_level, double *level)
{
    if (!level_at(pool, node, view->on_wall, level))
        return false;
    double distance = 0, size = 0;
    for (size_t k = 0; k < MAX_DIMENSION; k++) {
        distance = hypot(distance, view->inside[k] - view->on_wall[k]);
        size = hypot(size, view->on_wall[k]);
    }
    const double slope = fabs(inner_level - *level) / distance;
    const double nearest = has_many_branches(node) ? round(*level) : 0;
    if (fabs(*level - nearest) <= WALL_ROUNDING * size * slope)
        *level = nearest;
    return true;
}

/* A switch that is undefined at the point stays as it is. */
static const formula *near_rule(formula_pool *pool, const formula *node,
                                const formula *const images[MAX_OPERANDS], const void *context)
{
    const viewpoint *view = context;
    const formula *rebuilt = formula_rebuild(pool, node, images);
    if (!rebuilt || !switches_in_space(rebuilt) || rebuilt->op != node->op)
        return rebuilt;
    double inner = 0;
    if (!level_at(pool, rebuilt, view->inside, &inner))
        return NULL;
    if (isnan(inner))
        return rebuilt;
    const formula *from_inside = branch_of(pool, rebuilt, branch_at(node, inner));
    const bool jumps = op_is_test(node->op) || node->op == F_SIGN || has_many_branches(node);
    if (!view->on_wall || !jumps)
        return from_inside;
    double level = 0;
    if (!level_on_wall(pool, rebuilt, view, inner, &level))
        return NULL;
    const bool no_sign = node->op == F_SIGN && level == 0;
    if (isnan(level) || (!no_sign && branch_at(node, level) == branch_at(node, inner)))
        return from_inside;
    bool in_equation = false;
    if (!find_part(view->equation, node, &in_equation))
        return NULL;
    if (in_equation)
        return from_inside;
    return no_sign ? NUMBER(0) : branch_of(pool, rebuilt, branch_at(node, level));
}

static const formula *seen_from(formula_pool *pool, const formula *f, const viewpoint *view)
{
    return !f || f->uses & (USES_JUMP | USES_KINK) ? formula_rewrite(pool, f, near_rule, view) : f;
}

const formula *formula_near(formula_pool *pool, const formula *f, const double point[MAX_DIMENSION])
{
    return seen_from(pool, f, &(viewpoint){.inside = point});
}

const formula *formula_along_wall(formula_pool *pool, const formula *f, const formula *equation,
                                  const double on_wall[MAX_DIMENSION],
                                  const double inside[MAX_DIMENSION])
{
    return seen_from(pool, f,
                     &(viewpoint){.inside = inside, .on_wall = on_wall, .equation = equation});
}
