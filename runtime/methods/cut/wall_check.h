/* A cut grid has no point at a corner, and may have none on a small hole. Two runs can then agree
 * on a wrong answer, so each is also held against the conditions themselves, at such places. */
#ifndef RUNTIME_WALL_CHECK_H
#define RUNTIME_WALL_CHECK_H

#include "geometry/probes.h"
#include "methods/method.h"

typedef struct {
    bool found;
    /* Their parts are lines of the problem, or SIZE_MAX where no one line holds. */
    probe_list probes;
} wall_check;

/* Fills the probes, unless that is done. */
bool find_probes(const request *r, wall_check *check);
bool has_flux_corner(const model *m, const wall_check *check);

/* A method's `inspect`: the probes, and the largest error that the conditions show at them. */
bool wall_inspect(const request *r, wall_check *check, const solution *s, size_t snapshot,
                  inspection *out);

#endif
