/* A switch changes its branch where a level function is zero. If that has switches of its own, each
 * of their branches is taken in turn, so that only smooth functions are left. */
#include "meshing/levels.h"

#include "base/list.h"
#include "formula/algebra.h"
#include "formula/walk.h"
#include "model/branches.h"

enum { MOST_LEVELS = 20000, MOST_NESTING = 12, RANGE_SAMPLES = 17 };

typedef struct {
    const level_search *search;
    LIST_OF(uint64_t) done; /* the serial numbers of the level functions so far */
} searcher;

solver_status value_at_point(const formula *f, xyz x, double *out)
{
    const double at[AXES] = {x.of[0], x.of[1], x.of[2]};
    return f ? formula_evaluate(f, at, out, &(stray_point){0}) : SOLVER_NO_MEMORY;
}

/* The least and the greatest branch of a switch in the box. */
static solver_status branch_range(const searcher *s, const formula *node, long ends[2])
{
    const formula *sides[2];
    switch_sides(&s->search->state->formulas, node, sides);
    double low = has_many_branches(node) ? INFINITY : 0,
           high = has_many_branches(node) ? -INFINITY : 1;
    const xyz_box box = s->search->box;
    const size_t count = (size_t)pow(RANGE_SAMPLES, (double)s->search->dimension);
    for (size_t i = 0; has_many_branches(node) && i < count; i++) {
        xyz x = box.low;
        for (size_t k = 0, digits = i; k < MAX_DIMENSION; k++, digits /= RANGE_SAMPLES)
            x.of[k] += (box.high.of[k] - box.low.of[k]) * (double)(digits % RANGE_SAMPLES) /
                       (RANGE_SAMPLES - 1);
        double level = 0;
        TRY(value_at_point(sides[0], x, &level));
        low = fmin(low, floor(level));
        high = fmax(high, ceil(level));
    }
    if (!(high - low < MOST_LEVELS && fabs(low) < 1e15))
        return SOLVER_NO_MESH;
    ends[0] = (long)low;
    ends[1] = (long)high;
    return SOLVER_OK;
}

/* atan2 may stay, as its branches hold it again. */
static solver_status first_switch(const formula *f, const formula **found)
{
    formula_walk walk;
    if (!walk_formula(f, &walk))
        return SOLVER_NO_MEMORY;
    *found = NULL;
    for (size_t i = walk.count; i-- > 0;)
        if (switches_in_space(walk.steps[i].node) && walk.steps[i].node->op != F_ATAN2)
            *found = walk.steps[i].node;
    free(walk.steps);
    return SOLVER_OK;
}

/* Turns the equation a = b, where b is a number, into a simpler one, if it can. A distance is
 * squared, and an angle becomes a line. */
static bool simplify(formula_pool *pool, const formula **a, const formula **b)
{
    const formula *p = (*a)->operands[0], *q = (*a)->operands[1], *c = *b;
    const formula_op op = (*a)->op;
    const bool number_first = q && p->op == F_CONSTANT, number_second = q && q->op == F_CONSTANT;
    const formula *sides[] = {NULL, NULL};
    if (op == F_HYPOT || op == F_SQRT) {
        sides[0] = op == F_SQRT ? p : PLUS(SQUARE(p), SQUARE(q));
        sides[1] = TIMES(c, APPLY(F_ABS, c));
    } else if (op == F_ATAN2) {
        const double cosine = cos(c->number), sine = sin(c->number), rounding = 1e-15;
        sides[0] = MINUS(TIMES(NUMBER(fabs(cosine) < rounding ? 0 : cosine), p),
                         TIMES(NUMBER(fabs(sine) < rounding ? 0 : sine), q));
        sides[1] = NUMBER(0);
    } else if (op == F_NEGATE) {
        sides[0] = p;
        sides[1] = NEGATIVE(c);
    } else if (number_first && (op == F_ADD || op == F_SUBTRACT || op == F_MULTIPLY)) {
        const formula *const inverses[] = {MINUS(c, p), MINUS(p, c), OVER(c, p)};
        sides[0] = q;
        sides[1] = inverses[op - F_ADD];
    } else if (number_second && (op == F_SUBTRACT || op == F_DIVIDE)) {
        sides[0] = p;
        sides[1] = op == F_SUBTRACT ? PLUS(c, q) : TIMES(c, q);
    } else {
        return false;
    }
    *a = sides[0];
    *b = sides[1];
    return true;
}

