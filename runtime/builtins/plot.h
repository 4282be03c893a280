/* What the files of `plot` share: reading its options, and reading what it shows. */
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
    PLOT_LIMITS,
    PLOT_VIEW

};

/* What one curve or the map shows. A complex item of `what` gives one of these for each part. */
typedef struct {
    value item;   /* as it was given */
    size_t index; /* of that item */
    bool is_complex, is_series;
    size_t part;
    value shown; /* that part, unless the item is a series */
} plot_entry;

typedef struct {
    const invocation *call;
    figure figure;
    bool animated;
    size_t pixels;     /* the most along a map's side */
    bool several;      /* `what` is a list of items, though perhaps of one */
    bool needs_panels; /* one of them is a map, so the figure was left unfinished */
    size_t item_count, entry_count;
    plot_entry *entries;
    curve_data name; /* only its label, which is that of a map's values */
} plot_request;

/* Splits `what` into entries, which the caller frees whatever the result. */
bool plot_read_entries(plot_request *r);

/* Labels an entry's curve with the name of its item, within real( ) or imag( ) if that is complex.
 */
void plot_name_entry(const plot_entry *entry, const char *name, curve_data *out);

/* The points of an entry that is a list or a range. */
bool plot_read_series(const invocation *call, const plot_entry *entry, curve_data *out);

/* Samples the curves or the map, and gives each axis its usual label. */
bool plot_read_subject(plot_request *r);

#endif
