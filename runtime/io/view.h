/* Where a formula is to be shown: its free coordinates, their extents, and the values of the rest.
 */
#ifndef RUNTIME_VIEW_H
#define RUNTIME_VIEW_H

#include "values/value.h"

typedef struct {
    const solution *of; /* whose grid and times it has; may be NULL */
    const shape *shape; /* NULL if the field is seen through a change of coordinates */
    size_t dimension;
    size_t axes[MAX_DIMENSION];
    range extents[MAX_DIMENSION];
    double at[MAX_DIMENSION]; /* by coordinate */
} view;

view view_of_shape(const shape *s);

/* That of a formula's widest field, which it must have. */
bool view_of_field(fcs_state *state, const formula *f, source_span span, view *out);

/* It is an error if the formula needs a coordinate that the view lacks. */
bool view_check(fcs_state *state, const view *v, const formula *f, source_span span);

/* Fixes one of its free coordinates. False if that is not one. */
bool view_slice(view *v, size_t axis, double place);

static inline bool view_is_whole(const view *v)
{
    return v->of && v->shape == v->of->shape && v->dimension == v->shape->dimension;
}

/* The point with these free coordinates. */
void view_point(const view *v, const double *free_coordinates, double point[MAX_DIMENSION]);

/* The rising places of the field's grid planes across a free axis. The caller frees them. */
bool view_planes(fcs_state *state, const view *v, size_t k, size_t *count, double **places);

/* The values of a formula with no t in it, which may be NaN. */
bool sample_formula(fcs_state *state, const formula *f, point_set points, source_span span,
                    double *values);

/* A formula with its fields, and its t, at a kept time. */
bool at_kept_time(fcs_state *state, const formula *f, double time, source_span span,
                  const formula **out);

#endif
