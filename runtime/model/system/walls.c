#include "model/system/walls.h"

#include <math.h>

#include "formula/algebra.h"
#include "formula/cramer.h"
#include "linalg/echelon.h"
#include "model/system/plates.h"
#include "model/unknowns.h"

#define PENALTY 20.0 /* over the spacing; Nitsche's method is stable from about 3 */

/* Rows of C, by component, with their entries of B. */
typedef struct {
    size_t count;
    const formula *slopes[2 * MOST_WALL_CONDITIONS][MAX_UNKNOWNS], *sides[2 * MOST_WALL_CONDITIONS];
} wall_rows;

typedef struct {
    const wall_site *site;
    const pde_system *system;
    fcs_state *state;
    wall_terms *out;
    unsigned diffusive, pressures, transported;
    unsigned given_pressures; /* that a condition gives, so that they join the normal derivatives */
    size_t count;             /* of the conditions on diffusive components */
    wall_rows rows, inflows;
    formula_system equations;
    echelon span;
} wall_builder;

static const formula *normal_slope(formula_pool *pool, const formula *f, const formula *leaf,
                                   size_t in_time)
{
    const formula *sum = NUMBER(0);
    for (size_t axis = 0; axis < leaf->dimension; axis++)
        sum = PLUS(sum, TIMES(formula_leaf(pool, F_NORMAL, axis),
                              formula_derivative(pool, f, leaf_along(pool, leaf, axis, in_time))));
    return sum;
}

/* With respect to a component, or its normal derivative. A derivative in time counts as a division
 * by the run's length. */
static const formula *slope_of(const wall_builder *b, const formula *f, size_t k, bool across)
{
    formula_pool *pool = &b->state->formulas;
    const pde_component *c = &b->system->components[k];
    const formula *sum = NUMBER(0);
    for (size_t order = 0; order <= c->time_order; order++) {
        const formula *own =
            across ? normal_slope(pool, f, c->leaf, order)
                   : formula_derivative(pool, f, leaf_derived(pool, c->leaf, 0, 0, order));
        sum = PLUS(sum, TIMES(NUMBER(pow(b->system->duration, -(double)order)), own));
    }
    return sum;
}

static const formula *outward_flux(formula_pool *pool, const divergence_form *equation)
{
    const formula *sum = NUMBER(0);
    for (size_t axis = 0; axis < MAX_DIMENSION; axis++)
        sum = PLUS(sum, TIMES(formula_leaf(pool, F_NORMAL, axis), equation->flux[axis]));
    return sum;
}

const formula *normal_speed(formula_pool *pool, const divergence_form *equation,
                            const formula *leaf)
{
    return PLUS(normal_slope(pool, equation->source, leaf, 0),
                formula_derivative(pool, outward_flux(pool, equation), leaf));
}

/* Writes the next row's slopes for some components, and says whether any is not zero at the probe.
 */
static bool fill_row(const wall_builder *b, wall_rows *rows, const formula *f, unsigned among,
                     bool across, bool *any)
{
    formula_pool *pool = &b->state->formulas;
    *any = false;
    for (size_t k = 0; k < b->system->size; k++) {
        double size = 0;
        rows->slopes[rows->count][k] = among >> k & 1 ? slope_of(b, f, k, across) : NUMBER(0);
        REQUIRE(probe_value(&b->site->probe, rows->slopes[rows->count][k], &size));
        *any |= size != 0;
    }
    rows->sides[rows->count] = f;
    return true;
}

/* With its constraint, a pressure is as good as the normal derivative of the normal velocity. */
static bool add_constraints(wall_builder *b, const formula *condition)
{
    formula_pool *pool = &b->state->formulas;
    for (size_t k = 0; k < b->system->size; k++) {
        double size = 0;
        if (!((b->pressures & ~b->given_pressures) >> k & 1))
            continue;
        REQUIRE(probe_slope(&b->site->probe, condition, b->system->components[k].leaf, &size));
        if (size == 0)
            continue;
        b->given_pressures |= 1U << k;
        const formula *constraint = divergence_form_expanded(pool, &b->site->equations[k]);
        REQUIRE(fill_row(b, &b->rows, constraint, b->diffusive, true, &(bool){false}));
        b->rows.count++;
    }
    return true;
}

