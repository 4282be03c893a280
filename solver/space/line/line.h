/* Line operators: A = q D^2 + p D + c along one axis, on every line of a grid at once.
 * Time schemes and elliptic iterations see a discretisation only through this interface. */
#ifndef SOLVER_LINE_H
#define SOLVER_LINE_H

#include "base/team.h"

typedef struct {
    double constant;
    const double *values; /* at each point, or NULL for the constant */
} coefficient;

static inline double coefficient_at(coefficient c, size_t point)
{
    return c.values ? c.values[point] : c.constant;
}

typedef struct {
    coefficient diffusion, drift, reaction; /* q > 0, p and c */
} line_coefficients;

/* One pass over the lines. It forms f = input + added_weight * added, finds a result r from f and
 * the wall values, and writes each output that is not NULL. Outputs may overwrite inputs. */
typedef struct {
    const double *input, *added;
    double added_weight;
    const double *walls; /* NULL for zeros */
    double *result;      /* = r */
    double *carried;     /* = carried_weight * r - f, or with `skip_added`, ... - input */
    double carried_weight;
    bool skip_added;
    double *sum; /* += sum_weight * r */
    double sum_weight;
    /* With `coupled`, `apply` adds the terms that reach off a line, which no solve accounts for.
     * They read the walls of every axis. */
    bool coupled;
    const double *all_walls; /* NULL for zeros */
} line_pass;

typedef struct line_operator line_operator;

/* I - shift A, ready to solve with. */
typedef struct line_factors line_factors;
struct line_factors {
    solver_status (*solve)(const line_factors *factors, const line_pass *pass);
    void (*destroy)(line_factors *factors);
};

struct line_operator {
    size_t wall_count;
    double slowest, fastest; /* rough bounds on the decay rates of the modes of A */
    double stiffest;         /* and of those at its walls, which may be faster */
    /* Takes `input` alone, to `result` or `sum`, which is another array. */
    solver_status (*apply)(const line_operator *lines, const line_pass *pass);
    /* Symmetric, with eigenvalues from 0, on data that are smooth up to the walls, to at most 3.
     * Wave schemes damp with it. NULL where A has a real spectrum, so that they need not. */
    solver_status (*roughness)(const line_operator *lines, const line_pass *pass);
    /* `tolerance` bounds the relative error of a solve, where that is iterative. On failure
     * *factors is NULL or still to be destroyed. */
    solver_status (*factor)(const line_operator *lines, double shift, double tolerance,
                            line_factors **factors);
    void (*destroy)(line_operator *lines);
    /* If every line has one matrix, which is diag(scales) times a symmetric one, its size; else 0.
     */
    size_t common_length;
    void (*common_matrix)(const line_operator *lines, double *by_rows, double *scales);
};

static inline void line_operator_free(line_operator *lines)
{
    if (lines)
        lines->destroy(lines);
}

static inline void line_factors_free(line_factors *factors)
{
    if (factors)
        factors->destroy(factors);
}

/* sum += weight * sum(A_k) u, uncoupled and with zeros on the walls. */
static inline solver_status line_operators_add(size_t dimension, line_operator *const *axes,
                                               const double *u, double weight, double *sum)
{
    for (size_t k = 0; k < dimension; k++)
        TRY(axes[k]->apply(axes[k], &(line_pass){.input = u, .sum = sum, .sum_weight = weight}));
    return SOLVER_OK;
}

/* The operator sum(A_k) u + excess u + source, with values on the walls of each axis. */
typedef struct {
    size_t dimension, points;
    line_operator *axes[MAX_DIMENSION];
    data_source walls[MAX_DIMENSION];
    data_source source;
    /* A growing reaction would make the shifts of a steady iteration singular, so it is kept here.
     */
    coefficient excess;
    line_operator
        *coarse[MAX_DIMENSION]; /* of low order and dissipative, where `axes` are not; or NULL */
    /* With a team, `points` are this rank's, from the first of them among all. */
    team *team;
    size_t first_point, all_points;
} line_system;

static inline double line_system_size(const line_system *system)
{
    return (double)(system->team ? system->all_points : system->points);
}

/* The right side F(t, u) of an equation. It is the system itself, unless there is a `rate`. Then
 * the system is only near F's Jacobian, and `linearise` brings its operators up to date. A rate
 * need not be finite. */
typedef struct {
    const line_system *system;
    solver_status (*rate)(void *context, double time, const double *u, double *out);
    solver_status (*linearise)(void *context, double time, const double *u); /* may be NULL */
    void *context;
} evolution;

double line_system_fastest(const line_system *system);

/* The walls of all axes, one axis after another. */
size_t line_system_wall_count(const line_system *system);
solver_status line_system_fill_walls(const line_system *system, double time, double *walls);
solver_status line_system_fill_source(const line_system *system, double time, double *values);

/* sum += weight * (sum(A_k) + excess) u. The walls are NULL for zeros. */
solver_status line_system_add(const line_system *system, const double *u, const double *walls,
                              double weight, double *sum);

#endif
