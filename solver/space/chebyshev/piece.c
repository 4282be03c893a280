/* With constant coefficients the operator is a chain of stages (Viswanath, section 2.4), each of
 * which solves with one factor and hands its result to the next. */
#include "space/chebyshev/piece.h"

#include <math.h>
#include <string.h>

#include "base/vector.h"

/* Takes the end derivatives of a stage's input, of which `known` are set, to those of its output.
 * Using the equation keeps the accuracy that differentiating an unresolved series would lose. */
static void carry_ends(const stage *s, size_t known, local_solution *u)
{
    const size_t d = s->p.degree;
    double ends[2][MAX_ORDER] = {{0}};
    series_ends(s->length, u->series, d, ends);
    for (size_t side = 0; side < 2; side++) {
        for (size_t j = 0; j < known; j++) {
            ends[side][d + j] = u->ends[side][j];
            for (size_t k = 0; k < d; k++)
                ends[side][d + j] -= s->p.c[k] * ends[side][j + k];
        }
    }
    memcpy(u->ends, ends, sizeof ends);
}

static solver_status run_stages(const piece *p, size_t first, size_t known, local_solution *u)
{
    for (const stage *s = p->stages + first; s < p->stages + p->stage_count;
         known += s++->p.degree) {
        TRY(stage_particular(s, u->series, p->work));
        carry_ends(s, known, u);
    }
    return SOLVER_OK;
}

/* Multiplies by `scale`, and turns derivatives in y into derivatives in x. */
static void finish_solution(const piece *p, double scale, local_solution *u)
{
    u->top *= scale;
    if (scale != 1)
        vector_combine(1, p->length, scale, u->series, 0, u->series);
    for (size_t s = 0; s < p->order; s++, scale *= 2 / (p->high - p->low)) {
        u->ends[0][s] *= scale;
        u->ends[1][s] *= scale;
    }
}

static solver_status prepare_stages(piece *p, const double *a, bool factored)
{
    monic whole = {p->order}, factors[MAX_ORDER];
    for (size_t s = 0; s < p->order; s++)
        whole.c[s] = a[s * p->length] / a[p->order * p->length];
    p->load_scale /= a[p->order * p->length];
    factors[0] = whole;
    const size_t count = factored ? monic_factor(&whole, factors) : 1;
    for (size_t i = 0; i < count; i++)
        TRY(stage_init(&p->stages[p->stage_count++], &factors[i], p->length));

    for (size_t i = 0, known = 0; i < count; known += factors[i++].degree) {
        for (size_t which = 0; which < factors[i].degree; which++) {
            local_solution *u = &p->homogeneous[known + which];
            TRY(stage_homogeneous(&p->stages[i], which, u->series, p->work));
            carry_ends(&p->stages[i], known, u);
            TRY(run_stages(p, i + 1, known + factors[i].degree, u));
        }
    }
    return SOLVER_OK;
}

static solver_status prepare_greengard(piece *p, double *a)
{
    for (size_t s = 0; s <= p->order; s++)
        cosine_analyse(p->transform, a + s * p->length);
    TRY(greengard_factor(p, a));
    for (size_t which = 0; which < p->order; which++) {
        p->homogeneous[which].series[p->length - p->order + which] = 1;
        TRY(greengard_solve(p, &p->homogeneous[which]));
    }
    return SOLVER_OK;
}

/* `a` has room for the coefficients' samples, and then the nodes. */
static solver_status prepare(piece *p, const bvp_problem *problem, double *a)
{
    double *x = a + (p->order + 1) * p->length;
    series_nodes(p->low, p->high, p->modes, x);
    bool constant = problem->form != BVP_GREENGARD;
    for (size_t s = p->order + 1; s-- > 0;) {
        double *values = a + s * p->length;
        TRY(problem->sample(problem->context, s, p->modes, x, values));
        for (size_t j = 1; j < p->modes; j++)
            constant &= values[j] == values[0];
        p->load_scale = pow((p->high - p->low) / 2, (double)(p->order - s));
        vector_combine(1, p->modes, s == p->order ? 1 + problem->detuning : p->load_scale, values,
                       0, values);
    }
    TRY(constant ? prepare_stages(p, a, problem->form == BVP_BEST_FORM) : prepare_greengard(p, a));
    for (size_t which = 0; which < p->order; which++) {
        const double size = vector_largest(p->length, p->homogeneous[which].series);
        if (!isnormal(size))
            return SOLVER_SINGULAR;
        finish_solution(p, ldexp(1, -ilogb(size)), &p->homogeneous[which]);
    }
    TRY(problem->sample(problem->context, p->order + 1, p->modes, x, a));
    return piece_load(p, a);
}

solver_status piece_new(const bvp_problem *problem, double low, double high, size_t modes,
                        piece **out)
{
    piece *p = *out = calloc(1, sizeof *p);
    if (!p)
        return SOLVER_NO_MEMORY;
    const size_t r = problem->order, length = larger(modes, 2 * r) | 1;
    *p = (piece){low, high, r, modes, length, cosine_plan_for(modes)};
    if (!p->transform || !ALLOCATE(p->series, (r + 4) * length + 2 * (size_t)MAX_ORDER))
        return SOLVER_NO_MEMORY;
    p->particular.series = p->series + length;
    for (size_t which = 0; which < r; which++)
        p->homogeneous[which].series = p->series + (2 + which) * length;
    p->work = p->series + (2 + r) * length;

    double *samples = NULL;
    const solver_status status =
        ALLOCATE(samples, (r + 2) * length) ? prepare(p, problem, samples) : SOLVER_NO_MEMORY;
    free(samples);
    return status;
}

void piece_free(piece *p)
{
    if (!p)
        return;
    for (size_t i = 0; i < p->stage_count; i++)
        stage_free(&p->stages[i]);
    wide_band_free(&p->greengard);
    free(p->series);
    free(p);
}

solver_status piece_load(piece *p, const double *f)
{
    local_solution *u = &p->particular;
    vector_combine(1, p->modes, p->load_scale, f, 0, u->series);
    cosine_analyse(p->transform, u->series);
    const size_t used = p->stage_count ? p->modes : smaller(p->modes, p->length - p->order);
    memset(u->series + used, 0, (p->length - used) * sizeof *f);
    TRY(p->stage_count ? run_stages(p, 0, 0, u) : greengard_solve(p, u));
    finish_solution(p, 1, u);
    return SOLVER_OK;
}
