#include "methods/elements/wavelength.h"

#include <math.h>

#include "formula/algebra.h"
#include "formula/kernel.h"

enum { SAMPLES = 512, MOST_ACROSS = 100, MOST_ACROSS_SOLID = 12 };

/* The sizes of the second and the first derivatives, on points that fill the domain evenly. The
 * ratio is a wave number k. */
static solver_status sample_wave_number(const request *r, const kernel *squares, double *k)
{
    static const double strides[] = {0.7548776662, 0.5698402910, 0.4142135624};
    const shape *box = &r->model->problem->domain->shape;
    double x[MAX_DIMENSION][SAMPLES], first[SAMPLES], second[SAMPLES], sums[2] = {0};
    for (size_t i = 0; i < SAMPLES; i++)
        for (size_t axis = 0; axis < MAX_DIMENSION; axis++)
            x[axis][i] = box->low[axis] + fmod((double)(i + 1) * strides[axis], 1) *
                                              (box->high[axis] - box->low[axis]);
    TRY(kernel_run_all(squares, SAMPLES, (const double *const[]){x[0], x[1], x[2]}, 0,
                       (double *const[]){first, second}));
    for (size_t i = 0; i < SAMPLES; i++) {
        bool inside = false;
        TRY(shape_contains(box, (const double[MAX_DIMENSION]){x[0][i], x[1][i], x[2][i]}, 0,
                           &inside));
        sums[0] += inside ? first[i] : 0;
        sums[1] += inside ? second[i] : 0;
    }
    *k = fmax(*k, sqrt(sums[1] / sums[0]));
    return SOLVER_OK;
}

#define LEAST_PECLET 3.0 /* over a radian of the data, for them to outlast their passage */

/* The sums of the sizes of an equation's coefficients, by their order in space. */
static bool sum_coefficients(const probe *p, const linear_form *form, double sums[3])
{
    for (const term *t = form->terms; t < form->terms + form->count; t++) {
        double size = 0;
        REQUIRE(probe_value(p, t->coefficient, &size));
        sums[smaller(space_order(t->of), 2)] += isfinite(size) ? fabs(size) : 0;
    }
    return true;
}

/* Whether data of this wave number travel, as in a wave or a flow, and do not just diffuse. */
static bool is_carried(const pde_system *s, double k, bool *is)
{
    const model *m = s->model;
    *is = model_time_order(m) == 2 || m->problem->is_complex;
    for (size_t e = 0; e < m->problem->unknown_count && !pde_components_in_role(s, ROLE_PRESSURE);
         e++) {
        probe p;
        double sums[3] = {0};
        REQUIRE(probe_inside(s->state, m, 0, &p) && sum_coefficients(&p, m->equations[e], sums));
        *is |= sums[1] > LEAST_PECLET * k * sums[2];
    }
    return true;
}

/* Degree p misses a wave on an element of size h by about (k h / 1.7 p)^p. */
bool size_for_wave(const request *r, const pde_system *s, double degree, double *size)
{
    formula_pool *pool = &r->state->formulas;
    const shape *box = &r->model->problem->domain->shape;

    double k = 0;
    for (size_t i = 0; i < MAX_TIME_ORDER * r->model->problem->unknown_count; i++) {
        const formula *f = r->model->initial[i / MAX_TIME_ORDER][i % MAX_TIME_ORDER].state;
        if (!f || f->uses & USES_FIELD || !(f->uses & USES_SPACE))
            continue;
        const formula *gradient = NUMBER(0), *laplacian = NUMBER(0);
        for (size_t axis = 0; axis < box->dimension; axis++) {
            const formula *x = formula_leaf(pool, F_COORDINATE, axis),
                          *slope = formula_derivative(pool, f, x);
            gradient = PLUS(gradient, SQUARE(slope));
            laplacian = PLUS(laplacian, formula_derivative(pool, slope, x));
        }
        const formula *const squares[] = {gradient, SQUARE(laplacian)};
        kernel both;
        const solver_status status = kernel_compile_all(pool, 2, squares, &both)
                                         ? sample_wave_number(r, &both, &k)
                                         : SOLVER_NO_MEMORY;
        kernel_free(&both);
        REQUIRE(check_solver(r->state, status, r->span));
    }
    bool carries = false;
    REQUIRE(is_carried(s, k, &carries));
    *size = INFINITY;
    if (!carries)
        return true;
    double measure = 1;
    for (size_t axis = 0; axis < box->dimension; axis++)
        measure *= box->high[axis] - box->low[axis];
    const double least =
        box->dimension == 2 ? sqrt(measure) / MOST_ACROSS : cbrt(measure) / MOST_ACROSS_SOLID;
    *size = fmax(1.7 * degree / k * pow(r->tolerance, 1 / degree), least);
    return true;
}
