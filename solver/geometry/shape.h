/* Shapes, known by where the lines parallel to an axis cross their walls. */
#ifndef SOLVER_SHAPE_H
#define SOLVER_SHAPE_H

#include "base/base.h"

typedef enum {
    SHAPE_BOX,
    SHAPE_ELLIPSOID,
    SHAPE_OUTLINE,
    SHAPE_REGION,
    SHAPE_UNION,
    SHAPE_DIFFERENCE,
    SHAPE_INTERSECTION
} shape_kind;

/* Sets inside[i] to 1 or 0 for each point. Must be safe to call from several threads. */
typedef struct {
    solver_status (*test)(const void *context, size_t count, const double *const x[MAX_DIMENSION],
                          double *inside);
    const void *context;
    /* A vector across the wall at a point of it. May be NULL where no normals are wanted. */
    solver_status (*across)(const void *context, const double *point, double vector[MAX_DIMENSION]);
} region_test;

/* A point of a parametric curve. Must be safe to call from several threads. */
typedef struct {
    solver_status (*position)(const void *context, double parameter, double point[2]);
    const void *context;
} curve_path;

typedef struct {
    double x[2];
    double parameter; /* on a curve */
} vertex;

typedef struct {
    double low[2], high[2];
} edge_box;

typedef struct shape shape;
struct shape {
    shape_kind kind;
    size_t dimension;
    size_t primitives;                              /* how many it is built from */
    double low[MAX_DIMENSION], high[MAX_DIMENSION]; /* a box around it */
    bool periodic[MAX_DIMENSION];
    union {
        struct {
            double centre[MAX_DIMENSION], radii[MAX_DIMENSION];
        } ellipsoid;
        struct {
            vertex *vertices; /* edges + 1 of them: the last repeats the first */
            size_t edges;
            /* A tree by which searches skip edges: box n holds boxes 2n and 2n + 1, and the last
             * `leaves` hold a run of edges each. */
            edge_box *boxes;
            size_t leaves;
            bool clockwise;
            curve_path path; /* no `position` for a polygon */
        } outline;
        region_test region;
        struct {
            const shape *left, *right;
        } parts;
    };
};

/* Faces 2k and 2k + 1 are the low and high ends of axis k. */
enum { NO_FACE = -1 };

typedef struct {
    const shape *owner; /* the primitive that contributes the wall */
    int face;           /* of a box, or of a region's box */
} wall_label;

typedef struct {
    double at;
    wall_label label;
} crossing;

typedef struct {
    crossing *items;
    size_t count, capacity;
} crossing_list;

shape shape_box(size_t dimension, const double *low, const double *high);
shape shape_ellipsoid(size_t dimension, const double *centre, const double *radii);
shape shape_region(size_t dimension, const double *low, const double *high, region_test test);

/* The inside of an outline that crosses itself follows the even-odd rule. */
solver_status shape_polygon(size_t count, const vertex *corners, shape *out);
solver_status shape_curve(curve_path path, double first, double last, shape *out);

/* The parts must outlive the result. */
shape shape_combine(shape_kind kind, const shape *left, const shape *right);
void shape_free(shape *s);

bool shape_is_primitive(const shape *s);
bool shape_includes(const shape *s, const shape *primitive);

/* The first primitive of this kind, reading the shape's expression from the left, or NULL. */
const shape *shape_leftmost(const shape *s, shape_kind kind);

/* The length below which two of the shape's coordinates are the same to rounding. */
double shape_slack(const shape *s);

/* Appends the crossings of the line through `point` along `axis`: sorted, entering and leaving in
 * turn, and each in the closed shape. A line that only runs along a wall is outside.
 * A region's features are found if they are wider than `resolution`. */
solver_status shape_cut(const shape *s, size_t axis, const double *point, double resolution,
                        crossing_list *crossings);

/* The unit normal at a wall, turned so that its part along `axis` has the sign of `sense`. */
solver_status shape_normal(wall_label label, const double *point, size_t axis, double sense,
                           double normal[MAX_DIMENSION]);

/* Whether the point is in the shape grown by `margin`, or shrunk if that is negative. */
solver_status shape_contains(const shape *s, const double *point, double margin, bool *inside);

#endif
