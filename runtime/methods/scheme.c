#include "methods/scheme.h"

#include <math.h>
#include <string.h>

#include "time/adi/adi.h"

static void trace_scheme(heap *h, const object *self)
{
    for (size_t i = 0; i < MAX_PARAMETERS; i++)
        value_mark(h, ((const scheme *)self)->arguments[i]);
}

static const object_type scheme_type = {trace_scheme, NULL};

bool make_scheme(const invocation *call, value *out)
{
    scheme *s = (scheme *)heap_new(&call->state->heap, &scheme_type, sizeof *s);
    if (!s)
        return NO_MEMORY(call->state);
    s->maker = call->self;
    for (size_t i = 0; i < call->count; i++)
        s->arguments[i] = call->arguments[i].value;
    *out = (value){VALUE_SCHEME, .scheme = s};
    return true;
}

double scheme_number(const scheme *s, size_t parameter)
{
    return s && s->arguments[parameter].kind == VALUE_NUMBER ? s->arguments[parameter].number : NAN;
}

static bool adi(const invocation *call, value *out)
{
    double step = 0;
    size_t runs = 0;
    return need_positive(call, ADI_STEP, &step) &&
           need_count(call, ADI_RICHARDSON, 1, MAX_RICHARDSON, &runs) && make_scheme(call, out);
}

static const char *const node_names[] = {"radau",   "gauss_right", "gauss",
                                         "lobatto", "chebyshev",   NULL};
static const char *const sweep_names[] = {"lu", "euler", NULL};

/* The place of a checked word among the names, or 0 if it was left out. */
static size_t choice_of(value v, const char *const *names)
{
    size_t i = 0;
    while (v.kind == VALUE_STRING && names[i + 1] && strcmp(names[i], v.string->text) != 0)
        i++;
    return i;
}

bool scheme_is(const scheme *s, const char *name)
{
    return s && strcmp(s->maker->name, name) == 0;
}

void sdc_scheme_rule(const scheme *s, size_t order, sdc_rule *rule)
{
    const value none[MAX_PARAMETERS] = {{0}}, *given = s ? s->arguments : none;
    sdc_rule_init(rule,
                  given[SDC_ORDER].kind == VALUE_NUMBER ? (size_t)given[SDC_ORDER].number : order,
                  given[SDC_NODES].kind == VALUE_NOTHING &&
                          choice_of(given[SDC_SWEEP], sweep_names) == SWEEP_EULER
                      ? NODES_GAUSS_RIGHT
                      : (node_family)choice_of(given[SDC_NODES], node_names),
                  (sweep_kind)choice_of(given[SDC_SWEEP], sweep_names));
}

static bool sdc(const invocation *call, value *out)
{
    double step = 0;
    size_t order = 0, choice = 0;
    REQUIRE(need_count(call, SDC_ORDER, 2, MAX_SDC_ORDER, &order) &&
            need_positive(call, SDC_STEP, &step) &&
            need_choice(call, SDC_NODES, node_names, &choice) &&
            need_choice(call, SDC_SWEEP, sweep_names, &choice));
    return make_scheme(call, out);
}

static const char *const pole_names[] = {"gaussian", "unitary", NULL};

pole_kind rexi_scheme_poles(const scheme *s)
{
    return (pole_kind)choice_of(s->arguments[REXI_POLES], pole_names);
}

static bool with_step(const invocation *call, value *out)
{
    double step = 0;
    return need_positive(call, WAVE_STEP, &step) && make_scheme(call, out);
}

static bool rexi(const invocation *call, value *out)
{
    double band = 0;
    size_t choice = 0;
    REQUIRE(need_positive(call, REXI_BAND, &band) &&
            need_choice(call, REXI_POLES, pole_names, &choice));
    return with_step(call, out);
}

const builtin adi_scheme = {"adi", {"step", "richardson"}, 0, adi, SCHEME_TIME};
const builtin sdc_scheme = {"sdc", {"order", "step", "nodes", "sweep"}, 0, sdc, SCHEME_TIME};
const builtin rexi_scheme = {"rexi", {"step", "band", "poles"}, 0, rexi, SCHEME_TIME};
const builtin polyexp_scheme = {"polyexp", {"step"}, 0, with_step, SCHEME_TIME};
const builtin rk4_scheme = {"rk4", {"step"}, 0, with_step, SCHEME_TIME};

bool need_scheme(const invocation *call, size_t i, scheme_role role, const scheme **out)
{
    if (!is_given(call, i))
        return true;
    const value v = call->arguments[i].value;
    if (v.kind == VALUE_SCHEME && v.scheme->maker->variant != (int)role)
        return FAIL(call->state, call->arguments[i].span,
                    "%s is a scheme in %s; pass it as %s = ...", v.scheme->maker->name,
                    role == SCHEME_SPACE ? "time" : "space",
                    role == SCHEME_SPACE ? "time" : "space");
    if (v.kind == VALUE_BUILTIN)
        return FAIL(call->state, call->arguments[i].span, "a scheme is made by a call: write %s()",
                    v.builtin->name);
    *out = v.scheme;
    return need_kind(call, i, VALUE_SCHEME,
                     role == SCHEME_SPACE ? "a scheme such as fc(h = 0.01)"
                                          : "a scheme such as adi(step = 1e-3)");
}
