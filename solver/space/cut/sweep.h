/* Runs a line_pass over a cut grid: gathers batches of segments, hands them to a method on all
 * threads, and scatters the results. The batches do not depend on the number of threads. */
#ifndef SOLVER_SWEEP_H
#define SOLVER_SWEEP_H

#include "geometry/grid.h"
#include "space/line/line.h"

enum { BATCH = 16 };

typedef struct {
    size_t number; /* of the segment on its axis */
    const segment *segment;
    double *f; /* a method may scale it, but restores it */
    double *result;
    double walls[2];
} line_task;

typedef solver_status (*batch_method)(const void *context, size_t count, line_task *tasks,
                                      double *scratch);

typedef struct {
    const grid_axis *axis;
    int threads;
    size_t batch, stride, per_thread;
    double *buffers;
} sweeper;

/* Each call of a method gets `scratch` doubles, and at least 8 more than the longest segment,
 * aligned as by vector_new. */
solver_status sweeper_init(sweeper *sweep, const grid_axis *axis, int threads, size_t scratch);
void sweeper_free(sweeper *sweep);
solver_status sweep_lines(const sweeper *sweep, const line_pass *pass, batch_method method,
                          const void *context);

/* A line operator's `roughness`. */
solver_status sweep_roughness(const sweeper *sweep, const line_pass *pass);

/* Calls `prepare` for each segment's number, on all threads. */
solver_status sweep_segments(const sweeper *sweep,
                             solver_status (*prepare)(const void *context, size_t number,
                                                      double *scratch),
                             const void *context);

/* Sets the wall count and the rate bounds of an operator on this axis. */
void line_operator_describe(line_operator *lines, const grid_axis *axis, coefficient diffusion);

#endif
