/* The vertices take their values, then the edges what is left along them, and last the insides. */
#include "space/elements/transfer.h"

#include "base/vector.h"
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
    triangle_part part;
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

static double value_at(const source *from, double r, double s)
{
    const expansion *f = from->transfer->from;
    double at[3];
    for (size_t k = 1; k < 3; k++)
        at[k] = (1 - r - s) * from->part.corners[0][k] + r * from->part.corners[1][k] +
                s * from->part.corners[2][k];
    return modes_sum(&from->transfer->recurrences, f->mesh.elements.items[from->ancestor].degree,
                     expansion_modes(f, from->transfer->component) + f->first[from->ancestor],
                     at[1], at[2]);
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
        reference_project_side(ref, values,
                               (const double[]){corners[side], corners[(side + 1) % 3]}, 1,
                               sides[side] + 2);
    }
    for (size_t i = 0; i < ref->count; i++) {
        const shape_link link = t->space->links[c->first + i];
        const shape_role role = ref->roles[i];
        if (link.sign != 0 && role.owner != SHAPE_OF_INSIDE)
            out[link.function] = role.owner == SHAPE_OF_CORNER
                                     ? corners[role.which]
                                     : link.sign * sides[role.which][role.order];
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

static solver_status transfer_component(transfer *t, double *own, double *out)
{
    const element_space *s = t->space;
    vector_clear(s->functions, own);
    for (size_t i = 0; i < s->cell_count; i++)
        transfer_skeleton(t, &s->cells[i], own);
    for (size_t i = 0; i < s->cell_count; i++)
        TRY(transfer_inside(t, &s->cells[i], own));
    for (size_t i = 0; i < s->functions; i++)
        out[i * s->components + t->component] = own[i];
    return SOLVER_OK;
}

solver_status space_from_expansion(const element_space *s, const expansion *f, double *out)
{
    const size_t most = polynomial_count(s->highest_degree);
    transfer t = {.space = s,
                  .from = f,
                  .work = vector_new(table_work_size(s->highest_degree) + 2 * (most + 1) * PANEL)};
    double *own = vector_reserve(s->functions);
    solver_status status = t.work && own ? SOLVER_OK : SOLVER_NO_MEMORY;
    mode_recurrences_init(&t.recurrences);
    for (; status == SOLVER_OK && t.component < s->components; t.component++)
        status = transfer_component(&t, own, out);
    free(own);
    for (size_t degree = 0; degree <= MAX_ELEMENT_DEGREE; degree++)
        free(t.inverses[degree]);
    free(t.work);
    return status;
}
