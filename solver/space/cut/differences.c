#include "space/cut/differences.h"

#include <math.h>
#include <string.h>

#include "linalg/dense.h"
#include "linalg/stencil.h"

enum { TOP_DEGREE = 7, FIT_POINTS = 10, PENALTY = 25 };

/* Polynomials of a given degree through one or two walls, fitted to consecutive points. */
typedef struct {
    size_t first, count, degree, wall_count;
    double walls[2]; /* scaled, like every abscissa here, so that the points span about [-1, 1] */
    double centre, scale;
    double q[SHORT_SEGMENT * TOP_DEGREE], r[TOP_DEGREE * TOP_DEGREE];
} wall_fit;

typedef struct {
    double c[TOP_DEGREE + 1];
} polynomial;

static double scaled(const wall_fit *fit, double x)
{
    return (x - fit->centre) * fit->scale;
}

static least_squares fit_problem(wall_fit *fit)
{
    return (least_squares){fit->count, fit->degree + 1 - fit->wall_count, fit->q, fit->r};
}

static void fit_prepare(wall_fit *fit)
{
    fit->centre = (double)fit->first + (double)(fit->count - 1) / 2;
    fit->scale = 2 / (double)(fit->count + 1);
    for (size_t w = 0; w < fit->wall_count; w++)
        fit->walls[w] = scaled(fit, fit->walls[w]);
    const least_squares problem = fit_problem(fit);
    for (size_t i = 0; i < fit->count; i++) {
        const double x = scaled(fit, (double)(fit->first + i));
        double term = (x - fit->walls[0]) * (fit->wall_count == 2 ? x - fit->walls[1] : 1);
        for (size_t k = 0; k < problem.columns; k++, term *= x)
            fit->q[k * fit->count + i] = term;
    }
    least_squares_factor(&problem, 0);
}

/* p becomes (x - root) p + constant. */
static void newton_step(polynomial *p, double root, double constant)
{
    for (size_t k = TOP_DEGREE; k > 0; k--)
        p->c[k] = p->c[k - 1] - root * p->c[k];
    p->c[0] = constant - root * p->c[0];
}

static polynomial fit_data(wall_fit *fit, const double *data, const double *wall_values)
{
    const bool both = fit->wall_count == 2;
    const double slope =
        both ? (wall_values[1] - wall_values[0]) / (fit->walls[1] - fit->walls[0]) : 0;
    double rest[SHORT_SEGMENT];
    for (size_t i = 0; i < fit->count; i++)
        rest[i] = data[fit->first + i] - wall_values[0] -
                  slope * (scaled(fit, (double)(fit->first + i)) - fit->walls[0]);
    polynomial p = {{0}};
    const least_squares problem = fit_problem(fit);
    least_squares_solve(&problem, rest, p.c);
    if (both)
        newton_step(&p, fit->walls[1], slope);
    newton_step(&p, fit->walls[0], wall_values[0]);
    return p;
}

/* The value and the first two derivatives at a point of the segment. */
static void evaluate(const wall_fit *fit, const polynomial *p, double point, double out[3])
{
    const double x = scaled(fit, point);
    out[0] = out[1] = out[2] = 0;
    for (size_t k = TOP_DEGREE + 1; k-- > 0;) {
        out[2] = out[2] * x + 2 * out[1];
        out[1] = out[1] * x + out[0];
        out[0] = out[0] * x + p->c[k];
    }
    out[1] *= fit->scale;
    out[2] *= fit->scale * fit->scale;
}

/* One polynomial through both walls, differentiated. */
static void use_one_fit(const gram_segment *s, const double *penalty, gram_matrix *out)
{
    const size_t n = s->count;
    wall_fit fit = {0, n, out->degree, 2, {-s->gap[0], (double)(n - 1) + s->gap[1]}};
    fit_prepare(&fit);
    for (size_t j = 0; j < n + 2; j++) {
        double unit[SHORT_SEGMENT + 2] = {0}, at[3];
        unit[j] = 1;
        const polynomial p = fit_data(&fit, unit, unit + n);
        for (size_t i = 0; i < n; i++) {
            evaluate(&fit, &p, (double)i, at);
            out->entries[i][j] = s->q[i] * at[2] + s->p[i] * at[1] - penalty[i] * (unit[i] - at[0]);
        }
    }
}

