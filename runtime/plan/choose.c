#include "plan/choose.h"

#include <string.h>

#include "interp/builtin.h"
#include "plan/table.h"

static bool pairs_with(const method *m, const scheme *time)
{
    for (size_t i = 0; time && m->times[i]; i++)
        if (strcmp(m->times[i], time->maker->name) == 0)
            return true;
    return !time;
}

static bool is_named(const request *r, const method *m)
{
    return !r->space || r->space->maker == m->scheme;
}

static bool suits_domain(const request *r, const method *m)
{
    const size_t dimension = r->model->dimension;
    const bool *periodic = r->model->problem->domain->shape.periodic;
    if (m->reach == ON_PERIODS)
        return dimension == 1 || (dimension == 2 && periodic[0] && periodic[1]);
    return m->reach == ON_INTERVALS ? dimension == 1
                                    : (m->reach == IN_TIME_ALONE) == (dimension == 0);
}

static bool accepts(const request *r, const method *m, refusal *why)
{
    const problem *p = r->model->problem;
    if (p->constant_count > 0 && !m->takes_constants)
        return REFUSE(why, p->span, "it has an unknown constant, or an integral of an unknown");
    for (const problem_line *line = p->lines; line < p->lines + p->line_count; line++)
        if (line->kind == LINE_POINT && !m->takes_constants)
            return REFUSE(why, line->span, "it has a value at a point");
    return m->accepts(r, why);
}

/* Notes each method that would take the problem with its usual scheme in time. */
static void suggest_methods(const request *r, unsigned possible)
{
    for (size_t i = 0; methods[i]; i++) {
        const char *space = methods[i]->scheme->name;
        if (possible >> i & 1 && r->model->evolves)
            report_note(r->state, "it can be solved with space = %s(), time = %s()", space,
                        methods[i]->times[0]);
        else if (possible >> i & 1)
            report_note(r->state, "it can be solved with space = %s()", space);
    }
}

static bool fail_to_choose(const request *r, const method *refuser, const refusal *why)
{
    request any = *r;
    any.time = NULL;
    unsigned possible = 0;
    for (size_t i = 0; methods[i]; i++)
        if (suits_domain(r, methods[i]))
            possible |= (unsigned)accepts(&any, methods[i], &(refusal){.span = {0}}) << i;
    const scheme *named = r->space ? r->space : r->time;
    if (!refuser)
        report_error(r->state, r->span, "space = %s does not pair with time = %s",
                     r->space ? r->space->maker->name : "any",
                     r->time ? r->time->maker->name : "any");
    else if (named)
        report_error(r->state, why->span, "%s cannot solve this problem: %s", named->maker->name,
                     why->reason.text);
    else
        report_error(r->state, why->span, "no method covers this problem: %s", why->reason.text);
    suggest_methods(r, possible);
    return false;
}

/* Of several refusals, the one that faults a line says more than one that faults the whole problem.
 */
bool choose_methods(const request *r, const method *chosen[MOST_METHODS])
{
    refusal why, best;
    const method *refuser = NULL;
    double costs[MOST_METHODS];
    size_t count = 0;
    bool is_final = false;
    for (size_t i = 0; methods[i]; i++) {
        const method *m = methods[i];
        INVARIANT(i + 1 < MOST_METHODS);
        if (!suits_domain(r, m) || !is_named(r, m) || !pairs_with(m, r->time))
            continue;
        if (accepts(r, m, &why)) {
            const double cost = m->cost(r);
            size_t place = count++;
            for (; place > 0 && costs[place - 1] > cost; place--) {
                costs[place] = costs[place - 1];
                chosen[place] = chosen[place - 1];
            }
            costs[place] = cost;
            chosen[place] = m;
            continue;
        }
        REQUIRE(r->state->status <= FCS_ERROR); /* its tests may have run out of memory */
        if (count == 0)
            explain(r, "not %s: %s", m->scheme->name, why.reason.text);
        const bool same_space = refuser && refuser->scheme == m->scheme;
        const bool is_general = m->is_general && r->model->dimension >= 2 && !r->time;
        if (is_final)
            continue;
        is_final = is_general;
        if (!refuser || is_general ||
            (best.span.begin == r->model->problem->span.begin &&
             !(same_space && model_time_order(r->model) == 2))) {
            refuser = m;
            best = why;
        }
    }
    chosen[count] = NULL;
    return count > 0 || fail_to_choose(r, refuser, &best);
}
