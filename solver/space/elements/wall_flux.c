#include "space/elements/wall_flux.h"

#include "base/vector.h"
#include "linalg/dense.h"
#include "space/elements/patch.h"

enum { LEAST_DEGREE = 4 }; /* a lower one has no room for the added function */

typedef struct {
    element_system *system;
    double time;
    element_state state;
    expansion *answer;
    size_t snapshot;
    double *defects; /* the moments of the true flux, less those of the field's */
    double *lengths; /* of the Dirichlet walls at each vertex, which share its moment */

    /* At the points of one side, for each component. */
    double fluxes[MAX_COMPONENTS][MAX_GRID_SIDE];
    double values[MAX_GRID_POINTS];
} recovery;

/* One side of a cell, with the integrand of its material. */
typedef struct {
    patch patch;
    size_t count, components[MAX_COMPONENTS]; /* the Dirichlet ones */
} wall_side;

/* A plate's dropped rows are in use, so it is left as it is. */
static bool wall_side_of(const element_system *s, size_t index, size_t side, wall_side *out)
{
    patch inside;
    (void)patch_of(s, index, GRID_INSIDE, 0, &inside);
    (void)patch_of(s, index, side, 0, &out->patch);
    const integrand *wall = out->patch.integrand;
    bool has_heirs = false;
    out->patch.integrand = inside.integrand;
    out->count = 0;
    for (size_t k = 0; wall && k < s->space->components; k++) {
        has_heirs |= wall->heirs[k] > 0;
        if (wall->dirichlet >> k & 1)
            out->components[out->count++] = k;
    }
    return out->count > 0 && !has_heirs;
}

static size_t vertex_unknown(const element_space *space, const wall_side *w, size_t end, size_t k)
{
    return space->vertex_functions[w->patch.cell->element->vertices[(w->patch.grid + end) % 3]] *
               space->components +
           k;
}

/* The residual holds -F, and lacks F . n on this side. Its negative is the defect. */
static solver_status add_own_flux(recovery *r, const wall_side *w)
{
    const element_space *space = r->system->space;
    const patch *p = &w->patch;
    const element_geometry *g = &p->scratch->geometry;
    TRY(patch_evaluate(p, r->time, r->state, RESULT_RESIDUAL));
    double *moments = p->scratch->own;
    vector_clear(cell_size(space, p->cell), moments);
    for (const size_t *k = w->components; k < w->components + w->count; k++) {
        double *const *results = p->scratch->result_arrays + *k * TEST_SIZE, length = 0;
        for (size_t i = 0; i < p->count; i++) {
            r->values[i] = g->weights[i] * (results[JET_X][i] * g->normal[0][i] +
                                            results[JET_Y][i] * g->normal[1][i]);
            length += g->weights[i];
        }
        table_moments(p->table, (const double *const[SLOTS]){r->values},
                      moments + *k * p->table->count);
        r->lengths[vertex_unknown(space, w, 0, *k)] += length;
        r->lengths[vertex_unknown(space, w, 1, *k)] += length;
    }
    cell_scatter(space, p->cell, moments, r->defects);
    return SOLVER_OK;
}

/* From -1 at the side's start to 1. */
static double place_on_side(size_t side, double r, double s)
{
    const double corners[] = {1 - r - s, r, s};
    return corners[(side + 1) % 3] - corners[side];
}

/* The polynomial of so low a degree that has the side's moments, over the length of the side's
 * parameter. */
static void find_defect(recovery *r, const wall_side *w, size_t k, size_t degree)
{
    const element_space *space = r->system->space;
    const patch *p = &w->patch;
    const collapsed_grid *grid = &p->cell->reference->grids[p->grid];
    const double *weights = p->scratch->geometry.weights;
    double length = 0, ends[2], moments[MAX_GROUPS], legendre[MAX_GROUPS], slopes[MAX_GROUPS];
    for (size_t i = 0; i < p->count; i++)
        length += weights[i];
    for (size_t end = 0; end < 2; end++) {
        const size_t unknown = vertex_unknown(space, w, end, k);
        ends[end] = r->defects[unknown] * length / r->lengths[unknown];
    }
    moments[0] = ends[1] + ends[0];
    moments[1] = ends[1] - ends[0];
    const size_t first = space->edge_functions[p->cell->element->edges[p->grid]];
    for (size_t n = 2; n <= degree; n++)
        moments[n] = moments[n - 2] + r->defects[(first + n - 2) * space->components + k];
    for (size_t i = 0; i < p->count; i++) {
        legendre_polynomials(degree, place_on_side(p->grid, grid->r[i], grid->s[i]), legendre,
                             slopes);
        r->fluxes[k][i] = 0;
        for (size_t n = 0; n <= degree; n++)
            r->fluxes[k][i] +=
                (double)(2 * n + 1) * moments[n] * legendre[n] * grid->weights[i] / weights[i];
    }
}

