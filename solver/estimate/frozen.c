#include "estimate/frozen.h"

enum { MOST_ENTRIES = TEST_SIZE * JET_SIZE };

static xy axis_of(size_t derivative)
{
    return xy_of(derivative == JET_X, derivative == JET_Y);
}

solver_status freeze_operator(const integrand *material, xy at, double time, frozen_operator *out)
{
    const double x = creal(at), y = cimag(at), zero = 0;
    const double *const arrays[ARRAY_JETS + JET_SIZE] = {
        &x, &y, [ARRAY_JETS] = &zero, &zero, &zero, &zero, &zero};
    double values[MOST_ENTRIES], *results[MOST_ENTRIES];
    for (size_t i = 0; i < MOST_ENTRIES; i++)
        results[i] = &values[i];
    TRY(material->evaluate(material->context, RESULT_JACOBIAN, 1, arrays, time, results));
    *out = (frozen_operator){.absorption = 0};
    for (size_t i = 0; i < material->entry_count; i++) {
        const size_t row = material->entries[i].row, column = material->entries[i].column;
        if (column >= TEST_SIZE)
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
    return SOLVER_OK;
}

double conductivity_along(const frozen_operator *op, xy direction)
{
    double sum = 0;
    for (size_t i = 0; i < 2; i++)
        for (size_t j = 0; j < 2; j++)
            sum += xy_part(direction, i) * op->conductivity[i][j] * xy_part(direction, j);
    return sum;
}
