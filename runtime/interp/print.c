#include "interp/print.h"

#include <math.h>

#include "fields/extremum.h"
#include "interp/builtin.h"
#include "table/table.h"
#include "values/complex.h"
#include "values/field_mesh.h"
#include "values/problem.h"
#include "values/solution.h"

bool text_open(fcs_state *state, text_stream *stream)
{
    *stream = (text_stream){0};
    stream->file = open_memstream(&stream->text, &stream->length);
    return stream->file || NO_MEMORY(state);
}

bool text_close(fcs_state *state, text_stream *stream, bool written, value *out)
{
    const bool whole = !ferror(stream->file), closed = fclose(stream->file) == 0;
    const bool made = written && (whole && closed && stream->text
                                      ? string_new(state, stream->text, stream->length, out)
                                      : NO_MEMORY(state));
    free(stream->text);
    return made;
}

bool text_emit(fcs_state *state, text_stream *stream, bool written)
{
    value text;
    return text_close(state, stream, written, &text) &&
           (state->check || host_output(state, text.string->text));
}

static bool print_scalar(fcs_state *state, FILE *out, value v, bool briefly)
{
    const formula *real = as_formula(state, scalar_part(v, REAL_PART)),
                  *imaginary = as_formula(state, scalar_part(v, IMAGINARY_PART));
    REQUIRE((real && imaginary) || NO_MEMORY(state));
    if (v.kind == VALUE_COMPLEX)
        formula_print_complex(out, real, imaginary, briefly);
    else
        (briefly ? formula_print_briefly : formula_print)(out, real);
    return true;
}

bool scalar_label(fcs_state *state, value v, size_t longest, char *out, size_t size)
{
    text_stream stream;
    value text;
    REQUIRE(text_open(state, &stream) &&
            text_close(state, &stream, print_scalar(state, stream.file, v, true), &text));
    size_t length = smaller(text.string->length, longest);
    while (((unsigned char)text.string->text[length] & 0xC0) == 0x80) /* within a UTF-8 character */
        length--;
    (void)snprintf(out, size, "%.*s%s", (int)length, text.string->text,
                   length < text.string->length ? "…" : "");
    return true;
}

