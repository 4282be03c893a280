#include "methods/elements/forms.h"

#include "base/vector.h"
#include "formula/algebra.h"
#include "formula/kernel.h"
#include "formula/walk.h"
#include "model/state_inputs.h"
#include "model/unknowns.h"
#include "values/solution.h"

struct compiled_integrand {
    compiled_form *owner;
    integrand_formulas of;
    kernel kernels[RESULT_KINDS];
    LIST_OF(jacobian_entry) entries;
    size_t result_counts[RESULT_KINDS];
    bool checks_signs, has_constant_jacobian;
    size_t places[TEST_SIZE][JET_SIZE]; /* for that: one more than each entry's, or 0 */
};

static size_t jet_column(const formula *leaf)
{
    return leaf->index * JET_SIZE + TEST_SIZE * (size_t)leaf->orders[AXIS_T] +
           (space_order(leaf) > 0 ? JET_X + axis_of_leaf(leaf) : JET_VALUE);
}

static const formula *input_rule(formula_pool *pool, const formula *node,
                                 const formula *const images[MAX_OPERANDS], const void *context)
{
    const size_t *dimension = context;
    if (node->op == F_NORMAL)
        return node->index < *dimension
                   ? formula_leaf(pool, F_INPUT, ARRAY_NORMAL - MAX_DIMENSION + node->index)
                   : NUMBER(0);
    if (node->op == F_FLUX)
        return images[0];
    if (node->op != F_UNKNOWN)
        return formula_rebuild(pool, node, images);
    return formula_leaf(pool, F_INPUT, ARRAY_JETS - MAX_DIMENSION + jet_column(node));
}

static void note_fault(const compiled_integrand *c, fault_kind fault, size_t component,
                       const double *const *arrays, size_t i, double time)
{
    compiled_form *f = c->owner;
    if (atomic_exchange(&f->faulty, true))
        return;
    f->fault = fault;
    f->culprit = c;
    f->fault_component = component;
    for (size_t axis = 0; axis < f->request->model->dimension; axis++)
        f->fault_at[axis] = arrays[ARRAY_X + axis][i];
    f->fault_at[AXIS_T] = time;
}

static double entry_at(const compiled_integrand *c, double *const *results, size_t row,
                       size_t column, size_t i)
{
    return c->places[row][column] ? results[c->places[row][column] - 1][i] : 0;
}

static double conductivity_at(const compiled_integrand *c, double *const *results, size_t j,
                              size_t k, size_t i)
{
    return (entry_at(c, results, JET_X + j, JET_X + k, i) +
            entry_at(c, results, JET_X + k, JET_X + j, i)) /
           2;
}

/* Whether every pivot of the conductivity is positive. One that is not a number is found elsewhere.
 */
static bool conducts(const compiled_integrand *c, double *const *results, size_t dimension,
                     size_t i)
{
    const double xx = conductivity_at(c, results, 0, 0, i),
                 xy_share = conductivity_at(c, results, 0, 1, i) / xx;
    const double yy = conductivity_at(c, results, 1, 1, i) - xy_share * xx * xy_share;
    if (xx <= 0 || yy <= 0 || dimension == 2)
        return !(xx <= 0 || yy <= 0);
    const double xz = conductivity_at(c, results, 0, 2, i),
                 yz = conductivity_at(c, results, 1, 2, i) - xy_share * xz;
    return !(conductivity_at(c, results, 2, 2, i) <= xz / xx * xz + yz / yy * yz);
}

static solver_status check_signs(const compiled_integrand *c, size_t count,
                                 const double *const *arrays, double time, double *const *results)
{
    const model *m = c->owner->request->model;
    const size_t order = m->evolves ? model_time_order(m) : 0;
    for (size_t i = 0; i < count; i++) {

        const bool light = order > 0 && entry_at(c, results, JET_VALUE, TEST_SIZE * order, i) <= 0;
        if (light || !conducts(c, results, m->dimension, i)) {
            note_fault(c, light ? FAULT_MASS : FAULT_CONDUCTIVITY, SCALAR_UNKNOWN, arrays, i, time);
            return SOLVER_UNSTABLE;
        }
    }
    return SOLVER_OK;
}

static size_t component_of(const compiled_integrand *c, result_kind what, size_t result)
{
    if (what == RESULT_DIRICHLET)
        return result;
    return (what == RESULT_JACOBIAN ? c->entries.items[result].row : result) / TEST_SIZE;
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
        note_fault(c, FAULT_NOT_FINITE, component_of(c, what, k), arrays, i, time);
        return SOLVER_UNSTABLE;
    }
    if (what != RESULT_JACOBIAN || !c->checks_signs)
        return SOLVER_OK;
    return check_signs(c, c->has_constant_jacobian ? 1 : count, arrays, time, results);
}

