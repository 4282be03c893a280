#include <math.h>

#include "formula/algebra.h"
#include "formula/kernel.h"
#include "formula/walk.h"

static const formula *whole_power(formula_pool *pool, const formula *base, unsigned exponent)
{
    const formula *result = NUMBER(1);
    for (; exponent > 0; exponent /= 2, base = TIMES(base, base))
        if (exponent % 2)
            result = TIMES(result, base);
    return result;
}

/* pow costs as much as fifty multiplications, so small whole and half powers avoid it. */
static const formula *lower_rule(formula_pool *pool, const formula *node,
                                 const formula *const images[MAX_OPERANDS], const void *context)
{
    (void)context;
    if (node->op == F_FLUX)
        return images[0];
    if (node->op != F_POWER || images[1]->op != F_CONSTANT)
        return formula_rebuild(pool, node, images);
    const double size = fabs(images[1]->number);
    if (!(size <= 16 && 2 * size == floor(2 * size)))
        return formula_rebuild(pool, node, images);
    const formula *power = whole_power(pool, images[0], (unsigned)size);
    if (size != floor(size))
        power = TIMES(power, APPLY(F_SQRT, images[0]));
    return images[1]->number < 0 ? OVER(NUMBER(1), power) : power;
}

typedef struct {
    kernel *kernel;
    const formula_walk *walk;
    uint32_t *place;    /* each step's scalar slot or register */
    uint32_t *last_use; /* the last step that reads each */
    uint32_t *spare;    /* a stack of free registers */
    size_t spare_count;
    uint32_t *roots; /* the step of each result */
    size_t root_count;
} compiler;

static bool is_scalar(const formula *node)
{
    return !(node->uses & (USES_SPACE | USES_INPUT));
}

static uint32_t emit(compiler *c, instruction in)
{
    in.target = c->spare_count ? c->spare[--c->spare_count] : (uint32_t)c->kernel->registers++;
    c->kernel->vectors[c->kernel->vector_count++] = in;
    return in.target;
}

static uint32_t broadcast(compiler *c, uint32_t step)
{
    return emit(c, (instruction){LOAD_SCALAR, c->walk->steps[step].node, 0, {c->place[step]}});
}

/* Operands are released after the target is chosen, so an instruction's arrays never overlap. */
static void compile_vector(compiler *c, uint32_t i)
{
    const walk_step *step = &c->walk->steps[i];
    const size_t count = operand_count(step->node);
    instruction in = {count ? COMPUTE : LOAD_ARRAY, step->node};
    for (size_t k = 0; k < count; k++)
        in.operands[k] = is_scalar(step->node->operands[k]) ? broadcast(c, step->operands[k])
                                                            : c->place[step->operands[k]];
    c->place[i] = emit(c, in);
    for (size_t k = 0; k < count; k++) {
        uint32_t *last_use = &c->last_use[step->operands[k]];
        if (is_scalar(step->node->operands[k]) || *last_use == i)
            c->spare[c->spare_count++] = in.operands[k];
        if (*last_use == i)
            *last_use = 0;
    }
}

static void store_results(compiler *c, uint32_t i)
{
    for (uint32_t result = 0; result < c->root_count; result++) {
        if (c->roots[result] != i)
            continue;
        const formula *node = c->walk->steps[i].node;
        const uint32_t from = is_scalar(node) ? broadcast(c, i) : c->place[i];
        c->kernel->vectors[c->kernel->vector_count++] =
            (instruction){.kind = STORE_RESULT, .node = node, .target = result, .operands = {from}};
        if (is_scalar(node))
            c->spare[c->spare_count++] = from;
    }
}

static void compile_scalar(compiler *c, uint32_t i)
{
    const walk_step *step = &c->walk->steps[i];
    instruction in = {
        .kind = COMPUTE, .node = step->node, .target = (uint32_t)c->kernel->scalar_count};
    for (size_t k = 0; k < operand_count(step->node); k++)
        in.operands[k] = c->place[step->operands[k]];
    c->place[i] = in.target;
    c->kernel->scalars[c->kernel->scalar_count++] = in;
}

static void compile_steps(compiler *c)
{
    const formula_walk *walk = c->walk;
    for (uint32_t i = 0; i < walk->count; i++)
        for (size_t k = 0; k < operand_count(walk->steps[i].node); k++)
            c->last_use[walk->steps[i].operands[k]] = i;
    for (uint32_t i = 0; i < walk->count; i++) {
        if (is_scalar(walk->steps[i].node))
            compile_scalar(c, i);
        else
            compile_vector(c, i);
        store_results(c, i);
    }
}

static simd_function widest_simd(void)
{
#ifdef FCS_SLEEF
    if (__builtin_cpu_supports("avx512f"))
        return simd_avx512;
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        return simd_avx2;
#endif
    return NULL;
}

bool kernel_compile(formula_pool *pool, const formula *f, kernel *out)
{
    return kernel_compile_all(pool, 1, &f, out);
}

bool kernel_compile_all(formula_pool *pool, size_t count, const formula *const *formulas,
                        kernel *out)
{
    const formula **lowered = calloc(at_least_one(count), sizeof(const formula *));
    for (size_t i = 0; lowered && i < count; i++)
        lowered[i] = formula_rewrite(pool, formulas[i], lower_rule, NULL);
    *out = (kernel){.source = lowered ? lowered[0] : NULL, .simd = widest_simd()};
    formula_walk walk = {0};
    compiler c = {.kernel = out, .walk = &walk, .root_count = count};
    const bool allocated =
        lowered && ALLOCATE(c.roots, count) && walk_formulas(count, lowered, &walk, c.roots) &&
        ALLOCATE(c.place, walk.count) && ALLOCATE(c.last_use, walk.count) &&
        ALLOCATE(c.spare, walk.count + MAX_OPERANDS) && ALLOCATE(out->scalars, walk.count) &&
        ALLOCATE(out->vectors, (MAX_OPERANDS + 1) * walk.count + 2 * count);
    if (allocated)
        compile_steps(&c);
    free(lowered);
    free(c.roots);
    free(c.place);
    free(c.last_use);
    free(c.spare);
    free(walk.steps);
    return allocated;
}

void kernel_free(kernel *k)
{
    free(k->scalars);
    free(k->vectors);
    *k = (kernel){0};
}
