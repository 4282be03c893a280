#include "mpi/mumps.h"

#include <limits.h>
#include <mpi.h>

/* The names and the numbers are those of the user's guide, which counts from 1. */
enum { JOB_END = -2, JOB_START = -1, JOB_ANALYSE = 1, JOB_FACTOR = 2, JOB_SOLVE = 3 };
enum {
    ERROR_STREAM = 1,
    WARNING_STREAM,
    INFORMATION_STREAM,
    PRINT_LEVEL,
    ORDERING = 7,
    SPARE_PERCENT = 14,
    DISTRIBUTION = 18
};
enum { ORDERING_QAMD = 6, DISTRIBUTED_ENTRIES = 3, NEGATIVE_PIVOTS = 12 };
enum { MOST_TRIES = 4 };

static void set_control(team_factors *f, int number, int setting)
{
    f->mumps.icntl[number - 1] = setting;
}

/* INFOG(1) is the same on every rank. */
static solver_status run(team_factors *f, int job)
{
    f->mumps.job = job;
    dmumps_c(&f->mumps);
    switch (f->mumps.infog[0]) {
    case -6:  /* in its structure */
    case -10: /* in its numbers */
    case -40: /* not definite */
        return SOLVER_SINGULAR;
    case -8:
    case -9:
    case -17:
    case -20: /* its work space was estimated too small */
        return SOLVER_TOO_LARGE;
    case -5:
    case -7:
    case -13:
        return SOLVER_NO_MEMORY;
    default:
        return f->mumps.infog[0] < 0 ? SOLVER_BAD_CALL : SOLVER_OK;
    }
}

static void forget_entries(team_factors *f)
{
    free(f->rows);
    free(f->columns);
    free(f->values);
    f->rows = f->columns = f->mumps.irn_loc = f->mumps.jcn_loc = NULL;
    f->values = f->mumps.a_loc = NULL;
}

team_factors *mumps_new(const team_matrix *a)
{
    const size_t count = a->entries.count;
    team_factors *f = NULL;
    if (a->size > INT_MAX || !ALLOCATE(f, 1))
        return NULL;
    if (!ALLOCATE(f->rows, count) || !ALLOCATE(f->columns, count) || !ALLOCATE(f->values, count)) {
        forget_entries(f);
        free(f);
        return NULL;
    }
    for (size_t i = 0; i < count; i++) {
        f->rows[i] = (MUMPS_INT)a->entries.items[i].row + 1;
        f->columns[i] = (MUMPS_INT)a->entries.items[i].column + 1;
        f->values[i] = a->entries.items[i].value;
    }
    f->mumps.sym = a->is_definite;
    f->mumps.n = (MUMPS_INT)a->size;
    f->mumps.nnz_loc = (MUMPS_INT8)count;
    return f;
}

static solver_status start(team_factors *f)
{
    const MUMPS_INT size = f->mumps.n;
    const MUMPS_INT8 count = f->mumps.nnz_loc;
    f->mumps.par = 1; /* the first rank works too */
    f->mumps.comm_fortran = (MUMPS_INT)MPI_Comm_c2f(MPI_COMM_WORLD);
    TRY(run(f, JOB_START));
    f->is_started = true;
    for (int stream = ERROR_STREAM; stream <= PRINT_LEVEL; stream++)
        set_control(f, stream, 0);
    set_control(f, ORDERING, ORDERING_QAMD); /* which is quick on rows that are nearly full */
    set_control(f, DISTRIBUTION, DISTRIBUTED_ENTRIES);
    f->mumps.n = size;
    f->mumps.nnz_loc = count;
    f->mumps.irn_loc = f->rows;
    f->mumps.jcn_loc = f->columns;
    f->mumps.a_loc = f->values;
    return SOLVER_OK;
}

solver_status mumps_factor(team_factors *f)
{
    TRY(start(f));
    TRY(run(f, JOB_ANALYSE));
    solver_status status = run(f, JOB_FACTOR);
    for (int tries = 1; status == SOLVER_TOO_LARGE && tries < MOST_TRIES; tries++) {
        set_control(f, SPARE_PERCENT, 50 << tries);
        status = run(f, JOB_FACTOR);
    }
    forget_entries(f);
    const bool is_indefinite = f->mumps.sym && f->mumps.infog[NEGATIVE_PIVOTS - 1] > 0;
    return status == SOLVER_OK && is_indefinite ? SOLVER_SINGULAR : status;
}

/* The first rank has the right side, and then the solution. */
solver_status mumps_solve(team_factors *f, size_t columns, double *x)
{
    f->mumps.rhs = x;
    f->mumps.nrhs = (MUMPS_INT)columns;
    f->mumps.lrhs = f->mumps.n;
    TRY(run(f, JOB_SOLVE));
    MPI_Bcast(x, f->mumps.n * f->mumps.nrhs, MPI_DOUBLE, 0, MPI_COMM_WORLD);
    return SOLVER_OK;
}

void mumps_sweep(team_factors **list)
{
    while (*list) {
        team_factors *f = *list;
        if (!f->is_released) {
            list = &f->next;
            continue;
        }
        *list = f->next;
        if (f->is_started)
            (void)run(f, JOB_END);
        forget_entries(f);
        free(f);
    }
}
