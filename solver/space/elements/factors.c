#include "space/elements/factors.h"

#include <stdatomic.h>

#include "base/vector.h"
#include "linalg/small.h"
#include "space/elements/skeleton.h"

/* A cell's unknowns, by their places in its own vectors and in the whole. */
typedef struct {
    size_t inner, count;
    uint16_t *places;
    uint32_t *unknowns;
} cell_listing;

static void list_component(const element_system *s, const cell *c, size_t k, bool outer,
                           cell_listing *out)
{
    const element_space *space = s->space;
    for (size_t i = 0; i < c->reference->count; i++) {
        const shape_link link = space->links[c->first + i];
        const size_t unknown = link.function * space->components + k;
        if (link.sign == 0 || (link.function < space->skeleton) != outer || s->left_out[unknown])
            continue;
        out->places[out->count] = (uint16_t)(k * c->reference->count + i);
        out->unknowns[out->count++] = (uint32_t)unknown;
    }
}

/* There is no pivoting inside a cell. A pressure comes after the others, which give it its pivots.
 */
static void list_unknowns(const element_system *s, const cell *c, cell_listing *out)
{
    for (int lowered = 0; lowered < 2; lowered++)
        for (size_t k = 0; k < s->space->components; k++)
            if ((s->form->spaces[k] == SPACE_LOWERED) == lowered)
                list_component(s, c, k, false, out);
    out->inner = out->count;
    for (size_t k = 0; k < s->space->components; k++)
        list_component(s, c, k, true, out);
}

static solver_status lay_out(element_factors *f, bool is_complex)
{
    const element_space *s = f->system->space;
    const size_t skeleton = s->skeleton * s->components, most = s->link_count * s->components;
    if (!ALLOCATE(f->cells, s->cell_count) || !ALLOCATE(f->unknowns, most) ||
        !ALLOCATE(f->places, most) || !ALLOCATE(f->rows, skeleton))
        return SOLVER_NO_MEMORY;
    size_t unknowns = 0, entries = 0;
    for (size_t index = 0; index < s->cell_count; index++) {
        cell_listing found = {.places = f->places + unknowns, .unknowns = f->unknowns + unknowns};
        list_unknowns(f->system, &s->cells[index], &found);
        condensed_cell *own = &f->cells[index];
        *own = (condensed_cell){.inner = found.inner,
                                .count = found.count,
                                .first_unknown = unknowns,
                                .first_entry = entries};
        for (size_t i = 0; i < own->count; i++)
            own->touches_dirichlet |= f->system->dirichlet[found.unknowns[i]];
        unknowns += own->count;
        entries += own->count * own->count + OVERREAD;
        f->flops += (is_complex ? 8 : 2) * (double)(own->inner * own->count * own->count);
    }
    for (size_t i = 0; i < skeleton; i++)
        f->rows[i] = f->system->dirichlet[i] || f->system->left_out[i] ? -1 : (long)f->row_count++;
    f->bytes = (double)((entries << is_complex) * sizeof(double));
    f->blocks.real = vector_reserve(entries << is_complex);
    f->skeleton = vector_reserve(MAX_VECTOR_COLUMNS * f->row_count);
    if (!f->blocks.real || !f->skeleton)
        return SOLVER_NO_MEMORY;
    f->blocks.imaginary = is_complex ? f->blocks.real + entries : NULL;
    return SOLVER_OK;
}

typedef struct {
    element_factors *factors;
    atomic_bool indefinite;
} condensation;

static void add_reordered(size_t count, const uint16_t *places, const double *restrict signs,
                          double weight, size_t stride, const double *matrix, double *restrict sum)
{
    for (size_t i = 0; i < count; i++, sum += count) {
        const double *row = matrix + places[i] * stride, factor = weight * signs[i];
        for (size_t j = 0; j < count; j++)
            sum[j] += factor * signs[j] * row[places[j]];
    }
}

static solver_status condense_cell(void *context, size_t index, size_t thread)
{
    condensation *job = context;
    const element_factors *f = job->factors;
    const element_system *s = f->system;
    const cell *c = &s->space->cells[index];
    const condensed_cell *own = &f->cells[index];
    const uint16_t *places = f->places + own->first_unknown;
    const split_array block = split_from(f->blocks, own->first_entry);
    double *signs = s->scratch[thread].own, *work = s->scratch[thread].work;
    for (size_t i = 0; i < own->count; i++)
        signs[i] = s->space->links[c->first + places[i] % c->reference->count].sign;
    double *const parts[] = {block.real, block.imaginary};
    for (size_t part = 0; part < 2 && parts[part]; part++) {
        vector_clear(own->count * own->count + OVERREAD, parts[part]);
        for (size_t k = 0; k < TIME_ORDERS; k++) {
            const double weight = part ? cimag(f->weights[k]) : creal(f->weights[k]);
            if (weight != 0 && s->uses_order[k])
                add_reordered(own->count, places, signs, weight, cell_size(s->space, c),
                              s->matrices[k] + s->matrix_starts[index], parts[part]);
        }
    }
    if (block.imaginary)
        small_eliminate_complex(own->count, own->inner, block, work);
    if (block.imaginary || !small_eliminate(own->count, own->inner, block.real, work))
        atomic_store(&job->indefinite, true);
    return SOLVER_OK;
}

solver_status element_factors_init(element_factors *f, element_system *s,
                                   const double complex weights[TIME_ORDERS], double room)
{
    *f = (element_factors){.system = s, .weights = {weights[0], weights[1], weights[2]}};
    TRY(lay_out(f, cimag(weights[1]) != 0 || cimag(weights[2]) != 0));
    condensation job = {.factors = f};
    TRY(for_each_cell(s->space, s->solver, f->flops, condense_cell, &job));
    f->definite = s->symmetric && !atomic_load(&job.indefinite);
    return skeleton_factor(f, room);
}

void element_factors_free(element_factors *f)
{
    free(f->cells);
    free(f->unknowns);
    free(f->places);
    free(f->blocks.real);
    free(f->rows);
    free(f->skeleton);
    sparse_free(f->sparse);
    frontal_free(&f->frontal);
    *f = (element_factors){0};
}
