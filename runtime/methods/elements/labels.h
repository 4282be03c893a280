/* Numbering a layout's materials and the parts of its boundary, as a mesher meets them. */
#ifndef RUNTIME_ELEMENT_LABELS_H
#define RUNTIME_ELEMENT_LABELS_H

#include "methods/elements/layout.h"
#include "model/boundary.h"

typedef struct {
    const request *request;
    element_layout *layout;
    const formula *equations; /* the sum of them all */
    boundary conditions;
    guides inner, on_walls; /* in the plane; the second only divide walls */
    bool keeps_switches;    /* the mesh does not follow them all */
} labeller;

/* Free it whatever the result. */
bool labeller_init(labeller *l, const request *r, element_layout *layout);
void labeller_free(labeller *l);

solver_status label_material(const labeller *l, xyz inside, size_t *out);

/* `inside` is just beside the wall, which is not parallel to `axis`. */
solver_status label_part(const labeller *l, const wall *w, xyz inside, size_t axis, size_t *out);

bool have_same_formulas(const material *a, const material *b, size_t size);

/* One formula that holds every line of the walls, or every other, so that one walk meets a shared
 * part only once. */
const formula *all_formulas(formula_pool *pool, const model *m, bool on_walls);

/* Each fills the layout's mesh. No side is much longer than `longest`. */
bool lay_out_plane(labeller *l, double longest);
bool lay_out_solid(labeller *l, double longest);

#endif
