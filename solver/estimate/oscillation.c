/* Negative absorption c gives the wave number k = sqrt(-c / K). On a leaf of size h, the modes of
 * such a wave begin to decay at the degree k h / 2. */
#include "estimate/oscillation.h"

#include "estimate/frozen.h"
#include "geometry/plane/grading.h"

#define MOST_PHASE 16.0 /* k h: beyond this, smaller leaves cost less than a higher degree */

enum { DEGREE_MARGIN = 5 }; /* enough decay for a first run to be worth comparing with */

static solver_status phase_across(const mesh *m, const element *e, const weak_form *form,
                                  double *phase)
{
    const xy centre = triangle_point(root_shape(m, e), &e->part, 1 / 3.0, 1 / 3.0, NULL);
    *phase = 0;
    for (size_t k = 0; k < form->components; k++) {
        frozen_operator op;
        TRY(freeze_operator(&form->materials[m->roots.items[e->root].material], k, centre, 0, &op));
        const double square = -op.absorption / fmin(op.conductivity[0][0], op.conductivity[1][1]);
        if (square > 0 && isfinite(square))
            *phase = fmax(*phase, sqrt(square) * element_diameter(m, e));
    }
    return SOLVER_OK;
}

solver_status resolve_oscillation(mesh *m, const weak_form *form, size_t most_elements)
{
    for (size_t i = 0; i < m->elements.count; i++) {
        double phase = 0;
        if (is_leaf(&m->elements.items[i]))
            TRY(phase_across(m, &m->elements.items[i], form, &phase));
        if (phase > MOST_PHASE && m->elements.count < most_elements)
            TRY(mesh_bisect(m, i));
    }
    for (element *e = m->elements.items; e < m->elements.items + m->elements.count; e++) {
        double phase = 0;
        if (is_leaf(e))
            TRY(phase_across(m, e, form, &phase));
        e->degree = larger(e->degree, (size_t)(fmin(phase, MOST_PHASE) / 2) + DEGREE_MARGIN);
    }
    return SOLVER_OK;
}
