/* With complex unknowns a state already has both parts, and is the real column of a vector. The
 * imaginary column is that state times -i. */
#include "space/interval/resolvent.h"

#include "base/vector.h"

static bool has_complex_unknowns(const piece_operator *op)
{
    return op->system->components->partner != 0;
}

static solver_status move(resolvent *base, double complex shift)
{
    piece_operator *pieces = ((piece_resolvent *)base)->pieces;
    base->shift = base->is_complex && !has_complex_unknowns(pieces) ? shift : creal(shift);
    return pieces->base.factor(&pieces->base, 0, base->shift);
}

/* Copies a multiple of one component of a state to another, of the same order. */
static void copy_component(const piece_operator *op, const double *from, size_t k, double factor,
                           double *to, size_t l)
{
    const size_t order = op->system->components[k].order;
    vector_combine(1, (order + 1) * plane_size(op), factor, from + nodes_at(op, k, 0, 0), 0,
                   to + nodes_at(op, l, 0, 0));
    for (size_t i = 0; i <= op->count; i++)
        vector_combine(1, order, factor, from + edge_at(op, i) + op->place_of[k], 0,
                       to + edge_at(op, i) + op->place_of[l]);
}

/* out = -i state. B does not act on the components that have no partner, so they are dropped. */
static void turn(const piece_operator *op, const double *state, double *out)
{
    vector_clear(op->base.size, out);
    for (size_t k = 0; k < op->system->size; k++) {
        const size_t partner = op->system->components[k].partner;
        if (partner != k)
            copy_component(op, state, k, partner < k ? 1 : -1, out, partner);
    }
}

static solver_status apply(resolvent *base, size_t count, const double *x, const double *weighted,
                           double *y)
{
    const piece_resolvent *op = (piece_resolvent *)base;
    implicit_operator *pieces = &op->pieces->base;
    const size_t size = base->size, length = resolvent_parts(base) * size;
    const bool shift_is_complex = cimag(base->shift) != 0;
    (void)weighted;
    for (size_t j = 0; j < count; j++, x += length, y += length) {
        for (size_t first = 0; first <= (shift_is_complex ? size : 0); first += size)
            TRY(pieces->residual(pieces, 0, (motion){{op->zeros, x + first}}, y + first));
        pieces->solve(pieces, 0, y, shift_is_complex ? y + size : NULL);
        if (!has_complex_unknowns(op->pieces))
            continue;
        turn(op->pieces, y, y + size);
        turn(op->pieces, y + size, y);
        vector_combine(1, size, -1, y, 0, y);
    }
    base->work += pieces->work;
    pieces->work = 0;
    return SOLVER_OK;
}

static solver_status weigh(resolvent *base, size_t columns, const double *x, double *y)
{
    const piece_resolvent *op = (piece_resolvent *)base;
    const piece_operator *p = op->pieces;
    vector_clear(columns * base->size, y);
    for (size_t n = 0; n < columns * p->system->size; n++) {
        const size_t k = n % p->system->size, column = n / p->system->size;
        for (size_t i = 0; i < p->count && op->weights[k] > 0; i++) {
            const size_t first = column * base->size + nodes_at(p, k, 0, i);
            const double factor = op->weights[k] * piece_length(&p->pieces[i]);
            for (size_t j = 0; j < p->rule.count; j++)
                y[first + j] = factor * p->rule.weights[j] * x[first + j];
        }
    }
    return SOLVER_OK;
}

void piece_sizes(const piece_operator *op, size_t parts, const double *x, double *sizes)
{
    vector_clear(op->system->size, sizes);
    for (size_t k = 0; k < op->system->size; k++)
        for (size_t part = 0; part < parts; part++)
            sizes[k] = fmax(sizes[k], vector_largest(plane_size(op), x + part * op->base.size +
                                                                         nodes_at(op, k, 0, 0)));
}

static void balance(resolvent *base, const double *x)
{
    piece_resolvent *op = (piece_resolvent *)base;
    const interval_system *system = op->pieces->system;
    bool is_in_mass[MOST_COMPONENTS];
    for (size_t k = 0; k < system->size; k++)
        is_in_mass[k] = system->components[k].time_order > 0;
    piece_sizes(op->pieces, resolvent_parts(base), x, op->typical);
    weights_for_sizes(system->size, op->typical, is_in_mass, op->weights);
}

solver_status piece_resolvent_init(piece_resolvent *op, piece_operator *pieces,
                                   bool wants_complex_shift)
{
    *op = (piece_resolvent){.pieces = pieces, .zeros = vector_new(pieces->base.size)};
    op->base = (resolvent){.size = pieces->base.size,
                           .is_complex = wants_complex_shift || has_complex_unknowns(pieces),
                           .move = move,
                           .apply = apply,
                           .weigh = weigh,
                           .balance = balance};
    if (!op->zeros)
        return SOLVER_NO_MEMORY;
    return pieces->base.linearise(&pieces->base, 0, (motion){{op->zeros}});
}
