/* Whole solutions in HDF5. docs/files.md gives the layout. */
#include <math.h>
#include <string.h>

#include "base/vector.h"
#include "interp/print.h"
#include "interp/scope.h"
#include "io/h5_file.h"
#include "io/recipe.h"
#include "io/save.h"
#include "plan/table.h"
#include "values/modes.h"
#include "values/solution.h"

/* A file has the least version that holds its fields, so that older programs open all they can. */
enum { FORMAT_VERSION = 2, COMPLEX_VERSION = 2, MODE_VERSION = 2, SOLID_VERSION = 2 };
enum { MODE_FIELDS, MODE_HAS_VALUES, MODE_FACTS };
enum {
    FACT_TIME,
    FACT_ERROR,
    FACT_POINTS,
    FACT_STEPS,
    FACT_SETUP,
    FACT_SECONDS,
    FACT_CHOSEN,
    FACTS
};

typedef struct {
    fcs_state *state;
    source_span span;
    h5_file *file;
    const char *name;
    const char *subgroup; /* "", or one of `part_groups` */
    char path[200];
} group;

static const char *const part_groups[COMPLEX_PARTS] = {"real/", "imag/"};

static const char *path_of(group *g, const char *folder, const char *part)
{
    (void)snprintf(g->path, sizeof g->path, "%.127s/%s%s%s", g->name, g->subgroup, folder, part);
    return g->path;
}

static solver_status put_in_grid(void *context, const char *name, number_table numbers)
{
    group *g = context;
    return h5_put_numbers(g->file, path_of(g, "grid/", name), numbers) ? SOLVER_OK : SOLVER_STOPPED;
}

static bool put_numbers(group *g, const char *name, size_t rows, size_t columns,
                        const double *values)
{
    return h5_put_numbers(g->file, path_of(g, "", name), (number_table){rows, columns, values});
}

static bool put_domain(group *g, const solution *s)
{
    text_stream recipe;
    value text;
    return text_open(g->state, &recipe) &&
           text_close(g->state, &recipe,
                      recipe_write(g->state, (const domain *)s->domain, g->span, recipe.file),
                      &text) &&
           h5_put_text(g->file, path_of(g, "", "domain"), text.string->text);
}

/* `work` has room for the points, and for the values. */
static bool put_samples(group *g, const formula *node, double *work)
{
    const solution *s = node->solution;
    const field *f = s->field;
    const size_t n = f->samples.count, times = at_least_one(s->time_count);
    for (size_t i = 0; i < n; i++) {
        double point[MAX_DIMENSION];
        point_set_get(&f->samples, i, point);
        memcpy(work + i * f->dimension, point, f->dimension * sizeof *point);
    }
    REQUIRE(put_numbers(g, "points", n, f->dimension, work));
    for (size_t order = 0; order <= s->has_rates; order++) {
        for (size_t i = 0; i < times; i++) {
            formula snapshot = *node;
            snapshot.index = i;
            snapshot.orders[AXIS_T] = (unsigned char)order;
            if (f->stored)
                memcpy(work + i * n, f->stored(f, order * times + i), n * sizeof *work);
            else
                REQUIRE(sample_formula(g->state, formula_intern(&g->state->formulas, &snapshot),
                                       f->samples, g->span, work + i * n));
        }
        REQUIRE(put_numbers(g, order ? "velocities" : "values", times, n, work));
    }
    return true;
}

static bool check_storable(const group *g, value item)
{
    if (!is_whole_field(item))
        return FAIL(g->state, g->span,
                    "an .h5 file holds fields as solve returned them, but this is an expression") ||
               NOTE(g->state, "save the field itself, and form the expression after load; or use "
                              ".vtu, .csv or .npy");
    if (strchr(g->name, '/') || strchr(g->name, '\n') || g->name[0] == '.' ||
        strncmp(g->name, "fcs_", 4) == 0)
        return FAIL(
            g->state, g->span,
            "a name in an .h5 file cannot have a '/' or a line break, or start with '.' or 'fcs_'");
    return true;
}

static bool put_solution(group *g, const formula *node)
{
    const solution *s = node->solution;
    const field *f = s->field;
    const double facts[FACTS] = {(double)node->index, s->error,         (double)f->unknowns,
                                 (double)s->steps,    s->setup_seconds, s->seconds,
                                 node->number};
    double *work = vector_new(f->samples.count * larger(f->dimension, s->time_count));
    const bool put = (work || NO_MEMORY(g->state)) && put_samples(g, node, work);
    free(work);
    return put && put_domain(g, s) && put_numbers(g, "facts", FACTS, 1, facts) &&
           (s->time_count == 0 || put_numbers(g, "times", s->time_count, 1, s->times)) &&
           (!s->is_mode || put_numbers(g, "eigenvalue", COMPLEX_PARTS, 1, s->eigenvalue)) &&
           h5_put_text(g->file, path_of(g, "", "method"), s->method) &&
           h5_put_text(g->file, path_of(g, "grid/", "kind"), f->kind) &&
           check_solver(g->state, f->store(f, &(archive){put_in_grid, NULL, g}), g->span);
}

