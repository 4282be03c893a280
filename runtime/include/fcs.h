/* fcs: a small language for differential equations.
 *
 *     fcs_state *state = fcs_open();
 *     if (state && fcs_run_file(state, "plate.fcs") != FCS_OK)
 *         fputs(fcs_error_message(state), stderr);
 *     fcs_close(state);
 *
 * A state serves one thread at a time, and stays usable after any error. A script's `print` writes
 * to standard output, and its warnings go to standard error. */
#ifndef FCS_H
#define FCS_H

#ifdef __cplusplus
extern "C" {
#endif

typedef struct fcs_state fcs_state;

typedef enum {
    FCS_OK,
    FCS_ERROR,       /* in the script or its solve */
    FCS_NO_MEMORY,   /* an allocation failed */
    FCS_BAD_REQUEST, /* in the host's call: an unreadable file, an unknown name, a bad value */
    FCS_INTERRUPTED  /* by fcs_interrupt */
} fcs_status;

/* The library's version, as "major.minor.patch". */
const char *fcs_version(void);

/* Returns NULL when memory runs out. Closing NULL does nothing. */
fcs_state *fcs_open(void);
void fcs_close(fcs_state *state);

/* Runs a script. Its top-level names stay in the state. `name` labels the source in messages, and
 * its folder is where imports are looked for. */
fcs_status fcs_run_string(fcs_state *state, const char *source, const char *name);
fcs_status fcs_run_file(fcs_state *state, const char *path);

/* Binds a top-level name, and overrides any `param` of that name in later runs. */
fcs_status fcs_set_number(fcs_state *state, const char *name, double number);
fcs_status fcs_get_number(fcs_state *state, const char *name, double *number);

/* Overrides a `param` with a constant expression, or with plain text if the param is a string.
 * The next run fails with FCS_BAD_REQUEST if no script has declared such a param by then. */
fcs_status fcs_define(fcs_state *state, const char *name, const char *text);

/* The latest call's error, as lines that each end in a newline; empty after a success. It is valid
 * until the next call on the state. */
const char *fcs_error_message(const fcs_state *state);

typedef enum {
    FCS_THREADS, /* how many a solve may use; 0, the default, is one per processor */
    FCS_CHECK,   /* nonzero: look for errors, without solving or printing */
    FCS_EXPLAIN, /* nonzero: describe each solve on standard error */
    FCS_CLOSED   /* nonzero: no later run defines names, so functions are checked before they run */
} fcs_option;

fcs_status fcs_set_option(fcs_state *state, fcs_option option, int setting);

/* Called often during a solve, on the thread that runs the script, with the fraction done and the
 * seconds spent. A fraction of 1 means that the solve has ended, or that a message is coming. */
typedef void (*fcs_progress_handler)(void *context, const char *problem, double fraction,
                                     double seconds);
void fcs_on_progress(fcs_state *state, fcs_progress_handler handler, void *context);

/* Makes the current run stop soon. Safe from another thread or a signal handler. */
void fcs_interrupt(fcs_state *state);

#ifdef __cplusplus
}
#endif

#endif
