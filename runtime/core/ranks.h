/* Under MPI every rank runs the whole script. These keep them in step, and do nothing otherwise. */
#ifndef RUNTIME_RANKS_H
#define RUNTIME_RANKS_H

#include "core/state.h"

static inline bool is_first_rank(const fcs_state *state)
{
    return team_rank(state->team) == 0;
}

/* Waits for the others. If it fails, the error is found when the ranks next settle. */
bool ranks_meet(fcs_state *state);

/* Ends work in which a rank may fail alone. If any did, all fail with one rank's error. Start such
 * work by meeting, so that none enters it unless all do. */
bool ranks_settle(fcs_state *state, bool succeeded);

/* An item of a sweep that runs on one rank alone may change nothing outside itself. Before such a
 * change this fails, and has the sweep start again on all ranks together. */
bool check_not_alone(fcs_state *state);

#endif
