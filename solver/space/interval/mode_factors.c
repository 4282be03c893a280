/* The small system of each mode. With a complex shift, those of modes m and -m differ. */
#include "space/interval/modes.h"

#define MODE_WORK 1e-8 /* to invert, for each entry */
#define ENTRY_WORK 2e-9
#define CANCELLED 1e-12 /* of the terms that it came from: a smaller entry is zero */

typedef double complex mode_matrix[MOST_MODE_COMPONENTS][2 * MOST_MODE_COMPONENTS];

static double complex *entries_of(const mode_operator *op, const mode_factors *f, size_t i,
                                  size_t j)
{
    return f->inverses + (i * op->system->size + j) * op->points;
}

static void assemble(const mode_operator *op, const mode_factors *f, double complex shift)
{
    const double complex turns[] = {1, I, -1, -I}, powers[TIME_JET] = {1, shift, shift * shift};
    for (size_t i = 0; i < op->system->size * op->base.size; i++)
        f->inverses[i] = 0;
    for (const constant_term *t = op->terms; t < op->terms + mode_term_count(op->system); t++) {
        const double complex factor = t->coefficient * powers[t->of.time] * turns[t->of.space % 4];
        const double sign = t->of.space % 2 ? -1 : 1, *sizes = op->powers[t->of.space][t->of.in_y];
        double complex *entries = entries_of(op, f, t->row, t->of.component);
        for (size_t j = 0; j < op->points; j += 2) {
            entries[j] += sizes[j] * factor;
            entries[j + 1] += sign * sizes[j] * factor;
        }
    }
}

/* The unused row whose entry is largest beside its others, or the size if there is none. */
static size_t pivot_row(size_t size, mode_matrix a, const bool *used, size_t column)
{
    size_t best = size;
    double largest = 0;
    for (size_t i = 0; i < size; i++) {
        double sum = 0;
        for (size_t j = 0; j < size && !used[i]; j++)
            sum += rough_modulus(a[i][j]);
        if (!used[i] && rough_modulus(a[i][column]) > largest * sum) {
            best = i;
            largest = rough_modulus(a[i][column]) / sum;
        }
    }
    return best;
}

static void eliminate(size_t size, mode_matrix a, size_t row, size_t column)
{
    const double complex reciprocal = plain_reciprocal(a[row][column]);
    for (size_t j = 0; j < 2 * size; j++)
        a[row][j] = plain_product(a[row][j], reciprocal);
    for (size_t i = 0; i < size; i++) {
        const double complex factor = a[i][column];
        for (size_t j = 0; j < 2 * size && i != row && factor != 0; j++) {
            const double complex rest = a[i][j] - plain_product(factor, a[row][j]);
            a[i][j] = rough_modulus(rest) > CANCELLED * rough_modulus(a[i][j]) ? rest : 0;
        }
    }
}

/* The unknowns that evolve come first, so that it is one of the others that is left free. */
static solver_status invert_mode(const mode_operator *op, mode_factors *f, size_t place)
{
    const size_t size = op->system->size;
    mode_matrix a;
    size_t rows[MOST_MODE_COMPONENTS] = {0};
    bool used[MOST_MODE_COMPONENTS] = {false};
    for (size_t i = 0; i < size; i++) {
        for (size_t j = 0; j < size; j++) {
            a[i][j] = entries_of(op, f, i, j)[place];
            a[i][size + j] = i == j;
        }
    }
    for (size_t turn = 0; turn < 2 * size; turn++) {
        const size_t k = turn % size;
        if ((op->system->components[k].time_order > 0) != (turn < size))
            continue;
        rows[k] = pivot_row(size, a, used, k);
        if (rows[k] == size && (place > 1 || turn < size))
            return SOLVER_SINGULAR;
        f->is_free[k] = place == 0 ? rows[k] == size : f->is_free[k];
        if (rows[k] < size) {
            used[rows[k]] = true;
            eliminate(size, a, rows[k], k);
        }
    }
    for (size_t k = 0, spare = 0; k < size; k++) {
        while (rows[k] == size && used[spare])
            spare++;
        const size_t row = rows[k] == size ? spare++ : rows[k];
        for (size_t j = 0; j < size; j++)
            entries_of(op, f, k, j)[place] = a[row][size + j];
    }
    return SOLVER_OK;
}

