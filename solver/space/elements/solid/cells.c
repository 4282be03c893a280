/* Lattices on the leaves of a solid: a field's samples, its cells for a viewer, and its walls. */
#include "base/triples.h"
#include "space/elements/solid/field_parts.h"

/* Lattices are made coarser, rather than have more samples or cells than about these. */
#define MOST_SAMPLES 1e5
#define MOST_CELLS 4e5
#define SKIN_STEPS 80.0 /* across the whole solid */
enum { MOST_DIVISIONS = 6, MOST_SKIN_DIVISIONS = 24, DRAWN_DIVISIONS = 8, STEP_BITS = 5 };

static xyz lattice_place(const mesh *m, const element *e, const lattice_point *p)
{
    double l[MAX_CORNERS];
    lattice_coordinates(p, l);
    return element_point(m, e, l, NULL);
}

/* The vertices that a point lies between, each with its steps if `is_exact`. A point inside a leaf
 * has the leaf in place of the first. */
static triple key_of(const mesh *m, const element *e, const lattice_point *p, bool is_exact)
{
    size_t words[MAX_CORNERS] = {0}, count = 0;
    for (size_t k = 0; k < MAX_CORNERS; k++)
        if (p->steps[k] > 0)
            words[count++] = (e->vertices[k] + 1) << STEP_BITS | (is_exact ? p->steps[k] : 0);
    if (count == MAX_CORNERS)
        return (triple){{0, (size_t)(e - m->elements.items),
                         (p->steps[0] << STEP_BITS | p->steps[1]) << STEP_BITS | p->steps[2]}};
    return (triple){{words[0], words[1], words[2]}};
}

/* A vertex, an edge or a side has the points of the first leaf that meets it. */
static solver_status sample_leaf(const mesh *m, const element *e, size_t n, triple_table *met,
                                 point_list *out)
{
    const size_t known = met->keys.count;
    lattice_point p = {{n}};
    do {
        size_t number = known;
        if (p.steps[0] * p.steps[1] * p.steps[2] * p.steps[3] == 0)
            TRY(triples_add(met, key_of(m, e, &p, false), &number));
        if (number >= known && !points_add(out, lattice_place(m, e, &p).of))
            return SOLVER_NO_MEMORY;
    } while (lattice_next(3, &p));
    return SOLVER_OK;
}

solver_status solid_lattice(const mesh *m, point_list *out)
{
    const size_t most = (size_t)fmax(cbrt(6 * MOST_SAMPLES / (double)leaf_count(m)), 2);
    triple_table met = {0};
    solver_status status = SOLVER_OK;
    for (const element *e = m->elements.items;
         status == SOLVER_OK && e < m->elements.items + m->elements.count; e++)
        if (is_leaf(e))
            status = sample_leaf(m, e, smaller(e->degree, most), &met, out);
    triples_free(&met);
    return status;
}

typedef struct {
    const mesh *mesh;
    size_t n;
    triple_table points;
    cell_mesh *out;
} tiler;

static solver_status number_point(tiler *t, const element *e, const lattice_point *p, int64_t *out)
{
    size_t number = 0;
    TRY(triples_add(&t->points, key_of(t->mesh, e, p, true), &number));
    *out = (int64_t)number;
    return number < t->out->points.count ||
                   points_add(&t->out->points, lattice_place(t->mesh, e, p).of)
               ? SOLVER_OK
               : SOLVER_NO_MEMORY;
}

static solver_status tile_piece(tiler *t, const element *e,
                                const lattice_point corners[MAX_CORNERS])
{
    int64_t numbers[MAX_CORNERS];
    xyz edges[MAX_DIMENSION];
    for (size_t k = 0; k < MAX_CORNERS; k++)
        TRY(number_point(t, e, &corners[k], &numbers[k]));
    for (size_t k = 0; k < MAX_DIMENSION; k++)
        edges[k] = xyz_minus(xyz_from(t->out->points.x[numbers[k + 1]]),
                             xyz_from(t->out->points.x[numbers[0]]));
    const size_t turned = xyz_determinant(edges) < 0;
    return cells_add(
        t->out, MAX_CORNERS,
        (const int64_t[]){numbers[turned], numbers[1 - turned], numbers[2], numbers[3]});
}

