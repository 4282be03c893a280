/* Every operation starts with a meeting, at which each rank says whether it has failed, and what it
 * is about to do. A rank that fails goes straight to its next meeting, so no other is left waiting.
 * It also warns them all, so that one in a long computation stops early. */
#include "mpi/mpi_team.h"

#include <string.h>
#include <time.h>

#include "mpi/mumps.h"

enum { TAG_DATA, TAG_WARNING };
enum { POLL_INTERVAL = 64, EAGER_TESTS = 20000 };

/* MPI counts in an int. This many doubles fit one even when counted in bytes. */
enum { MOST_AT_ONCE = 1 << 27 };

typedef enum {
    DO_SUM,
    DO_MAX,
    DO_EXCHANGE,
    DO_BROADCAST,
    DO_FACTOR,
    DO_SOLVE,
    DO_SETTLE,
    OPERATIONS
} operation;

/* Even an empty MPI_Send may wait for its receive, which comes only in `settle`. So a warning is
 * only started here. It has no buffer to keep, and nothing need wait for it. */
static void warn_all(mpi_team *t)
{
    for (size_t rank = 0; !t->has_warned && rank < t->base.size; rank++) {
        if (rank == t->base.rank)
            continue;
        MPI_Request *request = &t->requests[1]; /* the first may be a meeting's */
        MPI_Isend(NULL, 0, MPI_BYTE, (int)rank, TAG_WARNING, MPI_COMM_WORLD, request);
        MPI_Request_free(request);
    }
    t->has_warned = true;
}

/* It also finds the largest of one number. After a long wait it naps, and leaves the processor to
 * those that are still at work. */
static bool meet(mpi_team *t, bool failed, operation next, size_t detail, double *largest)
{
    if (t->parted)
        return false;
    const double intent = (double)(detail * OPERATIONS + next);
    double said[] = {failed || t->warned, intent, -intent, largest ? *largest : 0};
    MPI_Iallreduce(MPI_IN_PLACE, said, 4, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD, t->requests);
    for (int done = 0, tests = 0; MPI_Test(t->requests, &done, MPI_STATUS_IGNORE), !done;
         tests += tests < EAGER_TESTS) {
        if (atomic_load(t->interrupted))
            warn_all(t);
        if (tests == EAGER_TESTS)
            (void)nanosleep(&(struct timespec){0, 20000}, NULL);
    }
    t->parted = said[0] > 0 || said[1] != -said[2];
    if (largest && !t->parted)
        *largest = said[3];
    return !t->parted;
}

static bool reduce(team *base, reduction how, size_t count, double *values)
{
    if (how == TEAM_MAX && count == 1)
        return meet((mpi_team *)base, false, DO_MAX, 1, values);
    if (!meet((mpi_team *)base, false, how == TEAM_SUM ? DO_SUM : DO_MAX, count, NULL))
        return false;
    for (size_t done = 0; done < count; done += MOST_AT_ONCE)
        MPI_Allreduce(MPI_IN_PLACE, values + done, (int)smaller(count - done, MOST_AT_ONCE),
                      MPI_DOUBLE, how == TEAM_SUM ? MPI_SUM : MPI_MAX, MPI_COMM_WORLD);
    return true;
}

/* The length of the next message of a rank's part, of which `done` values have gone. */
static int next_piece(const size_t *starts, size_t rank, size_t done)
{
    const size_t count = starts[rank + 1] - starts[rank];
    return count > done ? (int)smaller(count - done, MOST_AT_ONCE) : 0;
}

/* Each round trades one piece with every rank that has some left. Both of a pair know the length,
 * so they agree on the rounds. */
