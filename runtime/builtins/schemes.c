#include "builtins/schemes.h"

#include <math.h>
#include <string.h>

#include "builtins/library.h"
#include "plan/plan.h"
#include "space/legendre/tensor_field.h"
#include "time/adi/adi.h"
#include "values/solution.h"

static void trace_scheme(heap *h, const object *self)
{
    for (size_t i = 0; i < MAX_PARAMETERS; i++)
        value_mark(h, ((const scheme *)self)->arguments[i]);
}

static const object_type scheme_type = {trace_scheme, NULL};

static bool make_scheme(const invocation *call, value *out)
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

static bool with_spacing(const invocation *call, value *out)
{
    double spacing = 0;
    return need_positive(call, FC_SPACING, &spacing) && make_scheme(call, out);
}

static bool chebyshev(const invocation *call, value *out)
{
    size_t points = 0;
    const value breaks = call->arguments[CHEBYSHEV_BREAKS].value;
    REQUIRE(need_count(call, CHEBYSHEV_POINTS, 3, MAX_LIST_LENGTH, &points));
    REQUIRE(need_kind(call, CHEBYSHEV_BREAKS, VALUE_LIST, "a list of numbers"));
    for (size_t i = 0; breaks.kind == VALUE_LIST && i < breaks.list->count; i++)
        if (breaks.list->items[i].kind != VALUE_NUMBER)
            return FAIL(call->state, call->arguments[CHEBYSHEV_BREAKS].span,
                        "a break is a number, but item %zu is %s", i,
                        value_description(breaks.list->items[i]));
    return make_scheme(call, out);
}

static bool adi(const invocation *call, value *out)
{
    double step = 0;
    size_t runs = 0;
    return need_positive(call, ADI_STEP, &step) &&
           need_count(call, ADI_RICHARDSON, 1, MAX_RICHARDSON, &runs) && make_scheme(call, out);
}

static bool legendre(const invocation *call, value *out)
{
    enum { MAX_ELEMENTS = 1000000 };
    size_t count = 0;
    const value elements = call->arguments[LEGENDRE_ELEMENTS].value;
    for (size_t i = 0; i < (elements.kind == VALUE_LIST ? elements.list->count : 1); i++) {
        const argument item = {NULL,
                               elements.kind == VALUE_LIST ? elements.list->items[i] : elements,
                               call->arguments[LEGENDRE_ELEMENTS].span};
        REQUIRE(need_count(&(invocation){call->state, call->self, call->span, 1, &item},
                           LEGENDRE_ELEMENTS, 1, MAX_ELEMENTS, &count));
    }
    return need_count(call, LEGENDRE_POINTS, 3, MAX_ELEMENT_POINTS, &count) &&
           make_scheme(call, out);
}

static bool fourier(const invocation *call, value *out)
{
    size_t points = 0;
    return need_count(call, FOURIER_POINTS, 2, MAX_RING_POINTS, &points) && make_scheme(call, out);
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

static bool rexi_growth(const invocation *call, const scheme *s, double complex z, value *out)
{
    const rexi_settings settings = {rexi_scheme_poles(s), scheme_number(s, WAVE_STEP),
                                    scheme_number(s, REXI_BAND), 1e-10};
    if (!(settings.step * settings.band <= (settings.kind == POLES_UNITARY ? 200 : 1e5)))
        return FAIL(
            call->state, call->arguments[0].span,
            "the growth factor of rexi needs a step and a band, whose product is at most 200 "
            "for unitary poles and 1e5 for Gaussian ones");
    *out = number_value(0);
    return check_solver(call->state, rexi_amplification(&settings, z, &out->number), call->span);
}

static bool amplification(const invocation *call, value *out)
{
    double re = 0, im = 0;
    const value v = call->arguments[0].value;
    if (v.kind != VALUE_SCHEME || v.scheme->maker->variant != SCHEME_TIME)
        return WRONG_ARGUMENT(call, 0, "a scheme in time, such as sdc(order = 4)");
    REQUIRE(need_number(call, 1, &re) && need_number(call, 2, &im));
    if (v.scheme->maker->run == rexi)
        return rexi_growth(call, v.scheme, re + im * I, out);
    if (v.scheme->maker->run == with_step) {
        *out = number_value(
            strcmp(v.scheme->maker->name, "rk4") == 0 ? rk4_amplification(re + im * I) : exp(re));
        return true;
    }
    if (v.scheme->maker->run == adi) {
        const value runs = v.scheme->arguments[ADI_RICHARDSON];
        *out = number_value(
            adi_amplification(runs.kind == VALUE_NUMBER ? (size_t)runs.number : 1, re, im));
        return true;
    }
    sdc_rule rule;
    sdc_scheme_rule(v.scheme, USUAL_SDC_ORDER, &rule);
    *out = number_value(sdc_amplification(&rule, re, im));
    return true;
}

const builtin scheme_builtins[] = {
    {"fc", {"h"}, 0, with_spacing, SCHEME_SPACE},
    {"gram", {"h"}, 0, with_spacing, SCHEME_SPACE},
    {"chebyshev", {"points", "breaks"}, 0, chebyshev, SCHEME_SPACE},
    {"adi", {"step", "richardson"}, 0, adi, SCHEME_TIME},
    {"legendre", {"elements", "points"}, 0, legendre, SCHEME_SPACE},
    {"fourier", {"points"}, 0, fourier, SCHEME_SPACE},
    {"sdc", {"order", "step", "nodes", "sweep"}, 0, sdc, SCHEME_TIME},
    {"patches", {"elements", "points"}, 0, legendre, SCHEME_SPACE},
    {"rexi", {"step", "band", "poles"}, 0, rexi, SCHEME_TIME},
    {"polyexp", {"step"}, 0, with_step, SCHEME_TIME},
    {"rk4", {"step"}, 0, with_step, SCHEME_TIME},
    {"amplification", {"scheme", "re", "im"}, 3, amplification},
    {NULL}};
