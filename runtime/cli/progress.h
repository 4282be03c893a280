/* A progress bar on standard error, for a solve that has run for over a second. */
#ifndef CLI_PROGRESS_H
#define CLI_PROGRESS_H

#include <stdbool.h>

typedef struct {
    bool visible;
    double drawn_at; /* seconds into the solve */
} progress_bar;

/* An fcs_progress_handler, with a progress_bar as its context. */
void progress_draw(void *context, const char *problem, double fraction, double seconds);

#endif
