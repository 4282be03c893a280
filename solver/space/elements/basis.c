#include "space/elements/basis.h"

#include <math.h>

#include "space/elements/solid/basis.h"

void jacobi_recurrence(double n, double alpha, double beta, double c[3])
{
    const double sum = 2 * n + alpha + beta;
    if (n == 1) {
        c[0] = sum / 2;
        c[1] = (alpha - beta) / 2;
        c[2] = 0;
        return;
    }
    const double scale = 1 / (2 * n * (n + alpha + beta) * (sum - 2));
    c[0] = scale * (sum - 1) * sum * (sum - 2);
    c[1] = scale * (sum - 1) * (alpha * alpha - beta * beta);
    c[2] = scale * 2 * (n + alpha - 1) * (n + beta - 1) * sum;
}

void jacobi_polynomials(size_t count, double alpha, double beta, double x, double *values,
                        double *slopes)
{
    for (size_t n = 0; n < count; n++) {
        values[n] = 1;
        slopes[n] = 0;
        if (n == 0)
            continue;
        double c[3];
        jacobi_recurrence((double)n, alpha, beta, c);
        const size_t older = n > 1 ? n - 2 : 0;
        values[n] = (c[0] * x + c[1]) * values[n - 1] - c[2] * values[older];
        slopes[n] = (c[0] * x + c[1]) * slopes[n - 1] + c[0] * values[n - 1] - c[2] * slopes[older];
    }
}

void legendre_polynomials(size_t degree, double x, double *values, double *slopes)
{
    jacobi_polynomials(degree + 1, 0, 0, x, values, slopes);
}

/* The groups of shapes: corner 0 with side 2, corner 1 with side 1, then side 0's function of each
 * order with the inner ones that go with it, and last corner 2. */
size_t group_count(basis_kind kind, size_t degree)
{
    return kind == BASIS_MODES ? degree + 1 : degree + 2;
}

size_t group_size(basis_kind kind, size_t degree, size_t group)
{
    if (kind == BASIS_SHAPES && group < 2)
        return degree;
    return group <= degree ? degree + 1 - group : 1;
}

static shape_role side_role(size_t side, size_t order)
{
    return (shape_role){.owner = SHAPE_OF_SIDE,
                        .corners = side_corners(2, side),
                        .order = order,
                        .place = order - 2};
}

void shape_roles(size_t degree, shape_role *roles)
{
    for (size_t group = 0; group < 2; group++) {
        *roles++ = (shape_role){.owner = SHAPE_OF_CORNER, .corners = 1U << group};
        for (size_t order = 2; order <= degree; order++)
            *roles++ = side_role(2 - group, order);
    }
    for (size_t group = 2; group <= degree; group++) {
        *roles++ = side_role(0, group);
        for (size_t order = group + 1; order <= degree; order++)
            *roles++ =
                (shape_role){.owner = SHAPE_OF_INSIDE, .corners = all_corners(2), .order = order};
    }
    *roles = (shape_role){.owner = SHAPE_OF_CORNER, .corners = 1U << 2};
}

/* P_i - P_(i-2), from i = 2. */
static void bubbles(size_t degree, double x, double *values, double *slopes)
{
    INVARIANT(degree <= MAX_ELEMENT_DEGREE);
    legendre_polynomials(degree, x, values, slopes);
    for (size_t i = degree; i >= 2; i--) {
        values[i] -= values[i - 2];
        slopes[i] -= slopes[i - 2];
    }
}

void basis_across(basis_kind kind, size_t degree, double a, double *values, double *slopes)
{
    if (kind == BASIS_MODES) {
        legendre_polynomials(degree, a, values, slopes);
        return;
    }
    bubbles(degree, a, values, slopes);
    values[0] = (1 - a) / 2;
    slopes[0] = -0.5;
    values[1] = (1 + a) / 2;
    slopes[1] = 0.5;
    values[degree + 1] = 1;
    slopes[degree + 1] = 0;
}

static double mode_norm(size_t group, size_t j)
{
    return sqrt((double)((2 * group + 1) * (group + j + 1)));
}

static void modes_along(size_t degree, double s, double *values, double *slopes)
{
    double power = 1, power_slope = 0; /* of 1 - s */
    for (size_t i = 0; i <= degree; i++) {
        jacobi_polynomials(degree + 1 - i, (double)(2 * i + 1), 0, 2 * s - 1, values, slopes);
        for (size_t j = 0; i + j <= degree; j++, values++, slopes++) {
            *slopes = mode_norm(i, j) * (2 * *slopes * power + *values * power_slope);
            *values *= mode_norm(i, j) * power;
        }
        power_slope = power_slope * (1 - s) - power;
        power *= 1 - s;
    }
}

