#include "space/elements/equation.h"

#include <string.h>

#include "base/vector.h"

/* Graded elements have modes far faster than any that matter. */
#define STIFFNESS_SPAN 1e7

static size_t size_of(const element_equation *e)
{
    return space_size(e->system->space);
}

static bool is_wave(const element_equation *e)
{
    return e->system->form->time_order == 2;
}

/* The traces of K and M over a cell's corner functions. They are zero on another rank's. */
static void corner_traces(const element_system *s, size_t index, double traces[2])
{
    const cell *c = &s->space->cells[index];
    const size_t n = cell_size(s->space, c);
    traces[0] = traces[1] = 0;
    for (size_t i = 0; i < mesh_corners(s->space->mesh) && is_own_cell(s->space, c); i++) {
        const size_t entry = s->matrix_starts[index] + c->reference->corners[i] * (n + 1);
        traces[0] += fabs(s->matrices[0][entry]);
        traces[1] += fabs(s->matrices[s->form->time_order][entry]);
    }
}

/* A right triangle with legs h has a ratio of traces of 8 / h^2, and at degree p it resolves wave
 * numbers up to about 0.6 p / h well. The mean is over the mass. */
static double typical_eigenvalue(const element_system *s)
{
    double sum = 0, mass = 0;
    for (size_t i = 0; i < s->space->cell_count; i++) {
        double traces[2];
        corner_traces(s, i, traces);
        sum += 0.6 * (double)s->space->cells[i].reference->degree * sqrt(traces[0] * traces[1] / 8);
        mass += traces[1];
    }
    sum = team_sum(s->space->team, sum);
    return pow(sum / team_sum(s->space->team, mass), 2);
}

/* About the least diffusivity over the square of the domain's size: on that triangle the trace of K
 * is twice the conductivity, and that of M half the mass. A tetrahedron's are about as much, times
 * its size. */
static double slowest_rate(const element_system *s, double length)
{
    double least = INFINITY, mass = 0;
    for (size_t i = 0; i < s->space->cell_count; i++) {
        double traces[2];
        corner_traces(s, i, traces);
        const mesh *m = s->space->mesh;
        const double depth =
            m->dimension == 3 ? element_diameter(m, s->space->cells[i].element) / length : 1;
        least = traces[0] > 0 ? fmin(least, traces[0] / 2 / depth) : least;
        mass += 2 * traces[1];
    }
    least = -team_max(s->space->team, -least);
    mass = team_sum(s->space->team, mass);
    return isfinite(least / mass) ? least / mass : 1 / (length * length);
}

static void forget_factors(element_equation *e)
{
    for (size_t i = 0; i < KEPT_FACTORS; i++)
        element_factors_free(&e->factors[i]);
    e->current = NULL;
}

static solver_status residual(discrete_operator *op, moment at, const double *u, const double *rate,
                              double *out)
{
    element_equation *e = (element_equation *)op;
    const size_t n = size_of(e);
    if (!is_wave(e))
        return element_system_residual(e->system, at.time, (element_state){{u, rate}}, out);
    double *velocity = e->work, *acceleration = velocity + n;
    vector_combine(1, n, 1 / e->time_scale, u + n, 0, velocity);
    vector_combine(1, n, 1, velocity, 0, out + n);
    if (rate) {
        vector_combine(1, n, 1 / e->time_scale, rate + n, 0, acceleration);
        vector_combine(1, n, -1, rate, 1, out + n);
    }
    return element_system_residual(e->system, at.time,
                                   (element_state){{u, velocity, rate ? acceleration : NULL}}, out);
}

static solver_status linearise(discrete_operator *op, double time, const double *u)
{
    element_equation *e = (element_equation *)op;
    forget_factors(e);
    if (is_wave(e))
        vector_combine(1, size_of(e), 1 / e->time_scale, u + size_of(e), 0, e->work);
    return element_system_linearise(e->system, time,
                                    (element_state){{u, is_wave(e) ? e->work : NULL}});
}

static solver_status apply_mass(discrete_operator *op, const double *x, double *y)
{
    element_equation *e = (element_equation *)op;
    const size_t n = size_of(e);
    if (!is_wave(e))
        return element_system_apply(e->system, (const double[]){0, 1, 0}, 1, x, y);
    memcpy(y + n, x, n * sizeof *x);
    return element_system_apply(e->system, (const double[]){0, 0, 1 / e->time_scale}, 1, x + n, y);
}

static solver_status apply(discrete_operator *op, double shift, const double *x, double *y)
{
    element_equation *e = (element_equation *)op;
    const size_t n = size_of(e);
    if (!is_wave(e))
        return element_system_apply(e->system, (const double[]){1, shift, 0}, 1, x, y);
    TRY(element_system_apply(e->system, (const double[]){1, 0, 0}, 1, x, y));
    TRY(element_system_apply(e->system, (const double[]){0, 1, shift}, 1, x + n, e->work));
    vector_combine(1, n, 1 / e->time_scale, e->work, 1, y);
    vector_combine(1, n, shift, x, 0, y + n);
    vector_combine(1, n, -1 / e->time_scale, x + n, 1, y + n);
    return SOLVER_OK;
}

