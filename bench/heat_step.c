/* The cost of one ADI heat step on a disk, against the bare FFTs that FC-AD cannot do without.
 * Rounds of all the measurements alternate, and each keeps its best, as the machine may be noisy.
 */
#include <fftw3.h>
#include <math.h>
#include <string.h>
#include <sys/resource.h>

#include <fcs.h>

#include "timing.h"

enum { LINES = 1000, LENGTH = 1080, ROUNDS = 4 };

static const char script[] =
    "let k = if variable == 1 then 1 + x*y/2 + x^2 else 1\n"
    "let shape = if solid == 1 then ball([0, 0, 0], 1) else disk([0, 0], 1)\n"
    "let h = if solid == 1 then (4 * pi / 3 / points)^(1/3) else sqrt(pi / points)\n"
    "problem heat(u) on shape {\n"
    "    dt(u) = div(k * grad(u)) + 1\n"
    "    u = x*y on boundary\n"
    "    u = x*y + cos(3*x) * (1 - x^2 - y^2) at t = 0\n"
    "}\n"
    "let u = solve(heat, until = steps * 1e-4, time = adi(step = 1e-4),\n"
    "              space = if banded == 1 then gram(h) else fc(h))\n"
    "let probe = if solid == 1 then u(0.3, 0.4, 0) else u(0.3, 0.4)\n";

typedef struct {
    const char *name;
    double points, variable, steps;
    int threads;
    double banded, solid;
    double setup, step, probe;
} trial;

typedef struct {
    double first, last; /* seconds into the solve at the first step, and at the last */
    double calls;
} step_clock;

static void note_step(void *context, const char *problem, double fraction, double seconds)
{
    (void)problem;
    step_clock *clock = context;
    if (fraction <= 0 || fraction >= 1)
        return;
    clock->first = clock->calls++ > 0 ? clock->first : seconds;
    clock->last = seconds;
}

static void measure(trial *t)
{
    fcs_state *state = fcs_open();
    step_clock clock = {0};
    insist(state != NULL, "out of memory");
    fcs_on_progress(state, note_step, &clock);
    const int failed =
        fcs_set_option(state, FCS_THREADS, t->threads) ||
        fcs_set_number(state, "points", t->points) ||
        fcs_set_number(state, "variable", t->variable) ||
        fcs_set_number(state, "steps", t->steps) || fcs_set_number(state, "banded", t->banded) ||
        fcs_set_number(state, "solid", t->solid) || fcs_run_string(state, script, "heat") ||
        fcs_get_number(state, "probe", &t->probe);
    insist(!failed, fcs_error_message(state));
    fcs_close(state);
    const double step = (clock.last - clock.first) / (clock.calls - 1);
    t->step = t->step > 0 ? fmin(t->step, step) : step;
    t->setup = t->setup > 0 ? fmin(t->setup, clock.first - step) : clock.first - step;
}

/* A forward and an inverse real transform of every line of a million points, for each axis. */
static double measure_floor(void)
{
    double *lines = fftw_alloc_real((size_t)LINES * LENGTH), best = INFINITY;
    fftw_complex *modes = fftw_alloc_complex(LENGTH);
    insist(lines && modes, "out of memory");
    fftw_plan forward = fftw_plan_dft_r2c_1d(LENGTH, lines, modes, FFTW_MEASURE);
    fftw_plan backward = fftw_plan_dft_c2r_1d(LENGTH, modes, lines, FFTW_MEASURE);
    insist(forward && backward, "cannot plan");
    memset(lines, 0, sizeof *lines * LINES * LENGTH);
    for (int repeat = 0; repeat < 20; repeat++) {
        const double start = seconds_now();
        for (size_t i = 0; i < 2 * (size_t)LINES; i++) {
            fftw_execute_dft_r2c(forward, lines + i % LINES * LENGTH, modes);
            fftw_execute_dft_c2r(backward, modes, lines + i % LINES * LENGTH);
        }
        best = fmin(best, seconds_now() - start);
    }
    fftw_destroy_plan(forward);
    fftw_destroy_plan(backward);
    fftw_forget_wisdom(); /* so that the solver plans as it does on its own */
    fftw_free(lines);
    fftw_free(modes);
    return best;
}

static double peak_bytes(void)
{
    struct rusage usage;
    insist(getrusage(RUSAGE_SELF, &usage) == 0, "cannot read the memory use");
    return 1024 * (double)usage.ru_maxrss;
}

int main(void)
{
    trial trials[] = {{"constant", 1e6, 0, 30, 1},
                      {"constant, 2 threads", 1e6, 0, 30, 2},
                      {"variable", 1e6, 1, 8, 1},
                      {"variable, 2 threads", 1e6, 1, 8, 2},
                      {"constant, 1e5 points", 1e5, 0, 300, 1},
                      {"constant, 1e7 points", 1e7, 0, 5, 1},
                      {"gram, constant", 1e6, 0, 30, 1, 1},
                      {"gram, variable", 1e6, 1, 30, 1, 1},
                      {"gram, variable, 2 threads", 1e6, 1, 30, 2, 1}};
    const size_t count = sizeof trials / sizeof *trials;
    measure(&trials[0]);
    printf("whole process, constant: %.1f bytes a point\n", peak_bytes() / trials[0].points);
    trial solid = {"gram, 3D", 1e7, 1, 5, 2, 1, 1};
    measure(&solid);
    printf("gram, variable, 1e7 points in 3D: %.2f GB, set-up %.1f s, step %.2f s on 2 threads\n",
           peak_bytes() / 1e9, solid.setup, solid.step);
    double floor_time = INFINITY;
    for (int round = 0; round < ROUNDS; round++) {
        floor_time = fmin(floor_time, measure_floor());
        for (size_t i = 0; i < count; i++)
            measure(&trials[i]);
    }
    printf("floor: %.2f ms\n", 1e3 * floor_time);
    for (const trial *t = trials; t < trials + count; t++)
        printf("%-26s set-up %6.3f s   step %7.2f ms   %5.2f floors per 1e6 points\n", t->name,
               t->setup, 1e3 * t->step, t->step / floor_time * 1e6 / t->points);
    for (size_t i = 0; i <= 2; i += 2)
        printf("%s: two threads are %.2f times as fast, with %s bits\n", trials[i].name,
               trials[i].step / trials[i + 1].step,
               trials[i].probe == trials[i + 1].probe ? "the same" : "different");
    printf("ten times the points: %.1f times the time up to 1e6, and %.1f up to 1e7\n",
           trials[0].step / trials[4].step, trials[5].step / trials[0].step);
    return EXIT_SUCCESS;
}
