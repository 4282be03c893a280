#include "messages.h"

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static bool wants_colour(void)
{
    const char *refusal = getenv("NO_COLOR"), *terminal = getenv("TERM");
    return isatty(STDERR_FILENO) && !(refusal && *refusal) && terminal &&
           strcmp(terminal, "dumb") != 0;
}

void show_diagnostic(void *context, fcs_severity severity, const char *text)
{
    (void)context;
    const bool is_error = severity == FCS_SEVERITY_ERROR;
    const char *word = is_error ? "error:" : "warning:",
               *found = severity == FCS_SEVERITY_NOTE ? NULL : strstr(text, word);
    if (found == text) /* it has no place in a script */
        fputs("fcs: ", stderr);
    if (found && wants_colour()) {
        fprintf(stderr, "\033[1m%.*s\033[%dm%s\033[0m", (int)(found - text), text,
                is_error ? 31 : 35, word);
        text = found + strlen(word);
    }
    fputs(text, stderr);
}
