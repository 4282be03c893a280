#include "space/interval/pieces.h"

#include "base/vector.h"
#include "space/interval/collocate.h"
#include "space/interval/condense.h"
#include "space/interval/regrid.h"

#define MOST_PIECES 2e4
#define VECTORS_HELD 100.0 /* of a state's size, in a run with the most stages */

bool pieces_fit(const piece_operator *op, double count)
{
    const size_t inside = inside_size(op), width = op->width;
    const size_t factors =
        3 * (size_t)FACTOR_SLOTS * (inside * (inside + width) + 4 * width * width);
    const double numbers = (double)factors + VECTORS_HELD * (double)(op->planes * op->rule.count);
    return count <= MOST_PIECES &&
           memory_suffices(&op->settings.memory, sizeof(double) * numbers * count);
}

static double largest_value(const piece_operator *op, size_t k, const double *state)
{
    double largest = vector_largest(plane_size(op), state + nodes_at(op, k, 0, 0));
    const double *edges = state + edge_at(op, 0) + op->place_of[k];
    for (size_t i = 0; i <= op->count && op->system->components[k].order > 0; i++)
        largest = fabs(edges[i * op->width]) > largest ? fabs(edges[i * op->width]) : largest;
    return largest;
}

static void measure(implicit_operator *base, size_t count, const double *states)
{
    piece_operator *op = (piece_operator *)base;
    double sizes[MOST_COMPONENTS];
    for (size_t k = 0; k < op->system->size; k++) {
        sizes[k] = 0;
        for (size_t i = 0; i < count; i++)
            sizes[k] = fmax(sizes[k], largest_value(op, k, states + i * base->size));
    }
    scales_set(&op->scales, op->system, sizes);
}

static double norm(const implicit_operator *base, const double *change, norm_scope among)
{
    const piece_operator *op = (const piece_operator *)base;
    double largest = 0;
    for (size_t k = 0; k < op->system->size; k++) {
        if (!component_counts(&op->system->components[k], among))
            continue;
        const double size = largest_value(op, k, change);
        largest = isfinite(size) ? fmax(largest, size / op->scales.of[k]) : INFINITY;
    }
    return largest;
}

static solver_status finds_leap(implicit_operator *base, size_t count, const double *states,
                                bool *leapt)
{
    piece_operator *op = (piece_operator *)base;
    *leapt = false;
    TRY(pieces_cover_levels(op));
    for (size_t k = 0; k < op->system->size; k++) {
        const double *values = states + nodes_at(op, k, 0, 0);
        for (size_t i = 1; i < count; i++, values += base->size)
            *leapt |= levels_are_leapt(&op->levels[k], plane_size(op), values, values + base->size);
    }
    return SOLVER_OK;
}

bool pieces_find_undefined(const piece_operator *op, const double *residual, size_t *index,
                           double *x)
{
    const interval_system *system = op->system;
    for (size_t k = 0; k < system->size; k++) {
        const component *c = &system->components[k];
        for (size_t j = 0; j < plane_size(op) && !c->is_constant; j++) {
            *index = op->row_of[k];
            *x = op->x[j];
            if (!isfinite(residual[nodes_at(op, k, c->order, 0) + j]))
                return true;
        }
    }
    for (size_t c = 0; c < system->condition_count; c++) {
        *index = system->equations.rows + c;
        *x = system->conditions[c].place;
        if (!isfinite(residual[edge_at(op, op->count) + c]))
            return true;
    }
    return false;
}

void pieces_fill_edges(const piece_operator *op, double *state)
{
    for (size_t i = 0; i <= op->count; i++) {
        const size_t side = i == op->count;
        for (size_t k = 0; k < op->system->size; k++)
            for (size_t d = 0; d < op->system->components[k].order; d++)
                state[edge_at(op, i) + op->place_of[k] + d] = weighted_sum(
                    op->rule.count, op->rule.ends[side], state + nodes_at(op, k, d, i - side));
    }
}

static void free_planes(piece_operator *op)
{
    free(op->x);
    free(op->zeros);
    free(op->slopes);
    free(op->edge_values);
    op->edge_values = NULL;
    op->capacity = 0;
}

static solver_status reserve_planes(piece_operator *op)
{
    if (op->count <= op->capacity)
        return SOLVER_OK;
    const size_t capacity = op->count + op->count / 2, nodes = capacity * op->rule.count;
    free_planes(op);
    op->x = vector_reserve(nodes);
    op->zeros = vector_new(nodes);
    op->slopes = vector_reserve(nodes * op->system->equations.slope_count);
    if (!op->x || !op->zeros || !op->slopes ||
        !ALLOCATE(op->edge_values, (capacity + 1) * op->width))
        return SOLVER_NO_MEMORY;
    op->capacity = capacity;
    return SOLVER_OK;
}

