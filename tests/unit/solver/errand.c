/* An errand's data come back to the caller, or are discarded once the work has let go of them. */
#include "base/errand.h"

#include <semaphore.h>

#include "testing.h"

typedef struct {
    sem_t may_finish, discarded;
    bool finished;
    solver_status verdict; /* of each report of progress */
} chore;

static void work(void *data)
{
    chore *c = data;
    c->finished = sem_wait(&c->may_finish) == 0;
}

static void discard(void *data)
{
    (void)sem_post(&((chore *)data)->discarded);
}

static solver_status progress(void *context, double fraction)
{
    (void)fraction;
    chore *c = context;
    if (c->verdict == SOLVER_OK)
        (void)sem_post(&c->may_finish);
    return c->verdict;
}

static solver_status run_chore(chore *c)
{
    assert_ok(sem_init(&c->may_finish, 0, 0) || sem_init(&c->discarded, 0, 0));
    const solver_context solver = {.threads = 1, .progress = progress, .context = c};
    return run_errand(&solver, work, discard, c);
}

static void finished_work_is_kept(void **unused)
{
    (void)unused;
    chore c = {.verdict = SOLVER_OK};
    assert_ok(run_chore(&c));
    assert_holds(c.finished && sem_trywait(&c.discarded) != 0);
}

static void a_stopped_caller_does_not_wait(void **unused)
{
    (void)unused;
    chore c = {.verdict = SOLVER_STOPPED};
    assert_int_equal(run_chore(&c), SOLVER_STOPPED);
    assert_holds(!c.finished && sem_trywait(&c.discarded) != 0);
    assert_ok(sem_post(&c.may_finish) || sem_wait(&c.discarded));
    assert_holds(c.finished);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(finished_work_is_kept),
                                       cmocka_unit_test(a_stopped_caller_does_not_wait)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
