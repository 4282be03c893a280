#include <string.h>
#include <unistd.h>

#include "builtins/library.h"
#include "core/ranks.h"
#include "interp/print.h"
#include "io/save.h"
#include "table/table.h"
#include "values/modes.h"
#include "values/solution.h"

bool find_input(const invocation *call, bool beside_first, message *out)
{
    const char *path = "";
    REQUIRE(need_text(call, 0, &path) && check_file_access(call->state, call->span));
    path_beside_script(path, call->span, out);
    const bool here = access(path, F_OK) == 0, beside = access(out->text, F_OK) == 0;
    if (beside_first ? here && !beside : here || !beside) {
        message_clear(out);
        message_add(out, "%s", path);
    }
    return true;
}

static bool read_table(const invocation *call, value *out)
{
    static const char *const separators[] = {",", ";", "\t", "|", " ", NULL}, *const marks[] = {
                                                                                  ".", ",", NULL};
    size_t separator = 0, mark = 0, count = 0;
    message path;
    char *bytes = NULL;
    REQUIRE(find_input(call, true, &path) && need_choice(call, 1, separators, &separator) &&
            need_choice(call, 2, marks, &mark));
    const source_span span = call->arguments[0].span;
    const bool read = file_read(call->state, path.text, span, &bytes, &count) &&
                      table_parse(call->state, path.text, bytes, count,
                                  *(is_given(call, 1) ? separators[separator] : ""),
                                  *(is_given(call, 2) ? marks[mark] : ""), span, out);
    free(bytes);
    return read;
}

static bool load(const invocation *call, value *out)
{
    message path;
    REQUIRE(find_input(call, false, &path));
    *out = (value){VALUE_PENDING};
    if (call->state->check && access(path.text, F_OK) != 0) /* a skipped save may be its source */
        return true;
    if (path_has_extension(path.text, "csv") || path_has_extension(path.text, "tsv"))
        return FAIL(call->state, call->arguments[0].span,
                    "load reads .h5 files; columns of text are read by table");
    return load_h5(call->state, (h5_source){path.text}, call->arguments[0].span, out);
}

enum { WHAT, PATH, NAMES };

/* Whether a formula is an unknown itself, perhaps on a slice such as u(y = 0). */
static bool is_plain_field(const formula *f)
{
    if (f->op != F_FIELD)
        return false;
    for (size_t k = 0; k < AXES; k++) {
        const formula *place = f->operands[k];
        const bool unmoved = !place || (place->op == F_COORDINATE && place->index == k);
        if (f->orders[k] || !(unmoved || place->op == F_CONSTANT))
            return false;
    }
    return true;
}

/* Only an unknown's own values go under its name. Any other expression of fields is spelt out. */
static bool name_array(fcs_state *state, saved_array *a)
{
    enum { LONGEST_NAME = 120 }; /* bytes, which leaves room for "…" and a number */
    const value leading = leading_part(a->item);
    const formula *f = leading.kind == VALUE_FORMULA ? leading.formula : NULL;
    if (!f || !(f->uses & USES_FIELD))
        memcpy(a->name, "value", sizeof "value");
    else if (is_plain_field(f) && !a->is_complex)
        (void)snprintf(a->name, sizeof a->name, "%.*s", LONGEST_NAME, f->solution->name);
    else if (!is_plain_field(f) || !complex_unknown_name(a->item, a->name, LONGEST_NAME + 1))
        return scalar_label(state, a->item, LONGEST_NAME, a->name, sizeof a->name);
    return true;
}

static bool read_fields(const invocation *call, save_request *r)
{
    for (saved_array *a = r->arrays; a < r->arrays + r->count; a++) {
        if (!is_scalar(a->item))
            return WRONG_ARGUMENT(call, WHAT, "fields, or else lists of numbers");
        a->is_complex = a->item.kind == VALUE_COMPLEX;
        REQUIRE(histories_as_profiles(r->state, &a->item));
        const formula *f = scalar_outline(r->state, a->item);
        REQUIRE(f || NO_MEMORY(r->state));
        if (!a->is_complex)
            a->item = (value){VALUE_FORMULA, .formula = f};
        view own = {0};
        REQUIRE(!(f->uses & USES_FIELD) || view_of_field(r->state, f, r->span, &own));
        r->view = own.dimension > r->view.dimension ? own : r->view;
        REQUIRE(name_array(r->state, a));
    }
    if (!r->view.of)
        return FAIL(r->state, r->span,
                    "there is no field in this, so it has no grid to be saved on");
    for (saved_array *a = r->arrays; a < r->arrays + r->count; a++) {
        REQUIRE(!r->view.of->in_time || scalar_along_x(r->state, &a->item));
        const formula *f = scalar_outline(r->state, a->item);
        REQUIRE((f || NO_MEMORY(r->state)) && view_check(r->state, &r->view, f, r->span));
    }
    return true;
}

