#include "io/library.h"

#include <dlfcn.h>
#include <string.h>

bool library_load(fcs_state *state, const char *file, const char *const *names, source_span span,
                  unsigned char *table)
{
    void *library = dlopen(file, RTLD_LAZY | RTLD_NODELETE), *symbol = library;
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
