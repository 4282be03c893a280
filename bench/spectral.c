/* A repeated solve of (D^2 - a^2)(D^2 - b^2) u = f, from values of f to values of u, against its
 * two bare cosine transforms plus its LAPACK solves. */
#include <fftw3.h>
#include <math.h>

#include "space/chebyshev/bvp.h"
#include "timing.h"

enum { ROUNDS = 9, POINTS_A_ROUND = 1 << 21 };

static solver_status sample(void *context, size_t function, size_t count, const double *x,
                            double *values)
{
    static const double a[] = {1e18, 0, -(1e6 + 1e12), 0, 1};
    (void)context;
    for (size_t j = 0; j < count; j++)
        values[j] = function < 5 ? a[function] : 1e18 * exp(sin(3 * x[j]));
    return SOLVER_OK;
}

typedef struct {
    size_t modes;
    bvp forms[2];
    double *f, *u;
    fftw_plan analyse, synthesise;
} workload;

static void solve(const workload *w, size_t form)
{
    piece *p = w->forms[form].pieces[0];
    insist(piece_load(p, w->f) == SOLVER_OK && bvp_solve(&w->forms[form]) == SOLVER_OK,
           "the solve failed");
    cosine_synthesise(p->transform, p->series);
}

static void floor_of_solve(const workload *w)
{
    const piece *p = w->forms[0].pieces[0];
    fftw_execute(w->analyse);
    for (size_t i = 0; i < p->stage_count; i++)
        insist(stage_substitute(&p->stages[i], w->u) == SOLVER_OK, "the solve failed");
    fftw_execute(w->synthesise);
}

/* Seconds for one cycle, from a chain of dependent multiplications of three cycles each. */
static double cycle_seconds(void)
{
    enum { LINKS = 10000000 };
    const double start = seconds_now();
    unsigned long chain = (unsigned long)start | 1;
    for (int i = 0; i < LINKS; i++) {
        chain *= chain;
        __asm__ volatile("" : "+r"(chain));
    }
    return (seconds_now() - start) / (3.0 * LINKS);
}

static void measure(const workload *w)
{
    const size_t repeats = POINTS_A_ROUND / w->modes;
    double best[] = {INFINITY, INFINITY, INFINITY}, cycle = INFINITY;
    for (int round = 0; round < ROUNDS; round++) {
        cycle = fmin(cycle, cycle_seconds());
        for (size_t kind = 0; kind < 3; kind++) {
            const double start = seconds_now();
            for (size_t i = 0; i < repeats; i++)
                kind < 2 ? solve(w, kind) : floor_of_solve(w);
            best[kind] = fmin(best[kind], (seconds_now() - start) / POINTS_A_ROUND);
        }
    }
    printf("M = %6zu   cycles a point: factored %4.0f, unfactored %4.0f, floor %4.0f   factored / "
           "floor %.2f\n",
           w->modes, best[0] / cycle, best[1] / cycle, best[2] / cycle, best[0] / best[2]);
}

int main(void)
{
    static const size_t sizes[] = {1024, 8192, 131072};
    bvp_problem problems[2];
    for (size_t form = 0; form < 2; form++)
        problems[form] = (bvp_problem){4,
                                       -1,
                                       1,
                                       .low_conditions = 2,
                                       .conditions = {{{1}}, {{0, 1}}, {{1}}, {{0, 1}}},
                                       .form = form ? BVP_UNFACTORED : BVP_BEST_FORM,
                                       .sample = sample};
    for (size_t i = 0; i < sizeof sizes / sizeof *sizes; i++) {
        workload w = {sizes[i], .f = fftw_alloc_real(sizes[i]), .u = fftw_alloc_real(sizes[i] + 1)};
        insist(w.f && w.u, "out of memory");
        for (size_t form = 0; form < 2; form++)
            insist(bvp_factor(&problems[form], 1, (double[]){-1, 1}, w.modes, NULL,
                              &w.forms[form]) == SOLVER_OK,
                   "cannot factor");
        w.analyse = fftw_plan_r2r_1d((int)w.modes, w.f, w.u, FFTW_REDFT10, FFTW_ESTIMATE);
        w.synthesise = fftw_plan_r2r_1d((int)w.modes, w.u, w.u, FFTW_REDFT01, FFTW_ESTIMATE);
        insist(w.analyse && w.synthesise, "cannot plan");
        series_nodes(-1, 1, w.modes, w.u);
        insist(sample(NULL, 5, w.modes, w.u, w.f) == SOLVER_OK, "cannot sample");
        measure(&w);
        fftw_destroy_plan(w.analyse);
        fftw_destroy_plan(w.synthesise);
        fftw_free(w.f);
        fftw_free(w.u);
        bvp_free(&w.forms[0]);
        bvp_free(&w.forms[1]);
    }
    return EXIT_SUCCESS;
}
