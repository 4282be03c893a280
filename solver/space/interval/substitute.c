/* Solving with the factors of condense.c. Each piece is first solved with zeros at its low edge.
 * The staircase then gives the edges, and each piece adds its response to its own. */
#include "space/interval/condense.h"

#define ENTRY_WORK 4e-10 /* for an entry of an inverse */
#define PIECE_WORK 1.5e-7

/* y += scale * (the integral of x), for each part. */
VECTOR_PART void add_integral(const piece_operator *op, double scale, split_array x, split_array y)
{
    const size_t n = op->rule.count;
    add_product(n, n, op->rule.integrals[1], scale, x.real, y.real);
    if (x.imaginary && y.imaginary)
        add_product(n, n, op->rule.integrals[1], scale, x.imaginary, y.imaginary);
}

/* y += factor * weights * x, node by node. */
VECTOR_PART void add_weighted(size_t n, double complex factor, const double *weights, split_array x,
                              split_array y)
{
    for (size_t q = 0; q < n / QUAD; q++) {
        const quad own = ((const quad *)weights)[q], real = own * ((const quad *)x.real)[q];
        ((quad *)y.real)[q] += creal(factor) * real;
        if (!x.imaginary || !y.imaginary)
            continue;
        const quad imaginary = own * ((const quad *)x.imaginary)[q];
        ((quad *)y.real)[q] -= cimag(factor) * imaginary;
        ((quad *)y.imaginary)[q] += creal(factor) * imaginary + cimag(factor) * real;
    }
}

VECTOR_PART void split_copy(size_t n, split_array from, split_array to)
{
    for (size_t q = 0; q < n / QUAD; q++) {
        ((quad *)to.real)[q] = ((const quad *)from.real)[q];
        if (from.imaginary && to.imaginary)
            ((quad *)to.imaginary)[q] = ((const quad *)from.imaginary)[q];
    }
}

/* Leaves in each lower derivative what the misfits of the integrals alone make of it, and takes
 * that part out of the equations. */
VECTOR_PART void gather_equations(const piece_operator *op, const piece_factors *f, size_t piece,
                                  split_array v, split_array sides)
{
    const interval_system *system = op->system;
    const size_t n = op->rule.count;
    for (size_t k = 0; k < system->size; k++) {
        const component *c = &system->components[k];
        if (c->is_constant)
            continue;
        split_copy(n, split_from(v, nodes_at(op, k, c->order, piece)),
                   split_from(sides, op->row_of[k] * n));
        for (size_t d = c->order; d > 1; d--)
            add_integral(op, piece_length(&op->pieces[piece]),
                         split_from(v, nodes_at(op, k, d - 1, piece)),
                         split_from(v, nodes_at(op, k, d - 2, piece)));
    }
    for (size_t s = 0; s < system->equations.slope_count; s++) {
        const slope_id slope = system->equations.slopes[s];
        const derivative_id id = system->equations.inputs[slope.input];
        if (id.space < system->components[id.component].order)
            add_weighted(n, -f->powers[id.time], op->slopes + s * plane_size(op) + piece * n,
                         split_from(v, nodes_at(op, id.component, id.space, piece)),
                         split_from(sides, slope.row * n));
    }
}

/* Writes the piece's sides for the staircase. */
VECTOR_PART void solve_inside(const piece_operator *op, const piece_factors *f, size_t piece,
                              split_array v, double complex *out)
{
    const size_t n = op->rule.count, size = inside_size(op);
    const split_array sides = split_work(op, v, 2 * size), highest = split_from(sides, size);
    const double h = piece_length(&op->pieces[piece]);
    gather_equations(op, f, piece, v, sides);
    split_clear(size, highest);
    split_add_product(size, size, piece_inverse(op, f, piece), 1, sides, highest);
    for (size_t k = 0; k < op->system->size; k++) {
        const component *c = &op->system->components[k];
        const split_array own = split_from(highest, op->row_of[k] * n);
        double power = 1;
        for (size_t d = c->order; d-- > 0;) {
            const size_t place = op->place_of[k] + d;
            out[place] = split_get(v, edge_at(op, piece) + place);
            power *= h;
            if (!c->is_constant)
                out[place] += power * split_sum(n, op->rule.totals[c->order - d - 1], own);
            if (d + 1 < c->order)
                out[place] += h * split_sum(n, op->rule.weights,
                                            split_from(v, nodes_at(op, k, d + 1, piece)));
        }
        if (!c->is_constant)
            split_copy(n, own, split_from(v, nodes_at(op, k, c->order, piece)));
    }
}

