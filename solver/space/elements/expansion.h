/* Functions on a mesh as series of modes, one for each leaf. They need not be continuous. */
#ifndef SOLVER_ELEMENT_EXPANSION_H
#define SOLVER_ELEMENT_EXPANSION_H

#include "space/elements/reference.h"
#include "space/elements/weak_form.h"

typedef struct {
    mesh mesh;
    size_t
        *first; /* each leaf's first mode, by element. They are in the order of a space's cells. */
    size_t mode_count, snapshots;
    size_t unknowns; /* that were solved for, if any were */
    double *modes;   /* one snapshot after another */
} expansion;

/* Zeros, on a copy of the mesh. Free it whatever the status. */
solver_status expansion_init(expansion *f, const mesh *m, size_t snapshots);
void expansion_free(expansion *f);

static inline double *expansion_modes(const expansion *f, size_t snapshot)
{
    return f->modes + snapshot * f->mode_count;
}

/* So many snapshots from one on, as an expansion of their own. Free it whatever the status. */
solver_status expansion_extract(const expansion *f, size_t first, size_t snapshots, expansion *out);

/* Sets a snapshot to the load r0 of one of a form's components. Values that are not finite count as
 * 0. */
solver_status expansion_of_load(expansion *f, size_t snapshot, reference_set *references,
                                const weak_form *form, size_t component, double time);

/* The derivative of a snapshot's modes along an axis, projected on the same polynomials. */
solver_status expansion_derivative(const expansion *f, const double *modes, size_t axis,
                                   double *out);

/* The least and the greatest of a snapshot's values at the centres of the leaves. */
void expansion_range(const expansion *f, size_t snapshot, double *low, double *high);

#endif
