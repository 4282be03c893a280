/* exp(g), tanh(g) and their kin change where g crosses zero or turns, over the distance in which g
 * changes by 1. A power or a divisor does so over that in which g changes by a part of itself. */
#include "model/features.h"

#include <math.h>

#include "formula/algebra.h"
#include "formula/walk.h"
#include "values/solution.h"

enum { PROBES = 3, MOST_FEATURES = 2000 };

/* The lines that are searched cross the other axes at these parts, which are no simple fractions.
 */
#define FIRST_PROBE 0.19
#define PROBE_STRIDE 0.307

#define STEEP_POWER 16         /* from which a positive power counts as making a feature */
#define NARROW_PART (1.0 / 16) /* of the extent: samples will find a wider feature */
#define ROUNDING_PART 1e-13    /* of the extent: they could not resolve a narrower one */
#define END_INSET 1e-9         /* of the extent: off a wall, whatever the rounding */
#define SATURATED_ARGUMENT 4   /* an end where |g| is larger is not the start of a feature */

typedef struct {
    fcs_state *state;
    source_span span;
    size_t axis;
    range extents[AXES];
    const shape *domain; /* NULL to search its whole box */
    bool still_only;
    axis_features *out;
} search;

/* The function of g that makes a feature, and the line on which it is searched. */
typedef struct {
    double power; /* 0 for a function that has a fixed scale */
    bool moves;
    const double *point; /* on the line, or NULL if g is the same on all lines */
} feature_kind;

/* NULL if the node makes no features. */
static const formula *argument_of(const formula *node, double *power)
{
    *power = 0;
    if (node->op == F_DIVIDE) {
        *power = -1;
        return node->operands[1];
    }
    if (node->op == F_POWER && node->operands[1]->op == F_CONSTANT) {
        *power = node->operands[1]->number;
        return *power < 0 || *power >= STEEP_POWER ? node->operands[0] : NULL;
    }
    const bool has_scale = node->op == F_EXP || node->op == F_TANH || node->op == F_COSH ||
                           node->op == F_ERF || node->op == F_ERFC || node->op == F_ATAN;
    return has_scale ? node->operands[0] : NULL;
}

static bool lies_within(const search *s, const feature_kind *kind, double place, bool *within)
{
    *within = true;
    if (!s->domain || !kind->point)
        return true;
    const range e = s->extents[s->axis];
    const double inset = END_INSET * (e.high - e.low);
    double point[AXES];
    for (size_t k = 0; k < AXES; k++)
        point[k] = k == s->axis ? fmin(fmax(place, e.low + inset), e.high - inset) : kind->point[k];
    return check_solver(s->state, shape_contains(s->domain, point, 0, within), s->span);
}

/* A Gaussian's peak may be far from the line. A power's is where the line found it, and so is the
 * start of a feature at an end. */
static bool add_feature(const search *s, const formula *const g[3], const feature_kind *kind,
                        double place)
{
    static const double offsets[PLACES_PER_FEATURE] = {-6, -2, 0, 2, 6}; /* in widths */
    const double at[AXES] = {place, place, place, place};
    const double length = s->extents[s->axis].high - s->extents[s->axis].low;
    double values[3];
    for (size_t d = 0; d < 3; d++)
        REQUIRE(check_solver(s->state, formula_evaluate(g[d], at, &values[d], &(stray_point){0}),
                             s->span));
    const double scale = kind->power != 0 ? fabs(values[0] / kind->power) : 1;
    const double width = fmin(scale / fabs(values[1]), sqrt(2 * scale / fabs(values[2])));
    const bool is_end = place == s->extents[s->axis].low || place == s->extents[s->axis].high;
    const bool saturated = kind->power == 0 && fabs(values[0]) > SATURATED_ARGUMENT;
    const bool is_trough = kind->power > 0 && values[0] * values[2] > 0;
    if (!(width < NARROW_PART * length && width > ROUNDING_PART * length) ||
        (is_end ? saturated : is_trough))
        return true;
    bool within = true;
    REQUIRE((kind->power == 0 && !is_end) || lies_within(s, kind, place, &within));
    if (!within)
        return true;
    if (kind->moves && s->still_only) {
        s->out->narrowest_moving = fmin(s->out->narrowest_moving, width);
        return true;
    }
    s->out->narrowest = fmin(s->out->narrowest, width);
    for (size_t i = 0; i < sizeof offsets / sizeof *offsets; i++)
        REQUIRE(check_solver(s->state, breaks_add(&s->out->places, place + offsets[i] * width),
                             s->span));
    return true;
}

