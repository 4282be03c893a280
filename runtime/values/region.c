/* Domains given by an inequality. */
#include <math.h>

#include "formula/algebra.h"
#include "formula/walk.h"
#include "values/domain.h"

static solver_status test_region(const void *context, size_t count,
                                 const double *const x[MAX_DIMENSION], double *inside)
{
    TRY(kernel_run(context, count, x, 0, inside));
    for (size_t i = 0; i < count; i++)
        inside[i] = inside[i] == 1; /* an undefined test does not hold */
    return SOLVER_OK;
}

static solver_status across_region(const void *context, const double *point,
                                   double vector[MAX_DIMENSION])
{
    const kernel *kernels = context;
    for (size_t k = 0; k < MAX_DIMENSION; k++)
        TRY(kernel_run(&kernels[1 + k], 1, (const double *const[]){point, point + 1, point + 2}, 0,
                       &vector[k]));
    return SOLVER_OK;
}

/* The gradient of whichever comparison is nearest to a tie. */
static bool find_across(formula_pool *pool, const formula *test,
                        const formula *across[MAX_DIMENSION])
{
    formula_walk walk;
    REQUIRE(walk_formula(test, &walk));
    const formula *nearest = NULL;
    for (size_t i = 0; i < walk.count; i++) {
        const formula *node = walk.steps[i].node, *slopes[MAX_DIMENSION];
        if (node->op != F_LESS && node->op != F_LESS_EQUAL)
            continue;
        const formula *level = MINUS(node->operands[0], node->operands[1]),
                      *steepness = NUMBER(1e-150);
        for (size_t k = 0; k < MAX_DIMENSION; k++) {
            slopes[k] = formula_derivative(pool, level, formula_leaf(pool, F_COORDINATE, k));
            steepness = PLUS(steepness, APPLY(F_ABS, slopes[k]));
        }
        const formula *distance = OVER(APPLY(F_ABS, level), steepness),
                      *nearer =
                          nearest ? formula_binary(pool, F_LESS, distance, nearest) : NUMBER(1);
        for (size_t k = 0; k < MAX_DIMENSION; k++)
            across[k] = formula_select(pool, nearer, slopes[k], across[k]);
        nearest = formula_select(pool, nearer, distance, nearest ? nearest : distance);
    }
    free(walk.steps);
    return true;
}

/* To evaluate a field is to search its domain in turn. */
static bool claim_stack(fcs_state *state, domain *d, const formula *test)
{
    enum { STACK_PER_FIELD = 80 << 10 };
    formula_walk walk;
    size_t bytes = 0;
    REQUIRE(walk_formula(test, &walk) || NO_MEMORY(state));
    for (size_t i = 0; i < walk.count; i++)
        if (walk.steps[i].node->solution)
            bytes = larger(bytes, ((const domain *)walk.steps[i].node->solution->domain)->stack +
                                      STACK_PER_FIELD);
    free(walk.steps);
    return domain_claim_stack(state, d, bytes);
}

bool domain_set_region(fcs_state *state, domain *d, const formula *test, size_t dimension,
                       const double *low, const double *high)
{
    formula_pool *pool = &state->formulas;
    const formula *across[] = {NUMBER(0), NUMBER(0), NUMBER(0)};
    d->shape =
        shape_region(dimension, low, high, (region_test){test_region, d->kernels, across_region});
    bool compiled = kernel_compile(pool, test, d->kernels) && find_across(pool, test, across);
    for (size_t k = 0; k < MAX_DIMENSION && compiled; k++)
        compiled = kernel_compile(pool, across[k], &d->kernels[1 + k]);
    return (compiled || NO_MEMORY(state)) && claim_stack(state, d, test);
}
