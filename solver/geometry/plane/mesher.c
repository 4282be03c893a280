/* Each round triangulates the chords, bends the triangles onto the outline, and halves the segments
 * that gave a poor one. In a thin curved strip the diagonals bend too, so its triangles stay long.
 */
#include "geometry/plane/mesher.h"

#include <float.h>

#include "geometry/plane/steiner.h"

enum { MOST_ROUNDS = 80, LEAST_PER_PERIOD = 3 };

/* Of the least Jacobian over the greatest. A map below the first would slow the convergence. */
#define MILD 0.15
#define WORTH_BENDING 0.5

/* Over the longest segment, so that a square can stay two triangles. */
#define LONGEST_DIAGONAL 1.5

typedef struct {
    segmentation segments;
    chord_mesh chords;
    size_t *roots; /* of each facet */
    mesh *out;
} mesher;

static const facet *facet_at(const mesher *m, size_t index)
{
    return &m->chords.delaunay.facets.items[index];
}

static mesh_root bend_facet(const mesher *m, const facet *f)
{
    mesh_root root = {.material = f->tag};
    for (size_t i = 0; i < 3; i++) {
        root.shape.corners[i] = m->chords.nodes.items[f->points[i]].at;
        root.sides[i] = (root_side){.twin = NO_INDEX, .part = NO_INDEX, .label.face = NO_FACE};
        if (f->constraints[i] == NO_INDEX)
            continue;
        const mesh_segment *g = &m->segments.segments.items[f->constraints[i]];
        root.shape.bends[i] = g->bend;
        if (m->chords.points[g->ends[0]] != f->points[i])
            bend_reverse(&root.shape.bends[i]);
        root.sides[i].on_outline = g->arc->periodic_face == NO_FACE;
        root.sides[i].part = g->arc->part;
        root.sides[i].label = g->arc->stretch.curve->label;
    }
    return root;
}

/* The tip is a sharp corner between two segments, which may be a cusp. */
static double quality_of(const facet *f, const triangle *t)
{
    size_t tip = NO_INDEX;
    double sharpest = M_PI / 4;
    for (size_t i = 0; i < 3; i++) {
        const double angle = xy_angle(t->corners[(i + 1) % 3] - t->corners[i],
                                      t->corners[(i + 2) % 3] - t->corners[i]);
        if (f->constraints[i] != NO_INDEX && f->constraints[(i + 2) % 3] != NO_INDEX &&
            angle < sharpest) {
            tip = i;
            sharpest = angle;
        }
    }
    return triangle_quality(t, tip);
}

static double side_length(const triangle *t, size_t side)
{
    return xy_length(t->corners[(side + 1) % 3] - t->corners[side]);
}

/* The longer of the two other sides, which runs beside a strip's diagonal. */
static size_t side_beside(const triangle *t, size_t diagonal)
{
    const size_t after = (diagonal + 1) % 3, before = (diagonal + 2) % 3;
    return side_length(t, after) > side_length(t, before) ? after : before;
}

static xy side_point(const triangle *t, size_t side, double s)
{
    return bend_point(&t->bends[side], t->corners[side], t->corners[(side + 1) % 3], s);
}

/* The diagonal passes from one wall to the other, as in the ruled surface between them. */
static void bend_diagonal(triangle *own, size_t side, triangle *other, size_t other_side)
{
    const size_t wall = side_beside(own, side), other_wall = side_beside(other, other_side);
    const bool starts_here = wall == (side + 2) % 3;
    if (starts_here != (other_wall == (other_side + 2) % 3))
        return;
    xy points[BEND_DEGREE + 1];
    for (size_t j = 0; j <= BEND_DEGREE; j++) {
        const double s = lobatto_point(j, BEND_DEGREE), share = (starts_here ? 1 - s : 1 + s) / 2;
        const xy near = side_point(own, wall, -s), far = side_point(other, other_wall, s);
        points[j] = far + share * (near - far);
    }
    bend_fit(points,
             DBL_EPSILON *
                 xy_box_reach(xy_box_union(xy_box_at(points[0]), xy_box_at(points[BEND_DEGREE]))),
             &own->bends[side]);
    other->bends[other_side] = own->bends[side];
    bend_reverse(&other->bends[other_side]);
}

static void try_diagonals(const mesher *m, size_t index)
{
    const facet *f = facet_at(m, index);
    triangle *own = &m->out->roots.items[m->roots[index]].shape;
    for (size_t side = 0; side < 3; side++) {
        if (f->constraints[side] != NO_INDEX || own->bends[side].count > 0)
            continue;
        const facet *next = facet_at(m, f->neighbours[side]);
        triangle *other = &m->out->roots.items[m->roots[f->neighbours[side]]].shape;
        triangle bent = *own, other_bent = *other;
        bend_diagonal(&bent, side, &other_bent, facet_side(next, index));
        const double before = fmin(quality_of(f, own), quality_of(next, other));
        const double after = fmin(quality_of(f, &bent), quality_of(next, &other_bent));
        if (after > fmax(before, MILD)) {
            *own = bent;
            *other = other_bent;
        }
    }
}

