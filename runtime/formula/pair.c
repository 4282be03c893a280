#include "formula/pair.h"

#include <complex.h>
#include <math.h>
#include <string.h>

#include "formula/algebra.h"

enum { LARGEST_EXACT_POWER = 1024 }; /* whole powers up to this are products, and need no branch */

static double complex common_logarithm(double complex z)
{
    return clog(z) * M_LOG10E;
}

/* For numbers, where the C library is exact on the axes. */
static double complex (*const functions[FORMULA_OPS])(double complex z) = {
    [F_SIN] = csin,   [F_COS] = ccos,   [F_TAN] = ctan,   [F_ASIN] = casin,
    [F_ACOS] = cacos, [F_ATAN] = catan, [F_SINH] = csinh, [F_COSH] = ccosh,
    [F_TANH] = ctanh, [F_EXP] = cexp,   [F_LOG] = clog,   [F_LOG10] = common_logarithm,
    [F_SQRT] = csqrt};

bool op_extends_to_pairs(formula_op op)
{
    return functions[op] || (op >= F_ADD && op <= F_NEGATE && op != F_REMAINDER);
}

static formula_pair constant(formula_pool *pool, double complex z)
{
    return (formula_pair){NUMBER(creal(z)), NUMBER(cimag(z))};
}

static bool read_constant(formula_pair z, double complex *out)
{
    if (!z.real || !z.imaginary || z.real->op != F_CONSTANT || z.imaginary->op != F_CONSTANT)
        return false;
    *out = __builtin_complex(z.real->number, z.imaginary->number);
    return true;
}

static formula_pair sum(formula_pool *pool, formula_op op, formula_pair a, formula_pair b)
{
    return (formula_pair){formula_binary(pool, op, a.real, b.real),
                          formula_binary(pool, op, a.imaginary, b.imaginary)};
}

static formula_pair product(formula_pool *pool, formula_pair a, formula_pair b)
{
    return (formula_pair){MINUS(TIMES(a.real, b.real), TIMES(a.imaginary, b.imaginary)),
                          PLUS(TIMES(a.real, b.imaginary), TIMES(a.imaginary, b.real))};
}

static formula_pair scaled(formula_pool *pool, double complex factor, formula_pair z)
{
    return product(pool, constant(pool, factor), z);
}

static formula_pair divided(formula_pool *pool, formula_pair z, const formula *divisor)
{
    return (formula_pair){OVER(z.real, divisor), OVER(z.imaginary, divisor)};
}

/* Dividing twice by the modulus avoids the overflow of its square. */
static formula_pair quotient(formula_pool *pool, formula_pair a, formula_pair b)
{
    if (b.imaginary && formula_is(b.imaginary, 0))
        return divided(pool, a, b.real);
    double complex top = 0, bottom = 0;
    if (read_constant(a, &top) && read_constant(b, &bottom))
        return constant(pool, top / bottom);
    const formula *modulus = formula_binary(pool, F_HYPOT, b.real, b.imaginary);
    const formula_pair turn = divided(pool, (formula_pair){b.real, NEGATIVE(b.imaginary)}, modulus);
    return divided(pool, product(pool, a, turn), modulus);
}

static formula_pair polar(formula_pool *pool, const formula *modulus, const formula *angle)
{
    return (formula_pair){TIMES(modulus, APPLY(F_COS, angle)), TIMES(modulus, APPLY(F_SIN, angle))};
}

static formula_pair function_of(formula_pool *pool, formula_op op, formula_pair z);

static formula_pair whole_power(formula_pool *pool, formula_pair z, unsigned exponent)
{
    formula_pair result = constant(pool, 1);
    for (; exponent > 0; exponent /= 2, z = product(pool, z, z))
        if (exponent % 2)
            result = product(pool, result, z);
    return result;
}

static formula_pair power(formula_pool *pool, formula_pair z, formula_pair exponent)
{
    double complex number = 0;
    if (!read_constant(exponent, &number) || cimag(number) != 0)
        return function_of(pool, F_EXP, product(pool, exponent, function_of(pool, F_LOG, z)));
    const double p = creal(number);
    if (p != floor(p) || fabs(p) > LARGEST_EXACT_POWER)
        return polar(pool, POWER(formula_binary(pool, F_HYPOT, z.real, z.imaginary), exponent.real),
                     TIMES(exponent.real, formula_binary(pool, F_ATAN2, z.imaginary, z.real)));
    const formula_pair raised = whole_power(pool, z, (unsigned)fabs(p));
    return p < 0 ? quotient(pool, constant(pool, 1), raised) : raised;
}

/* With A = sqrt(1 - conj z) and B = sqrt(1 + z), asin z = atan2(x, Re(conj(A) B)) + i asinh Im(A
 * B). This form of Kahan's does not cancel for large z, and takes the upper side of the cuts. */
