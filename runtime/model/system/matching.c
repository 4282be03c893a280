/* A pairing scores by the kind of term that the field has in the equation, and then by the
 * logarithm of its coefficient. So the best assignment has the largest product on the diagonal, in
 * any units. */
#include "model/system/matching.h"

#include <float.h>
#include <math.h>

/* Each outweighs any two of the next, and all outweigh any logarithm. */
#define SECOND_DERIVATIVE 9e4
#define TIME_DERIVATIVE 3e4
#define ANY_TERM 1e4

enum { PLACES = 12 }; /* as a coefficient may vanish in one material */

typedef struct {
    pde_system *system;
    size_t count;
    size_t fields[MAX_UNKNOWNS];
    linear_form forms[MAX_UNKNOWNS];
    probe probes[PLACES];
    double scores[MAX_UNKNOWNS][MAX_UNKNOWNS]; /* by equation, and then by component */
    size_t equations[MAX_UNKNOWNS];            /* of each component */
} matcher;

static double kind_of(const formula *leaf)
{
    if (leaf->orders[0] == 2 || leaf->orders[1] == 2 || leaf->orders[2] == 2)
        return SECOND_DERIVATIVE;
    return leaf->orders[AXIS_T] > 0 ? TIME_DERIVATIVE : ANY_TERM;
}

/* The size is the least over the domain, as there is no pivoting where it vanishes. */
static bool score(matcher *m, size_t e)
{
    const linear_form *form = &m->forms[e];
    for (const term *t = form->terms; t < form->terms + form->count; t++) {
        double least = DBL_MAX, *best = &m->scores[e][t->of->index];
        bool is_present = false;
        for (size_t i = 0; i < PLACES; i++) {
            double size = 0;
            REQUIRE(probe_value(&m->probes[i], t->coefficient, &size));
            is_present |= size != 0;
            least = fmin(least, isfinite(size) ? fabs(size) : 1);
        }
        if (is_present)
            *best = fmax(*best, kind_of(t->of) + log(fmax(least, DBL_MIN)));
    }
    return true;
}

/* The best total for each set of fields, when they take the first equations. */
static bool assign(matcher *m)
{
    const size_t sets = (size_t)1 << m->count;
    struct {
        double total;
        size_t last;
    } *best = NULL;
    REQUIRE(ALLOCATE(best, sets) || NO_MEMORY(m->system->state));
    for (size_t set = 1; set < sets; set++) {
        const size_t e = (size_t)__builtin_popcountl(set) - 1;
        best[set].total = -1;
        for (size_t i = 0; i < m->count; i++) {
            const double total =
                best[set ^ (set & (size_t)1 << i)].total + m->scores[e][m->fields[i]];
            if (set >> i & 1 && total > best[set].total) {
                best[set].total = total;
                best[set].last = i;
            }
        }
    }
    for (size_t set = sets - 1, e = m->count; e-- > 0; set ^= (size_t)1 << best[set].last)
        m->equations[m->fields[best[set].last]] = e;
    free(best);
    return true;
}

/* The components that have a derivative in space there. */
static unsigned differentiated(const linear_form *form)
{
    unsigned set = 0;
    for (const term *t = form->terms; t < form->terms + form->count; t++)
        set |= (unsigned)(space_order(t->of) > 0) << t->of->index;
    return set;
}

static bool is_pressure(const matcher *m, size_t k)
{
    const unsigned diffusive = pde_components_in_role(m->system, ROLE_DIFFUSIVE);
    const linear_form *own = &m->forms[m->equations[k]];
    bool pushes = false;
    for (size_t l = 0; l < m->system->size; l++)
        pushes |= diffusive >> l & 1 && differentiated(&m->forms[m->equations[l]]) >> k & 1;
    return pushes && form_order(own) == 1 && differentiated(own) & diffusive &&
           !(differentiated(own) >> k & 1);
}

static bool give_roles(matcher *m, refusal *why)
{
    pde_system *s = m->system;
    for (const size_t *k = m->fields; k < m->fields + m->count; k++)
        if (m->scores[m->equations[*k]][*k] > SECOND_DERIVATIVE - ANY_TERM)
            s->components[*k].role = ROLE_DIFFUSIVE;
    for (const size_t *k = m->fields; k < m->fields + m->count; k++) {
        pde_component *c = &s->components[*k];
        const linear_form *own = &m->forms[m->equations[*k]];
        c->span = own->line->span;
        if (c->role != ROLE_DIFFUSIVE && is_pressure(m, *k))
            c->role = ROLE_PRESSURE;
        else if (m->scores[m->equations[*k]][*k] == 0)
            return REFUSE(why, c->span,
                          "this equation is left to determine %s, but neither has it, nor "
                          "constrains unknowns that diffuse",
                          c->leaf->name);
        REQUIRE(divergence_form_in_system(m->probes, own, c->leaf, &s->equations[*k], why));
    }
    return true;
}

static bool match(matcher *m, refusal *why)
{
    pde_system *s = m->system;
    for (size_t i = 0; i < PLACES; i++)
        REQUIRE(probe_inside(s->state, s->model, i, &m->probes[i]));
    for (size_t k = 0; k < s->size; k++)
        if (s->components[k].role == ROLE_TRANSPORTED)
            m->fields[m->count++] = k;
    size_t e = 0;
    for (const problem_line *line = s->lines; line < s->lines + s->line_count; line++) {
        if (line->kind != LINE_EQUATION || !(line->residual->uses & USES_UNKNOWN))
            continue;
        REQUIRE(form_read(s->state, line->residual, line, &m->forms[e]) && score(m, e));
        e++;
    }
    if (e != m->count)
        return REFUSE(why, s->model->problem->span, "some of its equations say the same");
    return assign(m) && give_roles(m, why);
}

bool match_equations(pde_system *s, refusal *why)
{
    matcher *m = NULL;
    REQUIRE(ALLOCATE(m, 1) || NO_MEMORY(s->state));
    m->system = s;
    const bool matched = match(m, why);
    free(m);
    return matched;
}
