/* Each operation that can switch has a piecewise constant signature, such as its test. Each is
 * searched alone, so a thin layer like 0.5 < x < 0.5001 is two easy searches and not one hard one.
 */
#include "model/switches.h"

#include <float.h>
#include <math.h>

#include "formula/algebra.h"
#include "formula/interpolant.h"
#include "formula/kernel.h"
#include "formula/walk.h"
#include "values/solution.h"

enum { CELLS = 2048, MAX_STOPS = 400000, MAX_PLACES = 20000 /* in space */ };

/* The most knots of an interpolant that count as switches. More would make too fine a grid, so they
 * are left to refinement. */
enum { MOST_TABLE_KNOTS = 64, MOST_SPACE_KNOTS = 1000, MOST_TIME_KNOTS = MAX_STOPS / 2 };

/* Parts of the extent. */
/* Near 0, where neighbouring numbers are closer still. */
#define BISECTION_FLOOR (1e-12 * DBL_EPSILON)
#define BESIDE_SWITCH 1e-9 /* how far to each side of an operand's switch to look */

static const formula *signature_of(formula_pool *pool, const formula *node)
{
    const formula *a = node->operands[0], *b = node->operands[1];
    switch (node->op) {
    case F_LESS:
    case F_LESS_EQUAL:
    case F_FLOOR:
    case F_CEIL:
        return node;
    case F_ABS:
    case F_SIGN:
    case F_ATAN2:
        return formula_binary(pool, F_LESS, a, NUMBER(0));
    case F_MIN:
    case F_MAX:
        return formula_binary(pool, F_LESS, a, b);
    case F_REMAINDER:
        return APPLY(F_FLOOR, OVER(a, b));
    default:
        return NUMBER(0);
    }
}

static bool differ(double a, double b)
{
    return a != b && !(isnan(a) && isnan(b));
}

typedef struct {
    double x, value;
} sample;

/* The signature depends on one coordinate, so that is given as all of them. */
static solver_status signature_at(const kernel *k, size_t count, const double *x, double *values)
{
    const bool in_time = k->source->uses & USES_TIME;
    for (size_t j = 0; j < count; j += in_time ? 1 : count)
        TRY(kernel_run(k, in_time ? 1 : count, (const double *const[]){x, x, x}, x[j], values + j));
    return SOLVER_OK;
}

static solver_status bisect(const kernel *k, sample low, sample high, double precision,
                            break_list *out)
{
    if (!differ(low.value, high.value) || out->count > MAX_STOPS)
        return SOLVER_OK;
    sample middle = {low.x + (high.x - low.x) / 2};
    if (middle.x <= low.x || middle.x >= high.x || high.x - low.x < precision)
        return breaks_add(out, low.x <= 0 && high.x >= 0 ? 0 : high.x);
    TRY(signature_at(k, 1, &middle.x, &middle.value));
    TRY(bisect(k, low, middle, precision, out));
    return bisect(k, middle, high, precision, out);
}

/* Looks between even samples and the hints, to which it adds those. */
static solver_status search(formula_pool *pool, const formula *signature, range extent,
                            size_t cells, break_list *hints, break_list *out)
{
    const double length = extent.high - extent.low;
    for (size_t j = 1; j < cells; j++)
        TRY(breaks_add(hints, extent.low + length * (double)j / (double)cells));
    TRY(breaks_tidy(hints, extent.low, extent.high));
    const double *x = hints->x;
    double *values = NULL;
    kernel k;
    solver_status status = kernel_compile(pool, signature, &k) && ALLOCATE(values, hints->count)
                               ? signature_at(&k, hints->count, x, values)
                               : SOLVER_NO_MEMORY;
    for (size_t j = 0; j + 1 < hints->count && status == SOLVER_OK; j++)
        status = bisect(&k, (sample){x[j], values[j]}, (sample){x[j + 1], values[j + 1]},
                        BISECTION_FLOOR * length, out);
    kernel_free(&k);
    free(values);
    return status;
}

/* In a test like abs(x - c) < w, the two close switches have a turning point between them. In one
 * like t % 1 < w, each is beside a switch of an operand, which `out` holds already. */
static solver_status search_signature(formula_pool *pool, const formula *signature, size_t axis,
                                      range extent, break_list *out)
{
    break_list turns = {0}, none = {0};
    solver_status status = SOLVER_OK;
    bool is_linear = false;
    if (signature->op == F_LESS || signature->op == F_LESS_EQUAL) {
        const formula *slope =
            formula_derivative(pool, MINUS(signature->operands[0], signature->operands[1]),
                               formula_leaf(pool, F_COORDINATE, axis));
        is_linear = slope && slope->op == F_CONSTANT;
        if (!is_linear)
            status = search(pool, formula_binary(pool, F_LESS, slope, NUMBER(0)), extent, CELLS,
                            &none, &turns);
    }
    unsigned inner = 0;
    for (size_t k = 0; k < operand_count(signature); k++)
        inner |= signature->operands[k]->uses;
    for (size_t i = 0; inner & USES_JUMP && status == SOLVER_OK && i < 2 * out->count; i++)
        status = breaks_add(&turns, out->x[i / 2] + (i % 2 ? BESIDE_SWITCH : -BESIDE_SWITCH) *
                                                        (extent.high - extent.low));
    const bool switches_once = is_linear && !(inner & USES_JUMP);
    if (status == SOLVER_OK)
        status = search(pool, signature, extent, switches_once ? 1 : CELLS, &turns, out);
    free(turns.x);
    free(none.x);
    return status;
}

