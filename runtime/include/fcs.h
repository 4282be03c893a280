/* fcs: a small language for differential equations.
 *
 *     fcs_state *state = fcs_open();
 *     if (!state)
 *         return 1;
 *     if (fcs_run_file(state, "plate.fcs") != FCS_OK)
 *         fputs(fcs_error_message(state), stderr);
 *     fputs(fcs_warnings(state), stderr);
 *     fcs_close(state);
 *
 * A state serves one thread at a time, and stays usable after any error. Different states may run
 * at once. A callback may call nothing on its own state but fcs_interrupt. */
#ifndef FCS_H
#define FCS_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

/* -- States and errors -- */

typedef struct fcs_state fcs_state;

typedef enum {
    FCS_OK,
    FCS_ERROR,       /* in the script or its solve */
    FCS_NO_MEMORY,   /* an allocation failed, or would pass FCS_MEMORY */
    FCS_BAD_REQUEST, /* in the host's call: an unreadable file, an unknown name, a bad value */
    FCS_INTERRUPTED  /* by fcs_interrupt */
} fcs_status;

/* The library's version, as "major.minor.patch". */
const char *fcs_version(void);

/* Returns NULL when memory runs out. */
fcs_state *fcs_open(void);

/* Frees the state and its fields. Closing NULL does nothing. */
void fcs_close(fcs_state *state);

/* The latest call's error, as lines that each end in a newline; empty after a success. It is valid
 * until the next call on the state. */
const char *fcs_error_message(const fcs_state *state);

/* The warnings of the latest run or fcs_call, in the same form, up to 4 kB. Show them: a warning
 * means that an answer may be wrong. */
const char *fcs_warnings(const fcs_state *state);

/* -- Running scripts -- */

/* Runs a script. Its top-level names stay in the state. `name` labels the source in messages, and
 * its folder is where imports are looked for. */
fcs_status fcs_run_string(fcs_state *state, const char *source, const char *name);
fcs_status fcs_run_file(fcs_state *state, const char *path);

/* Calls a function, formula or field on numbers. It must return one number, a list of
 * `result_count` numbers, or, if that count is 0, anything. */
fcs_status fcs_call(fcs_state *state, const char *name, size_t argument_count,
                    const double *arguments, size_t result_count, double *results);

/* Makes the current run or call stop soon; between runs it has no effect. Safe from another thread
 * or a signal handler. */
void fcs_interrupt(fcs_state *state);

/* -- Values -- */

/* Each binds a top-level name to a copy, and overrides any `param` of that name in later runs. An
 * array becomes a list. */
fcs_status fcs_set_number(fcs_state *state, const char *name, double number);
fcs_status fcs_set_complex(fcs_state *state, const char *name, double real, double imaginary);
fcs_status fcs_set_string(fcs_state *state, const char *name, const char *text);
fcs_status fcs_set_array(fcs_state *state, const char *name, size_t count, const double *numbers);

/* Overrides a `param` with a constant expression, or with plain text if the param is a string.
 * The next run fails with FCS_BAD_REQUEST if no script has declared such a param by then. */
fcs_status fcs_define(fcs_state *state, const char *name, const char *text);

fcs_status fcs_get_number(fcs_state *state, const char *name, double *number);

/* Takes a real number too. Only the calls with "complex" in their names give complex values; the
 * others fail on one with FCS_BAD_REQUEST, even if its imaginary part is zero. */
fcs_status fcs_get_complex(fcs_state *state, const char *name, double *real, double *imaginary);

/* The text is valid until the next run or fcs_call. */
fcs_status fcs_get_string(fcs_state *state, const char *name, const char **text);

/* Sets `count` to the length of a list of numbers, and copies them. It is an error if `capacity` is
 * less, unless `numbers` is NULL, which asks only for the length. */
fcs_status fcs_get_array(fcs_state *state, const char *name, size_t capacity, double *numbers,
                         size_t *count);

/* -- Fields -- */

typedef struct fcs_field fcs_field;

/* Takes hold of a field, or of an expression of fields such as dx(u) or u(t = 0.5). The handle and
 * its arrays last until it is released, whatever becomes of the name. */
fcs_status fcs_get_field(fcs_state *state, const char *name, fcs_field **handle);
void fcs_field_release(fcs_field *handle);

/* The same for the two parts of a complex field, or of a real one. The handles have the same
 * points, and each is released by itself. After a failure both are NULL. */
