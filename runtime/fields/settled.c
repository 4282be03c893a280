#include "fields/settled.h"

#include <math.h>

#include "fields/integral.h"
#include "formula/algebra.h"
#include "formula/walk.h"
#include "values/domain.h"
#include "values/solution.h"

#define SETTLED_CHANGE 0.01
#define TOLERANCES 100.0 /* or this many times the tolerance, if that is more */

enum { MOST_FIELDS = 8 };

typedef struct {
    size_t count;
    const solution *fine[MOST_FIELDS];
    solution *coarse[MOST_FIELDS];
    double tolerance;
} stand_ins;

static const formula *coarsen_rule(formula_pool *pool, const formula *node,
                                   const formula *const images[MAX_OPERANDS], const void *context)
{
    const stand_ins *fields = context;
    const formula *rebuilt = formula_rebuild(pool, node, images);
    for (size_t i = 0; rebuilt && i < fields->count; i++) {
        if (node->solution != fields->fine[i])
            continue;
        formula coarse = *rebuilt;
        coarse.solution = fields->coarse[i];
        return formula_intern(pool, &coarse);
    }
    return rebuilt;
}

static bool add_stand_in(fcs_state *state, const formula *node, source_span span, stand_ins *fields)
{
    const solution *s = node->solution;
    if (!s || !s->field->coarsen || node->orders[0] + node->orders[1] + node->orders[2] == 0 ||
        fields->count == MOST_FIELDS)
        return true;
    for (size_t i = 0; i < fields->count; i++)
        if (fields->fine[i] == s)
            return true;
    solution **coarse = &fields->coarse[fields->count];
    REQUIRE(solution_new(state, (const domain *)s->domain, s->time_count, s->times, coarse));
    fields->fine[fields->count++] = s;
    fields->tolerance = fmax(fields->tolerance, fmax(s->tolerance, s->error));
    (*coarse)->name = s->name;
    (*coarse)->has_rates = s->has_rates;
    (*coarse)->error = s->error;
    return check_solver(state, s->field->coarsen(s->field, &(*coarse)->field), span);
}

/* Makes every difference a sum, so that a residual or an error is judged by the size of its terms.
 */
static const formula *uncancel_rule(formula_pool *pool, const formula *node,
                                    const formula *const images[MAX_OPERANDS], const void *context)
{
    (void)context;
    if ((node->op == F_ADD || node->op == F_SUBTRACT) && node->uses & USES_FIELD)
        return PLUS(APPLY(F_ABS, images[0]), APPLY(F_ABS, images[1]));
    return formula_rebuild(pool, node, images);
}

/* A number that is zero but for its error has no digits to settle. */
static bool size_of_terms(fcs_state *state, const formula *f, const derived_number *found,
                          double *size)
{
    formula_pool *pool = &state->formulas;
    const formula *terms = APPLY(F_ABS, formula_rewrite(pool, f, uncancel_rule, NULL));
    REQUIRE(terms || NO_MEMORY(state));
    if (!found->is_extremum)
        return found->compute(found->context, terms, size);
    field_survey fields;
    quadrature rule;
    *size = 0;
    REQUIRE(survey_fields(state, terms, &fields));
    if (fields.partial || terms->uses & USES_TIME)
        return true;
    REQUIRE(field_integral(state, terms, &(integration_range){.of = fields.widest->solution}, 1,
                           found->span, &rule));
    *size = rule.sum / rule.measure;
    return true;
}

static bool compare(fcs_state *state, const formula *f, const stand_ins *fields,
                    const derived_number *found)
{
    const formula *coarse = formula_rewrite(&state->formulas, f, coarsen_rule, fields);
    const double allowed = fmax(SETTLED_CHANGE, TOLERANCES * fields->tolerance);
    double other = 0, size = fabs(found->number);
    REQUIRE((coarse || NO_MEMORY(state)) && found->compute(found->context, coarse, &other));
    const double change = fabs(other - found->number);
    REQUIRE(change <= allowed * size || size_of_terms(state, f, found, &size));
    if (change > allowed * fmax(size, fabs(found->number)))
        report_warning(
            state, found->span,
            "this %s has not settled: it is %.4g, but %.4g with one refinement fewer; the "
            "derivatives may be unbounded, as at a re-entrant corner, or need a smaller tol",
            found->name, found->number, other);
    return true;
}

bool check_settled(fcs_state *state, const formula *f, const derived_number *found)
{
    formula_walk walk;
    stand_ins fields = {.count = 0};
    bool checked = walk_formula(f, &walk) || NO_MEMORY(state);
    for (size_t i = 0; checked && i < walk.count; i++)
        checked = add_stand_in(state, walk.steps[i].node, found->span, &fields);
    free(walk.steps);
    checked = checked && (fields.count == 0 || compare(state, f, &fields, found));
    for (size_t i = 0; i < fields.count; i++)
        solutions_empty(fields.coarse[i]);
    return checked;
}
