/* Fourier modes for a system on a periodic interval or rectangle. Terms with constant coefficients
 * act on the modes, and the rest at evenly spaced points, by FFT. The Jacobian that is factored has
 * each coefficient replaced by its mean, so that the modes part.
 *
 * A state holds each component's spectrum. A residual holds the
 * equations' in the same way. */
#ifndef SOLVER_INTERVAL_MODES_H
#define SOLVER_INTERVAL_MODES_H

#include "space/interval/profile.h"
#include "space/interval/spectrum.h"

enum { MOST_MODE_COMPONENTS = 16 };

typedef struct {
    point_counts first, least;
    size_t most_points; /* along an axis */
    bool is_fixed;
    memory_gauge memory;
} mode_settings;

typedef struct {
    /* For each entry of the matrix: mode m's at 2 m, and that of -m at 2 m + 1. */
    double complex *inverses;
    size_t capacity;
    double shift_size;
    /* An unknown may be fixed only up to a constant. Its mean then stays as it is, and its row of
     * the inverse gives what the equations miss a balance by. */
    bool is_free[MOST_MODE_COMPONENTS];
    double complex misses[MOST_MODE_COMPONENTS];
} mode_factors;

typedef struct {
    implicit_operator base;
    const interval_system *system;
    mode_settings settings;
    transform fourier;
    size_t points;
    double *x[2], *planes, *spectrum;
    /* The factor of each mode, twice over, for the derivatives in use: by their order, and then by
     * that along y. */
    double *powers[HIGHEST_ORDER + 1][HIGHEST_ORDER + 1];
    constant_term *terms; /* those of the system, and then the means of the slopes */
    term_size *sizes;
    const double **arrays;
    double **results;
    component_scales scales;
    break_list levels[MOST_MODE_COMPONENTS];
    mode_factors factors[FACTOR_SLOTS];
    double imbalance; /* the largest relative miss so far */
} mode_operator;

/* The system has no constants, and must outlive it. Free *out whatever the status. */
solver_status modes_new(const interval_system *system, const mode_settings *settings,
                        mode_operator **out);
void modes_free(mode_operator *op);

/* Raises the least count of points to what a state needs. */
void modes_respect(mode_operator *op, const double *state, double tolerance);

/* The same for what the equations' own dependence on x needs at a time. */
solver_status modes_respect_data(mode_operator *op, double time, double tolerance);

/* Free it whatever the status. */
solver_status profile_of_modes(mode_operator *op, const double *state, profile *out);

/* For the operator's own files. */
solver_status modes_resize(mode_operator *op, point_counts counts);
solver_status modes_regrid(implicit_operator *base, const regrid_request *how, bool *changed);
solver_status modes_factor(implicit_operator *base, size_t slot, double complex shift);
void modes_solve(implicit_operator *base, size_t slot, double *real, double *imaginary);
void modes_note_values(mode_operator *op, const double *state);
void modes_note_imbalance(mode_operator *op);

static inline size_t mode_term_count(const interval_system *system)
{
    return system->term_count + system->equations.slope_count;
}

static inline size_t mode_axes(const interval_system *system)
{
    return system->y_high > system->y_low ? 2 : 1;
}

static inline double first_wavenumber(const interval_system *system)
{
    return 2 * M_PI / (system->high - system->low);
}

#endif
