#include "methods/interval/compile.h"

#include "formula/algebra.h"
#include "formula/walk.h"
#include "model/unknowns.h"

static solver_status evaluate(const void *context, evaluation_kind kind, double time, size_t count,
                              const double *const *arrays, double *const *results)
{
    const compiled_function *f = context;
    return kernel_run_all(kind == EVALUATE_SLOPES ? &f->slopes : &f->values, count, arrays, time,
                          results);
}

static derivative_id id_of(const formula *leaf)
{
    return (derivative_id){.component = leaf->index,
                           .space = space_order(leaf),
                           .time = leaf->orders[AXIS_T],
                           .in_y = leaf->orders[1]};
}

static const formula *input_rule(formula_pool *pool, const formula *node,
                                 const formula *const images[MAX_OPERANDS], const void *context)
{
    const leaf_list *leaves = context;
    for (size_t i = 0; node->op == F_UNKNOWN && i < leaves->count; i++)
        if (leaves->items[i] == node)
            return formula_leaf(pool, F_INPUT, i);
    return formula_rebuild(pool, node, images);
}

/* `formulas` holds the rows, and has room for all the slopes after them. */
static bool compile_rows(formula_pool *pool, const leaf_list *leaves, const formula **formulas,
                         compiled_function *f, pointwise_function *out, interval_system *system)
{
    const formula **slopes = formulas + out->rows;
    for (size_t j = 0; j < leaves->count; j++)
        f->inputs[j] = id_of(leaves->items[j]);
    for (size_t row = 0; row < out->rows; row++) {
        formulas[row] = formula_rewrite(pool, formulas[row], input_rule, leaves);
        for (size_t j = 0; j < leaves->count; j++) {
            const formula *slope =
                formula_derivative(pool, formulas[row], formula_leaf(pool, F_INPUT, j));
            REQUIRE(slope);
            if (formula_is(slope, 0))
                continue;
            system->linear &= !(slope->uses & USES_INPUT);
            system->fixed_jacobian &= !(slope->uses & (USES_INPUT | USES_TIME));
            f->places[out->slope_count] = (slope_id){.row = row, .input = j};
            slopes[out->slope_count++] = slope;
        }
        REQUIRE(formulas[row]);
    }
    return kernel_compile_all(pool, out->rows, formulas, &f->values) &&
           (out->slope_count == 0 ||
            kernel_compile_all(pool, out->slope_count, slopes, &f->slopes));
}

static bool compile_function(formula_pool *pool, size_t rows, const formula *const *residuals,
                             compiled_function *f, pointwise_function *out, interval_system *system)
{
    leaf_list leaves;
    REQUIRE(find_unknowns(rows, residuals, &leaves));
    const formula **formulas = calloc(rows * (1 + leaves.count), sizeof(const formula *));
    bool compiled =
        formulas && ALLOCATE(f->inputs, leaves.count) && ALLOCATE(f->places, rows * leaves.count);
    *out = (pointwise_function){.rows = rows,
                                .input_count = leaves.count,
                                .inputs = f->inputs,
                                .slopes = f->places,
                                .evaluate = evaluate,
                                .context = f};
    for (size_t row = 0; compiled && row < rows; row++)
        formulas[row] = residuals[row];
    compiled = compiled && compile_rows(pool, &leaves, formulas, f, out, system);
    free(formulas);
    free(leaves.items);
    return compiled;
}

/* A step in an unknown has no slope, so an equation with one is left whole. */
static bool take_constant_terms(formula_pool *pool, size_t row, const formula **residual,
                                compiled_system *c)
{
    leaf_list leaves;
    REQUIRE(find_unknowns(1, residual, &leaves));
    const size_t room = c->system.term_count + leaves.count;
    constant_term *grown = realloc(c->terms, at_least_one(room) * sizeof *grown);
    c->terms = grown ? grown : c->terms;
    c->system.terms = c->terms;
    bool taken = grown != NULL;
    for (size_t j = 0; taken && j < leaves.count && !((*residual)->uses & USES_JUMP); j++) {
        const formula *slope = formula_derivative(pool, *residual, leaves.items[j]);
        if (slope && slope->op == F_CONSTANT) {
            c->terms[c->system.term_count++] =
                (constant_term){row, id_of(leaves.items[j]), slope->number};
            *residual = formula_replace(pool, *residual, leaves.items[j], NUMBER(0));
        }
        taken = slope && *residual;
    }
    free(leaves.items);
    return taken;
}

static bool compile_all(const interval_form *form, system_use use, compiled_system *c)
{
    formula_pool *pool = &form->state->formulas;
    interval_system *system = &c->system;
    const formula *residuals[MOST_COMPONENTS] = {0};
    REQUIRE(ALLOCATE(c->functions, 1 + form->condition_count) &&
            ALLOCATE(c->conditions, form->condition_count));
    c->count = 1 + form->condition_count;
    system->conditions = c->conditions;
    for (size_t e = 0; e < form->equation_count; e++) {
        residuals[e] = form->equations[e].residual;
        REQUIRE(use == FOR_PIECES || take_constant_terms(pool, e, &residuals[e], c));
    }
    INVARIANT(form->equation_count > 0);
    REQUIRE(compile_function(pool, form->equation_count, residuals, c->functions,
                             &system->equations, system));
    for (size_t i = 0; i < form->condition_count; i++) {
        c->conditions[i].place = form->conditions[i].place;
        REQUIRE(compile_function(pool, 1, &form->conditions[i].residual, &c->functions[1 + i],
                                 &c->conditions[i].function, system));
    }
    return true;
}

bool system_compile(const interval_form *form, system_use use, compiled_system *out)
{
    const model *m = form->model;
    bool linear = true;
    for (size_t i = 0; i < m->problem->line_count; i++)
        linear &= !m->forms[i].nonlinear;
    *out = (compiled_system){
        .system = {.low = form->low,
                   .high = form->high,
                   .y_low = m->dimension == 2 ? m->problem->domain->shape.low[1] : 0,
                   .y_high = m->dimension == 2 ? m->problem->domain->shape.high[1] : 0,
                   .start = m->start,
                   .duration = form->duration,
                   .linear = linear,
                   .fixed_jacobian = linear,
                   .size = form->size,
                   .condition_count = form->condition_count}};
    for (size_t k = 0; k < form->size; k++)
        out->system.components[k] = form->components[k];
    for (size_t e = 0; e < form->equation_count; e++)
        out->system.components[form->determined[e]].equation = e;
    return compile_all(form, use, out) || NO_MEMORY(form->state);
}

void compiled_system_free(compiled_system *c)
{
    for (size_t i = 0; i < c->count; i++) {
        kernel_free(&c->functions[i].values);
        kernel_free(&c->functions[i].slopes);
        free(c->functions[i].inputs);
        free(c->functions[i].places);
    }
    free(c->functions);
    free(c->conditions);
    free(c->terms);
    *c = (compiled_system){.count = 0};
}
