#include "space/elements/smoother.h"

#include <cblas.h>
#include <lapacke.h>

#include "base/vector.h"
#include "linalg/blas.h"
#include "linalg/small.h"

typedef LIST_OF(uint64_t)
    member_list; /* a patch in the high half of each, and an unknown in the low */

static triple edge_key(const cell *c, size_t edge)
{
    const size_t *v = c->element->vertices;
    return triple_of_set(v[edge_end(edge, 0)], v[edge_end(edge, 1)], NO_INDEX);
}

static bool is_around(shape_role role, size_t edge)
{
    return role.owner != SHAPE_OF_INSIDE &&
           (role.corners & edge_corners(edge)) == edge_corners(edge);
}

static solver_status list_members(smoother *s, const cell *c, const bool *is_fixed,
                                  member_list *out)
{
    const element_space *space = s->factors->system->space;
    for (size_t edge = 0, number = 0; edge < MAX_EDGES; edge++) {
        TRY(triples_add(&s->edges, edge_key(c, edge), &number));
        for (size_t i = 0; i < cell_size(space, c); i++) {
            const size_t own = i / space->components;
            const shape_link link = space->links[c->first + own];
            const size_t unknown = link.function * space->components + i % space->components;
            if (link.sign != 0 && is_around(c->reference->roles[own], edge) && !is_fixed[unknown])
                PUSH(*out, (uint64_t)number << 32 | unknown);
        }
    }
    return SOLVER_OK;
}

static int by_member(const void *a, const void *b)
{
    return compare_sizes(*(const uint64_t *)a, *(const uint64_t *)b);
}

static size_t patch_size(const smoother *s, size_t number)
{
    return s->starts[number + 1] - s->starts[number];
}

static solver_status gather_patches(smoother *s, const bool *is_fixed, member_list *members)
{
    const element_space *space = s->factors->system->space;
    for (size_t index = 0; index < space->cell_count; index++)
        TRY(list_members(s, &space->cells[index], is_fixed, members));
    SORT(*members, by_member);
    const size_t count = s->edges.keys.count;
    if (!ALLOCATE(s->starts, count + 1) || !ALLOCATE(s->first_entries, count + 1) ||
        !ALLOCATE(s->unknowns, members->count) || !ALLOCATE(s->first_rows, space->cell_count + 1))
        return SOLVER_NO_MEMORY;
    for (size_t number = 0, i = 0, kept = 0; number < count; number++) {
        for (; i < members->count && members->items[i] >> 32 == number; i++)
            if (i == 0 || members->items[i] != members->items[i - 1])
                s->unknowns[kept++] = (uint32_t)members->items[i];
        s->starts[number + 1] = kept;
        s->first_entries[number + 1] =
            s->first_entries[number] + patch_size(s, number) * (patch_size(s, number) + 1) / 2;
    }
    return SOLVER_OK;
}

solver_status smoother_plan(smoother *s, const element_factors *f, const bool *is_fixed)
{
    const size_t cells = f->system->space->cell_count;
    member_list members = {0};
    *s = (smoother){.factors = f};
    const solver_status status = gather_patches(s, is_fixed, &members);
    free(members.items);
    TRY(status);
    for (size_t index = 0; index < cells; index++)
        s->first_rows[index + 1] =
            s->first_rows[index] + f->cells[index].inner * f->cells[index].count;
    s->bytes =
        sizeof(double) * (double)(s->first_entries[s->edges.keys.count] + s->first_rows[cells]);
    return SOLVER_OK;
}

static int by_unknown(const void *a, const void *b)
{
    return compare_sizes(*(const uint32_t *)a, *(const uint32_t *)b);
}

/* `places` has room for the cell's unknowns. */
static void add_to_patch(const smoother *s, size_t index, size_t edge, const double *block,
                         size_t *places)
{
    const condensed_cell *own = &s->factors->cells[index];
    const size_t number =
        triples_find(&s->edges, edge_key(&s->factors->system->space->cells[index], edge));
    const uint32_t *members = s->unknowns + s->starts[number];
    for (size_t i = own->inner; i < own->count; i++) {
        const uint32_t *found = bsearch(&s->factors->unknowns[own->first_unknown + i], members,
                                        patch_size(s, number), sizeof *members, by_unknown);
        places[i] = found ? (size_t)(found - members) : NO_INDEX;
    }
    for (size_t j = own->inner; j < own->count; j++) {
        if (places[j] == NO_INDEX)
            continue;
        double *column = s->entries + s->first_entries[number] + places[j] * (places[j] + 1) / 2;
        for (size_t i = own->inner; i < own->count; i++)
            if (places[i] <= places[j])
                column[places[i]] += block[j * own->count + i];
    }
}

/* `block` has room for any cell's matrix, and for any patch's. */
static solver_status condense_cells(smoother *s, double *block, size_t *places)
{
    const element_factors *f = s->factors;
    for (size_t index = 0; index < f->system->space->cell_count; index++) {
        const condensed_cell *own = &f->cells[index];
        if (own->count == 0)
            continue;
        if (!condense_cell(f, index, 0, (split_array){block, NULL}))
            return SOLVER_SINGULAR;
        vector_combine(1, own->inner * own->count, 1, block, 0, s->rows + s->first_rows[index]);
        for (size_t edge = 0; edge < MAX_EDGES; edge++)
            add_to_patch(s, index, edge, block, places);
        TRY(report_progress(f->system->solver, 0));
    }
    return SOLVER_OK;
}

