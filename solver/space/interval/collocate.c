#include "space/interval/collocate.h"

#include "base/vector.h"

#define NODE_WORK 1.5e-9 /* for each plane, input or slope at a node */
#define CALL_WORK 1e-6

/* What each derivative misses the integral of the next by, at the nodes and at the high edge. */
VECTORISED static void integral_misfits(const piece_operator *op, size_t k, const double *y,
                                        double *out)
{
    const component *c = &op->system->components[k];
    const size_t n = op->rule.count;
    for (size_t d = 0; d < c->order; d++) {
        for (size_t i = 0; i < op->count; i++) {
            const size_t own = nodes_at(op, k, d, i), edge = edge_at(op, i) + op->place_of[k] + d;
            for (size_t q = 0; q < n / QUAD; q++)
                ((quad *)(out + own))[q] = ((const quad *)(y + own))[q] - y[edge];
            out[edge] = y[edge + op->width] - y[edge];
            if (c->is_constant)
                continue;
            const double h = piece_length(&op->pieces[i]), *next = y + own + plane_size(op);
            add_product(n, n, op->rule.integrals[1], -h, next, out + own);
            out[edge] -= h * weighted_sum(n, op->rule.weights, next);
        }
    }
}

static solver_status evaluate_equations(piece_operator *op, evaluation_kind kind, double time,
                                        motion at)
{
    const pointwise_function *f = &op->system->equations;
    op->arrays[0] = op->x;
    for (size_t j = 0; j < f->input_count; j++) {
        const derivative_id *id = &f->inputs[j];
        const double *y = at.of[id->time];
        op->arrays[MAX_DIMENSION + j] =
            y ? y + nodes_at(op, id->component, id->space, 0) : op->zeros;
    }
    op->base.work +=
        CALL_WORK + NODE_WORK * (double)(plane_size(op) * (op->planes + f->slope_count));
    return f->evaluate(f->context, kind, time, plane_size(op), op->arrays, op->results);
}

/* A highest derivative has no value at an edge but that of its polynomial. */
static double value_at_condition(const piece_operator *op, size_t condition, derivative_id id,
                                 const double *y)
{
    const size_t piece = op->holders[condition], side = condition_side(op, condition);
    if (!y)
        return 0;
    if (id.space < op->system->components[id.component].order)
        return y[edge_at(op, piece + side) + op->place_of[id.component] + id.space];
    return weighted_sum(op->rule.count, op->rule.ends[side],
                        y + nodes_at(op, id.component, id.space, piece));
}

static solver_status evaluate_condition(piece_operator *op, size_t condition, evaluation_kind kind,
                                        double time, motion at, double *out)
{
    const point_condition *own = &op->system->conditions[condition];
    const pointwise_function *f = &own->function;
    op->arrays[0] = &own->place;
    for (size_t j = 0; j < f->input_count; j++) {
        op->numbers[j] = value_at_condition(op, condition, f->inputs[j], at.of[f->inputs[j].time]);
        op->arrays[MAX_DIMENSION + j] = &op->numbers[j];
    }
    for (size_t j = 0; j < (kind == EVALUATE_SLOPES ? f->slope_count : 1); j++)
        op->results[j] = out + j;
    return f->evaluate(f->context, kind, time, 1, op->arrays, op->results);
}

static void subtract_soft_start(const piece_operator *op, double time, double *out)
{
    const interval_system *system = op->system;
    const double vanished = 50, age = (time - op->soft_time) / op->soft_delay;
    if (!(op->soft_delay > 0) || age > vanished)
        return;
    const double left = exp(-age);
    for (size_t c = 0; c < system->condition_count; c++)
        out[edge_at(op, op->count) + c] -= left * op->misfits[c];
    for (size_t i = 1; i < op->count; i++) {
        const double *jumps = op->jumps + op->pieces[i].segment * system->size;
        for (size_t k = 0; op->pieces[i].number == 0 && k < system->size; k++)
            if (jumps[k] != 0)
                out[edge_at(op, i - 1) + op->place_of[k]] -= left * jumps[k];
    }
}