/* Marks the longest curved segment of a poor triangle. */
static solver_status judge(mesher *m, size_t index)
{
    const facet *f = facet_at(m, index);
    const triangle *t = &m->out->roots.items[m->roots[index]].shape;
    if (quality_of(f, t) >= MILD)
        return SOLVER_OK;
    size_t worst = NO_INDEX;
    for (size_t side = 0; side < 3; side++)
        if (f->constraints[side] != NO_INDEX && t->bends[side].count > 0 &&
            !m->segments.segments.items[f->constraints[side]].pinched &&
            (worst == NO_INDEX || side_length(t, side) > side_length(t, worst)))
            worst = side;
    if (worst == NO_INDEX)
        return sketch_fail(m->segments.sketch, t->corners[0]);
    m->segments.segments.items[f->constraints[worst]].too_long = true;
    m->chords.complete = false;
    return SOLVER_OK;
}

static solver_status bend_all(mesher *m)
{
    const size_t count = m->chords.delaunay.facets.count;
    free(m->roots);
    if (!ALLOCATE(m->roots, count))
        return SOLVER_NO_MEMORY;
    m->out->roots.count = 0;
    for (size_t i = 0; i < count; i++) {
        m->roots[i] = facet_at(m, i)->tag == OUTSIDE ? NO_INDEX : m->out->roots.count;
        if (m->roots[i] != NO_INDEX)
            PUSH(m->out->roots, bend_facet(m, facet_at(m, i)));
    }
    for (size_t i = 0; i < count; i++)
        if (m->roots[i] != NO_INDEX &&
            quality_of(facet_at(m, i), &m->out->roots.items[m->roots[i]].shape) < WORTH_BENDING)
            try_diagonals(m, i);
    for (size_t i = 0; i < count; i++)
        if (m->roots[i] != NO_INDEX)
            TRY(judge(m, i));
    return SOLVER_OK;
}

/* `sides` receives the root's side on each segment of a wall or a periodic face. */
static solver_status find_twins(const mesher *m, size_t *sides)
{
    mesh_root *roots = m->out->roots.items;
    for (size_t i = 0; i < 3 * m->chords.delaunay.facets.count; i++) {
        const facet *f = facet_at(m, i / 3);
        const size_t root = m->roots[i / 3], next = f->neighbours[i % 3];
        if (root == NO_INDEX)
            continue;
        if (m->roots[next] == NO_INDEX)
            sides[f->constraints[i % 3]] = 3 * root + i % 3;
        else
            roots[root].sides[i % 3].twin =
                3 * m->roots[next] + facet_side(facet_at(m, next), i / 3);
    }
    for (size_t i = 0; i < m->segments.segments.count; i++) {
        if (m->segments.segments.items[i].arc->periodic_face == NO_FACE)
            continue;
        const size_t twin = segments_twin(&m->segments, i);
        if (twin == NO_INDEX)
            return SOLVER_NOT_PERIODIC;
        mesh_root *root = &roots[sides[i] / 3];
        root->sides[sides[i] % 3].twin = sides[twin];
        root->sides[sides[i] % 3].on_outline = root->material != roots[sides[twin] / 3].material;
    }
    return SOLVER_OK;
}

static solver_status build(mesher *m, double longest, const solver_context *solver)
{
    for (int round = 0; !m->chords.complete; round++) {
        if (round == MOST_ROUNDS)
            return sketch_fail(m->segments.sketch,
                               m->segments.nodes.items[m->segments.nodes.count - 1].at);
        TRY(report_progress(solver, 0));
        TRY(segments_refine(&m->segments));
        chord_mesh_free(&m->chords);
        TRY(chord_mesh_build(&m->segments, LONGEST_DIAGONAL * longest, &m->chords));
        if (m->chords.complete)
            TRY(bend_all(m));
    }
    size_t *sides = NULL;
    const solver_status status =
        ALLOCATE(sides, m->segments.segments.count) ? find_twins(m, sides) : SOLVER_NO_MEMORY;
    free(sides);
    TRY(status);
    return mesh_connect(m->out);
}

solver_status mesh_outline(sketch *s, const outline *o, double longest,
                           const solver_context *solver, mesh *out)
{
    mesher m = {.out = out};
    *out = (mesh){0};
    for (size_t k = 0; k < 2; k++) /* so that no triangle meets itself */
        if (s->domain->periodic[k])
            longest = fmin(longest, (s->box.high[k] - s->box.low[k]) / LEAST_PER_PERIOD);
    solver_status status = segments_init(&m.segments, s, o, longest);
    if (status == SOLVER_OK)
        status = build(&m, longest, solver);
    segments_free(&m.segments);
    chord_mesh_free(&m.chords);
    free(m.roots);
    return status;
}
