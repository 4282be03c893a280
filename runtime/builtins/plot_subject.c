/* From the values that `plot` is given to curves, or to a map. */
#include <math.h>
#include <string.h>

#include "builtins/plot.h"
#include "formula/interpolant.h"
#include "formula/walk.h"
#include "interp/print.h"
#include "plot/surface.h"
#include "values/complex.h"
#include "values/domain.h"
#include "values/solution.h"

enum { MOST_FRAMES = 250, LONGEST_LABEL = 36 };

static const char *const axis_names[AXES] = {"x", "y", "z", "t"};

/* A formula with no field is shown where the other curves are, or its data, or else from 0 to 1. */
static bool free_view(plot_request *r, const formula *f, view *out)
{
    const scale *across = &r->figure.scales[ACROSS];
    *out = (view){0};
    for (size_t k = 0; k < MAX_DIMENSION; k++)
        if (f->uses >> k & 1 || (k == 0 && !(f->uses & USES_SPACE)))
            out->axes[out->dimension++] = k;
    out->extents[0] = out->extents[1] = out->extents[2] = (range){0, 1};
    formula_walk walk;
    REQUIRE(walk_formula(f, &walk) || NO_MEMORY(r->call->state));
    for (size_t i = 0; i < walk.count; i++) {
        const interpolant *data = interpolant_of(walk.steps[i].node);
        for (size_t j = 0; data && j < smaller(data->function.arity, 2) * out->dimension; j++) {
            const size_t own = j / out->dimension, k = j % out->dimension;
            const formula *place = walk.steps[i].node->operands[own];
            if (place->op == F_COORDINATE && place->index == out->axes[k])
                out->extents[k] =
                    (range){data->knots[own][0], data->knots[own][data->counts[own] - 1]};
        }
    }
    free(walk.steps);
    if (across->low < across->high)
        out->extents[0] = (range){across->low, across->high};
    return true;
}

static bool read_over(const invocation *call, view *v)
{
    const value over = call->arguments[PLOT_OVER].value;
    if (over.kind == VALUE_DOMAIN) {
        *v = view_of_shape(&over.domain->shape);
        return true;
    }
    if (is_given(call, PLOT_OVER) && (over.kind != VALUE_RANGE || v->dimension != 1))
        return WRONG_ARGUMENT(call, PLOT_OVER,
                              v->dimension == 1 ? "a range or a domain" : "a domain");
    return need_extent(call, PLOT_OVER, &v->extents[0].low, &v->extents[0].high);
}

static bool check_surface(const plot_request *r, const view *v)
{
    const invocation *call = r->call;
    const source_span span = call->arguments[PLOT_VIEW].span;
    if (is_given(call, PLOT_SLICE))
        return FAIL(call->state, span,
                    "a picture shows a slice or a view of the surface, not both");
    if (v->dimension < 3 || !view_is_whole(v))
        return FAIL(call->state, span, "a view shows the surface of a field or a mesh in 3D");
    return !r->animated || FAIL(call->state, span, "a view of the surface cannot go in a .gif");
}

static bool read_viewpoint(const invocation *call, viewpoint *out)
{
    const value angles = call->arguments[PLOT_VIEW].value;
    bool is_pair = angles.kind == VALUE_LIST && angles.list->count == 2;
    for (size_t i = 0; is_pair && i < 2; i++)
        is_pair =
            angles.list->items[i].kind == VALUE_NUMBER && isfinite(angles.list->items[i].number);
    REQUIRE(is_pair || WRONG_ARGUMENT(call, PLOT_VIEW, "[azimuth, elevation], in degrees"));
    *out = (viewpoint){fmod(angles.list->items[0].number, 360),
                       fmod(angles.list->items[1].number, 360)};
    return true;
}

