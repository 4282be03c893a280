/* Every method. */
#ifndef RUNTIME_METHOD_TABLE_H
#define RUNTIME_METHOD_TABLE_H

#include "methods/finder.h"
#include "methods/method.h"

/* They end with NULL. Of two that cost the same, the earlier is chosen. */
extern const method *const methods[];

/* The kind of field with this name in an archive, or NULL. */
const field_kind *field_kind_named(const char *name);

/* For eigen, in the order of preference, and ending with NULL. */
extern const mode_finder *const finders[];

#endif
