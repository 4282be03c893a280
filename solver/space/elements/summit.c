/* Each peak among a leaf's points that may be the highest is climbed by a compass search. */
#include "space/elements/summit.h"

#include "base/vector.h"

#define PROMISING                                                                                  \
    0.5 /* of the highest square; the points of a resolved wave miss its crest by less */
#define SETTLED 1e-11 /* a smaller relative gain is not sought */

enum { MOST_MOVES = 200 };

typedef struct {
    const expansion *f;
    size_t snapshots[2];
    mode_recurrences recurrences;
    double complex best;
} ascent;

static double square_of(double complex z)
{
    return creal(z) * creal(z) + cimag(z) * cimag(z);
}

static double complex value_at(const ascent *a, size_t leaf, const double at[MAX_CORNERS])
{
    double parts[2] = {0};
    for (size_t k = 0; k < 2 && a->snapshots[k] != NO_INDEX; k++)
        parts[k] = modes_sum(&a->recurrences, a->f->mesh.elements.items[leaf].degree,
                             expansion_modes(a->f, a->snapshots[k]) + a->f->first[leaf], at);
    return __builtin_complex(parts[0], parts[1]);
}

/* A move trades one barycentric coordinate for another, and so can follow a side. Where no move
 * gains, the top is higher by less than the worst of them loses. */
static void climb(ascent *a, size_t leaf, double at[MAX_CORNERS], double step)
{
    const size_t corners = mesh_corners(&a->f->mesh);
    at[0] = fmax(at[0], 0);
    double complex here = value_at(a, leaf, at);
    for (size_t moves = 0; moves < MOST_MOVES; moves++) {
        const double height = square_of(here);
        double loss = 0;
        for (size_t way = 0; way < corners * (corners - 1); way++) {
            const size_t from = way % corners, to = (from + 1 + way / corners) % corners;
            double next[] = {at[0], at[1], at[2], at[3]};
            next[to] += fmin(step, at[from]);
            next[from] -= fmin(step, at[from]);
            const double complex there = value_at(a, leaf, next);
            loss = fmax(loss, height - square_of(there));
            if (square_of(there) <= square_of(here))
                continue;
            here = there;
            vector_combine(1, MAX_CORNERS, 1, next, 0, at);
        }
        a->best = square_of(here) > square_of(a->best) ? here : a->best;
        if (square_of(here) > height)
            continue;
        if (height + loss < (1 + SETTLED) * square_of(a->best))
            return;
        step /= 3;
    }
}

/* Among its neighbours on the grid, which has as many points along each direction. Where the grid
 * collapses, several are in one place, and the first stands for them. */
static bool is_peak(const collapsed_grid *grid, const double *squares, size_t i)
{
    const size_t n = grid->along, layer = i / n / n, row = i / n % n, column = i % n;
    const bool is_apex = grid->dimension == 3 && layer + 1 == n;
    bool is = !(row > 0 && column + 1 == n) && !(is_apex && row + column > 0);
    for (size_t l = larger(layer, 1) - 1; l < smaller(layer + 2, grid->count / n / n); l++)
        for (size_t j = larger(row, 1) - 1; j < smaller(row + 2, n); j++)
            for (size_t k = larger(column, 1) - 1; k < smaller(column + 2, n); k++)
                is &= squares[(l * n + j) * n + k] <= (1 + SETTLED) * squares[i];
    return is;
}

static void find_squares(const ascent *a, size_t leaf, const basis_table *table, double *squares)
{
    const size_t count = table->points;
    double values[MAX_GRID_POINTS];
    vector_clear(count, squares);
    for (size_t k = 0; k < 2 && a->snapshots[k] != NO_INDEX; k++) {
        table_values(table, expansion_modes(a->f, a->snapshots[k]) + a->f->first[leaf],
                     (double *const[SLOTS]){values});
        for (size_t i = 0; i < count; i++)
            squares[i] += values[i] * values[i];
    }
}

/* The first pass finds the highest of the points, so that the second can pass over most peaks. */
solver_status raise_to_summit(const expansion *f, size_t real, size_t imaginary,
                              reference_set *references, double complex *best)
{
    ascent a = {.f = f, .snapshots = {real, imaginary}, .best = *best};
    mode_recurrences_init(f->mesh.dimension, &a.recurrences);
    double squares[MAX_GRID_POINTS], highest = square_of(*best);
    for (size_t turn = 0; turn < 2 * f->mesh.elements.count; turn++) {
        const size_t leaf = turn % f->mesh.elements.count;
        const element *e = &f->mesh.elements.items[leaf];
        if (!is_leaf(e))
            continue;
        TRY(references_need(references, e->degree, BASIS_MODES, GRID_CLOSED));
        const reference *ref = references->degrees[e->degree];
        const basis_table *table = &ref->tables[BASIS_MODES][GRID_CLOSED];
        const collapsed_grid *grid = &ref->grids[GRID_CLOSED];
        find_squares(&a, leaf, table, squares);
        highest = fmax(highest, vector_largest(grid->count, squares));
        for (size_t i = 0; turn > leaf && i < grid->count; i++) {
            double at[MAX_CORNERS];
            grid_coordinates(grid, i, at);
            if (squares[i] > PROMISING * highest && is_peak(grid, squares, i))
                climb(&a, leaf, at, 0.5 / (double)e->degree);
        }
    }
    *best = a.best;
    return SOLVER_OK;
}
