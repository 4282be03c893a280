#include "methods/history/equations.h"

#include <math.h>

#include "base/vector.h"
#include "formula/walk.h"
#include "values/solution.h"

_Static_assert((int)MAX_UNKNOWNS <= (int)MOST_ODE_UNKNOWNS && (int)MAX_TIME_ORDER < (int)ODE_JET,
               "every model fits");

enum { JETS = MOST_ODE_UNKNOWNS * ODE_JET, MOST_RESULTS = MOST_ODE_UNKNOWNS + MOST_ODE_ENTRIES };

/* A kernel has one time for all its points, so t becomes x. The unknowns become inputs. */
static const formula *input_rule(formula_pool *pool, const formula *node,
                                 const formula *const images[MAX_OPERANDS], const void *context)
{
    (void)context;
    if (node->op == F_UNKNOWN)
        return formula_leaf(pool, F_INPUT, ODE_JET * node->index + node->orders[AXIS_T]);
    if (node->op == F_COORDINATE)
        return formula_leaf(pool, F_COORDINATE, 0);
    return formula_rebuild(pool, node, images);
}

static solver_status evaluate(const void *context, bool with_entries, size_t count,
                              const double *times, const double *const *jets,
                              double *const *results)
{
    const time_equations *e = context;
    const double *arrays[MAX_DIMENSION + JETS];
    arrays[0] = times;
    for (size_t k = 0; k < ODE_JET * e->system.size; k++)
        arrays[MAX_DIMENSION + k] = jets[k];
    return kernel_run_all(with_entries ? &e->compiled : &e->residuals, count, arrays, 0, results);
}

static bool check_all_appear(const time_equations *e)
{
    const problem *p = e->model->problem;
    bool appears[MOST_ODE_UNKNOWNS] = {false};
    for (size_t k = 0; k < e->system.entry_count; k++)
        appears[e->system.entries[k].unknown] = true;
    for (size_t j = 0; j < p->unknown_count; j++)
        if (!appears[j])
            return FAIL(e->state, p->span, "no equation determines %s", p->unknowns[j]);
    return true;
}

bool time_equations_init(time_equations *e, fcs_state *state, const model *m)
{
    formula_pool *pool = &state->formulas;
    ode_system *system = &e->system;
    const formula *results[MOST_RESULTS] = {0};
    e->state = state;
    e->model = m;
    system->size = m->problem->unknown_count;
    system->evaluate = evaluate;
    system->context = e;
    for (size_t i = 0; i < system->size; i++) {
        const linear_form *form = m->equations[i];
        system->orders[i] = m->time_order[i];
        results[i] = form->line->residual;
        for (const term *t = form->terms; t < form->terms + form->count; t++) {
            results[system->size + system->entry_count] = t->coefficient;
            system->entries[system->entry_count++] =
                (ode_entry){.equation = i, .unknown = t->of->index, .order = t->of->orders[AXIS_T]};
        }
    }
    const size_t count = system->size + system->entry_count;
    for (size_t k = 0; k < count; k++)
        REQUIRE((results[k] = formula_rewrite(pool, results[k], input_rule, NULL)) ||
                NO_MEMORY(state));
    return check_all_appear(e) &&
           ((kernel_compile_all(pool, count, results, &e->compiled) &&
             kernel_compile_all(pool, system->size, results, &e->residuals)) ||
            NO_MEMORY(state));
}

void time_equations_free(time_equations *e)
{
    kernel_free(&e->compiled);
    kernel_free(&e->residuals);
}

bool read_initial_values(const time_equations *e, double initial[][ODE_JET])
{
    for (size_t j = 0; j < e->system.size; j++) {
        for (size_t order = 0; order < e->system.orders[j]; order++) {
            const initial_data *data = &e->model->initial[j][order];
            REQUIRE(evaluate_at(e->state, data->state, (const double[AXES]){0}, data->span,
                                &initial[j][order]));
            if (!isfinite(initial[j][order]))
                return FAIL(e->state, data->span, "this initial value is not finite");
        }
    }
    return true;
}

static bool evaluate_once(const time_equations *e, double time, const double state[JETS],
                          double values[MOST_RESULTS])
{
    const double *jets[JETS];
    double *results[MOST_RESULTS];
    for (size_t k = 0; k < JETS; k++)
        jets[k] = &state[k];
    for (size_t k = 0; k < MOST_RESULTS; k++)
        results[k] = &values[k];
    return check_solver(e->state, evaluate(e, true, 1, &time, jets, results),
                        e->model->problem->span);
}

/* Near the start, at a point that is special in no way, lest a coefficient vanish by chance. */
bool check_index(const time_equations *e, const ode_problem *march)
{
    const double nudge = 0.0137, golden = 0.618034;
    double state[JETS] = {0}, values[MOST_RESULTS] = {0};
    for (size_t k = 0; k < JETS; k++) {
        const double given = march->initial[k / ODE_JET][k % ODE_JET];
        const double offset = nudge * (1 + fmod(golden * (double)k, 1));
        state[k] = given != 0 ? given * (1 + offset) : offset;
    }
    REQUIRE(evaluate_once(e, march->start + nudge * (march->end - march->start), state, values));
    const double *entries = values + e->system.size;
    size_t equation = 0;
    if (!isfinite(vector_largest(e->system.entry_count, entries)) ||
        ode_has_low_index(&e->system, entries, &equation))
        return true;
    return FAIL(e->state, e->model->equations[equation]->line->span,
                "this constraint determines no unknown as it stands, so the problem's index is "
                "above 1") ||
           NOTE(e->state, "differentiate it until it does, or eliminate an unknown with it");
}

bool check_consistency(const time_equations *e, const ode_problem *march, double tolerance)
{
    const ode_system *system = &e->system;
    double state[JETS] = {0}, values[MOST_RESULTS] = {0}, sizes[MOST_ODE_UNKNOWNS] = {0};
    bool has_free[MOST_ODE_UNKNOWNS] = {false};
    for (size_t k = 0; k < JETS; k++)
        state[k] = march->initial[k / ODE_JET][k % ODE_JET];
    REQUIRE(evaluate_once(e, march->start, state, values));
    for (size_t k = 0; k < system->entry_count; k++) {
        const ode_entry *entry = &system->entries[k];
        has_free[entry->equation] |= entry->order == system->orders[entry->unknown];
        sizes[entry->equation] +=
            fabs(values[system->size + k] * march->initial[entry->unknown][entry->order]);
    }
    for (size_t i = 0; i < system->size; i++)
        if (!has_free[i] && fabs(values[i]) > tolerance * sizes[i])
            return FAIL(e->state, e->model->equations[i]->line->span,
                        "the initial values do not meet this constraint: its sides differ by %g",
                        fabs(values[i]));
    return true;
}
