#include "model/probe.h"

#include <math.h>

#include "formula/walk.h"

#define CANCELLED 1e-12
#define GOLDEN 0.6180339887

enum { TRIES = 400 }; /* for each point; a thinner domain gets a point of its box */

bool probe_inside(fcs_state *state, const model *m, size_t n, probe *out)
{
    static const double strides[MAX_DIMENSION] = {0.7548776662, 0.5698402910, 0.4301597090};
    const shape *box = &m->problem->domain->shape;
    INVARIANT(m->dimension <= MAX_DIMENSION);
    *out = (probe){.state = state, .at[AXIS_T] = m->start};
    bool inside = false;
    for (size_t i = n * TRIES + 1; !inside && i <= (n + 1) * TRIES; i++) {
        for (size_t k = 0; k < m->dimension; k++)
            out->at[k] =
                box->low[k] + fmod((double)(i + n) * strides[k], 1) * (box->high[k] - box->low[k]);
        REQUIRE(check_solver(state, shape_contains(box, out->at, 0, &inside), m->problem->span));
    }
    return true;
}

/* From 0.1 to 0.5, where most functions are defined. */
static double ordinary_value(const formula *leaf)
{
    size_t code = leaf->index + 1;
    for (size_t axis = 0; axis < AXES; axis++)
        code = 5 * code + leaf->orders[axis];
    return 0.1 + 0.4 * fmod(GOLDEN * sqrt((double)code), 1);
}

static solver_status unknown_value(const probe *p, const formula *leaf, double *out)
{
    formula_pool *pool = &p->state->formulas;
    const formula *f = p->unknowns ? p->unknowns[leaf->index] : NULL;
    *out = p->unknowns ? NAN : ordinary_value(leaf);
    if (!f)
        return SOLVER_OK;
    for (size_t axis = 0; axis < AXES; axis++)
        for (size_t i = 0; i < leaf->orders[axis]; i++)
            f = formula_derivative(pool, f, formula_leaf(pool, F_COORDINATE, axis));
    return f ? formula_evaluate(f, p->at, out, &(stray_point){0}) : SOLVER_NO_MEMORY;
}

static solver_status step_value(const probe *p, const walk_step *step, const double *values,
                                double *out)
{
    const formula *node = step->node;
    if (node->op == F_UNKNOWN)
        return unknown_value(p, node, out);
    if (node->op <= F_INPUT) {
        *out = node->op == F_CONSTANT ? node->number : 1;
        if (node->op == F_COORDINATE || node->op == F_NORMAL)
            *out = (node->op == F_NORMAL ? p->normal : p->at)[node->index];
        return SOLVER_OK;
    }
    double operands[MAX_OPERANDS] = {0};
    for (size_t i = 0; i < operand_count(node); i++)
        operands[i] = values[step->operands[i]];
    TRY(node_compute(node, operands, out));
    if ((node->op == F_ADD || node->op == F_SUBTRACT) && fabs(*out) < CANCELLED * fabs(operands[0]))
        *out = 0;
    return SOLVER_OK;
}

bool probe_value(const probe *p, const formula *f, double *out)
{
    if (f && f->op == F_CONSTANT) {
        *out = f->number;
        return true;
    }
    formula_walk walk;
    double *values = NULL;
    solver_status status =
        walk_formula(f, &walk) && ALLOCATE(values, walk.count) ? SOLVER_OK : SOLVER_NO_MEMORY;
    for (size_t i = 0; status == SOLVER_OK && i < walk.count; i++) {
        status = step_value(p, &walk.steps[i], values, out);
        values[i] = *out;
    }
    free(values);
    free(walk.steps);
    return check_solver(p->state, status, (source_span){0});
}

bool probe_slope(const probe *p, const formula *f, const formula *leaf, double *out)
{
    return probe_value(p, formula_derivative(&p->state->formulas, f, leaf), out);
}
