/* With complex unknowns a state already has both parts, and is the real column of a vector. The
 * imaginary column is that state times -i. */
#include "space/elements/resolvent.h"

#include <string.h>

#include "base/vector.h"

#define ROUNDING_SHARE 1e-3 /* of the tolerance; less accurate solves are refined */

/* Seconds of a nominal machine. */
#define ENTRY_WORK 4e-9 /* of forming a matrix */
#define BYTE_WORK 5e-11 /* of a solve, for each column */
#define FLOP_WORK 2e-10

enum { COLUMNS = MAX_VECTOR_COLUMNS }; /* that are solved for at once */

static const double only_mass[TIME_ORDERS] = {0, 1, 0};

static solver_status move(resolvent *base, double complex shift)
{
    element_resolvent *op = (element_resolvent *)base;
    base->shift = base->is_complex && !op->has_complex_unknowns ? shift : creal(shift);
    op->is_checked = false;
    op->refines = true;
    bordered_factors_free(&op->factors);
    const solver_status status =
        bordered_factors_init(&op->factors, op->system, &op->border, base->shift, op->how.room);
    base->work += FLOP_WORK * op->factors.inner.flops;
    return status;
}

/* In place. With a complex shift the columns are the two parts of one vector. */
static solver_status solve(element_resolvent *op, size_t columns, double *x)
{
    const size_t size = op->base.size, parts = op->factors.parts;
    op->base.work += BYTE_WORK * op->factors.inner.bytes * (double)columns;
    if (op->system->form->components == 1)
        return element_factors_solve(&op->factors.inner, columns, x, x);
    for (double *own = x; own < x + columns * size; own += parts * size)
        TRY(bordered_factors_solve(&op->factors,
                                   (split_array){own, parts == 2 ? own + size : NULL}));
    return SOLVER_OK;
}

/* load -= (A + shift B) y */
static solver_status subtract_image(element_resolvent *op, size_t columns, const double *y,
                                    double *load)
{
    const size_t size = op->base.size;
    const double complex shift = op->base.shift;
    double *image = op->work + COLUMNS * size;
    TRY(element_system_apply(op->system, (const double[TIME_ORDERS]){1, creal(shift)}, columns, y,
                             image));
    vector_combine(1, columns * size, -1, image, 1, load);
    if (cimag(shift) == 0)
        return SOLVER_OK;
    TRY(element_system_apply(op->system, only_mass, 2, y, image));
    vector_combine(1, size, cimag(shift), image + size, 1, load);
    vector_combine(1, size, -cimag(shift), image, 1, load + size);
    return SOLVER_OK;
}

/* One step of iterative refinement. Gives the relative size of its correction. */
static solver_status correct(element_resolvent *op, size_t columns, double *y, double *size)
{
    const size_t length = columns * op->base.size;
    double *residual = op->work + 2 * (size_t)COLUMNS * op->base.size;
    memcpy(residual, op->work, length * sizeof *y);
    TRY(subtract_image(op, columns, y, residual));
    TRY(solve(op, columns, residual));
    vector_combine(1, length, 1, residual, 1, y);
    *size = vector_largest(length, residual) / vector_largest(length, y);
    return SOLVER_OK;
}

/* Fronts have no pivoting, so the first solves are checked. If they need a correction then all get
 * one, and a second shows what the matrix's own condition leaves. */
static solver_status apply_to_columns(element_resolvent *op, size_t columns, const double *x,
                                      const double *weighted, double *y)
{
    const size_t length = columns * op->base.size;
    if (op->base.is_self_adjoint)
        memcpy(y, weighted, length * sizeof *y);
    else
        TRY(element_system_apply(op->system, only_mass, columns, x, y));
    if (op->refines)
        memcpy(op->work, y, length * sizeof *y);
    TRY(solve(op, columns, y));
    double size = 0;
    if (op->refines)
        TRY(correct(op, columns, y, &size));
    if (op->is_checked)
        return SOLVER_OK;
    op->is_checked = true;
    op->refines = size > ROUNDING_SHARE * op->how.tolerance;
    op->base.rounding = size;
    return op->refines ? correct(op, columns, y, &op->base.rounding) : SOLVER_OK;
}

/* B does not act on the components that have no partner, so they are dropped. */
static void complete_vector(const element_resolvent *op, double *real)
{
    const size_t size = op->base.size, components = op->system->form->components;
    for (size_t i = 0; i < size; i++) {
        const size_t k = i % components, partner = op->how.partners[k];
        const double other = real[i - k + partner];
        real[size + i] = partner > k ? other : -other;
        if (partner == k)
            real[i] = real[size + i] = 0;
    }
}

static solver_status apply(resolvent *base, size_t count, const double *x, const double *weighted,
                           double *y)
{
    element_resolvent *op = (element_resolvent *)base;
    const size_t total = count * resolvent_parts(base), stride = base->is_complex ? 2 : COLUMNS;
    for (size_t j = 0; j < total; j += stride) {
        const size_t first = j * base->size;
        const size_t columns = op->has_complex_unknowns ? 1 : smaller(stride, total - j);
        TRY(apply_to_columns(op, columns, x + first, weighted + first, y + first));
        if (op->has_complex_unknowns)
            complete_vector(op, y + first);
    }
    return SOLVER_OK;
}

static solver_status weigh(resolvent *base, size_t columns, const double *x, double *y)
{
    element_resolvent *op = (element_resolvent *)base;
    const size_t components = op->system->form->components;
    if (base->is_self_adjoint)
        return element_system_apply(op->system, only_mass, columns, x, y);
    if (!op->is_mass_ready)
        TRY(element_system_linearise(op->how.mass, 0, (element_state){{NULL}}));
    op->is_mass_ready = true;
    TRY(element_system_apply(op->how.mass, (const double[TIME_ORDERS]){1}, columns, x, y));
    for (size_t i = 0; i < columns * base->size; i += components)
        vector_multiply(components, op->weights, y + i);
    return SOLVER_OK;
}

static void balance(resolvent *base, const double *x)
{
    element_resolvent *op = (element_resolvent *)base;
    const size_t components = op->system->form->components;
    vector_clear(components, op->typical);
    for (size_t i = 0; i < resolvent_parts(base) * base->size; i += components)
        for (size_t k = 0; k < components; k++)
            op->typical[k] = fmax(op->typical[k], fabs(x[i + k]));
    weights_for_sizes(components, op->typical, op->how.is_in_mass, op->weights);
}

solver_status element_resolvent_init(element_resolvent *op, element_system *s,
                                     const element_pencil *how)
{
    *op = (element_resolvent){
        .system = s, .how = *how, .has_complex_unknowns = how->partners[0] != 0};
    op->base = (resolvent){.size = space_size(s->space),
                           .work = ENTRY_WORK * 2 * element_matrix_bytes(s->space) / sizeof(double),
                           .move = move,
                           .apply = apply,
                           .weigh = weigh,
                           .balance = balance};
    op->work = vector_reserve(3 * (size_t)COLUMNS * op->base.size);
    if (!op->work)
        return SOLVER_NO_MEMORY;
    TRY(border_init(&op->border, s));
    TRY(element_system_linearise(s, 0, (element_state){{NULL}}));
    op->base.is_self_adjoint = s->symmetric;
    op->base.is_complex = op->has_complex_unknowns || (how->wants_complex_shift && !s->symmetric);
    return SOLVER_OK;
}

void element_resolvent_free(element_resolvent *op)
{
    bordered_factors_free(&op->factors);
    free(op->work);
    op->work = NULL;
}