static formula_pair arcsine(formula_pool *pool, formula_pair z)
{
    const formula *one = NUMBER(1);
    const formula_pair a = function_of(pool, F_SQRT,
                                       (formula_pair){MINUS(one, z.real), z.imaginary}),
                       b = function_of(pool, F_SQRT,
                                       (formula_pair){PLUS(one, z.real), z.imaginary});
    const formula *cosine = PLUS(TIMES(a.real, b.real), TIMES(a.imaginary, b.imaginary)),
                  *sinh = product(pool, a, b).imaginary,
                  *cosh = formula_binary(pool, F_HYPOT, sinh, one);
    return (formula_pair){formula_binary(pool, F_ATAN2, z.real, cosine),
                          formula_select(pool, formula_binary(pool, F_LESS, sinh, NUMBER(0)),
                                         NEGATIVE(APPLY(F_LOG, MINUS(cosh, sinh))),
                                         APPLY(F_LOG, PLUS(cosh, sinh)))};
}

/* With A = log(1 + y + i x) and B = log(1 - y + i x), 2 atan z = Im(A + B) + i Re(A - B). */
static formula_pair arctangent(formula_pool *pool, formula_pair z)
{
    const formula *one = NUMBER(1);
    const formula_pair a = function_of(pool, F_LOG, (formula_pair){PLUS(one, z.imaginary), z.real}),
                       b = function_of(pool, F_LOG,
                                       (formula_pair){MINUS(one, z.imaginary), z.real});
    return divided(pool, (formula_pair){PLUS(a.imaginary, b.imaginary), MINUS(a.real, b.real)},
                   NUMBER(2));
}

static formula_pair function_of(formula_pool *pool, formula_op op, formula_pair z)
{
    const formula *a = z.real, *b = z.imaginary;
    double complex number = 0;
    if (read_constant(z, &number))
        return constant(pool, functions[op](number));
    switch (op) {
    case F_EXP:
        return polar(pool, APPLY(F_EXP, a), b);
    case F_LOG:
        return (formula_pair){APPLY(F_LOG, formula_binary(pool, F_HYPOT, a, b)),
                              formula_binary(pool, F_ATAN2, b, a)};
    case F_LOG10:
        return scaled(pool, M_LOG10E, function_of(pool, F_LOG, z));
    case F_SQRT:
        return power(pool, z, constant(pool, 0.5));
    case F_SINH:
    case F_COSH:
        return (formula_pair){TIMES(APPLY(op, a), APPLY(F_COS, b)),
                              TIMES(APPLY(op == F_SINH ? F_COSH : F_SINH, a), APPLY(F_SIN, b))};
    case F_TANH: /* by the addition theorem, which does not overflow */
        return quotient(pool, (formula_pair){APPLY(F_TANH, a), APPLY(F_TAN, b)},
                        (formula_pair){NUMBER(1), TIMES(APPLY(F_TANH, a), APPLY(F_TAN, b))});
    case F_COS:
        return function_of(pool, F_COSH, scaled(pool, I, z));
    case F_SIN:
    case F_TAN:
        return scaled(pool, -I,
                      function_of(pool, op == F_SIN ? F_SINH : F_TANH, scaled(pool, I, z)));
    case F_ATAN:
        return arctangent(pool, z);
    case F_ASIN:
        return arcsine(pool, z);
    default:
        return sum(pool, F_SUBTRACT, constant(pool, M_PI_2), arcsine(pool, z));
    }
}

formula_pair pair_apply(formula_pool *pool, formula_op op, formula_pair a, formula_pair b)
{
    switch (op) {
    case F_ADD:
    case F_SUBTRACT:
        return sum(pool, op, a, b);
    case F_MULTIPLY:
        return product(pool, a, b);
    case F_DIVIDE:
        return quotient(pool, a, b);
    case F_POWER:
        return power(pool, a, b);
    case F_NEGATE:
        return (formula_pair){NEGATIVE(a.real), NEGATIVE(a.imaginary)};
    default:
        return function_of(pool, op, a);
    }
}

bool pair_unknown_name(formula_pair z, char *name, size_t size)
{
    const formula *a = z.real, *b = z.imaginary;
    if (a->op != F_FIELD || b->op != F_FIELD || a->index != b->index ||
        memcmp(a->orders, b->orders, sizeof a->orders) != 0)
        return false;
    for (size_t k = 0; k < MAX_OPERANDS; k++)
        if (a->operands[k] != b->operands[k])
            return false;
    const char *first = a->solution->name, *second = b->solution->name;
    const size_t opening = strlen("real(");
    if (strncmp(first, "real(", opening) != 0 || strncmp(second, "imag(", opening) != 0 ||
        strcmp(first + opening, second + opening) != 0)
        return false;
    (void)snprintf(name, size, "%.*s", (int)(strlen(first) - opening - 1), first + opening);
    return true;
}
