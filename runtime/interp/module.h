/* Chunks of source, and the modules that scripts import. */
#ifndef RUNTIME_MODULE_H
#define RUNTIME_MODULE_H

#include "interp/scope.h"

/* The chunk is pinned. */
bool chunk_parse(fcs_state *state, const char *name, const char *text, size_t length, chunk **out);
bool chunk_read(fcs_state *state, const char *path, source_span span, chunk **out);
bool chunk_run(fcs_state *state, const chunk *source, scope *top);

/* Finds, parses and checks the module of an import statement, once. */
bool module_load(fcs_state *state, const ast *import, chunk **out);
bool module_import(fcs_state *state, scope *s, const ast *import);

typedef struct {
    const char *name, *text;
} standard_module;

/* The modules in stdlib/, ending with a NULL name. */
extern const standard_module standard_modules[];

/* The one that defines a name, or NULL. */
const char *standard_module_with(const char *name);

#endif
