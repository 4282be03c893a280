#include "space/cut/local_fit.h"

#include <math.h>
#include <string.h>

#include "base/vector.h"

enum {
    REACH = 13, /* cells: more than any radius */
    WIDTH = 2 * REACH + 1,
    MAX_DATA = 1500
};

typedef struct {
    double x[MAX_DIMENSION];
    size_t sample;
} datum;

typedef struct {
    const cut_grid *grid;
    const double *cell;
    double radius, falloff;
    size_t count, queued;
    datum data[MAX_DATA];
    ptrdiff_t queue[MAX_DATA][MAX_DIMENSION];
    bool seen[WIDTH * WIDTH * WIDTH];
} neighbourhood;

static double square_distance(const double a[MAX_DIMENSION], const double b[MAX_DIMENSION])
{
    return pow(a[0] - b[0], 2) + pow(a[1] - b[1], 2) + pow(a[2] - b[2], 2);
}

static datum datum_at(const ptrdiff_t index[MAX_DIMENSION], size_t sample)
{
    return (datum){{(double)index[0], (double)index[1], (double)index[2]}, sample};
}

/* NULL if the place is out of reach. */
static bool *mark_of(neighbourhood *n, const ptrdiff_t index[MAX_DIMENSION])
{
    if (square_distance(datum_at(index, 0).x, n->cell) > n->radius * n->radius ||
        n->queued == MAX_DATA)
        return NULL;
    size_t place = 0;
    for (size_t k = 0; k < MAX_DIMENSION; k++)
        place = place * WIDTH + (size_t)((double)index[k] - n->cell[k] + REACH + 0.5);
    return &n->seen[place];
}

static void enqueue(neighbourhood *n, const ptrdiff_t index[MAX_DIMENSION])
{
    bool *seen = mark_of(n, index);
    if (!seen || *seen)
        return;
    *seen = true;
    memcpy(n->queue[n->queued++], index, sizeof n->queue[0]);
}

/* The i-th place in the block that reaches so far from a centre. False if there are fewer. */
static bool block_place(size_t dimension, const ptrdiff_t centre[MAX_DIMENSION], size_t reach,
                        size_t i, ptrdiff_t index[MAX_DIMENSION])
{
    for (size_t k = 0; k < MAX_DIMENSION; k++) {
        index[k] =
            k < dimension ? centre[k] + (ptrdiff_t)(i % (2 * reach + 1)) - (ptrdiff_t)reach : 0;
        i /= k < dimension ? 2 * reach + 1 : 1;
    }
    return i == 0;
}

/* In a sharp tip, points that no grid line joins may still see one another. */
static solver_status leap(neighbourhood *n, const ptrdiff_t from[MAX_DIMENSION])
{
    enum { LEAP = 3, PARTS = 8 };
    const grid_axis *a = n->grid->axes;
    ptrdiff_t index[MAX_DIMENSION];
    for (size_t i = 0, place = 0; block_place(n->grid->dimension, from, LEAP, i, index); i++) {
        const bool *seen = mark_of(n, index);
        bool visible = seen && !*seen && grid_find(n->grid, 0, index, &place);
        for (size_t part = 1; part < PARTS && visible; part++) {
            double point[MAX_DIMENSION];
            for (size_t k = 0; k < MAX_DIMENSION; k++)
                point[k] =
                    a[k].origin + a[k].spacing * ((double)from[k] + (double)(index[k] - from[k]) *
                                                                        (double)part / PARTS);
            TRY(shape_contains(n->grid->shape, point, 0, &visible));
        }
        if (visible)
            enqueue(n, index);
    }
    return SOLVER_OK;
}