static double complex condition_residual(const piece_operator *op, const piece_factors *f,
                                         size_t condition, const double *slopes, split_array v)
{
    const pointwise_function *own = &op->system->conditions[condition].function;
    double complex sum = split_get(v, edge_at(op, op->count) + condition);
    for (size_t s = 0; s < own->slope_count; s++) {
        const derivative_id id = own->inputs[own->slopes[s].input];
        if (id.space < op->system->components[id.component].order)
            continue;
        const size_t first = nodes_at(op, id.component, id.space, op->holders[condition]);
        sum -= slopes[s] * f->powers[id.time] *
               split_sum(op->rule.count, op->rule.ends[condition_side(op, condition)],
                         split_from(v, first));
    }
    return sum;
}

/* Integrates one part of a component's highest derivative from the low edge, and adds the result to
 * what the lower planes hold. */
VECTOR_PART void integrate_down(const piece_operator *op, size_t k, size_t piece, double *v)
{
    const component *c = &op->system->components[k];
    const size_t n = op->rule.count;
    const double *edge = v + edge_at(op, piece) + op->place_of[k];
    const double *above = v + nodes_at(op, k, c->order, piece);
    double levels[2][MOST_NODES];
    for (size_t d = c->order; d-- > 0;) {
        double *own = levels[d % 2], *plane = v + nodes_at(op, k, d, piece);
        for (size_t q = 0; q < n / QUAD; q++)
            ((quad *)own)[q] = (quad){0} + edge[d];
        if (!c->is_constant)
            add_product(n, n, op->rule.integrals[1], piece_length(&op->pieces[piece]), above, own);
        for (size_t q = 0; q < n / QUAD; q++)
            ((quad *)plane)[q] += ((const quad *)own)[q];
        above = own;
    }
}

VECTOR_PART void add_response(const piece_operator *op, const piece_factors *f, size_t piece,
                              split_array v)
{
    const size_t n = op->rule.count, size = inside_size(op);
    const split_array response = split_work(op, v, size);
    split_clear(size, response);
    split_add_product(size, op->width, split_from(piece_inverse(op, f, piece), size * size), 1,
                      split_from(v, edge_at(op, piece)), response);
    for (size_t k = 0; k < op->system->size; k++) {
        const component *c = &op->system->components[k];
        if (!c->is_constant)
            add_weighted(n, -1, op->rule.ramps[0], split_from(response, op->row_of[k] * n),
                         split_from(v, nodes_at(op, k, c->order, piece)));
        integrate_down(op, k, piece, v.real);
        if (v.imaginary)
            integrate_down(op, k, piece, v.imaginary);
    }
}

VECTORISED static void substitute_in_pieces(piece_operator *op, const piece_factors *f,
                                            split_array v)
{
    double complex *next = op->edge_values;
    const double *slopes = op->condition_slopes;
    for (size_t i = 0, c = 0; i < op->count; i++) {
        solve_inside(op, f, i, v, next);
        next += op->width;
        for (; c < op->system->condition_count && op->holders[c] == i; c++) {
            *next++ = condition_residual(op, f, c, slopes, v);
            slopes += op->system->conditions[c].function.slope_count;
        }
    }
    staircase_solve(&f->edges, op->edge_values);
    for (size_t j = 0; j < (op->count + 1) * op->width; j++)
        split_set(v, edge_at(op, 0) + j, op->edge_values[j]);
    for (size_t i = 0; i < op->count; i++)
        add_response(op, f, i, v);
}

void pieces_solve(implicit_operator *base, size_t slot, double *real, double *imaginary)
{
    piece_operator *op = (piece_operator *)base;
    const double entries = pow((double)(inside_size(op) + op->width), 2);
    base->work += (double)op->count * (PIECE_WORK + ENTRY_WORK * entries);
    substitute_in_pieces(op, &op->factors[slot], (split_array){real, imaginary});
}
