#include "space/interval/carry.h"

#include <string.h>

typedef struct {
    size_t count, size;
    const interval_piece *pieces;
    double *values;
} grid_vectors;

typedef struct {
    const piece_operator *op;
    size_t vectors;
    grid_vectors from, to;
} transfer;

static double *nodes_in(const transfer *t, const grid_vectors *g, size_t vector, size_t plane,
                        size_t piece)
{
    return g->values + vector * g->size + (plane * g->count + piece) * t->op->rule.count;
}

static double *edge_in(const transfer *t, const grid_vectors *g, size_t vector, size_t edge)
{
    return nodes_in(t, g, vector, t->op->planes, 0) + edge * t->op->width;
}

static void weights_at(const transfer *t, size_t old, double low, double offset, double *weights)
{
    const interval_piece *p = &t->from.pieces[old];
    gauss_rule_interpolate(&t->op->rule, (low - p->low + offset) / piece_length(p), weights);
}

static void carry_edge(const transfer *t, size_t old, size_t edge, double x)
{
    const piece_operator *op = t->op;
    const bool existed = old == t->from.count || x == t->from.pieces[old].low;
    double weights[MOST_NODES];
    if (!existed)
        weights_at(t, old, x, 0, weights);
    for (size_t v = 0; v < t->vectors; v++) {
        double *out = edge_in(t, &t->to, v, edge);
        if (existed)
            memcpy(out, edge_in(t, &t->from, v, old), op->width * sizeof *out);
        for (size_t k = 0; !existed && k < op->system->size; k++)
            for (size_t d = 0; d < op->system->components[k].order; d++)
                out[op->place_of[k] + d] = weighted_sum(
                    op->rule.count, weights, nodes_in(t, &t->from, v, op->plane_of[k] + d, old));
    }
}

/* The new piece is an old one, a part of it, or it and the next. */
VECTORISED static void carry_nodes(const transfer *t, size_t old, size_t piece)
{
    const gauss_rule *rule = &t->op->rule;
    const interval_piece *own = &t->to.pieces[piece], *first = &t->from.pieces[old];
    const size_t n = rule->count, sources = own->depth < first->depth ? 2 : 1;
    const bool is_same = own->depth == first->depth;
    double matrix[2 * MOST_NODES * MOST_NODES];
    for (size_t i = 0; i < n && !is_same; i++) {
        const size_t source = sources * i / n;
        double weights[MOST_NODES];
        weights_at(t, old + source, own->low, piece_length(own) * rule->nodes[i], weights);
        for (size_t j = 0; j < sources * n; j++)
            matrix[j * n + i] = j / n == source ? weights[j % n] : 0;
    }
    for (size_t v = 0; v < t->vectors; v++) {
        for (size_t plane = 0; plane < t->op->planes; plane++) {
            const double *values = nodes_in(t, &t->from, v, plane, old);
            double *out = nodes_in(t, &t->to, v, plane, piece);
            if (is_same)
                memcpy(out, values, n * sizeof *out);
            else
                add_product(n, sources * n, matrix, 1, values, out);
        }
    }
}

solver_status pieces_move(piece_operator *op, size_t count, interval_piece *pieces,
                          state_block *carried)
{
    const size_t size = op->planes * count * op->rule.count + (count + 1) * op->width;
    state_block moved;
    if (state_block_new(carried->count, size, &moved) != SOLVER_OK) {
        free(pieces);
        return SOLVER_NO_MEMORY;
    }
    const transfer t = {.op = op,
                        .vectors = carried->count,
                        .from = {op->count, op->base.size, op->pieces, carried->values},
                        .to = {count, size, pieces, moved.values}};
    for (size_t i = 0, old = 0; i < count; i++) {
        while (op->pieces[old].high <= pieces[i].low)
            old++;
        carry_edge(&t, old, i, pieces[i].low);
        carry_nodes(&t, old, i);
    }
    carry_edge(&t, op->count, count, op->system->high);
    free(carried->values);
    *carried = moved;
    return pieces_adopt(op, count, pieces);
}
