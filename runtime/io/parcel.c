#include "io/parcel.h"

#include <string.h>

#include "core/ranks.h"
#include "interp/print.h"
#include "io/save.h"
#include "values/solution.h"

typedef struct {
    value plain;  /* or only the kind of what follows, */
    size_t count; /* and its bytes or items */
    bool elastic;
} parcel_head;

static void put(FILE *out, parcel_head head, const char *bytes)
{
    (void)fwrite(&head, sizeof head, 1, out); /* flushing finds any failure */
    if (bytes)
        (void)fwrite(bytes, 1, head.count, out);
}

/* As an .h5 file. */
static bool pack_field(fcs_state *state, saved_array *array, FILE *out)
{
    text_stream image;
    REQUIRE(text_open(state, &image));
    const bool packed =
        save_h5(&(save_request){state, state->statement, "", array, 1}, image.file) &&
        ((fflush(image.file) == 0 && !ferror(image.file)) || NO_MEMORY(state));
    if (packed)
        put(out, (parcel_head){{VALUE_FORMULA}, image.length}, image.text);
    (void)text_close(state, &image, false, NULL);
    return packed || (state->status == FCS_ERROR && check_not_alone(state));
}

static bool has_items(value v)
{
    return v.kind == VALUE_LIST || v.kind == VALUE_COMPLEX;
}

bool parcel_pack(fcs_state *state, value v, FILE *out)
{
    REQUIRE(check_stack(state, state->statement) && check_interrupt(state));
    if (is_whole_field(v)) {
        saved_array array = {.item = v, .is_complex = v.kind == VALUE_COMPLEX};
        if (!array.is_complex)
            (void)snprintf(array.name, sizeof array.name, "%s", v.formula->solution->name);
        if (!array.is_complex || complex_unknown_name(v, array.name, sizeof array.name))
            return pack_field(state, &array, out);
    }
    if (v.kind == VALUE_STRING)
        put(out, (parcel_head){{VALUE_STRING}, v.string->length}, v.string->text);
    else if (has_items(v))
        put(out, (parcel_head){{v.kind, v.momentary}, v.list->count, v.list->elastic}, NULL);
    else if (v.kind == VALUE_NUMBER || v.kind == VALUE_BOOLEAN || v.kind == VALUE_RANGE)
        put(out, (parcel_head){v}, NULL);
    else
        return check_not_alone(state);
    for (size_t i = 0; has_items(v) && i < v.list->count; i++)
        REQUIRE(parcel_pack(state, v.list->items[i], out));
    return true;
}

bool parcel_unpack(fcs_state *state, const char **bytes, value *out)
{
    parcel_head head;
    memcpy(&head, *bytes, sizeof head);
    const char *body = *bytes + sizeof head;
    *bytes = body + (has_items(head.plain) ? 0 : head.count);
    *out = head.plain;
    if (head.plain.kind == VALUE_STRING)
        return string_new(state, body, head.count, out);
    if (head.plain.kind == VALUE_FORMULA)
        return load_h5(state, (h5_source){"a sweep's field", body, head.count}, state->statement,
                       out);
    if (!has_items(head.plain))
        return true;
    list *items = NULL;
    *out = (value){VALUE_NOTHING};
    REQUIRE(check_stack(state, state->statement) && list_new(state, head.count, &items));
    items->elastic = head.elastic;
    *out = (value){head.plain.kind, head.plain.momentary, .list = items};
    for (size_t i = 0; i < head.count; i++)
        REQUIRE(parcel_unpack(state, bytes, &items->items[i]));
    return true;
}
