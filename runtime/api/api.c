/* States, runs and options. */
#include <limits.h>
#include <math.h>
#include <pthread.h>
#include <string.h>

#include "api/api.h"
#include "core/ranks.h"
#include "core/resources.h"
#include "interp/check.h"
#include "interp/execute.h"
#include "interp/module.h"

enum {
    STACK_RESERVE = 256 << 10,
    ASSUMED_STACK = 256 << 10,
    MEMORY_SLACK = 64 << 10,
    MAX_THREADS = 1024
};

const char *fcs_version(void)
{
    return FCS_VERSION;
}

fcs_state *fcs_open(void)
{
    fcs_state *state = calloc(1, sizeof *state);
    if (!state)
        return NULL;
    state->formulas.heap = &state->heap;
    state->usual_limit = (size_t)fmin(0.8 * machine_memory(), (double)SIZE_MAX / 2);
    state->locale = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    if (!state->locale || !scope_new(state, NULL, &state->builtins) || !builtins_install(state) ||
        !scope_new_top(state, &state->globals) || !scope_new(state, NULL, &state->overrides) ||
        !scope_new(state, NULL, &state->definitions) || !scope_new(state, NULL, &state->params) ||
        !scope_new(state, NULL, &state->modules)) {
        fcs_close(state);
        return NULL;
    }
    state->builtins->sealed = true;
    return state;
}

void fcs_close(fcs_state *state)
{
    if (!state)
        return;
    heap_free(&state->heap);
    formula_pool_free(&state->formulas);
    host_functions_free(state->functions);
    names_free(&state->names);
    if (state->locale)
        freelocale(state->locale);
    free(state);
}

/* The lowest address that the interpreter may recurse to on this thread, leaving room for a solve.
 */
static uintptr_t find_stack_limit(void)
{
    uintptr_t limit = (uintptr_t)__builtin_frame_address(0) - ASSUMED_STACK;
    pthread_attr_t attributes;
    if (pthread_getattr_np(pthread_self(), &attributes) != 0)
        return limit;
    void *lowest = NULL;
    size_t size = 0;
    if (pthread_attr_getstack(&attributes, &lowest, &size) == 0)
        limit = (uintptr_t)lowest + larger(STACK_RESERVE, size / 8);
    (void)pthread_attr_destroy(&attributes);
    return limit;
}

bool api_find_stack(fcs_state *state)
{
    state->stack_limit = find_stack_limit();
    const size_t needed = STACK_RESERVE + state->shape_stack + (64 << 10);
    return (uintptr_t)__builtin_frame_address(0) >
               state->stack_limit + state->shape_stack + (16 << 10) ||
           REJECT(state, "this thread's stack is too small: fcs needs about %zu KiB", needed >> 10);
}

/* Numbers are read and written in the C locale, whatever the host's is. */
bool api_enter(fcs_state *state)
{
    REQUIRE(!state->busy);
    state->busy = true;
    state->status = FCS_OK;
    message_clear(&state->error);
    state->statement = NOWHERE;
    state->host_locale = uselocale(state->locale);
    /* The slack lets a full state parse the statement that will free it. */
    state->heap.limit =
        state->megabytes
            ? larger((size_t)state->megabytes * 1000000, state->heap.bytes + MEMORY_SLACK)
            : larger(state->usual_limit, state->heap.bytes + MEMORY_SLACK);
    return true;
}

fcs_status api_leave(fcs_state *state, bool succeeded)
{
    state->heap.pin_count = 0;
    if (succeeded) {
        message_clear(&state->error);
        state->status = FCS_OK;
    } else {
        host_diagnostic(state, FCS_SEVERITY_ERROR, state->error.text);
    }
    uselocale(state->host_locale);
    state->busy = false;
    return state->status;
}

