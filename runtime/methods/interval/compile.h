/* A form's equations and conditions, compiled with their derivatives. */
#ifndef RUNTIME_INTERVAL_COMPILE_H
#define RUNTIME_INTERVAL_COMPILE_H

#include "formula/kernel.h"
#include "model/interval/form.h"

typedef struct {
    kernel values, slopes;
    derivative_id *inputs;
    slope_id *places;
} compiled_function;

typedef struct {
    interval_system system;
    size_t count;
    compiled_function *functions; /* the equations, and then each condition */
    point_condition *conditions;
    constant_term *terms;
} compiled_system;

typedef enum { FOR_PIECES, FOR_MODES } system_use;

/* Free it whatever the result. */
bool system_compile(const interval_form *form, system_use use, compiled_system *out);
void compiled_system_free(compiled_system *c);

#endif