static bool exchange(team *base, const double *sent, const size_t *sent_starts, double *received,
                     const size_t *received_starts)
{
    mpi_team *t = (mpi_team *)base;
    if (!meet(t, false, DO_EXCHANGE, 0, NULL))
        return false;
    const size_t own = base->rank;
    for (size_t done = 0;; done += MOST_AT_ONCE) {
        int count = 0;
        for (size_t step = 1; step < base->size; step++) {
            const size_t to = (own + step) % base->size,
                         from = (own + base->size - step) % base->size;
            const int coming = next_piece(received_starts, from, done);
            const int going = next_piece(sent_starts, to, done);
            if (coming > 0)
                MPI_Irecv(received + received_starts[from] + done, coming, MPI_DOUBLE, (int)from,
                          TAG_DATA, MPI_COMM_WORLD, &t->requests[count++]);
            if (going > 0)
                MPI_Isend(sent + sent_starts[to] + done, going, MPI_DOUBLE, (int)to, TAG_DATA,
                          MPI_COMM_WORLD, &t->requests[count++]);
        }
        if (done == 0) /* while the first messages travel */
            memcpy(received + received_starts[own], sent + sent_starts[own],
                   (sent_starts[own + 1] - sent_starts[own]) * sizeof *sent);
        if (count == 0)
            return true;
        MPI_Waitall(count, t->requests, MPI_STATUSES_IGNORE);
    }
}

static bool broadcast(team *base, size_t root, size_t count, unsigned char *bytes)
{
    if (!meet((mpi_team *)base, false, DO_BROADCAST, count * base->size + root, NULL))
        return false;
    for (size_t done = 0; done < count; done += MOST_AT_ONCE)
        MPI_Bcast(bytes + done, (int)smaller(count - done, MOST_AT_ONCE), MPI_BYTE, (int)root,
                  MPI_COMM_WORLD);
    return true;
}

/* Freeing factors takes every rank, so it waits for the next meeting at which all are in step. */
static solver_status factor(team *base, const team_matrix *a, team_factors **out)
{
    mpi_team *t = (mpi_team *)base;
    *out = mumps_new(a);
    if (!*out)
        return SOLVER_NO_MEMORY;
    (*out)->next = t->factors;
    t->factors = *out;
    if (!meet(t, false, DO_FACTOR, a->size, NULL))
        return SOLVER_STOPPED;
    mumps_sweep(&t->factors);
    return mumps_factor(*out);
}

static solver_status solve(team *base, team_factors *f, size_t columns, double *x)
{
    return meet((mpi_team *)base, false, DO_SOLVE, columns, NULL) ? mumps_solve(f, columns, x)
                                                                  : SOLVER_STOPPED;
}

static void release(team *base, team_factors *f)
{
    (void)base;
    f->is_released = true;
}

static bool is_stopped(team *base, bool now)
{
    mpi_team *t = (mpi_team *)base;
    int found = 0;
    if (now || ++t->polls % POLL_INTERVAL == 0)
        MPI_Iprobe(MPI_ANY_SOURCE, TAG_WARNING, MPI_COMM_WORLD, &found, MPI_STATUS_IGNORE);
    t->warned |= found;
    return t->warned || t->parted;
}

static bool settle(team *base, bool failed, bool by_itself, size_t *culprit)
{
    mpi_team *t = (mpi_team *)base;
    if (failed && by_itself && !t->parted)
        warn_all(t);
    const bool have_met = meet(t, failed, DO_SETTLE, 0, NULL);
    mumps_sweep(&t->factors);
    if (have_met)
        return true;
    int lowest = (int)((failed && by_itself) || t->has_warned ? base->rank : base->size),
        warnings = t->has_warned;
    MPI_Allreduce(MPI_IN_PLACE, &lowest, 1, MPI_INT, MPI_MIN, MPI_COMM_WORLD);
    MPI_Allreduce(MPI_IN_PLACE, &warnings, 1, MPI_INT, MPI_SUM, MPI_COMM_WORLD);
    for (warnings -= t->has_warned; warnings > 0; warnings--)
        MPI_Recv(NULL, 0, MPI_BYTE, MPI_ANY_SOURCE, TAG_WARNING, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    t->warned = t->has_warned = t->parted = false;
    *culprit = (size_t)lowest;
    return false;
}

bool mpi_team_init(mpi_team *t, const atomic_bool *interrupted)
{
    int rank = 0, size = 1, neighbours = 1;
    MPI_Comm machine;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &size);
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
    MPI_Comm_size(machine, &neighbours);
    MPI_Comm_free(&machine);
    *t = (mpi_team){{(size_t)rank, (size_t)size, (size_t)neighbours, reduce, exchange, broadcast,
                     is_stopped, settle, factor, solve, release},
                    interrupted};
    t->requests = calloc(2 * (size_t)size, sizeof(MPI_Request));
    return t->requests;
}

void mpi_team_free(mpi_team *t)
{
    free(t->requests);
}
