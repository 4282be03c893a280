/* States on several threads at once, solves that use several threads, and small stacks.
 * ThreadSanitizer sees OpenMP's barriers only through Archer, which comes with Clang's runtime. */
#include <pthread.h>
#include <semaphore.h>
#include <stdio.h>
#include <string.h>

#include "fcs.h"
#include "testing.h"

#if defined(__SANITIZE_THREAD__)
#define THREAD_SANITIZER
#elif defined(__clang__)
#if __has_feature(thread_sanitizer)
#define THREAD_SANITIZER
#endif
#endif

static const char every_method[] =
    "problem a(u) on disk([0, 0], 1) { dt(u) = lap(u) + 1; u = 0 on boundary; u = 0 at t = 0 }\n"
    "problem b(u) on interval(0..1) { u'' = exp(x) * u + 1; u = 0 on boundary }\n"
    "problem c(u) on rectangle(0..1, 0..1) { lap(u) = x; u = 0 on boundary }\n"
    "problem d(u) on rectangle(0..1, 0..1, periodic = true) {\n"
    "    dtt(u) = lap(u); u = sin(2*pi*x) at t = 0; dt(u) = 0 at t = 0 }\n"
    "problem e(u) on disk([0, 0], 1) { unknown k; -lap(u) = k * u; u = 0 on boundary }\n"
    "problem f(u) on interval(0..1) { unknown k; 1i * u' - u'' = k * u; u = 0 on boundary }\n"
    "let total = min(solve(b)) + max(solve(a, 0.1, 1e-6, fc(0.05), adi(0.01))) +\n"
    "    max(eigen(e, count = 3, tol = 1e-3)[0]) + max(eigen(f, count = 2)[0]) +\n"
    "    min(solve(c, space = elements(1, 4, 1))) +\n"
    "    min(solve(c, space = legendre(2, 8))) + max(solve(d, 1, 1e-6, patches(2, 10), rexi(1)))";

typedef struct {
    pthread_t thread;
    fcs_state *state;
    const char *script;
    fcs_status status;
} job;

static void *work(void *context)
{
    job *j = context;
    j->status = fcs_run_string(j->state, j->script, "job");
    return NULL;
}

static void states_run_at_once(void **unused)
{
    (void)unused;
    job jobs[4];
    double totals[COUNT(jobs)];
    for (size_t i = 0; i < COUNT(jobs); i++) {
        jobs[i] = (job){.state = fcs_open(), every_method};
        assert_holds(jobs[i].state && fcs_set_option(jobs[i].state, FCS_THREADS, 1) == FCS_OK);
        assert_ok(pthread_create(&jobs[i].thread, NULL, work, &jobs[i]));
    }
    for (size_t i = 0; i < COUNT(jobs); i++) {
        assert_ok(pthread_join(jobs[i].thread, NULL) || jobs[i].status);
        assert_ok(fcs_get_number(jobs[i].state, "total", &totals[i]));
        assert_near(totals[i], totals[0], 0);
        fcs_close(jobs[i].state);
    }
}

/* Each is just large enough for its method to share out its loops. */
static const char *const parallel_solves[] = {
    "solve(heat, 0.002, space = fc(0.04), time = adi(0.001))",
    "solve(heat, 0.003, space = gram(0.007), time = adi(0.001))",
    "solve(steady, tol = 1e-3, space = gram(0.007))",
    "solve(wave, 0.003, space = gram(0.012), time = rk4(0.001))",
    "solve(boxed, 0.01, 1e-3, legendre(16, 9), sdc(step = 0.01, order = 2))",
    "solve(ring, 0.002, 1e-3, patches(10, 10), polyexp(0.002))",
    "solve(ring, 0.1, 1e-3, patches(3, 8), rexi(0.1, poles = \"gaussian\"))",
    "solve(steady, space = elements(0.15, 8))",
    "solve(heat, 0.01, 1e-3, elements(0.2, 7), sdc(step = 0.01, order = 2))",
    "solve(wave, 0.05, 1e-3, elements(0.2, 7))"};