static bool add_row(wall_builder *b, const linear_form *form, const formula *condition)
{
    formula_pool *pool = &b->state->formulas;
    bool any = false;
    REQUIRE(fill_row(b, &b->rows, condition, b->diffusive, true, &any));
    if (!any && form_order(form) > 0)
        return FAIL(
            b->state, form->line->span,
            "%s this condition has only a derivative along the boundary, and needs one across it",
            b->site->place);
    REQUIRE(any || fill_row(b, &b->rows, condition, b->pressures, false, &any));
    if (!any) {
        REQUIRE(fill_row(b, &b->rows, condition, b->diffusive, false, &any));
        b->rows.sides[b->rows.count] = TIMES(OVER(NUMBER(PENALTY), b->site->spacing), condition);
    }
    if (!any)
        return FAIL(b->state, form->line->span,
                    "%s this condition gives neither a value nor a derivative across the wall",
                    b->site->place);
    return b->rows.sides[b->rows.count++] || NO_MEMORY(b->state);
}

static bool add_condition(wall_builder *b, const linear_form *form, const formula *condition)
{
    unsigned mentioned = 0;
    for (const term *t = form->terms; t < form->terms + form->count; t++)
        mentioned |= (unsigned)!is_unknown_constant(t->of) << t->of->index;
    if (mentioned && !(mentioned & ~b->transported)) {
        if (form_order(form) > 0)
            return FAIL(
                b->state, form->line->span,
                "%s does not diffuse, so a condition can give only its value, where it flows in",
                form->terms->of->name);
        b->out->inflow_count++;
        b->out->inflow_components |= mentioned;
        b->out->inflow_span = form->line->span;
        REQUIRE(fill_row(b, &b->inflows, condition, b->transported, false, &(bool){false}));
        b->inflows.count++;
        return true;
    }
    b->count++;
    const bool is_dirichlet = mentioned & b->diffusive && form_is_dirichlet(form);
    if (is_dirichlet && !b->out->values[form->terms->of->index])
        return (b->out->values[form->terms->of->index] = form_solved(&b->state->formulas, form)) ||
               NO_MEMORY(b->state);
    return add_row(b, form, condition) && (form_order(form) > 0 || add_constraints(b, condition));
}

static bool remove_hessians(const wall_builder *b, const linear_form *form,
                            const formula **condition)
{
    for (const term *t = form->terms; t < form->terms + form->count; t++) {
        if (space_order(t->of) < 2)
            continue;
        const formula *given = b->out->values[t->of->index];
        bool is_exact = given && !(given->uses & USES_SPACE) && !isnan(b->site->curvature) &&
                        t->of->orders[AXIS_T] == 0;
        REQUIRE(!is_exact || remove_hessian(b->system, t->of->index, b->site->curvature,
                                            &b->site->probe, condition, &is_exact));
        if (!is_exact)
            return FAIL(b->state, form->line->span, "%s a condition on %s is not covered",
                        b->site->place, leaf_text(t->of).text) ||
                   NOTE(b->state,
                        "a bending moment can be given where %s is constant, on walls that are all "
                        "straight, or all of one radius",
                        t->of->name);
    }
    return true;
}

/* Those with second derivatives come last, as they need the Dirichlet values. */
static bool add_conditions(wall_builder *b)
{
    const wall_conditions *all = b->site->conditions;
    for (size_t i = 0; i < 2 * all->count; i++) {
        const formula *condition = all->residuals[i % all->count];
        linear_form form;
        REQUIRE(form_read(b->state, condition, all->lines[i % all->count], &form));
        if ((form_order(&form) > 1) != (i >= all->count))
            continue;
        REQUIRE(remove_hessians(b, &form, &condition) &&
                form_read(b->state, condition, form.line, &form) &&
                add_condition(b, &form, condition));
    }
    return true;
}

