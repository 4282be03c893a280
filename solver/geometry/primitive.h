/* What each kind of primitive provides to shape.c. */
#ifndef SOLVER_PRIMITIVE_H
#define SOLVER_PRIMITIVE_H

#include "geometry/shape.h"

typedef struct {
    size_t axis;
    double point[MAX_DIMENSION];
    double resolution, slack;
    /* A line that grazes a flat wall or a corner is on whichever side it leans to. */
    double lean[MAX_DIMENSION];
    bool grazed;
    /* 1, or -1 inside a subtracted part: the side of a primitive's wall that the domain is on. */
    double inward;
    crossing_list *crossings;
} probe;

solver_status probe_append(const probe *line, crossing found);
solver_status probe_add(const probe *line, double at, const shape *owner, int face);

/* Whether the line passes through the box around `s`. */
bool probe_meets_box(probe *line, const shape *s);

/* How far to move a curved wall so that rounding cannot put its points outside the domain. */
double shape_nudge(const shape *s);

solver_status box_cut(const shape *s, probe *line);
solver_status ellipsoid_cut(const shape *s, probe *line);
solver_status outline_cut(const shape *s, probe *line);
solver_status region_cut(const shape *s, probe *line);

/* For any primitive, from samples of what it contains. */
solver_status sampled_cut(const shape *s, probe *line);

/* The point of its base that a point of a derived primitive comes from. */
xyz derived_preimage(const shape *s, xyz x);

xyz part_across(const shape *s, xyz x);
void part_free(shape *s);

/* A vector across the outline at a point of it. */
solver_status outline_across(const shape *s, const double *point, double vector[MAX_DIMENSION]);

solver_status box_contains(const shape *s, const double *point, double margin, bool *inside);
solver_status ellipsoid_contains(const shape *s, const double *point, double margin, bool *inside);
solver_status outline_contains(const shape *s, const double *point, double margin, bool *inside);
solver_status part_contains(const shape *s, const double *point, double margin, bool *inside);
solver_status derived_contains(const shape *s, const double *point, double margin, bool *inside);
solver_status region_contains(const shape *s, const double *point, double margin, bool *inside);

#endif
