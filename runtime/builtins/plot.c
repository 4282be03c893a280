#include "builtins/plot.h"

#include <math.h>
#include <string.h>

#include "core/files.h"
#include "core/ranks.h"
#include "values/modes.h"

enum { MOST_PANELS = 100 };
enum {
    TERMINAL_PIXELS = 300,
    PANEL_PIXELS = 400,
    MOVIE_PIXELS = 500,
    STILL_PIXELS = 1200
}; /* along a map's side */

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

static plot_request new_request(const invocation *call, size_t log, bool animated, size_t pixels)
{
    return (plot_request){
        call,
        {"", .scales = {{NAN, NAN, log & 1}, {NAN, NAN, log >> 1}, {NAN, NAN}}, .frames = 1},
        animated,
        pixels};
}

static bool read_figure(plot_request *r)
{
    return plot_read_subject(r) &&
           (r->needs_panels || (read_labels(r) && fit_scales(r->call, &r->figure)));
}

static void request_free(plot_request *r)
{
    figure_free(&r->figure);
    free(r->entries);
}

/* A panel is a plot of one item, with the call's other arguments. */
typedef struct {
    argument arguments[MAX_PARAMETERS];
    invocation call;
    plot_request request;
} panel;

/* A panel's title is its label, or else the eigenvalue of a mode. */
static bool title_panel(const invocation *call, size_t index, value item, value *out)
{
    enum { DIGITS = 6 };
    const value labels = call->arguments[PLOT_LABELS].value;
    message text = {.length = 0};
    if (labels.kind == VALUE_LIST) {
        *out = labels.list->items[index];
        return out->kind == VALUE_STRING ||
               WRONG_ARGUMENT(call, PLOT_LABELS, "a string, or a list of strings");
    }
    if (mode_of(item))
        message_add_eigenvalue(&text, mode_of(item), DIGITS);
    return string_new(call->state, text.text, text.length, out);
}

static bool read_panel(const invocation *call, size_t index, size_t log, size_t pixels, panel *out)
{
    const value item = call->arguments[PLOT_WHAT].value.list->items[index];
    memcpy(out->arguments, call->arguments, call->count * sizeof *out->arguments);
    out->call = *call;
    out->call.arguments = out->arguments;
    out->arguments[PLOT_WHAT].value = item;
    if (call->arguments[PLOT_LABELS].value.kind == VALUE_LIST)
        out->arguments[PLOT_LABELS].value = (value){VALUE_NOTHING};
    out->request = new_request(&out->call, log, false, pixels);
    return title_panel(call, index, item, &out->arguments[PLOT_TITLE].value) &&
           read_figure(&out->request);
}

static bool show(const invocation *call, const figure *fig, const char *path, picture_format format)
{
    output_file file;
    if (call->state->check)
        return true;
    if (path)
        return output_end(&file,
                          output_open(call->state, path, call->arguments[PLOT_FILE].span, &file) &&
                              figure_write(call->state, fig, format, call->span, file.file));
    for (size_t i = 0; i < fig->panel_count; i++)
        REQUIRE(figure_print(call->state, fig->panels[i]));
    return fig->panel_count > 0 || figure_print(call->state, fig);
}

static bool plot_panels(const plot_request *whole, size_t log, const char *path,
                        picture_format format)
{
    const invocation *call = whole->call;
    const value labels = call->arguments[PLOT_LABELS].value;
    const size_t count = whole->item_count;
    if (whole->animated)
        return FAIL(call->state, call->arguments[PLOT_WHAT].span,
                    "a .gif shows one map, but this is a list of %zu", count);
    REQUIRE(count <= MOST_PANELS || WRONG_ARGUMENT(call, PLOT_WHAT, "at most 100 maps"));
    REQUIRE(labels.kind != VALUE_LIST || labels.list->count == count ||
            WRONG_ARGUMENT(call, PLOT_LABELS, "a list with one string for each map"));
    panel *panels = NULL;
    const figure *figures[MOST_PANELS];
    figure sheet = {"", .panel_count = count, .panels = figures};
    REQUIRE(need_text(call, PLOT_TITLE, &sheet.title) &&
            (ALLOCATE(panels, count) || NO_MEMORY(call->state)));
    bool drawn = true;
    for (size_t i = 0; drawn && i < count; i++) {
        drawn = read_panel(call, i, log, smaller(whole->pixels, PANEL_PIXELS), &panels[i]);
        figures[i] = &panels[i].request.figure;
    }
    drawn = drawn && show(call, &sheet, path, format);
    for (size_t i = 0; i < count; i++)
        request_free(&panels[i].request);
    free(panels);
    return drawn;
}

/* The fields of a system's modes are drawn one after another. */
static bool spread_modes(fcs_state *state, value *what)
{
    list *fields = NULL;
    if (!is_list_of_modes(*what) || what->list->items[0].kind != VALUE_LIST)
        return true;
    REQUIRE(list_flatten(state, what->list, &fields));
    *what = list_value(fields);
    return true;
}

static bool plot(const invocation *given, value *out)
{
    (void)out;
    argument arguments[MAX_PARAMETERS] = {0};
    invocation call = *given;
    memcpy(arguments, given->arguments, given->count * sizeof *arguments);
    call.arguments = arguments;
    const char *path = NULL;
    picture_format format = PICTURE_PNG;
    size_t log = 0;
    REQUIRE(read_format(&call, &path, &format) &&
            need_choice(&call, PLOT_LOG, (const char *const[]){"", "x", "y", "xy", NULL}, &log));
    if (!is_first_rank(call.state))
        return ranks_meet(call.state);
    const size_t in_file = format == PICTURE_GIF ? MOVIE_PIXELS : STILL_PIXELS;
    plot_request r =
        new_request(&call, log, format == PICTURE_GIF, path ? in_file : TERMINAL_PIXELS);
    const bool drawn = spread_modes(call.state, &arguments[PLOT_WHAT].value) && read_figure(&r) &&
                       (r.needs_panels ? plot_panels(&r, log, path, format)
                                       : show(&call, &r.figure, path, format));
    request_free(&r);
    return drawn && ranks_meet(call.state);
}

const builtin plot_builtins[] = {{"plot",
                                  {"what", "file", "title", "labels", "xlabel", "ylabel", "x",
                                   "over", "slice", "log", "limits", "view"},
                                  1,
                                  plot},
                                 {NULL}};
