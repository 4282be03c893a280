/* The interactive prompt. */
#ifndef CLI_REPL_H
#define CLI_REPL_H

#include <fcs.h>

/* Reads and runs statements until Ctrl-D. `alarm` is an eventfd that tells of Ctrl-C. */
void repl_run(fcs_state *state, int alarm);

#endif
