#include "methods/elements/wavelength.h"

#include <math.h>

#include "formula/algebra.h"
#include "formula/kernel.h"

enum { SAMPLES = 512, MOST_ACROSS = 100 };

/* The sizes of the second and the first derivatives, on points that fill the domain evenly. The
 * ratio is a wave number k. */
static solver_status sample_wave_number(const request *r, const kernel *squares, double *k)
{
    static const double strides[] = {0.7548776662, 0.5698402910};
    const shape *box = &r->model->problem->domain->shape;
    double x[2][SAMPLES], first[SAMPLES], second[SAMPLES], sums[2] = {0};
    for (size_t i = 0; i < SAMPLES; i++)
        for (size_t axis = 0; axis < 2; axis++)
            x[axis][i] = box->low[axis] + fmod((double)(i + 1) * strides[axis], 1) *
                                              (box->high[axis] - box->low[axis]);
    TRY(kernel_run_all(squares, SAMPLES, (const double *const[]){x[0], x[1]}, 0,
                       (double *const[]){first, second}));
    for (size_t i = 0; i < SAMPLES; i++) {
        bool inside = false;
        TRY(shape_contains(box, (const double[MAX_DIMENSION]){x[0][i], x[1][i]}, 0, &inside));
        sums[0] += inside ? first[i] : 0;
        sums[1] += inside ? second[i] : 0;
    }
    *k = fmax(*k, sqrt(sums[1] / sums[0]));
    return SOLVER_OK;
}

/* Degree p misses a wave on an element of size h by about (k h / 1.7 p)^p. */
bool size_for_wave(const request *r, double degree, double *size)
{
    formula_pool *pool = &r->state->formulas;
    const shape *box = &r->model->problem->domain->shape;
    const formula *x = formula_leaf(pool, F_COORDINATE, 0),
                  *y = formula_leaf(pool, F_COORDINATE, 1);
    double k = 0;
    for (size_t i = 0; i < MAX_TIME_ORDER * r->model->problem->unknown_count; i++) {
        const formula *f = r->model->initial[i / MAX_TIME_ORDER][i % MAX_TIME_ORDER].state;
        if (!f || f->uses & USES_FIELD || !(f->uses & USES_SPACE))
            continue;
        const formula *in_x = formula_derivative(pool, f, x),
                      *in_y = formula_derivative(pool, f, y);
        const formula *const squares[] = {
            PLUS(SQUARE(in_x), SQUARE(in_y)),
            SQUARE(PLUS(formula_derivative(pool, in_x, x), formula_derivative(pool, in_y, y)))};
        kernel both;
        const solver_status status = kernel_compile_all(pool, 2, squares, &both)
                                         ? sample_wave_number(r, &both, &k)
                                         : SOLVER_NO_MEMORY;
        kernel_free(&both);
        REQUIRE(check_solver(r->state, status, r->span));
    }
    const double area = (box->high[0] - box->low[0]) * (box->high[1] - box->low[1]);
    *size = fmax(1.7 * degree / k * pow(r->tolerance, 1 / degree), sqrt(area) / MOST_ACROSS);
    return true;
}
