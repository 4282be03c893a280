#include "space/elements/element_field.h"

#include <stdatomic.h>

#include "base/vector.h"
#include "space/elements/solid/field_parts.h"

enum { MAX_ORDER = 4, SLOTS_PER_SNAPSHOT = 35 /* the derivatives up to that */ };

/* A raster has about twice the field's own points along each axis, within limits. */
enum { LEAST_PLANES = 33, USUAL_PLANES = 129, MOST_PLANES = 1025 };

static size_t total_order(const unsigned char orders[MAX_DIMENSION])
{
    return (size_t)orders[0] + orders[1] + orders[2];
}

/* By total order, then by that in y and z, and then by that in z. */
static size_t slot_of(const unsigned char orders[MAX_DIMENSION])
{
    const size_t later = (size_t)orders[1] + orders[2];
    return polynomial_count(3, total_order(orders) - 1) + later * (later + 1) / 2 + orders[2];
}

solver_status element_field_modes(const element_field *f, size_t snapshot,
                                  const unsigned char orders[MAX_DIMENSION], const double **modes)
{
    INVARIANT(total_order(orders) <= MAX_ORDER);
    *modes = expansion_modes(&f->expansion, snapshot);
    if (total_order(orders) == 0)
        return SOLVER_OK;
    derivative_slot *slot = &f->derivatives[snapshot * SLOTS_PER_SNAPSHOT + slot_of(orders)];
    double *known = atomic_load(slot);
    if (!known) {
        size_t axis = 0;
        while (orders[axis] == 0)
            axis++;
        unsigned char lower[MAX_DIMENSION] = {orders[0], orders[1], orders[2]};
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

solver_status element_field_quantities(const rule_request *how, const double **modes)
{
    for (const field_quantity *q = how->quantities; q < how->quantities + how->quantity_count; q++)
        TRY(element_field_modes((const element_field *)q->of, q->snapshot, q->orders, modes++));
    return SOLVER_OK;
}

/* The unknowns of one solve have copies of one mesh. */
static bool gives_values_of(const field *base, const field *other)
{
    if (other->gives_values_of != gives_values_of || other == base)
        return other == base;
    const element_field *f = (const element_field *)base, *g = (const element_field *)other;
    const mesh *a = &f->expansion.mesh, *b = &g->expansion.mesh;
    bool same = f->domain == g->domain && a->elements.count == b->elements.count &&
                a->roots.count == b->roots.count && a->bend_degree == b->bend_degree;
    for (size_t i = 0; same && i < a->elements.count; i++) {
        const element *e = &a->elements.items[i], *twin = &b->elements.items[i];
        same = e->first_child == twin->first_child &&
               (is_leaf(e) ? e->degree == twin->degree
                           : e->split_edge == twin->split_edge && e->split_at == twin->split_at);
        for (size_t k = 0; same && i < a->roots.count && k < mesh_corners(a); k++)
            same = xyz_distance(root_corner(a, i, k), root_corner(b, i, k)) == 0;
    }
    return same;
}

static size_t find_leaf(const element_field *f, const double point[MAX_DIMENSION],
                        double coordinates[MAX_CORNERS])
{
    xyz x = {{0}};
    for (size_t k = 0; k < f->base.dimension; k++) {
        const double low = f->domain->low[k], period = f->domain->high[k] - low;
        const bool wraps = f->domain->periodic[k] && (point[k] < low || point[k] > low + period);
        x.of[k] = wraps ? point[k] - period * floor((point[k] - low) / period) : point[k];
    }
    return locator_find(&f->locator, &f->expansion.mesh, x, coordinates);
}

static solver_status evaluate(const field *base, size_t snapshot,
                              const unsigned char orders[MAX_DIMENSION],
                              const double point[MAX_DIMENSION], double *value)
{
    const element_field *f = (const element_field *)base;
    double coordinates[MAX_CORNERS];
    const size_t leaf = find_leaf(f, point, coordinates);
    *value = NAN;
    if (leaf == NO_INDEX || total_order(orders) > MAX_ORDER)
        return SOLVER_OK;
    const double *modes = NULL;
    TRY(element_field_modes(f, snapshot, orders, &modes));
    *value = modes_sum(f->recurrences, f->expansion.mesh.elements.items[leaf].degree,
                       modes + f->expansion.first[leaf], coordinates);
    return SOLVER_OK;
}

static size_t planes(const field *base, size_t axis, double *x)
{
    const shape *s = ((const element_field *)base)->domain;
    const double extent = s->high[axis] - s->low[axis];
    const double wanted = base->dimension == 2 ? 2 * sqrt((double)base->samples.count) : 0;
    const double longest = fmin(fmax(wanted, USUAL_PLANES), MOST_PLANES);
    const size_t cells =
        (size_t)fmax((longest - 1) * (extent / xyz_box_size(shape_bounds(s))), LEAST_PLANES - 1);
    for (size_t i = 0; x && i <= cells; i++)
        x[i] = i < cells ? s->low[axis] + extent * (double)i / (double)cells : s->high[axis];
    return cells + 1;
}

static double resolution(const field *base, const double point[MAX_DIMENSION], size_t axis)
{
    const element_field *f = (const element_field *)base;
    double coordinates[MAX_CORNERS];
    const size_t leaf = find_leaf(f, point, coordinates);
    if (leaf == NO_INDEX)
        return (f->domain->high[axis] - f->domain->low[axis]) / (double)planes(base, axis, NULL);
    const element *e = &f->expansion.mesh.elements.items[leaf];
    xyz slopes[MAX_DIMENSION];
    (void)element_point(&f->expansion.mesh, e, coordinates, slopes);
    double extent = 0;
    for (size_t j = 0; j < base->dimension; j++)
        extent = fmax(extent, fabs(slopes[j].of[axis]));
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
            modes_select(base->dimension, degree, expansion_modes(fine, k) + fine->first[i], 0,
                         degree - 1, lower);
            modes_select(base->dimension, degree - 1, lower, 0, degree,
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
                      .dimension = of->mesh.dimension,
                      .max_order = MAX_ORDER,
                      .gives_values_of = gives_values_of,
                      .evaluate = evaluate,
                      .resolution = resolution,
                      .integrate = element_field_integrate,
                      .tessellate = element_field_tessellate,
                      .planes = planes,
                      .draw = element_field_draw,
                      .skin = of->mesh.dimension == 3 ? solid_skin : NULL,
                      .coarsen = coarsen,
                      .store = element_field_store,
                      .destroy = destroy};
    f->base.unknowns = of->unknowns;
    f->base.elements = leaf_count(&of->mesh);
    f->domain = domain;
    f->expansion = *of;
    f->expansion.snapshots = snapshots;
    *of = (expansion){0};
    const mesh *m = &f->expansion.mesh;
    if (!ALLOCATE(f->recurrences, 1) || !ALLOCATE(f->derivatives, snapshots * SLOTS_PER_SNAPSHOT))
        return SOLVER_NO_MEMORY;
    mode_recurrences_init(m->dimension, f->recurrences);
    TRY(locator_init(&f->locator, m));
    TRY(element_lattice(m, &f->samples));
    f->base.samples = points_as_set(&f->samples);
    f->base.bytes =
        sizeof(double) * (snapshots * f->expansion.mode_count + MAX_DIMENSION * f->samples.count) +
        m->roots.count * sizeof(mesh_root) + m->elements.count * sizeof(element) +
        m->bends.count * sizeof(xyz);
    return SOLVER_OK;
}
