/* What the two halves of `plot` share: reading its options, and reading what it shows. */
#ifndef RUNTIME_BUILTIN_PLOT_H
#define RUNTIME_BUILTIN_PLOT_H

#include "builtins/library.h"
#include "plot/figure.h"

enum {
    PLOT_WHAT,
    PLOT_FILE,
    PLOT_TITLE,
    PLOT_LABELS,
    PLOT_XLABEL,
    PLOT_YLABEL,
    PLOT_X,
    PLOT_OVER,
    PLOT_SLICE,
    PLOT_LOG,
    PLOT_LIMITS
};

typedef struct {
    const invocation *call;
    figure figure;
    bool animated;
    size_t pixels;   /* the most along a map's side */
    curve_data name; /* only its label, which is that of a map's values */
} plot_request;

/* Samples the curves or the map, and gives each axis its usual label. */
bool plot_read_subject(plot_request *r);

#endif