solver_status pieces_residual(implicit_operator *base, double time, motion at, double *out)
{
    piece_operator *op = (piece_operator *)base;
    const interval_system *system = op->system;
    for (size_t k = 0; k < system->size; k++) {
        const component *c = &system->components[k];
        integral_misfits(op, k, at.of[0], out);
        if (!c->is_constant)
            op->results[op->row_of[k]] = out + nodes_at(op, k, c->order, 0);
    }
    TRY(evaluate_equations(op, EVALUATE_VALUES, time, at));
    for (size_t c = 0; c < system->condition_count; c++)
        TRY(evaluate_condition(op, c, EVALUATE_VALUES, time, at, out + edge_at(op, op->count) + c));
    subtract_soft_start(op, time, out);
    return SOLVER_OK;
}

/* A slope that is not finite, as a square root's at zero, is left out. Returns the largest. */
static double drop_unbounded(size_t count, double *slopes)
{
    const double largest = vector_largest(count, slopes);
    if (isfinite(largest))
        return largest;
    for (size_t i = 0; i < count; i++)
        slopes[i] = isfinite(slopes[i]) ? slopes[i] : 0;
    return vector_largest(count, slopes);
}

static double size_of(const piece_operator *op, derivative_id id, motion at)
{
    const double *y = at.of[id.time];
    return y ? vector_largest(plane_size(op), y + nodes_at(op, id.component, id.space, 0)) : 0;
}

static size_t note_terms(piece_operator *op, const pointwise_function *f, size_t first_row,
                         size_t points, double *slopes, motion at, term_size *terms)
{
    for (size_t j = 0; j < f->slope_count; j++) {
        const derivative_id id = f->inputs[f->slopes[j].input];
        terms[j] = (term_size){.row = first_row + f->slopes[j].row,
                               .of = id,
                               .slope = drop_unbounded(points, slopes + j * points),
                               .size = size_of(op, id, at)};
    }
    return f->slope_count;
}

solver_status pieces_linearise(implicit_operator *base, double time, motion at)
{
    piece_operator *op = (piece_operator *)base;
    const interval_system *system = op->system;
    for (size_t j = 0; j < system->equations.slope_count; j++)
        op->results[j] = op->slopes + j * plane_size(op);
    TRY(evaluate_equations(op, EVALUATE_SLOPES, time, at));
    size_t terms = note_terms(op, &system->equations, 0, plane_size(op), op->slopes, at, op->terms);
    double *slopes = op->condition_slopes;
    for (size_t c = 0; c < system->condition_count; c++) {
        const pointwise_function *f = &system->conditions[c].function;
        TRY(evaluate_condition(op, c, EVALUATE_SLOPES, time, at, slopes));
        terms += note_terms(op, f, system->size + c, 1, slopes, at, op->terms + terms);
        slopes += f->slope_count;
    }
    double sizes[MOST_COMPONENTS];
    for (size_t k = 0; k < system->size; k++)
        sizes[k] = size_of(op, (derivative_id){.component = k}, at);
    scales_imply(&op->scales, system, time, terms, op->terms, sizes);
    return SOLVER_OK;
}

/* The others need no help: a flux that disagrees only makes a kink. */
static bool gives_evolving_values(const interval_system *system, const pointwise_function *f)
{
    for (const derivative_id *id = f->inputs; id < f->inputs + f->input_count; id++)
        if (id->space + id->time > 0 || system->components[id->component].time_order == 0)
            return false;
    return true;
}

static double jump_at(const piece_operator *op, size_t k, size_t edge, const double *state)
{
    const component *c = &op->system->components[k];
    if (c->order == 0 || c->time_order == 0 || c->is_constant)
        return 0;
    const size_t n = op->rule.count;
    return weighted_sum(n, op->rule.ends[0], state + nodes_at(op, k, 0, edge)) -
           weighted_sum(n, op->rule.ends[1], state + nodes_at(op, k, 0, edge - 1));
}

solver_status pieces_soften_start(implicit_operator *base, double time, double delay,
                                  const double *state)
{
    piece_operator *op = (piece_operator *)base;
    const interval_system *system = op->system;
    op->soft_time = time;
    op->soft_delay = delay;
    for (size_t c = 0; c < system->condition_count; c++) {
        double misfit = 0;
        if (gives_evolving_values(system, &system->conditions[c].function))
            TRY(evaluate_condition(op, c, EVALUATE_VALUES, time, (motion){{state}}, &misfit));
        op->misfits[c] = isfinite(misfit) ? misfit : 0;
    }
    for (size_t i = 1; i < op->count; i++)
        for (size_t k = 0; op->pieces[i].number == 0 && k < system->size; k++)
            op->jumps[op->pieces[i].segment * system->size + k] = jump_at(op, k, i, state);
    return SOLVER_OK;
}
