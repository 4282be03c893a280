/* Shorthand for writing formulas in C, where a `formula_pool *pool` is in scope. */
#ifndef RUNTIME_ALGEBRA_H
#define RUNTIME_ALGEBRA_H

#include "formula/formula.h"

#define NUMBER(number) formula_constant(pool, number)
#define APPLY(op, a) formula_unary(pool, op, a)
#define NEGATIVE(a) formula_unary(pool, F_NEGATE, a)
#define PLUS(a, b) formula_binary(pool, F_ADD, a, b)
#define MINUS(a, b) formula_binary(pool, F_SUBTRACT, a, b)
#define TIMES(a, b) formula_binary(pool, F_MULTIPLY, a, b)
#define OVER(a, b) formula_binary(pool, F_DIVIDE, a, b)
#define POWER(a, b) formula_binary(pool, F_POWER, a, b)
#define SQUARE(a) POWER(a, NUMBER(2))

#endif