/* `argument` depends on the axis alone. */
static bool search_line(const search *s, const formula *argument, const feature_kind *kind)
{
    formula_pool *pool = &s->state->formulas;
    const formula *leaf = formula_leaf(pool, F_COORDINATE, s->axis), *g[3] = {argument};
    for (size_t d = 1; d < 3; d++)
        g[d] = formula_derivative(pool, g[d - 1], leaf);
    const formula *signs =
        PLUS(kind->power != 0 ? NUMBER(0) : APPLY(F_SIGN, g[0]), APPLY(F_SIGN, g[1]));
    REQUIRE((signs && g[2]) || NO_MEMORY(s->state));
    axis_switches key = {0};
    bool searched = find_switches(s->state, signs, s->axis, s->extents[s->axis], s->span, &key);
    for (size_t i = 0; searched && i < key.places.count && key.places.count < MOST_FEATURES; i++)
        searched = add_feature(s, g, kind, key.places.x[i]);
    free(key.places.x);
    return searched;
}

/* A few lines are enough, as a Gaussian turns at the same place on all of them. */
static bool search_argument(const search *s, const formula *argument, double power)
{
    formula_pool *pool = &s->state->formulas;
    const bool alone = (argument->uses & USES_VARIABLE) == 1U << s->axis;
    double point[AXES];
    const feature_kind kind = {
        .power = power, .moves = argument->uses & USES_TIME, .point = alone ? NULL : point};
    for (size_t probe = 0; probe < (alone ? 1 : PROBES); probe++) {
        const formula *others[AXES] = {0};
        for (size_t k = 0; k < AXES; k++) {
            const range e = s->extents[k];
            point[k] = e.low + (e.high - e.low) * (FIRST_PROBE + PROBE_STRIDE * (double)probe);
            others[k] = k == s->axis ? NULL : NUMBER(point[k]);
            REQUIRE(k == s->axis || others[k] || NO_MEMORY(s->state));
        }
        REQUIRE(search_line(s, formula_substitute(pool, argument, others), &kind));
    }
    return true;
}

/* Lines along the axes suit a function of x plus one of y under exp, which is then a product. */
static bool is_curved(const search *s, const formula *node, const formula *argument)
{
    formula_pool *pool = &s->state->formulas;
    const unsigned plane = 1U << 0 | 1U << 1;
    if ((argument->uses & USES_VARIABLE) != plane)
        return false;
    const formula *in_x = formula_derivative(pool, argument, formula_leaf(pool, F_COORDINATE, 0));
    return node->op != F_EXP || !in_x || in_x->uses & 1U << 1;
}

static bool add_contours(const search *s, const formula *node, const formula *argument)
{
    static const double of_peak[] = {-25, -4}, of_front[] = {-12, -3, 3, 12};
    formula_pool *pool = &s->state->formulas;
    axis_features own = {.narrowest = INFINITY};
    search probing = *s;
    probing.out = &own;
    const bool searched = search_argument(&probing, argument, 0);
    free(own.places.x);
    if (!searched || own.places.count == 0)
        return searched;
    const bool is_peak = node->op == F_EXP;
    const double *levels = is_peak ? of_peak : of_front;
    const size_t count = (is_peak ? sizeof of_peak : sizeof of_front) / sizeof *levels;
    const formula *sum = s->out->contours ? s->out->contours : NUMBER(0);
    for (size_t i = 0; i < count; i++) {
        const formula *below = formula_binary(pool, F_LESS, argument, NUMBER(levels[i]));
        sum = PLUS(sum, formula_select(pool, below, NUMBER(1), NUMBER(0)));
    }
    s->out->contours = sum;
    return sum || NO_MEMORY(s->state);
}

