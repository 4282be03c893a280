/* Let M be the derivative of F in the highest derivatives of the unknowns, counting an algebraic
 * one as of first order, and N that in the next highest. Elimination makes some rows of M vanish,
 * which are the constraints. The index is at most 1 if M is regular with those rows taken from N.
 */
#include "time/radau/system.h"

#include <math.h>

/* Of the terms that it came from: an entry that has cancelled to less than this is zero. */
#define CANCELLED 1e-12

typedef double row[2 * MOST_ODE_UNKNOWNS]; /* of M, and then of N */

static size_t largest_column(size_t size, const row own)
{
    size_t column = 0;
    for (size_t j = 1; j < size; j++)
        column = fabs(own[j]) > fabs(own[column]) ? j : column;
    return column;
}

static void eliminate(size_t size, const row pivot, size_t column, row own)
{
    const double factor = own[column] / pivot[column];
    for (size_t j = 0; j < 2 * size; j++) {
        const double rest = own[j] - factor * pivot[j];
        own[j] = fabs(rest) > CANCELLED * fabs(own[j]) ? rest : 0;
    }
}

/* Makes the rows independent in their first halves, one by one. Marks those that vanish there. */
static void reduce(size_t size, row *rows, bool *vanished)
{
    for (size_t i = 0; i < size; i++) {
        const size_t column = largest_column(size, rows[i]);
        vanished[i] = rows[i][column] == 0;
        for (size_t later = i + 1; later < size && !vanished[i]; later++)
            eliminate(size, rows[i], column, rows[later]);
    }
}

bool ode_has_low_index(const ode_system *system, const double *entries, size_t *equation)
{
    const size_t size = system->size;
    row rows[MOST_ODE_UNKNOWNS] = {{0}}, sorted[MOST_ODE_UNKNOWNS] = {{0}};
    for (size_t k = 0; k < system->entry_count; k++) {
        const ode_entry *e = &system->entries[k];
        const size_t below_highest = at_least_one(system->orders[e->unknown]) - e->order;
        if (below_highest < 2)
            rows[e->equation][below_highest * size + e->unknown] = entries[k];
    }
    bool is_constraint[MOST_ODE_UNKNOWNS] = {false}, dependent[MOST_ODE_UNKNOWNS] = {false};
    reduce(size, rows, is_constraint);

    /* The constraints come last, so that one of them is what vanishes. */
    size_t origins[MOST_ODE_UNKNOWNS] = {0}, count = 0;
    for (size_t half = 0; half < 2; half++) {
        for (size_t i = 0; i < size; i++) {
            if (is_constraint[i] != (half == 1))
                continue;
            for (size_t j = 0; j < size; j++)
                sorted[count][j] = rows[i][half * size + j];
            origins[count++] = i;
        }
    }
    reduce(size, sorted, dependent);
    for (size_t i = 0; i < size; i++) {
        *equation = origins[i];
        if (dependent[i])
            return false;
    }
    return true;
}
