/* The host's functions. Each is a built-in that makes a call node, and lives as long as the state.
 */
#include <math.h>

#include "api/api.h"
#include "formula/walk.h"

struct host_function {
    builtin base;
    external external;
    fcs_function scalar;
    void *scalar_context;
    host_function *next;
};

void host_functions_free(host_function *functions)
{
    for (host_function *next = NULL; functions; functions = next) {
        next = functions->next;
        free(functions);
    }
}

static bool call_host(const invocation *call, value *out)
{
    const external *e = &((const host_function *)call->self)->external;
    formula node = {.op = F_CALL, .external = e};
    double numbers[MAX_OPERANDS] = {0};
    bool constant = true;
    for (size_t k = 0; k < smaller(e->arity, MAX_OPERANDS); k++) {
        const value v = call->arguments[k].value;
        if (!is_quantity(v))
            return WRONG_ARGUMENT(call, k, "a real number or formula");
        node.operands[k] = as_formula(call->state, v);
        REQUIRE(node.operands[k] || NO_MEMORY(call->state));
        constant &= v.kind == VALUE_NUMBER;
        numbers[k] = node.operands[k]->number;
    }
    if (!constant)
        return from_formula(call->state, formula_intern(&call->state->formulas, &node), false,
                            call->span, out);
    *out = number_value(NAN);
    REQUIRE(node_compute(&node, numbers, &out->number) == SOLVER_OK);
    return !isnan(out->number) || call->state->lenient ||
           FAIL(call->state, call->span, "%s is not a number at these arguments", e->name);
}

static void call_at_each_point(void *context, size_t count, const double *const *arguments,
                               double *results)
{
    const host_function *f = context;
    for (size_t i = 0; i < count; i++) {
        double point[MAX_OPERANDS] = {0};
        for (size_t k = 0; k < smaller(f->external.arity, MAX_OPERANDS); k++)
            point[k] = arguments[k][i];
        results[i] = f->scalar(f->scalar_context, point);
    }
}

/* One of the two callbacks is given. */
static bool add_function(fcs_state *state, external e, fcs_function scalar)
{
    static const char *const parameters[MAX_OPERANDS] = {"a", "b", "c", "d"};
    REQUIRE(api_new_name(state, e.name, &e.name));
    if (e.arity < 1 || e.arity > MAX_OPERANDS || !(scalar || e.compute))
        return REJECT(state, "'%s' must be a function of 1 to %d arguments", e.name, MAX_OPERANDS);
    host_function *f = state->functions;
    while (f && (f->external.name != e.name || f->external.arity != e.arity))
        f = f->next;
    if (!f) {
        REQUIRE(ALLOCATE(f, 1) || NO_MEMORY(state));
        *f = (host_function){{e.name, .required = e.arity, .run = call_host},
                             .next = state->functions};
        for (size_t k = 0; k < e.arity; k++)
            f->base.parameters[k] = parameters[k];
        state->functions = f;
    }
    f->scalar = scalar;
    f->scalar_context = e.context;
    f->external = scalar ? (external){e.name, e.arity, call_at_each_point, f} : e;
    return scope_bind(state, state->globals, e.name, (value){VALUE_BUILTIN, .builtin = &f->base});
}

fcs_status fcs_register(fcs_state *state, const char *name, size_t argument_count,
                        fcs_function callback, void *context)
{
    const external e = {name, argument_count, NULL, context};
    return HOST_CALL(state, add_function(state, e, callback));
}

fcs_status fcs_register_array(fcs_state *state, const char *name, size_t argument_count,
                              fcs_array_function callback, void *context)
{
    const external e = {name, argument_count, callback, context};
    return HOST_CALL(state, add_function(state, e, NULL));
}