/* Turns the formulas into those of the inputs. */
static bool compile_results(formula_pool *pool, compiled_integrand *c, result_kind what,
                            size_t count, const formula **formulas)
{
    for (size_t i = 0; i < count; i++)
        REQUIRE(formulas[i] = formula_rewrite(pool, formulas[i], input_rule,
                                              &c->owner->request->model->dimension));
    c->result_counts[what] = count;
    return count == 0 || kernel_compile_all(pool, count, formulas, &c->kernels[what]);
}

/* `slopes` has room for every entry. */
static solver_status add_entries(compiled_form *f, compiled_integrand *c, size_t row,
                                 const leaf_list *leaves, const formula **slopes)
{
    formula_pool *pool = &f->request->state->formulas;
    const formula *r = c->of.residual[row / TEST_SIZE][row % TEST_SIZE];
    for (size_t i = 0; r->uses & USES_UNKNOWN && i < leaves->count; i++) {
        const formula *leaf = leaves->items[i],
                      *entry = NEGATIVE(formula_derivative(pool, r, leaf));
        if (!entry)
            return SOLVER_NO_MEMORY;
        if (formula_is(entry, 0))
            continue;
        f->form.damped |= leaf->orders[AXIS_T] == 1;
        f->form.reads_rate_gradients |= leaf->orders[AXIS_T] > 0 && space_order(leaf) > 0;
        f->varies |= (entry->uses & USES_TIME) != 0;
        c->has_constant_jacobian &= entry->op == F_CONSTANT;
        slopes[c->entries.count] = entry;
        PUSH(c->entries, ((jacobian_entry){.row = row, .column = jet_column(leaf)}));
        if (c->checks_signs)
            c->places[row][jet_column(leaf)] = c->entries.count;
    }
    return SOLVER_OK;
}

static bool compile_jacobian(compiled_form *f, compiled_integrand *c,
                             const formula *const *residuals)
{
    const size_t rows = f->form.components * TEST_SIZE;
    leaf_list leaves;
    REQUIRE(find_unknowns(rows, residuals, &leaves));
    const formula **slopes = calloc(at_least_one(rows * leaves.count), sizeof(const formula *));
    bool compiled = slopes != NULL;
    for (size_t row = 0; compiled && row < rows; row++)
        compiled = add_entries(f, c, row, &leaves, slopes) == SOLVER_OK;
    compiled = compiled && compile_results(&f->request->state->formulas, c, RESULT_JACOBIAN,
                                           c->entries.count, slopes);
    free(slopes);
    free(leaves.items);
    return compiled;
}

static bool compile(compiled_form *f, compiled_integrand *c, bool solves, integrand *out)
{
    formula_pool *pool = &f->request->state->formulas;
    const size_t size = f->form.components;
    const formula *residuals[MAX_UNKNOWNS * TEST_SIZE] = {0}, *values[MAX_UNKNOWNS] = {0};
    *out = (integrand){.evaluate = evaluate, .context = c};
    for (size_t row = 0; row < size * TEST_SIZE; row++) {
        const formula *r = residuals[row] = c->of.residual[row / TEST_SIZE][row % TEST_SIZE];
        const formula *load = formula_at_state(pool, r, 0);
        REQUIRE(load);
        out->has_load |= !formula_is(load, 0) || r->uses & USES_NORMAL;
        f->steady_data &= !(r->uses & USES_TIME);
        f->form.reads_spacing |= (r->uses & USES_INPUT) != 0;
    }
    for (size_t k = 0; k < size; k++) {
        REQUIRE(values[k] = c->of.values[k] ? c->of.values[k] : NUMBER(0));
        out->dirichlet |= (unsigned)(c->of.values[k] != NULL) << k;
        out->heirs[k] = c->of.heirs[k];
        f->steady_data &= !(values[k]->uses & USES_TIME);
        f->form.gives_by_normal |= (values[k]->uses & USES_NORMAL) != 0;
    }
    REQUIRE(!solves || compile_jacobian(f, c, residuals));
    out->entries = c->entries.items;
    out->entry_count = c->entries.count;
    f->form.most_entries = larger(f->form.most_entries, out->entry_count);
    return compile_results(pool, c, RESULT_RESIDUAL, size * TEST_SIZE, residuals) &&
           compile_results(pool, c, RESULT_DIRICHLET, out->dirichlet ? size : 0, values);
}