/* The ranks take the patches in turn. LAPACK factors a full matrix far faster than a packed one. */
static solver_status factor_patches(const smoother *s, double *full)
{
    const element_system *system = s->factors->system;
    for (size_t i = team_rank(system->space->team); i < s->edges.keys.count;
         i += team_size(system->space->team)) {
        const lapack_int n = (lapack_int)patch_size(s, i);
        double *packed = s->entries + s->first_entries[i];
        if (n == 0)
            continue;
        TRY(lapack_solve_status(LAPACKE_dtpttr_work(LAPACK_COL_MAJOR, 'U', n, packed, full, n)));
        TRY(lapack_solve_status(LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'U', n, full, n)));
        TRY(lapack_solve_status(LAPACKE_dtrttp_work(LAPACK_COL_MAJOR, 'U', n, full, n, packed)));
        TRY(report_progress(system->solver, 0));
    }
    return SOLVER_OK;
}

solver_status smoother_factor(smoother *s)
{
    const element_space *space = s->factors->system->space;
    const size_t entries = s->first_entries[s->edges.keys.count];
    size_t widest = space->components * polynomial_count(3, space->highest_degree), *places = NULL;
    for (size_t number = 0; number < s->edges.keys.count; number++)
        widest = larger(widest, patch_size(s, number));
    double *block = vector_new(widest * widest + OVERREAD);
    s->entries = vector_new(entries);
    s->rows = vector_new(s->first_rows[space->cell_count] + OVERREAD);
    s->work = vector_new(space_size(space) + 2 * widest);
    solver_status status = block && s->entries && s->rows && s->work && ALLOCATE(places, widest)
                               ? SOLVER_OK
                               : SOLVER_NO_MEMORY;
    if (status == SOLVER_OK)
        status = team_agree(space->team, condense_cells(s, block, places));
    if (status == SOLVER_OK)
        status = team_reduce(space->team, TEAM_SUM, entries, s->entries);
    if (status == SOLVER_OK)
        status = team_agree(space->team, factor_patches(s, block));
    free(block);
    free(places);
    return status;
}

void smoother_free(smoother *s)
{
    triples_free(&s->edges);
    free(s->starts);
    free(s->first_entries);
    free(s->unknowns);
    free(s->entries);
    free(s->first_rows);
    free(s->rows);
    free(s->work);
}

/* Solves inside each cell, and adds to the load what that takes from the skeleton. */
static void solve_insides(const smoother *s, const double *residual, double *out, double *load)
{
    const element_factors *f = s->factors;
    double *own = s->work + space_size(f->system->space);
    for (size_t index = 0; index < f->system->space->cell_count; index++) {
        const condensed_cell *c = &f->cells[index];
        const uint32_t *unknowns = f->unknowns + c->first_unknown;
        double *image = own + c->inner;
        for (size_t i = 0; i < c->inner; i++)
            own[i] = residual[unknowns[i]];
        const product_shape sizes = {
            .rows = 1, .inner = c->inner, .columns = c->count, .right_stride = c->count};
        small_multiply(&sizes, (left_factor){own, 0, 1}, s->rows + s->first_rows[index], image);
        for (size_t i = 0; i < c->inner; i++)
            out[unknowns[i]] = image[i];
        for (size_t i = c->inner; i < c->count; i++)
            load[unknowns[i]] -= image[i];
    }
}

static void solve_patches(const smoother *s, const double *load, double *out)
{
    const element_space *space = s->factors->system->space;
    double *own = s->work + space_size(space);
    for (size_t number = team_rank(space->team); number < s->edges.keys.count;
         number += team_size(space->team)) {
        const uint32_t *members = s->unknowns + s->starts[number];
        const double *packed = s->entries + s->first_entries[number];
        const size_t n = patch_size(s, number);
        for (size_t i = 0; i < n; i++)
            own[i] = load[members[i]];
        cblas_dtpsv(CblasColMajor, CblasUpper, CblasTrans, CblasNonUnit, (int)n, packed, own, 1);
        cblas_dtpsv(CblasColMajor, CblasUpper, CblasNoTrans, CblasNonUnit, (int)n, packed, own, 1);
        for (size_t i = 0; i < n; i++)
            out[members[i]] += own[i];
    }
}

static void extend_inward(const smoother *s, double *out)
{
    const element_factors *f = s->factors;
    double *own = s->work;
    for (size_t index = 0; index < f->system->space->cell_count; index++) {
        const condensed_cell *c = &f->cells[index];
        const uint32_t *unknowns = f->unknowns + c->first_unknown;
        for (size_t i = c->inner; i < c->count; i++)
            own[i] = out[unknowns[i]];
        for (size_t i = 0; i < c->inner; i++)
            out[unknowns[i]] -= vector_dot(1, c->count - c->inner,
                                           s->rows + s->first_rows[index] + i * c->count + c->inner,
                                           own + c->inner);
    }
}

/* A vector has the skeleton's entries first, and each of the others belongs to one rank. */
solver_status smoother_apply(const smoother *s, const double *residual, double *out)
{
    const element_space *space = s->factors->system->space;
    const size_t size = space_size(space), skeleton = space->skeleton * space->components;
    double *load = s->work;
    vector_clear(size, out);
    vector_clear(skeleton, load);
    solve_insides(s, residual, out, load);
    TRY(team_reduce(space->team, TEAM_SUM, skeleton, load));
    vector_combine(1, skeleton, 1, residual, 1, load);
    solve_patches(s, load, out);
    TRY(team_reduce(space->team, TEAM_SUM, skeleton, out));
    extend_inward(s, out);
    return team_reduce(space->team, TEAM_SUM, size - skeleton, out + skeleton);
}