static bool put_array(group *g, const saved_array *a)
{
    g->name = a->name;
    REQUIRE(check_storable(g, a->item));
    for (size_t part = 0; part < saved_parts(a); part++) {
        g->subgroup = a->is_complex ? part_groups[part] : "";
        REQUIRE(put_solution(g, scalar_part(a->item, part).formula));
    }
    return true;
}

static int version_of(const saved_array *a)
{
    if (a->is_complex)
        return COMPLEX_VERSION;
    const solution *s = a->item.formula->solution;
    if (s && s->is_mode)
        return MODE_VERSION;
    const field_kind *kind = s ? field_kind_named(s->field->kind) : NULL;
    if (s && shape_is_sampled(s->shape))
        return SOLID_VERSION;
    return kind ? kind->format_version : 1;
}

static double version_for(const save_request *r)
{
    double version = 1;
    for (size_t i = 0; i < r->count; i++)
        version = fmax(version, version_of(&r->arrays[i]));
    return version;
}

bool save_h5(const save_request *r, FILE *out)
{
    group g = {r->state, r->span};
    text_stream names;
    value text;
    REQUIRE(text_open(r->state, &names));
    for (size_t i = 0; i < r->count; i++)
        fprintf(names.file, r->listed ? "%s\n" : "%s", r->arrays[i].name);
    bool saved =
        text_close(r->state, &names, true, &text) &&
        h5_open(r->state, (h5_source){0}, r->span, &g.file) &&
        h5_put_numbers(g.file, "fcs_version", (number_table){1, 1, &(double){version_for(r)}}) &&
        h5_put_text(g.file, "fcs_fields", text.string->text);
    const double grouping[MODE_FACTS] = {(double)r->mode_fields, r->has_eigenvalues};
    if (r->mode_fields > 0 || r->has_eigenvalues)
        saved =
            saved && h5_put_numbers(g.file, "fcs_modes", (number_table){MODE_FACTS, 1, grouping});
    for (size_t i = 0; saved && i < r->count; i++)
        saved = put_array(&g, &r->arrays[i]);
    saved = saved && h5_write(g.file, out);
    h5_close(g.file);
    return saved;
}

static bool sound(const group *g, bool condition)
{
    return condition || check_solver(g->state, SOLVER_MALFORMED, g->span);
}

static bool get_finite(group *g, const char *folder, const char *name, size_t columns,
                       number_table *out)
{
    return h5_get_numbers(g->file, path_of(g, folder, name), out) &&
           sound(g, (columns == 0 || out->columns == columns) &&
                        isfinite(vector_largest(out->rows * out->columns, out->values)));
}

static solver_status get_from_grid(void *context, const char *name, size_t columns,
                                   number_table *out)
{
    return get_finite(context, "grid/", name, columns, out) ? SOLVER_OK : SOLVER_STOPPED;
}

static bool get_field(group *g, solution *s)
{
    const size_t times = at_least_one(s->time_count), orders = s->has_rates ? 2 : 1;
    number_table points, values[2];
    const char *kind = NULL;
    REQUIRE(h5_get_text(g->file, path_of(g, "grid/", "kind"), &kind) &&
            get_finite(g, "", "points", s->shape->dimension, &points));
    for (size_t order = 0; order < orders; order++)
        REQUIRE(get_finite(g, "", order ? "velocities" : "values", points.rows, &values[order]) &&
                sound(g, values[order].rows == times));
    const field_kind *maker = field_kind_named(kind);
    const archive grid = {.get = get_from_grid, .context = g};
    if (!maker)
        return sound(g, false);
    REQUIRE(check_solver(
        g->state, maker->restore(&grid, s->shape, points, orders * times, &s->field), g->span));
    const field *f = s->field;
    REQUIRE(sound(g, f->samples.count == points.rows));
    for (size_t i = 0; f->stored && i < orders * times; i++)
        memcpy(f->stored(f, i), values[i / times].values + i % times * points.rows,
               points.rows * sizeof(double));
    heap_charge(&g->state->heap, &s->header, f->bytes);
    return true;
}

/* The parts of a complex field share their domain, as they did when they were solved. */
typedef struct {
    const char *recipe;
    const domain *domain;
} last_domain;

static bool get_eigenvalue(group *g, solution *s)
{
    number_table parts;
    s->is_mode = h5_has(g->file, path_of(g, "", "eigenvalue"));
    if (!s->is_mode)
        return true;
    REQUIRE(get_finite(g, "", "eigenvalue", 1, &parts) && sound(g, parts.rows == COMPLEX_PARTS));
    memcpy(s->eigenvalue, parts.values, sizeof s->eigenvalue);
    return true;
}

