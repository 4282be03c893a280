#include "space/elements/solid/basis.h"

#include <math.h>

enum { MOST_RISES = MAX_SOLID_DEGREE + 1 };

/* Among the shapes the constant only gives rise to itself and to the new corner's function. */
static bool can_rise(basis_kind kind, lifted_function base, size_t rise)
{
    return kind == BASIS_MODES || base.order > 0 || rise <= 1;
}

/* An edge's functions are by order. Those of a side are by order, and then by their edge's. */
static lifted_function lifted(lifted_function base, size_t index, size_t rise, size_t level)
{
    const size_t order = base.order + rise;
    size_t place = base.place;
    if (rise > 0 && corner_count(base.corners) == 1)
        place = order - 2;
    if (rise > 0 && corner_count(base.corners) == 2)
        place = (order - 3) * (order - 2) / 2 + base.order - 2;
    return (lifted_function){
        .base = (unsigned short)index,
        .rise = (unsigned short)rise,
        .order = (unsigned short)order,
        .corners = (unsigned short)(base.corners | (unsigned)(rise > 0) << (level + 1)),
        .place = (unsigned short)place};
}

/* The level of a point has the constant, and among the shapes its corner's function too. */
static const lifted_function point_functions[] = {{.order = 0}, {.order = 1, .corners = 1}};

static const lifted_function *bases_of(const solid_basis *b, size_t level, size_t *count)
{
    *count = b->kind == BASIS_MODES ? 1 : 2;
    if (level == 0)
        return point_functions;
    *count = b->counts[level - 1];
    return b->levels[level - 1];
}

void solid_basis_init(basis_kind kind, size_t degree, solid_basis *out)
{
    INVARIANT(degree <= MAX_SOLID_DEGREE);
    out->kind = kind;
    out->degree = degree;
    for (size_t level = 0; level < MAX_DIMENSION; level++) {
        const bool is_top = level + 1 == MAX_DIMENSION;
        size_t count = 0, made = 0;
        const lifted_function *bases = bases_of(out, level, &count);
        for (size_t step = 0; step <= degree; step++) {
            for (size_t i = 0; i < count; i++) {
                if (is_top ? bases[i].order + step > degree : bases[i].order > step)
                    continue;
                const size_t rise = is_top ? step : step - bases[i].order;
                const bool is_spare = is_top && kind == BASIS_SHAPES && i == 0 && rise == 0;
                if (can_rise(kind, bases[i], rise) && !is_spare)
                    out->levels[level][made++] = lifted(bases[i], i, rise, level);
            }
        }
        out->counts[level] = made;
    }
}

void solid_shape_roles(size_t degree, shape_role *roles)
{
    static const shape_owner owners[] = {SHAPE_OF_CORNER, SHAPE_OF_EDGE, SHAPE_OF_SIDE,
                                         SHAPE_OF_INSIDE};
    solid_basis b;
    solid_basis_init(BASIS_SHAPES, degree, &b);
    for (size_t i = 0; i < b.counts[2]; i++) {
        const lifted_function f = b.levels[2][i];
        roles[i] = (shape_role){.owner = owners[corner_count(f.corners) - 1],
                                .corners = f.corners,
                                .order = f.order,
                                .place = f.place};
    }
}

static double mode_norm(size_t level, size_t order)
{
    return sqrt((double)(2 * order + level + 1) / (double)(level + 1));
}

/* It makes each shape of about unit size, and an edge's P_(n-2) - P_n. */
static double shape_scale(size_t base_order, size_t rise)
{
    if (base_order == 0)
        return 1;
    return base_order == 1 ? (double)(4 * rise + 2) / (double)rise
                           : (double)(2 * base_order + rise + 1);
}

