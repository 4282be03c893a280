/* What a line cannot know by itself comes from a polynomial in all the coordinates.
 *
 * At a corner or a tangent a segment has too few points for the method's degree, and would set the
 * order of the whole answer. The local polynomial supplies the powers that it lacks, except for
 * explicit steps: on one random domain in a hundred that makes a wave grow. And a flux condition on
 * a slanted wall needs the derivative along that wall. */
#include <math.h>
#include <string.h>

#include "space/cut/local_fit.h"
#include "space/gram/gram_grid.h"

/* One block holds the coupling, its terms, their weights and its samples. */
static coupling *coupling_new(const cut_grid *grid, const local_fit *fit, size_t terms)
{
    const size_t rows = fit->problem.rows;
    coupling *c = calloc(1, sizeof *c + terms * (sizeof *c->terms + rows * sizeof(double)) +
                                rows * sizeof *c->samples);
    if (!c)
        return NULL;
    double *weights = (double *)(c->terms + terms);
    *c = (coupling){0, rows, terms, (uint32_t *)(weights + terms * rows)};
    for (size_t i = 0; i < terms; i++)
        c->terms[i].weights = weights + i * rows;
    for (; c->point_count < rows && fit->samples[c->point_count] < grid->point_count;
         c->point_count++)
        continue;
    for (size_t i = 0; i < rows; i++)
        c->samples[i] = (uint32_t)(fit->samples[i] - (i < c->point_count ? 0 : grid->point_count));
    return c;
}

static size_t weigh_term(double limit, const local_fit *fit, double *wanted, coupling_term *term)
{

    double size = 0;
    for (size_t i = 0; i < MAX_WINDOW; i++)
        size = fmax(size, fabs(term->response[GRAM_SECOND][i]));
    return local_fit_stencil(fit, wanted, limit / size, term->weights);
}

static double monomial(double x, size_t power, size_t order)
{
    double product = order <= power;
    for (size_t i = 0; i < power; i++)
        product *= i < order ? (double)(power - i) : x;
    return product;
}

/* What the segment's own differences miss of a power of the distance from its middle. */
static void find_defect(const gram_grid *g, size_t axis, const segment *s, size_t power,
                        coupling_term *term)
{
    const size_t n = s->count;
    const gram_end *ends = g->axes[axis].ends + s->wall;
    const double middle = (double)(n - 1) / 2;
    for (gram_kind kind = 0; kind < GRAM_KINDS; kind++) {
        for (size_t i = 0; i < n; i++) {
            double row[GRAM_BAND], *defect = &term->response[kind][i];
            gram_row(&g->design, n, ends, kind, i, row);
            *defect = monomial((double)i - middle, power, kind == GRAM_SECOND ? 2 : 1);
            for (size_t j = 0; j < n; j++)
                *defect -= row[GRAM_REACH + j - i] * monomial((double)j - middle, power, 0);
            for (size_t side = 0; side < 2; side++) {
                const line_condition held = gram_condition(g, axis, s, side);
                const double outward = side ? 1 : -1, x = outward * (middle + held.gap);
                *defect -= (kind == GRAM_FIRST ? -outward : 1) *
                           ends[side].response[kind][side ? n - 1 - i : i] *
                           (held.value * monomial(x, power, 0) +
                            held.slope * outward * monomial(x, power, 1));
            }
        }
    }
}

static void supply_power(const gram_grid *g, size_t axis, const segment *s, const local_fit *fit,
                         size_t power, double limit, coupling_term *term)
{
    double cell[MAX_DIMENSION], wanted[MAX_FIT_TERMS];
    unsigned char orders[MAX_DIMENSION] = {0};
    orders[axis] = (unsigned char)power;
    segment_cell(g->grid, axis, s, (double)(s->count - 1) / 2, cell);
    const size_t count = basis_evaluate(&fit->basis, cell, orders, wanted);
    for (size_t j = 0; j < count; j++)
        wanted[j] /= monomial(0, power, power);
    find_defect(g, axis, s, power, term);
    /* A fit of much lower degree, over its wide reach, would do more harm than the lack. */
    if (weigh_term(limit, fit, wanted, term) + 1 < fit->basis.degree)
        memset(term->weights, 0, fit->problem.rows * sizeof *term->weights);
}

/* Whether the first terms, on the segment's own points, take less than half its dissipation. */
static bool is_gentle(const gram_grid *g, size_t axis, const segment *s, const coupling *c,
                      size_t terms)
{
    const size_t n = s->count;
    double own[MAX_WINDOW][MAX_WINDOW], symmetric[MAX_WINDOW * MAX_WINDOW], added = 0;
    for (size_t i = 0; i < n; i++) {
        double row[GRAM_BAND];
        gram_row(&g->design, n, g->axes[axis].ends + s->wall, GRAM_SECOND, i, row);
        for (size_t j = 0; j < n; j++)
            own[i][j] = row[GRAM_REACH + j - i] / 2;
    }
    for (size_t j = 0; j < n; j++) {
        const size_t point = grid_point_number(grid_whole(g->grid), axis, s, j);
        for (size_t k = 0; k < c->point_count; k++)
            for (size_t t = 0; t < terms && c->samples[k] == point; t++)
                for (size_t i = 0; i < n; i++) {
                    own[i][j] += c->terms[t].response[GRAM_SECOND][i] * c->terms[t].weights[k];
                    added += fabs(c->terms[t].weights[k]);
                }
    }
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < n; j++)
            symmetric[i * n + j] = -own[i][j] - own[j][i];
    return added == 0 || dense_is_definite(n, symmetric);
}

