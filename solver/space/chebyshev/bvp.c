/* Matching the pieces (Viswanath, section 2.5). The unknowns are the weights of each piece's
 * homogeneous solutions. The rows are the conditions, and continuity at each break. */
#include "space/chebyshev/bvp.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "base/vector.h"
#include "linalg/blas.h"

/* One row: a linear form at the end of one piece, less another at the start of the next. */
typedef struct {
    size_t number;
    size_t pieces[2], sides[2];
    const bvp_linear *forms[2]; /* a condition has no second */
} matching_row;

static size_t unknowns(const bvp *b)
{
    return b->count * b->problem->order;
}

static size_t half_width(const bvp *b)
{
    return smaller(3 * b->problem->order, unknowns(b) - 1);
}

static double *entry(const bvp *b, size_t row, size_t column)
{
    return &b->matrix[column * (3 * half_width(b) + 1) + 2 * half_width(b) + row - column];
}

/* A ring of pieces is folded flat, so that its matrix has no corners. */
static size_t first_unknown(const bvp *b, size_t i)
{
    const size_t folded = 2 * i < b->count ? 2 * i : 2 * (b->count - 1 - i) + 1;
    return (b->problem->periodic ? folded : i) * b->problem->order;
}

static bvp_linear *forms_at(const bvp *b, size_t i, size_t side)
{
    return b->continuity + (2 * i + side) * b->problem->order;
}

/* Row s of those that follow piece i. After the last piece come the conditions. */
static matching_row row_after(const bvp *b, size_t i, size_t s)
{
    const bvp_problem *problem = b->problem;
    const size_t low = problem->periodic ? 0 : problem->low_conditions,
                 next = i + 1 < b->count ? i + 1 : 0;
    if (next > 0 || problem->periodic)
        return (matching_row){first_unknown(b, i) + low + s,
                              {i, next},
                              {1, 0},
                              {forms_at(b, i, 1) + s, forms_at(b, next, 0) + s}};
    return s < low ? (matching_row){s, {0}, {0}, {&problem->conditions[s]}}
                   : (matching_row){first_unknown(b, i) + s, {i}, {1}, {&problem->conditions[s]}};
}

static double form_value(const bvp *b, const matching_row *row, size_t k, const local_solution *u)
{
    double sum = 0;
    for (size_t s = 0; s < b->problem->order; s++)
        sum += row->forms[k]->weights[s] * u->ends[row->sides[k]][s];
    return k ? -sum : sum;
}

static solver_status assemble_row(const bvp *b, matching_row row)
{
    double values[2][MAX_ORDER] = {{0}};
    for (size_t k = 0; k < 2 && row.forms[k]; k++)
        for (size_t h = 0; h < b->problem->order; h++)
            values[k][h] = form_value(b, &row, k, &b->pieces[row.pieces[k]]->homogeneous[h]);
    const double largest =
        fmax(vector_largest(MAX_ORDER, values[0]), vector_largest(MAX_ORDER, values[1]));
    if (!isnormal(largest))
        return SOLVER_SINGULAR;
    b->scales[row.number] = ldexp(1, -ilogb(largest));
    for (size_t k = 0; k < 2 && row.forms[k]; k++)
        for (size_t h = 0; h < b->problem->order; h++)
            *entry(b, row.number, first_unknown(b, row.pieces[k]) + h) +=
                b->scales[row.number] * values[k][h];
    return SOLVER_OK;
}

static solver_status factor_matching(bvp *b)
{
    const bvp_problem *problem = b->problem;
    const size_t n = unknowns(b), width = half_width(b), size = n * (3 * width + 1);
    if (!ALLOCATE(b->continuity, 2 * n) || !ALLOCATE(b->matrix, 2 * size + 3 * n) ||
        !ALLOCATE(b->pivots, n))
        return SOLVER_NO_MEMORY;
    b->factors = b->matrix + size;
    b->scales = b->factors + size;
    b->weights = b->scales + n;
    b->residual = b->weights + n;
    for (size_t end = 0; end < 2 * b->count; end++) {
        const piece *p = b->pieces[end / 2];
        bvp_linear *forms = forms_at(b, end / 2, end % 2);
        for (size_t s = 0; s < problem->order; s++)
            forms[s].weights[s] = 1;
        if (problem->continuity && (problem->periodic || (end > 0 && end + 1 < 2 * b->count)))
            TRY(problem->continuity(problem->context, end % 2 ? p->high : p->low, end % 2 == 0,
                                    forms));
    }
    for (size_t i = 0; i < b->count; i++)
        for (size_t s = 0; s < problem->order; s++)
            TRY(assemble_row(b, row_after(b, i, s)));
    memcpy(b->factors, b->matrix, size * sizeof *b->matrix);
    return lapack_solve_status(LAPACKE_dgbtrf_work(LAPACK_COL_MAJOR, (lapack_int)n, (lapack_int)n,
                                                   (lapack_int)width, (lapack_int)width, b->factors,
                                                   (lapack_int)(3 * width + 1), b->pivots));
}

solver_status bvp_factor(const bvp_problem *problem, size_t count, const double *breaks,
                         size_t modes, bvp *old, bvp *out)
{
    *out = (bvp){problem, .pieces = calloc(count, sizeof(piece *))};
    if (!out->pieces)
        return SOLVER_NO_MEMORY;
    out->count = count;
    for (size_t i = 0, j = 0; i < count; i++) {
        while (old && j < old->count && (!old->pieces[j] || old->pieces[j]->low < breaks[i]))
            j++;
        if (old && j < old->count && old->pieces[j]->low == breaks[i] &&
            old->pieces[j]->high == breaks[i + 1]) {
            out->pieces[i] = old->pieces[j];
            old->pieces[j] = NULL;
        } else {
            TRY(piece_new(problem, breaks[i], breaks[i + 1], modes, &out->pieces[i]));
        }
    }
    return factor_matching(out);
}

