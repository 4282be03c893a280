/* A cut grid has no point at a corner, and may have none on a small hole. Two runs can then agree
 * on a wrong answer, so each is also held against the conditions themselves, at such places. */
#ifndef RUNTIME_WALL_CHECK_H
#define RUNTIME_WALL_CHECK_H

#include "geometry/probes.h"
#include "plan/plan.h"

struct wall_check {
    bool found;
    probe_list
        probes; /* their parts are lines of the problem, or SIZE_MAX where no one line holds */
};

/* Fills the request's probes, unless that is done. */
bool find_probes(const request *r);
bool has_flux_corner(const request *r);
point_set probe_points(const probe_list *probes);

/* The largest error that the conditions show at the probes, and its place. It is infinite if the
 * field has no value at one. */
bool wall_defect(const request *r, const solution *s, size_t snapshot, double *defect,
                 double place[MAX_DIMENSION]);

#endif
