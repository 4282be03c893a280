#include "space/interval/condense.h"

#include "base/vector.h"

#define ENTRY_WORK 2e-10 /* for a complex multiplication and addition in an inverse */
#define PIECE_WORK 8e-7

/* out += factor * slopes * shape, node by node. */
VECTOR_PART void add_column(size_t n, double complex factor, const double *slopes,
                            const double *shape, split_array out)
{
    for (size_t q = 0; q < n / QUAD; q++) {
        const quad term = ((const quad *)slopes)[q] * ((const quad *)shape)[q];
        ((quad *)out.real)[q] += creal(factor) * term;
        if (out.imaginary)
            ((quad *)out.imaginary)[q] += cimag(factor) * term;
    }
}

/* Derivative d of a component of order m is (h A)^(m - d) times the highest, plus (h A)^e 1 times
 * the low edge's derivative d + e, for each e. */
VECTOR_PART void assemble(const piece_operator *op, const piece_factors *f, size_t piece,
                          split_array inside, split_array border)
{
    const pointwise_function *equations = &op->system->equations;
    const size_t n = op->rule.count, size = inside_size(op);
    const double h = piece_length(&op->pieces[piece]);
    split_clear(size * size, inside);
    split_clear(size * op->width, border);
    for (size_t s = 0; s < equations->slope_count; s++) {
        const derivative_id id = equations->inputs[equations->slopes[s].input];
        const component *c = &op->system->components[id.component];
        const size_t row = equations->slopes[s].row * n, below = c->order - id.space;
        const double *slopes = op->slopes + s * plane_size(op) + piece * n;
        double complex factor = f->powers[id.time];
        for (size_t e = 0; e < below; e++, factor *= h)
            add_column(
                n, factor, slopes, op->rule.ramps[e],
                split_from(border, (op->place_of[id.component] + id.space + e) * size + row));
        for (size_t j = 0; j < n && !c->is_constant; j++)
            add_column(n, factor, slopes, op->rule.integrals[below] + j * n,
                       split_from(inside, (op->row_of[id.component] * n + j) * size + row));
    }
}

/* Pivots should not depend on the units of the unknowns. So each equation is scaled by its largest
 * entry, and then each component by its largest. A block's diagonal stands for the block. */
VECTOR_PART void weigh_columns(const piece_operator *op, split_array inside, double *weights)
{
    const size_t n = op->rule.count, size = inside_size(op), rows = size / n;
    double largest[MOST_COMPONENTS], blocks[MOST_COMPONENTS];
    for (size_t a = 0; a < rows; a++)
        largest[a] = rows == 1;
    for (size_t e = 0; e < rows && rows > 1; e++) {
        for (size_t a = 0; a < rows; a++) {
            blocks[a] = 0;
            for (size_t j = 0; j < n; j += QUAD)
                blocks[a] += rough_modulus(split_get(inside, (a * n + j) * size + e * n + j));
        }
        const double scale = 1 / vector_largest(rows, blocks);
        for (size_t a = 0; a < rows; a++)
            largest[a] = scale * blocks[a] > largest[a] ? scale * blocks[a] : largest[a];
    }
    for (size_t a = 0; a < rows; a++)
        for (size_t j = 0; j < n; j++)
            weights[a * n + j] = largest[a] > 0 ? 1 / largest[a] : 1;
}

/* Adds a sum over one component's highest derivative, in terms of the low edge. */
VECTOR_PART void add_inside(const piece_operator *op, split_array response, size_t k,
                            double complex factor, const double *weights, double complex *row)
{
    const size_t n = op->rule.count;
    for (size_t j = 0; j < op->width; j++) {
        const split_array column = split_from(response, j * inside_size(op) + op->row_of[k] * n);
        row[j] -= plain_product(factor, split_sum(n, weights, column));
    }
}

VECTOR_PART void add_continuity(const piece_operator *op, piece_factors *f, size_t piece,
                                split_array response)
{
    const double h = piece_length(&op->pieces[piece]);
    for (size_t k = 0; k < op->system->size; k++) {
        const component *c = &op->system->components[k];
        for (size_t d = 0; d < c->order; d++) {
            double complex *row = staircase_add_row(&f->edges, piece);
            const size_t own = op->place_of[k] + d, below = c->order - d;
            double power = 1, taylor = 1;
            row[op->width + own] = 1;
            for (size_t e = 0; e < below; e++) {
                row[own + e] = -taylor;
                power *= h;
                taylor *= h / (double)(e + 1);
            }
            if (!c->is_constant)
                add_inside(op, response, k, -power, op->rule.totals[below - 1], row);
        }
    }
}