static bool get_solution(group *g, const char *name, last_domain *last, value *out)
{
    number_table times = {0}, facts;
    const char *recipe = NULL, *scheme_text = NULL;
    solution *s = NULL;
    REQUIRE(h5_get_text(g->file, path_of(g, "", "domain"), &recipe) &&
            h5_get_text(g->file, path_of(g, "", "method"), &scheme_text) &&
            h5_get_numbers(g->file, path_of(g, "", "facts"), &facts) &&
            (!h5_has(g->file, path_of(g, "", "times")) || get_finite(g, "", "times", 1, &times)));
    const double *fact = facts.values;
    REQUIRE(sound(g, facts.rows == FACTS && rises(times.rows, times.values) &&
                         is_count(fact[FACT_TIME], 0, at_least_one(times.rows) - 1) &&
                         is_count(fact[FACT_POINTS], 0, UINT32_MAX) &&
                         is_count(fact[FACT_STEPS], 0, SIZE_MAX / 2)));
    if (!last->recipe || strcmp(last->recipe, recipe) != 0)
        REQUIRE(recipe_read(g->state, recipe, g->span, &last->domain));
    last->recipe = recipe;
    REQUIRE(solution_new(g->state, last->domain, times.rows, times.values, &s) &&
            intern_name(g->state, name, &s->name));
    s->has_rates = times.rows > 0 && h5_has(g->file, path_of(g, "", "velocities"));
    s->error = fact[FACT_ERROR];
    s->steps = (size_t)fact[FACT_STEPS];
    s->setup_seconds = fact[FACT_SETUP];
    s->seconds = fact[FACT_SECONDS];
    (void)snprintf(s->method, sizeof s->method, "%s", scheme_text);
    REQUIRE(get_field(g, s) && get_eigenvalue(g, s));
    s->field->unknowns = (size_t)fact[FACT_POINTS];
    const formula *node = formula_field(&g->state->formulas, s, (size_t)fact[FACT_TIME]);
    REQUIRE(node || NO_MEMORY(g->state));
    if (fact[FACT_CHOSEN] != 0 && times.rows > 0)
        REQUIRE(at_kept_time(g->state, node, s->times[node->index], g->span, &node));
    return from_formula(g->state, node, false, g->span, out);
}

static bool get_array(group *g, saved_array *a, value *out)
{
    last_domain last = {0};
    value parts[COMPLEX_PARTS];
    REQUIRE(intern_name(g->state, a->name, &g->name));
    g->subgroup = "";
    a->is_complex = h5_has(g->file, path_of(g, "", part_word(REAL_PART)));
    if (!a->is_complex)
        return get_solution(g, a->name, &last, out);
    for (size_t part = 0; part < COMPLEX_PARTS; part++) {
        g->subgroup = part_groups[part];
        REQUIRE(get_solution(g, saved_part_name(a, part).text, &last, &parts[part]));
    }
    return complex_new(g->state, parts[REAL_PART], parts[IMAGINARY_PART], out);
}

/* Puts modes back into the shape in which they were saved. */
static bool group_modes(group *g, list *fields, value *out)
{
    number_table facts;
    REQUIRE(h5_get_numbers(g->file, "fcs_modes", &facts) &&
            sound(g, facts.rows == MODE_FACTS &&
                         is_count(facts.values[MODE_FIELDS], 0, fields->count) &&
                         is_list_of_modes(list_value(fields))));
    const size_t each = (size_t)facts.values[MODE_FIELDS];
    list *modes = fields;
    REQUIRE(each == 0 || (sound(g, fields->count % each == 0) &&
                          list_new(g->state, fields->count / each, &modes)));
    for (size_t k = 0; each > 0 && k < modes->count; k++) {
        list *own = NULL;
        REQUIRE(list_new(g->state, each, &own));
        memcpy(own->items, fields->items + k * each, each * sizeof *own->items);
        modes->items[k] = list_value(own);
    }
    *out = list_value(modes);
    return facts.values[MODE_HAS_VALUES] == 0 || with_eigenvalues(g->state, modes, out);
}

static bool get_all(group *g, const char *path, value *out)
{
    number_table version;
    const char *names = NULL;
    if (!h5_has(g->file, "fcs_version"))
        return FAIL(g->state, g->span, "'%s' is not a file that fcs saved, or it is damaged", path);
    REQUIRE(h5_get_numbers(g->file, "fcs_version", &version));
    if (!is_count(version.values[0], 1, FORMAT_VERSION))
        return FAIL(g->state, g->span,
                    "'%s' has format version %g, but this fcs reads only up to %d", path,
                    version.values[0], FORMAT_VERSION);
    REQUIRE(h5_get_text(g->file, "fcs_fields", &names));
    size_t count = 0;
    for (const char *c = names; *c; c++)
        count += *c == '\n';
    list *fields = NULL;
    REQUIRE(sound(g, count <= MAX_SAVED) && list_new(g->state, at_least_one(count), &fields));
    for (size_t i = 0; i < fields->count; i++, names += strcspn(names, "\n") + 1) {
        saved_array a = {.name = ""};
        memcpy(a.name, names, smaller(strcspn(names, "\n"), sizeof a.name - 1));
        REQUIRE(get_array(g, &a, &fields->items[i]));
    }
    *out = count ? list_value(fields) : fields->items[0];
    return !h5_has(g->file, "fcs_modes") || group_modes(g, fields, out);
}

bool load_h5(fcs_state *state, h5_source source, source_span span, value *out)
{
    group g = {state, span};
    const bool loaded = h5_open(state, source, span, &g.file) && get_all(&g, source.path, out);
    h5_close(g.file);
    return loaded;
}
