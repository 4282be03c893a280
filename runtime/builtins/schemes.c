#include "builtins/schemes.h"

#include "adi/adi.h"
#include "builtins/builtin.h"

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

static bool fc(const invocation *call, value *out)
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

const builtin scheme_builtins[] = {
    {"fc",
     {"h"},
     0,
     fc,
     "Fourier continuation on a grid of spacing h, for any domain.",
     SCHEME_SPACE},
    {"chebyshev",
     {"points", "breaks"},
     0,
     chebyshev,
     "Spectral integration on the pieces of an interval, for steady problems.",
     SCHEME_SPACE},
    {"adi",
     {"step", "richardson"},
     0,
     adi,
     "Alternating directions in time; richardson = n combines runs at step, step/2, ..., step/n.",
     SCHEME_TIME},
    {NULL}};
