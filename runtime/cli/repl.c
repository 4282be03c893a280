#include "repl.h"

#include <locale.h>
#include <stdio.h>
#include <stdlib.h>

#include "editor.h"

/* Takes over both texts. */
static char *join_lines(char *earlier, char *line)
{
    if (!earlier)
        return line;
    char *joined = NULL;
    if (asprintf(&joined, "%s\n%s", earlier, line) < 0) {
        fputs("fcs: error: out of memory\n", stderr);
        joined = NULL;
    }
    free(earlier);
    free(line);
    return joined;
}

void repl_run(fcs_state *state, int alarm)
{
    (void)setlocale(LC_CTYPE, "");
    (void)fcs_set_option(state, FCS_INTERACTIVE, 1);
    printf("fcs %s. help() lists the built-ins, and Ctrl-D leaves.\n", fcs_version());
    editor e;
    editor_open(&e, state, alarm);
    char *statement = NULL;
    for (char *line = NULL; (line = editor_read(&e, statement)) || statement;) {
        statement = line ? join_lines(statement, line) : statement;
        if (!statement || (line && !e.cancelled && fcs_is_unfinished(state, statement)))
            continue;
        editor_remember(&e, statement);
        if (e.cancelled)
            puts("(cancelled)");
        else
            (void)fcs_run_string(state, statement, "<input>");
        free(statement);
        statement = NULL;
    }
    editor_close(&e);
}