static double wall_place(const segment *s, size_t side)
{
    return side ? (double)(s->count - 1) + s->gap[1] : -s->gap[0];
}

/* The gradient along the line's outward direction, less the part that the normal accounts for. */
static void supply_slope(const gram_grid *g, size_t axis, const segment *s, const local_fit *fit,
                         size_t side, coupling_term *term)
{
    const grid_axis *a = g->grid->axes;
    const wall_condition *c = &g->conditions[a[axis].first_wall + s->wall + side];
    double cell[MAX_DIMENSION], wanted[MAX_FIT_TERMS] = {0}, slope[MAX_FIT_TERMS];
    segment_cell(g->grid, axis, s, wall_place(s, side), cell);
    for (size_t k = 0; k < g->grid->dimension; k++) {
        const double along = (side ? 1 : -1) * ((k == axis) - c->normal[axis] * c->normal[k]);
        unsigned char orders[MAX_DIMENSION] = {0};
        orders[k] = 1;
        for (size_t j = basis_evaluate(&fit->basis, cell, orders, slope); j-- > 0;)
            wanted[j] += c->slope * along * a[0].spacing / a[k].spacing * slope[j];
    }
    term->side = side;
    memcpy(term->response, g->axes[axis].ends[s->wall + side].response, sizeof term->response);
    weigh_term(1000, fit, wanted, term);
}

static void supply_value(const gram_grid *g, size_t axis, const segment *s, const local_fit *fit,
                         size_t side, coupling_term *term)
{
    double cell[MAX_DIMENSION], wanted[MAX_FIT_TERMS];
    segment_cell(g->grid, axis, s, wall_place(s, side), cell);
    basis_evaluate(&fit->basis, cell, (const unsigned char[MAX_DIMENSION]){0}, wanted);
    term->side = side;
    term->is_value = true;
    local_fit_stencil(fit, wanted, 100, term->weights);
}

static bool is_slanted(const gram_grid *g, size_t axis, const segment *s, size_t side)
{
    const line_condition held = gram_condition(g, axis, s, side);
    return held.slope != 0 && held.gain < 1;
}

/* A short segment has one coupling for both its ends. */
static solver_status couple_end(const gram_grid *g, size_t axis, const segment *s, size_t side,
                                size_t degree, local_fit *fit)
{
    const bool is_short = s->count < g->design.window;
    const size_t own = g->axes[axis].ends[s->wall].degree,
                 powers = is_short && own < degree && g->grid->dimension > 1 &&
                                  g->design.purpose == GRAM_IMPLICIT
                              ? degree - own
                              : 0;
    const bool slopes[] = {(is_short || side == 0) && is_slanted(g, axis, s, 0),
                           (is_short || side == 1) && is_slanted(g, axis, s, 1)};
    const bool values[] = {(is_short || side == 0) && gram_condition(g, axis, s, 0).slope != 0,
                           (is_short || side == 1) && gram_condition(g, axis, s, 1).slope != 0};
    const size_t terms = powers + slopes[0] + slopes[1] + values[0] + values[1];
    if ((is_short && side == 1) || terms == 0)
        return SOLVER_OK;
    double cell[MAX_DIMENSION];
    segment_cell(g->grid, axis, s, is_short ? (double)(s->count - 1) / 2 : wall_place(s, side),
                 cell);
    TRY(local_fit_init(fit, grid_whole(g->grid), g->conditions, cell, degree, USUAL_FALLOFF));
    coupling *c = coupling_new(grid_whole(g->grid), fit, terms);
    if (!c)
        return SOLVER_NO_MEMORY;
    g->axes[axis].couplings[s->wall + side] = c;
    coupling_term *term = c->terms;
    double limit = 100;
    do {
        for (size_t i = 0; i < powers; i++)
            supply_power(g, axis, s, fit, own + 1 + i, limit, term + i);
        limit /= 2;
    } while (powers && !is_gentle(g, axis, s, c, powers));
    term += powers;
    for (size_t end = 0; end < 2; end++) {
        if (slopes[end])
            supply_slope(g, axis, s, fit, end, term++);
        if (values[end])
            supply_value(g, axis, s, fit, end, term++);
    }
    return SOLVER_OK;
}

solver_status gram_couple(const gram_grid *g, size_t axis, const segment *s)
{
    const size_t degree = g->grid->dimension < 3 ? GRAM_DEGREE : GRAM_DEGREE - 1;
    solver_status status = SOLVER_OK;
    for (size_t side = 0; side < 2 && status == SOLVER_OK; side++) {
        local_fit fit = {0};
        status = couple_end(g, axis, s, side, degree, &fit);
        local_fit_free(&fit);
    }
    return status;
}