/* A solid is cut through its middle, unless the user says where, or asks for its surface. */
static bool read_slice(plot_request *r, view *v)
{
    const invocation *call = r->call;
    const value slice = call->arguments[PLOT_SLICE].value;
    size_t axis = 2;
    double place = (v->extents[2].low + v->extents[2].high) / 2;
    if (is_given(call, PLOT_VIEW))
        return check_surface(r, v);
    if (!is_given(call, PLOT_SLICE) && v->dimension < 3)
        return true;
    if (is_given(call, PLOT_SLICE)) {
        const formula *const *sides =
            is_test(slice) && slice.formula->op == F_EQUAL ? slice.formula->operands : NULL;
        const bool turned = sides && sides[0]->op == F_CONSTANT;
        if (!sides || sides[turned]->op != F_COORDINATE || sides[!turned]->op != F_CONSTANT)
            return WRONG_ARGUMENT(call, PLOT_SLICE, "a plane such as z == 0.5");
        axis = sides[turned]->index;
        place = sides[!turned]->number;
    }
    if (v->dimension < 2 || !view_slice(v, axis, place))
        return FAIL(call->state, call->arguments[PLOT_SLICE].span,
                    "what is plotted is %zuD, so it cannot be sliced across %s", v->dimension,
                    axis_names[axis]);
    (void)snprintf(r->figure.place.text, sizeof r->figure.place.text, "%s = %.6g", axis_names[axis],
                   place);
    return true;
}

static bool read_formula(plot_request *r, const plot_entry *entry, const formula **f, view *v,
                         curve_data *named)
{
    const value item = entry->shown;
    fcs_state *state = r->call->state;
    const source_span span = r->call->arguments[PLOT_WHAT].span;
    if (item.kind == VALUE_MESH)
        return FAIL(state, span, "a mesh cannot share a picture; plot it alone");
    if (!is_quantity(item))
        return FAIL(state, span,
                    "plot shows fields, formulas, lists of numbers, a domain or a mesh, but this "
                    "is %s",
                    value_description(item)) ||
               ((item.kind == VALUE_FUNCTION || item.kind == VALUE_BUILTIN) &&
                NOTE(state, "call it on x to get a formula, as in f(x)"));
    REQUIRE((*f = as_formula(state, item)) || NO_MEMORY(state));
    char name[LONGEST_LABEL + sizeof "…"];
    REQUIRE(scalar_label(state, entry->item, LONGEST_LABEL, name, sizeof name));
    plot_name_entry(entry, name, named);
    bool is_history = false;
    REQUIRE(history_as_profile(state, f, &is_history));
    const bool has_field = (*f)->uses & USES_FIELD;
    const bool in_time = is_history || ((*f)->uses & (USES_VARIABLE | USES_FIELD)) == USES_TIME;
    if (in_time && !is_history)
        *f = formula_along_x(&state->formulas, *f);
    REQUIRE((*f || NO_MEMORY(state)) &&
            (has_field ? view_of_field(state, *f, span, v) : free_view(r, *f, v)));
    const bool sliced_line = is_given(r->call, PLOT_SLICE) && !has_field && v->dimension == 1;
    const bool zooms = r->call->arguments[PLOT_OVER].value.kind == VALUE_RANGE;
    REQUIRE((zooms || read_over(r->call, v)) && view_check(state, v, *f, span) &&
            (sliced_line || read_slice(r, v)) && (!zooms || read_over(r->call, v)));
    const char **label = &r->figure.scales[ACROSS].label,
               *own = axis_names[in_time ? AXIS_T : v->axes[0]];
    if (!*label || *label == own)
        *label = own;
    else if ((*f)->op != F_CONSTANT)
        *label = "";
    return true;
}

static bool survey_entry(const plot_request *r, size_t i, field_survey *out)
{
    const value shown = r->entries[i].shown;
    *out = (field_survey){0};
    return shown.kind != VALUE_FORMULA || survey_fields(r->call->state, shown.formula, out);
}

/* The times of the first field that has several. */
static bool read_frames(plot_request *r, double *time)
{
    const solution *s = NULL;
    for (size_t i = 0; i < r->entry_count && !s; i++) {
        field_survey fields;
        REQUIRE(survey_entry(r, i, &fields));
        *time = fields.evolves && isnan(*time) ? fields.time : *time;
        s = fields.moving && fields.moving->time_count > 1 ? fields.moving : NULL;
    }
    if (!r->animated)
        return true;
    if (!s)
        return FAIL(r->call->state, r->call->arguments[PLOT_WHAT].span,
                    "an animation shows a field's kept times, but this has none") ||
               NOTE(r->call->state, "keep some with solve(..., keep = 40)");
    const size_t frames = r->figure.frames = smaller(s->time_count, MOST_FRAMES);
    REQUIRE(ALLOCATE(r->figure.times, frames) || NO_MEMORY(r->call->state));
    for (size_t i = 0; i < frames; i++)
        r->figure.times[i] = s->times[i * (s->time_count - 1) / (frames - 1)];
    return true;
}

