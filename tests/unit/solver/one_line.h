/* A grid of one segment, with any gaps, and a Fourier-continuation solve on it. */
#ifndef TESTS_ONE_LINE_H
#define TESTS_ONE_LINE_H

#include "linalg/dense.h"
#include "space/fc/fc.h"
#include "testing.h"

typedef struct {
    cut_grid grid;
    segment segment;
    line_operator *lines;
    line_factors *factors;
} one_line;

/* Factors I - A. */
static inline void line_start(one_line *line, size_t count, double spacing, const double gap[2],
                              line_coefficients coefficients, fc_options options, double tolerance)
{
    *line = (one_line){.grid = {.dimension = 1, .point_count = count}};
    line->segment = (segment){.count = count, .gap = {gap[0], gap[1]}};
    line->grid.axes[0] = (grid_axis){.spacing = spacing,
                                     .size = count,
                                     .segment_count = 1,
                                     .wall_count = 2,
                                     .longest = count,
                                     .segments = &line->segment};
    options.threads = 1;
    assert_ok(fc_lines_new(&line->grid, 0, &coefficients, options, &line->lines));
    assert_holds(line->lines != NULL);
    assert_ok(line->lines->factor(line->lines, 1, tolerance, &line->factors));
}

static inline void line_solve(const one_line *line, const double walls[2], double *f_then_u)
{
    assert_ok(line->factors->solve(
        line->factors, &(line_pass){.input = f_then_u, .walls = walls, .result = f_then_u}));
}

static inline void line_end(one_line *line)
{
    line_factors_free(line->factors);
    line_operator_free(line->lines);
}

enum { LONGEST_MEASURED = 64 };

/* Whether the largest singular value of M = scale L + diagonal I is below `bound`, which is so
 * exactly when bound^2 I - transpose(M) M is positive definite. */
static inline bool line_norm_is_below(const one_line *line, double scale, double diagonal,
                                      double bound)
{
    const size_t n = line->segment.count;
    double columns[LONGEST_MEASURED][LONGEST_MEASURED] = {{0}},
           gram[LONGEST_MEASURED * LONGEST_MEASURED];
    assert_holds(n <= LONGEST_MEASURED);
    for (size_t j = 0; j < n; j++) {
        columns[j][j] = scale;
        line_solve(line, NULL, columns[j]);
        columns[j][j] += diagonal;
    }
    for (size_t i = 0; i < n; i++) {
        for (size_t j = 0; j < n; j++) {
            gram[i * n + j] = i == j ? bound * bound : 0;
            for (size_t k = 0; k < n; k++)
                gram[i * n + j] -= columns[i][k] * columns[j][k];
        }
    }
    return dense_is_definite(n, gram);
}

#endif
