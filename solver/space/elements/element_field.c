#include "space/elements/element_field.h"

#include <stdatomic.h>

#include "base/vector.h"

enum { MAX_ORDER = 4, SLOTS_PER_SNAPSHOT = (MAX_ORDER + 1) * (MAX_ORDER + 1) };

/* A raster has about twice the field's own points along each axis, within limits. */
enum { LEAST_PLANES = 33, USUAL_PLANES = 129, MOST_PLANES = 1025 };

solver_status element_field_modes(const element_field *f, size_t snapshot,
                                  const unsigned char orders[MAX_DIMENSION], const double **modes)
{
    INVARIANT(orders[0] + orders[1] <= MAX_ORDER);
    *modes = expansion_modes(&f->expansion, snapshot);
    if (orders[0] + orders[1] == 0)
        return SOLVER_OK;
    derivative_slot *slot = &f->derivatives[snapshot * SLOTS_PER_SNAPSHOT +
                                            orders[0] * (size_t)(MAX_ORDER + 1) + orders[1]];
    double *known = atomic_load(slot);
    if (!known) {
        const size_t axis = orders[0] ? 0 : 1;
        unsigned char lower[MAX_DIMENSION] = {orders[0], orders[1]};
        lower[axis]--;
        TRY(element_field_modes(f, snapshot, lower, modes));
        double *made = vector_reserve(f->expansion.mode_count);
        const solver_status status =
            made ? expansion_derivative(&f->expansion, *modes, axis, made) : SOLVER_NO_MEMORY;
        if (status == SOLVER_OK && atomic_compare_exchange_strong(slot, &known, made))
            known = made;
        else
            free(made);
        TRY(status);
    }
    *modes = known;
    return SOLVER_OK;
}

static size_t find_leaf(const element_field *f, const double point[MAX_DIMENSION],
                        double coordinates[3])
{
    double x[2];
    for (size_t k = 0; k < 2; k++) {
        const double low = f->domain->low[k], period = f->domain->high[k] - low;
        const bool wraps = f->domain->periodic[k] && (point[k] < low || point[k] > low + period);
        x[k] = wraps ? point[k] - period * floor((point[k] - low) / period) : point[k];
    }
    return locator_find(&f->locator, &f->expansion.mesh, xy_of(x[0], x[1]), coordinates);
}

static solver_status evaluate(const field *base, size_t snapshot,
                              const unsigned char orders[MAX_DIMENSION],
                              const double point[MAX_DIMENSION], double *value)
{
    const element_field *f = (const element_field *)base;
    double coordinates[3];
    const size_t leaf = find_leaf(f, point, coordinates);
    *value = NAN;
    if (leaf == NO_INDEX || orders[0] + orders[1] > MAX_ORDER)
        return SOLVER_OK;
    const double *modes = NULL;
    TRY(element_field_modes(f, snapshot, orders, &modes));
    *value = modes_sum(f->recurrences, f->expansion.mesh.elements.items[leaf].degree,
                       modes + f->expansion.first[leaf], coordinates[1], coordinates[2]);
    return SOLVER_OK;
}

static size_t planes(const field *base, size_t axis, double *x)
{
    const shape *s = ((const element_field *)base)->domain;
    const double extent = s->high[axis] - s->low[axis],
                 other = s->high[1 - axis] - s->low[1 - axis];
    const double longest =
        fmin(fmax(2 * sqrt((double)base->samples.count), USUAL_PLANES), MOST_PLANES);
    const size_t cells = (size_t)fmax((longest - 1) * fmin(extent / other, 1), LEAST_PLANES - 1);
    for (size_t i = 0; x && i <= cells; i++)
        x[i] = i < cells ? s->low[axis] + extent * (double)i / (double)cells : s->high[axis];
    return cells + 1;
}