static bool has_same_formulas(const integrand_formulas *a, const integrand_formulas *b)
{
    bool same = true;
    for (size_t k = 0; same && k < MAX_UNKNOWNS; k++) {
        same = a->values[k] == b->values[k] && a->heirs[k] == b->heirs[k];
        for (size_t slot = 0; slot < TEST_SIZE; slot++)
            same &= a->residual[k][slot] == b->residual[k][slot];
    }
    return same;
}

static weak_form bare_form(const form_source *source)
{
    static const component_space spaces[] = {[ROLE_DIFFUSIVE] = SPACE_FULL,
                                             [ROLE_TRANSPORTED] = SPACE_FULL,
                                             [ROLE_PRESSURE] = SPACE_LOWERED,
                                             [ROLE_DEFINED] = SPACE_NONE,
                                             [ROLE_CONSTANT] = SPACE_UNIFORM};
    const element_layout *layout = source->layout;
    const pde_system *s = &layout->system;
    weak_form form = {.components = s->size};
    for (size_t k = 0; k < s->size; k++)
        form.spaces[k] = spaces[s->components[k].role];
    if (source->kind > FORM_HOMOTOPY)
        return form;
    form.time_order = larger(model_time_order(s->model), s->is_classical && s->is_nonlinear);
    form.motion_count = layout->motion_count;
    form.motions = layout->motions;
    return form;
}

bool compiled_form_init(compiled_form *f, const form_source *source)
{
    const request *r = source->request;
    const pde_system *s = &source->layout->system;
    const size_t materials = source->layout->materials.count;
    const bool is_equation = source->kind <= FORM_HOMOTOPY;
    *f = (compiled_form){.form = bare_form(source),
                         .request = r,
                         .count = materials + source->layout->parts.count,
                         .nonlinear = is_equation && s->is_nonlinear,
                         .varies = is_equation && s->is_nonlinear,
                         .steady_data = true};
    REQUIRE((ALLOCATE(f->integrands, f->count) && ALLOCATE(f->compiled, f->count)) ||
            NO_MEMORY(r->state));
    f->form.materials = f->integrands;
    f->form.parts = f->integrands + materials;
    for (size_t i = 0; i < f->count; i++) {
        compiled_integrand *c = &f->compiled[i];
        c->owner = f;
        c->has_constant_jacobian = true;
        c->checks_signs = is_equation && s->is_classical && i < materials;
        integrand_formulas_of(source, i, &c->of);
        size_t twin = i < materials ? 0 : materials;
        while (twin < i && !has_same_formulas(&f->compiled[twin].of, &c->of))
            twin++;
        f->integrands[i] = f->integrands[twin];
        REQUIRE(twin < i || compile(f, c, source->kind < FORM_STATE_VALUES, &f->integrands[i]) ||
                NO_MEMORY(r->state));
    }
    return true;
}

void compiled_form_free(compiled_form *f)
{
    for (size_t i = 0; f->compiled && i < f->count; i++) {
        for (size_t k = 0; k < RESULT_KINDS; k++)
            kernel_free(&f->compiled[i].kernels[k]);
        free(f->compiled[i].entries.items);
    }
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
    const size_t k = f->fault_component;
    const short_text place = point_text(f->request->model->dimension, f->fault_at);
    if (f->fault == FAULT_MASS)
        return FAIL(state, of->spans[k],
                    "the coefficient of the derivative in time vanishes or changes sign near %s, "
                    "so this problem is ill-posed",
                    place.text);
    if (f->fault == FAULT_CONDUCTIVITY)
        return FAIL(state, of->spans[k],
                    "the diffusion is not positive in every direction at %s, so this problem is "
                    "ill-posed",
                    place.text) ||
               NOTE(state,
                    f->request->model->evolves
                        ? "check the sign: heat is dt(u) = lap(u), and a wave dtt(u) = lap(u)"
                        : "the equation is not elliptic there");
    const formula *const *r = of->residual[k];
    const formula *all = of->values[k] ? of->values[k] : PLUS(PLUS(r[0], r[1]), PLUS(r[2], r[3]));
    all = formula_replace(pool, all, formula_leaf(pool, F_INPUT, ARRAY_SPACING - MAX_DIMENSION),
                          NUMBER(1));
    REQUIRE((all = formula_at_state(pool, all, 1)) || NO_MEMORY(state));
    report_not_finite(state, all, f->request->model->dimension, f->fault_at, of->what,
                      of->spans[k]);
    return false;
}
