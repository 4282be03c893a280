/* How the command is run: alone, or as one of several ranks. Each program links one answer. */
#ifndef CLI_LAUNCH_H
#define CLI_LAUNCH_H

#include <stdbool.h>

#include <fcs.h>

/* Calls `command` with the state, and gives the process's exit status. `alone` says whether it has
 * standard input to itself. */
int launch(fcs_state *state, int count, char **words,
           int (*command)(fcs_state *state, bool alone, int count, char **words));

#endif
