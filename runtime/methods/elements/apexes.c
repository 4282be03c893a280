/* An apex is where a squared distance, a definite quadratic whose least value is zero, stands under
 * a root, a logarithm or a fraction bar. */
#include "methods/elements/apexes.h"

#include <math.h>

#include "formula/algebra.h"
#include "formula/walk.h"
#include "meshing/plane_formula.h"

enum { USES_PLANE = 1U << 0 | 1U << 1 }; /* both x and y */

enum { NEIGHBOURS = 4 };

/* Parts of the domain's size. */
#define ROUNDING 1e-7  /* of a distance that is found from its square */
#define CLEARANCE 1e-6 /* a point that is nearer to a wall is on it */

typedef struct {
    formula_pool *pool;
    const shape *region;
    bool on_walls;
    break_list *places;
} apex_search;

static bool is_even_power(const formula *node)
{
    if (node->op != F_POWER || node->operands[1]->op != F_CONSTANT)
        return false;
    return node->operands[1]->number > 0 && fmod(node->operands[1]->number, 2) == 0;
}

/* What a node is singular at the zeros of. Sets *out to NULL if it is nowhere singular. */
static solver_status singular_argument(formula_pool *pool, const formula *node, const formula **out)
{
    const formula *first = node->operands[0], *second = node->operands[1];
    *out = NULL;
    if (node->op == F_HYPOT) {
        *out = PLUS(SQUARE(first), SQUARE(second));
        return *out ? SOLVER_OK : SOLVER_NO_MEMORY;
    }
    const bool rough_power = node->op == F_POWER && second->op == F_CONSTANT &&
                             (second->number < 0 || second->number != round(second->number));
    if (rough_power || node->op == F_SQRT || node->op == F_LOG || node->op == F_LOG10)
        *out = first;
    if (node->op == F_DIVIDE)
        *out = second;
    return SOLVER_OK;
}

/* Sets *apex to NAN unless q is a squared distance. */
static solver_status find_centre(formula_pool *pool, const formula *q, const shape *region,
                                 xy *apex)
{
    const formula *x = formula_leaf(pool, F_COORDINATE, 0),
                  *y = formula_leaf(pool, F_COORDINATE, 1);
    const formula *q_x = formula_derivative(pool, q, x), *q_y = formula_derivative(pool, q, y);
    const formula *const second[] = {formula_derivative(pool, q_x, x),
                                     formula_derivative(pool, q_x, y),
                                     formula_derivative(pool, q_y, y)};
    *apex = NAN;
    if (!second[0] || !second[1] || !second[2])
        return SOLVER_NO_MEMORY;
    if (second[0]->op != F_CONSTANT || second[1]->op != F_CONSTANT || second[2]->op != F_CONSTANT)
        return SOLVER_OK;
    const double a = second[0]->number, b = second[1]->number, c = second[2]->number;
    const double determinant = a * c - b * b;
    if (!(determinant > 0))
        return SOLVER_OK;
    xy centre = 0;
    TRY(quadratic_centre((const formula *const[]){q_x, q_y}, (const double[]){a, b, c}, &centre));
    double least = 0;
    TRY(plane_value(q, centre, &least));
    const double rounding = ROUNDING * (region->high[0] - region->low[0]);
    if (fabs(least / a) < rounding * rounding)
        *apex = centre;
    return SOLVER_OK;
}

/* A point is inside if all its neighbours are, and on a wall if only some are. */
static solver_status add_if_placed(const apex_search *s, xy apex)
{
    const double reach = CLEARANCE * (s->region->high[0] - s->region->low[0]);
    size_t count = 0;
    for (size_t k = 0; k < NEIGHBOURS; k++) {
        const xy near = apex + reach * cexp(2 * M_PI * I * ((double)k + 0.5) / NEIGHBOURS);
        bool inside = false;
        TRY(shape_contains(s->region, (const double[MAX_DIMENSION]){creal(near), cimag(near)}, 0,
                           &inside));
        count += inside;
    }
    const bool on_wall = count > 0 && count < NEIGHBOURS;
    if (s->on_walls ? !on_wall : count < NEIGHBOURS)
        return SOLVER_OK;
    TRY(breaks_add(&s->places[0], creal(apex)));
    return breaks_add(&s->places[1], cimag(apex));
}

/* A node matters if its value reaches the root other than through a test or an even power. */
static solver_status search(const apex_search *s, const formula_walk *walk, bool *matters)
{
    matters[walk->count - 1] = true;
    for (size_t i = walk->count; i-- > 0;) {
        const formula *node = walk->steps[i].node, *argument = NULL;
        if (!matters[i] || op_is_test(node->op))
            continue;
        for (size_t k = 0; k < operand_count(node); k++) {
            const formula_op op = node->operands[k]->op;
            const bool undone = is_even_power(node) && (op == F_HYPOT || op == F_SQRT);
            matters[walk->steps[i].operands[k]] |= !undone;
        }
        TRY(singular_argument(s->pool, node, &argument));
        if (!argument ||
            (argument->uses & (USES_VARIABLE | USES_UNKNOWN | USES_FIELD)) != USES_PLANE)
            continue;
        xy apex = 0;
        TRY(find_centre(s->pool, argument, s->region, &apex));
        if (!isnan(creal(apex)))
            TRY(add_if_placed(s, apex));
    }
    return SOLVER_OK;
}

solver_status find_apexes(formula_pool *pool, const formula *f, const shape *region, bool on_walls,
                          break_list places[2])
{
    const apex_search s = {.pool = pool, .region = region, .on_walls = on_walls, .places = places};
    formula_walk walk;
    bool *matters = NULL;
    const solver_status status = walk_formula(f, &walk) && ALLOCATE(matters, walk.count)
                                     ? search(&s, &walk, matters)
                                     : SOLVER_NO_MEMORY;
    free(matters);
    free(walk.steps);
    return status;
}
