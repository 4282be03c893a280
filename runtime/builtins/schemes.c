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
    {"adi",
     {"step", "richardson"},
     0,
     adi,
     "Alternating directions in time; richardson = n combines runs at step, step/2, ..., step/n.",
     SCHEME_TIME},
    {NULL}};
