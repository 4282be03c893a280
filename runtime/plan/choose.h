/* Which method takes a request. */
#ifndef RUNTIME_CHOOSE_H
#define RUNTIME_CHOOSE_H

#include "methods/method.h"

enum { MOST_METHODS = 16 };

/* Those that take it, the cheapest first, and ending with NULL. If none does, the error gives the
 * most telling refusal, and the schemes that would serve. */
bool choose_methods(const request *r, const method *chosen[MOST_METHODS]);

#endif