static bool print_items(fcs_state *state, FILE *out, const list *l, size_t most)
{
    REQUIRE(check_stack(state, state->statement));
    fputs("[", out);
    for (size_t i = 0; i < l->count; i++) {
        if (l->count > most && i == most - 2) {
            fputs(", ...", out);
            i = l->count - 1;
        }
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

static bool print_complex(fcs_state *state, FILE *out, value v)
{
    const value real = scalar_part(v, REAL_PART), imaginary = scalar_part(v, IMAGINARY_PART);
    if (is_scalar_number(v)) {
        fprintf(out, "%.15g %c %.15gi", real.number + 0.0, imaginary.number < 0 ? '-' : '+',
                fabs(imaginary.number));
        return true;
    }
    if (is_whole_field(v)) {
        const solution *s = real.formula->solution;
        fprintf(out, "<complex field on %zu points, by %s>", s->field->unknowns, s->method);
        return true;
    }
    return print_scalar(state, out, v, false);
}

bool value_print(fcs_state *state, FILE *out, value v)
{
    REQUIRE(check_interrupt(state) && (!ferror(out) || NO_MEMORY(state)) &&
            check_string_size(state, (size_t)ftell(out)));
    switch (v.kind) {
    case VALUE_NUMBER:
        fprintf(out, "%.15g", v.number + 0.0);
        return true;
    case VALUE_COMPLEX:
        return print_complex(state, out, v);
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
        return print_items(state, out, v.list, SIZE_MAX);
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
    case VALUE_TABLE:
        table_print(out, v.table);
        return true;
    case VALUE_MESH:
        mesh_print(out, v.mesh_of);
        return true;
    case VALUE_SCHEME:
        return print_scheme(state, out, v.scheme);
    default:
        fputs(value_description(v), out);
        return true;
    }
}

static void print_span(FILE *out, source_span span)
{
    fprintf(out, "%.*s", (int)(span.end - span.begin), span.file->text + span.begin);
}

void print_signature(FILE *out, value callee)
{
    if (callee.kind == VALUE_BUILTIN) {
        const builtin *b = callee.builtin;
        fprintf(out, "%s(", b->name);
        for (size_t i = 0; i < builtin_parameter_count(b); i++)
            fprintf(out, "%s%s", i ? ", " : "", b->parameters[i]);
        fputs(b->variadic ? ", ...)" : ")", out);
        return;
    }
    const ast *definition = callee.function->definition;
    fprintf(out, "%s(", definition->a->text);
    for (const ast *parameter = definition->b; parameter; parameter = parameter->next) {
        print_span(out, parameter->span);
        fputs(parameter->next ? ", " : "", out);
    }
    fputs(")", out);
}

static void summarise_shape(FILE *out, const shape *s)
{
    fprintf(out, "%zuD, within", s->dimension);
    for (size_t k = 0; k < s->dimension; k++)
        fprintf(out, "%s %c = %g..%g%s", k ? "," : "", "xyz"[k], s -> low[k], s -> high[k],
                s -> periodic[k] ? " (periodic)" : "");
    if (s->primitives > 1)
        fprintf(out, ", of %zu shapes", s->primitives);
}

static void summarise_problem(FILE *out, const problem *p)
{
    fprintf(out, "problem %s(", p->name);
    for (size_t i = 0; i < p->unknown_count; i++)
        fprintf(out, "%s%s", i ? ", " : "", p->unknowns[i]);
    fputs(p->dimension ? ") in " : ") in time alone", out);
    if (p->dimension)
        summarise_shape(out, &p->domain->shape);
    for (size_t i = 0; i < p->line_count; i++) {
        if (i > 0 && p->lines[i].span.begin == p->lines[i - 1].span.begin)
            continue; /* the next item of an equation between lists */
        fputs("\n    ", out);
        print_span(out, p->lines[i].span);
    }
}

static bool summarise_field(fcs_state *state, FILE *out, value v)
{
    const bool is_complex = v.kind == VALUE_COMPLEX;
    REQUIRE(histories_as_profiles(state, &v));
    const formula *f = scalar_outline(state, v);
    field_survey fields;
    REQUIRE((f || NO_MEMORY(state)) && survey_fields(state, f, &fields));
    const solution *s = fields.widest->solution;
    fputs(is_complex ? "complex " : "", out);
    if (s->in_time) {
        fprintf(out, "function of t = %g..%g", s->shape->low[0], s->shape->high[0]);
    } else {
        fputs("field in ", out);
        summarise_shape(out, s->shape);
    }
    if (fields.one_time)
        fprintf(out, ", at t = %g", fields.time);
    double low = 0, high = 0;
    if (field_extremum(state, f, -1, state->statement, &low) &&
        field_extremum(state, f, 1, state->statement, &high))
        fprintf(out, "\n    %s from %g to %g", is_complex ? "absolute values" : "values", low,
                high);
    else
        REQUIRE(state->status == FCS_ERROR); /* a field need not have a range */
    if (!is_whole_field(v))
        return true;
    if (!isnan(whole_field_error(v)))
        fprintf(out, ", with a relative error of about %.1e", whole_field_error(v));
    fprintf(out, "\n    %zu points, by %s, in %.3g s", s->field->unknowns, s->method, s->seconds);
    return true;
}

static bool summarise(fcs_state *state, FILE *out, value v)
{
    enum { ITEMS_SHOWN = 20 };
    if (is_complex_field(v) ||
        (is_quantity(v) && v.kind == VALUE_FORMULA && v.formula->uses & USES_FIELD))
        return summarise_field(state, out, v);
    switch (v.kind) {
    case VALUE_STRING:
        fprintf(out, "\"%s\"", v.string->text);
        return true;
    case VALUE_LIST:
        REQUIRE(print_items(state, out, v.list, ITEMS_SHOWN));
        if (v.list->count > ITEMS_SHOWN)
            fprintf(out, " (%zu items)", v.list->count);
        return true;
    case VALUE_BUILTIN:
    case VALUE_FUNCTION:
        fputs("function ", out);
        print_signature(out, v);
        return true;
    case VALUE_DOMAIN:
        fputs("domain in ", out);
        summarise_shape(out, &v.domain->shape);
        return true;
    case VALUE_PROBLEM:
        summarise_problem(out, v.problem);
        return true;
    default:
        return value_print(state, out, v);
    }
}

bool value_show(fcs_state *state, value v)
{
    text_stream out;
    if (v.kind == VALUE_NOTHING)
        return true;
    return text_open(state, &out) &&
           text_emit(state, &out, summarise(state, out.file, v) && fputc('\n', out.file));
}
