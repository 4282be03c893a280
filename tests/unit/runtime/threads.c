/* States on several threads at once, and on small stacks. Each solves on one thread, because
 * ThreadSanitizer cannot see the locks inside OpenMP's runtime. */
#include <pthread.h>
#include <semaphore.h>
#include <string.h>

#include "fcs.h"
#include "testing.h"

static const char every_method[] =
    "problem a(u) on disk([0, 0], 1) { dt(u) = lap(u) + 1; u = 0 on boundary; u = 0 at t = 0 }\n"
    "problem b(u) on interval(0..1) { u'' = exp(x) * u + 1; u = 0 on boundary }\n"
    "problem c(u) on rectangle(0..1, 0..1) { lap(u) = x; u = 0 on boundary }\n"
    "problem d(u) on rectangle(0..1, 0..1, periodic = true) {\n"
    "    dtt(u) = lap(u); u = sin(2*pi*x) at t = 0; dt(u) = 0 at t = 0 }\n"
    "let total = min(solve(b)) + max(solve(a, 0.1, 1e-6, fc(0.05), adi(0.01))) +\n"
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
#ifdef __SANITIZE_THREAD__ /* which chooses a stack's size itself, and fills most of it */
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
    const struct CMUnitTest tests[] = {cmocka_unit_test(states_run_at_once),
                                       cmocka_unit_test(another_thread_interrupts),
                                       cmocka_unit_test(small_stacks_hold)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
