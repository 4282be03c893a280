/* The command as one of several ranks. Only the first speaks, and gives the exit status. */
#include "cli/launch.h"

#include <signal.h>
#include <unistd.h>

#include "core/state.h"
#include "mpi/mpi_team.h"

/* MPI's own threads must leave Ctrl-C to the command's. */
static bool start(int *count, char ***words)
{
    sigset_t interrupt, before;
    int support = 0;
    return sigemptyset(&interrupt) == 0 && sigaddset(&interrupt, SIGINT) == 0 &&
           pthread_sigmask(SIG_BLOCK, &interrupt, &before) == 0 &&
           MPI_Init_thread(count, words, MPI_THREAD_FUNNELED, &support) == MPI_SUCCESS &&
           pthread_sigmask(SIG_SETMASK, &before, NULL) == 0 && support >= MPI_THREAD_FUNNELED;
}

int launch(fcs_state *state, int count, char **words,
           int (*command)(fcs_state *state, bool alone, int count, char **words))
{
    mpi_team ranks;
    if (!start(&count, &words) || !mpi_team_init(&ranks, &state->interrupted) ||
        (ranks.base.rank > 0 &&
         !(freopen("/dev/null", "w", stdout) && freopen("/dev/null", "w", stderr)))) {
        (void)fputs("fcs: error: cannot start under MPI\n", stderr);
        return EXIT_FAILURE;
    }
    const long processors = sysconf(_SC_NPROCESSORS_ONLN);
    state->threads = (int)smaller(
        (size_t)state_threads(state),
        at_least_one((size_t)(processors > 0 ? processors : 1) / ranks.base.neighbours));
    state->world = state->team = ranks.base.size > 1 ? &ranks.base : NULL;
    const int status = command(state, ranks.base.size == 1, count, words);
    state->world = state->team = NULL;
    mpi_team_free(&ranks);
    MPI_Finalize();
    return ranks.base.rank == 0 ? status : EXIT_SUCCESS;
}
