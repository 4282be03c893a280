#include "space/elements/coupled.h"

#include "base/vector.h"

/* Parts of a component's implied size. */
#define ROUNDING 1e-13
#define FIRST_FLOOR 1e-3
#define NEGLIGIBLE 0.01

#define LEAST_SCALE 1e-280 /* so that an error of zero in a component of zero is no error */

/* Seconds of a nominal machine. */
#define LINK_WORK 6e-8  /* of a residual, for each function of each cell */
#define ENTRY_WORK 4e-9 /* of forming the matrices */
#define BYTE_WORK 1e-10 /* of a solve */
#define FLOP_WORK 2e-10

static solver_status residual(implicit_operator *base, double time, motion at, double *out)
{
    coupled_operator *op = (coupled_operator *)base;
    const element_space *space = op->system->space;
    TRY(op->solve_status);
    TRY(element_system_residual(op->system, time, (element_state){{at.of[0], at.of[1], at.of[2]}},
                                out));
    vector_combine(1, base->size, -1, out, 0, out);
    base->work += LINK_WORK * (double)(space->link_count * space->components);
    return SOLVER_OK;
}

static solver_status linearise(implicit_operator *base, double time, motion at)
{
    coupled_operator *op = (coupled_operator *)base;
    if (op->is_linearised && base->fixed_jacobian)
        return SOLVER_OK;
    op->is_linearised = true;
    base->work += ENTRY_WORK * element_matrix_bytes(op->system->space) / sizeof(double);
    return element_system_linearise(op->system, time,
                                    (element_state){{at.of[0], at.of[1], at.of[2]}});
}

static solver_status factor(implicit_operator *base, size_t slot, double complex shift)
{
    coupled_operator *op = (coupled_operator *)base;
    bordered_factors *f = &op->factors[slot];
    bordered_factors_free(f);
    double room =
        op->how.room - element_matrix_bytes(op->system->space) * (cimag(shift) != 0 ? 2 : 1);
    for (size_t i = 0; i < FACTOR_SLOTS; i++)
        room -= op->factors[i].inner.bytes;
    const solver_status status = bordered_factors_init(f, op->system, &op->border, shift, room);
    op->wanted = f->inner.bytes;
    op->is_short_of_room = status == SOLVER_TOO_LARGE;
    op->factorisations++;
    base->work += FLOP_WORK * f->inner.flops + ENTRY_WORK * f->inner.bytes / sizeof(double);
    return status;
}

static void solve(implicit_operator *base, size_t slot, double *real, double *imaginary)
{
    coupled_operator *op = (coupled_operator *)base;
    if (op->solve_status == SOLVER_OK)
        op->solve_status =
            bordered_factors_solve(&op->factors[slot], (split_array){real, imaginary});
    op->solves++;
    base->work += BYTE_WORK * op->factors[slot].inner.bytes;
}

/* The shape functions are all of about unit size, so the largest coefficient stands for the largest
 * value. */
static void raise_sizes(const element_space *space, const double *vector, double *sizes)
{
    for (size_t i = 0; i < space->functions; i++) {
        for (size_t k = 0; k < space->components; k++) {
            const double size = fabs(*vector++);
            if (!(size <= sizes[k]))
                sizes[k] = isnan(size) ? INFINITY : size;
        }
    }
}

static double implied_by(const double *strengths, size_t count, size_t k, size_t partner,
                         const double *sizes)
{
    double others = 0;
    for (size_t l = 0; l < count; l++)
        others += l == k || l == partner ? 0 : strengths[l] * sizes[l];
    return others / fmax(strengths[k], strengths[partner]);
}

/* One that is missing from its own equation, as a pressure is, acts in the equations of those that
 * it constrains. One that is nearly zero stands in with its implied size, for those that only it
 * drives. */
void implied_sizes(const strength_table *strengths, size_t count, const size_t *partners,
                   const double *sizes, double *out)
{
    double known[MAX_COMPONENTS];
    vector_combine(1, count, 1, sizes, 0, known);
    for (int pass = 0; pass < 2; pass++) {
        for (size_t k = 0; k < count; k++) {
            const bool is_constraint = strengths->of[k][k] == 0;
            out[k] = 0;
            for (size_t e = 0; e < count; e++) {
                const double size = implied_by(strengths->of[e], count, k, partners[k], known);
                if (isfinite(size) && (e == k || (is_constraint && strengths->of[k][e] > 0)))
                    out[k] = fmax(out[k], size);
            }
        }
        for (size_t k = 0; k < count; k++)
            known[k] = sizes[k] < NEGLIGIBLE * out[k] ? out[k] : sizes[k];
    }
}

