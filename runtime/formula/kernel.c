#include "formula/kernel.h"

#include <string.h>

#include "base/vector.h"
#include "formula/ops.h"
#include "formula/walk.h"

enum { BLOCK = 256, LOCAL_DOUBLES = 3072 }; /* the registers should stay in the first-level cache */

#define EACH(expression)                                                                           \
    for (size_t i = 0; i < count; i++)                                                             \
        out[i] = (expression);                                                                     \
    return true

/* The operations that the compiler can vectorise itself. */
VECTORISED static bool compute_plain(formula_op op, size_t count, const double *a, const double *b,
                                     const double *c, double *restrict out)
{
    switch (op) {
    case F_ADD:
        EACH(a[i] + b[i]);
    case F_SUBTRACT:
        EACH(a[i] - b[i]);
    case F_MULTIPLY:
        EACH(a[i] * b[i]);
    case F_DIVIDE:
        EACH(a[i] / b[i]);
    case F_NEGATE:
        EACH(-a[i]);
    case F_SQRT:
        EACH(sqrt(a[i]));
    case F_ABS:
        EACH(fabs(a[i]));
    case F_MIN:
        EACH(op_min(a[i], b[i]));
    case F_MAX:
        EACH(op_max(a[i], b[i]));
    case F_LESS:
        EACH(op_test(a[i], b[i], a[i] < b[i]));
    case F_LESS_EQUAL:
        EACH(op_test(a[i], b[i], a[i] <= b[i]));
    case F_AND:
        EACH(op_and(a[i], b[i]));
    case F_OR:
        EACH(op_or(a[i], b[i]));
    case F_SELECT:
        EACH(op_select(a[i], b[i], c[i]));
    default:
        return false;
    }
}

VECTORISED static void fill(size_t count, double value, double *out)
{
    for (size_t i = 0; i < count; i++)
        out[i] = value;
}

typedef struct {
    const kernel *kernel;
    double *scalars, *registers;
    size_t block;
} machine;

static solver_status run_scalars(const machine *m, double time)
{
    for (size_t i = 0; i < m->kernel->scalar_count; i++) {
        const instruction *in = &m->kernel->scalars[i];
        double operands[MAX_OPERANDS] = {0};
        for (size_t k = 0; k < operand_count(in->node); k++)
            operands[k] = m->scalars[in->operands[k]];
        if (in->node->op == F_CONSTANT || in->node->op == F_COORDINATE)
            m->scalars[i] = in->node->op == F_CONSTANT ? in->node->number : time;
        else
            TRY(node_compute(in->node, operands, &m->scalars[i]));
    }
    return SOLVER_OK;
}

static solver_status compute(const machine *m, const instruction *in, size_t count, size_t padded)
{
    const double *a = m->registers + m->block * in->operands[0];
    const double *b = m->registers + m->block * in->operands[1];
    const double *c = m->registers + m->block * in->operands[2];
    double *out = m->registers + m->block * in->target;
    if (compute_plain(in->node->op, padded, a, b, c, out) ||
        (m->kernel->simd && m->kernel->simd(in->node->op, padded, a, b, out)))
        return SOLVER_OK;
    const size_t arity = operand_count(in->node);
    const bool is_call = in->node->op == F_CALL;
    if (is_call)
        external_evaluate(in->node, count,
                          (const double *[]){a, b, c, m->registers + m->block * in->operands[3]},
                          out);
    for (size_t i = 0; i < count && !is_call; i++)
        TRY(node_compute(
            in->node,
            (const double[MAX_OPERANDS]){a[i], arity > 1 ? b[i] : 0, arity > 2 ? c[i] : 0},
            &out[i]));
    fill(padded - count, 1, out + count);
    return SOLVER_OK;
}

static solver_status run_block(const machine *m, size_t first, size_t count,
                               const double *const *arrays, double *const *results)
{
    const size_t padded = (count + SIMD_WIDTH - 1) / SIMD_WIDTH * SIMD_WIDTH;
    for (size_t i = 0; i < m->kernel->vector_count; i++) {
        const instruction *in = &m->kernel->vectors[i];
        if (in->kind == STORE_RESULT) {
            memcpy(results[in->target] + first, m->registers + m->block * in->operands[0],
                   count * sizeof(double));
            continue;
        }
        double *out = m->registers + m->block * in->target;
        if (in->kind == LOAD_SCALAR) {
            fill(padded, m->scalars[in->operands[0]], out);
        } else if (in->kind == LOAD_ARRAY) {
            const size_t array = in->node->index + (in->node->op == F_INPUT ? MAX_DIMENSION : 0);
            memcpy(out, arrays[array] + first, count * sizeof *out);
            fill(padded - count, 1, out + count);
        } else {
            TRY(compute(m, in, count, padded));
        }
    }
    return SOLVER_OK;
}

solver_status kernel_run(const kernel *k, size_t count, const double *const *arrays, double time,
                         double *out)
{
    return kernel_run_all(k, count, arrays, time, &out);
}

solver_status kernel_run_all(const kernel *k, size_t count, const double *const *arrays,
                             double time, double *const *results)
{
    _Alignas(64) double local[LOCAL_DOUBLES];
    machine m = {k, .block = BLOCK};
    while (m.block > 64 && k->registers * m.block + k->scalar_count > LOCAL_DOUBLES)
        m.block /= 2;
    const size_t needed = k->registers * m.block + k->scalar_count;
    double *allocated = needed > LOCAL_DOUBLES ? vector_new(needed) : NULL;
    if (needed > LOCAL_DOUBLES && !allocated)
        return SOLVER_NO_MEMORY;
    m.registers = allocated ? allocated : local;
    m.scalars = m.registers + k->registers * m.block;

    solver_status status = run_scalars(&m, time);
    for (size_t first = 0; first < count && status == SOLVER_OK; first += m.block)
        status = run_block(&m, first, smaller(m.block, count - first), arrays, results);
    free(allocated);
    return status;
}
