/* Every method. */
#ifndef RUNTIME_METHOD_TABLE_H
#define RUNTIME_METHOD_TABLE_H

#include "methods/method.h"

/* In order of preference, and ending with NULL. */
extern const method *const methods[];

/* The kind of field with this name in an archive, or NULL. */
const field_kind *field_kind_named(const char *name);

#endif