/* Turns the defects of the fluxes into those of the normal derivatives. False if they do not depend
 * on those. */
static bool divide_by_conductivity(recovery *r, const wall_side *w, size_t point)
{
    const patch *p = &w->patch;
    const element_geometry *g = &p->scratch->geometry;
    const size_t n = w->count;
    double rows[MAX_COMPONENTS * (MAX_COMPONENTS + 1)];
    size_t places[MAX_COMPONENTS] = {0}; /* one more than each component's */
    vector_clear(n * (n + 1), rows);
    for (size_t j = 0; j < n; j++) {
        places[w->components[j]] = j + 1;
        rows[j * (n + 1) + n] = r->fluxes[w->components[j]][point];
    }
    for (size_t i = 0; i < p->integrand->entry_count; i++) {
        const jacobian_entry entry = p->integrand->entries[i];
        const size_t row = places[entry.row / TEST_SIZE], column = places[entry.column / JET_SIZE];
        const size_t test = entry.row % TEST_SIZE, trial = entry.column % JET_SIZE;
        if (row && column && test != JET_VALUE && (trial == JET_X || trial == JET_Y))
            rows[(row - 1) * (n + 1) + column - 1] += p->scratch->result_arrays[i][point] *
                                                      g->normal[test - JET_X][point] *
                                                      g->normal[trial - JET_X][point];
    }
    const bool is_solved = dense_eliminate(n, n + 1, rows) == SOLVER_OK;
    for (size_t j = 0; j < n; j++)
        r->fluxes[w->components[j]][point] = rows[j * (n + 1) + n];
    return is_solved && isfinite(vector_largest(n * (n + 1), rows));
}

/* Of the barycentric coordinate of the corner opposite the side. */
static double normal_slope(const patch *p, size_t point)
{
    const element_geometry *g = &p->scratch->geometry;
    const collapsed_grid *grid = &p->cell->reference->grids[p->grid];
    const double of_a = g->gradients[0][0][point] * g->normal[0][point] +
                        g->gradients[0][1][point] * g->normal[1][point];
    const double of_s = g->gradients[1][0][point] * g->normal[0][point] +
                        g->gradients[1][1][point] * g->normal[1][point];
    const double of_r = ((1 - grid->s[point]) * of_a - (1 + grid->a[point]) * of_s) / 2;
    const double slopes[] = {of_s, -of_r - of_s, of_r};
    return slopes[p->grid];
}

/* Of all polynomials b q(b) with q(0) = 1 and q of this degree, the one with the least mean square
 * over the triangle. Its q is Jacobi's polynomial for the weight b^3 (1 - b). */
static double least_bump(size_t degree, double b)
{
    const double n = (double)degree;
    double power = b, sum = b;
    for (size_t i = 0; i < degree; i++) {
        const double k = (double)i;
        power *= b * (k - n) * (k + n + 5) / ((k + 1) * (k + 4));
        sum += power;
    }
    return sum;
}

