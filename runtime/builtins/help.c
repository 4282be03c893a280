/* Help, read from the reference. Topics start with "## " and entries with "### ". */
#include <string.h>

#include "builtins/library.h"
#include "interp/module.h"
#include "interp/print.h"

enum { LINE_WIDTH = 78 };

static const char *next_entry(const char *from)
{
    const char *heading = strstr(from, "\n### ");
    return heading ? heading + strlen("\n### ") : NULL;
}

static size_t name_length(const char *entry)
{
    return strcspn(entry, "(\n");
}

static const char *find_entry(const char *name)
{
    const char *entry = next_entry(builtin_reference);
    while (entry && (name_length(entry) != strlen(name) || strncmp(entry, name, strlen(name)) != 0))
        entry = next_entry(entry);
    return entry;
}

static void print_entry(FILE *out, const char *entry)
{
    const char *end = strstr(entry, "\n##");
    for (const char *c = entry; *c && c != end; c++)
        if (*c != '`')
            fputc(*c, out);
}

static void print_index(FILE *out)
{
    fputs("help(name) describes any of these. `man 5 fcs` describes the language.", out);
    size_t column = 0;
    for (const char *line = builtin_reference; (line = strstr(line + 1, "\n##"));) {
        const bool is_topic = line[3] == ' ';
        const char *name = strchr(line, ' ') + 1;
        const size_t length = name_length(name);
        if (is_topic) {
            fprintf(out, "\n%.*s", (int)length, name);
            column = LINE_WIDTH;
        } else if (column + length >= LINE_WIDTH) {
            fprintf(out, "\n    %.*s", (int)length, name);
            column = 4 + length;
        } else {
            fprintf(out, " %.*s", (int)length, name);
            column += 1 + length;
        }
    }
    fputs("\n", out);
}

/* The comment lines just above a script's function. */
static void print_comment(FILE *out, source_span definition)
{
    const char *text = definition.file->text, *end = text + definition.begin;
    while (end > text && end[-1] != '\n')
        end--;
    const char *first = end;
    while (first > text) {
        const char *above = first - 1;
        while (above > text && above[-1] != '\n')
            above--;
        if (above[strspn(above, " \t")] != '#')
            break;
        first = above;
    }
    fprintf(out, "%.*s", (int)(end - first), first);
}

static bool is_standard(const function *f)
{
    const standard_module *m = standard_modules;
    while (m->name && strcmp(m->text, f->chunk->tree.file.text) != 0)
        m++;
    return m->name;
}

static const char *topic_name(value topic)
{
    if (topic.kind == VALUE_FUNCTION)
        return topic.function->definition->a->text;
    return topic.kind == VALUE_STRING ? topic.string->text : topic.builtin->name;
}

static bool describe(const invocation *call, FILE *out)
{
    const value topic = call->arguments[0].value;
    const bool scripted = topic.kind == VALUE_FUNCTION;
    if (topic.kind != VALUE_STRING && topic.kind != VALUE_BUILTIN && !scripted)
        return WRONG_ARGUMENT(call, 0, "a function, or a built-in's name in quotes");
    name_guess guess = {.typed = topic_name(topic)};
    const char *entry = !scripted || is_standard(topic.function) ? find_entry(guess.typed) : NULL;
    if (entry) {
        print_entry(out, entry);
    } else if (topic.kind == VALUE_STRING) {
        scope_offer_names(call->state->builtins, &guess);
        return fail_unknown(call->state, call->arguments[0].span, "there is no help on", &guess);
    } else {
        print_signature(out, topic);
        fputs("\n", out);
        if (scripted)
            print_comment(out, topic.function->definition->span);
    }
    return true;
}

static bool help(const invocation *call, value *out)
{
    (void)out;
    text_stream text;
    REQUIRE(text_open(call->state, &text));
    if (!is_given(call, 0))
        print_index(text.file);
    return text_emit(call->state, &text, !is_given(call, 0) || describe(call, text.file));
}

const builtin help_builtins[] = {{"help", {"name"}, 0, help}, {NULL}};
