#include "methods/elements/forms.h"

#include "base/vector.h"
#include "formula/algebra.h"
#include "formula/kernel.h"
#include "formula/walk.h"
#include "model/state_inputs.h"
#include "values/solution.h"

enum { MOST_ENTRIES = TEST_SIZE * JET_SIZE };

/* The formulas of one integrand. */
typedef struct {
    const formula *residual[TEST_SIZE];
    const formula *value; /* on a Dirichlet wall, and otherwise NULL */
    source_span span;
    const char *what;
} integrand_formulas;

struct compiled_integrand {
    compiled_form *owner;
    integrand_formulas of;
    kernel kernels[RESULT_KINDS];
    jacobian_entry entries[MOST_ENTRIES];
    size_t result_counts[RESULT_KINDS];
    bool checks_signs;
    size_t places[TEST_SIZE][JET_SIZE]; /* one more than each entry's, or 0 */
};

static const formula *jet_leaf(formula_pool *pool, const model *m, size_t slot)
{
    if (slot >= JET_RATE)
        return scalar_derivative(pool, m, AXIS_T, slot - JET_Y);
    return scalar_derivative(pool, m, slot == JET_Y, slot != JET_VALUE);
}

static const formula *input_rule(formula_pool *pool, const formula *node,
                                 const formula *const images[MAX_OPERANDS], const void *context)
{
    (void)context;
    if (node->op == F_NORMAL)
        return node->index < 2
                   ? formula_leaf(pool, F_INPUT, ARRAY_NORMAL - MAX_DIMENSION + node->index)
                   : NUMBER(0);
    if (node->op != F_UNKNOWN)
        return formula_rebuild(pool, node, images);
    const size_t slot = node->orders[AXIS_T]
                            ? JET_Y + (size_t)node->orders[AXIS_T]
                            : JET_X * (size_t)node->orders[0] + JET_Y * (size_t)node->orders[1];
    return formula_leaf(pool, F_INPUT, ARRAY_JETS - MAX_DIMENSION + node->index * JET_SIZE + slot);
}

static void note_fault(const compiled_integrand *c, fault_kind fault, const double *const *arrays,
                       size_t i, double time)
{
    compiled_form *f = c->owner;
    if (atomic_exchange(&f->faulty, true))
        return;
    f->fault = fault;
    f->culprit = c;
    f->fault_at[0] = arrays[ARRAY_X][i];
    f->fault_at[1] = arrays[ARRAY_X + 1][i];
    f->fault_at[AXIS_T] = time;
}

static double entry_at(const compiled_integrand *c, double *const *results, size_t row,
                       size_t column, size_t i)
{
    return c->places[row][column] ? results[c->places[row][column] - 1][i] : 0;
}

static solver_status check_signs(const compiled_integrand *c, size_t count,
                                 const double *const *arrays, double time, double *const *results)
{
    const size_t order = model_time_order(c->owner->request->model);
    for (size_t i = 0; i < count; i++) {
        const double xx = entry_at(c, results, JET_X, JET_X, i),
                     yy = entry_at(c, results, JET_Y, JET_Y, i);
        const double mixed =
            (entry_at(c, results, JET_X, JET_Y, i) + entry_at(c, results, JET_Y, JET_X, i)) / 2;
        const bool light = order > 0 && entry_at(c, results, JET_VALUE, JET_Y + order, i) <= 0;
        if (light || xx <= 0 || yy <= mixed / xx * mixed) {
            note_fault(c, light ? FAULT_MASS : FAULT_CONDUCTIVITY, arrays, i, time);
            return SOLVER_UNSTABLE;
        }
    }
    return SOLVER_OK;
}

/* Dirichlet data need only have a limit at the ends of an edge, which come after its first half. */
static solver_status evaluate(const void *context, result_kind what, size_t count,
                              const double *const *arrays, double time, double *const *results)
{
    const compiled_integrand *c = context;
    TRY(kernel_run_all(&c->kernels[what], count, arrays, time, results));
    if (c->owner->nonlinear && what != RESULT_DIRICHLET)
        return SOLVER_OK;
    for (size_t k = 0; k < c->result_counts[what]; k++) {
        const size_t checked = what == RESULT_DIRICHLET ? count / 2 : count;
        if (isfinite(vector_largest(checked, results[k])))
            continue;
        size_t i = 0;
        while (isfinite(results[k][i]))
            i++;
        note_fault(c, FAULT_NOT_FINITE, arrays, i, time);
        return SOLVER_UNSTABLE;
    }
    return what == RESULT_JACOBIAN && c->checks_signs ? check_signs(c, count, arrays, time, results)
                                                      : SOLVER_OK;
}

