/* A system's wanted components at one time, as a Chebyshev series on each piece. On a rectangle the
 * pieces are the rows of a spectrum. */
#ifndef SOLVER_INTERVAL_PROFILE_H
#define SOLVER_INTERVAL_PROFILE_H

#include "field/field.h"
#include "space/interval/pieces.h"

typedef struct {
    size_t components, count, terms;
    double *edges, *scales;
    double *series; /* by component, and then by piece */
} profile;

/* Free it whatever the status. */
solver_status profile_new(size_t components, size_t count, size_t terms, profile *out);
void profile_free(profile *p);

static inline double *profile_series(const profile *p, size_t k, size_t piece)
{
    return p->series + (k * p->count + piece) * p->terms;
}

/* Of the first so many components. Free it whatever the status. */
solver_status profile_of_pieces(const piece_operator *op, size_t components, const double *state,
                                profile *out);

typedef struct {
    double size, place;
} profile_gap;

/* The largest difference in a component, relative to its scale in the first. */
profile_gap profiles_differ_by(const profile *fine, const profile *coarse, size_t k);

/* The edges of them all. Free them whatever the status. */
solver_status profiles_common_edges(size_t count, const profile *all, break_list *out);

/* One component, with a snapshot from each profile. Free *out whatever the status. */
solver_status field_of_profiles(size_t count, const profile *all, size_t k, const break_list *edges,
                                bool periodic, field **out);

#endif
