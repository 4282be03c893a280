/* Data that depend on the unknown hold their end values during a solve. Afterwards it must be said
 * if the answer used those. */
#include <math.h>

#include "fields/extremum.h"
#include "formula/interpolant.h"
#include "formula/walk.h"
#include "model/state_inputs.h"
#include "model/unknowns.h"
#include "plan/coverage.h"
#include "values/solution.h"

#define OVERSHOOT 0.01 /* of the data's span, which a grid's own error may cause */

/* The least or the greatest value of an argument, over the kept times and what is known between. */
static bool reach_of(const request *r, const solution *s, const formula *argument, size_t side,
                     double *reach)
{
    formula_pool *pool = &r->state->formulas;
    const double sign = side ? 1 : -1;
    *reach = NAN;
    for (size_t i = 0; i < at_least_one(s->time_count); i++) {
        const formula *f = formula_of_answer(pool, argument, s, i);
        f = s->in_time ? formula_along_x(pool, f) : f;
        double own = 0;
        REQUIRE((f || NO_MEMORY(r->state)) && field_extremum(r->state, f, sign, r->span, &own));
        *reach = sign * fmax(sign * *reach, sign * own);
    }
    leaf_list leaves;
    REQUIRE(find_unknowns(1, &argument, &leaves) || NO_MEMORY(r->state));
    const bool has_one = leaves.count == 1 && !(argument->uses & USES_DERIVATIVE);
    for (size_t k = 0; has_one && k < leaves.items[0]->index; k++)
        s = s->next;
    free(leaves.items);
    for (size_t k = 0; k < 2 && has_one; k++) {
        const formula *f = formula_at_state(pool, argument, s->visited[k]);
        REQUIRE(f || NO_MEMORY(r->state));
        *reach = f->op == F_CONSTANT ? sign * fmax(sign * *reach, sign * f->number) : *reach;
    }
    return true;
}

static bool check_call(const request *r, const solution *s, const formula *call, source_span span,
                       bool *warned)
{
    const interpolant *data = interpolant_of(call);
    for (size_t i = 0; i < 2 * smaller(data->function.arity, 2) && !*warned; i++) {
        const size_t axis = i / 2;
        const formula *argument = call->operands[axis];
        double reach = 0;
        if (argument->uses & USES_NORMAL)
            continue;
        if (!(argument->uses & USES_UNKNOWN)) /* a term in the unknown gives it a domain */
            argument = formula_intern(
                &r->state->formulas,
                &(formula){.op = F_SELECT,
                           .operands = {call->operands[1 - axis], argument, argument}});
        REQUIRE((argument || NO_MEMORY(r->state)) && reach_of(r, s, argument, i % 2, &reach));
        *warned = interpolant_lacks(data, axis, reach, OVERSHOOT);
        if (*warned)
            plan_warn(
                r, span,
                "an interpolant here is asked for %.6g, outside its data, which run from %.6g "
                "to %.6g; it holds its end value there",
                reach, data->knots[axis][0], data->knots[axis][data->counts[axis] - 1]);
    }
    return true;
}

bool check_coverage(const request *r, const solution *s)
{
    const problem *p = r->model->problem;
    for (const problem_line *line = p->lines; line < p->lines + p->line_count; line++) {
        formula_walk walk;
        bool checked = walk_formula(line->residual, &walk) || NO_MEMORY(r->state), warned = false;
        for (size_t i = 0; checked && i < walk.count; i++) {
            const formula *node = walk.steps[i].node;
            if (interpolant_of(node) && !interpolant_of(node)->holds && node->uses & USES_UNKNOWN)
                checked = check_call(r, s, node, line->span, &warned);
        }
        free(walk.steps);
        REQUIRE(checked);
    }
    return true;
}
