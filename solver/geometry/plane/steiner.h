/* Straight triangles on the chords of an outline's segments, with inner points that let their sizes
 * grow gently away from small features. */
#ifndef SOLVER_STEINER_H
#define SOLVER_STEINER_H

#include "geometry/plane/delaunay.h"
#include "geometry/plane/segments.h"

typedef struct {
    delaunay delaunay;        /* the tags are materials, and the constraints segments */
    LIST_OF(mesh_node) nodes; /* for each of its points */
    size_t *points;           /* for each node of the segments */
    bool complete;            /* if not, some segments have been marked as too long */
} chord_mesh;

/* Free it whatever the status. */
solver_status chord_mesh_build(segmentation *s, double longest, chord_mesh *out);
void chord_mesh_free(chord_mesh *m);

#endif
