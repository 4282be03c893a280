#include "interp/value.h"

#include <math.h>
#include <string.h>

#include "builtins/builtin.h"
#include "model/fields.h"
#include "model/problem.h"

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
        "nothing",    "a result",  "a number", "a truth value", "a range",
        "a function", "a string",  "a list",   "a function",    "a formula",
        "a domain",   "a problem", "a scheme", "a module"};
    if (is_test(v))
        return "a test";
    return v.kind == VALUE_FORMULA && v.formula->uses & USES_FIELD ? "a field"
                                                                   : descriptions[v.kind];
}

static const object_type string_type = {NULL, NULL};

bool string_new(fcs_state *state, const char *text, size_t length, value *out)
{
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
    for (size_t i = 0; i < l->count; i++)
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
    (*out)->count = count;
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

static bool print_items(fcs_state *state, FILE *out, const list *l)
{
    REQUIRE(check_stack(state, state->statement));
    fputs("[", out);
    for (size_t i = 0; i < l->count; i++) {
        const char *quote = l->items[i].kind == VALUE_STRING ? "\"" : "";
        fprintf(out, "%s%s", i ? ", " : "", quote);
        REQUIRE(value_print(state, out, l->items[i]));
        fputs(quote, out);
    }
    fputs("]", out);
    return true;
}

static bool print_scheme(fcs_state *state, FILE *out, const scheme *s)
{
    fprintf(out, "%s(", s->maker->name);
    for (size_t i = 0, shown = 0; i < MAX_PARAMETERS; i++) {
        if (s->arguments[i].kind == VALUE_NOTHING)
            continue;
        fprintf(out, "%s%s = ", shown++ ? ", " : "", s->maker->parameters[i]);
        REQUIRE(value_print(state, out, s->arguments[i]));
    }
    fputs(")", out);
    return true;
}

static void print_formula(FILE *out, const formula *f)
{
    if (f->op == F_FIELD && field_is_whole(f))
        fprintf(out, "<field on %zu points, by %s>", f->solution->field->unknowns,
                f->solution->method);
    else
        formula_print(out, f);
}

bool value_print(fcs_state *state, FILE *out, value v)
{
    switch (v.kind) {
    case VALUE_NUMBER:
        fprintf(out, "%.15g", v.number + 0.0);
        return true;
    case VALUE_BOOLEAN:
        fputs(v.boolean ? "true" : "false", out);
        return true;
    case VALUE_RANGE:
        fprintf(out, "%.15g..%.15g", v.range.low, v.range.high);
        return true;
    case VALUE_STRING:
        fputs(v.string->text, out);
        return true;
    case VALUE_LIST:
        return print_items(state, out, v.list);
    case VALUE_BUILTIN:
    case VALUE_FUNCTION:
        fprintf(out, "<function %s>",
                v.kind == VALUE_BUILTIN ? v.builtin->name : v.function->definition->a->text);
        return true;
    case VALUE_FORMULA:
        print_formula(out, v.formula);
        return true;
    case VALUE_DOMAIN:
        fprintf(out, "<domain in %zuD>", v.domain->shape.dimension);
        return true;
    case VALUE_PROBLEM:
        fprintf(out, "<problem %s>", v.problem->name);
        return true;
    case VALUE_SCHEME:
        return print_scheme(state, out, v.scheme);
    default:
        fputs(value_description(v), out);
        return true;
    }
}
