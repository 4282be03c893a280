/* Constructors. They fold constants and drop identities, which keeps derivatives small and lets a
 * coefficient that is constant be seen to be. */
#include "formula/formula.h"

#include <math.h>

#include "formula/algebra.h"

const formula *formula_constant(formula_pool *pool, double number)
{
    return formula_intern(pool, &(formula){.op = F_CONSTANT, .number = number + 0.0});
}

const formula *formula_leaf(formula_pool *pool, formula_op op, size_t index)
{
    return formula_intern(pool, &(formula){.op = op, .index = index});
}

const formula *formula_field(formula_pool *pool, const solution *s, size_t snapshot)
{
    formula node = {.op = F_FIELD, .solution = s, .index = snapshot};
    for (size_t k = 0; k < s->field->dimension; k++) {
        node.operands[k] = formula_leaf(pool, F_COORDINATE, k);
        if (!node.operands[k])
            return NULL;
    }
    return formula_intern(pool, &node);
}

static bool is_scaled(const formula *f)
{
    return f->op == F_MULTIPLY && f->operands[0]->op == F_CONSTANT;
}

const formula *formula_unary(formula_pool *pool, formula_op op, const formula *a)
{
    if (!a)
        return NULL;
    if (a->op == F_CONSTANT)
        return formula_constant(pool, op_compute(op, a->number, 0, 0));
    if (op == a->op && (op == F_NEGATE || op == F_NOT))
        return a->operands[0];
    if (op == F_NEGATE && is_scaled(a))
        return formula_binary(pool, F_MULTIPLY, formula_constant(pool, -a->operands[0]->number),
                              a->operands[1]);
    return formula_intern(pool, &(formula){.op = op, .operands = {a}});
}

static const formula *plain(formula_pool *pool, formula_op op, const formula *a, const formula *b)
{
    return formula_intern(pool, &(formula){.op = op, .operands = {a, b}});
}

/* A constant operand comes first. */
static const formula *product(formula_pool *pool, const formula *a, const formula *b)
{
    if (formula_is(a, 0) || formula_is(a, 1))
        return a->number == 0 ? a : b;
    if (a->op == F_CONSTANT && is_scaled(b) && isnormal(a->number * b->operands[0]->number))
        return formula_binary(pool, F_MULTIPLY,
                              formula_constant(pool, a->number * b->operands[0]->number),
                              b->operands[1]);
    if (a->op == F_CONSTANT && b->op == F_NEGATE)
        return formula_binary(pool, F_MULTIPLY, formula_constant(pool, -a->number), b->operands[0]);
    return formula_is(a, -1) ? formula_unary(pool, F_NEGATE, b) : plain(pool, F_MULTIPLY, a, b);
}

static const formula *quotient(formula_pool *pool, const formula *a, const formula *b)
{
    if (formula_is(a, 0))
        return a;
    if (formula_is(b, 1) || formula_is(b, -1))
        return formula_binary(pool, F_MULTIPLY, b, a);
    if (a->op == F_NEGATE && b->op == F_NEGATE)
        return formula_binary(pool, F_DIVIDE, a->operands[0], b->operands[0]);
    if (a->op == F_NEGATE)
        return formula_unary(pool, F_NEGATE, formula_binary(pool, F_DIVIDE, a->operands[0], b));
    return plain(pool, F_DIVIDE, a, b);
}

static const formula *difference(formula_pool *pool, const formula *a, const formula *b)
{
    if (a == b)
        return formula_constant(pool, 0);
    if (formula_is(a, 0))
        return formula_unary(pool, F_NEGATE, b);
    if (b->op == F_NEGATE)
        return formula_binary(pool, F_ADD, a, b->operands[0]);
    return formula_is(b, 0) ? a : plain(pool, F_SUBTRACT, a, b);
}

/* Without the root it is smooth at zero. */
static const formula *even_power_of_modulus(formula_pool *pool, const formula *modulus,
                                            double exponent)
{
    const formula *a = modulus->operands[0], *b = modulus->operands[1];
    return POWER(PLUS(SQUARE(a), SQUARE(b)), NUMBER(exponent / 2));
}

const formula *formula_binary(formula_pool *pool, formula_op op, const formula *a, const formula *b)
{
    if (!a || !b)
        return NULL;
    if (a->op == F_CONSTANT && b->op == F_CONSTANT)
        return formula_constant(pool, op_compute(op, a->number, b->number, 0));
    const bool commutes = op == F_ADD || op == F_MULTIPLY || op == F_AND || op == F_OR;
    if (commutes && a->op != F_CONSTANT && (b->op == F_CONSTANT || b->serial < a->serial))
        return formula_binary(pool, op, b, a);

    switch (op) {
    case F_ADD:
        return formula_is(a, 0) ? b : plain(pool, op, a, b);
    case F_SUBTRACT:
        return difference(pool, a, b);
    case F_MULTIPLY:
        return product(pool, a, b);
    case F_DIVIDE:
        return quotient(pool, a, b);
    case F_POWER:
        if (formula_is(b, 0))
            return formula_constant(pool, 1);
        if (a->op == F_HYPOT && b->op == F_CONSTANT && b->number > 0 && fmod(b->number, 2) == 0)
            return even_power_of_modulus(pool, a, b->number);
        return formula_is(b, 1) ? a : plain(pool, op, a, b);
    case F_AND:
    case F_OR:
        if (formula_is(a, op == F_AND))
            return b;
        return formula_is(a, op == F_OR) ? a : plain(pool, op, a, b);
    default:
        return plain(pool, op, a, b);
    }
}

const formula *formula_select(formula_pool *pool, const formula *test, const formula *a,
                              const formula *b)
{
    if (!test || !a || !b)
        return NULL;
    if (test->op == F_CONSTANT && isnan(test->number))
        return test;
    if (test->op == F_CONSTANT)
        return test->number != 0 ? a : b;
    return a == b ? a : formula_intern(pool, &(formula){.op = F_SELECT, .operands = {test, a, b}});
}

const formula *formula_rebuild(formula_pool *pool, const formula *node,
                               const formula *const operands[MAX_OPERANDS])
{
    formula copy = *node;
    bool changed = false;
    for (size_t i = 0; i < MAX_OPERANDS && node->operands[i]; i++) {
        if (!operands[i])
            return NULL;
        changed |= operands[i] != node->operands[i];
        copy.operands[i] = operands[i];
        if (node->op == F_CALL && operands[i]->uses & USES_UNKNOWN)
            copy.index = 1;
    }
    if (!changed)
        return node;
    if (node->op == F_FLUX && !(operands[1]->uses & USES_UNKNOWN))
        return operands[0];
    if (node->op == F_FIELD || node->op == F_CALL || node->op == F_FLUX)
        return formula_intern(pool, &copy);
    if (node->op == F_SELECT)
        return formula_select(pool, operands[0], operands[1], operands[2]);
    return node->operands[1] ? formula_binary(pool, node->op, operands[0], operands[1])
                             : formula_unary(pool, node->op, operands[0]);
}