static size_t most_knots(const interpolant *data, size_t axis)
{
    if (data->function.arity > 1)
        return MOST_TABLE_KNOTS;
    return axis == AXIS_T ? MOST_TIME_KNOTS : MOST_SPACE_KNOTS;
}

static solver_status search_knots(formula_pool *pool, const formula *call, size_t axis,
                                  range extent, break_list *out)
{
    const interpolant *data = interpolant_of(call);
    const size_t most = most_knots(data, axis);
    for (size_t k = 0; k < smaller(data->function.arity, 2); k++) {
        const formula *argument = call->operands[k];
        if ((argument->uses & USES_VARIABLE) != 1U << axis || data->counts[k] > most)
            continue;
        for (size_t i = 0; argument->op == F_COORDINATE && i < data->counts[k]; i++)
            TRY(breaks_add(out, data->knots[k][i]));
        if (argument->op == F_COORDINATE)
            continue;
        const formula piece = {.op = F_CALL,
                               .index = CALL_PIECE_NUMBER + k,
                               .external = call->external,
                               .operands = {argument}};
        const formula *signature = formula_intern(pool, &piece);
        TRY(signature ? search_signature(pool, signature, axis, extent, out) : SOLVER_NO_MEMORY);
    }
    return SOLVER_OK;
}

static solver_status search_node(formula_pool *pool, const formula *node, size_t axis, range extent,
                                 axis_switches *out)
{
    for (size_t k = 0; node->op == F_FIELD && k < operand_count(node); k++) {
        const field *f = node->solution->field; /* whose derivatives may jump between its pieces */
        if (!node->orders[k] || f->break_count[k] == 0 || !(node->operands[k]->uses >> axis & 1))
            continue;
        out->oblique |= node->operands[k]->op != F_COORDINATE;
        for (size_t i = 0; i < f->break_count[k] && node->operands[k]->op == F_COORDINATE; i++)
            TRY(breaks_add(&out->places, f->breaks[k][i]));
    }
    if (interpolant_of(node))
        return search_knots(pool, node, axis, extent, &out->places);
    const formula *signature = signature_of(pool, node);
    if (!signature)
        return SOLVER_NO_MEMORY;
    if ((signature->uses & USES_VARIABLE) == 1U << axis)
        return search_signature(pool, signature, axis, extent, &out->places);
    out->oblique |= signature->uses >> axis & 1;
    return SOLVER_OK;
}

bool find_switches(fcs_state *state, const formula *f, size_t axis, range extent, source_span span,
                   axis_switches *out)
{
    formula_walk walk;
    solver_status status = walk_formula(f, &walk) ? SOLVER_OK : SOLVER_NO_MEMORY;
    for (size_t i = 0, tidy = out->places.count;
         i < walk.count && status == SOLVER_OK && out->places.count <= MAX_STOPS; i++) {
        if (out->places.count > 2 * tidy + CELLS) { /* several nodes may switch together */
            status = breaks_tidy(&out->places, extent.low, extent.high);
            tidy = out->places.count;
        }
        if (status == SOLVER_OK)
            status = search_node(&state->formulas, walk.steps[i].node, axis, extent, out);
    }
    free(walk.steps);
    REQUIRE(check_solver(state, status, span));
    const int most = axis == AXIS_T ? MAX_STOPS : MAX_PLACES;
    const bool cut_short = out->places.count > MAX_STOPS;
    REQUIRE(check_solver(state, breaks_tidy(&out->places, extent.low, extent.high), span));
    return (!cut_short && out->places.count <= (size_t)most) ||
           FAIL(state, span, "this switches between pieces more than %d times", most);
}

bool find_where_switches(fcs_state *state, const problem *p, size_t axis, axis_switches *out)
{
    const range extent = shape_extent(&p->domain->shape, axis);
    for (const problem_line *line = p->lines; line < p->lines + p->line_count; line++)
        REQUIRE(!line->where || find_switches(state, line->where, axis, extent, line->span, out));
    return check_solver(state, breaks_tidy(&out->places, extent.low, extent.high), p->span);
}

bool find_line_switches(fcs_state *state, const problem *p, const problem_line *line, size_t axis,
                        axis_switches *out)
{
    const range extent = shape_extent(&p->domain->shape, axis);
    REQUIRE(find_switches(state, line->residual, axis, extent, line->span, out));
    return !line->where || find_switches(state, line->where, axis, extent, line->span, out);
}

bool find_time_switches(fcs_state *state, const problem *p, range times, axis_switches *out)
{
    for (const problem_line *line = p->lines; line < p->lines + p->line_count; line++)
        REQUIRE(line->kind == LINE_INITIAL ||
                find_switches(state, line->residual, AXIS_T, times, line->span, out));
    return true;
}
