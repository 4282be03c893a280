/* Line operators by Fourier continuation. */
#ifndef SOLVER_FC_H
#define SOLVER_FC_H

#include "geometry/grid.h"
#include "space/line/line.h"

/* With L a line solve, heat schemes need |2L - I| <= 1, which holds up to degree 4. Wave schemes
 * and single solves need |L| <= 1, which holds up to degree 5. */
enum { FC_HEAT_DEGREE = 4, FC_WAVE_DEGREE = 5 };

typedef struct {
    size_t degree;
    /* A solve that is not iterated leaves out the stabilising projections, which would smear a
     * boundary layer thinner than a window. */
    bool single_solve;
    int threads;
} fc_options;

/* The grid and the coefficients' arrays must outlive the operator. Free it whatever the status. */
solver_status fc_lines_new(const cut_grid *grid, size_t axis, const line_coefficients *c,
                           fc_options options, line_operator **out);

/* The GMRES iterations that the slowest line of the latest solve with these factors took. */
size_t fc_iterations(const line_factors *base);

#endif
