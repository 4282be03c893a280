/* Shapes, known by where the lines parallel to an axis cross their walls. */
#ifndef SOLVER_SHAPE_H
#define SOLVER_SHAPE_H

#include "geometry/similarity.h"

typedef enum {
    SHAPE_BOX,
    SHAPE_ELLIPSOID,
    SHAPE_OUTLINE,
    SHAPE_REGION,
    SHAPE_PART, /* known by a mesh */
    SHAPE_MOVED,
    SHAPE_PRISM,
    SHAPE_REVOLUTION,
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

typedef struct solid_part solid_part;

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
        solid_part *part;
        struct {
            const shape *base; /* a primitive if it is moved, and any plane shape if it is swept */
            similarity placement;
        } derived;
        struct {
            const shape *left, *right;
        } parts;
    };
};

/* Faces 2k and 2k + 1 are the low and high ends of axis k. */
enum { NO_FACE = -1 };

typedef struct {
    const shape *owner;   /* the primitive that contributes the wall */
    int face;             /* of a box, or of a region's box, before any move */
    const shape *profile; /* the plane primitive whose wall swept it out, or NULL */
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

/* In these four, the shapes that are given must outlive the result. A prism runs along z. A
 * revolution turns about the y axis what has x > 0. */
shape shape_moved(const shape *primitive, const similarity *by);
shape shape_prism(const shape *profile, double low, double high);
shape shape_revolution(const shape *profile);
shape shape_combine(shape_kind kind, const shape *left, const shape *right);
void shape_free(shape *s);

bool shape_is_primitive(const shape *s);

static inline bool shape_is_swept(const shape *s)
{
    return s->kind == SHAPE_PRISM || s->kind == SHAPE_REVOLUTION;
}

static inline bool shape_is_derived(const shape *s)
{
    return s->kind == SHAPE_MOVED || shape_is_swept(s);
}

static inline const shape *shape_unmoved(const shape *s)
{
    return s->kind == SHAPE_MOVED ? s->derived.base : s;
}

static inline xyz_box shape_bounds(const shape *s)
{
    return (xyz_box){xyz_from(s->low), xyz_from(s->high)};
}

/* A solid also includes the plane primitives that were swept to make it. */
bool shape_includes(const shape *s, const shape *primitive);

/* The place of a primitive in a shape's expression, from the left, or SIZE_MAX; and the reverse. */
size_t primitive_number(const shape *s, const shape *primitive);
const shape *primitive_numbered(const shape *s, size_t number);

/* Whether it has a primitive that is derived or a part, whose walls are slow to find. */
bool shape_is_sampled(const shape *s);

/* Whether a wall is one of the shape's primitives', or was swept out by one. */
bool shape_owns(const shape *s, wall_label label);

/* The primitive whose faces have names: the leftmost box or swept shape that has any, or else the
 * leftmost region. NULL if there is none. */
const shape *shape_face_owner(const shape *s);
bool shape_has_face(const shape *owner, int face);

/* The wall between two near points, of which just one is in the shape. */
solver_status shape_wall_between(const shape *s, xyz a, xyz b, wall_label *out);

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