fcs_status fcs_get_complex_field(fcs_state *state, const char *name, fcs_field **real,
                                 fcs_field **imaginary);

/* The count of axes, and of grid and boundary points. */
size_t fcs_field_dimension(const fcs_field *handle);
size_t fcs_field_size(const fcs_field *handle);

/* The values at those points. A solution on a grid gives the solver's own array, not a copy. */
const double *fcs_field_values(const fcs_field *handle);

/* One coordinate of those points, computed at the first call. NULL for an axis that the field
 * lacks, or when memory runs out. */
const double *fcs_field_coordinates(fcs_field *handle, size_t axis);

/* The values at any points, which are NaN outside the domain. `points` holds the coordinates of the
 * first point, then those of the second, and so on. */
fcs_status fcs_field_evaluate(fcs_field *handle, size_t count, const double *points,
                              double *values);

/* -- Functions in C -- */

/* A function must be smooth, and give the same value for the same arguments throughout a solve. It
 * returns NaN where it is undefined. Unless FCS_THREADS is 1, several threads may call it at once.
 * Its derivatives are found by differences, for which it is also called outside the domain. */
typedef double (*fcs_function)(void *context, const double *arguments);

/* The same for many points: results[i] is the value at arguments[0][i], arguments[1][i], ... */
typedef void (*fcs_array_function)(void *context, size_t count, const double *const *arguments,
                                   double *results);

/* Binds a top-level name to a function of 1 to 4 arguments, for numbers, formulas and fields.
 * Registering the name again with as many arguments replaces the function in every formula. */
fcs_status fcs_register(fcs_state *state, const char *name, size_t argument_count,
                        fcs_function callback, void *context);
fcs_status fcs_register_array(fcs_state *state, const char *name, size_t argument_count,
                              fcs_array_function callback, void *context);

/* -- Options -- */

typedef enum {
    FCS_THREADS,     /* how many a solve may use; 0, the default, is one per processor */
    FCS_CHECK,       /* nonzero: look for errors, without solving or printing */
    FCS_EXPLAIN,     /* nonzero: describe each solve, in notes */
    FCS_CLOSED,      /* nonzero: no later run defines names, so functions are checked early */
    FCS_INTERACTIVE, /* nonzero: fcs_run_string prints each expression that stands alone */
    FCS_NO_FILES,    /* nonzero: scripts can neither import, read nor write files */
    FCS_MEMORY,      /* megabytes for values and for each solve's estimated needs; 0 is no limit */
    FCS_DEPTH        /* the most calls that may nest; 0 is the default of 10,000 */
} fcs_option;

fcs_status fcs_set_option(fcs_state *state, fcs_option option, int setting);

/* -- Callbacks -- */

/* Each is called on the thread that runs the script. A NULL handler restores the default. */

/* Receives whole lines from `print` and `help`, which otherwise go to standard output. */
typedef void (*fcs_output_handler)(void *context, const char *text);
void fcs_on_output(fcs_state *state, fcs_output_handler handler, void *context);

/* Receives each message as it arises. With no handler, the notes of FCS_EXPLAIN go to standard
 * error, and nothing else is written. */
typedef enum { FCS_SEVERITY_ERROR, FCS_SEVERITY_WARNING, FCS_SEVERITY_NOTE } fcs_severity;
typedef void (*fcs_diagnostic_handler)(void *context, fcs_severity severity, const char *text);
void fcs_on_diagnostic(fcs_state *state, fcs_diagnostic_handler handler, void *context);

/* Called often during a solve, with the fraction done and the seconds spent. A fraction of 1 means
 * that the solve has ended, or that a message is coming. */
typedef void (*fcs_progress_handler)(void *context, const char *problem, double fraction,
                                     double seconds);
void fcs_on_progress(fcs_state *state, fcs_progress_handler handler, void *context);

/* -- For prompts and editors -- */

/* Nonzero if the source stops inside a statement, so that a prompt should read another line. */
int fcs_is_unfinished(fcs_state *state, const char *source);

/* Passes each word that could complete the one at the end of `source`: a keyword, a name, a member,
 * or an argument's name followed by " = ". */
typedef void (*fcs_word_handler)(void *context, const char *word);
fcs_status fcs_complete(fcs_state *state, const char *source, fcs_word_handler handler,
                        void *context);

#ifdef __cplusplus
}
#endif

#endif
