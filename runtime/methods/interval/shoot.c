#include "methods/interval/shoot.h"

#include <string.h>

#include "space/interval/regrid.h"

enum { EASY_FACTORISATIONS = 8 };

#define LONGEST_WINDOW 0.0625 /* of the interval */
#define SHORTEST_WINDOW 1e-11 /* of the interval, or of x if that is larger */
#define AFTER_FAILURE 0.25
#define AFTER_SUCCESS 1.5

/* The condition that a derivative has a value. */
typedef struct {
    derivative_id of;
    double value;
} pinned_value;

typedef struct {
    piece_operator *whole;
    steady_search *search;
    double tolerance;
    bool is_forward;
    interval_system system; /* of the window */
    pinned_value pins[MOST_CONDITIONS];
    point_condition conditions[MOST_CONDITIONS];
    double highest[MOST_COMPONENTS]; /* derivatives, near where the window starts */
    piece_list pieces;               /* so far, in the order of the march, */
    LIST_OF(double) values;          /* each with its planes */
} window_march;

bool has_all_conditions_at_one_end(const interval_system *system)
{
    const size_t count = system->condition_count;
    return count > 0 && count <= MOST_CONDITIONS &&
           (system->conditions[count - 1].place == system->low ||
            system->conditions[0].place == system->high);
}

static solver_status evaluate_pin(const void *context, evaluation_kind kind, double time,
                                  size_t count, const double *const *arrays, double *const *results)
{
    (void)time;
    (void)count;
    const pinned_value *pin = context;
    results[0][0] = kind == EVALUATE_SLOPES ? 1 : arrays[MAX_DIMENSION][0] - pin->value;
    return SOLVER_OK;
}

/* The next window starts from what a state has at an edge, and in the piece beside it. */
static void note_edge(window_march *m, const piece_operator *op, const double *state, size_t side)
{
    static const slope_id only_slope = {0, 0};
    const size_t piece = side ? op->count - 1 : 0;
    for (size_t k = 0; k < m->system.size; k++) {
        const component *c = &m->system.components[k];
        for (size_t d = 0; d < c->order; d++) {
            const size_t place = op->place_of[k] + d;
            m->pins[place] = (pinned_value){{k, d, 0}, state[edge_at(op, piece + side) + place]};
            m->conditions[place] =
                (point_condition){.function = {1, 1, 1, &m->pins[place].of, &only_slope,
                                               evaluate_pin, &m->pins[place]},
                                  .place = side ? op->system->high : op->system->low};
        }
        if (!c->is_constant)
            m->highest[k] = state[nodes_at(op, k, c->order, piece) + side * (op->rule.count - 1)];
    }
}

static void guess_window(const window_march *m, const piece_operator *op, double *state)
{
    for (size_t k = 0; k < m->system.size; k++) {
        const component *c = &m->system.components[k];
        for (size_t d = 0; d < c->order + !c->is_constant; d++)
            for (size_t j = 0; j < plane_size(op); j++)
                state[nodes_at(op, k, d, 0) + j] =
                    d < c->order ? m->pins[op->place_of[k] + d].value : m->highest[k];
    }
    pieces_fill_edges(op, state);
}

/* Each piece becomes a segment of its own, which may be halved again. */
static solver_status collect(window_march *m, const piece_operator *op, const double *state)
{
    for (size_t turn = 0; turn < op->count; turn++) {
        const size_t i = m->is_forward ? turn : op->count - 1 - turn;
        PUSH(m->pieces, (interval_piece){.low = op->pieces[i].low, .high = op->pieces[i].high});
        for (size_t plane = 0; plane < op->planes; plane++)
            for (size_t j = 0; j < op->rule.count; j++)
                PUSH(m->values, state[(plane * op->count + i) * op->rule.count + j]);
    }
    note_edge(m, op, state, m->is_forward);
    m->system.conditions = m->conditions;
    m->whole->scales = op->scales;
    return pieces_fit(op, (double)m->pieces.count) ? SOLVER_OK : SOLVER_TOO_LARGE;
}

