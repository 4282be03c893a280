/* Which method takes a request. */
#ifndef RUNTIME_CHOOSE_H
#define RUNTIME_CHOOSE_H

#include "methods/method.h"

/* If none does, the error gives the most telling refusal, and the schemes that would serve. */
bool choose_method(const request *r, const method **chosen);

#endif
