#include <math.h>
#include <string.h>

#include "space/line/line.h"

double line_system_fastest(const line_system *system)
{
    double fastest = 0;
    for (size_t k = 0; k < system->dimension; k++)
        fastest = fmax(fastest, system->axes[k]->fastest);
    return fastest;
}

size_t line_system_wall_count(const line_system *system)
{
    size_t count = 0;
    for (size_t k = 0; k < system->dimension; k++)
        count += system->axes[k]->wall_count;
    return count;
}

static solver_status fill(const data_source *source, double time, size_t count, double *values)
{
    if (source->fill)
        return source->fill(source->context, time, values);
    memset(values, 0, count * sizeof *values);
    return SOLVER_OK;
}

solver_status line_system_fill_walls(const line_system *system, double time, double *walls)
{
    for (size_t k = 0; k < system->dimension; walls += system->axes[k++]->wall_count)
        TRY(fill(&system->walls[k], time, system->axes[k]->wall_count, walls));
    return SOLVER_OK;
}

solver_status line_system_fill_source(const line_system *system, double time, double *values)
{
    return fill(&system->source, time, system->points, values);
}

solver_status line_system_add(const line_system *system, const double *u, const double *walls,
                              double weight, double *sum)
{
    line_pass pass = {
        .input = u, .sum = sum, .sum_weight = weight, .coupled = true, .all_walls = walls};
    for (size_t k = 0, first = 0; k < system->dimension; first += system->axes[k++]->wall_count) {
        pass.walls = walls && system->walls[k].fill ? walls + first : NULL;
        TRY(system->axes[k]->apply(system->axes[k], &pass));
    }
    for (size_t i = 0;
         (system->excess.values || system->excess.constant != 0) && i < system->points; i++)
        sum[i] += weight * coefficient_at(system->excess, i) * u[i];
    return SOLVER_OK;
}