static double resolution(const field *base, const double point[MAX_DIMENSION], size_t axis)
{
    const element_field *f = (const element_field *)base;
    double coordinates[3];
    const size_t leaf = find_leaf(f, point, coordinates);
    if (leaf == NO_INDEX)
        return (f->domain->high[axis] - f->domain->low[axis]) / (double)planes(base, axis, NULL);
    const element *e = &f->expansion.mesh.elements.items[leaf];
    xy slopes[2];
    triangle_point(root_shape(&f->expansion.mesh, e), &e->part, coordinates[1], coordinates[2],
                   slopes);
    const double extent = fmax(fabs(xy_part(slopes[0], axis)), fabs(xy_part(slopes[1], axis)));
    return fmax(extent / (double)e->degree, f->locator.slack);
}

static void destroy(field *base)
{
    element_field *f = (element_field *)base;
    for (size_t i = 0; f->derivatives && i < f->expansion.snapshots * SLOTS_PER_SNAPSHOT; i++)
        free(atomic_load(&f->derivatives[i]));
    free(f->derivatives);
    if (f->borrows) {
        free(f->expansion.modes);
    } else {
        expansion_free(&f->expansion);
        free(f->locator.nodes);
        free(f->samples.x);
        free(f->recurrences);
    }
    free(f);
}

/* Each leaf loses its highest degree. */
static solver_status coarsen(const field *base, field **out)
{
    const expansion *fine = &((const element_field *)base)->expansion;
    element_field *f = malloc(sizeof *f);
    *out = (field *)f;
    if (!f)
        return SOLVER_NO_MEMORY;
    *f = *(const element_field *)base;
    f->borrows = true;
    f->derivatives = NULL;
    if (!ALLOCATE(f->expansion.modes, fine->snapshots * fine->mode_count) ||
        !ALLOCATE(f->derivatives, fine->snapshots * SLOTS_PER_SNAPSHOT))
        return SOLVER_NO_MEMORY;
    for (size_t i = 0; i < fine->mesh.elements.count; i++) {
        const size_t degree = fine->mesh.elements.items[i].degree;
        for (size_t k = 0; is_leaf(&fine->mesh.elements.items[i]) && k < fine->snapshots; k++) {
            double lower[MAX_SHAPES];
            modes_select(degree, expansion_modes(fine, k) + fine->first[i], 0, degree - 1, lower);
            modes_select(degree - 1, lower, 0, degree,
                         expansion_modes(&f->expansion, k) + fine->first[i]);
        }
    }
    return SOLVER_OK;
}

solver_status element_field_new(expansion *of, size_t snapshots, const shape *domain, field **out)
{
    element_field *f = calloc(1, sizeof *f);
    *out = (field *)f;
    if (!f)
        return SOLVER_NO_MEMORY;
    f->base = (field){.kind = "elements",
                      .dimension = 2,
                      .max_order = MAX_ORDER,
                      .gives_values = true,
                      .evaluate = evaluate,
                      .resolution = resolution,
                      .integrate = element_field_integrate,
                      .tessellate = element_field_tessellate,
                      .planes = planes,
                      .draw = element_field_draw,
                      .coarsen = coarsen,
                      .store = element_field_store,
                      .destroy = destroy};
    f->base.unknowns = of->unknowns;
    f->domain = domain;
    f->expansion = *of;
    f->expansion.snapshots = snapshots;
    *of = (expansion){0};
    const mesh *m = &f->expansion.mesh;
    if (!ALLOCATE(f->recurrences, 1) || !ALLOCATE(f->derivatives, snapshots * SLOTS_PER_SNAPSHOT))
        return SOLVER_NO_MEMORY;
    mode_recurrences_init(f->recurrences);
    TRY(locator_init(&f->locator, m));
    TRY(element_lattice(m, &f->samples));
    f->base.samples = points_as_set(&f->samples);
    f->base.bytes =
        sizeof(double) * (snapshots * f->expansion.mode_count + MAX_DIMENSION * f->samples.count) +
        m->roots.count * sizeof(root_triangle) + m->elements.count * sizeof(element);
    return SOLVER_OK;
}
