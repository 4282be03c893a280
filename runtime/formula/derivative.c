#include <limits.h>
#include <math.h>

#include "formula/algebra.h"
#include "formula/walk.h"

/* g'(a), where f = g(a). */
static const formula *outer_derivative(formula_pool *pool, const formula *f)
{
    const formula *a = f->operands[0];
    switch (f->op) {
    case F_NEGATE:
        return NUMBER(-1);
    case F_SIN:
        return APPLY(F_COS, a);
    case F_COS:
        return NEGATIVE(APPLY(F_SIN, a));
    case F_TAN:
        return PLUS(NUMBER(1), SQUARE(f));
    case F_ASIN:
    case F_ACOS:
        return OVER(NUMBER(f->op == F_ASIN ? 1 : -1), APPLY(F_SQRT, MINUS(NUMBER(1), SQUARE(a))));
    case F_ATAN:
        return OVER(NUMBER(1), PLUS(NUMBER(1), SQUARE(a)));
    case F_SINH:
        return APPLY(F_COSH, a);
    case F_COSH:
        return APPLY(F_SINH, a);
    case F_TANH:
        return MINUS(NUMBER(1), SQUARE(f));
    case F_EXP:
        return f;
    case F_LOG:
    case F_LOG10:
        return OVER(NUMBER(f->op == F_LOG ? 1 : M_LOG10E), a);
    case F_SQRT:
        return OVER(NUMBER(0.5), f);
    case F_ERF:
    case F_ERFC:
        return TIMES(NUMBER(f->op == F_ERF ? M_2_SQRTPI : -M_2_SQRTPI),
                     APPLY(F_EXP, NEGATIVE(SQUARE(a))));
    case F_ABS:
        return APPLY(F_SIGN, a);
    default: /* sign, floor and ceil are piecewise constant */
        return NUMBER(0);
    }
}

static const formula *binary_derivative(formula_pool *pool, const formula *f, const formula *da,
                                        const formula *db)
{
    const formula *a = f->operands[0], *b = f->operands[1];
    switch (f->op) {
    case F_MULTIPLY:
        return PLUS(TIMES(da, b), TIMES(a, db));
    case F_DIVIDE:
        return OVER(MINUS(da, TIMES(f, db)), b);
    case F_REMAINDER:
        return MINUS(da, TIMES(APPLY(F_FLOOR, OVER(a, b)), db));
    case F_POWER:
        return PLUS(TIMES(TIMES(b, da), POWER(a, MINUS(b, NUMBER(1)))),
                    TIMES(TIMES(db, APPLY(F_LOG, a)), f));
    case F_ATAN2:
        return OVER(MINUS(TIMES(b, da), TIMES(a, db)), PLUS(SQUARE(a), SQUARE(b)));
    case F_HYPOT:
        return OVER(PLUS(TIMES(a, da), TIMES(b, db)), f);
    case F_MIN:
        return formula_select(pool, formula_binary(pool, F_LESS, a, b), da, db);
    case F_MAX:
        return formula_select(pool, formula_binary(pool, F_LESS, b, a), da, db);
    case F_BESSELJ:
    case F_BESSELY:
        return TIMES(TIMES(NUMBER(0.5), db),
                     MINUS(formula_binary(pool, f->op, MINUS(a, NUMBER(1)), b),
                           formula_binary(pool, f->op, PLUS(a, NUMBER(1)), b)));
    default: /* a sum or a difference */
        return formula_binary(pool, f->op, da, db);
    }
}

/* One more derivative of an unknown, a field or a call. */
static const formula *raise_order(formula_pool *pool, const formula *f, size_t axis)
{
    formula raised = *f;
    if (raised.orders[axis] < UCHAR_MAX)
        raised.orders[axis]++;
    return formula_intern(pool, &raised);
}

static const formula *derivative_rule(formula_pool *pool, const formula *f,
                                      const formula *const d[MAX_OPERANDS], const void *context)
{
    const formula *leaf = context;
    if (f->op == F_UNKNOWN && leaf->op == F_COORDINATE &&
        ((leaf->index < f->dimension && !is_unknown_constant(f)) || leaf->index == AXIS_T))
        return raise_order(pool, f, leaf->index);

    bool varies = false;
    for (size_t i = 0; i < operand_count(f); i++)
        varies |= !formula_is(d[i], 0);
    if (!varies || op_is_test(f->op))
        return NUMBER(f == leaf);
    if (f->op == F_FLUX)
        return d[0];
    if (f->op == F_SELECT)
        return formula_select(pool, f->operands[0], d[1], d[2]);
    if (f->op == F_FIELD || f->op == F_CALL) {
        const formula *sum = NUMBER(0);
        for (size_t k = 0; k < operand_count(f); k++)
            sum = PLUS(sum, TIMES(d[k], raise_order(pool, f, k)));
        return sum;
    }
    return f->operands[1] ? binary_derivative(pool, f, d[0], d[1])
                          : TIMES(d[0], outer_derivative(pool, f));
}

const formula *formula_derivative(formula_pool *pool, const formula *f, const formula *leaf)
{
    return leaf ? formula_rewrite(pool, f, derivative_rule, leaf) : NULL;
}
