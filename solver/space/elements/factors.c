#include "space/elements/factors.h"

#include <stdatomic.h>

#include "base/vector.h"
#include "linalg/small.h"
#include "space/elements/iterative.h"
#include "space/elements/joint.h"
#include "space/elements/skeleton.h"

/* A cell's unknowns, by their places in its own vectors and in the whole. */
typedef struct {
    size_t most_order, inner, count;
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
        if (link.sign == 0 || (link.function < space->skeleton) != outer || s->left_out[unknown] ||
            c->reference->roles[i].order > out->most_order)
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

static solver_status number_rows(element_factors *f)
{
    const element_space *s = f->system->space;
    const size_t skeleton = s->skeleton * s->components;
    if (!ALLOCATE(f->rows, skeleton) || !ALLOCATE(f->is_solved, skeleton))
        return SOLVER_NO_MEMORY;
    for (const cell *c = s->cells; c < s->cells + s->cell_count; c++) {
        for (size_t i = 0; i < c->reference->count; i++) {
            const shape_link link = s->links[c->first + i];
            if (link.sign != 0 && link.function < s->skeleton)
                f->is_solved[link.function * s->components] =
                    c->reference->roles[i].order <= f->most_order;
        }
    }
    for (size_t function = 0, i = 0; function < s->skeleton; function++) {
        const bool takes_part = f->is_solved[i], is_held = !s->team || s->holders[function].is_held;
        for (size_t k = 0; k < s->components; k++, i++) {
            f->is_solved[i] = takes_part && !f->system->dirichlet[i] && !f->system->left_out[i];
            f->rows[i] = f->is_solved[i] && is_held ? (long)f->row_count++ : -1;
        }
    }
    f->skeleton = vector_reserve(MAX_VECTOR_COLUMNS * f->row_count);
    return f->skeleton ? SOLVER_OK : SOLVER_NO_MEMORY;
}

static solver_status lay_out(element_factors *f)
{
    const element_space *s = f->system->space;
    const size_t most = s->link_count * s->components, parts = has_complex_weights(f) ? 2 : 1;
    if (!ALLOCATE(f->cells, s->cell_count) || !ALLOCATE(f->unknowns, most) ||
        !ALLOCATE(f->places, most))
        return SOLVER_NO_MEMORY;
    for (size_t index = 0, unknowns = 0; index < s->cell_count; index++) {
        cell_listing found = {.most_order = f->most_order,
                              .places = f->places + unknowns,
                              .unknowns = f->unknowns + unknowns};
        if (is_own_cell(s, &s->cells[index]))
            list_unknowns(f->system, &s->cells[index], &found);
        condensed_cell *own = &f->cells[index];
        *own = (condensed_cell){.inner = found.inner,
                                .count = found.count,
                                .first_unknown = unknowns,
                                .first_entry = f->block_entries};
        for (size_t i = 0; i < own->count; i++)
            own->touches_dirichlet |= f->system->dirichlet[found.unknowns[i]];
        unknowns += own->count;
        f->block_entries += own->count * own->count + OVERREAD;
        f->flops += (double)(2 * parts * parts * own->inner * own->count * own->count);
    }
    f->bytes = team_max(s->team, (double)(parts * f->block_entries * sizeof(double)));
    f->flops = team_sum(s->team, f->flops);
    return number_rows(f);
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

bool condense_cell(const element_factors *f, size_t index, size_t thread, split_array block)
{
    const element_system *s = f->system;
    const cell *c = &s->space->cells[index];
    const condensed_cell *own = &f->cells[index];
    const uint16_t *places = f->places + own->first_unknown;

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
    return !block.imaginary && small_eliminate(own->count, own->inner, block.real, work);
}

static solver_status condense_in_place(void *context, size_t index, size_t thread)
{
    condensation *job = context;
    const element_factors *f = job->factors;
    if (!condense_cell(f, index, thread, split_from(f->blocks, f->cells[index].first_entry)))
        atomic_store(&job->indefinite, true);
    return SOLVER_OK;
}

static solver_status condense(element_factors *f)
{
    const element_space *space = f->system->space;
    f->blocks.real = vector_reserve(f->block_entries << has_complex_weights(f));
    if (!f->blocks.real)
        return SOLVER_NO_MEMORY;
    f->blocks.imaginary = has_complex_weights(f) ? f->blocks.real + f->block_entries : NULL;
    condensation job = {.factors = f};
    TRY(for_each_cell(space, f->system->solver, f->flops + (double)f->block_entries,
                      condense_in_place, &job));
    f->definite &= team_max(space->team, atomic_load(&job.indefinite)) == 0;
    return SOLVER_OK;
}

/* A solid's fronts are planned before its blocks are made, as they may not fit. */
solver_status element_factors_up_to(element_factors *f, element_system *s,
                                    const double complex weights[TIME_ORDERS], size_t order,
                                    double room)
{
    *f = (element_factors){
        .system = s, .most_order = order, .weights = {weights[0], weights[1], weights[2]}};
    f->definite = s->symmetric && !has_complex_weights(f);
    for (size_t k = 0; k < s->form->components; k++)
        f->definite &= s->form->spaces[k] != SPACE_LOWERED;
    TRY(lay_out(f));
    if (s->space->mesh->dimension == 3)
        TRY(skeleton_plan(f, room));
    TRY(condense(f));
    return skeleton_factor(f, room);
}

solver_status element_factors_init(element_factors *f, element_system *s,
                                   const double complex weights[TIME_ORDERS], double room)
{
    const solver_status status = element_factors_up_to(f, s, weights, MAX_ELEMENT_DEGREE, room);
    if (status != SOLVER_TOO_LARGE || !f->definite || f->blocks.real ||
        s->space->mesh->dimension != 3)
        return status;
    frontal_free(&f->frontal);
    return iterative_init(f, room + element_matrix_bytes(s->space));
}

void element_factors_free(element_factors *f)
{
    free(f->cells);
    free(f->unknowns);
    free(f->places);
    free(f->blocks.real);
    free(f->is_solved);
    free(f->rows);
    joint_free(f->joint);
    iterative_free(f->iterative);
    free(f->skeleton);
    sparse_free(f->sparse);
    frontal_free(&f->frontal);
    *f = (element_factors){0};
}
