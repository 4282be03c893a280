#include "builtins/library.h"

#include <math.h>

static bool install(fcs_state *state, const char *spelling, value v)
{
    const char *name = NULL;
    return intern_name(state, spelling, &name) && scope_bind(state, state->builtins, name, v);
}

bool builtins_install(fcs_state *state)
{
    static const builtin *const topics[] = {
        math_builtins,   list_builtins,          text_builtins,  calculus_builtins,
        domain_builtins, scheme_builtins,        solve_builtins, integral_builtins,
        help_builtins,   interpolation_builtins, file_builtins,  plot_builtins,
        sweep_builtins};
    static const char *const coordinates[AXES] = {"x", "y", "z", "t"};
    for (size_t i = 0; i < sizeof topics / sizeof(const builtin *); i++)
        for (const builtin *b = topics[i]; b->name; b++)
            REQUIRE(install(state, b->name, (value){VALUE_BUILTIN, .builtin = b}));
    for (size_t k = 0; k < AXES; k++) {
        value v;
        REQUIRE(from_formula(state, formula_leaf(&state->formulas, F_COORDINATE, k), false,
                             state->statement, &v));
        REQUIRE(install(state, coordinates[k], v));
    }
    return install(state, "pi", number_value(M_PI));
}
