#include "geometry/plane/spans.h"

enum { QUARTERS = 4, MOST_HALVINGS = 30 };

#define MOST_TURN (M_PI / 4 + 0.01) /* so that rounding does not halve an eighth of a circle */
#define BULGE                                                                                      \
    0.21 /* of its chord: tan(MOST_TURN / 2) / 2 is as far as a span can stray from it             \
          */

static solver_status add_spans(span_index *out, const sketch *of, size_t index, stretch s,
                               int depth)
{
    const double middle = (s.low + s.high) / 2;
    const xy from = curve_point(s.curve, s.low), to = curve_point(s.curve, s.high),
             halfway = curve_point(s.curve, middle);
    /* The direction of a speck is rounding error, which halving would never settle. */
    const bool speck = xy_length(halfway - from) + xy_length(to - halfway) <= of->tolerance;
    if (!speck && stretch_turn(s) > MOST_TURN && depth < MOST_HALVINGS) {
        TRY(add_spans(out, of, index, (stretch){s.curve, s.low, middle}, depth + 1));
        return add_spans(out, of, index, (stretch){s.curve, middle, s.high}, depth + 1);
    }
    const double length = xy_length(to - from),
                 bulge = s.curve->kind == CURVE_LINE ? 0 : BULGE * length;
    const xy_box box =
        xy_box_grown(xy_box_union(xy_box_at(from), xy_box_at(to)), bulge + of->tolerance);
    if (!xy_boxes_meet(box, of->box))
        return SOLVER_OK;
    PUSH(out->tree, (box_entry){.box = box, .number = out->spans.count});
    PUSH(out->spans, (span){.stretch = s, .curve = index, .length = length, .box = box});
    return SOLVER_OK;
}

solver_status span_index_build(const sketch *s, span_index *out)
{
    *out = (span_index){0};
    for (size_t index = 0; index < s->curves.count; index++) {
        const curve *c = &s->curves.items[index];
        const size_t parts = c->kind == CURVE_ELLIPSE ? QUARTERS : (size_t)curve_end(c);
        const double step = curve_end(c) / (double)parts;
        for (size_t i = 0; i < parts; i++)
            TRY(add_spans(out, s, index, (stretch){c, step * (double)i, step * (double)(i + 1)},
                          0));
    }
    box_tree_arrange(&out->tree);
    return SOLVER_OK;
}

void span_index_free(span_index *index)
{
    free(index->spans.items);
    free(index->tree.items);
    free(index->found.items);
    free(index->feet.items);
}

bool stretch_holds(const sketch *of, stretch s, span_foot foot)
{
    if (s.curve != &of->curves.items[foot.curve])
        return false;
    const double period = curve_end(s.curve);
    const double t = s.curve->closed ? foot.t - period * floor((foot.t - s.low) / period) : foot.t;
    return t >= s.low && t <= s.high;
}

solver_status span_index_near(span_index *index, xy p, double reach)
{
    index->feet.count = 0;
    TRY(box_tree_find(&index->tree, xy_box_grown(xy_box_at(p), reach), &index->found));
    for (size_t i = 0; i < index->found.count; i++) {
        const span *near = &index->spans.items[index->found.items[i]];
        const double t = stretch_nearest(near->stretch, p);
        const xy at = curve_point(near->stretch.curve, t);
        if (xy_length(at - p) <= reach)
            PUSH(index->feet, (span_foot){.curve = near->curve, .t = t, .at = at});
    }
    return SOLVER_OK;
}
