#include "launch.h"

int launch(fcs_state *state, int count, char **words,
           int (*command)(fcs_state *state, bool alone, int count, char **words))
{
    return command(state, true, count, words);
}
