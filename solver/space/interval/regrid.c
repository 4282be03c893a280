#include "space/interval/regrid.h"

#include <float.h>

#include "space/interval/carry.h"

/* Parts of the tolerance. */
#define SPLIT_EARLY 0.25 /* ahead of a step, or once some other piece must be split */
#define MERGE_BELOW 0.05

/* Of the term before the last, which shows if the last is zero by chance. */
#define TERM_DECAY 0.3

/* Gauss collocation does not damp a layer that it has not resolved. It passes it on as a ripple in
 * the term that vanishes at the nodes. Only the piece where the ripple starts needs splitting. */
#define RIPPLE_OVER_TAIL 4.0
#define NOTABLE_RIPPLE 10.0 /* times the tolerance */

#define WIDEST_RATIO                                                                               \
    2.5 /* of neighbours in a run in time, so that a front meets no coarse piece                   \
         */
#define NARROWEST (4096 * DBL_EPSILON) /* of x; the nodes of a narrower piece would be rounded */

/* Pieces that multiply by this after a component has dwindled are following noise. */
enum { NOISY_GROWTH = 2 };

enum { DEEPEST = 62, MERGE = -1 };
enum { MERGED_STRIDE = 5 }; /* the most nodes of two halves that lie between two of the whole's */

typedef struct {
    double tail, ripple; /* relative to the scales */
    bool leaps;
    int halvings; /* or MERGE, for both of a pair */
} verdict;

solver_status add_halves(piece_list *list, interval_piece whole, size_t halvings)
{
    if (halvings == 0) {
        PUSH(*list, whole);
        return SOLVER_OK;
    }
    const double middle = whole.low + piece_length(&whole) / 2;
    interval_piece half = {whole.low, middle, whole.segment, whole.depth + 1, 2 * whole.number};
    TRY(add_halves(list, half, halvings - 1));
    half.low = middle;
    half.high = whole.high;
    half.number++;
    return add_halves(list, half, halvings - 1);
}

static double tail_of(size_t count, const double *last, const double *before, const double *values)
{
    return fmax(fabs(weighted_sum(count, last, values)),
                TERM_DECAY * fabs(weighted_sum(count, before, values)));
}

solver_status pieces_cover_levels(piece_operator *op)
{
    for (size_t k = 0; k < op->system->size && !op->base.linear; k++)
        if (is_wanted_field(&op->system->components[k]))
            TRY(levels_cover(&op->system->levels, k, op->scales.of[k], &op->levels[k]));
    return SOLVER_OK;
}

/* Between nodes that are so many apart, in a piece or across its edges. */
static bool leaps_a_band(const piece_operator *op, size_t piece, size_t stride, const double *state)
{
    const size_t n = op->rule.count, first = larger(piece * n, stride) - stride;
    const size_t end = smaller((piece + 1) * n, plane_size(op) - stride);
    bool leaps = false;
    for (size_t k = 0; k < op->system->size && !op->base.linear; k++) {
        const double *values = state + nodes_at(op, k, 0, 0) + first;
        leaps |= levels_are_leapt(&op->levels[k], end - first, values, values + stride);
    }
    return leaps;
}

static verdict judge(const piece_operator *op, size_t piece, const double *state)
{
    const gauss_rule *rule = &op->rule;
    const size_t n = rule->count;
    const double integration = piece_length(&op->pieces[piece]) / (double)(4 * n - 2);
    verdict found = {.leaps = leaps_a_band(op, piece, 1, state)};
    for (size_t k = 0; k < op->system->size; k++) {
        if (!is_wanted_field(&op->system->components[k]))
            continue;
        const double *values = state + nodes_at(op, k, 0, piece), unit = 1 / op->scales.of[k];
        found.tail = fmax(found.tail, unit * tail_of(n, rule->tails[0], rule->tails[1], values));
        if (op->system->components[k].order == 0)
            continue;
        const double slope_tail = weighted_sum(n, rule->tails[0], values + plane_size(op));
        found.ripple = fmax(found.ripple, unit * integration * fabs(slope_tail));
    }
    return found;
}

static double merged_tail(const piece_operator *op, size_t first, const double *state)
{
    const gauss_rule *rule = &op->rule;
    double largest = 0;
    for (size_t k = 0; k < op->system->size; k++)
        if (is_wanted_field(&op->system->components[k]))
            largest =
                fmax(largest, tail_of(2 * rule->count, rule->merged_tails[0], rule->merged_tails[1],
                                      state + nodes_at(op, k, 0, first)) /
                                  op->scales.of[k]);
    return largest;
}

static bool can_split(const piece_operator *op, size_t piece, size_t halvings)
{
    const interval_piece *p = &op->pieces[piece];
    const double narrowest = NARROWEST * fmax(fabs(p->low), fabs(p->high));
    return !op->settings.is_fixed && p->depth + halvings <= DEEPEST &&
           ldexp(piece_length(p), -(int)halvings) > narrowest;
}

/* The error that splitting this piece would cure. */
static double own_error(const piece_operator *op, const verdict *all, size_t i, double tolerance)
{
    const verdict *own = &all[i];
    if (own->ripple <= fmax(RIPPLE_OVER_TAIL * own->tail, NOTABLE_RIPPLE * tolerance))
        return fmax(own->tail, own->leaps ? 2 * tolerance : 0);
    const bool starts_here = (i == 0 || own->ripple >= all[i - 1].ripple) &&
                             (i + 1 == op->count || own->ripple >= all[i + 1].ripple);
    return starts_here ? own->ripple : 0;
}

