/* Where the curves of a sketch cross, touch or end. */
#ifndef SOLVER_MEETINGS_H
#define SOLVER_MEETINGS_H

#include "geometry/plane/sketch.h"

/* There is one for each curve that passes through such a point. */
typedef struct {
    size_t curve;
    double t;
    xy at;
    bool exact;    /* the point was given, not computed */
    size_t vertex; /* for the caller */
} meeting;

typedef LIST_OF(meeting) meeting_list;

/* A closed curve counts as ending where it starts. Free the list whatever the status. */
solver_status find_meetings(sketch *s, const solver_context *solver, meeting_list *out);

#endif
