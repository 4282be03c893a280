#include "methods/elements/inflow.h"

#include <lapacke.h>

#include "base/vector.h"
#include "formula/algebra.h"
#include "linalg/dense.h"
#include "model/unknowns.h"

#define ROUNDING 1e-7 /* of the largest speed; a repeated eigenvalue keeps half its digits */

enum { MOST_SIDES = 64, PLACES = 3, INNER_PLACES = 5 };

static const double places[PLACES] = {0.03, 0.5, 0.97};

static bool has_condition_on(const element_layout *layout, const boundary_part *part, size_t k,
                             bool *has)
{
    *has = false;
    for (size_t i = 0; i < part->conditions.count && part->sides.count > 0; i++) {
        leaf_list leaves;
        REQUIRE(find_unknowns(1, &part->conditions.residuals[i], &leaves) ||
                NO_MEMORY(layout->system.state));
        *has |= leaves.count == 1 && leaves.items[0]->index == k;
        free(leaves.items);
    }
    return true;
}

/* Positive if the equation has the right sign. A velocity that is itself unknown is taken to be
 * typed with a plus. */
static bool find_direction(const element_layout *layout, size_t k, double *inward)
{
    const pde_system *s = &layout->system;
    formula_pool *pool = &s->state->formulas;
    *inward = 0;
    for (size_t n = 0; n < layout->parts.count; n++) {
        const boundary_part *part = &layout->parts.items[n];
        const formula *speed = normal_speed(
            pool, &layout->materials.items[part->material].equations[k], s->components[k].leaf);
        bool has = false;
        REQUIRE((speed || NO_MEMORY(s->state)) && has_condition_on(layout, part, k, &has));
        for (size_t side = 0; has && side < part->sides.count; side++) {
            probe p = wall_probe(layout, part, side, places[1]);
            double own = 0;
            if (speed->uses & USES_UNKNOWN)
                p.normal[0] = p.normal[1] = p.normal[2] = -1;
            REQUIRE(probe_value(&p, speed, &own));
            *inward = fabs(own) > fabs(*inward) ? own : *inward;
        }
    }
    return true;
}

static bool is_steady_transport(const pde_system *s, size_t k)
{
    return s->components[k].role == ROLE_TRANSPORTED && s->components[k].time_order == 0;
}

static bool check_uncoupled(const pde_system *s, size_t k)
{
    formula_pool *pool = &s->state->formulas;
    for (size_t l = 0; l < k; l++) {
        const formula *both = TIMES(normal_speed(pool, &s->equations[k], s->components[l].leaf),
                                    normal_speed(pool, &s->equations[l], s->components[k].leaf));
        REQUIRE(both || NO_MEMORY(s->state));
        if (is_steady_transport(s, l) && !formula_is(both, 0))
            return FAIL(s->state, s->components[k].span,
                        "no method covers steady equations of first order that each have the "
                        "other's derivatives, as those of %s and %s do",
                        s->components[l].leaf->name, s->components[k].leaf->name) ||
                   NOTE(s->state, "eliminate one unknown, to get an equation of second order");
    }
    return true;
}

bool orient_transport(element_layout *layout)
{
    const pde_system *s = &layout->system;
    for (size_t k = 0; k < s->size; k++) {
        double inward = 0;
        REQUIRE(!is_steady_transport(s, k) ||
                (check_uncoupled(s, k) && find_direction(layout, k, &inward)));
        for (size_t i = 0; inward < 0 && i < layout->materials.count; i++)
            REQUIRE(divergence_form_scale(&s->state->formulas, -1,
                                          &layout->materials.items[i].equations[k]) ||
                    NO_MEMORY(s->state));
    }
    return true;
}

/* The rows [M G] of the transported components' equations, M du/dt = G du/dn + ... */
typedef struct {
    size_t size;
    const formula *entries[MAX_UNKNOWNS][2 * MAX_UNKNOWNS];
    bool may_start; /* the speeds depend on the time or the state */
} transport_symbol;

static bool symbol_of(const pde_system *s, const material *own, transport_symbol *out)
{
    formula_pool *pool = &s->state->formulas;
    size_t members[MAX_UNKNOWNS], n = 0;
    for (size_t k = 0; k < s->size; k++)
        if (s->components[k].role == ROLE_TRANSPORTED)
            members[n++] = k;
    out->size = n;
    out->may_start = false;
    for (size_t i = 0; i < n * n; i++) {
        const size_t row = i / n, column = i % n;
        const divergence_form *equation = &own->equations[members[row]];
        const formula *leaf = s->components[members[column]].leaf;
        const formula *mass =
            NEGATIVE(formula_derivative(pool, equation->source, leaf_derived(pool, leaf, 0, 0, 1)));
        const formula *speed = normal_speed(pool, equation, leaf);
        REQUIRE((mass && speed && NUMBER(1)) || NO_MEMORY(s->state));
        out->entries[row][column] = row == column && formula_is(mass, 0) ? NUMBER(1) : mass;
        out->entries[row][n + column] = speed;
        out->may_start |= (speed->uses & (USES_TIME | USES_UNKNOWN)) != 0;
    }
    return true;
}

