/* The built-ins. Each topic is a table that ends with a NULL name. */
#ifndef RUNTIME_BUILTIN_LIBRARY_H
#define RUNTIME_BUILTIN_LIBRARY_H

#include "interp/builtin.h"

extern const builtin math_builtins[], complex_builtins[], list_builtins[], text_builtins[],
    calculus_builtins[], vector_builtins[], domain_builtins[], amplification_builtins[],
    solve_builtins[], eigen_builtins[], integral_builtins[], help_builtins[],
    interpolation_builtins[], file_builtins[], plot_builtins[], sweep_builtins[], solid_builtins[];

/* The file that the first argument names. It looks in the likelier of the script's folder and the
 * working one, and then in the other. */
bool find_input(const invocation *call, bool beside_first, message *out);

/* The text of docs/builtins.md, which has an entry for each. */
extern const char *const builtin_reference;

bool builtins_install(fcs_state *state);

#endif
