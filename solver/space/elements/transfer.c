/* On triangles the vertices take their values, then the edges what is left along them, and last the
 * insides. A tetrahedron takes the nearest polynomial, and the last to have a function sets it. */
#include "space/elements/transfer.h"

#include "base/vector.h"
#include "linalg/dense.h"
#include "linalg/small.h"

typedef struct {
    const element_space *space;
    const expansion *from;
    size_t component;
    mode_recurrences recurrences;
    double *inverses[MAX_ELEMENT_DEGREE + 1]; /* of the mass matrix of the inner functions */
    double *work;
} transfer;

typedef struct {
    const transfer *transfer;
    size_t ancestor;
    simplex_part part;
} source;

static source source_of(const transfer *t, const cell *c)
{
    const mesh *m = t->space->mesh;
    const size_t index = (size_t)(c->element - m->elements.items);
    source s = {.transfer = t, .ancestor = index};
    while (s.ancestor >= t->from->mesh.elements.count)
        s.ancestor = m->elements.items[s.ancestor].parent;
    s.part = element_within(m, index, s.ancestor);
    return s;
}

static double value_in_cell(const source *from, const double coordinates[MAX_CORNERS])
{
    const expansion *f = from->transfer->from;
    double at[MAX_CORNERS];
    part_point(&from->part, coordinates, at);
    return modes_sum(&from->transfer->recurrences, f->mesh.elements.items[from->ancestor].degree,
                     expansion_modes(f, from->transfer->component) + f->first[from->ancestor], at);
}

static double value_at(const source *from, double r, double s)
{
    return value_in_cell(from, (const double[MAX_CORNERS]){1 - r - s, r, s});
}

static void transfer_skeleton(const transfer *t, const cell *c, double *out)
{
    const reference *ref = c->reference;
    const source from = source_of(t, c);
    const double corners[] = {value_at(&from, 0, 0), value_at(&from, 1, 0), value_at(&from, 0, 1)};
    double sides[3][MAX_GROUPS];
    for (size_t side = 0; side < 3; side++) {
        double values[MAX_GRID_SIDE];
        for (size_t i = 0; i < ref->grids[GRID_INSIDE].along; i++) {
            const xy place = side_place(side, ref->grids[GRID_INSIDE].s[i]);
            values[i] = value_at(&from, creal(place), cimag(place));
        }
        reference_project_edge(ref, values,
                               (const double[]){corners[side], corners[(side + 1) % 3]}, 1,
                               sides[side] + 2);
    }
    for (size_t i = 0; i < ref->count; i++) {
        const shape_link link = t->space->links[c->first + i];
        const shape_role role = ref->roles[i];
        if (role.owner == SHAPE_OF_CORNER)
            out[link.function] = corners[lowest_corner(role.corners)];
        if (role.owner == SHAPE_OF_SIDE && link.sign != 0)
            out[link.function] = link.sign * sides[side_between(role.corners)][role.order];
    }
}

/* Has the rows and columns of the skeleton's functions set to the identity's. */
static solver_status invert_mass(transfer *t, const reference *ref)
{
    const size_t n = ref->count;
    double *mass = t->inverses[ref->degree] = vector_new(n * n + OVERREAD);
    if (!mass)
        return SOLVER_NO_MEMORY;
    table_matrix(&ref->tables[BASIS_SHAPES][GRID_INSIDE],
                 (double *[SLOTS][SLOTS]){{ref->grids[GRID_INSIDE].weights}}, true, n, mass,
                 t->work);
    for (size_t i = 0; i < n * n; i++)
        if (ref->roles[i / n].owner != SHAPE_OF_INSIDE ||
            ref->roles[i % n].owner != SHAPE_OF_INSIDE)
            mass[i] = i / n == i % n;
    (void)small_eliminate(n, n, mass, t->work);
    return SOLVER_OK;
}

