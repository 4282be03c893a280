#include "builtins/plot.h"

#include <math.h>

#include "core/files.h"
#include "core/ranks.h"

enum { TERMINAL_PIXELS = 300, MOVIE_PIXELS = 500, STILL_PIXELS = 1200 }; /* along a map's side */

/* There may be one label for each curve, or one for both parts of each complex item. */
static bool name_curves(plot_request *r)
{
    figure *fig = &r->figure;
    const value labels = r->call->arguments[PLOT_LABELS].value;
    const size_t count = labels.kind == VALUE_LIST ? labels.list->count : 1,
                 curves = at_least_one(fig->curve_count);
    if (count != curves && count != r->item_count)
        return WRONG_ARGUMENT(r->call, PLOT_LABELS, "a list with one string for each curve");
    for (size_t i = 0; i < curves; i++) {
        const size_t index = count == curves ? i : r->entries[i].index;
        const value own = labels.kind == VALUE_LIST ? labels.list->items[index] : labels;
        if (own.kind != VALUE_STRING)
            return WRONG_ARGUMENT(r->call, PLOT_LABELS, "a string, or a list of strings");
        curve_data *named = fig->curve_count ? &fig->curves[i] : &r->name;
        if (count == curves)
            (void)snprintf(named->label, sizeof named->label, "%s", own.string->text);
        else
            plot_name_entry(&r->entries[i], own.string->text, named);
    }
    return true;
}

static bool read_labels(plot_request *r)
{
    figure *fig = &r->figure;
    const invocation *call = r->call;
    const bool labelled = is_given(call, PLOT_LABELS);
    REQUIRE(!labelled || name_curves(r));
    fig->legend =
        fig->curve_count > 1 || (fig->curve_count && labelled && is_given(call, PLOT_YLABEL));
    if (fig->curve_count)
        fig->scales[UP].label = fig->legend ? "" : fig->curves[0].label;
    if (!fig->scales[ACROSS].label)
        fig->scales[ACROSS].label = "";
    return need_text(call, PLOT_TITLE, &fig->title) &&
           need_text(call, PLOT_XLABEL, &fig->scales[ACROSS].label) &&
           need_text(call, PLOT_YLABEL, &fig->scales[UP].label);
}

static bool fit_curves(const invocation *call, figure *fig)
{
    bool marked = false;
    size_t hidden = 0;
    for (const curve_data *c = fig->curves; c < fig->curves + fig->curve_count; c++) {
        for (size_t i = 0; i < c->count * (c->moves ? fig->frames : 1); i++) {
            const bool across = scale_shows(&fig->scales[ACROSS], c->x[i % c->count]);
            hidden += c->marked && !(across && scale_shows(&fig->scales[UP], c->y[i]));
            if (across)
                scale_take_in(&fig->scales[UP], c->y[i]);
        }
        marked |= c->marked;
    }
    if (hidden && !isnan(fig->scales[UP].low))
        report_warning(call->state, call->arguments[PLOT_WHAT].span,
                       "%zu of these points cannot be shown: they are %s", hidden,
                       is_given(call, PLOT_LOG) ? "not positive, and an axis is logarithmic"
                                                : "not finite");
    scale *across = &fig->scales[ACROSS];
    scale_widen(across, marked ? 0.04 : 0);
    return call->arguments[PLOT_OVER].value.kind != VALUE_RANGE ||
           (across->log && call->arguments[PLOT_OVER].value.range.low <= 0) ||
           need_extent(call, PLOT_OVER, &across->low, &across->high);
}

/* Values of both signs get a scale that is even about zero. */
static bool fit_scales(const invocation *call, figure *fig)
{
    scale *s = &fig->scales[fig->curve_count ? UP : VALUES];
    if (!fig->curve_count && !fig->map.values)
        return true;
    REQUIRE(!fig->curve_count || fit_curves(call, fig));
    if (isnan(s->low))
        return FAIL(call->state, call->arguments[PLOT_WHAT].span,
                    "there is nothing to draw: this has no %s value there",
                    is_given(call, PLOT_LOG) ? "positive" : "finite");
    if (s->log && !fig->curve_count)
        s->low = fmax(s->low, 1e-16 * s->high);
    scale_widen(s, fig->curve_count ? 0.05 : 0);
    REQUIRE(need_extent(call, PLOT_LIMITS, &s->low, &s->high));
    if (!scale_shows(s, s->low) || !scale_shows(s, s->high))
        return !is_given(call, PLOT_LIMITS) ||
               WRONG_ARGUMENT(call, PLOT_LIMITS, "a range that the axis can show");
    scale_widen(s, 0);
    const double size = fmax(-s->low, s->high);
    fig->map.diverges = !fig->curve_count &&
                        fmin(-s->low, s->high) > (is_given(call, PLOT_LIMITS) ? 0.999 : 0.1) * size;
    if (fig->map.diverges)
        *s = (scale){-size, size, false, s->label};
    return true;
}

static bool read_format(const invocation *call, const char **path, picture_format *format)
{
    static const char *const extensions[] = {"png", "svg", "pdf", "gif"};
    if (call->arguments[PLOT_FILE].value.kind == VALUE_LIST)
        return WRONG_ARGUMENT(call, PLOT_FILE, "a file's name") ||
               NOTE(call->state, "one list against another is plot(ys, x = xs)");
    REQUIRE(need_text(call, PLOT_FILE, path));
    for (*format = 0; *path && *format <= PICTURE_GIF; ++*format)
        if (path_has_extension(*path, extensions[*format]))
            return true;
    return !*path ||
           WRONG_ARGUMENT(call, PLOT_FILE, "a name that ends in .png, .svg, .pdf or .gif");
}

static bool plot(const invocation *call, value *out)
{
    (void)out;
    const char *path = NULL;
    picture_format format = PICTURE_PNG;
    size_t log = 0;
    REQUIRE(read_format(call, &path, &format) &&
            need_choice(call, PLOT_LOG, (const char *const[]){"", "x", "y", "xy", NULL}, &log));
    if (!is_first_rank(call->state))
        return ranks_meet(call->state);
    const size_t in_file = format == PICTURE_GIF ? MOVIE_PIXELS : STILL_PIXELS;
    plot_request r = {
        call,
        {"", .scales = {{NAN, NAN, log & 1}, {NAN, NAN, log >> 1}, {NAN, NAN}}, .frames = 1},
        format == PICTURE_GIF,
        path ? in_file : TERMINAL_PIXELS};
    output_file file;
    const bool drawn =
        plot_read_subject(&r) && read_labels(&r) && fit_scales(call, &r.figure) &&
        (call->state->check ||
         (path
              ? output_end(&file,
                           output_open(call->state, path, call->arguments[PLOT_FILE].span, &file) &&
                               figure_write(call->state, &r.figure, format, call->span, file.file))
              : figure_print(call->state, &r.figure)));
    figure_free(&r.figure);
    free(r.entries);
    return drawn && ranks_meet(call->state);
}

const builtin plot_builtins[] = {
    {"plot",
     {"what", "file", "title", "labels", "xlabel", "ylabel", "x", "over", "slice", "log", "limits"},
     1,
     plot},
    {NULL}};