static bool compile_results(formula_pool *pool, compiled_integrand *c, result_kind what,
                            size_t count, const formula *const *formulas)
{
    const formula *inputs[MOST_ENTRIES] = {0};
    for (size_t i = 0; i < count; i++)
        inputs[i] = formula_rewrite(pool, formulas[i], input_rule, NULL);
    c->result_counts[what] = count;
    return count == 0 || kernel_compile_all(pool, count, inputs, &c->kernels[what]);
}

static bool compile(compiled_form *f, compiled_integrand *c, integrand *out)
{
    const model *m = f->request->model;
    formula_pool *pool = &f->request->state->formulas;
    const formula *entries[MOST_ENTRIES] = {0};
    *out = (integrand){.dirichlet = c->of.value != NULL,
                       .entries = c->entries,
                       .evaluate = evaluate,
                       .context = c};
    for (size_t row = 0; row < TEST_SIZE; row++) {
        const formula *r = c->of.residual[row], *load = formula_at_state(pool, r, 0);
        REQUIRE(load);
        out->has_load |= !formula_is(load, 0) || r->uses & USES_NORMAL;
        f->steady_data &= !(r->uses & USES_TIME);
        for (size_t column = 0; r->uses & USES_UNKNOWN && column < JET_SIZE; column++) {
            const formula *entry = NEGATIVE(formula_derivative(pool, r, jet_leaf(pool, m, column)));
            REQUIRE(entry);
            if (formula_is(entry, 0))
                continue;
            f->form.damped |= column == JET_RATE;
            f->varies |= (entry->uses & USES_TIME) != 0;
            entries[out->entry_count] = entry;
            c->entries[out->entry_count++] = (jacobian_entry){.row = row, .column = column};
            c->places[row][column] = out->entry_count;
        }
    }
    f->steady_data &= !c->of.value || !(c->of.value->uses & USES_TIME);
    f->form.most_entries = larger(f->form.most_entries, out->entry_count);
    return compile_results(pool, c, RESULT_RESIDUAL, TEST_SIZE, c->of.residual) &&
           compile_results(pool, c, RESULT_JACOBIAN, out->entry_count, entries) &&
           compile_results(pool, c, RESULT_DIRICHLET, out->dirichlet, &c->of.value);
}

/* The weighted difference between an initial datum and u. A mass that depends on u is left out. */
static const formula *misfit(formula_pool *pool, const model *m, const formula *source,
                             const formula *datum, bool on_wall)
{
    const formula *mass = NEGATIVE(
        formula_derivative(pool, source, scalar_derivative(pool, m, AXIS_T, model_time_order(m))));
    if (mass && mass->uses & USES_UNKNOWN)
        mass = NUMBER(on_wall ? 0 : 1);
    return TIMES(mass, MINUS(datum, scalar_value(pool, m)));
}

/* A steady nonlinear problem gets a unit mass, for pseudo-transient continuation. */
static integrand_formulas material_formulas(const compiled_form *f, const material *own,
                                            form_kind kind)
{
    const request *r = f->request;
    const model *m = r->model;
    formula_pool *pool = &r->state->formulas;
    integrand_formulas out = {.residual = {NUMBER(0), NUMBER(0), NUMBER(0)},
                              .span = model_equation_span(m),
                              .what = "a coefficient or the source"};
    const size_t order = kind == FORM_INITIAL_RATE || kind == FORM_RATE_VALUES;
    for (size_t k = 0; k < 2 && kind <= FORM_HARMONIC; k++)
        out.residual[JET_X + k] = NEGATIVE(
            kind == FORM_EQUATION ? own->equation.flux[k] : scalar_derivative(pool, m, k, 1));
    if (kind == FORM_EQUATION) {
        out.residual[0] = f->nonlinear && !m->evolves
                              ? MINUS(own->equation.source, jet_leaf(pool, m, JET_RATE))
                              : own->equation.source;
    } else if (kind == FORM_GUESS) {
        out = (integrand_formulas){
            .residual = {MINUS(r->guesses[SCALAR_UNKNOWN], scalar_value(pool, m)), NUMBER(0),
                         NUMBER(0)},
            .span = r->span,
            .what = "the guess"};
    } else if (kind == FORM_UNIT_LOAD) {
        out.residual[0] = NUMBER(1);
    } else if (kind != FORM_HARMONIC) {
        out.residual[0] = kind >= FORM_STATE_VALUES
                              ? own->initial[order]
                              : misfit(pool, m, own->equation.source, own->initial[order], false);
        out.span = scalar_initial(m, order)->span;
        out.what = order ? "the initial rate" : "the initial state";
    }
    return out;
}