VECTORISED static solver_status condense_piece(piece_operator *op, piece_factors *f, size_t piece)
{
    const size_t size = inside_size(op);
    const split_array inside = piece_inverse(op, f, piece),
                      response = split_from(inside, size * size);
    const split_array border = split_work(op, inside, size * op->width);
    double *weights = op->numbers + 2 * size * op->width;
    assemble(op, f, piece, inside, border);
    weigh_columns(op, inside, weights);
    TRY(split_invert(size, inside, weights, op->swaps));
    split_clear(size * op->width, response);
    for (size_t j = 0; j < op->width; j++)
        split_add_product(size, size, inside, 1, split_from(border, j * size),
                          split_from(response, j * size));
    add_continuity(op, f, piece, response);
    return SOLVER_OK;
}

static void add_condition(const piece_operator *op, piece_factors *f, size_t condition,
                          const double *slopes)
{
    const pointwise_function *own = &op->system->conditions[condition].function;
    const size_t piece = op->holders[condition], side = condition_side(op, condition);
    const size_t size = inside_size(op);
    double complex *row = staircase_add_row(&f->edges, piece);
    for (size_t s = 0; s < own->slope_count; s++) {
        const derivative_id id = own->inputs[own->slopes[s].input];
        const double complex factor = slopes[s] * f->powers[id.time];
        if (id.space < op->system->components[id.component].order)
            row[side * op->width + op->place_of[id.component] + id.space] += factor;
        else
            add_inside(op, split_from(piece_inverse(op, f, piece), size * size), id.component,
                       factor, op->rule.ends[side], row);
    }
}

static solver_status eliminate_edge(piece_operator *op, piece_factors *f, size_t edge)
{
    const double unmeasured = 1e-200; /* a smaller scale says only that a component is zero */
    const double rate = 1 / piece_length(&op->pieces[smaller(edge, op->count - 1)]);
    for (size_t k = 0; k < op->system->size; k++) {
        double weight = op->scales.of[k] > unmeasured ? op->scales.of[k] : 1;
        for (size_t d = 0; d < op->system->components[k].order; d++, weight *= rate)
            op->numbers[op->place_of[k] + d] = weight;
    }
    return staircase_eliminate(&f->edges, edge, op->numbers);
}

static solver_status reserve(const piece_operator *op, piece_factors *f, bool is_complex)
{
    const size_t count = op->capacity * inside_size(op) * (inside_size(op) + op->width);
    if (f->capacity < op->count || (is_complex && !f->imaginary)) {
        free(f->real);
        free(f->imaginary);
        f->capacity = 0;
        f->real = vector_reserve(count);
        f->imaginary = is_complex ? vector_reserve(count) : NULL;
        if (!f->real || (is_complex && !f->imaginary))
            return SOLVER_NO_MEMORY;
        f->capacity = op->capacity;
    }
    return staircase_reset(&f->edges, op->width, op->count + 1);
}

solver_status pieces_factor(implicit_operator *base, size_t slot, double complex shift)
{
    piece_operator *op = (piece_operator *)base;
    piece_factors *f = &op->factors[slot];
    f->powers[0] = 1;
    for (size_t k = 1; k < TIME_JET; k++)
        f->powers[k] = f->powers[k - 1] * shift;
    TRY(reserve(op, f, cimag(shift) != 0));
    const double cubes = pow((double)inside_size(op), 3) + pow(2 * (double)op->width, 3);
    base->work += (double)op->count * (PIECE_WORK + ENTRY_WORK * cubes);
    const double *slopes = op->condition_slopes;
    for (size_t i = 0, c = 0; i < op->count; i++) {
        TRY(condense_piece(op, f, i));
        for (; c < op->system->condition_count && op->holders[c] == i; c++) {
            add_condition(op, f, c, slopes);
            slopes += op->system->conditions[c].function.slope_count;
        }
        TRY(eliminate_edge(op, f, i));
    }
    return eliminate_edge(op, f, op->count);
}
