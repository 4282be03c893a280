#include <math.h>
#include <pthread.h>
#include <string.h>

#include "builtins/builtin.h"

enum { STACK_RESERVE = 256 << 10, ASSUMED_STACK = 256 << 10, MAX_THREADS = 1024 };

static const source_span nowhere = {NULL, 0, 0};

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
    state->locale = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    if (!state->locale || !scope_new(state, NULL, &state->builtins) || !builtins_install(state) ||
        !scope_new_top(state, &state->globals) || !scope_new(state, NULL, &state->overrides) ||
        !scope_new(state, NULL, &state->params) || !scope_new(state, NULL, &state->modules)) {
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

/* Numbers are read and written in the C locale, whatever the host's is. Returns the host's. */
static locale_t enter(fcs_state *state)
{
    message_clear(&state->error);
    state->statement = nowhere;
    return uselocale(state->locale);
}

static fcs_status leave(fcs_state *state, locale_t host, bool succeeded)
{
    state->heap.pin_count = 0;
    if (succeeded) {
        message_clear(&state->error);
        state->status = FCS_OK;
    }
    uselocale(host);
    return state->status;
}

/* Turns the error just recorded into the host's. */
static bool blame_host(fcs_state *state)
{
    state->status = FCS_BAD_REQUEST;
    return false;
}

static bool check_definitions(fcs_state *state)
{
    for (size_t i = 0; i < state->overrides->capacity; i++) {
        binding *given = &state->overrides->slots[i];
        if (given->value.kind != VALUE_STRING || scope_own(state->params, given->name))
            continue;
        given->value = (value){VALUE_NOTHING};
        name_guess guess = {given->name};
        scope_offer_names(state->params, &guess);
        return fail_unknown(state, nowhere, "the script has no param", &guess) || blame_host(state);
    }
    return true;
}

static bool run(fcs_state *state, const chunk *source)
{
    state->stack_limit = find_stack_limit();
    return check_chunk(state, source, state->globals, state->closed) && check_definitions(state) &&
           chunk_run(state, source, state->globals);
}

fcs_status fcs_run_string(fcs_state *state, const char *source, const char *name)
{
    const locale_t host = enter(state);
    chunk *parsed = NULL;
    return leave(state, host,
                 chunk_parse(state, name ? name : "<string>", source, strlen(source), &parsed) &&
                     run(state, parsed));
}

fcs_status fcs_run_file(fcs_state *state, const char *path)
{
    const locale_t host = enter(state);
    chunk *parsed = NULL;
    return leave(state, host, chunk_read(state, path, nowhere, &parsed) && run(state, parsed));
}

static bool set_number(fcs_state *state, const char *name, double number)
{
    if (isnan(number))
        return FAIL(state, nowhere, "the value for '%s' is not a number", name) ||
               blame_host(state);
    if (strlen(name) == 1 && strchr("xyzt", name[0]))
        return FAIL(state, nowhere, "'%s' is a coordinate and cannot be bound", name) ||
               blame_host(state);
    return intern_name(state, name, &name) &&
           scope_bind(state, state->globals, name, number_value(number)) &&
           scope_bind(state, state->overrides, name, number_value(number));
}

fcs_status fcs_set_number(fcs_state *state, const char *name, double number)
{
    const locale_t host = enter(state);
    return leave(state, host, set_number(state, name, number));
}

static bool get_number(fcs_state *state, const char *name, double *number)
{
    REQUIRE(intern_name(state, name, &name));
    const value *found = scope_find(state->globals, name);
    if (!found)
        return fail_unknown_name(state, state->globals, &(ast){.text = name}) || blame_host(state);
    if (found->kind != VALUE_NUMBER)
        return FAIL(state, nowhere, "'%s' is %s, not a number", name, value_description(*found)) ||
               blame_host(state);
    *number = found->number;
    return true;
}

fcs_status fcs_get_number(fcs_state *state, const char *name, double *number)
{
    const locale_t host = enter(state);
    return leave(state, host, get_number(state, name, number));
}

fcs_status fcs_define(fcs_state *state, const char *name, const char *text)
{
    const locale_t host = enter(state);
    value given;
    return leave(state, host,
                 intern_name(state, name, &name) && string_new(state, text, strlen(text), &given) &&
                     scope_bind(state, state->overrides, name, given));
}

const char *fcs_error_message(const fcs_state *state)
{
    return state->error.text;
}

static bool set_option(fcs_state *state, fcs_option option, int setting)
{
    bool *const flags[] = {[FCS_CHECK] = &state->check,
                           [FCS_EXPLAIN] = &state->explain,
                           [FCS_CLOSED] = &state->closed};
    if ((unsigned)option > FCS_CLOSED)
        return FAIL(state, nowhere, "there is no option %d", (int)option) || blame_host(state);
    if (option != FCS_THREADS)
        *flags[option] = setting != 0;
    else if (setting >= 0 && setting <= MAX_THREADS)
        state->threads = setting;
    else
        return FAIL(state, nowhere, "the number of threads must be at most %d", MAX_THREADS) ||
               blame_host(state);
    return true;
}

fcs_status fcs_set_option(fcs_state *state, fcs_option option, int setting)
{
    const locale_t host = enter(state);
    return leave(state, host, set_option(state, option, setting));
}

void fcs_on_progress(fcs_state *state, fcs_progress_handler handler, void *context)
{
    state->progress = handler;
    state->progress_context = context;
}

void fcs_interrupt(fcs_state *state)
{
    atomic_store(&state->interrupted, true);
}
