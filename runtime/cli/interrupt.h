/* Turns Ctrl-C into fcs_interrupt. A thread waits for the signal, as a handler would need a global.
 */
#ifndef CLI_INTERRUPT_H
#define CLI_INTERRUPT_H

#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>

#include <fcs.h>

enum { EXIT_INTERRUPTED = 130 };

typedef struct {
    fcs_state *state;
    pthread_t thread;
    bool running;
    int alarm; /* for a prompt, an eventfd that each Ctrl-C makes readable; otherwise -1 */
    atomic_bool finished;
} interrupt_watcher;

/* If it cannot watch, Ctrl-C ends the process as usual. */
void watcher_start(interrupt_watcher *watcher, fcs_state *state, bool for_prompt);
void watcher_stop(interrupt_watcher *watcher);

#endif