/* A polynomial at each end supplies the points that central differences need beyond it. */
static void use_two_fits(const gram_segment *s, const double *penalty, gram_matrix *out)
{
    const size_t n = s->count;
    wall_fit fits[2] = {
        {0, FIT_POINTS, out->degree, 1, {-s->gap[0]}},
        {n - FIT_POINTS, FIT_POINTS, out->degree, 1, {(double)(n - 1) + s->gap[1]}}};
    fit_prepare(&fits[0]);
    fit_prepare(&fits[1]);
    for (size_t j = 0; j < n + 2; j++) {
        double unit[SHORT_SEGMENT + 2] = {0}, residual[SHORT_SEGMENT] = {0}, at[3];
        double extended[SHORT_SEGMENT + 2 * CENTRAL_RADIUS];
        unit[j] = 1;
        memcpy(extended + CENTRAL_RADIUS, unit, n * sizeof *unit);
        for (size_t side = 0; side < 2; side++) {
            const polynomial p = fit_data(&fits[side], unit, unit + n + side);
            for (size_t i = fits[side].first; i < fits[side].first + FIT_POINTS; i++) {
                evaluate(&fits[side], &p, (double)i, at);
                residual[i] += unit[i] - at[0];
            }
            for (size_t k = 0; k < CENTRAL_RADIUS; k++) {
                const size_t ghost = side * (n + CENTRAL_RADIUS) + k;
                evaluate(&fits[side], &p, (double)ghost - CENTRAL_RADIUS, at);
                extended[ghost] = at[0];
            }
        }
        for (size_t i = 0; i < n; i++) {
            out->entries[i][j] = -penalty[i] * residual[i];
            for (size_t k = 0; k < 2 * CENTRAL_RADIUS + 1; k++)
                out->entries[i][j] +=
                    (s->q[i] * central_second[k] + s->p[i] * central_first[k]) * extended[i + k];
        }
    }
}

static bool is_dissipative(size_t n, const double *mass, const gram_matrix *a)
{
    double symmetric[SHORT_SEGMENT * SHORT_SEGMENT];
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < n; j++)
            symmetric[i * n + j] = -mass[i] * a->entries[i][j] - mass[j] * a->entries[j][i];
    return dense_is_definite(n, symmetric);
}

/* The operator is D(k D) / mass, with k = exp(integral of p / q) and mass = k / q. It is in the
 * norm of that mass that it must dissipate, and the penalty is uniform in that norm. */
static void find_weights(const gram_segment *s, double *mass, double *penalty)
{
    double k = 1, largest = 1;
    for (size_t i = 0; i < s->count; i++) {
        const double rise = i ? (s->p[i - 1] / s->q[i - 1] + s->p[i] / s->q[i]) / 2 : 0;
        k *= rise == 0 ? 1 : exp(fmin(fmax(rise, -1), 1));
        largest = fmax(largest, k);
        mass[i] = k / s->q[i];
    }
    for (size_t i = 0; i < s->count; i++)
        penalty[i] = PENALTY * largest / mass[i];
}

/* A point this near a wall, in cells, adds little, and interpolating it would make the operator
 * stiff. */
#define ALMOST_ON_WALL 0.02

void gram_discretise(const gram_segment *s, gram_matrix *out)
{
    double mass[SHORT_SEGMENT], penalty[SHORT_SEGMENT];
    find_weights(s, mass, penalty);
    const size_t distinct =
        s->count + 2 - (s->gap[0] < ALMOST_ON_WALL) - (s->gap[1] < ALMOST_ON_WALL);
    for (out->degree = smaller(TOP_DEGREE, larger(distinct, 2) - 1);; out->degree--) {
        if (s->count >= FIT_POINTS) {
            use_two_fits(s, penalty, out);
            if (is_dissipative(s->count, mass, out))
                return;
        }
        use_one_fit(s, penalty, out);
        if (out->degree == 1 ||
            is_dissipative(s->count, mass, out)) /* degree 1 is a pure penalty */
            return;
    }
}