/* The inner functions are (1 - s)^i s P_j(2 s - 1), scaled to be of order 1. */
static void shapes_along(size_t degree, double s, double *values, double *slopes)
{
    double side[MAX_GROUPS], side_slope[MAX_GROUPS];
    bubbles(degree, 2 * s - 1, side, side_slope);
    for (size_t group = 0; group < 2; group++) {
        *values++ = 1 - s;
        *slopes++ = -1;
        for (size_t order = 2; order <= degree; order++) {
            const double sign = group == 0 && order % 2 ? -1 : 1; /* side 2 runs down */
            *values++ = sign * side[order];
            *slopes++ = 2 * sign * side_slope[order];
        }
    }
    double power = 1 - s;
    for (size_t i = 2; i <= degree; i++) {
        const double power_slope = -(double)i * power;
        power *= 1 - s;
        *values++ = power;
        *slopes++ = power_slope;
        jacobi_polynomials(degree - i, (double)(2 * i - 1), 1, 2 * s - 1, values, slopes);
        for (size_t j = 0; i + j < degree; j++, values++, slopes++) {
            const double scale = (double)(2 * i + j);
            *slopes = scale * (2 * *slopes * power * s + *values * (power + s * power_slope));
            *values *= scale * power * s;
        }
    }
    *values = s;
    *slopes = 1;
}

void basis_along(basis_kind kind, size_t degree, double s, double *values, double *slopes)
{
    if (kind == BASIS_MODES)
        modes_along(degree, s, values, slopes);
    else
        shapes_along(degree, s, values, slopes);
}

/* Each group's first entry has its norm, and Legendre's recurrence on to the next group. */
void mode_recurrences_init(size_t dimension, mode_recurrences *out)
{
    out->dimension = dimension;
    if (dimension == 3) {
        solid_recurrences_init(out);
        return;
    }
    for (size_t i = 0; i <= MAX_ELEMENT_DEGREE; i++) {
        jacobi_recurrence((double)(i + 1), 0, 0, out->terms[i][0]);
        out->terms[i][0][1] = mode_norm(i, 0);
        for (size_t j = 1; i + j <= MAX_ELEMENT_DEGREE; j++) {
            double *c = out->terms[i][j];
            jacobi_recurrence((double)j, (double)(2 * i + 1), 0, c);
            c[0] *= mode_norm(i, j) / mode_norm(i, j - 1);
            c[1] *= mode_norm(i, j) / mode_norm(i, j - 1);
            c[2] *= j > 1 ? mode_norm(i, j) / mode_norm(i, j - 2) : 0;
        }
    }
}

/* P_i(a) (1 - s)^i has a recurrence of its own, with no division by 1 - s. */
double modes_sum(const mode_recurrences *recurrences, size_t degree, const double *modes,
                 const double coordinates[MAX_CORNERS])
{
    if (recurrences->dimension == 3)
        return solid_modes_sum(recurrences, degree, modes, coordinates);
    const double r = coordinates[1], s = coordinates[2];
    const double x = 2 * s - 1, width = 1 - s, offset = 2 * r - width;
    double sum = 0, across = 1, earlier_across = 0;
    for (size_t i = 0; i <= degree; i++) {
        const double(*terms)[3] = recurrences->terms[i];
        double along = terms[0][1], earlier = 0, group_sum = *modes++ * along;
        for (size_t j = 1; i + j <= degree; j++) {
            const double next = (terms[j][0] * x + terms[j][1]) * along - terms[j][2] * earlier;
            earlier = along;
            along = next;
            group_sum += *modes++ * along;
        }
        sum += across * group_sum;
        const double next =
            terms[0][0] * offset * across - terms[0][2] * width * width * earlier_across;
        earlier_across = across;
        across = next;
    }
    return sum;
}

/* Either kind is in runs. Run i has the degrees from i up: each once on a triangle, and on a
 * tetrahedron degree i + j as many times as a triangle has modes of degree j. */
static size_t repeats(size_t dimension, size_t j)
{
    return dimension == 2 ? 1 : j + 1;
}

void mode_degrees(size_t dimension, size_t degree, unsigned char *out)
{
    for (size_t i = 0; i <= degree; i++)
        for (size_t j = 0; i + j <= degree; j++)
            for (size_t k = 0; k < repeats(dimension, j); k++)
                *out++ = (unsigned char)(i + j);
}

void modes_select(size_t dimension, size_t degree, const double *modes, size_t least,
                  size_t new_degree, double *out)
{
    for (size_t i = 0; i <= new_degree; i++) {
        for (size_t j = 0, n = 0; i + j <= new_degree; j++)
            for (size_t k = 0; k < repeats(dimension, j); k++, n++)
                *out++ = i + j >= least && i + j <= degree ? modes[n] : 0;
        if (i <= degree)
            modes += dimension == 2 ? degree + 1 - i : polynomial_count(2, degree - i);
    }
}
