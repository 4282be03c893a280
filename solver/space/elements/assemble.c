/* The matrices of each cell: the derivatives of a weak form's residual. */
#include <stdatomic.h>

#include "base/vector.h"
#include "linalg/small.h"
#include "space/elements/patch.h"
#include "space/elements/solid/affine.h"

/* A coefficient this small beside the cell's largest is the rounding error of terms that cancel. */
#define NEGLIGIBLE 1e-14

enum { FLOPS_PER_ENTRY = 100 }; /* roughly */

typedef struct {
    element_system *system;
    double time;
    element_state state;
    atomic_bool lopsided, uses_order[TIME_ORDERS];
} assembly;

/* sum += weights * coefficient * test * trial, where a NULL factor is 1. */
VECTORISED static void add_weighted(const element_geometry *restrict g,
                                    const double *restrict coefficient, const double *test,
                                    const double *trial, double *restrict sum)
{
    for (size_t i = 0; i < g->count; i++)
        sum[i] += g->weights[i] * coefficient[i] * (test ? test[i] : 1) * (trial ? trial[i] : 1);
}

/* Adds an entry's coefficient, for a test and a trial slot in x and y, to those in a and s. */
static void collapse_entry(const patch *p, const double *coefficient, size_t test, size_t trial,
                           double *data[SLOTS][SLOTS])
{
    const element_geometry *g = &p->scratch->geometry;
    for (size_t i = test ? SLOT_A : SLOT_VALUE; i <= (test ? g->dimension : SLOT_VALUE); i++) {
        for (size_t j = trial ? SLOT_A : SLOT_VALUE; j <= (trial ? g->dimension : SLOT_VALUE);
             j++) {
            if (!data[i][j]) {
                data[i][j] = p->scratch->collapsed + (i * SLOTS + j) * p->count;
                vector_clear(p->count, data[i][j]);
            }
            add_weighted(g, coefficient, test ? g->gradients[i - 1][test - 1] : NULL,
                         trial ? g->gradients[j - 1][trial - 1] : NULL, data[i][j]);
        }
    }
}

static size_t order_of(jacobian_entry entry)
{
    return entry.column % JET_SIZE / TEST_SIZE;
}

static size_t trial_slot(jacobian_entry entry)
{
    return entry.column % TEST_SIZE;
}

static const double *coefficient_of(const patch *p, size_t entry)
{
    return p->scratch->results + entry * p->count;
}

/* On a wall, the terms in the gradient cancel unless the condition is oblique. `conductivity` is
 * the size of those terms. */
static bool is_negligible(const patch *p, size_t entry, double conductivity)
{
    const bool may_cancel =
        p->grid != GRID_INSIDE && trial_slot(p->integrand->entries[entry]) != JET_VALUE;
    return vector_largest(p->count, coefficient_of(p, entry)) <=
           (may_cancel ? NEGLIGIBLE * conductivity : 0);
}

static bool has_mirror(const patch *p, size_t entry)
{
    const jacobian_entry own = p->integrand->entries[entry];
    const size_t row = own.column / JET_SIZE * TEST_SIZE + trial_slot(own);
    for (size_t i = 0; i < p->integrand->entry_count; i++) {
        const jacobian_entry other = p->integrand->entries[i];
        if (other.row != row || order_of(other) != order_of(own) ||
            other.column / JET_SIZE != own.row / TEST_SIZE ||
            trial_slot(other) != own.row % TEST_SIZE)
            continue;
        const double *first = coefficient_of(p, entry), *second = coefficient_of(p, i);
        bool same = true;
        for (size_t j = 0; i != entry && j < p->count; j++)
            same &= fabs(first[j] - second[j]) <= NEGLIGIBLE * fabs(first[j]);
        return same;
    }
    return false;
}

/* The entries of one order in time, test component and trial component. */
typedef struct {
    size_t order, test, trial;
    size_t count, entries[SLOTS * SLOTS];
    bool is_mirrored, is_uniform;
} block;

static void find_entries(const patch *p, double conductivity, block *b)
{
    b->is_mirrored = true;
    b->is_uniform = p->cell->reference->affine && p->grid == GRID_INSIDE &&
                    element_is_straight(p->system->space->mesh, p->cell->element);
    for (size_t i = 0; i < p->integrand->entry_count; i++) {
        const jacobian_entry entry = p->integrand->entries[i];
        if (order_of(entry) != b->order || entry.row / TEST_SIZE != b->test ||
            entry.column / JET_SIZE != b->trial || is_negligible(p, i, conductivity))
            continue;
        b->entries[b->count++] = i;
        b->is_mirrored &= has_mirror(p, i);
        b->is_uniform = b->is_uniform && vector_is_uniform(p->count, coefficient_of(p, i));
    }
}

static void integrate_block(const patch *p, const block *b, size_t stride, double *matrix)
{
    double *data[SLOTS][SLOTS] = {{NULL}}, constants[SLOTS][SLOTS] = {{0}};
    for (const size_t *i = b->entries; i < b->entries + b->count; i++) {
        const jacobian_entry entry = p->integrand->entries[*i];
        constants[entry.row % TEST_SIZE][trial_slot(entry)] = *coefficient_of(p, *i);
        if (!b->is_uniform)
            collapse_entry(p, coefficient_of(p, *i), entry.row % TEST_SIZE, trial_slot(entry),
                           data);
    }
    if (!b->is_uniform) {
        table_matrix(p->table, data,
                     b->is_mirrored && b->test == b->trial && p->grid == GRID_INSIDE, stride,
                     matrix, p->scratch->work);
        return;
    }
    xyz slopes[MAX_DIMENSION];
    (void)element_point(p->system->space->mesh, p->cell->element, whole_simplex.corners[0], slopes);
    affine_matrix(p->cell->reference, slopes, constants, stride, matrix);
}

