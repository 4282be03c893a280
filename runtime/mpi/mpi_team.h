/* A team over MPI_COMM_WORLD. MPI's own errors end the whole job, as they do by default. */
#ifndef RUNTIME_MPI_TEAM_H
#define RUNTIME_MPI_TEAM_H

#include <mpi.h>
#include <stdatomic.h>

#include "base/team.h"

typedef struct {
    team base;
    const atomic_bool *interrupted; /* which a rank that is waiting must still pass on */
    bool warned, has_warned;        /* of a failure: by another rank, and by this one */
    bool parted;                    /* the ranks have met, and one had failed */
    unsigned polls;
    MPI_Request *requests; /* two for each rank */
    team_factors *factors; /* all that have not been freed, the latest first */
} mpi_team;

/* After MPI has started. False when memory runs out. */
bool mpi_team_init(mpi_team *t, const atomic_bool *interrupted);
void mpi_team_free(mpi_team *t);

#endif
