/* Lines and contours that a mesh follows though nothing jumps across them: through the knots of
 * tables and apexes, and beside narrow features that samples could miss. */
#ifndef RUNTIME_ELEMENT_GUIDES_H
#define RUNTIME_ELEMENT_GUIDES_H

#include "base/breaks.h"
#include "geometry/plane/sketch.h"
#include "methods/request.h"

typedef struct {
    break_list lines[2];     /* across each axis, the box's sides included */
    const formula *contours; /* a sum of steps that switch along them */
    double longest_side;     /* of an element, so that features that move are seen */
} guides;

/* A place among the guides, which tells it from its neighbours. */
typedef struct {
    size_t strips[2];
    const formula *band;
} guide_cell;

/* Those of a formula, for a mesh whose sides are at most so long. Free them whatever the result. */
bool guides_init(guides *g, const request *r, const formula *f, bool on_walls, double longest);
void guides_free(guides *g);

solver_status guides_sketch(const guides *g, const request *r, sketch *s);
solver_status guides_locate(const guides *g, formula_pool *pool, xy point, guide_cell *out);

static inline bool is_same_cell(const guide_cell *a, const guide_cell *b)
{
    return a->strips[0] == b->strips[0] && a->strips[1] == b->strips[1] && a->band == b->band;
}

#endif
