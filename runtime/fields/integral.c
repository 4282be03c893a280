#include "fields/integral.h"

#include <math.h>

#include "formula/kernel.h"
#include "formula/walk.h"
#include "model/features.h"
#include "model/state_inputs.h"
#include "values/solution.h"

enum { CHUNK = 1024 };

typedef struct {
    fcs_state *state;
    source_span span;
    const integration_range *over;
    const formula *integrand;
    kernel kernel;
    quadrature *out;
} integrator;

static solver_status add_chunk(const integrator *it, const rule_block *block, size_t first,
                               size_t count)
{
    const double *arrays[MAX_DIMENSION + STATE_INPUTS + MAX_RULE_QUANTITIES] = {0};
    for (size_t q = 0; q < MAX_RULE_QUANTITIES && block->values[q]; q++)
        arrays[MAX_DIMENSION + STATE_INPUTS + q] = block->values[q] + first;
    for (size_t k = 0; k < MAX_DIMENSION; k++) {
        arrays[k] = block->x[k] ? block->x[k] + first : NULL;
        arrays[MAX_DIMENSION + STATE_NORMAL + k] =
            block->normal[k] ? block->normal[k] + first : NULL;
    }
    double values[CHUNK], sum = 0, measure = 0;
    TRY(kernel_run(&it->kernel, count, arrays, 0, values));
    for (size_t i = 0; i < count; i++) {
        if (!isfinite(values[i])) {
            const size_t dimension = it->over->of->shape->dimension;
            double at[AXES] = {0};
            for (size_t k = 0; k < MAX_DIMENSION && block->x[k]; k++)
                at[k] = block->x[k][first + i];
            report_not_finite(it->state, formula_at_state(&it->state->formulas, it->integrand, 0),
                              dimension, at, "this expression", it->span);
            return SOLVER_STOPPED;
        }
        sum += block->weights[first + i] * values[i];
        measure += block->weights[first + i];
    }
    it->out->sum += block->scale * sum;
    it->out->measure += block->scale * measure;
    it->out->points += (double)count;
    return SOLVER_OK;
}

static solver_status add_block(void *context, const rule_block *block)
{
    const integrator *it = context;
    for (size_t first = 0; first < block->count; first += CHUNK)
        TRY(add_chunk(it, block, first, smaller(CHUNK, block->count - first)));
    return check_interrupt(it->state) ? SOLVER_OK : SOLVER_STOPPED;
}

static bool is_in_range(const integration_range *over, wall_label label)
{
    if (label.face != NO_FACE && label.owner->periodic[label.face / 2])
        return false;
    return !over->owners ||
           (shape_owns(over->owners, label) && (over->face == NO_FACE || over->face == label.face));
}

static solver_status selects(void *context, const double point[MAX_DIMENSION], wall_label label,
                             size_t axis, bool *selected)
{
    const integrator *it = context;
    const integration_range *over = it->over;
    *selected = is_in_range(over, label);
    if (!*selected || !over->conditions)
        return check_interrupt(it->state) ? SOLVER_OK : SOLVER_STOPPED;
    const wall w = {{point[0], point[1], point[2]}, label};
    size_t line = 0, holding = 0;
    if (!boundary_match(over->conditions, &w, axis, 1, &line, &holding))
        return SOLVER_STOPPED;
    *selected = holding > 0 && line == over->line;
    return SOLVER_OK;
}

typedef struct {
    const field *field;
    rule_request *how;
} quantity_list;

/* Asks the rule for a node that is the field itself or a derivative, in its own coordinates. */
static const formula *quantity_rule(formula_pool *pool, const formula *node,
                                    const formula *const images[MAX_OPERANDS], const void *context)
{
    const quantity_list *wanted = context;
    rule_request *how = wanted->how;
    bool given = node->op == F_FIELD && how->quantity_count < MAX_RULE_QUANTITIES &&
                 wanted->field->gives_values_of &&
                 wanted->field->gives_values_of(wanted->field, node->solution->field);
    for (size_t k = 0; given && k < wanted->field->dimension; k++)
        given = node->operands[k]->op == F_COORDINATE && node->operands[k]->index == k;
    if (!given)
        return formula_rebuild(pool, node, images);
    how->quantities[how->quantity_count] = (field_quantity){
        .of = node->solution->field,
        .snapshot = node->index + node->orders[AXIS_T] * node->solution->time_count,
        .orders = {node->orders[0], node->orders[1], node->orders[2]}};
    return formula_leaf(pool, F_INPUT, STATE_INPUTS + how->quantity_count++);
}

/* Free *fields whatever the result. */
static bool list_fields(const formula *f, const field ***fields, size_t *count)
{
    formula_walk walk;
    REQUIRE(walk_formula(f, &walk));
    *fields = calloc(at_least_one(walk.count), sizeof(const field *));
    for (size_t i = 0; *fields && i < walk.count; i++)
        if (walk.steps[i].node->solution)
            (*fields)[(*count)++] = walk.steps[i].node->solution->field;
    free(walk.steps);
    return *fields != NULL;
}

bool field_integral(fcs_state *state, const formula *f, const integration_range *over, size_t parts,
                    source_span span, quadrature *out)
{
    formula_pool *pool = &state->formulas;
    const field *grid = over->of->field, **fields = NULL;
    integrator it = {.state = state, .span = span, .over = over, .integrand = f, .out = out};
    rule_request how = {.domain = over->of->shape,
                        .parts = parts,
                        .selects = over->boundary ? selects : NULL,
                        .visit = add_block,
                        .context = &it};
    axis_switches switches[MAX_DIMENSION] = {0};
    *out = (quadrature){0};
    const formula *inputs = formula_rewrite(pool, formula_of_state(pool, f), quantity_rule,
                                            &(quantity_list){.field = grid, .how = &how});
    bool done =
        (kernel_compile(pool, inputs, &it.kernel) && list_fields(f, &fields, &how.other_count)) ||
        NO_MEMORY(state);
    how.others = fields;
    for (size_t k = 0; done && k < how.domain->dimension; k++) {
        done = find_landmarks(state, f, how.domain, k, span, &switches[k]);
        how.breaks[k] = &switches[k].places;
    }
    done = done && check_solver(state, grid->integrate(grid, &how), span);
    for (size_t k = 0; k < MAX_DIMENSION; k++)
        free(switches[k].places.x);
    free(fields);
    kernel_free(&it.kernel);
    return done;
}