/* Returns whether some piece misses the tolerance, and can be split. */
static bool find_roughness(piece_operator *op, const verdict *all, double tolerance)
{
    bool is_needed = false;
    op->base.roughness = 0;
    for (size_t i = 0; i < op->count; i++) {
        const double error = own_error(op, all, i, tolerance);
        is_needed |= error > tolerance && can_split(op, i, 1);
        if (error > op->base.roughness) {
            op->base.roughness = error;
            op->base.roughest_place = op->pieces[i].low + piece_length(&op->pieces[i]) / 2;
        }
    }
    return is_needed;
}

static void mark_splits(const piece_operator *op, const regrid_request *how, verdict *all)
{
    /* A halving gains 2^n in the end, and much less at first. */
    const double gain = exp2((double)op->rule.count);
    for (size_t i = 0; i < op->count; i++) {
        const double excess = own_error(op, all, i, how->tolerance) / how->tolerance;
        all[i].halvings = (excess > SPLIT_EARLY || how->goal == REGRID_ALL) && can_split(op, i, 1);
        if (excess > gain && how->goal == REGRID_IF_NEEDED && can_split(op, i, 2))
            all[i].halvings = 2;
    }
}

static double next_length(const piece_operator *op, const verdict *all, size_t i)
{
    return ldexp(piece_length(&op->pieces[i]), -all[i].halvings);
}

/* Across a break the pieces may differ as they like. */
static bool is_too_wide(const piece_operator *op, const verdict *all, double length, size_t own,
                        size_t neighbour)
{
    return neighbour < op->count && op->pieces[neighbour].segment == op->pieces[own].segment &&
           length > WIDEST_RATIO * next_length(op, all, neighbour);
}

static void grade(const piece_operator *op, verdict *all)
{
    for (size_t pass = 0; pass < 2; pass++) {
        for (size_t j = 1; j < op->count; j++) {
            const size_t i = pass ? op->count - 1 - j : j;
            const size_t before = pass ? i + 1 : i - 1;
            while (is_too_wide(op, all, next_length(op, all, i), i, before) &&
                   can_split(op, i, (size_t)all[i].halvings + 1))
                all[i].halvings++;
        }
    }
}

static void mark_merges(const piece_operator *op, const regrid_request *how, verdict *all)
{
    const double limit = MERGE_BELOW * how->tolerance;
    for (size_t i = 0; i + 1 < op->count && !op->settings.is_fixed; i++) {
        const interval_piece *own = &op->pieces[i], *next = own + 1;
        const double length = next->high - own->low;
        const bool are_halves = own->depth > 0 && own->depth == next->depth && own->number % 2 == 0;
        if (!are_halves || all[i].halvings != 0 || all[i + 1].halvings != 0 ||
            fmax(all[i].tail, all[i + 1].tail) > limit || length > op->settings.widest ||
            is_too_wide(op, all, length, i, i - 1) || is_too_wide(op, all, length, i, i + 2))
            continue;
        if (merged_tail(op, i, how->judged) <= limit &&
            !leaps_a_band(op, i, MERGED_STRIDE, how->judged) &&
            !leaps_a_band(op, i + 1, MERGED_STRIDE, how->judged))
            all[i].halvings = all[i + 1].halvings = MERGE;
    }
}

static solver_status list_pieces(const piece_operator *op, const verdict *all, piece_list *out)
{
    for (size_t i = 0; i < op->count; i++) {
        interval_piece own = op->pieces[i];
        if (all[i].halvings != MERGE) {
            TRY(add_halves(out, own, (size_t)all[i].halvings));
            continue;
        }
        own.high = op->pieces[++i].high;
        own.depth--;
        own.number /= 2;
        PUSH(*out, own);
    }
    return out->count <= op->capacity || pieces_fit(op, (double)out->count) ? SOLVER_OK
                                                                            : SOLVER_TOO_LARGE;
}

static void accept(piece_operator *op, const double *state)
{
    for (size_t k = 0; k < op->system->size; k++)
        scales_visit(&op->scales, k, plane_size(op), state + nodes_at(op, k, 0, 0));
    op->scales.has_visited = true;
    scales_accept(&op->scales, op->system);
    bool has_dwindled = false;
    for (size_t k = 0; k < op->system->size; k++)
        has_dwindled |= op->scales.has_dwindled[k];
    if (!has_dwindled)
        op->most_needed = larger(op->most_needed, op->count);
    else if (op->count > NOISY_GROWTH * op->most_needed && op->base.time_order > 0)
        scales_give_up(&op->scales, op->system);
}

solver_status pieces_regrid(implicit_operator *base, const regrid_request *how, bool *changed)
{
    piece_operator *op = (piece_operator *)base;
    verdict *all = NULL;
    TRY(pieces_cover_levels(op));
    if (is_accepted(how))
        accept(op, how->judged);
    if (!ALLOCATE(all, op->count))
        return SOLVER_NO_MEMORY;
    for (size_t i = 0; i < op->count; i++)
        all[i] = judge(op, i, how->judged);
    const bool is_needed = find_roughness(op, all, how->tolerance);
    if (how->goal == REGRID_IF_NEEDED ? is_needed : how->goal != REGRID_NOTHING)
        mark_splits(op, how, all);
    if (base->time_order > 0 && how->goal != REGRID_NOTHING)
        grade(op, all);
    if (how->goal == REGRID_AHEAD)
        mark_merges(op, how, all);
    *changed = false;
    for (size_t i = 0; i < op->count; i++)
        *changed |= all[i].halvings != 0;
    piece_list list = {0};
    const solver_status status = *changed ? list_pieces(op, all, &list) : SOLVER_OK;
    free(all);
    if (*changed && status == SOLVER_OK)
        return pieces_move(op, list.count, list.items, how->carried);
    free(list.items);
    return status;
}
