/* Diagnostics on standard error. */
#ifndef CLI_MESSAGES_H
#define CLI_MESSAGES_H

#include <fcs.h>

/* An fcs_diagnostic_handler, which needs no context. It uses colour on a terminal, unless NO_COLOR
 * is set. */
void show_diagnostic(void *context, fcs_severity severity, const char *text);

#endif
