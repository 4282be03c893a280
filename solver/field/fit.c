/* A local polynomial near a wall. Its data are the points that connect to the place through the
 * domain, so that it never reaches across a slit, and the walls that end their segments. */
#include <math.h>

#include "base/vector.h"
#include "field/grid_field.h"
#include "linalg/dense.h"

enum {
    REACH = 7, /* cells: more than either radius */
    WIDTH = 2 * REACH + 1,
    MAX_TERMS = 56,
    MAX_DEGREE = 6,
    MAX_DATA = 1500
};

typedef struct {
    double x[MAX_DIMENSION], value; /* x is in cells from the place */
} datum;

typedef struct {
    const grid_field *field;
    const double *values, *cell;
    double radius;
    size_t degree, count, queued;
    datum data[MAX_DATA];
    ptrdiff_t queue[MAX_DATA][MAX_DIMENSION];
    bool seen[WIDTH * WIDTH * WIDTH];
} neighbourhood;

static double square_length(const double x[MAX_DIMENSION])
{
    return x[0] * x[0] + x[1] * x[1] + x[2] * x[2];
}

static datum datum_at(const neighbourhood *n, const ptrdiff_t index[MAX_DIMENSION])
{
    return (datum){{(double)index[0] - n->cell[0], (double)index[1] - n->cell[1],
                    (double)index[2] - n->cell[2]}};
}

static void enqueue(neighbourhood *n, const ptrdiff_t index[MAX_DIMENSION])
{
    if (square_length(datum_at(n, index).x) > n->radius * n->radius || n->queued == MAX_DATA)
        return;
    size_t place = 0;
    for (size_t k = 0; k < MAX_DIMENSION; k++) {
        place = place * WIDTH + (size_t)(index[k] - lround(n->cell[k]) + REACH);
        n->queue[n->queued][k] = index[k];
    }
    n->queued += !n->seen[place];
    n->seen[place] = true;
}

static void visit(neighbourhood *n, const ptrdiff_t index[MAX_DIMENSION])
{
    const cut_grid *grid = &n->field->grid;
    for (size_t k = 0; k < grid->dimension && n->count + 3 <= MAX_DATA; k++) {
        size_t place = 0;
        const segment *s = grid_find(grid, k, index, &place);
        if (k == 0) {
            n->data[n->count] = datum_at(n, index);
            n->data[n->count++].value = n->values[s->start + place];
        }
        for (size_t side = 0; side < 2; side++) {
            if (s->ring || place != side * (s->count - 1)) {
                ptrdiff_t next[] = {index[0], index[1], index[2]};
                next[k] += side ? 1 : -1;
                enqueue(n, next);
                continue;
            }
            datum *d = &n->data[n->count++];
            *d = datum_at(n, index);
            d->x[k] += side ? s->gap[1] : -s->gap[0];
            d->value = n->values[n->field->first_wall[k] + s->wall + side];
        }
    }
}

static void collect(neighbourhood *n)
{
    ptrdiff_t seed[MAX_DIMENSION] = {0};
    double nearest = INFINITY;
    size_t cells = 1, place = 0;
    for (size_t k = 0; k < n->field->grid.dimension; k++)
        cells *= WIDTH;
    for (size_t i = 0; i < cells; i++) {
        ptrdiff_t index[MAX_DIMENSION] = {0};
        for (size_t k = 0, digits = i; k < n->field->grid.dimension; k++, digits /= WIDTH)
            index[k] = lround(n->cell[k]) + (ptrdiff_t)((digits + REACH) % WIDTH) - REACH;
        const double distance = square_length(datum_at(n, index).x);
        if (distance < nearest && grid_find(&n->field->grid, 0, index, &place)) {
            nearest = distance;
            for (size_t k = 0; k < MAX_DIMENSION; k++)
                seed[k] = index[k];
        }
    }
    if (isfinite(nearest))
        enqueue(n, seed);
    for (size_t i = 0; i < n->queued; i++)
        visit(n, n->queue[i]);
}

/* A derivative of each monomial in (x - centre) / radius, by rising degree. Returns their count. */
static size_t monomials(const neighbourhood *n, const double *x, const double *centre,
                        const unsigned char *orders, double *out)
{
    double powers[MAX_DIMENSION][MAX_DEGREE + 1] = {{0}};
    for (size_t k = 0; k < MAX_DIMENSION; k++) {
        double power = 1;
        for (size_t i = 1; i <= orders[k]; i++)
            power *= (double)i / n->radius;
        for (size_t p = orders[k]; p <= n->degree; p++) {
            powers[k][p] = power;
            power *= (x[k] - centre[k]) / n->radius * (double)(p + 1) / (double)(p + 1 - orders[k]);
        }
    }
    const size_t dimension = n->field->grid.dimension;
    size_t count = 0;
    for (size_t total = 0; total <= n->degree; total++)
        for (size_t k = 0; k <= (dimension > 2 ? total : 0); k++)
            for (size_t j = 0; j <= (dimension > 1 ? total - k : 0); j++)
                out[count++] = powers[0][total - j - k] * powers[1][j] * powers[2][k];
    return count;
}

static solver_status fit(const neighbourhood *n, const unsigned char *orders, double *value)
{
    static const unsigned char no_orders[MAX_DIMENSION] = {0};
    double centre[MAX_DIMENSION] = {0}, wanted[MAX_TERMS], row[MAX_TERMS];
    for (size_t i = 0; i < n->count; i++)
        for (size_t k = 0; k < MAX_DIMENSION; k++)
            centre[k] += n->data[i].x[k] / (double)n->count;
    const size_t terms = monomials(n, (const double[]){0, 0, 0}, centre, orders, wanted);
    double *storage = vector_new((n->count + terms) * (terms + 1));
    if (!storage)
        return SOLVER_NO_MEMORY;
    double *data = storage + n->count * terms;
    const least_squares problem = {n->count, terms, storage, data + n->count};
    for (size_t i = 0; i < n->count; i++) {
        const double weight = exp(-5 * square_length(n->data[i].x) / (n->radius * n->radius));
        monomials(n, n->data[i].x, centre, no_orders, row);
        for (size_t j = 0; j < terms; j++)
            storage[j * n->count + i] = weight * row[j];
        data[i] = weight * n->data[i].value;
    }
    least_squares_factor(&problem, 1e-5);
    /* In a cusp the data cannot fix every power. */
    *value = least_squares_predict(&problem, data, wanted,
                                   50 * pow(4, orders[0] + orders[1] + orders[2]));
    free(storage);
    return SOLVER_OK;
}

solver_status grid_field_fit(const grid_field *f, const double *values,
                             const unsigned char orders[MAX_DIMENSION],
                             const double cell[MAX_DIMENSION], double *value)
{
    neighbourhood *n = calloc(1, sizeof *n);
    if (!n)
        return SOLVER_NO_MEMORY;
    n->field = f;
    n->values = values;
    n->cell = cell;
    n->degree = f->grid.dimension == 3 ? MAX_DEGREE - 1 : MAX_DEGREE;
    n->radius = (double)n->degree + 0.49; /* enough layers from a flat wall to fix every power */
    collect(n);
    *value = NAN;
    const solver_status status = n->count ? fit(n, orders, value) : SOLVER_OK;
    free(n);
    return status;
}
