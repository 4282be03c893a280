#include "core/ranks.h"

bool ranks_meet(fcs_state *state)
{
    if (team_reduce(state->team, TEAM_MAX, 1, &(double){0}) == SOLVER_OK)
        return true;
    state->status = FCS_INTERRUPTED;
    return false;
}

bool ranks_settle(fcs_state *state, bool succeeded)
{
    team *t = state->team;
    if (!t)
        return succeeded;
    const bool interrupted = atomic_load(&state->interrupted) && !check_interrupt(state);
    size_t culprit = 0;
    if (t->settle(t, !succeeded || interrupted,
                  interrupted || state->status == FCS_INTERRUPTED
                      ? state->own_interrupt
                      : !succeeded && !t->is_stopped(t, false),
                  &culprit))
        return true;
    if (atomic_load(&state->interrupted)) /* while it waited for the others */
        (void)check_interrupt(state);
    if (culprit == t->size)
        return FAIL(state, state->statement, "the ranks have taken different paths") ||
               NOTE(state,
                    "they need the same files, the same build and the same kind of processor");
    (void)t->broadcast(t, culprit, sizeof state->status, (unsigned char *)&state->status);
    (void)t->broadcast(t, culprit, sizeof state->error, (unsigned char *)&state->error);
    state->own_interrupt = state->status == FCS_INTERRUPTED;
    return false;
}

bool check_not_alone(fcs_state *state)
{
    state->wants_company |= state->transcript != NULL;
    return !state->transcript || FAIL(state, state->statement, "this needs all the ranks");
}
