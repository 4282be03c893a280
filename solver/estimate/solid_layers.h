/* Adding the layers that have been planned around a solid's singular edges and their ends. */
#ifndef SOLVER_SOLID_LAYERS_PLAN_H
#define SOLVER_SOLID_LAYERS_PLAN_H

#include "estimate/prospects.h"

typedef struct {
    vertex_plan plan; /* its layers close in on the edges; its size is how far its leaves reach */
    corner *corner;
    size_t point_layers; /* around the vertex itself */
} solid_vertex;

/* There is a plan for each of the first vertices. Unless the degree is fixed, the new leaves get
 * the degrees that the goal calls for. */
solver_status add_solid_layers(mesh *m, corner *corners, const solid_vertex *plans, size_t count,
                               const marking *how);

#endif
