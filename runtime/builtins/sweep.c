/* Under MPI the ranks take the items in turn, and then trade their results and what they printed.
 */
#include "builtins/library.h"
#include "core/ranks.h"
#include "interp/call.h"
#include "interp/print.h"
#include "io/parcel.h"
#include "values/complex.h"

static bool run_item(const invocation *call, size_t i, value *out)
{
    const argument item = {NULL, sequence_item(call->arguments[1].value, i),
                           call->arguments[1].span};
    return check_interrupt(call->state) &&
           call_value(call->state, call->arguments[0].value, 1, &item, call->span, out) &&
           (out->kind != VALUE_NOTHING ||
            FAIL(call->state, call->arguments[0].span, "this function returns no value"));
}

static bool run_own_items(const invocation *call, size_t count, FILE *out)
{
    fcs_state *state = call->state;
    team *t = state->team;
    bool ran = true;
    state->team = NULL;
    state->transcript = out;
    for (size_t i = t->rank; ran && i < count; i += t->size) {
        value result;
        ran = run_item(call, i, &result) && (fputc('\0', out) != EOF || NO_MEMORY(state)) &&
              parcel_pack(state, result, out);
    }
    state->team = t;
    state->transcript = NULL;
    return ran && ((fflush(out) == 0 && !ferror(out)) || NO_MEMORY(state));
}

typedef struct {
    char *bytes;
    const char *next;
} delivery;

static bool trade(fcs_state *state, const text_stream *own, delivery *from, list *results)
{
    team *t = state->team;
    for (size_t rank = 0; rank < t->size; rank++) {
        size_t length = own->length;
        REQUIRE(t->broadcast(t, rank, sizeof length, (unsigned char *)&length));
        REQUIRE(rank == t->rank || ALLOCATE(from[rank].bytes, length) || NO_MEMORY(state));
        from[rank].next = rank == t->rank ? own->text : from[rank].bytes;
        REQUIRE(t->broadcast(t, rank, length, (unsigned char *)from[rank].next));
    }
    for (size_t i = 0, rank = 0; i < results->count; i++, rank = rank + 1 < t->size ? rank + 1 : 0)
        REQUIRE(host_replay(state, &from[rank].next) &&
                parcel_unpack(state, &from[rank].next, &results->items[i]));
    return ranks_meet(state);
}

/* Leaves *done false if some item needs all the ranks. */
static bool share_out(const invocation *call, list *results, bool *done)
{
    fcs_state *state = call->state;
    const size_t ranks = state->team->size;
    const source_span statement = state->statement;
    text_stream own;
    delivery *from = NULL;
    REQUIRE(text_open(state, &own));
    state->wants_company = false;
    const bool met = (ALLOCATE(from, ranks) || NO_MEMORY(state)) && ranks_meet(state),
               ran = met && ranks_settle(state, run_own_items(call, results->count, own.file));
    *done = ran && trade(state, &own, from, results);
    for (size_t rank = 0; from && rank < ranks; rank++)
        free(from[rank].bytes);
    free(from);
    (void)text_close(state, &own, false, NULL);
    state->statement = statement;
    return *done || (met && !ran && team_max(state->team, state->wants_company) > 0 &&
                     state->status == FCS_ERROR);
}

static bool sweep(const invocation *call, value *out)
{
    fcs_state *state = call->state;
    size_t count = 0;
    list *results = NULL;
    bool done = false;
    const value f = call->arguments[0].value;
    if (f.kind != VALUE_FUNCTION && f.kind != VALUE_BUILTIN &&
        leading_part(f).kind != VALUE_FORMULA)
        return WRONG_ARGUMENT(call, 0, "a function");
    REQUIRE(sequence_length(state, call->arguments[1].value, call->arguments[1].span, &count) &&
            list_new(state, count, &results));
    *out = list_value(results);
    REQUIRE(value_pin(state, *out));
    if (state->team && f.kind == VALUE_FUNCTION && count > 1 && !state->check)
        REQUIRE(share_out(call, results, &done));
    for (size_t i = 0; !done && i < count; i++) {
        value result;
        REQUIRE(run_item(call, i, &result));
        results->items[i] = result;
        *out = result.kind == VALUE_PENDING ? result : *out;
    }
    return true;
}

const builtin sweep_builtins[] = {{"sweep", {"f", "list"}, 2, sweep}, {NULL}};
