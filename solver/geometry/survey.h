/* The first stage of building a grid: where its lines cross the shape, and which points are in. */
#ifndef SOLVER_SURVEY_H
#define SOLVER_SURVEY_H

#include "geometry/grid.h"

typedef struct {
    cut_grid *grid;
    crossing_list crossings[MAX_DIMENSION];
    size_t *line_start[MAX_DIMENSION]; /* into `crossings` */
    unsigned char *votes;              /* per box point, the axes along which it is inside */
    size_t stride[MAX_DIMENSION];      /* of `votes` */
    double margin;                     /* in cells: a point this near a wall is on it */
} grid_survey;

/* The part of a line between two crossings, in cells. An end without a crossing is a point of the
 * grid. On a periodic axis `high` may lie past the period. */
typedef struct {
    double low, high;
    const crossing *ends[2];
} line_span;

/* Lays out the axes of `grid` and surveys them. Free the survey whatever the status. */
solver_status survey_grid(const shape *s, double spacing, cut_grid *grid, grid_survey *survey);
void survey_free(grid_survey *survey);

size_t survey_span_count(const grid_survey *survey, size_t axis, size_t line);
line_span survey_span(const grid_survey *survey, size_t axis, size_t line, size_t which);

/* A point is inside only if every axis agrees. Indices wrap on periodic axes. */
bool survey_is_inside(const grid_survey *survey, const ptrdiff_t index[MAX_DIMENSION]);

/* Sets the grid's thin feature, if it has one. */
void survey_find_thin_feature(const grid_survey *survey);

#endif
