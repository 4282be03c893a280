/* Negative absorption c gives the wave number k = sqrt(-c / K). On a leaf of size h, the modes of
 * such a wave begin to decay at the degree k h / 2. */
#include "estimate/oscillation.h"

#include "estimate/frozen.h"
#include "estimate/prospects.h"

/* k h: beyond this, smaller leaves cost less than a higher degree. */
static double most_phase(const mesh *m)
{
    return m->dimension == 2 ? 16 : 8;
}

/* Enough decay for a first run to be worth comparing with. */
static size_t degree_margin(const mesh *m)
{
    return m->dimension == 2 ? 5 : 2;
}

static solver_status phase_across(const mesh *m, const element *e, const weak_form *form,
                                  double *phase)
{
    const xyz centre = element_centre(m, e);
    *phase = 0;
    for (size_t k = 0; k < form->components; k++) {
        frozen_operator op;
        TRY(freeze_operator(&form->materials[m->roots.items[e->root].material], k, centre, 0, &op));
        double least = INFINITY;
        for (size_t axis = 0; axis < m->dimension; axis++)
            least = fmin(least, op.conductivity[axis][axis]);
        const double square = -op.absorption / least;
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
        if (phase > most_phase(m) && m->elements.count < most_elements)
            TRY(halve_leaf(m, i, 1));
    }
    for (element *e = m->elements.items; e < m->elements.items + m->elements.count; e++) {
        double phase = 0;
        if (is_leaf(e))
            TRY(phase_across(m, e, form, &phase));
        e->degree = larger(e->degree, (size_t)(fmin(phase, most_phase(m)) / 2) + degree_margin(m));
    }
    return SOLVER_OK;
}