static void visit(neighbourhood *n, const ptrdiff_t index[MAX_DIMENSION])
{
    const cut_grid *grid = n->grid;
    for (size_t k = 0; k < grid->dimension && n->count + 3 <= MAX_DATA; k++) {
        size_t place = 0;
        const segment *s = grid_find(grid, k, index, &place);
        if (k == 0)
            n->data[n->count++] = datum_at(index, s->start + place);
        for (size_t side = 0; side < 2; side++) {
            if (s->ring || place != side * (s->count - 1)) {
                ptrdiff_t next[] = {index[0], index[1], index[2]};
                next[k] += side ? 1 : -1;
                enqueue(n, next);
                continue;
            }
            datum *d = &n->data[n->count++];
            *d = datum_at(index, grid->point_count + grid->axes[k].first_wall + s->wall + side);
            d->x[k] += side ? s->gap[1] : -s->gap[0];
        }
    }
}

static bool search_block(const cut_grid *grid, const double cell[MAX_DIMENSION], size_t reach,
                         ptrdiff_t best[MAX_DIMENSION])
{
    const ptrdiff_t centre[] = {lround(cell[0]), lround(cell[1]), lround(cell[2])};
    double nearest = INFINITY;
    ptrdiff_t index[MAX_DIMENSION];
    for (size_t i = 0, place = 0; block_place(grid->dimension, centre, reach, i, index); i++) {
        const double distance = square_distance(datum_at(index, 0).x, cell);
        if (distance < nearest && grid_find(grid, 0, index, &place)) {
            nearest = distance;
            memcpy(best, index, sizeof index);
        }
    }
    return isfinite(nearest);
}

bool find_nearest_point(const cut_grid *grid, const double cell[MAX_DIMENSION],
                        ptrdiff_t index[MAX_DIMENSION])
{
    return search_block(grid, cell, 1, index) || search_block(grid, cell, 6, index);
}

/* The first radius gives enough layers from a flat wall to fix every power. A corner needs more. */
static solver_status collect(neighbourhood *n, size_t degree, size_t terms)
{
    ptrdiff_t seed[MAX_DIMENSION] = {0};
    n->count = 0;
    if (!find_nearest_point(n->grid, n->cell, seed))
        return SOLVER_OK;
    for (size_t radius = degree; radius < REACH; radius++) {
        n->radius = (double)radius + 0.49;
        n->count = n->queued = 0;
        memset(n->seen, 0, sizeof n->seen);
        enqueue(n, seed);
        for (size_t i = 0, leapt = 0; i < n->queued; i++) {
            visit(n, n->queue[i]);
            while (i + 1 == n->queued && n->queued < terms && leapt < n->queued)
                TRY(leap(n, n->queue[leapt++]));
        }
        if (2 * n->queued >= 3 * terms)
            break;
    }
    return SOLVER_OK;
}

size_t basis_evaluate(const local_basis *basis, const double cell[MAX_DIMENSION],
                      const unsigned char orders[MAX_DIMENSION], double *out)
{
    double powers[MAX_DIMENSION][MAX_FIT_DEGREE + 1] = {{0}};
    for (size_t k = 0; k < MAX_DIMENSION; k++) {
        const double x = (cell[k] - basis->centre[k]) / basis->radius;
        double power = 1;
        for (size_t i = 1; i <= orders[k]; i++)
            power *= (double)i / basis->radius;
        for (size_t p = orders[k]; p <= basis->degree; p++) {
            powers[k][p] = power;
            power *= orders[k] ? x * (double)(p + 1) / (double)(p + 1 - orders[k]) : x;
        }
    }
    size_t count = 0;
    for (size_t total = 0; total <= basis->degree; total++)
        for (size_t k = 0; k <= (basis->dimension > 2 ? total : 0); k++)
            for (size_t j = 0; j <= (basis->dimension > 1 ? total - k : 0); j++)
                out[count++] = powers[0][total - j - k] * powers[1][j] * powers[2][k];
    return count;
}