static bool read_columns(save_request *r)
{
    for (size_t i = 0; i < r->count; i++) {
        size_t rows = 0;
        REQUIRE(
            count_scalars(r->state, r->arrays[i].item, r->span, &rows, &r->arrays[i].is_complex));
        if (rows > MAX_LIST_LENGTH || (i > 0 && rows != r->rows))
            return FAIL(r->state, r->span,
                        "these columns must have one length, but one has %zu items", rows);
        r->rows = rows;
        memcpy(r->arrays[i].name, "value", sizeof "value");
    }
    return true;
}

static bool names_clash(const saved_array *a, const saved_array *b)
{
    bool clash = strcmp(a->name, b->name) == 0;
    for (size_t part = 0; part < COMPLEX_PARTS; part++)
        clash |= strcmp(saved_part_name(a, part).text, saved_part_name(b, part).text) == 0;
    return clash;
}

/* Names that would repeat are numbered, unless the user gave them. */
static bool part_names(const invocation *call, save_request *r, size_t i)
{
    char *name = r->arrays[i].name;
    for (size_t j = 0; j < i; j++) {
        if (!names_clash(&r->arrays[i], &r->arrays[j]))
            continue;
        if (is_given(call, NAMES))
            return FAIL(r->state, call->arguments[NAMES].span, "the name '%s' is given twice",
                        name);
        (void)snprintf(name + strlen(name), sizeof r->arrays->name - strlen(name), "_%zu", i + 1);
    }
    return true;
}

/* The components of a vector are named as its items. */
static bool give_name(const invocation *call, value name, saved_array *a, bool is_vector)
{
    if (name.kind != VALUE_STRING || name.string->length == 0 || name.string->length > 120)
        return WRONG_ARGUMENT(call, NAMES, "a list of strings of 1 to 120 bytes");
    memcpy(is_vector ? a->vector_name : a->name, name.string->text, name.string->length + 1);
    for (size_t k = 0; is_vector && k < a->vector_length; k++)
        (void)snprintf(a[k].name, sizeof a->name, "%.120s[%c]", name.string->text, "012"[k]);
    return true;
}

static void name_vector(saved_array *a)
{
    message name = {.length = 0};
    for (size_t k = 0; k < a->vector_length; k++)
        message_add(&name, "%s%.36s", k ? ", " : "[", a[k].name);
    (void)snprintf(a->vector_name, sizeof a->vector_name, "%.120s]", name.text);
}

/* Only an .h5 file has a place of its own for an eigenvalue. */
static void add_eigenvalue(const save_request *r, saved_array *a)
{
    enum { ALL_DIGITS = 15 };
    const solution *mode = mode_of(a->item);
    if (!mode || path_has_extension(r->path, "h5"))
        return;
    message name = {.length = 0};
    message_add(&name, "%.60s (", a->name);
    message_add_eigenvalue(&name, mode, ALL_DIGITS);
    (void)snprintf(a->name, sizeof a->name, "%.120s)", name.text);
}

static bool read_names(const invocation *call, size_t items, save_request *r)
{
    const value names = call->arguments[NAMES].value;

    const bool given = is_given(call, NAMES);
    if (given && (names.kind == VALUE_LIST ? names.list->count : 1) != items)
        return WRONG_ARGUMENT(call, NAMES, "a list with one string for each array");
    saved_array *a = r->arrays;
    for (size_t i = 0; given && i < items; i++, a += at_least_one(a->vector_length))
        REQUIRE(give_name(call, names.kind == VALUE_LIST ? names.list->items[i] : names, a,
                          a->vector_length > 0));
    for (size_t i = 0; i < r->count; i++)
        REQUIRE(part_names(call, r, i));
    for (a = r->arrays; !given && a < r->arrays + r->count; a++)
        add_eigenvalue(r, a);
    if (!r->nested && r->view.of && r->count > 1 && r->count == r->view.dimension)
        r->arrays->vector_length = r->count;
    for (a = r->arrays; a < r->arrays + r->count; a++)
        if (a->vector_length > 0 && !a->vector_name[0])
            name_vector(a);
    return true;
}

