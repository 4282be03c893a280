/* Formulas: an expression graph in which equal subexpressions are the same node.
 *
 * Every function that makes a formula returns NULL when memory runs out, and passes on a NULL
 * operand, so that a whole expression needs one check. */
#ifndef RUNTIME_FORMULA_H
#define RUNTIME_FORMULA_H

#include <stdint.h>
#include <stdio.h>

#include "core/pool.h"
#include "field/field.h"
#include "geometry/shape.h"

enum { AXIS_T = 3, AXES = 4, MAX_OPERANDS = 4 };

typedef enum {
    /* Leaves. `index` is the axis, unknown or input. An unknown's `number` is 1 if it is the same
     * all over the domain. */
    F_CONSTANT,
    F_COORDINATE,
    F_UNKNOWN,
    F_NORMAL,
    F_INPUT,
    /* A solution at its kept time `index`, and at the coordinates in the operands. `number` is 1
     * once that time has been chosen by a call, and then no later call changes it. */
    F_FIELD,
    /* An external function of the operands. `index` is 1 if they hold an unknown, or once did. */
    F_CALL,
    /* Operand 0 is the value: the derivative of operand 1 along axis `index`. It keeps the flux
     * form of an equation, which matters where a coefficient jumps. */
    F_FLUX,
    F_SELECT,
    /* Tests are 1, 0, or NaN if an operand that matters is. */
    F_LESS,
    F_LESS_EQUAL,
    F_EQUAL,
    F_AND,
    F_OR,
    F_NOT,
    F_ADD,
    F_SUBTRACT,
    F_MULTIPLY,
    F_DIVIDE,
    F_REMAINDER,
    F_POWER,
    F_NEGATE,
    F_SIN,
    F_COS,
    F_TAN,
    F_ASIN,
    F_ACOS,
    F_ATAN,
    F_SINH,
    F_COSH,
    F_TANH,
    F_EXP,
    F_LOG,
    F_LOG10,
    F_SQRT,
    F_ERF,
    F_ERFC,
    F_ABS,
    F_SIGN,
    F_FLOOR,
    F_CEIL,
    F_ATAN2,
    F_HYPOT,
    F_MIN,
    F_MAX,
    F_BESSELJ,
    F_BESSELY,
    FORMULA_OPS
} formula_op;

/* What a formula mentions. Bit k is axis k. */
enum {
    USES_SPACE = 7,
    USES_TIME = 1 << AXIS_T,
    USES_UNKNOWN = 1 << 4,
    USES_NORMAL = 1 << 5,
    USES_INPUT = 1 << 6,
    USES_FIELD = 1 << 7,
    USES_JUMP = 1 << 8,        /* an operation that may be discontinuous */
    USES_KINK = 1 << 9,        /* or whose derivative may be */
    USES_DERIVATIVE = 1 << 10, /* of an unknown */
    USES_SLANT = 1 << 11,      /* a test of several coordinates, which switches on no one plane */
    USES_VARYING = 1 << 12,    /* an unknown that varies in space */
    USES_VARIABLE = USES_SPACE | USES_TIME | USES_UNKNOWN | USES_NORMAL | USES_INPUT
};

/* What a solve leaves behind for one unknown. */
typedef struct solution solution;
struct solution {
    object header;
    field *field;     /* NULL until the solve has made it */
    const char *name; /* of its unknown */
    const object *domain;
    const shape *shape;
    bool in_time;      /* its one coordinate stands for t, and it has no kept times */
    size_t time_count; /* 0 for a steady problem, which has one snapshot */
    double *times;
    bool has_rates;    /* as many snapshots again follow, with the derivative in time */
    double visited[2]; /* the least and the greatest value between the kept times, if those are
                          known */
    bool is_mode;
    double eigenvalue[2]; /* of a mode: its real and imaginary parts */
    size_t steps;
    double error;     /* NaN where it was not estimated */
    double tolerance; /* that was asked for, or 0 if that is not known */
    double setup_seconds, seconds;
    char method[160];
    double work; /* in seconds of a nominal machine, so that it is the same on all */
    double
        least_size; /* errors are relative to this when the field is smaller, as at a wave's node */
    bool floating;  /* nothing fixes its level, */
    double imbalance; /* and flux and source miss a balance by this, relative to u */
    solution *next;   /* for the next unknown */
};

