/* The solvers' statuses, in the user's words. */
#include "core/state.h"

bool check_solver(fcs_state *state, solver_status status, source_span span)
{
    switch (status) {
    case SOLVER_OK:
        return true;
    case SOLVER_NO_MEMORY:
        return NO_MEMORY(state);
    case SOLVER_NOT_CONVERGED:
        return FAIL(
            state, span,
            "a line solve did not converge; the coefficients may vary too fast for the grid");
    case SOLVER_SINGULAR:
        return FAIL(state, span,
                    "the discrete problem is singular, or its scales are beyond floating point");
    case SOLVER_UNSTABLE:
        return FAIL(state, span, "the run went unstable, or overflowed") ||
               NOTE(state, "the grid may be too coarse for the coefficients, or the step too long");
    case SOLVER_MALFORMED:
        return FAIL(state, span, "this file is damaged: its parts do not fit together");
    case SOLVER_NOT_PERIODIC:
        return FAIL(state, span, "the domain's periodic faces do not match") ||
               NOTE(state, "a hole that cuts one face must also be cut from the opposite face");
    case SOLVER_TOO_LARGE:
        return FAIL(state, span,
                    "the grid is too large for the sparse direct solver's 32-bit indices") ||
               NOTE(state, "use a coarser grid, or a looser tol");
    case SOLVER_NO_SPECTRUM:
        return FAIL(state, span, "the eigenvalues of the discrete problem could not be found") ||
               NOTE(state, "its scales may be beyond floating point; try other units");
    case SOLVER_BAD_CALL:
        return FAIL(state, span,
                    "LAPACK or SuiteSparse rejected an argument; this is a fault in fcs, not in "
                    "the script");
    case SOLVER_NO_MESH:
        return FAIL(state, span, "this domain cannot be meshed");
    default:
        return false;
    }
}

static solver_status poll_interrupt(void *state, double fraction)
{
    (void)fraction;
    return check_interrupt(state) ? SOLVER_OK : SOLVER_STOPPED;
}

solver_context state_solver(fcs_state *state)
{
    return (solver_context){.threads = 1, .progress = poll_interrupt, .context = state};
}
