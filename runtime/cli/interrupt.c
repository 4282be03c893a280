#include "interrupt.h"

#include <signal.h>
#include <sys/eventfd.h>
#include <unistd.h>

static sigset_t interrupt_signal(void)
{
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGINT);
    return signals;
}

/* Without a prompt to return to, a run that has not stopped after a second or a second signal, as
 * when it waits for input, is ended here. */
static void *watch(void *context)
{
    interrupt_watcher *watcher = context;
    const sigset_t signals = interrupt_signal();
    for (int received = 0; sigwait(&signals, &received) == 0 && !atomic_load(&watcher->finished);) {
        const bool told = watcher->alarm >= 0 && eventfd_write(watcher->alarm, 1) == 0;
        fcs_interrupt(watcher->state);
        if (told)
            continue;
        (void)sigtimedwait(&signals, NULL, &(struct timespec){.tv_sec = 1});
        if (!atomic_load(&watcher->finished))
            _exit(EXIT_INTERRUPTED);
        break;
    }
    return NULL;
}

/* Libraries such as OpenBLAS start threads before main, and those do not block the signal. One that
 * receives it blocks it from then on, and sends it again. */
static void pass_on(int number, siginfo_t *information, void *context)
{
    (void)information;
    sigaddset(&((ucontext_t *)context)->uc_sigmask, number);
    kill(getpid(), number);
}

void watcher_start(interrupt_watcher *watcher, fcs_state *state, bool for_prompt)
{
    const sigset_t signals = interrupt_signal();
    watcher->state = state;
    watcher->alarm = for_prompt ? eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC) : -1;
    atomic_init(&watcher->finished, false);
    watcher->running = pthread_sigmask(SIG_BLOCK, &signals, NULL) == 0 &&
                       pthread_create(&watcher->thread, NULL, watch, watcher) == 0;
    if (watcher->running)
        (void)sigaction(
            SIGINT,
            &(struct sigaction){.sa_sigaction = pass_on, .sa_flags = SA_SIGINFO | SA_RESTART},
            NULL);
    else
        (void)pthread_sigmask(SIG_UNBLOCK, &signals, NULL);
}

void watcher_stop(interrupt_watcher *watcher)
{
    atomic_store(&watcher->finished, true);
    if (watcher->running && pthread_kill(watcher->thread, SIGINT) == 0)
        (void)pthread_join(watcher->thread, NULL);
    if (watcher->alarm >= 0)
        (void)close(watcher->alarm);
}
