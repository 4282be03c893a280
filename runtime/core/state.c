#include "core/state.h"

#include <omp.h>
#include <stdio.h>

enum { FRAMES_SHOWN = 8 };

static void add_call_chain(message *out, const call_frame *frame)
{
    for (size_t shown = 0; frame; frame = frame->caller, shown++) {
        if (shown == FRAMES_SHOWN && frame->caller)
            message_add(out, "note: (%zu more calls)\n", frame->depth - 1);
        if (shown >= FRAMES_SHOWN && frame->caller)
            continue;
        message_add(out, "note: in '%s', called %s", frame->function,
                    frame->call.file ? "at " : "by the host");
        if (frame->call.file)
            message_add_place(out, frame->call);
        message_add(out, "\n");
    }
}

void report_error(fcs_state *state, source_span span, const char *format, ...)
{
    state->status = FCS_ERROR;
    message_clear(&state->error);
    va_list arguments;
    va_start(arguments, format);
    message_add_report(&state->error, span.file ? span : state->statement, "error", format,
                       arguments);
    va_end(arguments);
    add_call_chain(&state->error, state->frame);
}

void report_note(fcs_state *state, const char *format, ...)
{
    message_add(&state->error, "note: ");
    va_list arguments;
    va_start(arguments, format);
    message_add_list(&state->error, format, arguments);
    va_end(arguments);
    message_add(&state->error, "\n");
}

void report_no_memory(fcs_state *state)
{
    const bool crowded = state->formulas.count >= MAX_FORMULA_NODES;
    report_error(state, state->statement, crowded ? "this formula is too large" : "out of memory");
    if (!crowded && state->megabytes)
        report_note(state, "the host has set a limit of %d MB", state->megabytes);
    state->status = crowded ? FCS_ERROR : FCS_NO_MEMORY;
}

void report_warning(fcs_state *state, source_span span, const char *format, ...)
{
    message text = {.length = 0};
    va_list arguments;
    va_start(arguments, format);
    message_add_report(&text, span, "warning", format, arguments);
    va_end(arguments);
    release_warnings(state, &text);
}

bool fail_unknown(fcs_state *state, source_span span, const char *what, const name_guess *guess)
{
    report_error(state, span, "%s '%s'", what, guess->typed);
    return guess->best && NOTE(state, "did you mean '%s'?", guess->best);
}

bool check_stack(fcs_state *state, source_span span)
{
    return (uintptr_t)__builtin_frame_address(0) > state->stack_limit + state->shape_stack ||
           FAIL(state, span,
                "expressions, calls or domains are nested too deeply for this thread's stack") ||
           NOTE(state, "a long sum can be built in a loop, or with sum([...])");
}

bool check_interrupt(fcs_state *state)
{
    const bool own = atomic_load_explicit(&state->interrupted, memory_order_relaxed);
    if (!own && !(state->world && state->world->is_stopped(state->world, false)))
        return true;
    state->own_interrupt |= own;
    atomic_store(&state->interrupted, false);
    report_error(state, state->statement, "interrupted");
    state->status = FCS_INTERRUPTED;
    return false;
}

bool check_file_access(fcs_state *state, source_span span)
{
    return !state->no_files || FAIL(state, span, "the host has switched off access to files");
}

short_text point_text(size_t dimension, const double *point)
{
    message text = {.length = 0};
    const char *opening = dimension == 1 ? "x = " : "(";
    for (size_t k = 0; k < dimension; k++)
        message_add(&text, "%s%.8g", k ? ", " : opening, point[k]);
    short_text out;
    (void)snprintf(out.text, sizeof out.text, "%.90s%s", text.text, dimension > 1 ? ")" : "");
    return out;
}

int state_threads(const fcs_state *state)
{
    return state->threads ? state->threads : omp_get_max_threads();
}

double wall_seconds(void)
{
    return omp_get_wtime();
}
