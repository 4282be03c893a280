#include "space/elements/expansion.h"

#include <string.h>

solver_status expansion_init(expansion *f, const mesh *m, size_t snapshots)
{
    *f = (expansion){.snapshots = snapshots};
    TRY(mesh_copy(m, &f->mesh));
    if (!ALLOCATE(f->first, m->elements.count))
        return SOLVER_NO_MEMORY;
    for (size_t i = 0; i < m->elements.count; i++) {
        f->first[i] = f->mode_count;
        f->mode_count += is_leaf(&m->elements.items[i])
                             ? polynomial_count(m->dimension, m->elements.items[i].degree)
                             : 0;
    }
    return ALLOCATE(f->modes, snapshots * f->mode_count) ? SOLVER_OK : SOLVER_NO_MEMORY;
}

solver_status expansion_extract(const expansion *f, size_t first, size_t snapshots, expansion *out)
{
    TRY(expansion_init(out, &f->mesh, snapshots));
    out->unknowns = f->unknowns;
    memcpy(out->modes, expansion_modes(f, first), snapshots * f->mode_count * sizeof *f->modes);
    return SOLVER_OK;
}

void expansion_free(expansion *f)
{
    mesh_free(&f->mesh);
    free(f->first);
    free(f->modes);
    *f = (expansion){0};
}

typedef struct {
    element_geometry geometry;
    double values[TEST_SIZE][MAX_GRID_POINTS], zeros[MAX_GRID_POINTS];
    size_t component;
} leaf_work;

static solver_status project_leaf(const expansion *f, const element *e, reference_set *references,
                                  const weak_form *form, double time, leaf_work *w, double *modes)
{
    const integrand *own = &form->materials[f->mesh.roots.items[e->root].material];
    if (!own->has_load)
        return SOLVER_OK;
    TRY(references_need(references, e->degree, BASIS_MODES, GRID_INSIDE));
    const reference *ref = references->degrees[e->degree];
    geometry_of(&f->mesh, e, &ref->grids[GRID_INSIDE], GRID_INSIDE, &w->geometry);
    const double *arrays[MAX_ARRAYS] = {w->geometry.x[0], w->geometry.x[1], w->geometry.x[2]};
    double *results[MAX_COMPONENTS * TEST_SIZE];
    for (size_t i = ARRAY_SPACING; i < MAX_ARRAYS; i++)
        arrays[i] = w->zeros;
    for (size_t i = 0; i < form->components * TEST_SIZE; i++)
        results[i] = w->values[i != w->component * TEST_SIZE];
    TRY(own->evaluate(own->context, RESULT_RESIDUAL, w->geometry.count, arrays, time, results));
    for (size_t i = 0; i < w->geometry.count; i++)
        w->values[0][i] = isfinite(w->values[0][i]) ? w->values[0][i] : 0;
    reference_project(ref, w->values[0], modes);
    return SOLVER_OK;
}

solver_status expansion_of_load(expansion *f, size_t snapshot, reference_set *references,
                                const weak_form *form, size_t component, double time)
{
    leaf_work *w = NULL;
    if (!ALLOCATE(w, 1))
        return SOLVER_NO_MEMORY;
    w->component = component;
    solver_status status = SOLVER_OK;
    for (size_t i = 0; status == SOLVER_OK && i < f->mesh.elements.count; i++)
        if (is_leaf(&f->mesh.elements.items[i]))
            status = project_leaf(f, &f->mesh.elements.items[i], references, form, time, w,
                                  expansion_modes(f, snapshot) + f->first[i]);
    free(w);
    return status;
}

solver_status expansion_derivative(const expansion *f, const double *modes, size_t axis,
                                   double *out)
{
    reference_set references = {.dimension = f->mesh.dimension};
    leaf_work *w = NULL;
    solver_status status = ALLOCATE(w, 1) ? SOLVER_OK : SOLVER_NO_MEMORY;
    for (size_t i = 0; status == SOLVER_OK && i < f->mesh.elements.count; i++) {
        const element *e = &f->mesh.elements.items[i];
        status = is_leaf(e) ? references_need(&references, e->degree, BASIS_MODES, GRID_INSIDE)
                            : SOLVER_OK;
        if (!is_leaf(e) || status != SOLVER_OK)
            continue;
        const reference *ref = references.degrees[e->degree];
        geometry_of(&f->mesh, e, &ref->grids[GRID_INSIDE], GRID_INSIDE, &w->geometry);
        table_values(&ref->tables[BASIS_MODES][GRID_INSIDE], modes + f->first[i],
                     (double *const[SLOTS]){NULL, w->values[0], w->values[1], w->values[2]});
        geometry_gradient(&w->geometry, MAX_GRID_POINTS, (double *)w->values);
        reference_project(ref, w->values[axis], out + f->first[i]);
    }
    free(w);
    references_free(&references);
    return status;
}

void expansion_range(const expansion *f, size_t snapshot, double *low, double *high)
{
    mode_recurrences recurrences;
    double middle[MAX_CORNERS];
    mode_recurrences_init(f->mesh.dimension, &recurrences);
    middle_of_corners(all_corners(f->mesh.dimension), middle);
    *low = INFINITY;
    *high = -INFINITY;
    for (size_t i = 0; i < f->mesh.elements.count; i++) {
        const element *e = &f->mesh.elements.items[i];
        if (!is_leaf(e))
            continue;
        const double *modes = expansion_modes(f, snapshot) + f->first[i];
        const double centre = modes_sum(&recurrences, e->degree, modes, middle);
        *low = fmin(*low, centre);
        *high = fmax(*high, centre);
    }
}