/* Equal steps differ by the rounding of the times at their ends. */
static bool is_near(double a, double b)
{
    const double rounding = 1e-13;
    return fabs(a - b) <= rounding * fabs(b);
}

/* It keeps as many factors as there is room for, and then replaces the oldest. */
static solver_status use_factors(element_equation *e, const double weights[TIME_ORDERS])
{
    for (element_factors *f = e->factors; f < e->factors + KEPT_FACTORS; f++) {
        if (f->system && is_near(creal(f->weights[1]), weights[1]) &&
            is_near(creal(f->weights[2]), weights[2])) {
            e->current = f;
            return SOLVER_OK;
        }
    }
    element_factors *f = e->current = &e->factors[e->next_factors++ % e->most_factors];
    element_factors_free(f);
    const solver_status status = element_factors_init(
        f, e->system, (const double complex[]){weights[0], weights[1], weights[2]},
        e->room - element_matrix_bytes(e->system->space));
    e->wanted = f->bytes;
    e->flops += f->flops;
    if (status == SOLVER_OK)
        e->most_factors = (size_t)fmin(fmax(e->room / f->bytes / 2, 1), (double)e->most_factors);
    else
        element_factors_free(f);
    return status;
}

static solver_status factor(discrete_operator *op, double shift)
{
    element_equation *e = (element_equation *)op;
    e->shift = shift;
    return use_factors(e, (const double[]){1, shift, is_wave(e) ? shift * shift : 0});
}

/* For a wave, the second row gives the velocity as shift u - b, which the first row then loses. */
static solver_status solve(discrete_operator *op, const double *b, double *x)
{
    element_equation *e = (element_equation *)op;
    const size_t n = size_of(e);
    if (!is_wave(e))
        return element_factors_solve(e->current, 1, b, x);
    TRY(element_system_apply(e->system, (const double[]){0, 1, e->shift}, 1, b + n, x));
    vector_combine(1, n, 1, b, 1, x);
    TRY(element_factors_solve(e->current, 1, x, x));
    vector_combine(1, n, e->time_scale * e->shift, x, 0, x + n);
    vector_combine(1, n, -e->time_scale, b + n, 1, x + n);
    return SOLVER_OK;
}

solver_status element_equation_init(element_equation *e, element_system *s, bool varies,
                                    double length, double room)
{
    *e = (element_equation){.system = s, .room = room, .most_factors = KEPT_FACTORS};
    const size_t size = size_of(e) * (is_wave(e) ? 2 : 1);
    e->base = (discrete_operator){.size = size,
                                  .total_size = (double)size,
                                  .quality = SOLVE_DIRECT,
                                  .keeps_factors = !varies,
                                  .residual = residual,
                                  .linearise = varies ? linearise : NULL,
                                  .apply = apply,
                                  .apply_mass = apply_mass,
                                  .factor = factor,
                                  .solve = solve};
    if (s->form->time_order == 0)
        return SOLVER_OK;
    e->base.slowest = slowest_rate(s, length);
    e->base.fastest = STIFFNESS_SPAN * e->base.slowest;
    if (!is_wave(e))
        return SOLVER_OK;
    e->base.slowest = sqrt(e->base.slowest);
    e->base.fastest = sqrt(e->base.fastest);
    e->time_scale = 1 / sqrt(typical_eigenvalue(s));
    e->work = vector_new(size);
    return e->work ? SOLVER_OK : SOLVER_NO_MEMORY;
}

void element_equation_free(element_equation *e)
{
    forget_factors(e);
    free(e->work);
}

static element_equation *equation_of(const pencil *p)
{
    return ((const element_pencil *)p)->equation;
}

static solver_status pencil_data(pencil *p, double time, double *b)
{
    return element_system_residual(equation_of(p)->system, time, (element_state){{NULL}}, b);
}

static solver_status pencil_mass(pencil *p, size_t columns, const double *x, double *y)
{
    return element_system_apply(equation_of(p)->system,
                                (const double[]){0, p->time_order == 1, p->time_order == 2},
                                columns, x, y);
}

static solver_status pencil_factor(pencil *p, double shift, double *diagonal)
{
    element_equation *e = equation_of(p);
    double weights[TIME_ORDERS] = {1};
    weights[p->time_order] = shift;
    e->most_factors = 1;
    TRY(use_factors(e, weights));
    element_system_diagonal(e->system, weights, diagonal);
    return e->current->definite ? SOLVER_OK : SOLVER_SINGULAR;
}

static solver_status pencil_solve(pencil *p, size_t columns, const double *b, double *x)
{
    return element_factors_solve(equation_of(p)->current, columns, b, x);
}

element_pencil element_pencil_of(element_equation *e, bool steady_data)
{
    const pencil base = {.size = size_of(e),
                         .time_order = e->system->form->time_order,
                         .steady_data = steady_data,
                         .typical = typical_eigenvalue(e->system),
                         .data = pencil_data,
                         .apply_mass = pencil_mass,
                         .factor = pencil_factor,
                         .solve = pencil_solve};
    return (element_pencil){.base = base, .equation = e};
}
