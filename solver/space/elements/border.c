#include "space/elements/border.h"

#include "base/vector.h"
#include "linalg/dense.h"

/* Gaussian elimination on the motions' values at the vertices, with full pivoting. Each is weighed
 * by its cells' size, as a tiny cell would hold the rest only weakly. */
static size_t choose_pin(const element_system *s, size_t later, double *values)
{
    const size_t size = s->space->skeleton * s->space->components;
    size_t best = 0;
    for (size_t i = 0; i < size; i++)
        best = fabs(values[i]) > fabs(values[best]) ? i : best;
    for (double *other = values + size; other <= values + later * size; other += size)
        vector_combine(1, size, -other[best] / values[best], values, 1, other);
    return best;
}

static void weigh_motion(const element_system *s, const free_motion *motion, double *values)
{
    const element_space *space = s->space;
    const size_t corners = mesh_corners(space->mesh);
    for (size_t i = 0; i < corners * space->cell_count; i++) {
        const element *e = space->cells[i / corners].element;
        const xyz at = element_corner(space->mesh, e, i % corners);
        const double weight = element_diameter(space->mesh, e);
        for (size_t k = 0; k < space->components; k++) {
            const double *terms = motion->terms[k];
            const size_t unknown =
                space->vertex_functions[e->vertices[i % corners]] * space->components + k;
            if (!s->dirichlet[unknown] && !s->left_out[unknown])
                values[unknown] +=
                    weight * (terms[JET_VALUE] + xyz_dot(xyz_from(terms + JET_X), at));
        }
    }
}

solver_status border_init(border *b, element_system *s)
{
    const weak_form *form = s->form;
    const size_t size = s->space->skeleton * form->components;
    INVARIANT(form->components > 0);
    b->count = 0;
    for (size_t k = 0; k < form->components; k++)
        if (form->spaces[k] == SPACE_UNIFORM)
            b->items[b->count++] = (border_item){.component = k, .function = NO_INDEX};
    double *values = NULL;
    if (!ALLOCATE(values, form->motion_count * size))
        return SOLVER_NO_MEMORY;
    for (size_t j = 0; j < form->motion_count; j++)
        weigh_motion(s, &form->motions[j], values + j * size);
    for (size_t j = 0; j < form->motion_count; j++) {
        const size_t pin = choose_pin(s, form->motion_count - 1 - j, values + j * size);
        s->left_out[pin] = true;
        b->items[b->count++] =
            (border_item){.component = pin % form->components, .function = pin / form->components};
    }
    free(values);
    return SOLVER_OK;
}

static size_t size_of(const bordered_factors *f)
{
    return space_size(f->inner.system->space);
}

static split_array item_vector(const bordered_factors *f, double *vectors, size_t item)
{
    double *real = vectors + item * f->parts * size_of(f);
    return (split_array){real, f->parts == 2 ? real + size_of(f) : NULL};
}

/* Adds a line of a cell's matrices, whose entries are `stride` apart, to a vector. */
static void add_line(const bordered_factors *f, size_t index, size_t first, size_t stride,
                     split_array sum)
{
    const element_system *s = f->inner.system;
    const cell *c = &s->space->cells[index];
    const size_t n = cell_size(s->space, c);
    const split_array own = {s->scratch->own, s->scratch->own + n};
    vector_clear(2 * n, own.real);
    for (size_t k = 0; k < TIME_ORDERS; k++)
        for (size_t i = 0; s->uses_order[k] && i < n; i++)
            split_set(own, i,
                      split_get(own, i) +
                          f->inner.weights[k] *
                              s->matrices[k][s->matrix_starts[index] + first + i * stride]);
    cell_scatter(s->space, c, own.real, sum.real);
    if (sum.imaginary)
        cell_scatter(s->space, c, own.imaginary, sum.imaginary);
}

static void gather_lines(const bordered_factors *f, border_item item, split_array row,
                         split_array column)
{
    const element_space *space = f->inner.system->space;
    for (size_t index = 0; index < space->cell_count; index++) {
        const cell *c = &space->cells[index];
        const size_t n = cell_size(space, c), shapes = c->reference->count;
        const size_t *corners = c->reference->corners;
        for (size_t i = 0; i < mesh_corners(space->mesh) && is_own_cell(space, c); i++) {
            if (item.function != NO_INDEX &&
                space->links[c->first + corners[i]].function != item.function)
                continue;
            const size_t place = item.component * shapes + corners[i];
            add_line(f, index, place, n, row);
            add_line(f, index, place * n, 1, column);
        }
    }
}

static size_t item_length(const element_space *space, border_item item)
{
    return item.function == NO_INDEX ? mesh_vertex_count(space->mesh) : 1;
}

static size_t item_unknown(const element_space *space, border_item item, size_t i)
{
    const size_t function = item.function == NO_INDEX ? space->vertex_functions[i] : item.function;
    return function * space->components + item.component;
}

static double complex product(size_t size, split_array a, split_array b)
{
    const double real = vector_dot(1, size, a.real, b.real);
    if (!a.imaginary || !b.imaginary)
        return real;
    return __builtin_complex(real - vector_dot(1, size, a.imaginary, b.imaginary),
                             vector_dot(1, size, a.real, b.imaginary) +
                                 vector_dot(1, size, a.imaginary, b.real));
}