/* The polynomials in w of each rise, and their derivatives, over a base of some order. */
static void rises_over(const solid_basis *b, size_t level, size_t order, double w, double *values,
                       double *slopes)
{
    const size_t count = b->degree + 1 - order;
    if (b->kind == BASIS_MODES) {
        jacobi_polynomials(count, (double)(2 * order + level), 0, 2 * w - 1, values, slopes);
        for (size_t j = 0; j < count; j++) {
            values[j] *= mode_norm(level, order + j);
            slopes[j] *= 2 * mode_norm(level, order + j);
        }
        return;
    }
    values[0] = 1;
    slopes[0] = 0;
    jacobi_polynomials(count - 1, fmax(2 * (double)order - 1, 0), 1, 2 * w - 1, values + 1,
                       slopes + 1);
    for (size_t j = 1; j < count; j++) {
        slopes[j] = shape_scale(order, j) * (values[j] + 2 * w * slopes[j]);
        values[j] *= shape_scale(order, j) * w;
    }
}

void solid_lifts(const solid_basis *b, size_t level, double w, double *values, double *slopes)
{
    double rises[MOST_RISES][MOST_RISES], rise_slopes[MOST_RISES][MOST_RISES], powers[MOST_RISES];
    for (size_t d = 0; d <= b->degree; d++) {
        rises_over(b, level, d, w, rises[d], rise_slopes[d]);
        powers[d] = d == 0 ? 1 : powers[d - 1] * (1 - w);
    }
    for (size_t i = 0; i < b->counts[level]; i++) {
        const size_t j = b->levels[level][i].rise, d = b->levels[level][i].order - j;
        values[i] = powers[d] * rises[d][j];
        slopes[i] =
            powers[d] * rise_slopes[d][j] - (d > 0 ? (double)d * powers[d - 1] * rises[d][j] : 0);
    }
}

/* The entry for no rise has the norm. */
void solid_recurrences_init(mode_recurrences *out)
{
    for (size_t level = 0; level < MAX_DIMENSION; level++) {
        for (size_t d = 0; d <= MAX_SOLID_DEGREE; d++) {
            double(*terms)[3] = out->solid[level][d];
            terms[0][0] = mode_norm(level, d);
            for (size_t j = 1; d + j <= MAX_SOLID_DEGREE; j++) {
                const double norm = mode_norm(level, d + j);
                jacobi_recurrence((double)j, (double)(2 * d + level), 0, terms[j]);
                terms[j][0] *= norm / mode_norm(level, d + j - 1);
                terms[j][1] *= norm / mode_norm(level, d + j - 1);
                terms[j][2] *= j > 1 ? norm / mode_norm(level, d + j - 2) : 0;
            }
        }
    }
}

/* The lifts over a base of order d, with the powers of 1 - w of this level and those above it
 * multiplied out: `own` is the new corner's coordinate, and `whole` the sum of the level's. */
static void scaled_rises(const double (*terms)[3], size_t count, double own, double whole,
                         double *out)
{
    out[0] = terms[0][0];
    for (size_t j = 1; j < count; j++)
        out[j] = (terms[j][0] * (2 * own - whole) + terms[j][1] * whole) * out[j - 1] -
                 (j > 1 ? terms[j][2] * whole * whole * out[j - 2] : 0);
}

double solid_modes_sum(const mode_recurrences *recurrences, size_t degree, const double *modes,
                       const double coordinates[MAX_CORNERS])
{
    INVARIANT(degree <= MAX_SOLID_DEGREE);
    const double *l = coordinates, on_segment = l[0] + l[1];
    double segment[MOST_RISES], rises[MOST_RISES], tops[MOST_RISES][MOST_RISES];
    double triangle[MOST_RISES * (MOST_RISES + 1) / 2], sum = 0;
    scaled_rises(recurrences->solid[0][0], degree + 1, l[1], on_segment, segment);
    for (size_t d = 0; d <= degree; d++) {
        scaled_rises(recurrences->solid[1][d], degree + 1 - d, l[2], on_segment + l[2], rises);
        scaled_rises(recurrences->solid[2][d], degree + 1 - d, l[3], 1, tops[d]);
        for (size_t order = d; order <= degree; order++)
            triangle[order * (order + 1) / 2 + d] = segment[d] * rises[order - d];
    }
    for (size_t rise = 0; rise <= degree; rise++) {
        const double *base = triangle;
        for (size_t d = 0; d + rise <= degree; d++) {
            double shell = 0;
            for (size_t i = 0; i <= d; i++)
                shell += *modes++ * *base++;
            sum += shell * tops[d][rise];
        }
    }
    return sum;
}
