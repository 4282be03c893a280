/* What the parts of the Fourier-continuation line operator share. */
#ifndef SOLVER_FC_LINES_H
#define SOLVER_FC_LINES_H

#include "base/fft.h"
#include "space/cut/short_lines.h"
#include "space/fc/fc.h"
#include "space/fc/wall.h"

enum { WIDE_EXTENSION = 60 }; /* with variable coefficients: room for two exterior sources */

typedef struct {
    size_t length;
    const fft_plan *plan;
    double *derivatives; /* the symbol that takes a real f to f'' + i f' */
} fc_period;

typedef struct { /* NOLINT(clang-analyzer-optin.performance.Padding): `base` must come first */
    line_operator base;
    const grid_axis *axis;
    line_coefficients coefficients;
    fc_options options;
    sweeper sweep;
    short_lines shorts;
    fc_wall *walls;
    fc_period *periods;
    size_t period_count;
    unsigned char *period_of; /* each segment's, as an index */
    size_t room;              /* the longest period, rounded up to keep alignment */
    bool variable;
    fc_gram gram;
} fc_lines;

static inline const fc_period *fc_period_of(const fc_lines *lines, size_t number)
{
    return &lines->periods[lines->period_of[number]];
}

solver_status fc_factor_constant(const line_operator *base, double shift, double tolerance,
                                 line_factors **out);
solver_status fc_factor_variable(const line_operator *base, double shift, double tolerance,
                                 line_factors **out);
size_t fc_variable_scratch(size_t room);

#endif
