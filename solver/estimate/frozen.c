#include "estimate/frozen.h"

static xy axis_of(size_t derivative)
{
    return xy_of(derivative == JET_X, derivative == JET_Y);
}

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
            out->velocity += values[i] * axis_of(column);
        else if (column == JET_VALUE)
            out->velocity -= values[i] * axis_of(row);
        else
            out->conductivity[row - JET_X][column - JET_X] += values[i];
    }
}

solver_status freeze_wall(const integrand *material, size_t component, xy at, xy normal,
                          double time, frozen_operator *out)
{
    const double x = creal(at), y = cimag(at), normal_x = creal(normal), normal_y = cimag(normal),
                 zero = 0;
    const double spacing =
        xy_length(normal); /* on a wall a penalty divides by it, so it is not zero there */
    const double *arrays[MAX_ARRAYS] = {&x, &y, [ARRAY_NORMAL] = &normal_x,
                                        &normal_y, [ARRAY_SPACING] = &spacing};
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

solver_status freeze_operator(const integrand *material, size_t component, xy at, double time,
                              frozen_operator *out)
{
    return freeze_wall(material, component, at, 0, time, out);
}

double conductivity_along(const frozen_operator *op, xy direction)
{
    double sum = 0;
    for (size_t i = 0; i < 2; i++)
        for (size_t j = 0; j < 2; j++)
            sum += xy_part(direction, i) * op->conductivity[i][j] * xy_part(direction, j);
    return sum;
}
