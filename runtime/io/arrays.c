/* Plain arrays: .csv at a field's samples, and .npy on its whole grid. */
#include <math.h>
#include <string.h>

#include "base/vector.h"
#include "io/save.h"
#include "io/text.h"
#include "values/solution.h"

column_name saved_part_name(const saved_array *a, size_t part)
{
    column_name out;
    if (a->is_complex)
        (void)snprintf(out.text, sizeof out.text, "%s(%s)", part_word(part), a->name);
    else
        (void)snprintf(out.text, sizeof out.text, "%s", a->name);
    return out;
}

bool save_sample(const save_request *r, size_t i, size_t part, double time, point_set points,
                 double *values)
{
    value own;
    REQUIRE(spread_part(r->state, r->arrays[i].item, part, &own));
    const formula *f = as_formula(r->state, own);
    field_survey fields;
    REQUIRE((f || NO_MEMORY(r->state)) && survey_fields(r->state, f, &fields));
    if (isnan(time) && !fields.widest && f->uses & USES_TIME && r->view.of->time_count)
        time = r->view.of->times[r->view.of->time_count - 1];
    REQUIRE(isnan(time) ? bind_field_time(r->state, f, r->span, &f)
                        : at_kept_time(r->state, f, time, r->span, &f));
    return sample_formula(r->state, f, points, r->span, values);
}

/* The grid's planes in a view. The last free axis runs fastest. */
typedef struct {
    const view *view;
    size_t counts[MAX_DIMENSION];
    double *planes[MAX_DIMENSION];
} lattice;

static void locate(const void *context, size_t first, size_t count, double *const x[MAX_DIMENSION])
{
    const lattice *l = context;
    for (size_t i = 0; i < count; i++) {
        double place[MAX_DIMENSION] = {0}, point[MAX_DIMENSION];
        for (size_t k = l->view->dimension, rest = first + i; k-- > 0; rest /= l->counts[k])
            place[k] = l->planes[k][rest % l->counts[k]];
        view_point(l->view, place, point);
        for (size_t k = 0; k < MAX_DIMENSION; k++)
            x[k][i] = point[k];
    }
}

/* Free the lattice whatever the result. */
static bool lattice_init(const save_request *r, lattice *l, point_set *points)
{
    *l = (lattice){&r->view};
    *points = (point_set){r->view.of ? 1 : r->rows, locate, l};
    for (size_t k = 0; k < r->view.dimension; k++) {
        REQUIRE(view_planes(r->state, &r->view, k, &l->counts[k], &l->planes[k]));
        points->count *= l->counts[k];
    }
    return true;
}

static void lattice_free(lattice *l)
{
    for (size_t k = 0; k < MAX_DIMENSION; k++)
        free(l->planes[k]);
}

static bool fill_array(const save_request *r, size_t i, size_t part, point_set points,
                       double *values)
{
    for (size_t j = 0; !r->view.of && j < points.count; j++)
        values[j] = scalar_part(sequence_item(r->arrays[i].item, j), part).number;
    return !r->view.of || save_sample(r, i, part, NAN, points, values);
}

static size_t column_count(const save_request *r)
{
    size_t count = 0;
    for (size_t i = 0; i < r->count; i++)
        count += saved_parts(&r->arrays[i]);
    return count;
}

/* `values` has room for both parts. Closing the file finds any failure to write. */
static bool write_npy_array(const save_request *r, size_t i, bool as_complex, point_set points,
                            double *values, FILE *out)
{
    REQUIRE(fill_array(r, i, REAL_PART, points, values));
    if (!as_complex) {
        (void)fwrite(values, sizeof *values, points.count, out);
        return true;
    }
    double *imaginary = values + points.count;
    REQUIRE(fill_array(r, i, IMAGINARY_PART, points, imaginary));
    for (size_t j = 0; j < points.count; j++)
        (void)fwrite((const double[]){values[j], imaginary[j]}, sizeof *values, COMPLEX_PARTS, out);
    return true;
}