static void fill_row(const local_fit *fit, const cut_grid *grid, const wall_condition *condition,
                     const double cell[MAX_DIMENSION], size_t i)
{
    static const unsigned char orders[][MAX_DIMENSION] = {{1}, {0, 1}, {0, 0, 1}, {0}};
    const size_t terms = fit->problem.columns;
    double row[MAX_FIT_TERMS], slope[MAX_FIT_TERMS];
    basis_evaluate(&fit->basis, cell, orders[MAX_DIMENSION], row);
    if (condition) {
        fit->weights[i] /= fabs(condition->value) + fabs(condition->slope);
        vector_combine(1, terms, condition->value, row, 0, row);
    }
    for (size_t k = 0; condition && condition->slope != 0 && k < grid->dimension; k++) {
        const double stretch = grid->axes[0].spacing / grid->axes[k].spacing;
        basis_evaluate(&fit->basis, cell, orders[k], slope);
        vector_combine(1, terms, condition->slope * condition->normal[k] * stretch, slope, 1, row);
    }
    for (size_t j = 0; j < terms; j++)
        fit->problem.q[j * fit->problem.rows + i] = fit->weights[i] * row[j];
}

static solver_status factor(local_fit *fit, const neighbourhood *n, size_t terms,
                            const wall_condition *conditions)
{
    const size_t points = n->grid->point_count;
    fit->weights = vector_new(n->count * (terms + 1) + terms * terms);
    if (!fit->weights || !ALLOCATE(fit->samples, n->count))
        return SOLVER_NO_MEMORY;
    fit->problem = (least_squares){n->count, terms, fit->weights + n->count,
                                   fit->weights + n->count * (terms + 1)};
    fit->basis.radius = n->radius;
    for (size_t i = 0; i < n->count; i++)
        for (size_t k = 0; k < MAX_DIMENSION; k++)
            fit->basis.centre[k] += n->data[i].x[k] / (double)n->count;
    for (size_t j = 0, low = 0, high = n->count; j < n->count; j++) {
        const datum *d = &n->data[j];
        const size_t i = d->sample < points ? low++ : --high;
        fit->samples[i] = d->sample;
        fit->weights[i] =
            exp(-n->falloff * square_distance(d->x, n->cell) / (n->radius * n->radius));
        fill_row(fit, n->grid,
                 conditions && d->sample >= points ? &conditions[d->sample - points] : NULL, d->x,
                 i);
    }
    least_squares_factor(&fit->problem, 1e-6);
    return SOLVER_OK;
}

static size_t count_terms(size_t dimension, size_t degree)
{
    size_t terms = 1;
    for (size_t k = 1; k <= dimension; k++)
        terms = terms * (degree + k) / k;
    return terms;
}

solver_status local_fit_init(local_fit *fit, const cut_grid *grid, const wall_condition *conditions,
                             const double cell[MAX_DIMENSION], size_t degree, double falloff)
{
    *fit = (local_fit){{grid->dimension, degree}};
    neighbourhood *n = malloc(sizeof *n);
    if (!n)
        return SOLVER_NO_MEMORY;
    const size_t terms = count_terms(grid->dimension, degree);
    n->grid = grid;
    n->cell = cell;
    n->falloff = falloff;
    solver_status status = collect(n, degree, terms);
    if (status == SOLVER_OK && n->count)
        status = factor(fit, n, terms, conditions);
    free(n);
    return status;
}

void local_fit_free(local_fit *fit)
{
    free(fit->samples);
    free(fit->weights);
}

size_t local_fit_stencil(const local_fit *fit, double *wanted, double limit, double *stencil)
{
    const size_t sound = least_squares_parts(&fit->problem, wanted, limit);
    size_t degree = 0;
    while (count_terms(fit->basis.dimension, degree + 1) <= sound)
        degree++;
    const size_t kept = count_terms(fit->basis.dimension, degree);
    memset(wanted + kept, 0, (fit->problem.columns - kept) * sizeof *wanted);
    least_squares_weights(&fit->problem, wanted, stencil);
    vector_multiply(fit->problem.rows, fit->weights, stencil);
    return degree;
}
