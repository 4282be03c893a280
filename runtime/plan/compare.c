#include <math.h>

#include "base/vector.h"
#include "formula/algebra.h"
#include "plan/data.h"

static bool largest_on(const request *r, const formula *f, point_set points, double *values,
                       double *largest, double place[MAX_DIMENSION])
{
    REQUIRE(data_sample_unchecked(r, f, points, values));
    size_t best = 0;
    *largest = 0;
    for (size_t i = 0; i < points.count; i++) {
        best = fabs(values[i]) > *largest ? i : best;
        *largest = fmax(*largest, fabs(values[i]));
    }
    point_set_get(&points, best, place);
    return true;
}

bool solutions_differ_by(const request *r, const solution *fine, const solution *coarse,
                         largest_difference *out)
{
    formula_pool *pool = &r->state->formulas;
    /* The fine samples see singular corners best, but in 3D interpolating to them costs too much.
     */
    const point_set points = (r->model->dimension < 3 ? fine : coarse)->field->samples;
    double *values = vector_new(points.count);
    bool compared = values || NO_MEMORY(r->state);
    *out = (largest_difference){0};
    for (size_t i = 0; compared && i < at_least_one(r->time_count); i++) {
        if (r->time_count && r->times[i] == r->model->start)
            continue;
        const formula *u = formula_field(pool, fine, i);
        double size = 0, difference = 0, place[MAX_DIMENSION] = {0};
        compared = largest_on(r, u, points, values, &size, place) &&
                   largest_on(r, MINUS(u, formula_field(pool, coarse, i)), points, values,
                              &difference, place);
        if (!(difference > out->relative * fmax(size, difference)))
            continue;
        *out = (largest_difference){difference / fmax(size, difference)};
        message_add(&out->description, ": %.1e near %s", difference,
                    point_text(r->model->dimension, place).text);
        if (r->time_count)
            message_add(&out->description, " at t = %g", r->times[i]);
        message_add(&out->description, ", in a field of size %.1e", size);
    }
    free(values);
    return compared;
}