static bool check_count(const wall_builder *b)
{
    const size_t needed = (size_t)__builtin_popcount(b->diffusive);
    if (b->count == needed)
        return true;
    const bool is_short = b->count < needed;
    report_error(b->state, is_short ? b->system->model->problem->span : b->out->span,
                 "%s %s: the equations of second order take %zu there, and have %zu",
                 is_short ? "a boundary condition is missing" : "a condition is surplus",
                 b->site->place, needed, b->count);
    if (is_short)
        return NOTE(
            b->state,
            "each unknown with second derivatives needs one on every wall, and a plate needs two");
    return b->pressures &&
           NOTE(b->state,
                "a pressure has no condition of its own; at an outlet, write nu*dn(U) = p*normal");
}

/* Whether the column of C for a component is independent of those chosen so far. */
static bool try_column(wall_builder *b, size_t k, bool *is_new)
{
    echelon_row column = {.entries = {0}};
    for (size_t i = 0; i < b->rows.count; i++) {
        REQUIRE(probe_value(&b->site->probe, b->rows.slopes[i][k], &column.entries[i]));
        column.entries[i] = isfinite(column.entries[i]) ? column.entries[i] : 1;
    }
    *is_new = echelon_add(&b->span, &column);
    return true;
}

/* A component with no condition at all can take over the equation of one that has two, if it is a
 * source there. */
static bool find_heir(wall_builder *b, size_t k, unsigned *orphans)
{
    for (size_t l = 0; l < b->system->size && !b->out->heirs[k]; l++) {
        double size = 0;
        REQUIRE(!(*orphans >> l & 1) || probe_slope(&b->site->probe, b->site->equations[k].source,
                                                    b->system->components[l].leaf, &size));
        if (size != 0) {
            b->out->heirs[k] = (unsigned char)(l + 1);
            *orphans ^= 1U << l;
        }
    }
    return true;
}

/* The normal derivatives that the conditions determine: those of Dirichlet components only if need
 * be. */
static bool choose_columns(wall_builder *b, size_t *columns)
{
    const size_t size = b->system->size;
    unsigned orphans = 0;
    b->span.columns = b->rows.count;
    for (size_t i = 0; i < 2 * size; i++) {
        const size_t k = i % size;
        bool is_new = false;
        if (!((b->diffusive | b->given_pressures) >> k & 1) ||
            (b->out->values[k] != NULL) != (i >= size))
            continue;
        REQUIRE(try_column(b, k, &is_new));
        if (is_new)
            columns[b->span.rank - 1] = k;
        orphans |= (unsigned)(!is_new && i < size) << k;
        REQUIRE(!is_new || i < size || find_heir(b, k, &orphans));
    }
    return !orphans ||
           FAIL(b->state, b->out->span,
                "%s the conditions give neither the value of %s nor its flux, so this problem is "
                "ill-posed",
                b->site->place, b->system->components[__builtin_ctz(orphans)].leaf->name);
}

static bool solve_equations(wall_builder *b, formula_solution *out)
{
    const formula_system *system = &b->equations;
    for (size_t i = 0; i < system->size * system->size; i++)
        REQUIRE(system->entries[i / system->size][i % system->size] || NO_MEMORY(b->state));
    return cramer_solve(&b->state->formulas, system, out) ||
           FAIL(b->state, b->out->span, "%s the conditions couple more than %d unknowns",
                b->site->place, LARGEST_CRAMER_BLOCK);
}

