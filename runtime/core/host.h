/* All that the library says goes through here, to the host's handlers. They run in its locale. */
#ifndef RUNTIME_HOST_H
#define RUNTIME_HOST_H

#include <stdbool.h>

#include "fcs.h"
#include "lang/source.h"

typedef struct {
    fcs_output_handler output;
    fcs_diagnostic_handler diagnostic;
    fcs_progress_handler progress;
    void *output_context, *diagnostic_context, *progress_context;
} host_handlers;

/* Fails if standard output does. */
bool host_output(fcs_state *state, const char *text);
void host_diagnostic(fcs_state *state, fcs_severity severity, const char *text);
void host_progress(fcs_state *state, const char *problem, double fraction, double seconds);

/* Says what is in a transcript, up to and past a NUL of its own. */
bool host_replay(fcs_state *state, const char **said);

/* Gives out warnings that were written by message_add_report. */
void release_warnings(fcs_state *state, const message *warnings);

#endif