static const char parallel_problems[] =
    "domain round = disk([0, 0], 1); domain square = rectangle(0..1, 0..1)\n"
    "let k = 2 + x*y; let bump = sin(pi*x) * sin(pi*y); let dome = 1 - x^2 - y^2\n"
    "problem heat(u) on round { dt(u) = div(k * grad(u)); u = 0 on boundary; u = dome at t = 0 }\n"
    "problem steady(u) on round { lap(u) = k; u = 0 on boundary }\n"
    "problem wave(u) on round {\n"
    "    dtt(u) = lap(u); u = 0 on boundary; u = dome at t = 0; dt(u) = 0 at t = 0 }\n"
    "problem boxed(u) on square { dt(u) = div(k * grad(u)); u = 0 on boundary; u = bump at t = 0 "
    "}\n"
    "problem ring(u) on square {\n"
    "    dtt(u) = lap(u); u = 0 on boundary; u = bump at t = 0; dt(u) = 0 at t = 0 }";

static double total_on_threads(const char *solve, int threads)
{
    char script[200];
    double total = NAN;
    (void)snprintf(script, sizeof script, "let total = %s(0.3, 0.4)", solve);
    fcs_state *state = fcs_open();
    assert_holds(state && fcs_set_option(state, FCS_THREADS, threads) == FCS_OK);
    if (fcs_run_string(state, parallel_problems, "problems") ||
        fcs_run_string(state, script, "job"))
        fail_msg("%s", fcs_error_message(state));
    assert_ok(fcs_get_number(state, "total", &total));
    fcs_close(state);
    return total;
}

static void parallel_loops_change_no_digit(void **unused)
{
    (void)unused;
#if defined(THREAD_SANITIZER) && !defined(__clang__) /* GCC's runtime has no Archer */
    skip();
#endif
    for (size_t i = 0; i < COUNT(parallel_solves); i++) {
        const double alone = total_on_threads(parallel_solves[i], 1);
        assert_near(total_on_threads(parallel_solves[i], 3), alone, 0);
    }
}

static void announce(void *context, const char *text)
{
    (void)text;
    (void)sem_post(context);
}

static void another_thread_interrupts(void **unused)
{
    (void)unused;
    sem_t started;
    job j = {.state = fcs_open(), "print(); while true { }"};
    assert_holds(j.state && sem_init(&started, 0, 0) == 0);
    fcs_on_output(j.state, announce, &started);
    assert_ok(pthread_create(&j.thread, NULL, work, &j) || sem_wait(&started));
    fcs_interrupt(j.state);
    assert_ok(pthread_join(j.thread, NULL));
    assert_int_equal(j.status, FCS_INTERRUPTED);
    fcs_interrupt(j.state);
    assert_ok(fcs_run_string(j.state, "let a = 1", "later"));
    fcs_close(j.state);
}

static fcs_status run_on_stack(fcs_state *state, const char *script, size_t kibibytes)
{
    job j = {.state = state, script};
    pthread_attr_t attributes;
    assert_ok(pthread_attr_init(&attributes) ||
              pthread_attr_setstacksize(&attributes, kibibytes << 10) ||
              pthread_create(&j.thread, &attributes, work, &j) || pthread_join(j.thread, NULL) ||
              pthread_attr_destroy(&attributes));
    return j.status;
}

/* Each script works or is refused, and the last solves at every depth that it is let reach. */
static void small_stacks_hold(void **unused)
{
    (void)unused;
#ifdef THREAD_SANITIZER /* which chooses a stack's size itself, and fills most of it */
    skip();
#endif
    static const char *const endless[] = {
        "fn f(n) { return f(n + 1) }; f(0)",
        "let a = 1; for i in 1..100000 { a = [a] }; print(a + 1)",
        "domain e = disk([0, 0], 1); while true { e = disk([0, 0], 0.5) + e }",
        ("fn g(n) { solve(a, 0.1, 1e-3, gram(0.2)); solve(d, 1, 1e-3, patches(2, 6), rexi(1)); "
         "return g(n + 1) }; g(0)")};
    fcs_state *state = fcs_open();
    assert_holds(state && fcs_set_option(state, FCS_THREADS, 1) == FCS_OK);
    assert_int_equal(run_on_stack(state, every_method, 128), FCS_BAD_REQUEST);
    assert_holds(strstr(fcs_error_message(state), "stack is too small"));
    assert_ok(run_on_stack(state, every_method, 384));
    for (size_t i = COUNT(endless); i-- > 0;)
        assert_int_equal(run_on_stack(state, endless[i], 384), FCS_ERROR);
    fcs_close(state);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(states_run_at_once), cmocka_unit_test(parallel_loops_change_no_digit),
        cmocka_unit_test(another_thread_interrupts), cmocka_unit_test(small_stacks_hold)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