static bool save_arrays(const invocation *call, size_t items, save_request *r)
{
    static const struct {
        const char *extension;
        bool (*write)(const save_request *r, FILE *out);
        bool takes_numbers;
    } formats[] = {{"csv", save_csv, true},
                   {"npy", save_npy, true},
                   {"vtu", save_vtu},
                   {"pvd", save_pvd},
                   {"h5", save_h5}};
    const value_kind kind = r->arrays[0].item.kind;
    REQUIRE((kind == VALUE_LIST || kind == VALUE_RANGE ? read_columns(r) : read_fields(call, r)) &&
            read_names(call, items, r));
    for (size_t i = 0; i < sizeof formats / sizeof *formats; i++) {
        if (!path_has_extension(r->path, formats[i].extension))
            continue;
        if (!r->view.of && !formats[i].takes_numbers)
            return FAIL(r->state, r->span, "lists of numbers can be saved only as .csv or .npy");
        if (r->view.of && r->view.of->in_time && !formats[i].takes_numbers)
            return FAIL(r->state, r->span,
                        "functions of t alone can be saved only as .csv or .npy");
        if (r->nested && formats[i].write == save_h5)
            return FAIL(r->state, r->span, "an .h5 file takes a field, or one flat list of fields");
        output_file file;
        return r->state->check || !is_first_rank(r->state) ||
               output_end(&file,
                          output_open(r->state, r->path, call->arguments[PATH].span, &file) &&
                              formats[i].write(r, file.file));
    }
    return WRONG_ARGUMENT(call, PATH, "a name that ends in .csv, .npy, .vtu, .pvd or .h5");
}

/* A list of two or three formulas, which need not all be fields. */
static bool is_vector(value v)
{
    bool has_formula = false;
    for (size_t k = 0; v.kind == VALUE_LIST && k < v.list->count; k++)
        has_formula |= is_scalar(v.list->items[k]) && !is_scalar_number(v.list->items[k]);
    return has_formula && v.list->count >= 2 && v.list->count <= MAX_DIMENSION;
}

static void spread_items(value what, save_request *r)
{
    for (size_t i = 0; i < (r->listed ? what.list->count : 1); i++) {
        const value item = r->listed ? what.list->items[i] : what;
        const size_t length = r->listed && is_vector(item) ? item.list->count : 0;
        r->nested |= length > 0;
        r->arrays[r->count].vector_length = length;
        for (size_t k = 0; k < at_least_one(length); k++)
            r->arrays[r->count++].item = length ? item.list->items[k] : item;
    }
}

static bool are_own_eigenvalues(value values, const list *modes)
{
    bool are = values.kind == VALUE_LIST && values.list->count == modes->count;
    for (size_t i = 0; are && i < COMPLEX_PARTS * modes->count; i++) {
        const size_t k = i / COMPLEX_PARTS, part = i % COMPLEX_PARTS;
        are = is_scalar_number(values.list->items[k]) &&
              scalar_part(values.list->items[k], part).number ==
                  mode_of(modes->items[k])->eigenvalue[part];
    }
    return are;
}

/* Modes know their eigenvalues, so of what eigen returned only they are saved. Those with several
 * fields are spread out, unless they can be vectors. */
static bool unpack_modes(save_request *r, value *what)
{
    if (what->kind == VALUE_LIST && what->list->count == 2 &&
        is_list_of_modes(what->list->items[1]))
        r->has_eigenvalues = are_own_eigenvalues(what->list->items[0], what->list->items[1].list);
    if (r->has_eigenvalues && path_has_extension(r->path, "npy"))
        return FAIL(
            r->state, r->span,
            "a .npy file has no place for the values; save them and the modes apart, or use .h5");
    *what = r->has_eigenvalues ? what->list->items[1] : *what;
    if (!is_list_of_modes(*what) || what->list->items[0].kind != VALUE_LIST ||
        (is_vector(what->list->items[0]) && !path_has_extension(r->path, "h5")))
        return true;
    list *fields = NULL;
    r->mode_fields = what->list->items[0].list->count;
    REQUIRE(list_flatten(r->state, what->list, &fields));
    *what = list_value(fields);
    return true;
}

static bool save(const invocation *call, value *out)
{
    (void)out;
    value what = call->arguments[WHAT].value;
    save_request r = {call->state, call->arguments[WHAT].span, ""};
    REQUIRE(need_text(call, PATH, &r.path) && unpack_modes(&r, &what));
    for (size_t i = 0; what.kind == VALUE_LIST && i < what.list->count; i++)
        r.listed |= !is_scalar_number(what.list->items[i]);
    const size_t items = r.listed ? what.list->count : 1;
    if (items > MAX_SAVED)
        return FAIL(r.state, r.span, "at most %d arrays go in one file", MAX_SAVED);
    REQUIRE(ALLOCATE(r.arrays, MAX_DIMENSION * items) || NO_MEMORY(r.state));
    spread_items(what, &r);
    const bool saved = save_arrays(call, items, &r);
    free(r.arrays);
    return saved && ranks_meet(r.state);
}

const builtin file_builtins[] = {{"table", {"file", "separator", "decimal"}, 1, read_table},
                                 {"save", {"what", "file", "names"}, 2, save},
                                 {"load", {"file"}, 1, load},
                                 {NULL}};
