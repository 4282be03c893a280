#include "base/jobs.h"

#include <omp.h>
#include <stdatomic.h>

solver_status run_jobs(const solver_context *solver, double fraction, size_t count,
                       solver_status (*job)(void *context, size_t i), void *context)
{
    atomic_int failure = SOLVER_OK;
#pragma omp parallel for num_threads(solver->threads) schedule(dynamic) if (count > 1)
    for (size_t i = 0; i < count; i++) {
        if (atomic_load(&failure) != SOLVER_OK)
            continue;
        solver_status status = job(context, i);
        if (status == SOLVER_OK && omp_get_thread_num() == 0)
            status = report_progress(solver, fraction);
        if (status != SOLVER_OK)
            atomic_store(&failure, (int)status);
    }
    return (solver_status)atomic_load(&failure);
}