static bool read_map(plot_request *r, const view *v, const formula *f)
{
    figure *fig = &r->figure;
    fig->curve_count = 0;
    fig->scales[VALUES].log = fig->scales[ACROSS].log || fig->scales[UP].log;
    fig->scales[VALUES].label = r->name.label;
    if (v->dimension == 3) {
        viewpoint from = {.azimuth = -60, .elevation = 30}; /* shows three sides of a box */
        return (!is_given(r->call, PLOT_VIEW) || read_viewpoint(r->call, &from)) &&
               surface_sample(r->call->state, fig, v, from, f, r->pixels,
                              r->call->arguments[PLOT_WHAT].span);
    }
    for (size_t k = 0; k < 2; k++)
        fig->scales[k] =
            (scale){v->extents[k].low, v->extents[k].high, false, axis_names[v->axes[k]]};
    return map_sample(r->call->state, fig, v, f, r->pixels, r->call->arguments[PLOT_WHAT].span);
}

static bool read_domain(plot_request *r, const domain *d)
{
    view v = view_of_shape(&d->shape);
    REQUIRE(read_slice(r, &v));
    return v.dimension == 2 ? read_map(r, &v, NULL)
                            : FAIL(r->call->state, r->call->arguments[PLOT_WHAT].span,
                                   "only a domain in 2D or 3D can be drawn");
}

static bool read_spacing(plot_request *r, const solution *of)
{
    figure *fig = &r->figure;
    REQUIRE(ALLOCATE(fig->curves, 1) || NO_MEMORY(r->call->state));
    fig->curve_count = 1;
    (void)snprintf(fig->curves->label, sizeof fig->curves->label, "spacing");
    fig->scales[ACROSS].label = axis_names[0];
    scale_take_in(&fig->scales[ACROSS], of->shape->low[0]);
    scale_take_in(&fig->scales[ACROSS], of->shape->high[0]);
    scale_take_in(&fig->scales[UP], 0); /* or an even grid would show its rounding errors */
    return spacing_sample(r->call->state, of, fig->curves);
}

static bool read_mesh(plot_request *r, const solution *of)
{
    static const size_t unused[] = {PLOT_X, PLOT_OVER, PLOT_LABELS, PLOT_LOG, PLOT_LIMITS};
    enum { UNUSED_IN_1D = 2 };
    const invocation *call = r->call;
    const source_span span = call->arguments[PLOT_WHAT].span;
    view v = view_of_shape(of->shape);
    v.of = of;
    for (size_t i = 0; i < (v.dimension == 1 ? UNUSED_IN_1D : sizeof unused / sizeof *unused); i++)
        if (is_given(call, unused[i]))
            return FAIL(call->state, call->arguments[unused[i]].span,
                        "the picture of a mesh has no use for this argument");
    if (r->animated)
        return FAIL(call->state, call->arguments[PLOT_FILE].span,
                    "a mesh does not move; draw it to a .png, .svg or .pdf");
    if (is_given(call, PLOT_SLICE) && v.dimension < 3)
        return FAIL(call->state, call->arguments[PLOT_SLICE].span,
                    "only a mesh in 3D can be sliced, but this is %zuD", v.dimension);
    if (v.dimension == 1)
        return read_spacing(r, of);
    const bool has_tetrahedra = of->field->skin != NULL;
    if (has_tetrahedra && !is_given(call, PLOT_SLICE))
        return read_map(r, &v, NULL);
    REQUIRE(read_slice(r, &v) && read_map(r, &v, NULL));
    if (has_tetrahedra)
        report_warning(call->state, span,
                       "a slice of tetrahedra shows only its outline; leave out the slice to see "
                       "the mesh on the walls");
    return has_tetrahedra || v.dimension == 3 ||
           mesh_sample(call->state, &v, span, &r->figure.map.mesh);
}