/* One complex array makes them all complex. */
bool save_npy(const save_request *r, FILE *out)
{
    lattice l;
    point_set points;
    double *values = NULL;
    const bool as_complex = column_count(r) > r->count;
    bool saved =
        lattice_init(r, &l, &points) &&
        (ALLOCATE(values, points.count * (as_complex ? COMPLEX_PARTS : 1)) || NO_MEMORY(r->state));
    message header = {.length = 0};
    message_add(&header, "{'descr': '%c%s', 'fortran_order': False, 'shape': (",
                __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? '>' : '<', as_complex ? "c16" : "f8");
    if (r->listed)
        message_add(&header, "%zu, ", r->count);
    INVARIANT(r->view.dimension <= MAX_DIMENSION);
    for (size_t k = 0; k < at_least_one(r->view.dimension); k++)
        message_add(&header, "%zu, ", r->view.of ? l.counts[k] : r->rows);
    message_add(&header, ")}%*s\n", (int)(63 - (header.length + 12) % 64), "");
    fprintf(out, "\x93NUMPY%c%c%c%c%s", 1, 0, (int)(header.length % 256),
            (int)(header.length / 256), header.text);
    for (size_t i = 0; saved && i < r->count; i++)
        saved = write_npy_array(r, i, as_complex, points, values, out);
    free(values);
    lattice_free(&l);
    return saved;
}

static int by_place(const void *a, const void *b)
{
    const double *left = a, *right = b;
    size_t k = 0;
    while (k + 1 < MAX_DIMENSION && left[k] == right[k])
        k++;
    return (left[k] > right[k]) - (left[k] < right[k]);
}

/* In order, and each once, though a corner is a wall of several axes. */
static bool sort_points(point_set points, point_list *out)
{
    REQUIRE(ALLOCATE(out->x, points.count));
    for (size_t i = 0; i < points.count; i++)
        point_set_get(&points, i, out->x[i]);
    qsort(out->x, points.count, sizeof *out->x, by_place);
    for (size_t i = 0; i < points.count; i++)
        if (out->count == 0 || by_place(out->x[i], out->x[out->count - 1]) != 0)
            memmove(out->x[out->count++], out->x[i], sizeof *out->x);
    return true;
}

static bool write_rows(const save_request *r, const point_list *points, size_t rows,
                       const double *values, FILE *out)
{
    const size_t dimension = r->view.dimension, columns = column_count(r);
    for (size_t k = 0; k < dimension; k++)
        fprintf(out, "%c,", r->view.of->in_time ? 't' : "xyz"[r->view.axes[k]]);
    for (size_t i = 0, written = 0; i < r->count; i++) {
        for (size_t part = 0; part < saved_parts(&r->arrays[i]); part++) {
            write_csv_text(out, saved_part_name(&r->arrays[i], part).text);
            fputc(++written < columns ? ',' : '\n', out);
        }
    }
    for (size_t row = 0; row < rows && !ferror(out); row++) {
        REQUIRE(check_interrupt(r->state));
        bool outside = r->view.of && !view_is_whole(&r->view);
        for (size_t i = 0; i < columns; i++)
            outside &= isnan(values[i * rows + row]);
        for (size_t i = 0; !outside && i < dimension + columns; i++) {
            write_number(out, i < dimension ? points->x[row][r->view.axes[i]]
                                            : values[(i - dimension) * rows + row]);
            fputc(i + 1 < dimension + columns ? ',' : '\n', out);
        }
    }
    return true;
}

bool save_csv(const save_request *r, FILE *out)
{
    lattice l;
    point_set points;
    point_list sorted = {0};
    double *values = NULL;
    bool saved = lattice_init(r, &l, &points);
    if (saved && r->view.of) {
        saved =
            sort_points(view_is_whole(&r->view) ? r->view.of->field->samples : points, &sorted) ||
            NO_MEMORY(r->state);
        points = points_as_set(&sorted);
    }
    saved = saved && (ALLOCATE(values, column_count(r) * points.count) || NO_MEMORY(r->state));
    for (size_t i = 0, column = 0; i < r->count; i++)
        for (size_t part = 0; saved && part < saved_parts(&r->arrays[i]); part++)
            saved = fill_array(r, i, part, points, values + column++ * points.count);
    saved = saved && write_rows(r, &sorted, points.count, values, out);
    free(values);
    free(sorted.x);
    lattice_free(&l);
    return saved;
}
