/* For prompts and editors: whether a statement is finished, and how a word could end. */
#include <ctype.h>
#include <string.h>

#include "api/api.h"
#include "interp/module.h"
#include "values/domain.h"
#include "values/solution.h"

int fcs_is_unfinished(fcs_state *state, const char *source)
{
    if (!api_enter(state))
        return 0;
    char *lines = NULL;
    syntax_tree tree = {0};
    const int length = asprintf(&lines, "%s\n", source);
    if (length >= 0) {
        (void)syntax_parse(&tree, "", lines, (size_t)length, &state->names, &state->error);
        free(lines);
    }
    const bool unfinished = tree.cut_short;
    syntax_free(&tree);
    (void)api_leave(state, true);
    return unfinished;
}

typedef struct {
    const char *typed;
    fcs_word_handler handler;
    void *context;
} completion;

static void offer(const completion *c, const char *word, const char *ending)
{
    if (strncmp(word, c->typed, strlen(c->typed)) != 0)
        return;
    message whole = {.length = 0};
    message_add(&whole, "%s%s", word, ending);
    c->handler(c->context, whole.text);
}

static const char *word_start(const char *source, const char *end)
{
    while (end > source && (isalnum((unsigned char)end[-1]) || end[-1] == '_' || end[-1] & 0x80))
        end--;
    return end;
}

/* The bracket of the call in which an argument starts at `word`, or NULL. */
static const char *open_call(const char *source, const char *word)
{
    while (word > source && isspace((unsigned char)word[-1]))
        word--;
    if (word == source || !strchr("(,", word[-1]))
        return NULL;
    for (size_t depth = 0; word-- > source;) {
        depth += *word == ')' || *word == ']';
        if ((*word == '(' || *word == '[') && depth-- == 0)
            return *word == '(' ? word : NULL;
    }
    return NULL;
}

static bool offer_arguments(fcs_state *state, const completion *c, const char *source,
                            const char *bracket)
{
    const char *start = word_start(source, bracket),
               *name = names_intern(&state->names, start, (size_t)(bracket - start));
    REQUIRE(name || NO_MEMORY(state));
    const value *callee = scope_find(state->globals, name);
    if (callee && callee->kind == VALUE_BUILTIN && !callee->builtin->variadic)
        for (size_t i = 0; i < builtin_parameter_count(callee->builtin); i++)
            offer(c, callee->builtin->parameters[i], " = ");
    if (callee && callee->kind == VALUE_FUNCTION)
        for (const ast *parameter = callee->function->definition->b; parameter;
             parameter = parameter->next)
            offer(c, parameter->text, " = ");
    return true;
}

static bool complete(fcs_state *state, const char *source, const completion *c)
{
    const char *word = c->typed;
    if (word > source + 1 && word[-1] == '.' && word[-2] != '.') {
        for (const char *const *member = field_members; *member; member++)
            offer(c, *member, "");
        return true;
    }
    if (word - source >= 7 && strncmp(word - 7, "import ", 7) == 0) {
        for (const standard_module *m = standard_modules; m->name; m++)
            offer(c, m->name, "");
        return true;
    }
    const char *bracket = open_call(source, word);
    REQUIRE(!bracket || offer_arguments(state, c, source, bracket));
    for (size_t i = 0; syntax_keyword(i) && !bracket; i++)
        offer(c, syntax_keyword(i), "");
    for (int face = 0; face < 2 * MAX_DIMENSION && strstr(source, " on "); face++)
        offer(c, face_name(face), "");
    for (const scope *s = state->globals; s && (*word || !bracket); s = s->parent)
        for (size_t i = 0; i < s->capacity; i++)
            if (s->slots[i].name &&
                scope_find(state->globals, s->slots[i].name) == &s->slots[i].value)
                offer(c, s->slots[i].name, "");
    return true;
}

fcs_status fcs_complete(fcs_state *state, const char *source, fcs_word_handler handler,
                        void *context)
{
    return HOST_CALL(
        state, complete(state, source,
                        &(completion){word_start(source, strchr(source, '\0')), handler, context}));
}