/* Nothing has been added before the inside, so there a block may be the transpose of an earlier
 * one. `mirrored` has a bit for each trial component of each test component that is. */
static void add_block(assembly *a, const patch *p, size_t index, block *b, double conductivity,
                      unsigned *mirrored)
{
    const element_system *s = a->system;
    const size_t count = p->table->count, n = s->form->components * count;
    find_entries(p, conductivity, b);
    if (b->count == 0)
        return;
    if (!b->is_mirrored)
        atomic_store(&a->lopsided, true);
    atomic_store(&a->uses_order[b->order], true);
    double *matrix = s->matrices[b->order] + s->matrix_starts[index];
    double *own = matrix + (b->trial * n + b->test) * count;
    const double *mirror = matrix + (b->test * n + b->trial) * count;
    const bool is_known =
        b->is_mirrored && p->grid == GRID_INSIDE && mirrored[b->trial] >> b->test & 1;
    mirrored[b->test] |= (unsigned)b->is_mirrored << b->trial;
    if (!is_known)
        integrate_block(p, b, n, own);
    for (size_t i = 0; is_known && i < count; i++)
        for (size_t j = 0; j < count; j++)
            own[i * n + j] = mirror[j * n + i];
}

static void add_blocks(assembly *a, const patch *p, size_t index, const double *conductivities)
{
    const weak_form *form = a->system->form;
    for (size_t order = 0; order <= form->time_order; order++) {
        unsigned mirrored[MAX_COMPONENTS] = {0};
        for (size_t i = 0; i < form->components * form->components; i++) {
            block own = {
                .order = order, .test = i / form->components, .trial = i % form->components};
            add_block(a, p, index, &own, conductivities[own.test], mirrored);
        }
    }
}

/* Also raises each equation's conductivity to its largest here. */
static void note_strengths(const patch *p, double *conductivities)
{
    const element_system *s = p->system;
    for (size_t i = 0; i < p->integrand->entry_count; i++) {
        const jacobian_entry entry = p->integrand->entries[i];
        const size_t test = entry.row / TEST_SIZE;
        const size_t derivatives =
            (size_t)(entry.row % TEST_SIZE != JET_VALUE) + (trial_slot(entry) != JET_VALUE);
        double size = vector_largest(p->count, coefficient_of(p, i));
        if (derivatives == 2)
            conductivities[test] = fmax(conductivities[test], size);
        for (size_t k = 0; k < derivatives; k++)
            size /= s->length;
        for (size_t k = 0; k < order_of(entry); k++)
            size /= s->duration;
        double *strength = &p->scratch->strengths.of[test][entry.column / JET_SIZE];
        *strength = fmax(*strength, size);
    }
}

static solver_status cell_matrices(void *context, size_t index, size_t thread)
{
    assembly *a = context;
    const element_system *s = a->system;
    const cell *c = &s->space->cells[index];
    const size_t orders = s->form->time_order + 1;
    const size_t n = cell_size(s->space, c);
    for (size_t k = 0; k < orders; k++)
        if (s->matrices[k])
            vector_clear(n * n, s->matrices[k] + s->matrix_starts[index]);
    double conductivities[MAX_COMPONENTS] = {0};
    for (size_t grid = GRID_INSIDE + 1; grid-- > 0;) {
        patch p;
        if (!patch_of(s, index, grid, thread, &p) || p.integrand->entry_count == 0)
            continue;
        TRY(patch_evaluate(&p, a->time, a->state, RESULT_JACOBIAN));
        if (grid == GRID_INSIDE)
            note_strengths(&p, conductivities);
        add_blocks(a, &p, index, conductivities);
    }
    for (size_t k = 0; k < orders; k++)
        if (s->matrices[k] && pass_to_heirs(s, c, n, s->matrices[k] + s->matrix_starts[index]))
            atomic_store(&a->lopsided, true);
    return SOLVER_OK;
}

/* Leaves those of the threads at zero. */
static void collect_strengths(element_system *s)
{
    s->strengths = (strength_table){{{0}}};
    for (cell_scratch *own = s->scratch; own < s->scratch + s->solver->threads; own++) {
        for (size_t e = 0; e < s->form->components; e++)
            for (size_t k = 0; k < s->form->components; k++)
                s->strengths.of[e][k] = fmax(s->strengths.of[e][k], own->strengths.of[e][k]);
        own->strengths = (strength_table){{{0}}};
    }
}

solver_status element_system_linearise(element_system *s, double time, element_state state)
{
    const size_t entries = s->matrix_starts[s->space->cell_count];
    for (size_t k = 0; k <= s->form->time_order; k++) {
        if (k > 0 && k < s->form->time_order && !s->form->damped)
            continue;
        if (!s->matrices[k])
            s->matrices[k] = vector_reserve(entries + OVERREAD);
        if (!s->matrices[k])
            return SOLVER_NO_MEMORY;
        vector_clear(OVERREAD, s->matrices[k] + entries);
    }
    assembly a = {.system = s, .time = time, .state = state};
    TRY(patches_agree(
        s, time, state, RESULT_JACOBIAN,
        for_each_cell(s->space, s->solver, FLOPS_PER_ENTRY * (double)entries, cell_matrices, &a)));
    collect_strengths(s);
    team *ranks = s->space->team;
    s->symmetric = team_max(ranks, atomic_load(&a.lopsided)) == 0;
    for (size_t k = 0; k < TIME_ORDERS; k++)
        s->uses_order[k] = team_max(ranks, atomic_load(&a.uses_order[k])) > 0;
    return team_reduce(ranks, TEAM_MAX, (size_t)MAX_COMPONENTS * MAX_COMPONENTS,
                       (double *)s->strengths.of);
}