bool api_start_run(fcs_state *state)
{
    atomic_store(&state->interrupted, false);
    message_clear(&state->warnings);
    REQUIRE(api_find_stack(state));
    if (heap_is_crowded(&state->heap) ||
        (state->heap.limit && state->heap.bytes > state->heap.limit / 2))
        collect_garbage(state);
    return true;
}

static bool check_definitions(fcs_state *state)
{
    for (size_t i = 0; i < state->definitions->capacity; i++) {
        binding *given = &state->definitions->slots[i];
        if (given->value.kind != VALUE_STRING || scope_own(state->params, given->name))
            continue;
        given->value = (value){VALUE_NOTHING};
        name_guess guess = {given->name};
        scope_offer_names(state->params, &guess);
        return fail_unknown(state, NOWHERE, "the script has no param", &guess) || blame_host(state);
    }
    return true;
}

static bool run(fcs_state *state, chunk *source, bool shows)
{
    for (ast *node = source->tree.statements; shows && node; node = node->next)
        node->kind = node->kind == AST_EXPRESSION ? AST_SHOW : node->kind;
    return check_chunk(state, source, state->globals, state->closed) && check_definitions(state) &&
           chunk_run(state, source, state->globals);
}

fcs_status fcs_run_string(fcs_state *state, const char *source, const char *name)
{
    chunk *parsed = NULL;
    return HOST_CALL(state, ranks_settle(state, api_start_run(state) &&
                                                    chunk_parse(state, name ? name : "<string>",
                                                                source, strlen(source), &parsed) &&
                                                    run(state, parsed, state->interactive)));
}

fcs_status fcs_run_file(fcs_state *state, const char *path)
{
    chunk *parsed = NULL;
    return HOST_CALL(state, ranks_settle(state, api_start_run(state) &&
                                                    chunk_read(state, path, NOWHERE, &parsed) &&
                                                    run(state, parsed, false)));
}

const char *fcs_error_message(const fcs_state *state)
{
    return state->error.text;
}

const char *fcs_warnings(const fcs_state *state)
{
    return state->warnings.text;
}

static bool set_option(fcs_state *state, fcs_option option, int setting)
{
    const struct {
        bool *flag;
        int *number, most;
        const char *what;
    } options[] = {[FCS_THREADS] = {NULL, &state->threads, MAX_THREADS, "number of threads"},
                   [FCS_CHECK] = {&state->check},
                   [FCS_EXPLAIN] = {&state->explain},
                   [FCS_CLOSED] = {&state->closed},
                   [FCS_INTERACTIVE] = {&state->interactive},
                   [FCS_NO_FILES] = {&state->no_files},
                   [FCS_MEMORY] = {NULL, &state->megabytes, INT_MAX, "memory limit"},
                   [FCS_DEPTH] = {NULL, &state->max_depth, INT_MAX, "depth limit"}};
    if ((size_t)option >= sizeof options / sizeof *options)
        return REJECT(state, "there is no option %d", (int)option);
    if (options[option].flag)
        *options[option].flag = setting != 0;
    else if (setting >= 0 && setting <= options[option].most)
        *options[option].number = setting;
    else
        return REJECT(state, "the %s must be from 0 to %d", options[option].what,
                      options[option].most);
    return true;
}

fcs_status fcs_set_option(fcs_state *state, fcs_option option, int setting)
{
    return HOST_CALL(state, set_option(state, option, setting));
}

void fcs_on_output(fcs_state *state, fcs_output_handler handler, void *context)
{
    state->handlers.output = handler;
    state->handlers.output_context = context;
}

void fcs_on_diagnostic(fcs_state *state, fcs_diagnostic_handler handler, void *context)
{
    state->handlers.diagnostic = handler;
    state->handlers.diagnostic_context = context;
}

void fcs_on_progress(fcs_state *state, fcs_progress_handler handler, void *context)
{
    state->handlers.progress = handler;
    state->handlers.progress_context = context;
}

void fcs_interrupt(fcs_state *state)
{
    atomic_store(&state->interrupted, true);
}