static bool search_formula(const search *s, const formula *f)
{
    formula_walk walk;
    bool searched = walk_formula(f, &walk) || NO_MEMORY(s->state);
    for (size_t i = 0; searched && i < walk.count; i++) {
        double power = 0;
        const formula *argument = argument_of(walk.steps[i].node, &power);
        if (!argument || !(argument->uses >> s->axis & 1) ||
            argument->uses & (USES_UNKNOWN | USES_NORMAL | USES_INPUT | USES_FIELD))
            continue;
        if (s->still_only && s->domain->dimension == 2 && power == 0 &&
            is_curved(s, walk.steps[i].node, argument))
            searched = add_contours(s, walk.steps[i].node, argument);
        else
            searched = search_argument(s, argument, power);
    }
    free(walk.steps);
    return searched;
}

static search search_within(fcs_state *state, const shape *box, size_t axis, source_span span,
                            axis_features *out)
{
    search s = {.state = state, .span = span, .axis = axis, .out = out};
    for (size_t k = 0; k < MAX_DIMENSION; k++)
        s.extents[k] = shape_extent(box, k);
    return s;
}

bool find_still_features(fcs_state *state, const model *m, const formula *f, size_t axis,
                         range times, axis_features *out)
{
    search s = search_within(state, &m->problem->domain->shape, axis, m->problem->span, out);
    s.extents[AXIS_T] = times;
    s.domain = &m->problem->domain->shape;
    s.still_only = true;
    *out = (axis_features){.narrowest = INFINITY, .narrowest_moving = INFINITY};
    return search_formula(&s, f);
}

bool find_features(fcs_state *state, const model *m, size_t axis, range times, axis_features *out)
{
    const problem *p = m->problem;
    const formula *all = formula_constant(&state->formulas, 0);
    for (size_t i = 0; i < p->line_count; i++) { /* one walk meets a shared part only once */
        const formula *f = p->lines[i].residual;
        if (p->lines[i].kind == LINE_INITIAL)
            f = formula_at_time(&state->formulas, f, m->start);
        all = formula_binary(&state->formulas, F_ADD, all, f);
    }
    search s = search_within(state, &p->domain->shape, axis, p->span, out);
    s.extents[AXIS_T] = times;
    *out = (axis_features){.narrowest = INFINITY};
    return search_formula(&s, all);
}

static bool add_landmarks(search *s, const formula *f, axis_switches *out)
{
    axis_features features = {.places = out->places, .narrowest = INFINITY};
    s->out = &features;
    const bool searched = search_formula(s, f);
    s->out = NULL;
    out->places = features.places;
    return searched && find_switches(s->state, f, s->axis, s->extents[s->axis], s->span, out);
}

bool find_landmarks(fcs_state *state, const formula *f, const shape *box, size_t axis,
                    source_span span, axis_switches *out)
{
    search s = search_within(state, box, axis, span, NULL);
    return add_landmarks(&s, f, out);
}

bool find_stops(fcs_state *state, const model *m, range times, break_list *out)
{
    axis_features features;
    bool found = find_features(state, m, AXIS_T, times, &features);
    axis_switches switches = {.places = features.places};
    found = found && find_time_switches(state, m->problem, times, &switches);
    *out = switches.places;
    return found;
}

/* The unknown's value becomes x, and every other variable an input, which no search looks along. */
static const formula *along_state(formula_pool *pool, const formula *node,
                                  const formula *const images[MAX_OPERANDS], const void *context)
{
    const size_t *unknown = context;
    if (node->op == F_UNKNOWN && node->index == *unknown &&
        space_order(node) + node->orders[AXIS_T] == 0)
        return formula_leaf(pool, F_COORDINATE, 0);
    if (node->op == F_UNKNOWN || node->op == F_COORDINATE)
        return formula_leaf(pool, F_INPUT, (size_t)node->serial);
    return node->op == F_FLUX ? images[0] : formula_rebuild(pool, node, images);
}

bool find_levels(fcs_state *state, const model *m, size_t unknown, range values, break_list *out)
{
    axis_switches levels = {0};
    bool found = true;
    for (const linear_form *form = m->forms; found && form < m->forms + m->problem->line_count;
         form++) {
        search s = {.state = state, .span = form->line->span, .extents = {values}};
        found =
            !form->nonlinear ||
            add_landmarks(
                &s, formula_rewrite(&state->formulas, form->line->residual, along_state, &unknown),
                &levels);
    }
    *out = levels.places;
    return found &&
           check_solver(state, breaks_tidy(out, values.low, values.high), m->problem->span);
}