/* The two parts of x are adjacent. */
static solver_status solve_inner(bordered_factors *f, split_array x)
{
    const bool *left_out = f->inner.system->left_out;
    for (size_t i = 0, size = size_of(f); i < size; i++)
        if (left_out[i])
            split_set(x, i, 0);
    return element_factors_solve(&f->inner, f->parts, x.real, x.real);
}

static solver_status find_response(bordered_factors *f, size_t j)
{
    const element_system *s = f->inner.system;
    const border_item item = f->border->items[j];
    const split_array response = item_vector(f, f->responses, j);
    const split_array row = item_vector(f, f->rows, j);
    gather_lines(f, item, row, response);
    TRY(team_reduce(s->space->team, TEAM_SUM, f->parts * size_of(f), row.real));
    TRY(team_reduce(s->space->team, TEAM_SUM, f->parts * size_of(f), response.real));
    for (size_t i = 0; i < size_of(f); i++)
        split_set(response, i, s->dirichlet[i] ? 0 : -split_get(response, i));
    TRY(solve_inner(f, response));
    for (size_t i = 0; i < item_length(s->space, item); i++)
        response.real[item_unknown(s->space, item, i)] = 1;
    return SOLVER_OK;
}

/* Each row is scaled by its largest entry. */
static solver_status invert_complement(bordered_factors *f)
{
    const size_t count = f->border->count, n = 2 * count;
    for (size_t i = 0; i < count; i++) {
        double *real = f->inverse + 2 * n * i, *imaginary = real + 2 * n * count;
        for (size_t j = 0; j < count; j++) {
            const double complex entry =
                product(size_of(f), item_vector(f, f->rows, i), item_vector(f, f->responses, j));
            real[j] = imaginary[count + j] = creal(entry);
            imaginary[j] = cimag(entry);
            real[count + j] = -cimag(entry);
        }
    }
    for (size_t i = 0; i < n; i++) {
        double *row = f->inverse + 2 * n * i;
        const double largest = vector_largest(n, row);
        row[n + i] = 1;
        vector_combine(1, 2 * n, 1 / largest, row, 0, row);
    }
    return dense_eliminate(n, 2 * n, f->inverse);
}

solver_status bordered_factors_init(bordered_factors *f, element_system *s, const border *b,
                                    double complex shift, double room)
{
    *f = (bordered_factors){.border = b, .parts = cimag(shift) != 0 ? 2 : 1};
    TRY(element_factors_init(&f->inner, s, (const double complex[]){1, shift, shift * shift},
                             room));
    const size_t length = f->parts * size_of(f);
    if (!ALLOCATE(f->rows, b->count * length) || !ALLOCATE(f->responses, b->count * length) ||
        !ALLOCATE(f->inverse, 8 * b->count * b->count) || !ALLOCATE(f->work, length))
        return SOLVER_NO_MEMORY;
    for (size_t j = 0; j < b->count; j++)
        TRY(find_response(f, j));
    return invert_complement(f);
}

void bordered_factors_free(bordered_factors *f)
{
    element_factors_free(&f->inner);
    free(f->rows);
    free(f->responses);
    free(f->inverse);
    free(f->work);
    *f = (bordered_factors){.parts = 0};
}

static void add_multiple(size_t size, double complex factor, split_array x, split_array y)
{
    vector_combine(1, size, creal(factor), x.real, 1, y.real);
    if (!x.imaginary || !y.imaginary)
        return;
    vector_combine(1, size, -cimag(factor), x.imaginary, 1, y.real);
    vector_combine(1, size, creal(factor), x.imaginary, 1, y.imaginary);
    vector_combine(1, size, cimag(factor), x.real, 1, y.imaginary);
}

static void copy(size_t size, split_array from, split_array to)
{
    vector_combine(1, size, 1, from.real, 0, to.real);
    if (from.imaginary && to.imaginary)
        vector_combine(1, size, 1, from.imaginary, 0, to.imaginary);
}

solver_status bordered_factors_solve(bordered_factors *f, split_array x)
{
    const element_space *space = f->inner.system->space;
    const size_t count = f->border->count, n = 2 * count, size = size_of(f);
    const split_array y = item_vector(f, f->work, 0);
    copy(size, x, y);
    TRY(solve_inner(f, y));
    double misses[2 * MOST_BORDER];
    for (size_t j = 0; j < count; j++) {
        const border_item item = f->border->items[j];
        double complex miss = -product(size, item_vector(f, f->rows, j), y);
        for (size_t i = 0; i < item_length(space, item); i++)
            miss += split_get(x, item_unknown(space, item, i));
        split_set((split_array){misses, misses + count}, j, miss);
    }
    copy(size, y, x);
    for (size_t j = 0; j < count; j++) {
        const double real = weighted_sum(n, f->inverse + 2 * n * j + n, misses);
        const double imaginary = weighted_sum(n, f->inverse + 2 * n * (count + j) + n, misses);
        add_multiple(size, __builtin_complex(real, imaginary), item_vector(f, f->responses, j), x);
    }
    return SOLVER_OK;
}
