#include "base/team.h"

#include "base/vector.h"

solver_status team_reduce(team *t, reduction how, size_t count, double *values)
{
    return !t || t->reduce(t, how, count, values) ? SOLVER_OK : SOLVER_STOPPED;
}

double team_sum(team *t, double own)
{
    (void)team_reduce(t, TEAM_SUM, 1, &own);
    return own;
}

double team_max(team *t, double own)
{
    (void)team_reduce(t, TEAM_MAX, 1, &own);
    return own;
}

solver_status team_agree(team *t, solver_status own)
{
    double worst = own;
    if (own == SOLVER_NO_MEMORY || own == SOLVER_STOPPED)
        return own;
    TRY(team_reduce(t, TEAM_MAX, 1, &worst));
    return (solver_status)worst;
}

double team_dot(team *t, int threads, size_t count, const double *x, const double *y)
{
    return team_sum(t, vector_dot(threads, count, x, y));
}

double team_largest(team *t, size_t count, const double *x)
{
    return team_max(t, vector_largest(count, x));
}

bool team_first(team *t, bool found, size_t count, double *values)
{
    if (!t)
        return found;
    const size_t first = t->size - (size_t)team_max(t, found ? (double)(t->size - t->rank) : 0);
    return first < t->size &&
           t->broadcast(t, first, count * sizeof *values, (unsigned char *)values);
}
