/* Seeded unions and differences of ellipsoids, boxes and triangles, within [-1, 1] on each axis. */
#ifndef TESTS_RANDOM_SHAPES_H
#define TESTS_RANDOM_SHAPES_H

#include "geometry/shape.h"
#include "testing.h"

enum { MOST_PARTS = 4 };

typedef struct {
    shape parts[MOST_PARTS], joined[MOST_PARTS];
    const shape *whole;
} random_shape;

static inline shape random_part(uint64_t *seed, size_t dimension, double offset, double least,
                                double most)
{
    double centre[MAX_DIMENSION], radii[MAX_DIMENSION], low[MAX_DIMENSION], high[MAX_DIMENSION];
    for (size_t k = 0; k < MAX_DIMENSION; k++) {
        centre[k] = uniform(seed, -offset, offset);
        radii[k] = uniform(seed, least, most);
        low[k] = centre[k] - radii[k];
        high[k] = centre[k] + radii[k];
    }
    const double kind = uniform(seed, 0, 1), turn = uniform(seed, 0, 7);
    if (kind < 0.2)
        return shape_box(dimension, low, high);
    if (kind > 0.4 || dimension != 2)
        return shape_ellipsoid(dimension, centre, radii);
    vertex corners[3];
    for (int i = 0; i < 3; i++)
        corners[i] = (vertex){{centre[0] + 1.2 * radii[0] * cos(turn + 2.1 * i),
                               centre[1] + 1.2 * radii[1] * sin(turn + 2.1 * i)}};
    shape triangle;
    assert_ok(shape_polygon(3, corners, &triangle));
    return triangle;
}

static inline void random_shape_init(random_shape *s, uint64_t *seed, size_t dimension)
{
    *s = (random_shape){.parts = {random_part(seed, dimension, 0.1, 0.6, 0.85)}, .whole = s->parts};
    for (size_t i = 1, count = (size_t)uniform(seed, 2, MOST_PARTS + 1); i < count; i++) {
        const bool adds = uniform(seed, 0, 1) < 0.4;
        s->parts[i] = random_part(seed, dimension, 0.55, adds ? 0.25 : 0.12, adds ? 0.45 : 0.3);
        s->joined[i] = shape_combine(adds ? SHAPE_UNION : SHAPE_DIFFERENCE, s->whole, &s->parts[i]);
        s->whole = &s->joined[i];
    }
}

static inline void random_shape_free(random_shape *s)
{
    for (size_t i = 0; i < MOST_PARTS; i++)
        shape_free(&s->parts[i]);
}

#endif
