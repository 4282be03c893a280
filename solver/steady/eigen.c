/* The basis grows until the wanted Ritz values converge. It is never truncated, as the values that
 * are wanted take a third of it anyway. It starts again with another shift if that one is badly
 * placed, and with a wider block if a value is found as often as the block allows. */
#include "steady/eigen.h"

#include <math.h>

#include "steady/ritz.h"

/* A residual passes below this part of the tolerance. A self-adjoint value's error is the square of
 * its residual over the gap, so it also passes below this part of the tolerance's root. */
#define RESIDUAL_SHARE 0.01
#define ROOT_SHARE 0.1

/* Values hide each other within so many residuals, or within rounding error. */
#define HIDING_RESIDUALS 20.0
#define HIDING_ROUNDING 1e-11

/* Distances from the shift, as parts of the reach of the wanted values. */
#define TOO_NEAR 1e-4 /* to a value, whose size would cost the others their digits */
#define TOO_FAR 0.5   /* from the target, as all between must be found too */
#define GOOD_OFFSET 0.02
#define NUDGE 1.37 /* on each later offset, so that it meets no value twice */

#define APPROACH 0.99 /* of the way to a far cluster */
#define ON_A_RAY 1e-3 /* radians */

enum { NARROW_BLOCK = 4, WIDE_BLOCK = 12, MANY_VALUES = 60 };
enum { MOST_SHIFTS = 5, MOST_STARTS = 16 };
enum { SLOW_STEPS = 30, MOST_STEPS = 120 }; /* beyond those that the count of values takes */

typedef struct {
    const solver_context *solver;
    resolvent *op;
    eigen_search *search;
    double complex centre; /* that the values are nearest to */
    bool has_approached;   /* the centre has left the target, and is the shift */
    size_t shifts;
    bool is_factored;
    krylov_basis basis;
    ritz_set ritz;
} finder;

static size_t wanted_count(const finder *f)
{
    return smaller(f->search->count, f->ritz.count);
}

/* The first value whose convergence the block does not help, or the last. */
static const ritz_pair *first_beyond(const finder *f)
{
    return &f->ritz.pairs[smaller(f->search->count + f->basis.block, f->ritz.count) - 1];
}

static void change_offset(finder *f, double offset)
{
    f->search->offset = offset;
    f->shifts++;
    f->is_factored = false;
}

/* Without symmetry the factors have no pivoting, and may need the shift for their pivots. */
static bool mends_shift(finder *f)
{
    if (!f->op->move || f->has_approached || f->shifts == MOST_SHIFTS || f->ritz.count < 2)
        return false;
    const double reach = first_beyond(f)->distance, offset = f->search->offset;
    double nearest = f->op->is_self_adjoint ? INFINITY : offset;
    for (size_t k = 0; k < f->ritz.count; k++)
        nearest = fmin(nearest, 1 / cabs(f->ritz.pairs[k].theta));
    if (nearest >= TOO_NEAR * reach && offset <= TOO_FAR * reach)
        return false;
    change_offset(f, GOOD_OFFSET * reach * pow(NUDGE, (double)f->shifts));
    return true;
}

/* Convergence goes outward from the shift, so it must cover the whole disc about the centre. */
static bool has_converged(const finder *f)
{
    const ritz_pair *pairs = f->ritz.pairs;
    if (f->ritz.count < f->search->count)
        return f->basis.applied == f->basis.count ||
               f->ritz.count + 2 * f->basis.block < f->basis.applied;
    const double tolerance = f->search->tolerance;
    const double cover = pairs[f->search->count - 1].distance + cabs(f->op->shift - f->centre);
    for (size_t k = 0; k < f->ritz.count; k++) {
        const double size = cabs(pairs[k].theta);
        const double gap = f->op->is_self_adjoint ? size - cabs(first_beyond(f)->theta) : 0;
        const double allowed =
            fmax(RESIDUAL_SHARE * tolerance * size, ROOT_SHARE * sqrt(tolerance) * gap);
        if ((k < f->search->count || size * cover > 1) && pairs[k].residual > allowed)
            return false;
    }
    return true;
}

/* More modes of the last wanted value would not be returned anyway. */
static bool may_hide_repeats(const finder *f)
{
    const double noise = HIDING_ROUNDING + HIDING_RESIDUALS * f->op->rounding;
    const ritz_pair *pairs = f->ritz.pairs;
    for (size_t k = 0; k < wanted_count(f); k++) {
        const double hiding = HIDING_RESIDUALS * pairs[k].residual + noise * cabs(pairs[k].theta);
        size_t repeats = 0, last = k;
        for (size_t j = 0; j < wanted_count(f); j++) {
            const bool is_same = cabs(pairs[j].theta - pairs[k].theta) <= hiding;
            repeats += is_same;
            last = is_same ? j : last;
        }
        if (repeats >= f->basis.block && last + 1 < f->search->count)
            return true;
    }
    return false;
}

/* Values that crowd together far from the centre converge slowly, as a thin strip's do. If they lie
 * on one ray, and no others are nearly as near, then they are the nearest to a point just short of
 * them too. */
