#include "formula/ops.h"

#include "formula/formula.h"

static double sign(double a)
{
    if (a > 0)
        return 1;
    return a < 0 ? -1 : a;
}

/* Takes the sign of the divisor, so that x % period is periodic through 0. */
static double floored_remainder(double a, double b)
{
    const double rest = fmod(a, b);
    return rest != 0 && (rest < 0) != (b < 0) ? rest + b : rest;
}

static double bessel_j(double order, double x)
{
    return fabs(order) < 1e6 ? jn((int)order, x) : NAN;
}

static double bessel_y(double order, double x)
{
    return fabs(order) < 1e6 ? yn((int)order, x) : NAN;
}

static const struct {
    const char *name;
    double (*unary)(double a);
    double (*binary)(double a, double b);
} ops[FORMULA_OPS] = {
    [F_LESS] = {"<"},
    [F_LESS_EQUAL] = {"<="},
    [F_EQUAL] = {"=="},
    [F_AND] = {"and", NULL, op_and},
    [F_OR] = {"or", NULL, op_or},
    [F_NOT] = {"not "},
    [F_ADD] = {"+"},
    [F_SUBTRACT] = {"-"},
    [F_MULTIPLY] = {"*"},
    [F_DIVIDE] = {"/"},
    [F_REMAINDER] = {"%", NULL, floored_remainder},
    [F_POWER] = {"^", NULL, pow},
    [F_NEGATE] = {"-"},
    [F_SIN] = {"sin", sin},
    [F_COS] = {"cos", cos},
    [F_TAN] = {"tan", tan},
    [F_ASIN] = {"asin", asin},
    [F_ACOS] = {"acos", acos},
    [F_ATAN] = {"atan", atan},
    [F_SINH] = {"sinh", sinh},
    [F_COSH] = {"cosh", cosh},
    [F_TANH] = {"tanh", tanh},
    [F_EXP] = {"exp", exp},
    [F_LOG] = {"log", log},
    [F_LOG10] = {"log10", log10},
    [F_SQRT] = {"sqrt", sqrt},
    [F_ERF] = {"erf", erf},
    [F_ERFC] = {"erfc", erfc},
    [F_ABS] = {"abs", fabs},
    [F_SIGN] = {"sign", sign},
    [F_FLOOR] = {"floor", floor},
    [F_CEIL] = {"ceil", ceil},
    [F_ATAN2] = {"atan2", NULL, atan2},
    [F_HYPOT] = {"hypot", NULL, hypot},
    [F_MIN] = {"min", NULL, op_min},
    [F_MAX] = {"max", NULL, op_max},
    [F_BESSELJ] = {"besselj", NULL, bessel_j},
    [F_BESSELY] = {"bessely", NULL, bessel_y},
};

const char *op_name(formula_op op)
{
    return ops[op].name;
}

double op_compute(formula_op op, double a, double b, double c)
{
    switch (op) {
    case F_FLUX:
        return a;
    case F_SELECT:
        return op_select(a, b, c);
    case F_LESS:
        return op_test(a, b, a < b);
    case F_LESS_EQUAL:
        return op_test(a, b, a <= b);
    case F_EQUAL:
        return op_test(a, b, a == b);
    case F_NOT:
        return 1 - a;
    case F_ADD:
        return a + b;
    case F_SUBTRACT:
        return a - b;
    case F_MULTIPLY:
        return a * b;
    case F_DIVIDE:
        return a / b;
    case F_NEGATE:
        return -a;
    default:
        if (ops[op].unary)
            return ops[op].unary(a);
        return ops[op].binary ? ops[op].binary(a, b) : NAN;
    }
}
