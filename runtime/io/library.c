#include "io/library.h"

#include <dlfcn.h>
#include <string.h>
#include <unistd.h>

/* A library may have moved since the build, so its bare name is tried after its path. */
static void *open_library(const char *file)
{
    const char *last_slash = strrchr(file, '/');
    void *library = dlopen(file, RTLD_LAZY | RTLD_NODELETE);
    if (!library && last_slash && access(file, F_OK) != 0)
        library = dlopen(last_slash + 1, RTLD_LAZY | RTLD_NODELETE);
    return library;
}

bool library_load(fcs_state *state, const char *file, const char *const *names, source_span span,
                  unsigned char *table)
{
    void *library = open_library(file), *symbol = library;
    for (; symbol && *names; names++, table += sizeof symbol) {
        symbol = dlsym(library, *names);
        memcpy(table, &symbol, sizeof symbol);
    }
    if (!symbol)
        report_error(state, span, "this needs the library %s, which cannot be loaded: %s", file,
                     dlerror());
    if (library)
        (void)dlclose(library);
    return symbol;
}