static solver_status transfer_inside(transfer *t, const cell *c, double *out)
{
    const reference *ref = c->reference;
    const collapsed_grid *grid = &ref->grids[GRID_INSIDE];
    const source from = source_of(t, c);
    if (!t->inverses[ref->degree])
        TRY(invert_mass(t, ref));
    double own[MAX_SHAPES], moments[MAX_SHAPES] = {0}, values[MAX_GRID_POINTS];
    for (size_t i = 0; i < ref->count; i++)
        own[i] = t->space->links[c->first + i].sign * out[t->space->links[c->first + i].function];
    table_values(&ref->tables[BASIS_SHAPES][GRID_INSIDE], own, (double *const[SLOTS]){values});
    for (size_t i = 0; i < grid->count; i++)
        values[i] = grid->weights[i] * (value_at(&from, grid->r[i], grid->s[i]) - values[i]);
    table_moments(&ref->tables[BASIS_SHAPES][GRID_INSIDE], (const double *const[SLOTS]){values},
                  moments);
    for (size_t i = 0; i < ref->count; i++)
        if (ref->roles[i].owner == SHAPE_OF_INSIDE)
            out[t->space->links[c->first + i].function] =
                vector_dot(1, ref->count, t->inverses[ref->degree] + i * ref->count, moments);
    return SOLVER_OK;
}

static solver_status invert_shapes(reference *ref)
{
    const size_t n = ref->count;
    if (!ALLOCATE(ref->from_modes, 2 * n * n))
        return SOLVER_NO_MEMORY;
    for (size_t j = 0; j < n; j++) {
        double own[MAX_SHAPES] = {0}, values[MAX_GRID_POINTS];
        own[j] = ref->from_modes[2 * n * j + n + j] = 1;
        table_values(&ref->tables[BASIS_SHAPES][GRID_INSIDE], own, (double *const[SLOTS]){values});
        reference_project(ref, values, own);
        for (size_t i = 0; i < n; i++)
            ref->from_modes[2 * n * i + j] = own[i];
    }
    return dense_eliminate(n, 2 * n, ref->from_modes);
}

static solver_status transfer_tetrahedron(const transfer *t, const cell *c, double *out)
{
    reference *ref = t->space->references->degrees[c->element->degree];
    const source from = source_of(t, c);
    const size_t n = ref->count;
    if (!ref->from_modes)
        TRY(invert_shapes(ref));
    double values[MAX_GRID_POINTS], modes[MAX_SHAPES], at[MAX_CORNERS];
    for (size_t i = 0; i < ref->grids[GRID_INSIDE].count; i++) {
        grid_coordinates(&ref->grids[GRID_INSIDE], i, at);
        values[i] = value_in_cell(&from, at);
    }
    reference_project(ref, values, modes);
    for (size_t i = 0; i < n; i++)
        if (t->space->links[c->first + i].sign != 0)
            out[t->space->links[c->first + i].function] =
                vector_dot(1, n, ref->from_modes + 2 * n * i + n, modes);
    return SOLVER_OK;
}

static solver_status transfer_component(transfer *t, double *own, double *out)
{
    const element_space *s = t->space;
    vector_clear(s->functions, own);
    for (size_t i = 0; i < s->cell_count && s->mesh->dimension == 2; i++)
        transfer_skeleton(t, &s->cells[i], own);
    for (size_t i = 0; i < s->cell_count; i++)
        TRY(s->mesh->dimension == 2 ? transfer_inside(t, &s->cells[i], own)
                                    : transfer_tetrahedron(t, &s->cells[i], own));
    for (size_t i = 0; i < s->functions; i++)
        out[i * s->components + t->component] = own[i];
    return SOLVER_OK;
}

solver_status space_from_expansion(const element_space *s, const expansion *f, double *out)
{
    const size_t most = polynomial_count(2, s->highest_degree);
    transfer t = {.space = s,
                  .from = f,
                  .work =
                      vector_new(table_work_size(2, s->highest_degree) + 2 * (most + 1) * PANEL)};
    double *own = vector_reserve(s->functions);
    solver_status status = t.work && own ? SOLVER_OK : SOLVER_NO_MEMORY;
    mode_recurrences_init(s->mesh->dimension, &t.recurrences);
    for (; status == SOLVER_OK && t.component < s->components; t.component++)
        status = transfer_component(&t, own, out);
    free(own);
    for (size_t degree = 0; degree <= MAX_ELEMENT_DEGREE; degree++)
        free(t.inverses[degree]);
    free(t.work);
    return status;
}
