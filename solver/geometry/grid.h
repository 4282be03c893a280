/* A Cartesian grid cut by a shape. Only the points inside are stored. Along each axis they fall
 * into segments: runs of neighbours with a wall at either end. */
#ifndef SOLVER_GRID_H
#define SOLVER_GRID_H

#include <stdint.h>

#include "base/archive.h"
#include "geometry/shape.h"

typedef struct {
    size_t line;   /* which of the axis's lines it lies on */
    size_t first;  /* the index along the axis of its first point; the rest may wrap around */
    size_t count;  /* of points */
    size_t start;  /* the number of points in the axis's earlier segments */
    size_t wall;   /* its low wall among the axis's walls; the high wall is the next */
    double gap[2]; /* from its end points to its walls, in cells, in (0, 1] to rounding */
    bool ring;     /* a whole periodic line, with no walls */
} segment;

typedef struct {
    double x[MAX_DIMENSION];
    wall_label label;
} wall;

/* The datum on a wall is value * u + slope * du/dn, with lengths in units of the first axis's cell.
 */
typedef struct {
    double value, slope;
    double normal[MAX_DIMENSION]; /* outward; needed only with a slope */
} wall_condition;

typedef struct grid_share grid_share;

typedef struct {
    double origin, spacing;
    size_t size; /* of the grid along this axis */
    bool periodic;
    size_t line_count, segment_count, wall_count, longest;
    size_t first_wall;  /* among the walls of all axes */
    size_t *line_start; /* line l has segments line_start[l] up to line_start[l + 1] */
    segment *segments;
    wall *walls;
    uint32_t *points; /* point numbers in segment order; NULL on axis 0, where that is 0, 1, ... */
    size_t point_count;
    const grid_share *share; /* if these are only one rank's segments */
    bool turned;             /* then they cross the slabs, and number their points apart */
} grid_axis;

typedef struct {
    const shape *shape;
    size_t dimension, point_count, wall_count;
    grid_axis axes[MAX_DIMENSION];
    bool has_thin_feature;
    double thin_feature[MAX_DIMENSION]; /* a place where the shape is finer than the grid */
} cut_grid;

/* Estimates the points of the grid's bounding box and those inside, without building it. */
solver_status grid_estimate(const shape *s, double spacing, double *box_points, double *points);

/* A periodic axis takes the next smaller spacing that divides its period. The shape must outlive
 * the grid. Free the grid whatever the status. */
solver_status grid_build(const shape *s, double spacing, cut_grid *grid);
void grid_free(cut_grid *grid);

/* Its two stages. The first leaves out `points`, and so holds only what grows as the walls do. */
solver_status grid_cut(const shape *s, double spacing, cut_grid *grid);
solver_status grid_number_points(cut_grid *grid);

/* The number of a segment's point, found without `points`, or SIZE_MAX if the axes disagree. */
size_t grid_point_number(const cut_grid *grid, size_t axis, const segment *s, size_t j);

/* The samples are the points and then the walls, whose labels are lost. Free the grid whatever the
 * status. */
solver_status grid_store(const cut_grid *grid, const archive *to);
solver_status grid_restore(const archive *from, const shape *s, number_table samples,
                           cut_grid *grid);

static inline size_t segment_point(const grid_axis *axis, const segment *s, size_t j)
{
    return axis->points ? axis->points[s->start + j] : s->start + j;
}

/* The line along `axis` through a cell index, and the index on the other axes of a line. */
size_t grid_line(const cut_grid *grid, size_t axis, const size_t index[MAX_DIMENSION]);
void grid_line_index(const cut_grid *grid, size_t axis, size_t line, size_t index[MAX_DIMENSION]);

/* In cells, the position of a place along a segment, counted from its first point. */
void segment_cell(const cut_grid *grid, size_t axis, const segment *s, double place,
                  double cell[MAX_DIMENSION]);

/* The segment along `axis` that holds the point at `index`, with the point's place in it.
 * Indices wrap on periodic axes. NULL if the point is outside. */
const segment *grid_find(const cut_grid *grid, size_t axis, const ptrdiff_t index[MAX_DIMENSION],
                         size_t *place);

point_set grid_points(const cut_grid *grid);
point_set grid_walls(const grid_axis *axis);

#endif