/* A map ends the list of curves, so it shows only the real part. */
static bool read_entry(plot_request *r, const plot_entry *entry, double time, curve_data *out)
{
    fcs_state *state = r->call->state;
    const source_span span = r->call->arguments[PLOT_WHAT].span;
    if (entry->is_series) {
        message name = {.length = 0};
        if (r->several)
            message_add(&name, "list %zu", entry->index + 1);
        else if (entry->is_complex)
            message_add(&name, "list");
        plot_name_entry(entry, name.text, out);
        return plot_read_series(r->call, entry, out);
    }
    const formula *f = NULL;
    view v;
    REQUIRE(read_formula(r, entry, &f, &v, out));
    if (!r->animated && !(f->uses & USES_FIELD) && f->uses & USES_TIME && isnan(time))
        return FAIL(state, span, "this depends on t as well; give one, as in (...)(t = 1)");
    REQUIRE(r->animated || f->uses & USES_FIELD || at_kept_time(state, f, time, span, &f));
    if (v.dimension == 1)
        return curve_sample(state, &r->figure, &v, f, span, out);
    r->name = *out;
    r->needs_panels = r->item_count > 1;
    return r->needs_panels || read_map(r, &v, f);
}

/* Fields at different times are told apart by those. */
static bool add_times(plot_request *r, double time)
{
    figure *fig = &r->figure;
    bool differ = false;
    for (size_t i = 0; !r->animated && i < 2 * fig->curve_count; i++) {
        const size_t j = i < fig->curve_count ? i : i - fig->curve_count;
        field_survey fields;
        REQUIRE(survey_entry(r, j, &fields));
        differ |= fields.evolves && fields.time != time;
        char *label = fig->curves[j].label;
        if (i > j && differ && fields.one_time && !strstr(label, "t = "))
            (void)snprintf(label + strlen(label), sizeof fig->curves->label - strlen(label),
                           ", t = %.5g", fields.time);
    }
    return true;
}

/* A constant can be drawn over a range. One read from a field was surely meant as a history. */
static bool check_single_number(const invocation *call, value number)
{
    static const char advice[] = "for a point's history: let at_time(s) = u(0.5, t = s); "
                                 "plot(sweep(at_time, times), x = times)";
    const source_span span = call->arguments[PLOT_WHAT].span;
    const double imaginary = scalar_part(number, IMAGINARY_PART).number;
    message text = {.length = 0};
    message_add(&text, "%g", scalar_part(number, REAL_PART).number);
    if (number.kind == VALUE_COMPLEX)
        message_add(&text, " %c %gi", imaginary < 0 ? '-' : '+', fabs(imaginary));
    if (!is_given(call, PLOT_OVER))
        return FAIL(call->state, span, "this is a single number, %s", text.text) ||
               NOTE(call->state, "%s", advice);
    if (number.momentary)
        report_warning(
            call->state, span,
            "this is a single number, %s, at the field's own time, so its plot is flat; %s",
            text.text, advice);
    return true;
}

static bool is_plain_formula(value v)
{
    return is_quantity(v) && !(v.kind == VALUE_FORMULA && v.formula->uses & USES_FIELD);
}

bool plot_read_subject(plot_request *r)
{
    figure *fig = &r->figure;
    const value what = r->call->arguments[PLOT_WHAT].value;
    double time = NAN;
    REQUIRE(plot_read_entries(r));
    REQUIRE(!is_scalar_number(what) || check_single_number(r->call, what));
    if (what.kind == VALUE_MESH)
        return read_mesh(r, what.mesh_of);
    REQUIRE(read_frames(r, &time));
    if (what.kind == VALUE_DOMAIN)
        return read_domain(r, what.domain);
    REQUIRE(ALLOCATE(fig->curves, r->entry_count) || NO_MEMORY(r->call->state));
    fig->curve_count = r->entry_count;
    for (int pass = 0; pass < 2; pass++) { /* formulas come last, and take the others' range */
        for (size_t i = 0; i < fig->curve_count; i++) {
            curve_data *c = &fig->curves[i];
            if (pass != is_plain_formula(r->entries[i].shown))
                continue;
            REQUIRE(read_entry(r, &r->entries[i], time, c));
            if (r->needs_panels)
                return true;
            for (size_t j = 0; j < c->count; j++)
                scale_take_in(&fig->scales[ACROSS], c->x[j]);
        }
    }
    return add_times(r, time);
}
