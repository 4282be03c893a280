#include "values/value.h"

#include <math.h>
#include <string.h>

#include "values/complex.h"
#include "values/solution.h"

void value_mark(heap *h, value v)
{
    if (v.kind >= VALUE_STRING)
        heap_mark(h, v.object);
}

bool value_pin(fcs_state *state, value v)
{
    return v.kind < VALUE_STRING || heap_pin(&state->heap, v.object) || NO_MEMORY(state);
}

const char *value_description(value v)
{
    static const char *const descriptions[] = {
        "nothing",  "a result", "a number",   "a truth value", "a range",  "a function",
        "a string", "a list",   "a function", "a formula",     "a domain", "a problem",
        "a scheme", "a table",  "a mesh",     "a module"};
    if (is_test(v))
        return "a test";
    if (v.kind == VALUE_COMPLEX)
        return complex_description(v);
    return v.kind == VALUE_FORMULA && v.formula->uses & USES_FIELD ? "a field"
                                                                   : descriptions[v.kind];
}

static const object_type string_type = {NULL, NULL};

bool check_string_size(fcs_state *state, size_t bytes)
{
    if (state->heap.limit && bytes > state->heap.limit)
        return NO_MEMORY(state);
    return bytes <= MAX_STRING_BYTES ||
           FAIL(state, state->statement, "this text is too long; the limit is %d MiB",
                MAX_STRING_BYTES >> 20);
}

bool string_new(fcs_state *state, const char *text, size_t length, value *out)
{
    REQUIRE(check_string_size(state, length));
    string *s = (string *)heap_new(&state->heap, &string_type, sizeof *s + length + 1);
    if (!s)
        return NO_MEMORY(state);
    s->length = length;
    memcpy(s->text, text, length);
    *out = (value){VALUE_STRING, .string = s};
    return true;
}

static void trace_list(heap *h, const object *self)
{
    const list *l = (const list *)self;
    heap_mark(h, (const object *)l->store);
    for (size_t i = 0; !l->store && i < l->count; i++)
        value_mark(h, l->items[i]);
}

static const object_type list_type = {trace_list, NULL};

bool list_new(fcs_state *state, size_t count, list **out)
{
    if (count > MAX_LIST_LENGTH)
        return FAIL(state, state->statement, "a list of %zu items is too long; the limit is %d",
                    count, MAX_LIST_LENGTH);
    *out = (list *)heap_new(&state->heap, &list_type, sizeof **out + count * sizeof(value));
    if (!*out)
        return NO_MEMORY(state);
    (*out)->count = (*out)->capacity = count;
    (*out)->items = (*out)->own;
    return true;
}

/* The longest list on a store may grow in place, since no other list sees that far. */
bool list_append(fcs_state *state, const list *items, value item, value *out)
{
    list *store = items->store, *longer = NULL;
    if (!store || store->count != items->count || store->count == store->capacity) {
        REQUIRE(list_new(
            state, larger(smaller(items->count * 3 / 2 + 2, MAX_LIST_LENGTH), items->count + 1),
            &store));
        memcpy(store->items, items->items, items->count * sizeof(value));
        store->count = items->count;
    }
    REQUIRE(list_new(state, 0, &longer));
    store->items[store->count++] = item;
    longer->count = store->count;
    longer->items = store->items;
    longer->store = store;
    *out = list_value(longer);
    return true;
}

bool sequence_length(fcs_state *state, value v, source_span span, size_t *count)
{
    if (v.kind == VALUE_LIST) {
        *count = v.list->count;
        return true;
    }
    if (v.kind != VALUE_RANGE)
        return FAIL(state, span, "expected a list or a range, but this is %s",
                    value_description(v));
    const double length = fmax(0, floor(v.range.high - v.range.low + 1e-9) + 1);
    if (!(length < 1e15))
        return FAIL(state, span, "this range is too long to count through");
    *count = (size_t)length;
    return true;
}

value sequence_item(value sequence, size_t i)
{
    return sequence.kind == VALUE_LIST ? sequence.list->items[i]
                                       : number_value(sequence.range.low + (double)i);
}

const formula *as_formula(fcs_state *state, value v)
{
    if (v.kind == VALUE_FORMULA)
        return v.formula;
    return formula_constant(&state->formulas, v.kind == VALUE_BOOLEAN ? v.boolean : v.number);
}

bool from_formula(fcs_state *state, const formula *f, bool test, source_span span, value *out)
{
    if (!f)
        return NO_MEMORY(state);
    if (f->uses & USES_VARIABLE) {
        *out = (value){VALUE_FORMULA, .formula = f};
        return true;
    }
    double number = f->number;
    if (f->op != F_CONSTANT || (isnan(number) && !state->lenient))
        REQUIRE(evaluate_at(state, f, (const double[AXES]){0}, span, &number));
    *out = test ? boolean_value(number == 1) : number_value(number);
    return true;
}
