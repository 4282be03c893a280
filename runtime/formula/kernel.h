/* Formulas compiled to one register program that runs on blocks of points, so that they share their
 * common parts. The parts that do not vary in space are computed once a run. */
#ifndef RUNTIME_KERNEL_H
#define RUNTIME_KERNEL_H

#include "formula/simd.h"

typedef enum { COMPUTE, LOAD_ARRAY, LOAD_SCALAR, STORE_RESULT } instruction_kind;

typedef struct {
    instruction_kind kind;
    const formula *node;
    uint32_t target, operands[MAX_OPERANDS];
} instruction;

/* It refers to its formulas' nodes, so it must not outlive them. */
typedef struct {
    const formula *source; /* the first, if there are several */
    instruction *scalars, *vectors;
    size_t scalar_count, vector_count, registers;
    simd_function simd; /* may be NULL */
} kernel;

/* False when memory runs out. Free the kernel either way. */
bool kernel_compile(formula_pool *pool, const formula *f, kernel *out);
bool kernel_compile_all(formula_pool *pool, size_t count, const formula *const *formulas,
                        kernel *out);
void kernel_free(kernel *k);

/* The arrays are x, y and z, and then one for each F_INPUT leaf. Only those in use are read. Safe
 * from several threads. */
solver_status kernel_run(const kernel *k, size_t count, const double *const *arrays, double time,
                         double *out);
solver_status kernel_run_all(const kernel *k, size_t count, const double *const *arrays,
                             double time, double *const *results);

#endif