solver_status pieces_adopt(piece_operator *op, size_t count, interval_piece *pieces)
{
    const size_t n = op->rule.count;
    free(op->pieces);
    op->pieces = pieces;
    op->count = count;
    op->base.size = edge_at(op, count + 1);
    TRY(reserve_planes(op));
    for (size_t i = 0; i < count; i++)
        for (size_t j = 0; j < n; j++)
            op->x[i * n + j] = pieces[i].low + piece_length(&pieces[i]) * op->rule.nodes[j];
    for (size_t c = 0, i = 0; c < op->system->condition_count; c++) {
        const double place = op->system->conditions[c].place;
        while (i + 1 < count && place > pieces[i].low + piece_length(&pieces[i]) / 2)
            i++;
        op->holders[c] = i;
    }
    return SOLVER_OK;
}

static solver_status lay_first_pieces(piece_operator *op)
{
    const break_list *breaks = op->settings.breaks;
    piece_list list = {0};
    solver_status status = SOLVER_OK;
    for (size_t i = 0; i + 1 < breaks->count && status == SOLVER_OK; i++) {
        const interval_piece whole = {.low = breaks->x[i], .high = breaks->x[i + 1], .segment = i};
        const double halvings = fmax(ceil(log2(piece_length(&whole) / op->settings.widest)), 0);
        status = pieces_fit(op, (double)list.count + exp2(halvings))
                     ? add_halves(&list, whole, (size_t)halvings)
                     : SOLVER_TOO_LARGE;
    }
    if (status == SOLVER_OK)
        return pieces_adopt(op, list.count, list.items);
    free(list.items);
    return status;
}

static void lay_out_components(piece_operator *op)
{
    size_t rows = 0, highest = 0;
    for (size_t k = 0; k < op->system->size; k++) {
        const component *c = &op->system->components[k];
        op->plane_of[k] = op->planes;
        op->place_of[k] = op->width;
        op->row_of[k] = c->is_constant ? 0 : rows++;
        op->planes += c->order + !c->is_constant;
        op->width += c->order;
        highest = larger(highest, c->order);
    }
    INVARIANT(rows == op->system->equations.rows && op->width == op->system->condition_count &&
              op->settings.nodes % QUAD == 0);
    gauss_rule_init(&op->rule, op->settings.nodes, highest);
}

static bool allocate_work(piece_operator *op)
{
    const interval_system *system = op->system;
    size_t slopes = system->equations.slope_count, inputs = system->equations.input_count;
    for (size_t c = 0; c < system->condition_count; c++) {
        slopes += system->conditions[c].function.slope_count;
        inputs = larger(inputs, system->conditions[c].function.input_count);
    }
    op->arrays = calloc(MAX_DIMENSION + inputs, sizeof(const double *));
    op->results = calloc(slopes + system->size, sizeof(double *));
    return op->arrays && op->results && ALLOCATE(op->terms, slopes) &&
           ALLOCATE(op->condition_slopes, slopes) && ALLOCATE(op->holders, op->width) &&
           ALLOCATE(op->misfits, op->width) &&
           ALLOCATE(op->jumps, op->settings.breaks->count * system->size) &&
           ALLOCATE(op->numbers, inputs + op->width + 2 * inside_size(op) * (op->width + 2)) &&
           ALLOCATE(op->swaps, inside_size(op));
}

solver_status pieces_new(const interval_system *system, const piece_settings *settings,
                         piece_operator **out)
{
    if (!ALLOCATE(*out, 1))
        return SOLVER_NO_MEMORY;
    piece_operator *op = *out;
    op->system = system;
    op->settings = *settings;
    op->base = (implicit_operator){.time_order = system_time_order(system),
                                   .linear = system->linear,
                                   .fixed_jacobian = system->fixed_jacobian,
                                   .residual = pieces_residual,
                                   .linearise = pieces_linearise,
                                   .factor = pieces_factor,
                                   .solve = pieces_solve,
                                   .measure = measure,
                                   .norm = norm,
                                   .finds_leap = finds_leap,
                                   .regrid = pieces_regrid,
                                   .soften_start = pieces_soften_start};
    lay_out_components(op);
    return allocate_work(op) ? lay_first_pieces(op) : SOLVER_NO_MEMORY;
}

void pieces_free(piece_operator *op)
{
    if (!op)
        return;
    for (size_t slot = 0; slot < FACTOR_SLOTS; slot++) {
        free(op->factors[slot].real);
        free(op->factors[slot].imaginary);
        staircase_free(&op->factors[slot].edges);
    }
    for (size_t k = 0; k < MOST_COMPONENTS; k++)
        free(op->levels[k].x);
    free_planes(op);
    free(op->pieces);
    free(op->holders);
    free(op->condition_slopes);
    free(op->misfits);
    free(op->jumps);
    free(op->arrays);
    free(op->results);
    free(op->numbers);
    free(op->terms);
    free(op->swaps);
    free(op);
}