solver_status solid_tessellate(const mesh *m, const solver_context *solver, cell_mesh *out)
{
    tiler t = {.mesh = m, .n = 1, .out = out};
    for (size_t i = 0; i < m->elements.count; i++)
        t.n = is_leaf(&m->elements.items[i]) ? larger(t.n, m->elements.items[i].degree) : t.n;
    t.n = smaller(smaller(t.n, MOST_DIVISIONS),
                  (size_t)fmax(cbrt(MOST_CELLS / (double)leaf_count(m)), 2));
    solver_status status = SOLVER_OK;
    *out = (cell_mesh){{0}};
    for (const element *e = m->elements.items;
         status == SOLVER_OK && e < m->elements.items + m->elements.count; e++) {
        lattice_point corners[MAX_CORNERS];
        for (size_t i = 0; status == SOLVER_OK && is_leaf(e) && i < lattice_piece_bound(t.n); i++)
            status = lattice_piece(t.n, i, corners) ? tile_piece(&t, e, corners) : SOLVER_OK;
        if (status == SOLVER_OK)
            status = report_progress(solver, 0);
    }
    triples_free(&t.points);
    return status;
}

static bool is_wall(const mesh *m, const element *e, size_t side)
{
    const root_side *own = is_leaf(e) ? side_outline(m, e, side) : NULL;
    return own && own->twin == NO_INDEX;
}

/* A side's corners run anticlockwise, seen from outside, once they are turned if need be. */
static lattice_point on_side(size_t side, bool is_turned, const lattice_point *flat)
{
    lattice_point p = {{0}};
    for (size_t k = 0; k < 3; k++) {
        const size_t own = is_turned ? 2 - k : k;
        p.steps[own + (own >= side)] = flat->steps[k];
    }
    return p;
}

static solver_status tile_wall(const mesh *m, const element *e, size_t side, size_t n,
                               cell_mesh *out)
{
    xyz slopes[MAX_DIMENSION];
    (void)element_point(m, e, whole_simplex.corners[0], slopes);
    const bool is_turned = (xyz_determinant(slopes) < 0) != (side % 2 == 1);
    int64_t row = (int64_t)out->points.count;
    lattice_point flat = {{n}};
    do {
        const lattice_point p = on_side(side, is_turned, &flat);
        if (!points_add(&out->points, lattice_place(m, e, &p).of))
            return SOLVER_NO_MEMORY;
    } while (lattice_next(2, &flat));
    for (int64_t length = (int64_t)n + 1; length > 1; row += length--) {
        for (int64_t i = row; i + 1 < row + length; i++) {
            TRY(cells_add(out, 3, (const int64_t[]){i, i + 1, i + length}));
            if (i + 2 < row + length)
                TRY(cells_add(out, 3, (const int64_t[]){i + 1, i + length + 1, i + length}));
        }
    }
    return SOLVER_OK;
}

solver_status solid_skin(const field *base, cell_mesh *out)
{
    const element_field *f = (const element_field *)base;
    const mesh *m = &f->expansion.mesh;
    const double step = xyz_box_size(f->locator.nodes->box) / SKIN_STEPS;
    *out = (cell_mesh){{0}};
    for (size_t i = 0; i < MAX_CORNERS * m->elements.count; i++) {
        const element *e = &m->elements.items[i / MAX_CORNERS];
        if (!is_wall(m, e, i % MAX_CORNERS))
            continue;
        const double wanted =
            fmax(ceil(element_diameter(m, e) / step), element_is_straight(m, e) ? 2 : 4);
        TRY(tile_wall(m, e, i % MAX_CORNERS, (size_t)fmin(wanted, MOST_SKIN_DIVISIONS), out));
    }
    return SOLVER_OK;
}

solver_status solid_draw(const mesh *m, point_list *out)
{
    for (size_t i = 0; i < MAX_CORNERS * m->elements.count; i++) {
        const element *e = &m->elements.items[i / MAX_CORNERS];
        const size_t side = i % MAX_CORNERS, n = element_is_straight(m, e) ? 1 : DRAWN_DIVISIONS;
        for (size_t step = 0; is_wall(m, e, side) && step < 6 * n; step++) {
            const size_t edge = step / (2 * n), along = (step % (2 * n) + 1) / 2;
            lattice_point flat = {{0}};
            flat.steps[edge] = n - along;
            flat.steps[(edge + 1) % 3] = along;
            const lattice_point p = on_side(side, false, &flat);
            if (!points_add(out, lattice_place(m, e, &p).of))
                return SOLVER_NO_MEMORY;
        }
    }
    return SOLVER_OK;
}
