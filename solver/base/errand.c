#include "base/errand.h"

#include <pthread.h>
#include <stdatomic.h>
#include <time.h>

/* Short beside any errand, and long enough that waiting costs nothing. */
enum { POLL_NANOSECONDS = 2000000 };

typedef struct {
    void (*work)(void *data);
    void (*discard)(void *data);
    void *data;
    /* Set by the worker when it is done, and by the caller if it gives up. Whichever finds it set
     * already is the last to leave, and cleans up. */
    atomic_bool one_has_left;
} errand;

static void leave(errand *e)
{
    if (!atomic_exchange(&e->one_has_left, true))
        return;
    e->discard(e->data);
    free(e);
}

static void *run_worker(void *context)
{
    errand *e = context;
    e->work(e->data);
    leave(e);
    return NULL;
}

solver_status run_errand(const solver_context *solver, void (*work)(void *data),
                         void (*discard)(void *data), void *data)
{
    pthread_t worker;
    errand *e = malloc(sizeof *e);
    if (e)
        *e = (errand){.work = work, .discard = discard, .data = data};
    if (!e || pthread_create(&worker, NULL, run_worker, e) != 0) {
        free(e);
        discard(data);
        return SOLVER_NO_MEMORY;
    }
    while (!atomic_load(&e->one_has_left)) {
        const solver_status status = report_progress(solver, 0);
        if (status != SOLVER_OK) {
            (void)pthread_detach(worker);
            leave(e);
            return status;
        }
        (void)nanosleep(&(struct timespec){.tv_nsec = POLL_NANOSECONDS}, NULL);
    }
    (void)pthread_join(worker, NULL);
    free(e);
    return SOLVER_OK;
}
