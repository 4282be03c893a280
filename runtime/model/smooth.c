#include "model/smooth.h"

#include <math.h>
#include <string.h>

#include "formula/algebra.h"
#include "formula/walk.h"

/* Parts of the domain's length. */
#define GRADIENT_SHIFT 1.2345e-9 /* the hair by which a gradient is moved off any centre */
#define LEAST_STEEPNESS 1e-3     /* times level / length: it keeps a flat test from dividing by 0 */

/* Of the squared gradient: with less, a test is constant along a wall. */
#define ALONG_WALL_PART 1e-10
enum { DEEPEST_LOGIC = 32 };

/* A conductivity's blend is wider than others, by half the logarithm of its ratio or more. */
#define LEAST_WIDENING 1.6
#define UNKNOWN_LOG_RATIO 4 /* assumed where the two sides are not constants of one sign */

/* A blend is one cell wide on grids of up to so many cells. Beyond that it gains cells slowly, so
 * that the grid's own error in it falls too. */
#define ONE_CELL_GRID 30
#define WIDTH_GROWTH_POWER 0.125

typedef struct {
    double width, length;
    const formula_walk *fluxes; /* what lies inside the equation's derivatives */
    bool on_wall;
    bool *in_flux;
} smoothing;

static bool holds(const formula_walk *walk, const formula *node)
{
    for (size_t i = 0; i < walk->count; i++)
        if (walk->steps[i].node == node)
            return true;
    return false;
}

/* Both branches will be used everywhere, so both must be defined there. */
static bool is_total(const formula *f)
{
    formula_walk walk;
    bool total = walk_formula(f, &walk);
    for (size_t i = 0; i < walk.count; i++) {
        const formula *node = walk.steps[i].node, *second = node->operands[1];
        const formula_op op = node->op;
        if (!(node->uses & USES_SPACE))
            continue;
        if (op == F_DIVIDE)
            total &= !(second->uses & USES_SPACE);
        else if (op == F_POWER)
            total &= second->op == F_CONSTANT && second->number >= 0 &&
                     second->number == floor(second->number);
        else
            total &= op != F_FIELD && op != F_CALL && op != F_TAN && op != F_ASIN && op != F_ACOS &&
                     op != F_LOG && op != F_LOG10 && op != F_SQRT && op != F_BESSELY;
    }
    free(walk.steps);
    return total;
}

/* The gradient is taken a hair away, since hypot has none at its centre. On a wall only its part
 * along the wall counts, and a test that does not vary along the wall stays sharp. */
static const formula *step_up(formula_pool *pool, const formula *test, double width,
                              const smoothing *s)
{
    const formula *moved[AXES] = {0}, *square = NUMBER(0), *across = NUMBER(0);
    for (size_t k = 0; k < MAX_DIMENSION; k++)
        moved[k] = PLUS(formula_leaf(pool, F_COORDINATE, k), NUMBER(GRADIENT_SHIFT * s->length));
    const formula *level =
        formula_substitute(pool, MINUS(test->operands[1], test->operands[0]), moved);
    for (size_t k = 0; k < MAX_DIMENSION; k++) {
        const formula *slope = formula_derivative(pool, level, formula_leaf(pool, F_COORDINATE, k));
        square = PLUS(square, SQUARE(slope));
        if (s->on_wall)
            across = PLUS(across, TIMES(slope, formula_leaf(pool, F_NORMAL, k)));
    }
    const formula *along = MINUS(square, SQUARE(across));
    const formula *steepness =
        APPLY(F_SQRT, PLUS(along, SQUARE(TIMES(NUMBER(LEAST_STEEPNESS / s->length), level))));
    const formula *step =
        TIMES(NUMBER(0.5), APPLY(F_ERFC, OVER(level, TIMES(NUMBER(-width), steepness))));
    if (!s->on_wall)
        return step;
    return formula_select(
        pool, formula_binary(pool, F_LESS, TIMES(NUMBER(ALONG_WALL_PART), square), along), step,
        formula_select(pool, test, NUMBER(1), NUMBER(0)));
}

/* From 0 where the test fails to 1 where it holds. Deep logic is left sharp. */
static const formula *soften(formula_pool *pool, const formula *test, double width,
                             const smoothing *s, int depth)
{
    if (!(test->uses & USES_SPACE) || depth > DEEPEST_LOGIC || !op_is_test(test->op) ||
        test->op == F_EQUAL)
        return formula_select(pool, test, NUMBER(1), NUMBER(0));
    if (test->op == F_LESS || test->op == F_LESS_EQUAL)
        return step_up(pool, test, width, s);
    const formula *a = soften(pool, test->operands[0], width, s, depth + 1);
    if (test->op == F_NOT)
        return MINUS(NUMBER(1), a);
    const formula *b = soften(pool, test->operands[1], width, s, depth + 1);
    return test->op == F_AND ? TIMES(a, b) : MINUS(PLUS(a, b), TIMES(a, b));
}

