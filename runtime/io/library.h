/* Cairo and HDF5 are loaded when they are first needed. Linked, they and the fifty libraries behind
 * them would take longer to start than many problems take to solve. */
#ifndef RUNTIME_LIBRARY_H
#define RUNTIME_LIBRARY_H

#include "core/state.h"

/* Fills `table`, a struct of one pointer for each name. The names end with NULL. */
bool library_load(fcs_state *state, const char *file, const char *const *names, source_span span,
                  unsigned char *table);

#endif