static inline solution *solution_for(solution *first, size_t unknown)
{
    for (; unknown > 0; unknown--) {
        INVARIANT(first);
        first = first->next;
    }
    return first;
}

/* A function that formulas know only by its values: the host's, or one through data. */
typedef struct external external;
struct external {
    const char *name;
    size_t arity;
    void (*compute)(void *context, size_t count, const double *const *arguments, double *results);
    void *context;
    const struct interpolant *data; /* in place of `compute`; it owns this */
};

struct formula {
    object header;
    formula_op op;
    unsigned uses;
    size_t dimension; /* of its unknowns and fields; 0 if it has none */
    size_t index;
    unsigned char orders[AXES]; /* of the derivative of an unknown, a field or a call */
    double number;
    const char *name; /* of an unknown */
    const solution *solution;
    const external *external;
    const formula *operands[MAX_OPERANDS];
    uint64_t serial;
    formula *chained; /* in the pool's bucket */
};

/* A call node's values. A host function's derivatives are NaN where differences do not settle. */
void external_evaluate(const formula *call, size_t count, const double *const *arguments,
                       double *results);

/* Forgets the nodes that a collection has left unmarked. */
void formula_pool_prune(formula_pool *pool);
void formula_pool_free(formula_pool *pool);

/* The node equal to a prototype, with no simplification. */
const formula *formula_intern(formula_pool *pool, const formula *prototype);

const formula *formula_constant(formula_pool *pool, double number);
const formula *formula_leaf(formula_pool *pool, formula_op op, size_t index);
const formula *formula_field(formula_pool *pool, const solution *s, size_t snapshot);
const formula *formula_unary(formula_pool *pool, formula_op op, const formula *a);
const formula *formula_binary(formula_pool *pool, formula_op op, const formula *a,
                              const formula *b);
const formula *formula_select(formula_pool *pool, const formula *test, const formula *a,
                              const formula *b);

/* A node like `node`, on other operands. */
const formula *formula_rebuild(formula_pool *pool, const formula *node,
                               const formula *const operands[MAX_OPERANDS]);

static inline bool formula_is(const formula *f, double number)
{
    return f->op == F_CONSTANT && f->number == number;
}

static inline bool is_unknown_constant(const formula *f)
{
    return f->op == F_UNKNOWN && f->number != 0;
}

static inline bool op_is_test(formula_op op)
{
    return op >= F_LESS && op <= F_NOT;
}

const char *op_name(formula_op op);
double op_compute(formula_op op, double a, double b, double c);

/* The derivative with respect to a leaf: a coordinate, or an unknown's derivative with the others
 * held fixed. A piecewise formula is differentiated piece by piece. */
const formula *formula_derivative(formula_pool *pool, const formula *f, const formula *leaf);

/* Replaces each coordinate whose entry is not NULL. */
const formula *formula_substitute(formula_pool *pool, const formula *f,
                                  const formula *const coordinates[AXES]);
const formula *formula_at_time(formula_pool *pool, const formula *f, double time);

/* Evaluates node by node at (x, y, z, t). If the result is NaN because a field was asked for a
 * point outside its domain, `outside` receives that field and point. */
typedef struct {
    const solution *solution;
    double point[MAX_DIMENSION];
} stray_point;
solver_status formula_evaluate(const formula *f, const double at[AXES], double *value,
                               stray_point *outside);

/* Very long formulas are cut short with "...". */
void formula_print(FILE *out, const formula *f);

/* For a label: with few digits, and fields by their names alone. */
void formula_print_briefly(FILE *out, const formula *f);

/* As real + 1i*imaginary, in either of those ways. */
void formula_print_complex(FILE *out, const formula *real, const formula *imaginary, bool briefly);

#endif