solver_status modes_factor(implicit_operator *base, size_t slot, double complex shift)
{
    mode_operator *op = (mode_operator *)base;
    mode_factors *f = &op->factors[slot];
    const size_t size = op->system->size, count = size * base->size;
    if (count > f->capacity) {
        free(f->inverses);
        f->capacity = 0;
        if (!ALLOCATE(f->inverses, count))
            return SOLVER_NO_MEMORY;
        f->capacity = count;
    }
    base->work += MODE_WORK * (double)(count * size);
    f->shift_size = cabs(shift);
    assemble(op, f, shift);
    for (size_t place = 0; place < op->points; place++) {
        if (size == 1)
            f->inverses[place] = plain_reciprocal(f->inverses[place]);
        else
            TRY(invert_mode(op, f, place));
    }
    return SOLVER_OK;
}

/* With a and b the modes of the two real functions, a + i b has the modes a + i b at m, and
 * conj(a) + i conj(b) at -m. */
VECTOR_PART void solve_mode(const mode_operator *op, size_t size, mode_factors *f, size_t j,
                            split_array v)
{
    double complex sides[2][MOST_MODE_COMPONENTS];
    for (size_t k = 0; k < size; k++) {
        const double complex own = split_get(v, k * op->points + j);
        const double complex next = split_get(v, k * op->points + j + 1);
        const double complex turned = __builtin_complex(-cimag(next), creal(next));
        sides[0][k] = own + turned;
        sides[1][k] = own - turned;
    }
    for (size_t k = 0; k < size; k++) {
        double complex sums[2] = {0};
        for (size_t sign = 0; sign < 2; sign++)
            for (size_t e = 0; e < size; e++)
                sums[sign] += plain_product(f->inverses[(k * size + e) * op->points + j + sign],
                                            sides[sign][e]);
        if (j == 0 && f->is_free[k]) {
            f->misses[k] = sums[0];
            sums[0] = sums[1] = 0;
        }
        const double complex gap = (sums[0] - sums[1]) / 2;
        split_set(v, k * op->points + j, (sums[0] + sums[1]) / 2);
        split_set(v, k * op->points + j + 1, __builtin_complex(cimag(gap), -creal(gap)));
    }
}

VECTORISED static void solve_each_mode(const mode_operator *op, mode_factors *f, split_array v)
{
    const size_t size = op->system->size;
    for (size_t j = 0; j < op->points; j += 2) {
        if (size == 1)
            solve_mode(op, 1, f, j, v);
        else
            solve_mode(op, size, f, j, v);
    }
}

void modes_solve(implicit_operator *base, size_t slot, double *real, double *imaginary)
{
    mode_operator *op = (mode_operator *)base;
    base->work += ENTRY_WORK * (double)(op->system->size * base->size);
    solve_each_mode(op, &op->factors[slot], (split_array){real, imaginary});
    for (size_t k = 0; k < op->system->size; k++) {
        spectrum_keep_real(op->fourier.counts, real + k * op->points);
        if (imaginary)
            spectrum_keep_real(op->fourier.counts, imaginary + k * op->points);
    }
}

/* A miss is relative to the terms of the equations that it comes from. */
void modes_note_imbalance(mode_operator *op)
{
    const interval_system *system = op->system;
    mode_factors *f = &op->factors[0];
    for (size_t k = 0; k < system->size; k++) {
        if (!f->is_free[k] || f->misses[k] == 0)
            continue;
        double size = 0;
        for (const constant_term *t = op->terms; t < op->terms + mode_term_count(system); t++)
            size += cabs(entries_of(op, f, k, t->row)[0]) * fabs(t->coefficient) *
                    pow(f->shift_size, (double)t->of.time) *
                    pow(first_wavenumber(system), (double)t->of.space) *
                    op->scales.of[t->of.component];
        op->imbalance = fmax(op->imbalance, cabs(f->misses[k]) / size);
        f->misses[k] = 0;
    }
}
