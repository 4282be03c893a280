/* A formula compiled to a register program that runs on blocks of points. The parts that do not
 * vary in space are computed once a run. */
#ifndef RUNTIME_KERNEL_H
#define RUNTIME_KERNEL_H

#include "formula/simd.h"

/* A kernel's arrays are x, y and z, and then one for each F_INPUT leaf. */
enum { MAX_INPUTS = 16, KERNEL_ARRAYS = MAX_DIMENSION + MAX_INPUTS };

typedef enum { COMPUTE, LOAD_ARRAY, LOAD_SCALAR } instruction_kind;

typedef struct {
    instruction_kind kind;
    const formula *node;
    uint32_t target, operands[MAX_OPERANDS];
} instruction;

/* It refers to its formula's nodes, so it must not outlive `source`. */
typedef struct {
    const formula *source;
    instruction *scalars, *vectors; /* the last of `vectors` gives the result */
    size_t scalar_count, vector_count, registers;
    simd_function simd; /* may be NULL */
} kernel;

/* False when memory runs out. Free the kernel either way. */
bool kernel_compile(formula_pool *pool, const formula *f, kernel *out);
void kernel_free(kernel *k);

/* Only the arrays that the formula uses are read. Safe from several threads. */
solver_status kernel_run(const kernel *k, size_t count, const double *const *arrays, double time,
                         double *out);

#endif
