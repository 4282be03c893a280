#include "space/interval/spectrum.h"

#include <math.h>
#include <string.h>

#include "base/vector.h"

solver_status transform_init(transform *t, point_counts counts)
{
    *t = (transform){.counts = counts,
                     .plan = real_plan_for(counts.along[0], counts.along[1]),
                     .padded = vector_new((counts.along[0] + 2) * counts.along[1])};
    return t->plan && t->padded ? SOLVER_OK : SOLVER_NO_MEMORY;
}

void transform_free(transform *t)
{
    free(t->padded);
    t->padded = NULL;
}

void transform_analyse(const transform *t, double *values, double *modes)
{
    const size_t length = t->counts.along[0];
    real_analyse(t->plan, values, t->padded);
    for (size_t row = 0; row < t->counts.along[1]; row++)
        vector_combine(1, length, 1 / (double)point_total(t->counts),
                       t->padded + row * (length + 2), 0, modes + row * length);
    spectrum_keep_real(t->counts, modes);
}

void transform_synthesise(const transform *t, const double *modes, double *values)
{
    const size_t length = t->counts.along[0];
    for (size_t row = 0; row < t->counts.along[1]; row++) {
        double *own = t->padded + row * (length + 2);
        memcpy(own, modes + row * length, length * sizeof *own);
        own[length] = own[length + 1] = 0;
    }
    real_synthesise(t->plan, t->padded, values);
}

void spectrum_keep_real(point_counts counts, double *modes)
{
    const size_t length = counts.along[0], rows = counts.along[1];
    if (rows == 1)
        return;
    modes[1] = 0;
    vector_clear(length, modes + rows / 2 * length);
    for (size_t row = 1; 2 * row < rows; row++) {
        modes[(rows - row) * length] = modes[row * length];
        modes[(rows - row) * length + 1] = -modes[row * length + 1];
    }
}

void spectrum_resample(point_counts from, const double *modes, point_counts to, double *out)
{
    vector_clear(point_total(to), out);
    for (size_t row = 0; row < from.along[1]; row++) {
        const long mode = row_mode(from, row);
        if (2 * (size_t)labs(mode) >= to.along[1])
            continue;
        const size_t place = (size_t)(mode < 0 ? mode + (long)to.along[1] : mode);
        memcpy(out + place * to.along[0], modes + row * from.along[0],
               smaller(from.along[0], to.along[0]) * sizeof *out);
    }
}

void spectrum_marginal(point_counts counts, const double *modes, size_t axis, double *sums)
{
    vector_clear(counts.along[axis] / 2 + 1, sums);
    for (size_t row = 0; row < counts.along[1]; row++) {
        const size_t in_y = (size_t)labs(row_mode(counts, row));
        for (size_t in_x = 0; 2 * in_x < counts.along[0]; in_x++, modes += 2)
            sums[axis ? in_y : in_x] += M_SQRT2 * (fabs(modes[0]) + fabs(modes[1]));
    }
}
