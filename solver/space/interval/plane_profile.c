#include "space/interval/plane_profile.h"

#include <string.h>

#include "base/vector.h"
#include "space/legendre/tensor_field.h"

static point_counts counts_of(const profile *p)
{
    return (point_counts){{p->terms, p->count}};
}

solver_status profile_of_spectra(size_t components, point_counts counts, const double *state,
                                 const double *scales, profile *out)
{
    TRY(profile_new(components, counts.along[1], counts.along[0], out));
    memcpy(out->series, state, components * point_total(counts) * sizeof *state);
    memcpy(out->scales, scales, components * sizeof *scales);
    return SOLVER_OK;
}

point_counts spectra_common_counts(size_t count, const profile *all)
{
    point_counts most = {{0}};
    for (const profile *p = all; p < all + count; p++)
        most = (point_counts){{larger(most.along[0], p->terms), larger(most.along[1], p->count)}};
    return most;
}

/* `values` is aligned as by vector_new. */
static void sample(const transform *t, const profile *p, size_t k, double *values)
{
    spectrum_resample(counts_of(p), profile_series(p, k, 0), t->counts, values);
    transform_synthesise(t, values, values);
}

solver_status spectra_differ_by(const profile *fine, const profile *coarse, size_t k, double *gap)
{
    const point_counts counts = spectra_common_counts(2, (const profile[]){*fine, *coarse});
    const size_t points = point_total(counts);
    transform t;
    double *values = vector_reserve(2 * points);
    const solver_status status = transform_init(&t, counts);
    if (status == SOLVER_OK && values) {
        sample(&t, fine, k, values);
        sample(&t, coarse, k, values + points);
        vector_combine(1, points, -1, values + points, 1, values);
        *gap = vector_largest(points, values) / fine->scales[k];
    }
    const solver_status result = values ? status : SOLVER_NO_MEMORY;
    transform_free(&t);
    free(values);
    return result;
}

solver_status field_of_spectra(size_t count, const profile *all, size_t k, const shape *box,
                               field **out)
{
    const point_counts counts = spectra_common_counts(count, all);
    const double edges[2][2] = {{box->low[0], box->high[0]}, {box->low[1], box->high[1]}};
    axis_layout layouts[2];
    for (size_t axis = 0; axis < 2; axis++)
        layouts[axis] = (axis_layout){.elements = 1,
                                      .points = counts.along[axis],
                                      .edges = edges[axis],
                                      .periodic = true,
                                      .fourier = true};
    tensor_field *f = NULL;
    transform t = {.plan = NULL};
    solver_status status = tensor_field_new(2, layouts, count, &f);
    *out = (field *)f;
    if (status == SOLVER_OK)
        status = transform_init(&t, counts);
    for (size_t i = 0; status == SOLVER_OK && i < count; i++)
        sample(&t, &all[i], k, f->values + i * point_total(counts));
    transform_free(&t);
    return status;
}