static bool part_formulas(const compiled_form *f, const element_layout *layout,
                          const boundary_part *part, form_kind kind, integrand_formulas *out)
{
    fcs_state *state = f->request->state;
    const model *m = f->request->model;
    formula_pool *pool = &state->formulas;
    const material *beside = &layout->materials.items[part->material];
    linear_form condition;
    *out = (integrand_formulas){.residual = {NUMBER(0), NUMBER(0), NUMBER(0)},
                                .span = part->line->span,
                                .what = "the boundary value"};
    if (kind >= FORM_STATE_VALUES)
        return true;
    REQUIRE(form_read(state, part->condition, part->line, &condition));
    if (condition.count > 0 && form_is_dirichlet(&condition)) {
        out->value = form_solved(pool, &condition);
        if (kind == FORM_INITIAL_RATE)
            out->value =
                formula_derivative(pool, out->value, formula_leaf(pool, F_COORDINATE, AXIS_T));
        return out->value || NO_MEMORY(state);
    }
    if (!form_is_flux(&condition))
        return FAIL(state, out->span,
                    "on a part of its wall, this condition gives neither the value of %s nor a "
                    "derivative across the wall",
                    scalar_name(m));
    out->what = "this condition, solved for the derivative across the wall,";
    const formula *flux = boundary_flux(pool, m, &beside->equation, part->condition);
    if (kind == FORM_EQUATION)
        out->residual[0] = flux;
    if (kind == FORM_INITIAL_STATE || kind == FORM_INITIAL_RATE)
        out->residual[0] = misfit(pool, m, flux, beside->initial[kind == FORM_INITIAL_RATE], true);
    return true;
}

static bool has_same_formulas(const integrand_formulas *a, const integrand_formulas *b)
{
    return a->residual[0] == b->residual[0] && a->residual[1] == b->residual[1] &&
           a->residual[2] == b->residual[2] && a->value == b->value;
}

bool compiled_form_init(compiled_form *f, const request *r, const element_layout *layout,
                        form_kind kind)
{
    const model *m = r->model;
    const size_t materials = layout->materials.count;
    *f = (compiled_form){
        .request = r, .count = materials + layout->parts.count, .steady_data = true};
    for (size_t i = 0; kind == FORM_EQUATION && i < m->problem->line_count; i++)
        f->nonlinear |= m->forms[i].nonlinear;
    f->varies = f->nonlinear;
    REQUIRE((ALLOCATE(f->integrands, f->count) && ALLOCATE(f->compiled, f->count)) ||
            NO_MEMORY(r->state));
    f->form = (weak_form){.components = 1,
                          .time_order =
                              kind == FORM_EQUATION ? larger(model_time_order(m), f->nonlinear) : 0,
                          .materials = f->integrands,
                          .parts = f->integrands + materials};
    for (size_t i = 0; i < f->count; i++) {
        compiled_integrand *c = &f->compiled[i];
        *c = (compiled_integrand){.owner = f,
                                  .checks_signs = kind == FORM_EQUATION && i < materials};
        if (i < materials)
            c->of = material_formulas(f, &layout->materials.items[i], kind);
        else
            REQUIRE(part_formulas(f, layout, &layout->parts.items[i - materials], kind, &c->of));
        size_t twin = i < materials ? 0 : materials;
        while (twin < i && !has_same_formulas(&f->compiled[twin].of, &c->of))
            twin++;
        f->integrands[i] = f->integrands[twin];
        REQUIRE(twin < i || compile(f, c, &f->integrands[i]) || NO_MEMORY(r->state));
    }
    return true;
}

void compiled_form_free(compiled_form *f)
{
    for (size_t i = 0; f->compiled && i < f->count; i++)
        for (size_t k = 0; k < RESULT_KINDS; k++)
            kernel_free(&f->compiled[i].kernels[k]);
    free(f->compiled);
    free(f->integrands);
    f->compiled = NULL;
    f->integrands = NULL;
}

bool check_form(const compiled_form *f, solver_status status)
{
    fcs_state *state = f->request->state;
    if (status == SOLVER_OK || !atomic_load(&f->faulty))
        return check_solver(state, status, f->request->span);
    formula_pool *pool = &state->formulas;
    const integrand_formulas *of = &f->culprit->of;
    const short_text place = point_text(2, f->fault_at);
    if (f->fault == FAULT_MASS)
        return FAIL(state, of->span,
                    "the coefficient of the derivative in time vanishes or changes sign near %s, "
                    "so this problem is ill-posed",
                    place.text);
    if (f->fault == FAULT_CONDUCTIVITY)
        return FAIL(state, of->span,
                    "the diffusion is not positive in every direction at %s, so this problem is "
                    "ill-posed",
                    place.text) ||
               NOTE(state,
                    f->request->model->evolves
                        ? "check the sign: heat is dt(u) = lap(u), and a wave dtt(u) = lap(u)"
                        : "the equation is not elliptic there");
    const formula *all =
        of->value ? of->value : PLUS(of->residual[0], PLUS(of->residual[1], of->residual[2]));
    REQUIRE((all = formula_at_state(pool, all, 1)) || NO_MEMORY(state));
    report_not_finite(state, all, 2, f->fault_at, of->what, of->span);
    return false;
}
