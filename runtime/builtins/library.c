#include "builtins/library.h"

#include <math.h>

#include "methods/scheme.h"
#include "plan/table.h"

static bool install(fcs_state *state, const char *spelling, value v)
{
    const char *name = NULL;
    return intern_name(state, spelling, &name) && scope_bind(state, state->builtins, name, v);
}

static bool install_builtin(fcs_state *state, const builtin *b)
{
    return install(state, b->name, (value){VALUE_BUILTIN, .builtin = b});
}

static bool install_schemes(fcs_state *state)
{
    static const builtin *const in_time[] = {&adi_scheme,     &sdc_scheme, &rexi_scheme,
                                             &polyexp_scheme, &rk4_scheme, NULL};
    for (const builtin *const *b = in_time; *b; b++)
        REQUIRE(install_builtin(state, *b));
    for (const method *const *m = methods; *m; m++)
        REQUIRE(install_builtin(state, (*m)->scheme));
    return true;
}

/* It has as many items as the problem or the field that it meets. */
static bool install_normal(fcs_state *state)
{
    list *normal = NULL;
    REQUIRE(list_new(state, MAX_DIMENSION, &normal));
    normal->elastic = true;
    for (size_t k = 0; k < MAX_DIMENSION; k++)
        REQUIRE(from_formula(state, formula_leaf(&state->formulas, F_NORMAL, k), false,
                             state->statement, &normal->items[k]));
    return install(state, "normal", list_value(normal));
}

bool builtins_install(fcs_state *state)
{
    static const builtin *const topics[] = {
        math_builtins,     list_builtins,   text_builtins,          calculus_builtins,
        vector_builtins,   domain_builtins, amplification_builtins, solve_builtins,
        integral_builtins, help_builtins,   interpolation_builtins, file_builtins,
        plot_builtins,     sweep_builtins,  complex_builtins,       eigen_builtins,
        solid_builtins};
    static const char *const coordinates[AXES] = {"x", "y", "z", "t"};
    for (size_t i = 0; i < sizeof topics / sizeof(const builtin *); i++)
        for (const builtin *b = topics[i]; b->name; b++)
            REQUIRE(install_builtin(state, b));
    for (size_t k = 0; k < AXES; k++) {
        value v;
        REQUIRE(from_formula(state, formula_leaf(&state->formulas, F_COORDINATE, k), false,
                             state->statement, &v));
        REQUIRE(install(state, coordinates[k], v));
    }
    return install_schemes(state) && install_normal(state) &&
           install(state, "pi", number_value(M_PI));
}
