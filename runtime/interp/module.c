/* Sources: reading them, running them, and importing one into another. */
#include "interp/module.h"

#include <errno.h>
#include <string.h>

#include "core/files.h"
#include "interp/check.h"
#include "interp/execute.h"

static void trace_chunk(heap *h, const object *self)
{
    heap_mark(h, (const object *)((const chunk *)self)->exports);
}

static void release_chunk(object *self)
{
    syntax_free(&((chunk *)self)->tree);
}

static const object_type chunk_type = {trace_chunk, release_chunk};

bool chunk_parse(fcs_state *state, const char *name, const char *text, size_t length, chunk **out)
{
    chunk *source = *out = (chunk *)heap_new(&state->heap, &chunk_type, sizeof *source);
    if (!source || !heap_pin(&state->heap, &source->header))
        return NO_MEMORY(state);
    const syntax_status status =
        syntax_parse(&source->tree, name, text, length, &state->names, &state->error);
    heap_charge(&state->heap, &source->header, source->tree.bytes);
    if (status == SYNTAX_ERROR)
        state->status = FCS_ERROR;
    return status == SYNTAX_OK || (status == SYNTAX_NO_MEMORY && NO_MEMORY(state));
}

bool chunk_read(fcs_state *state, const char *path, source_span span, chunk **out)
{
    char *text = NULL;
    size_t length = 0;
    const bool parsed =
        file_read(state, path, span, &text, &length) && chunk_parse(state, path, text, length, out);
    free(text);
    return parsed;
}

bool chunk_run(fcs_state *state, const chunk *source, scope *top)
{
    const chunk *outer = state->chunk;
    outcome result;
    state->chunk = source;
    const bool ran = execute_all(state, top, source->tree.statements, &result);
    state->chunk = outer;
    return ran;
}

/* Skips the "let" or "fn" of a line that starts with one. `line` is at the newline before it. */
static const char *after_keyword(const char *line)
{
    static const char *const keywords[] = {"\nlet ", "\nfn "};
    for (size_t i = 0; i < sizeof keywords / sizeof *keywords; i++)
        if (strncmp(line, keywords[i], strlen(keywords[i])) == 0)
            return line + strlen(keywords[i]);
    return line;
}

const char *standard_module_with(const char *name)
{
    for (const standard_module *m = standard_modules; m->name; m++) {
        for (const char *line = m->text; (line = strchr(line + 1, '\n'));) {
            const char *own = after_keyword(line);
            if (strcspn(own, " (") == strlen(name) && strncmp(own, name, strlen(name)) == 0)
                return m->name;
        }
    }
    return NULL;
}

static bool parse_standard(fcs_state *state, const ast *name, chunk **out)
{
    name_guess guess = {name->text};
    for (const standard_module *m = standard_modules; m->name; m++) {
        if (strcmp(m->name, name->text) == 0)
            return chunk_parse(state, m->name, m->text, strlen(m->text), out);
        name_guess_offer(&guess, m->name);
    }
    (void)fail_unknown(state, name->span, "there is no standard module", &guess);
    return NOTE(state, "a file is imported by its path: import \"%s.fcs\"", name->text);
}

/* The path beside the importer, and the real path, which is what makes two imports the same. */
static bool locate_file(fcs_state *state, const ast *relative, message *path, const char **key)
{
    path_beside_script(relative->text, relative->span, path);
    char *real = realpath(path->text, NULL);
    if (!real)
        return fail_on_file(state, "read", path->text, errno, relative->span);
    const bool interned = intern_name(state, real, key);
    free(real);
    return interned;
}

bool module_load(fcs_state *state, const ast *import, chunk **out)
{
    const ast *name = import->a;
    const char *key = name->text;
    message path = {.length = 0};
    if (name->kind == AST_STRING)
        REQUIRE(check_file_access(state, name->span) && locate_file(state, name, &path, &key));
    const value *known = scope_own(state->modules, key);
    if (known && known->kind == VALUE_MODULE) {
        *out = known->module;
        return !(*out)->checking || FAIL(state, import->span, "these imports form a cycle");
    }

    scope *top = NULL;
    REQUIRE(name->kind == AST_STRING ? chunk_read(state, path.text, name->span, out)
                                     : parse_standard(state, name, out));
    REQUIRE(scope_new_top(state, &top));
    REQUIRE(scope_bind(state, state->modules, key, (value){VALUE_MODULE, .module = *out}));
    (*out)->checking = true;
    const bool sound = check_chunk(state, *out, top, true);
    (*out)->checking = false;
    if (!sound) /* so that a mended file is read afresh */
        *scope_own(state->modules, key) = (value){VALUE_NOTHING};
    return sound;
}

bool module_import(fcs_state *state, scope *s, const ast *import)
{
    chunk *module = NULL;
    REQUIRE(module_load(state, import, &module));
    if (!module->exports) {
        scope *top = NULL;
        REQUIRE(scope_new_top(state, &top) && chunk_run(state, module, top));
        module->exports = top;
    }
    const scope *exports = module->exports;
    for (size_t i = 0; i < exports->capacity; i++)
        if (exports->slots[i].name)
            REQUIRE(scope_bind(state, s->parent, exports->slots[i].name, exports->slots[i].value));
    return true;
}
