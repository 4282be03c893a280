/* Profiles on a periodic rectangle. */
#ifndef SOLVER_INTERVAL_PLANE_PROFILE_H
#define SOLVER_INTERVAL_PLANE_PROFILE_H

#include "geometry/shape.h"
#include "space/interval/profile.h"
#include "space/interval/spectrum.h"

/* Free it whatever the status. */
solver_status profile_of_spectra(size_t components, point_counts counts, const double *state,
                                 const double *scales, profile *out);

/* As profiles_differ_by, with no place. */
solver_status spectra_differ_by(const profile *fine, const profile *coarse, size_t k, double *gap);

/* The most points along each axis of any. */
point_counts spectra_common_counts(size_t count, const profile *all);

/* One component, with a snapshot from each profile. Free *out whatever the status. */
solver_status field_of_spectra(size_t count, const profile *all, size_t k, const shape *box,
                               field **out);

#endif
