/* States on several threads at once. Each solves on one thread, because ThreadSanitizer cannot see
 * the locks inside OpenMP's runtime. */
#include <pthread.h>
#include <semaphore.h>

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

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(states_run_at_once),
                                       cmocka_unit_test(another_thread_interrupts)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
