#include <string.h>

#include "core/state.h"

enum { SAID_OUTPUT = 'o', SAID_ERROR = 'A' };

/* Closing the transcript finds any failure. */
static bool note_down(const fcs_state *state, int kind, const char *text)
{
    if (state->transcript)
        (void)fprintf(state->transcript, "%c%s%c", kind, text, '\0');
    return state->transcript;
}

bool host_replay(fcs_state *state, const char **said)
{
    for (; **said; *said += strlen(*said) + 1) {
        if (**said == SAID_OUTPUT)
            REQUIRE(host_output(state, *said + 1));
        else
            host_diagnostic(state, (fcs_severity)(**said - SAID_ERROR), *said + 1);
    }
    ++*said;
    return true;
}

bool host_output(fcs_state *state, const char *text)
{
    if (note_down(state, SAID_OUTPUT, text))
        return true;
    if (!state->handlers.output)
        return (fputs(text, stdout) != EOF && fflush(stdout) == 0) ||
               FAIL(state, state->statement, "cannot write to standard output");
    const locale_t own = uselocale(state->host_locale);
    state->handlers.output(state->handlers.output_context, text);
    uselocale(own);
    return true;
}

void host_diagnostic(fcs_state *state, fcs_severity severity, const char *text)
{
    if (note_down(state, SAID_ERROR + (int)severity, text))
        return;
    if (severity != FCS_SEVERITY_ERROR)
        host_progress(state, "", 1, 0);
    const locale_t own = uselocale(state->host_locale);
    if (state->handlers.diagnostic)
        state->handlers.diagnostic(state->handlers.diagnostic_context, severity, text);
    else if (severity == FCS_SEVERITY_NOTE)
        (void)fputs(text, stderr);
    uselocale(own);
}

void host_progress(fcs_state *state, const char *problem, double fraction, double seconds)
{
    if (!state->handlers.progress)
        return;
    const locale_t own = uselocale(state->host_locale);
    state->handlers.progress(state->handlers.progress_context, problem, fraction, seconds);
    uselocale(own);
}

void release_warnings(fcs_state *state, const message *warnings)
{
    if (warnings->length == 0)
        return;
    message_add(&state->warnings, "%s", warnings->text);
    host_diagnostic(state, FCS_SEVERITY_WARNING, warnings->text);
}