static void measure(implicit_operator *base, size_t count, const double *states)
{
    coupled_operator *op = (coupled_operator *)base;
    const size_t components = op->system->space->components;
    double implied[MAX_COMPONENTS];
    vector_clear(components, op->sizes);
    for (size_t i = 0; i < count; i++)
        raise_sizes(op->system->space, states + i * base->size, op->sizes);
    implied_sizes(&op->system->strengths, components, op->how.partners, op->sizes, implied);
    for (size_t k = 0; k < components; k++) {
        const double given = op->how.floors[k] > 0 ? op->how.floors[k] : FIRST_FLOOR * implied[k];
        const double least = fmax(given, ROUNDING * implied[k] / op->how.tolerance);
        op->scales[k] =
            fmax(fmax(op->sizes[k], op->sizes[op->how.partners[k]]), fmax(least, LEAST_SCALE));
    }
}

static double norm(const implicit_operator *base, const double *change, norm_scope among)
{
    const coupled_operator *op = (const coupled_operator *)base;
    double sizes[MAX_COMPONENTS] = {0}, largest = 0;
    raise_sizes(op->system->space, change, sizes);
    for (size_t k = 0; k < op->system->space->components; k++)
        if (isinf(sizes[k]) ||
            (op->how.is_wanted[k] && (among == ALL_UNKNOWNS || op->how.evolves[k])))
            largest = isinf(sizes[k]) ? INFINITY : fmax(largest, sizes[k] / op->scales[k]);
    return largest;
}

/* Only the vertices are watched. */
static solver_status finds_leap(implicit_operator *base, size_t count, const double *states,
                                bool *leapt)
{
    coupled_operator *op = (coupled_operator *)base;
    const element_space *space = op->system->space;
    *leapt = false;
    for (size_t k = 0; k < space->components && !base->linear; k++) {
        if (op->how.is_wanted[k])
            TRY(levels_cover(&op->how.levels, k, op->scales[k], &op->levels[k]));
        for (size_t v = 0; has_bands(&op->levels[k]) && v < mesh_vertex_count(space->mesh); v++) {
            const double *value = states + space->vertex_functions[v] * space->components + k;
            for (size_t i = 1; i < count; i++, value += base->size)
                *leapt |= levels_are_leapt(&op->levels[k], 1, value, value + base->size);
        }
    }
    return op->solve_status;
}

static solver_status regrid(implicit_operator *base, const regrid_request *how, bool *changed)
{
    (void)how;
    *changed = false;
    return ((coupled_operator *)base)->solve_status;
}

solver_status coupled_operator_init(coupled_operator *op, element_system *s, const coupling *how)
{
    *op = (coupled_operator){.system = s, .how = *how};
    op->base = (implicit_operator){.size = space_size(s->space),
                                   .time_order = s->form->time_order,
                                   .linear = how->linear,
                                   .fixed_jacobian = how->fixed_jacobian,
                                   .has_dear_factors = true,
                                   .residual = residual,
                                   .linearise = linearise,
                                   .factor = factor,
                                   .solve = solve,
                                   .measure = measure,
                                   .norm = norm,
                                   .finds_leap = finds_leap,
                                   .regrid = regrid};
    if (!ALLOCATE(op->work, op->base.size))
        return SOLVER_NO_MEMORY;
    return border_init(&op->border, s);
}

void coupled_operator_free(coupled_operator *op)
{
    for (size_t slot = 0; slot < FACTOR_SLOTS; slot++)
        bordered_factors_free(&op->factors[slot]);
    for (size_t k = 0; k < MAX_COMPONENTS; k++)
        free(op->levels[k].x);
    free(op->work);
}

solver_status coupled_operator_step(coupled_operator *op, double time, double *state)
{
    implicit_operator *base = &op->base;
    TRY(residual(base, time, (motion){{state}}, op->work));
    if (!isfinite(vector_largest(base->size, op->work)))
        return SOLVER_UNSTABLE;
    TRY(linearise(base, time, (motion){{state}}));
    TRY(factor(base, 0, 0));
    solve(base, 0, op->work, NULL);
    vector_combine(1, base->size, -1, op->work, 1, state);
    return isfinite(vector_largest(base->size, state)) ? op->solve_status : SOLVER_SINGULAR;
}

void coupled_operator_influence(const coupled_operator *op, size_t uniform, const double *state,
                                double *changes)
{
    const element_space *space = op->system->space;
    const bordered_factors *f = &op->factors[0];
    const double value = fabs(state[space->vertex_functions[0] * space->components + uniform]);
    double sizes[MAX_COMPONENTS] = {0};
    for (size_t j = 0; j < op->border.count && f->responses; j++)
        if (op->border.items[j].component == uniform)
            raise_sizes(space, f->responses + j * f->parts * op->base.size, sizes);
    for (size_t k = 0; k < space->components; k++)
        changes[k] = fmax(changes[k], value * sizes[k]);
}