const formula *level_between(formula_pool *pool, const formula *a, const formula *b)
{
    if (a->op == F_CONSTANT && b->op != F_CONSTANT)
        return level_between(pool, b, a);
    while (a && b && b->op == F_CONSTANT && simplify(pool, &a, &b))
        continue;
    return MINUS(a, b);
}

/* A product is zero where a factor is, and a square has two roots. */
static solver_status add_level(searcher *s, const formula *a, const formula *b, int depth)
{
    formula_pool *pool = &s->search->state->formulas;
    if (a && b && a->op == F_CONSTANT && b->op != F_CONSTANT)
        return add_level(s, b, a, depth);
    while (a && b && b->op == F_CONSTANT && simplify(pool, &a, &b))
        continue;
    if (!a || !b)
        return SOLVER_NO_MEMORY;
    if (formula_is(b, 0) && a->op == F_MULTIPLY && depth < MOST_NESTING) {
        TRY(add_level(s, a->operands[0], b, depth + 1));
        return add_level(s, a->operands[1], b, depth + 1);
    }
    if (a->op == F_POWER && formula_is(a->operands[1], 2) && b->op == F_CONSTANT &&
        depth < MOST_NESTING) {
        if (b->number <= 0)
            return SOLVER_OK;
        TRY(add_level(s, a->operands[0], NUMBER(sqrt(b->number)), depth + 1));
        return add_level(s, a->operands[0], NUMBER(-sqrt(b->number)), depth + 1);
    }
    const formula *level = MINUS(a, b), *inner = NULL;
    TRY(first_switch(level, &inner));
    for (size_t i = 0; i < s->done.count; i++)
        if (s->done.items[i] == level->serial)
            return SOLVER_OK;
    if (s->done.count > MOST_LEVELS || (inner && depth >= MOST_NESTING))
        return SOLVER_NO_MESH;
    PUSH(s->done, level->serial);
    if (!inner)
        return check_interrupt(s->search->state) ? s->search->found(s->search->context, level)
                                                 : SOLVER_STOPPED;
    long ends[2] = {0};
    TRY(branch_range(s, inner, ends));
    for (long branch = ends[0]; branch <= ends[1]; branch++)
        TRY(add_level(s, formula_on_branch(pool, a, inner, (double)branch),
                      formula_on_branch(pool, b, inner, (double)branch), depth + 1));
    return SOLVER_OK;
}

static solver_status add_switch(searcher *s, const formula *node)
{
    formula_pool *pool = &s->search->state->formulas;
    const formula *sides[2];
    switch_sides(pool, node, sides);
    if (!has_many_branches(node))
        return add_level(s, sides[0], sides[1], 0);
    long ends[2] = {0};
    TRY(branch_range(s, node, ends));
    for (long branch = ends[0]; branch <= ends[1]; branch++)
        TRY(add_level(s, sides[0], NUMBER((double)branch), 0));
    return SOLVER_OK;
}

solver_status find_level_functions(const level_search *search, const formula *f)
{
    searcher s = {.search = search};
    formula_walk walk;
    solver_status status = walk_formula(f, &walk) ? SOLVER_OK : SOLVER_NO_MEMORY;
    for (size_t i = 0; status == SOLVER_OK && i < walk.count; i++)
        if (switches_in_space(walk.steps[i].node))
            status = add_switch(&s, walk.steps[i].node);
    free(walk.steps);
    free(s.done.items);
    return status;
}
