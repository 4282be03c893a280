/* The state, which owns everything, and the way errors travel.
 *
 * A function that can fail returns false, having put its message in the state. */
#ifndef RUNTIME_STATE_H
#define RUNTIME_STATE_H

#include <locale.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdio.h>

#include "base/team.h"
#include "core/host.h"
#include "core/pool.h"
#include "lang/names.h"
#include "lang/source.h"

#define REQUIRE(succeeded)                                                                         \
    do {                                                                                           \
        if (!(succeeded))                                                                          \
            return false;                                                                          \
    } while (0)

typedef struct scope scope;
typedef struct chunk chunk;
typedef struct host_function host_function;

typedef struct call_frame call_frame;
struct call_frame {
    const char *function;
    source_span call;
    const call_frame *caller;
    size_t depth;
};

struct fcs_state {
    heap heap;
    formula_pool formulas;
    name_table names;
    scope *builtins, *globals;
    scope *overrides;         /* of params: values from the host, */
    scope *definitions;       /* and strings to be read as -D values */
    scope *params;            /* the names that scripts have declared as params */
    scope *modules;           /* by path */
    const object *handles;    /* the fields that the host holds */
    host_function *functions; /* that it has registered */
    const chunk *chunk;       /* the source that is running */
    const call_frame *frame;
    source_span statement; /* that is running, for errors that have no place of their own */
    size_t lenient;        /* above 0 in a branch of a piecewise formula, which may be undefined */
    struct problem *declaring; /* the problem whose lines are being read, or NULL */
    uintptr_t stack_limit;
    size_t shape_stack; /* to be left above that, for the deepest domain so far */

    fcs_status status;
    message error, warnings;
    locale_t locale, host_locale;
    size_t usual_limit; /* on the heap, where the host has set none */
    int threads, max_depth, megabytes;
    bool check, explain, closed, interactive, no_files;
    bool busy; /* with a call from the host */
    host_handlers handlers;
    atomic_bool interrupted;

    /* Under MPI. While a rank works alone it has no team, and what it would say is kept for later.
     */
    team *world, *team;
    FILE *transcript;
    bool wants_company, own_interrupt;
};

void report_error(fcs_state *state, source_span span, const char *format, ...) PRINTF_LIKE(3, 4);
void report_note(fcs_state *state, const char *format, ...) PRINTF_LIKE(2, 3);
void report_no_memory(fcs_state *state);
void report_warning(fcs_state *state, source_span span, const char *format, ...) PRINTF_LIKE(3, 4);

/* These record an error, and are false. NOTE adds a line to the latest error. */
#define FAIL(state, span, ...) (report_error(state, span, __VA_ARGS__), false)
#define NOTE(state, ...) (report_note(state, __VA_ARGS__), false)
#define NO_MEMORY(state) (report_no_memory(state), false)

/* Turns a solver's failure into an error. */
bool check_solver(fcs_state *state, solver_status status, source_span span);

/* For a solver's work on one thread, which an interrupt can stop. */
solver_context state_solver(fcs_state *state);

/* Fails with "`what` 'name'", and a suggestion if the guess has one. */
bool fail_unknown(fcs_state *state, source_span span, const char *what, const name_guess *guess);

/* Fail when the C stack is nearly spent, and when the host has asked to stop. */
bool check_stack(fcs_state *state, source_span span);
bool check_interrupt(fcs_state *state);

/* Whatever opens a file for a script asks this first. */
bool check_file_access(fcs_state *state, source_span span);

typedef struct {
    char text[96];
} short_text;

/* "x = 0.4" or "(0.4, 0.1)". */
short_text point_text(size_t dimension, const double *point);

int state_threads(const fcs_state *state);
double wall_seconds(void);

#endif
