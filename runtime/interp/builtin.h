/* What a built-in function is, and how it reads its arguments. */
#ifndef RUNTIME_BUILTIN_H
#define RUNTIME_BUILTIN_H

#include "interp/call.h"

typedef struct {
    fcs_state *state;
    const builtin *self;
    source_span span;
    size_t count;
    const argument *arguments; /* in the order of the parameters; those left out are nothing */
} invocation;

struct builtin {
    const char *name;
    const char *parameters[MAX_PARAMETERS];
    size_t required; /* how many of the first parameters must be given */
    bool (*run)(const invocation *call, value *out);
    int variant;   /* for a `run` that serves several built-ins */
    bool variadic; /* it takes any number of arguments, by position */
};

size_t builtin_parameter_count(const builtin *b);

static inline bool is_given(const invocation *call, size_t i)
{
    return i < call->count && call->arguments[i].value.kind != VALUE_NOTHING;
}

/* Reports that argument i must be `wanted`, and what it is. */
void report_argument(const invocation *call, size_t i, const char *wanted);
#define WRONG_ARGUMENT(call, i, wanted) (report_argument(call, i, wanted), false)

/* Each checks argument i. One that was left out passes, and leaves `out` as it is. */
bool need_kind(const invocation *call, size_t i, value_kind kind, const char *wanted);
bool need_number(const invocation *call, size_t i, double *out); /* finite */
bool need_positive(const invocation *call, size_t i, double *out);
bool need_count(const invocation *call, size_t i, size_t least, size_t most, size_t *out);
bool need_extent(const invocation *call, size_t i, double *low, double *high);
bool need_text(const invocation *call, size_t i, const char **out);

/* One of some words, which end with NULL. */
bool need_choice(const invocation *call, size_t i, const char *const *words, size_t *out);

/* The length of a list of finite numbers, or of a range. */
bool count_numbers(fcs_state *state, value v, source_span span, size_t *count);

/* The same, but they may be complex, and then this sets `is_complex`. */
bool count_scalars(fcs_state *state, value v, source_span span, size_t *count, bool *is_complex);

/* Whether a value is a list of exactly `count` finite numbers, which go to `out`. */
bool read_numbers(value v, size_t count, double *out);

#endif