static bool approaches_cluster(finder *f)
{
    const ritz_pair *pairs = f->ritz.pairs;
    if (!f->op->move || f->ritz.count < f->search->count)
        return false;
    const double complex way = pairs->value - f->centre;
    size_t near = 0;
    for (; near < f->ritz.count && pairs[near].distance < 2 * pairs->distance; near++)
        if (fabs(carg((pairs[near].value - f->centre) / way)) > ON_A_RAY)
            return false;
    const double doubt = 3 * pairs->residual / cabs(pairs->theta);
    const double part = fmin(APPROACH, 1 - doubt);
    if (near < f->search->count || part < 0.5)
        return false;
    f->centre += part * way;
    f->has_approached = true;
    f->is_factored = false;
    return true;
}

static solver_status grow_to(finder *f, size_t applied)
{
    krylov_basis *b = &f->basis;
    while (b->applied < applied && b->applied < b->count) {
        TRY(krylov_extend(b));
        TRY(report_progress(f->solver,
                            (double)b->applied / (double)(b->applied + f->search->count)));
    }
    ritz_free(&f->ritz);
    return ritz_find(b, f->centre, &f->ritz);
}

/* The projection is solved at sizes an eighth apart, as its cost is the cube of the size. */
static solver_status converge(finder *f, bool *is_found)
{
    eigen_search *s = f->search;
    if (f->op->move && !f->is_factored)
        TRY(f->op->move(f->op, f->centre + (f->has_approached ? 0 : s->offset)));
    f->is_factored = true;
    krylov_free(&f->basis);
    TRY(krylov_start(&f->basis, f->op, s->block, s->memory));
    const size_t usual = 2 * s->count + 4 * s->block;
    for (size_t size = larger(usual, s->basis);; size += larger(s->block, size / 8)) {
        TRY(grow_to(f, size));
        if (mends_shift(f))
            return SOLVER_OK;
        if (has_converged(f))
            break;
        if (size > 2 * usual + SLOW_STEPS * s->block && approaches_cluster(f))
            return SOLVER_OK;
        if (size > 3 * usual + MOST_STEPS * s->block)
            return SOLVER_NOT_CONVERGED;
    }
    *is_found = !may_hide_repeats(f);
    s->block *= *is_found ? 1 : 2;
    s->basis = f->has_approached ? 0 : f->basis.applied;
    return SOLVER_OK;
}

/* Each mode is T applied once more to its Ritz vector, which costs no solve, and removes what W
 * does not see. */
static solver_status make_modes(const finder *f, eigenpairs *out)
{
    const krylov_basis *b = &f->basis;
    double complex *images = NULL;
    if (!ALLOCATE(images, out->count * b->count))
        return SOLVER_NO_MEMORY;
    for (size_t k = 0; k < out->count; k++) {
        const ritz_pair *own = &f->ritz.pairs[k];
        double complex *image = images + k * b->count;
        for (size_t i = 0; i < b->applied; i++)
            image[i] = own->vector[i];
        for (size_t i = b->applied; i < b->count; i++)
            for (size_t j = b->applied - smaller(b->applied, b->block); j < b->applied; j++)
                image[i] += krylov_entry(b, i, j) * own->vector[j] / own->theta;
    }
    const solver_status status =
        out->count ? krylov_combine(b, out->count, images, out->parts, out->modes) : SOLVER_OK;
    free(images);
    return status;
}

static solver_status collect(const finder *f, eigenpairs *out)
{
    *out = (eigenpairs){.count = wanted_count(f),
                        .known = smaller(f->search->count + f->basis.block, f->ritz.count),
                        .size = f->op->size,
                        .parts = resolvent_parts(f->op)};
    if (!ALLOCATE(out->values, out->known) || !ALLOCATE(out->residuals, out->known))
        return SOLVER_NO_MEMORY;
    for (size_t k = 0; k < out->known; k++) {
        const ritz_pair *own = &f->ritz.pairs[k];
        out->values[k] = own->value;
        out->residuals[k] = own->residual / pow(cabs(own->theta), 2);
        out->parts = k < out->count && cimag(own->value) != 0 ? 2 : out->parts;
    }
    return ALLOCATE(out->modes, out->count * out->parts * out->size) ? make_modes(f, out)
                                                                     : SOLVER_NO_MEMORY;
}

/* The values may then be complex, so the target's imaginary part counts. */
static void give_up_symmetry(finder *f)
{
    f->op->is_self_adjoint = false;
    f->centre = f->search->target;
    f->has_approached = f->is_factored = false;
}

static solver_status find(finder *f, eigenpairs *out)
{
    for (size_t starts = 0; starts < MOST_STARTS; starts++) {
        bool is_found = false;
        const solver_status status = converge(f, &is_found);
        const bool may_move = f->op->move && !f->has_approached && f->shifts < MOST_SHIFTS;
        if (status == SOLVER_UNSTABLE && f->op->is_self_adjoint)
            give_up_symmetry(f);
        else if (status == SOLVER_SINGULAR && may_move)
            change_offset(f, NUDGE * f->search->offset);
        else if (status != SOLVER_OK)
            return status;
        if (is_found)
            return collect(f, out);
    }
    return SOLVER_NOT_CONVERGED;
}

solver_status eigen_find(const solver_context *solver, resolvent *op, eigen_search *search,
                         eigenpairs *out)
{
    *out = (eigenpairs){.count = 0};
    if (search->block == 0)
        search->block = search->count < MANY_VALUES ? NARROW_BLOCK : WIDE_BLOCK;
    finder f = {.solver = solver,
                .op = op,
                .search = search,
                .centre = op->is_self_adjoint ? creal(search->target) : search->target};
    const solver_status status = find(&f, out);
    krylov_free(&f.basis);
    ritz_free(&f.ritz);
    return status;
}
