/* What the fuzzers share. */
#ifndef TESTS_FUZZ_H
#define TESTS_FUZZ_H

#include <signal.h>
#include <stdint.h>
#include <stdlib.h>
#include <time.h>

#include "fcs.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t count);

static inline void insist(int holds)
{
    if (!holds)
        abort();
}

static inline void ignore_output(void *context, const char *text)
{
    (void)context, (void)text;
}

static inline fcs_state *open_limited(void)
{
    fcs_state *state = fcs_open();
    insist(state && !fcs_set_option(state, FCS_THREADS, 1) &&
           !fcs_set_option(state, FCS_MEMORY, 50) && !fcs_set_option(state, FCS_DEPTH, 200));
    fcs_on_output(state, ignore_output, NULL);
    return state;
}

static inline void on_alarm(int number, siginfo_t *info, void *context)
{
    (void)number, (void)context;
    fcs_interrupt(info->si_value.sival_ptr);
}

/* Interrupts a script after a moment, and checks that any failure has a message. */
static inline fcs_status run_briefly(fcs_state *state, const char *script)
{
    const struct timespec moment = {0, 60000000};
    struct sigevent event = {
        .sigev_notify = SIGEV_SIGNAL, .sigev_signo = SIGVTALRM, .sigev_value.sival_ptr = state};
    timer_t timer = 0;
    insist(sigaction(
               SIGVTALRM,
               &(struct sigaction){.sa_sigaction = on_alarm, .sa_flags = SA_SIGINFO | SA_RESTART},
               NULL) == 0 &&
           timer_create(CLOCK_MONOTONIC, &event, &timer) == 0 &&
           timer_settime(timer, 0, &(struct itimerspec){moment, moment}, NULL) == 0);
    const fcs_status status = fcs_run_string(state, script, "input");
    insist(timer_delete(timer) == 0 && (status == FCS_OK) == (fcs_error_message(state)[0] == '\0'));
    return status;
}

#endif