/* Conductivities blend geometrically, which is as fair to heat along the jump as to heat across it.
 * A large ratio needs a wider blend. */
static const formula *smooth_rule(formula_pool *pool, const formula *node,
                                  const formula *const images[MAX_OPERANDS], const void *context)
{
    const smoothing *s = context;
    if (node->op == F_FLUX && images[1] != node->operands[1]) {
        const formula *expanded =
            formula_derivative(pool, images[1], formula_leaf(pool, F_COORDINATE, node->index));
        return formula_rebuild(pool, node,
                               (const formula *const[MAX_OPERANDS]){expanded, images[1]});
    }
    const formula *test = node->operands[0], *a = images[1], *b = images[2];
    if (node->op != F_SELECT || !(test->uses & USES_SPACE) ||
        test->uses & (USES_UNKNOWN | USES_FIELD) || !a || !b || !is_total(node->operands[1]) ||
        !is_total(node->operands[2]))
        return formula_rebuild(pool, node, images);
    const bool conducts = !s->on_wall && holds(s->fluxes, node) && !(node->uses & USES_UNKNOWN);
    double log_ratio = UNKNOWN_LOG_RATIO;
    if (a->op == F_CONSTANT && b->op == F_CONSTANT && a->number * b->number > 0)
        log_ratio = fabs(log(a->number / b->number));
    const double width = conducts ? s->width * fmax(LEAST_WIDENING, log_ratio / 2) : s->width;
    const formula *share = soften(pool, test, width, s, 0);
    const formula *mixed = PLUS(b, TIMES(share, MINUS(a, b)));
    *s->in_flux |= conducts;
    if (!conducts)
        return mixed;
    return formula_select(pool, formula_binary(pool, F_LESS, NUMBER(0), TIMES(a, b)),
                          TIMES(b, APPLY(F_EXP, TIMES(share, APPLY(F_LOG, OVER(a, b))))), mixed);
}

/* Outside the heap, with lines of its own. */
static bool copy_problem(const problem *p, problem **out)
{
    REQUIRE(ALLOCATE(*out, 1));
    **out = *p;
    REQUIRE(ALLOCATE((*out)->lines, p->line_count));
    memcpy((*out)->lines, p->lines, p->line_count * sizeof *p->lines);
    return true;
}

bool model_smooth(fcs_state *state, const model *m, double spacing, smooth_model *out)
{
    formula_pool *pool = &state->formulas;
    const shape *domain_shape = &m->problem->domain->shape;
    *out = (smooth_model){.problem = NULL};
    REQUIRE(copy_problem(m->problem, &out->problem) || NO_MEMORY(state));
    const formula *fluxes = NUMBER(0);
    const linear_form *equation = scalar_equation(m);
    for (size_t i = 0; i < equation->flux_count; i++)
        fluxes = PLUS(fluxes, equation->fluxes[i]->operands[1]);
    formula_walk walk;
    REQUIRE(walk_formula(fluxes, &walk) || NO_MEMORY(state));
    const double length = domain_shape->high[0] - domain_shape->low[0];
    const double cells = pow(fmax(length / spacing / ONE_CELL_GRID, 1), WIDTH_GROWTH_POWER);
    smoothing s = {
        .width = spacing * cells, .length = length, .fluxes = &walk, .in_flux = &out->in_flux};
    bool built = true, changed = false;
    for (problem_line *line = out->problem->lines;
         line < out->problem->lines + m->problem->line_count; line++) {
        s.on_wall = is_boundary_line(line);
        if (!(line->residual->uses & USES_JUMP) ||
            (s.on_wall &&
             (m->dimension == 1 || !form_is_flux(&m->forms[line - out->problem->lines]))))
            continue;
        const formula *residual = formula_rewrite(pool, line->residual, smooth_rule, &s);
        built &= residual != NULL;
        changed |= residual != line->residual;
        line->residual = residual;
    }
    free(walk.steps);
    REQUIRE((built || NO_MEMORY(state)) &&
            (!changed || model_read(state, out->problem, &out->model)));
    out->model.smoothed = changed;
    return true;
}

void smooth_model_free(smooth_model *s)
{
    model_free(&s->model);
    if (s->problem)
        free(s->problem->lines);
    free(s->problem);
}