/* Inward, along the probe's normal. They are NaN if the state does not tell. */
static bool find_speeds(const transport_symbol *symbol, const probe *p, double *speeds)
{
    const size_t n = symbol->size;
    double rows[2 * MAX_UNKNOWNS * MAX_UNKNOWNS], imaginary[MAX_UNKNOWNS], work[4 * MAX_UNKNOWNS];
    for (size_t i = 0; i < 2 * n * n; i++)
        REQUIRE(probe_value(p, symbol->entries[i / (2 * n)][i % (2 * n)], &rows[i]));
    const lapack_int size = (lapack_int)n;
    const bool found = dense_eliminate(n, 2 * n, rows) == SOLVER_OK &&
                       isfinite(vector_largest(2 * n * n, rows)) &&
                       LAPACKE_dgeev_work(LAPACK_COL_MAJOR, 'N', 'N', size, rows + n, 2 * size,
                                          speeds, imaginary, NULL, 1, NULL, 1, work, 4 * size) == 0;
    for (size_t i = 0; !found && i < n; i++)
        speeds[i] = NAN;
    return true;
}

typedef struct {
    const element_layout *layout;
    const formula *const *state;
    double time, doubt;
    transport_symbol symbol;
    double fastest; /* inside the domain */
} inflow_check;

static bool find_fastest(inflow_check *c)
{
    const pde_system *s = &c->layout->system;
    for (size_t i = 0; i < s->model->dimension * INNER_PLACES; i++) {
        probe p;
        double speeds[MAX_UNKNOWNS];
        REQUIRE(probe_inside(s->state, s->model, i / s->model->dimension, &p));
        p.unknowns = c->state;
        p.at[AXIS_T] = c->time;
        p.normal[i % s->model->dimension] = 1;
        REQUIRE(find_speeds(&c->symbol, &p, speeds));
        const double own = vector_largest(c->symbol.size, speeds);
        c->fastest = isfinite(own) ? fmax(c->fastest, own) : c->fastest;
    }
    return true;
}

static bool check_place(const inflow_check *c, const boundary_part *part, size_t side, double along)
{
    const pde_system *s = &c->layout->system;
    probe p = wall_probe(c->layout, part, side, along);
    p.unknowns = c->state;
    p.at[AXIS_T] = c->time;
    double speeds[MAX_UNKNOWNS];
    REQUIRE(find_speeds(&c->symbol, &p, speeds));
    const double largest = vector_largest(c->symbol.size, speeds);
    const double still = fmax(c->doubt, ROUNDING) * fmax(largest, c->fastest);
    size_t entering = 0, leaving = 0;
    for (size_t i = 0; i < c->symbol.size; i++) {
        entering += speeds[i] > still;
        leaving += speeds[i] < -still;
    }
    const size_t given = part->terms.inflow_count;
    const bool may_enter = c->doubt > 0 || (c->symbol.may_start && entering + leaving == 0);
    const size_t most = may_enter ? c->symbol.size - leaving : entering;
    if (!isfinite(largest) || (given >= entering && given <= most))
        return true;
    const message place = wall_place(c->layout, part, side, &p);
    message count = {.length = 0};
    if (entering == 0)
        message_add(&count, "nothing flows in there");
    else
        message_add(&count, "what flows in there takes %zu, and has %zu", entering, given);
    if (given < entering)
        report_error(s->state, s->model->problem->span, "a boundary condition is missing %s: %s",
                     place.text, count.text);
    else
        report_error(s->state, part->terms.inflow_span, "this condition is surplus %s: %s",
                     place.text, count.text);
    return NOTE(
        s->state,
        "transport takes a condition only where it flows in, and sound takes one on each wall");
}

static bool check_part(inflow_check *c, const boundary_part *part)
{
    REQUIRE(
        symbol_of(&c->layout->system, &c->layout->materials.items[part->material], &c->symbol) &&
        find_fastest(c));
    for (size_t side = 0; side < part->sides.count; side += 1 + part->sides.count / MOST_SIDES)
        for (size_t i = 0; i < PLACES; i++)
            REQUIRE(check_place(c, part, side, places[i]));
    return true;
}

bool check_inflows(const element_layout *layout, const formula *const *state, double time,
                   double doubt)
{
    inflow_check c = {.layout = layout, .state = state, .time = time, .doubt = doubt};
    for (size_t i = 0;
         pde_components_in_role(&layout->system, ROLE_TRANSPORTED) && i < layout->parts.count; i++)
        REQUIRE(check_part(&c, &layout->parts.items[i]));
    return true;
}