static solver_status solve_window(window_march *m, double from, double to, bool *was_easy)
{
    double ends[] = {fmin(from, to), fmax(from, to)};
    const break_list breaks = {.x = ends, .count = 2};
    piece_settings settings = m->whole->settings;
    settings.breaks = &breaks;
    m->system.low = ends[0];
    m->system.high = ends[1];
    piece_operator *op = NULL;
    steady_search search = {.solver = m->search->solver,
                            .most_work = m->search->most_work - m->whole->base.work};
    solver_status status = pieces_new(&m->system, &settings, &op);
    if (status == SOLVER_OK)
        status = state_block_new(STEADY_VECTORS, op->base.size, &search.states);
    if (status == SOLVER_OK) {
        search.op = &op->base;
        op->scales = m->whole->scales;
        guess_window(m, op, search.states.values);
        status = steady_resolve(&search, 1, m->tolerance);
        m->whole->base.work += op->base.work;
    }
    if (status == SOLVER_OK)
        status = collect(m, op, search.states.values);
    *was_easy =
        status == SOLVER_OK && search.factorisations <= EASY_FACTORISATIONS && op->count == 1;
    free(search.states.values);
    pieces_free(op);
    return status;
}

static solver_status march(window_march *m, double *reached)
{
    const break_list *breaks = m->whole->settings.breaks;
    const double length = breaks->x[breaks->count - 1] - breaks->x[0];
    double window = LONGEST_WINDOW * length;
    for (size_t i = 1; i < breaks->count;) {
        const double goal = breaks->x[m->is_forward ? i : breaks->count - 1 - i];
        const double parts = ceil(fabs(goal - *reached) / window);
        const double end = parts <= 1 ? goal : *reached + (goal - *reached) / parts;
        bool was_easy = false;
        const solver_status status = solve_window(m, *reached, end, &was_easy);
        if (steady_may_recover(status)) {
            window = AFTER_FAILURE * fabs(end - *reached);
            if (window < SHORTEST_WINDOW * fmax(length, fabs(*reached)))
                return SOLVER_NOT_CONVERGED;
            continue;
        }
        TRY(status);
        window = fmin(was_easy ? AFTER_SUCCESS * window : window, LONGEST_WINDOW * length);
        *reached = end;
        i += end == goal;
    }
    return SOLVER_OK;
}

static solver_status assemble(window_march *m)
{
    piece_operator *op = m->whole;
    const size_t count = m->pieces.count, n = op->rule.count;
    for (size_t i = 0; !m->is_forward && i < count / 2; i++) {
        const interval_piece first = m->pieces.items[i];
        m->pieces.items[i] = m->pieces.items[count - 1 - i];
        m->pieces.items[count - 1 - i] = first;
    }
    interval_piece *pieces = m->pieces.items;
    m->pieces.items = NULL;
    TRY(pieces_adopt(op, count, pieces));
    free(m->search->states.values);
    TRY(state_block_new(STEADY_VECTORS, op->base.size, &m->search->states));
    double *state = m->search->states.values;
    for (size_t turn = 0; turn < count; turn++) {
        const size_t i = m->is_forward ? turn : count - 1 - turn;
        for (size_t plane = 0; plane < op->planes; plane++)
            memcpy(state + (plane * count + i) * n,
                   m->values.items + (turn * op->planes + plane) * n, n * sizeof *state);
    }
    pieces_fill_edges(op, state);
    op->base.measure(&op->base, 1, state);
    return SOLVER_OK;
}

solver_status solve_by_windows(piece_operator *op, steady_search *search, double tolerance,
                               double *reached)
{
    window_march *m = NULL;
    if (!ALLOCATE(m, 1))
        return SOLVER_NO_MEMORY;
    m->whole = op;
    m->search = search;
    m->tolerance = tolerance;
    m->system = *op->system;
    *reached = op->system->conditions[0].place;
    m->is_forward = *reached == op->system->low;
    note_edge(m, op, search->states.values, !m->is_forward);
    solver_status status = march(m, reached);
    if (status == SOLVER_OK)
        status = assemble(m);
    free(m->pieces.items);
    free(m->values.items);
    free(m);
    return status;
}
