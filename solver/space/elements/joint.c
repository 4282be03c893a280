#include "space/elements/joint.h"

#include "base/vector.h"

/* A complex system is a real one of twice the size, with the imaginary parts after the real. */
struct joint_system {
    team *team;
    size_list unknowns;
    double *loads; /* for each column */
    team_factors *factors;
};

static solver_status list_unknowns(const element_factors *f, joint_system *joint, size_t *numbers)
{
    const element_system *s = f->system;
    for (size_t i = 0; i < s->space->skeleton * s->space->components; i++) {
        if (!s->space->holders[i / s->space->components].is_joint || !f->is_solved[i])
            continue;
        if (f->rows[i] >= 0)
            numbers[f->rows[i]] = joint->unknowns.count;
        PUSH(joint->unknowns, i);
    }
    return ALLOCATE(joint->loads, MAX_VECTOR_COLUMNS * joint->unknowns.count) ? SOLVER_OK
                                                                              : SOLVER_NO_MEMORY;
}

static solver_status add_entry(team_matrix *a, size_t equation, size_t unknown, double value)
{
    if (value != 0)
        PUSH(a->entries, ((team_entry){(uint32_t)equation, (uint32_t)unknown, value}));
    return SOLVER_OK;
}

static solver_status list_entries(const dense_piece *own, const size_t *numbers, size_t count,
                                  team_matrix *a)
{
    for (size_t i = 0; i < own->count; i++) {
        for (size_t j = a->is_definite ? i : 0; j < own->count; j++) {
            const size_t unknown = numbers[own->rows[i]], equation = numbers[own->rows[j]];
            const double complex entry = split_get(own->entries, i * own->stride + j);
            TRY(add_entry(a, equation, unknown, creal(entry)));
            if (!own->entries.imaginary)
                continue;
            TRY(add_entry(a, count + equation, count + unknown, creal(entry)));
            TRY(add_entry(a, count + equation, unknown, cimag(entry)));
            TRY(add_entry(a, equation, count + unknown, -cimag(entry)));
        }
    }
    return SOLVER_OK;
}

solver_status joint_factor(element_factors *f)
{
    size_t *numbers = NULL; /* of each row, among the joint unknowns */
    if (!ALLOCATE(f->joint, 1) || !ALLOCATE(numbers, f->row_count))
        return SOLVER_NO_MEMORY;
    joint_system *joint = f->joint;
    joint->team = f->system->space->team;
    solver_status status = list_unknowns(f, joint, numbers);
    const size_t count = joint->unknowns.count;
    team_matrix a = {.size = f->frontal.kind == FRONTS_COMPLEX ? 2 * count : count,
                     .is_definite = f->frontal.kind == FRONTS_DEFINITE};
    if (status == SOLVER_OK)
        status = list_entries(&f->frontal.remainder, numbers, count, &a);
    free(numbers);
    free(f->frontal.remainder.entries.real);
    f->frontal.remainder.entries = (split_array){NULL, NULL};
    if (status == SOLVER_OK && count > 0)
        status = joint->team->factor(joint->team, &a, &joint->factors);
    free(a.entries.items);
    return status;
}

void joint_free(joint_system *joint)
{
    if (!joint)
        return;
    if (joint->factors)
        joint->team->release(joint->team, joint->factors);
    free(joint->unknowns.items);
    free(joint->loads);
    free(joint);
}

void joint_take_loads(const element_factors *f, size_t columns, double *x)
{
    const joint_system *joint = f->joint;
    const size_t size = space_size(f->system->space), count = joint->unknowns.count;
    for (size_t i = 0; i < columns * count; i++) {
        double *own = &x[i / count * size + joint->unknowns.items[i % count]];
        joint->loads[i] = team_rank(joint->team) == 0 ? *own : 0;
        *own = 0;
    }
}

solver_status joint_solve(const element_factors *f, size_t columns, double *x)
{
    const joint_system *joint = f->joint;
    const size_t size = space_size(f->system->space), count = joint->unknowns.count;
    if (count == 0)
        return SOLVER_OK;
    for (size_t i = 0; i < columns * count; i++) {
        const long row = f->rows[joint->unknowns.items[i % count]];
        joint->loads[i] += row < 0 ? 0 : f->skeleton[i / count * f->row_count + (size_t)row];
    }
    TRY(team_reduce(joint->team, TEAM_SUM, columns * count, joint->loads));
    TRY(joint->team->solve(joint->team, joint->factors,
                           f->frontal.kind == FRONTS_COMPLEX ? 1 : columns, joint->loads));
    for (size_t i = 0; i < columns * count; i++) {
        const size_t unknown = joint->unknowns.items[i % count];
        x[i / count * size + unknown] = joint->loads[i];
        if (f->rows[unknown] >= 0)
            f->skeleton[i / count * f->row_count + (size_t)f->rows[unknown]] = joint->loads[i];
    }
    return SOLVER_OK;
}

solver_status joint_gather(const element_factors *f, size_t columns, double *x)
{
    const element_space *space = f->system->space;
    for (size_t function = 0; function < space->functions; function++) {
        const holding own = space->holders[function];
        if (own.is_joint ? team_rank(space->team) == 0 : own.is_held)
            continue;
        for (size_t j = 0; j < columns; j++)
            vector_clear(space->components,
                         x + j * space_size(space) + function * space->components);
    }
    return team_reduce(space->team, TEAM_SUM, columns * space_size(space), x);
}
