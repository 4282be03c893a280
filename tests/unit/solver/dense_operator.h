/* A discrete operator on a few unknowns, with a dense Jacobian and direct solves. */
#ifndef TESTS_DENSE_OPERATOR_H
#define TESTS_DENSE_OPERATOR_H

#include <string.h>

#include "linalg/dense.h"
#include "operator/operator.h"

enum { MOST_UNKNOWNS = 3 };

/* F, J and M at one state. */
typedef struct {
    double f[MOST_UNKNOWNS];
    double jacobian[MOST_UNKNOWNS][MOST_UNKNOWNS], mass[MOST_UNKNOWNS][MOST_UNKNOWNS];
} dense_terms;

typedef dense_terms dense_equation(double time, const double *u);

enum { MOST_VISITS = 64 };

typedef struct {
    discrete_operator base;
    dense_equation *equation;
    dense_terms frozen; /* by the last linearisation */
    double shift, largest_shift;
    size_t visit_count;
    double visits[MOST_VISITS]; /* the first unknown, at the first linearisations */
} dense_operator;

static inline double mass_entry(const discrete_operator *op, const dense_terms *terms, size_t i,
                                size_t j)
{
    return op->apply_mass ? terms->mass[i][j] : i == j;
}

static inline solver_status dense_residual(discrete_operator *op, moment at, const double *u,
                                           const double *rate, double *out)
{
    const dense_terms terms = ((dense_operator *)op)->equation(at.time, u);
    memcpy(out, terms.f, op->size * sizeof *out);
    for (size_t i = 0; rate && i < op->size; i++)
        for (size_t j = 0; j < op->size; j++)
            out[i] -= terms.mass[i][j] * rate[j];
    return SOLVER_OK;
}

static inline solver_status dense_linearise(discrete_operator *op, double time, const double *u)
{
    dense_operator *d = (dense_operator *)op;
    d->frozen = d->equation(time, u);
    if (d->visit_count < MOST_VISITS)
        d->visits[d->visit_count++] = u[0];
    return SOLVER_OK;
}

static inline solver_status dense_apply(discrete_operator *op, double shift, const double *x,
                                        double *y)
{
    const dense_terms *terms = &((dense_operator *)op)->frozen;
    for (size_t i = 0; i < op->size; i++) {
        y[i] = 0;
        for (size_t j = 0; j < op->size; j++)
            y[i] += (shift * mass_entry(op, terms, i, j) - terms->jacobian[i][j]) * x[j];
    }
    return SOLVER_OK;
}

static inline solver_status dense_apply_mass(discrete_operator *op, const double *x, double *y)
{
    const dense_terms *terms = &((dense_operator *)op)->frozen;
    for (size_t i = 0; i < op->size; i++) {
        y[i] = 0;
        for (size_t j = 0; j < op->size; j++)
            y[i] += terms->mass[i][j] * x[j];
    }
    return SOLVER_OK;
}

static inline solver_status dense_factor(discrete_operator *op, double shift)
{
    dense_operator *d = (dense_operator *)op;
    d->shift = shift;
    d->largest_shift = shift > d->largest_shift ? shift : d->largest_shift;
    return SOLVER_OK;
}

static inline solver_status dense_solve(discrete_operator *op, const double *b, double *x)
{
    const dense_operator *d = (dense_operator *)op;
    const size_t n = op->size, width = n + 1;
    double rows[MOST_UNKNOWNS * (MOST_UNKNOWNS + 1)];
    for (size_t i = 0; i < n; i++) {
        for (size_t j = 0; j < n; j++)
            rows[i * width + j] =
                d->shift * mass_entry(op, &d->frozen, i, j) - d->frozen.jacobian[i][j];
        rows[i * width + n] = b[i];
    }
    TRY(dense_eliminate(n, width, rows));
    for (size_t i = 0; i < n; i++)
        x[i] = rows[i * width + n];
    return SOLVER_OK;
}

/* M is the identity until the caller sets `apply_mass`. */
static inline dense_operator dense_operator_for(size_t size, dense_equation *equation)
{
    return (dense_operator){.base = {.size = size,
                                     .total_size = (double)size,
                                     .quality = SOLVE_DIRECT,
                                     .slowest = 1,
                                     .fastest = 100,
                                     .residual = dense_residual,
                                     .linearise = dense_linearise,
                                     .apply = dense_apply,
                                     .factor = dense_factor,
                                     .solve = dense_solve},
                            .equation = equation};
}

#endif