static bool impose_fluxes(wall_builder *b)
{
    formula_pool *pool = &b->state->formulas;
    size_t columns[MAX_UNKNOWNS] = {0};
    formula_solution changes;
    REQUIRE(choose_columns(b, columns));
    b->equations.size = b->rows.count;
    for (size_t i = 0; i < b->rows.count; i++) {
        b->equations.sides[i] = b->rows.sides[i];
        for (size_t j = 0; j < b->rows.count; j++)
            b->equations.entries[i][j] = b->rows.slopes[i][columns[j]];
    }
    REQUIRE(solve_equations(b, &changes));
    for (size_t e = 0; e < b->system->size; e++) {
        const divergence_form *equation = &b->site->equations[e];
        const formula *outward = b->out->fluxes[e] = outward_flux(pool, equation);
        for (size_t j = 0; j < b->rows.count; j++) {
            const size_t k = columns[j];
            const formula *slope = b->pressures >> k & 1
                                       ? normal_speed(pool, equation, b->system->components[k].leaf)
                                       : slope_of(b, outward, k, true);
            b->out->fluxes[e] = MINUS(b->out->fluxes[e], TIMES(slope, changes.values[j]));
            b->out->determinants[k] = changes.determinants[j];
        }
    }
    return true;
}

/* With b the slopes of the conditions, the least change in the values is b' inverse(b b') B. */
static bool impose_inflows(wall_builder *b)
{
    formula_pool *pool = &b->state->formulas;
    const wall_rows *rows = &b->inflows;
    const size_t size = b->system->size;
    formula_solution weights;
    if (rows->count > (size_t)__builtin_popcount(b->transported))
        return FAIL(b->state, b->out->inflow_span, "a condition is surplus %s", b->site->place);
    b->equations.size = rows->count;
    for (size_t i = 0; i < rows->count * rows->count; i++) {
        const formula *sum = NUMBER(0);
        for (size_t k = 0; k < size; k++)
            sum = PLUS(sum,
                       TIMES(rows->slopes[i / rows->count][k], rows->slopes[i % rows->count][k]));
        b->equations.entries[i / rows->count][i % rows->count] = sum;
        b->equations.sides[i / rows->count] = rows->sides[i / rows->count];
    }
    REQUIRE(solve_equations(b, &weights));
    for (size_t k = 0; k < size && rows->count > 0; k++) {
        const formula *change = NUMBER(0);
        for (size_t i = 0; i < rows->count; i++)
            change = PLUS(change, TIMES(rows->slopes[i][k], weights.values[i]));
        for (size_t e = 0; e < size; e++)
            if (b->transported >> e & b->transported >> k & 1)
                b->out->fluxes[e] = MINUS(
                    b->out->fluxes[e],
                    TIMES(normal_speed(pool, &b->site->equations[e], b->system->components[k].leaf),
                          change));
    }
    return true;
}

/* A Dirichlet component's equation is dropped, unless it has an heir. */
static bool drop_unused(const wall_builder *b)
{
    formula_pool *pool = &b->state->formulas;
    for (size_t k = 0; k < b->system->size; k++) {
        if (b->out->values[k] && !b->out->heirs[k])
            b->out->fluxes[k] = NUMBER(0);
        if (b->out->heirs[k])
            b->out->fluxes[b->out->heirs[k] - 1] = NUMBER(0);
    }
    for (size_t k = 0; k < b->system->size; k++)
        REQUIRE(b->out->fluxes[k] || NO_MEMORY(b->state));
    return true;
}

bool wall_terms_find(const wall_site *site, wall_terms *out)
{
    const pde_system *s = site->system;
    const wall_conditions *all = site->conditions;
    wall_builder *b = NULL;
    REQUIRE(ALLOCATE(b, 1) || NO_MEMORY(s->state));
    *out = (wall_terms){.span = all->count ? all->lines[all->count - 1]->span
                                           : s->model->problem->span};
    b->site = site;
    b->system = s;
    b->state = s->state;
    b->out = out;
    b->diffusive = pde_components_in_role(s, ROLE_DIFFUSIVE);
    b->pressures = pde_components_in_role(s, ROLE_PRESSURE);
    b->transported = pde_components_in_role(s, ROLE_TRANSPORTED);
    const bool found = add_conditions(b) && check_count(b) && impose_fluxes(b) &&
                       impose_inflows(b) && drop_unused(b);
    free(b);
    return found;
}
