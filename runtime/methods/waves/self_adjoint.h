/* The test of an operator that the methods for waves rest on. */
#ifndef RUNTIME_SELF_ADJOINT_H
#define RUNTIME_SELF_ADJOINT_H

#include "methods/request.h"

/* Whether a scalar problem that passes second_order_fits has a self-adjoint operator in space. With
 * `definite`, no term may feed growth either. */
bool is_self_adjoint(const request *r, bool definite, refusal *why);

#endif
