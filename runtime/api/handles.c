/* Fields that the host holds. The handles form a chain, which the collector treats as a root. */
#include "api/api.h"
#include "base/vector.h"
#include "formula/sampler.h"
#include "values/complex.h"
#include "values/solution.h"

struct fcs_field {
    object header;
    fcs_state *state;
    fcs_field *next;
    const formula *formula;
    const solution *owner; /* of the grid, which one part of a complex field may not mention */
    const field *grid;
    const double *values;
    double *computed, *coordinates;
};

static void trace_handle(heap *h, const object *self)
{
    const fcs_field *handle = (const fcs_field *)self;
    heap_mark(h, (const object *)handle->formula);
    heap_mark(h, (const object *)handle->owner);
    heap_mark(h, (const object *)handle->next);
}

static void release_handle(object *self)
{
    free(((fcs_field *)self)->computed);
    free(((fcs_field *)self)->coordinates);
}

static const object_type handle_type = {trace_handle, release_handle};

static bool sample(const fcs_field *handle, point_set points, double *values)
{
    REQUIRE(handle->state->shape_stack < (16 << 10) || api_find_stack(handle->state));
    fcs_state *state = handle->state;
    sampler s;
    size_t first_bad = 0;
    solver_status status =
        sampler_init(&s, &state->formulas, handle->formula, points, state_threads(state));
    if (status == SOLVER_OK)
        status = sampler_run(&s, 0, values, &first_bad);
    sampler_free(&s);
    return check_solver(state, status, NOWHERE);
}

static bool find_values(fcs_field *handle)
{
    const formula *f = handle->formula;
    const point_set points = handle->grid->samples;
    if (f->op == F_FIELD && f->solution == handle->owner && field_is_whole(f) &&
        handle->grid->stored) {
        handle->values = handle->grid->stored(handle->grid, f->index);
        return true;
    }
    handle->values = handle->computed = vector_new(points.count);
    heap_charge(&handle->state->heap, &handle->header, points.count * sizeof(double));
    return (handle->computed || NO_MEMORY(handle->state)) &&
           sample(handle, points, handle->computed);
}

/* The solution on whose points a real or complex field is given. */
static bool find_owner(fcs_state *state, const char *name, value v, const solution **out)
{
    field_survey fields = {0};
    const formula *f = NULL;
    if (v.kind == VALUE_FORMULA || v.kind == VALUE_COMPLEX) {
        f = scalar_outline(state, v);
        REQUIRE((f || NO_MEMORY(state)) && survey_fields(state, f, &fields));
    }
    if (!f || !fields.widest)
        return REJECT(state, "'%s' is %s, not a field", name, value_description(v));
    *out = fields.widest->solution;
    if ((f->uses & (USES_SPACE | USES_NORMAL | USES_UNKNOWN)) >> (*out)->field->dimension)
        return REJECT(state, "'%s' depends on more than its field's coordinates", name);
    return !fields.too_many_derivatives ||
           REJECT(state, "'%s' has more derivatives than its field can give", name);
}

static bool new_handle(fcs_state *state, const solution *owner, const formula *f, fcs_field **out)
{
    fcs_field *handle = (fcs_field *)heap_new(&state->heap, &handle_type, sizeof *handle);
    REQUIRE(handle || NO_MEMORY(state));
    handle->state = state;
    handle->owner = owner;
    handle->grid = owner->field;
    REQUIRE(bind_field_time(state, f, NOWHERE, &handle->formula) && find_values(handle));
    handle->next = (fcs_field *)state->handles;
    state->handles = &handle->header;
    *out = handle;
    return true;
}

static bool get_field(fcs_state *state, const char *name, fcs_field **out)
{
    value v;
    const solution *owner = NULL;
    REQUIRE(api_find(state, name, &v));
    if (is_complex_field(v))
        return REJECT(state, "'%s' is a complex field; get it with fcs_get_complex_field", name);
    return find_owner(state, name, v, &owner) && new_handle(state, owner, v.formula, out);
}

fcs_status fcs_get_field(fcs_state *state, const char *name, fcs_field **handle)
{
    *handle = NULL;
    return HOST_CALL(state, get_field(state, name, handle));
}

static bool get_parts(fcs_state *state, const char *name, fcs_field *handles[COMPLEX_PARTS])
{
    value v, own;
    const solution *owner = NULL;
    REQUIRE(api_find(state, name, &v) && find_owner(state, name, v, &owner) &&
            complex_new(state, scalar_part(v, REAL_PART), scalar_part(v, IMAGINARY_PART), &v));
    for (size_t part = 0; part < COMPLEX_PARTS; part++)
        REQUIRE(spread_part(state, v, part, &own) &&
                new_handle(state, owner, own.formula, &handles[part]));
    return true;
}

fcs_status fcs_get_complex_field(fcs_state *state, const char *name, fcs_field **real,
                                 fcs_field **imaginary)
{
    fcs_field *handles[COMPLEX_PARTS] = {NULL, NULL};
    const fcs_status status = HOST_CALL(state, get_parts(state, name, handles));
    if (status != FCS_OK)
        fcs_field_release(handles[REAL_PART]);
    *real = status == FCS_OK ? handles[REAL_PART] : NULL;
    *imaginary = handles[IMAGINARY_PART];
    return status;
}

void fcs_field_release(fcs_field *handle)
{
    if (!handle)
        return;
    fcs_field *before = (fcs_field *)handle->state->handles;
    if (before == handle)
        handle->state->handles = (const object *)handle->next;
    for (; before; before = before->next)
        if (before->next == handle)
            before->next = handle->next;
    release_handle(&handle->header);
    handle->computed = handle->coordinates = NULL;
}

size_t fcs_field_dimension(const fcs_field *handle)
{
    return handle->grid->dimension;
}

size_t fcs_field_size(const fcs_field *handle)
{
    return handle->grid->samples.count;
}

const double *fcs_field_values(const fcs_field *handle)
{
    return handle->values;
}

const double *fcs_field_coordinates(fcs_field *handle, size_t axis)
{
    const point_set points = handle->grid->samples;
    if (axis >= handle->grid->dimension)
        return NULL;
    if (!handle->coordinates) {
        double *x = handle->coordinates = vector_new(MAX_DIMENSION * points.count);
        if (!x)
            return NULL;
        points.locate(points.context, 0, points.count,
                      (double *[]){x, x + points.count, x + 2 * points.count});
    }
    return handle->coordinates + axis * points.count;
}

typedef struct {
    size_t dimension;
    const double *rows;
} point_rows;

static void locate_rows(const void *context, size_t first, size_t count,
                        double *const x[MAX_DIMENSION])
{
    const point_rows *p = context;
    for (size_t k = 0; k < MAX_DIMENSION; k++)
        for (size_t i = 0; i < count; i++)
            x[k][i] = k < p->dimension ? p->rows[(first + i) * p->dimension + k] : 0;
}

fcs_status fcs_field_evaluate(fcs_field *handle, size_t count, const double *points, double *values)
{
    const point_rows rows = {handle->grid->dimension, points};
    return HOST_CALL(handle->state, sample(handle, (point_set){count, locate_rows, &rows}, values));
}