/* With b that coordinate, the function is such a bump times a polynomial along the side. */
static void add_function(recovery *r, const wall_side *w, size_t k, size_t degree)
{
    const patch *p = &w->patch;
    const reference *ref = p->cell->reference;
    const collapsed_grid *side = &ref->grids[p->grid], *inside = &ref->grids[GRID_INSIDE];
    double series[MAX_GROUPS] = {0}, legendre[MAX_GROUPS], slopes[MAX_GROUPS], modes[MAX_SHAPES];
    for (size_t i = 0; i < p->count; i++) {
        legendre_polynomials(degree, place_on_side(p->grid, side->r[i], side->s[i]), legendre,
                             slopes);
        for (size_t n = 0; n <= degree; n++)
            series[n] += (double)(2 * n + 1) * side->weights[i] * legendre[n] * r->fluxes[k][i] /
                         normal_slope(p, i);
    }
    for (size_t i = 0; i < inside->count; i++) {
        const double heights[] = {inside->s[i], 1 - inside->r[i] - inside->s[i], inside->r[i]};
        const double height = heights[p->grid];
        legendre_polynomials(degree, place_on_side(p->grid, inside->r[i], inside->s[i]), legendre,
                             slopes);
        r->values[i] = least_bump(ref->degree - degree - 1, height) *
                       weighted_sum(degree + 1, series, legendre);
    }
    reference_project(ref, r->values, modes);
    const size_t each = r->answer->snapshots / r->system->space->components;
    vector_combine(1, ref->count, 1, modes, 1,
                   expansion_modes(r->answer, k * each + r->snapshot) + p->cell->first);
}

static solver_status correct_side(recovery *r, const wall_side *w)
{
    const patch *p = &w->patch;
    const size_t degree = p->cell->reference->degree / 3;
    if (p->cell->reference->degree < LEAST_DEGREE)
        return SOLVER_OK;
    TRY(patch_evaluate(p, r->time, r->state, RESULT_JACOBIAN));
    bool is_solved = true;
    for (size_t j = 0; j < w->count; j++)
        find_defect(r, w, w->components[j], degree);
    for (size_t i = 0; i < p->count; i++)
        is_solved &= divide_by_conductivity(r, w, i);
    for (size_t j = 0; j < w->count && is_solved; j++)
        add_function(r, w, w->components[j], degree);
    return SOLVER_OK;
}

static solver_status recover(recovery *r)
{
    element_system *s = r->system;
    const element_space *space = s->space;
    TRY(element_system_residual(s, r->time, r->state, r->defects));
    vector_clear(space_size(space), r->defects);
    for (const cell *c = space->cells; c < space->cells + space->cell_count; c++)
        cell_scatter(space, c, s->cell_vectors + c->first * space->components, r->defects);
    vector_combine(1, space_size(space), -1, r->defects, 0, r->defects);
    wall_side w;
    for (size_t i = 0; i < 3 * space->cell_count; i++)
        if (wall_side_of(s, i / 3, i % 3, &w))
            TRY(add_own_flux(r, &w));
    for (size_t i = 0; i < 3 * space->cell_count; i++)
        if (wall_side_of(s, i / 3, i % 3, &w))
            TRY(correct_side(r, &w));
    return SOLVER_OK;
}

solver_status recover_wall_fluxes(element_system *s, double time, element_state state,
                                  size_t snapshot, expansion *answer)
{
    recovery *r = NULL;
    if (!ALLOCATE(r, 1))
        return SOLVER_NO_MEMORY;
    r->system = s;
    r->time = time;
    r->state = state;
    r->answer = answer;
    r->snapshot = snapshot;
    const size_t size = space_size(s->space);
    const solver_status status =
        ALLOCATE(r->defects, size) && ALLOCATE(r->lengths, size) ? recover(r) : SOLVER_NO_MEMORY;
    free(r->defects);
    free(r->lengths);
    free(r);
    return status;
}

solver_status add_small_corrections(expansion *answer, const expansion *corrections,
                                    reference_set *references, const double *limits)
{
    const mesh *m = &answer->mesh;
    for (size_t i = 0; i < corrections->snapshots * m->elements.count; i++) {
        const size_t k = i / m->elements.count, index = i % m->elements.count;
        const element *e = &m->elements.items[index];
        const double *modes = expansion_modes(corrections, k) + answer->first[index];
        if (!is_leaf(e) || vector_largest(polynomial_count(2, e->degree), modes) == 0)
            continue;
        TRY(references_need(references, e->degree, BASIS_MODES, GRID_INSIDE));
        const basis_table *table =
            &references->degrees[e->degree]->tables[BASIS_MODES][GRID_INSIDE];
        double values[MAX_GRID_POINTS];
        table_values(table, modes, (double *const[SLOTS]){values});
        if (vector_largest(table->across * table->along, values) <= limits[k])
            vector_combine(1, table->count, 1, modes, 1,
                           expansion_modes(answer, k) + answer->first[index]);
    }
    return SOLVER_OK;
}
