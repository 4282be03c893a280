#include "estimate/frozen.h"

static void add_entries(const integrand *material, size_t component, const double *values,
                        frozen_operator *out)
{
    for (size_t i = 0; i < material->entry_count; i++) {
        const jacobian_entry entry = material->entries[i];
        const size_t row = entry.row % TEST_SIZE, column = entry.column % JET_SIZE;
        if (column >= TEST_SIZE || entry.row / TEST_SIZE != component ||
            entry.column / JET_SIZE != component)
            continue;
        if (row == JET_VALUE && column == JET_VALUE)
            out->absorption += values[i];
        else if (row == JET_VALUE)
            out->velocity.of[column - JET_X] += values[i];
        else if (column == JET_VALUE)
            out->velocity.of[row - JET_X] -= values[i];
        else
            out->conductivity[row - JET_X][column - JET_X] += values[i];
    }
}

solver_status freeze_wall(const integrand *material, size_t component, xyz at, xyz normal,
                          double time, frozen_operator *out)
{
    const double *x = at.of, *n = normal.of, zero = 0;
    const double spacing =
        xyz_length(normal); /* on a wall a penalty divides by it, so it is not zero there */
    const double *arrays[MAX_ARRAYS] = {x, x + 1, x + 2, n, n + 1, n + 2, &spacing};
    for (size_t i = ARRAY_JETS; i < MAX_ARRAYS; i++)
        arrays[i] = &zero;
    *out = (frozen_operator){.absorption = 0};
    double *values = NULL,
           **results = calloc(at_least_one(material->entry_count), sizeof(double *));
    solver_status status =
        results && ALLOCATE(values, material->entry_count) ? SOLVER_OK : SOLVER_NO_MEMORY;
    for (size_t i = 0; status == SOLVER_OK && i < material->entry_count; i++)
        results[i] = &values[i];
    if (status == SOLVER_OK)
        status = material->evaluate(material->context, RESULT_JACOBIAN, 1, arrays, time, results);
    if (status == SOLVER_OK)
        add_entries(material, component, values, out);
    free(values);
    free(results);
    return status;
}

solver_status freeze_operator(const integrand *material, size_t component, xyz at, double time,
                              frozen_operator *out)
{
    return freeze_wall(material, component, at, (xyz){{0}}, time, out);
}

double conductivity_along(const frozen_operator *op, xyz direction)
{
    double sum = 0;
    for (size_t i = 0; i < MAX_DIMENSION; i++)
        for (size_t j = 0; j < MAX_DIMENSION; j++)
            sum += direction.of[i] * op->conductivity[i][j] * direction.of[j];
    return sum;
}