void bvp_free(bvp *b)
{
    for (size_t i = 0; i < b->count; i++)
        piece_free(b->pieces[i]);
    free(b->pieces);
    free(b->continuity);
    free(b->matrix);
    free(b->pivots);
    *b = (bvp){0};
}

static solver_status substitute(const bvp *b, double *x)
{
    const lapack_int n = (lapack_int)unknowns(b), width = (lapack_int)half_width(b);
    return lapack_solve_status(LAPACKE_dgbtrs_work(LAPACK_COL_MAJOR, 'N', n, width, width, 1,
                                                   b->factors, 3 * width + 1, b->pivots, x, n));
}

/* Takes the right side in `residual`. One round of refinement makes the solve stable row by row,
 * which matters when pieces differ in width by many orders. */
static solver_status combine_pieces(const bvp *b, double particular_weight)
{
    const size_t n = unknowns(b), width = half_width(b);
    memcpy(b->weights, b->residual, n * sizeof *b->weights);
    TRY(substitute(b, b->weights));
    for (size_t j = 0; j < n; j++)
        for (size_t i = larger(j, width) - width; i <= j + width && i < n; i++)
            b->residual[i] -= *entry(b, i, j) * b->weights[j];
    TRY(substitute(b, b->residual));
    vector_combine(1, n, 1, b->residual, 1, b->weights);
    if (isinf(vector_largest(n, b->weights)))
        return SOLVER_SINGULAR;

    for (size_t i = 0; i < b->count; i++) {
        piece *p = b->pieces[i];
        vector_combine(1, p->length, particular_weight, p->particular.series, 0, p->series);
        p->rounding = DBL_EPSILON * particular_weight * p->particular.top;
        for (size_t h = 0; h < p->order; h++) {
            const double weight = b->weights[first_unknown(b, i) + h];
            vector_combine(1, p->length, weight, p->homogeneous[h].series, 1, p->series);
            p->rounding += DBL_EPSILON * fabs(weight) * p->homogeneous[h].top;
        }
    }
    return SOLVER_OK;
}

static solver_status solve_with(const bvp *b, double constants)
{
    for (size_t i = 0; i < b->count; i++) {
        for (size_t s = 0; s < b->problem->order; s++) {
            const matching_row row = row_after(b, i, s);
            double sum =
                constants * (row.forms[0]->constant - (row.forms[1] ? row.forms[1]->constant : 0));
            for (size_t k = 0; k < 2 && row.forms[k]; k++)
                sum += form_value(b, &row, k, &b->pieces[row.pieces[k]]->particular);
            b->residual[row.number] = -sum * b->scales[row.number];
        }
    }
    return combine_pieces(b, 1);
}

solver_status bvp_solve(const bvp *b)
{
    return solve_with(b, 1);
}

/* The problem's own load, or one as large as the terms that a u of size 1 would make. */
static solver_status load_piece(const bvp_problem *problem, piece *p, bool probe, double *work)
{
    double *x = work, *f = x + p->modes, *a = f + p->modes;
    series_nodes(p->low, p->high, p->modes, x);
    if (!probe)
        TRY(problem->sample(problem->context, problem->order + 1, p->modes, x, f));
    for (size_t s = 0; probe && s <= problem->order; s++) {
        TRY(problem->sample(problem->context, s, p->modes, x, a));
        const double unit = pow(problem->high - problem->low, -(double)s);
        for (size_t j = 0; j < p->modes; j++)
            f[j] = (s ? f[j] : 0) + unit * fabs(a[j]);
    }
    return piece_load(p, f);
}

static solver_status load_pieces(const bvp *b, bool probe)
{
    solver_status status = SOLVER_OK;
    for (size_t i = 0; i < b->count && status == SOLVER_OK; i++) {
        double *work = NULL;
        status = ALLOCATE(work, 3 * b->pieces[i]->modes)
                     ? load_piece(b->problem, b->pieces[i], probe, work)
                     : SOLVER_NO_MEMORY;
        free(work);
    }
    return status;
}

solver_status bvp_sensitivity(const bvp *b, double *size)
{
    memset(b->residual, 0, unknowns(b) * sizeof *b->residual);
    for (size_t s = 0; s < b->problem->order; s++) {
        const matching_row row = row_after(b, b->count - 1, s);
        double unit = 0; /* of the form, for a u of size 1 that varies across the whole interval */
        for (size_t d = 0; d < b->problem->order; d++)
            unit += fabs(row.forms[0]->weights[d]) *
                    pow(b->problem->high - b->problem->low, -(double)d);
        b->residual[row.number] =
            unit * b->scales[row.number] / sqrt((double)s + 1); /* no symmetry */
    }
    TRY(combine_pieces(b, 0));
    *size = bvp_size(b);
    /* A null mode that is exponentially small at the ends shows only under a load. */
    TRY(load_pieces(b, true));
    TRY(solve_with(b, 0));
    *size = fmax(*size, bvp_size(b));
    return load_pieces(b, false);
}

double bvp_size(const bvp *b)
{
    double size = 0;
    for (size_t i = 0; i < b->count; i++) {
        const piece *p = b->pieces[i];
        double ends[2][MAX_ORDER];
        series_ends(p->length, p->series, 1, ends);
        size = fmax(fmax(size, vector_largest(p->length, p->series)),
                    fmax(fabs(ends[0][0]), fabs(ends[1][0])));
    }
    return size;
}
