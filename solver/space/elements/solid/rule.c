/* Quadrature on tetrahedra: Gauss's points on each leaf, or on each side of a wall. A leaf that a
 * break passes through is cut there, which is exact if it is straight. */
#include "field/grid_rule.h"
#include "geometry/solid/mesh.h"
#include "space/elements/solid/field_parts.h"
#include "space/elements/solid/map.h"

enum { EXTRA_POINTS = 2, MORE_POINTS = 4, MOST_CUTS = 60, SECANT_STEPS = 8 };
#define SLICE_PANELS 6.0 /* across the domain, where slices must serve */
#define ALIGNED 1e-9     /* of the domain: a break this near a corner does not cut there */

typedef struct {
    const element_field *field;
    const rule_request *how;
    double margin;
    const double *modes[MAX_RULE_QUANTITIES];
    collapsed_grid grids[MAX_SOLID_DEGREE + 1][GRID_INSIDE + 1];
    basis_table tables[MAX_SOLID_DEGREE + 1][GRID_INSIDE + 1];
    element_geometry geometry;
    double values[MAX_RULE_QUANTITIES][MAX_GRID_POINTS];
} integrator;

/* A part of a leaf. On a wall, only its side that lies on that of the leaf counts. */
typedef struct {
    size_t index, wall; /* the second is GRID_INSIDE for the volume */
    simplex_part part;
    bool is_whole;
} piece;

static const mesh *mesh_of(const integrator *it)
{
    return &it->field->expansion.mesh;
}

static solver_status need_grid(integrator *it, size_t degree, size_t which)
{
    const size_t points =
        smaller(degree + (it->how->parts > 1 ? MORE_POINTS : EXTRA_POINTS), MAX_SOLID_SIDE);
    collapsed_grid *grid = &it->grids[degree][which];
    if (grid->a)
        return SOLVER_OK;
    TRY(which == GRID_INSIDE ? grid_inside(3, points, grid) : grid_on_side(3, points, which, grid));
    return basis_table_init(BASIS_MODES, degree, grid, &it->tables[degree][which]);
}

/* The piece's own grid, or NO_INDEX if it has no side on the wall. */
static size_t grid_of(const piece *p)
{
    for (size_t side = 0; p->wall != GRID_INSIDE && side < MAX_CORNERS; side++)
        if (!(part_support(&p->part, side_corners(3, side)) >> p->wall & 1))
            return side;
    return p->wall == GRID_INSIDE ? GRID_INSIDE : NO_INDEX;
}

static solver_status visit(integrator *it, const piece *p, size_t which)
{
    const element *e = &mesh_of(it)->elements.items[p->index];
    const tetrahedron root = root_solid(mesh_of(it), e->root);
    const simplex_part in_root = part_of_part(&e->part, &p->part);
    const collapsed_grid *grid = &it->grids[e->degree][which];
    const element_geometry *g = &it->geometry;
    TRY(need_grid(it, e->degree, which));
    solid_geometry(&root, &in_root, grid, which, &it->geometry);
    rule_block block = {
        .count = g->count, .x = {g->x[0], g->x[1], g->x[2]}, .weights = g->weights, .scale = 1};
    for (size_t k = 0; which != GRID_INSIDE && k < MAX_DIMENSION; k++)
        block.normal[k] = g->normal[k];
    for (size_t q = 0; q < it->how->quantity_count; q++) {
        const double *modes = it->modes[q] + it->field->expansion.first[p->index];
        if (p->is_whole)
            table_values(&it->tables[e->degree][which], modes,
                         (double *const[SLOTS]){it->values[q]});
        for (size_t i = 0; !p->is_whole && i < g->count; i++) {
            double own[MAX_CORNERS], in_leaf[MAX_CORNERS];
            grid_coordinates(grid, i, own);
            part_point(&p->part, own, in_leaf);
            it->values[q][i] = modes_sum(it->field->recurrences, e->degree, modes, in_leaf);
        }
        block.values[q] = it->values[q];
    }
    return it->how->visit(it->how->context, &block);
}

/* Where a break crosses an edge of a piece. */
typedef struct {
    size_t edge, axis;
    double level, ends[2];
} crossed_edge;

static bool find_crossing(const integrator *it, const piece *p, crossed_edge *out)
{
    const element *e = &mesh_of(it)->elements.items[p->index];
    xyz corners[MAX_CORNERS];
    if (it->how->breaks[0]->count + it->how->breaks[1]->count + it->how->breaks[2]->count <= 6)
        return false;
    for (size_t k = 0; k < MAX_CORNERS; k++)
        corners[k] = element_point(mesh_of(it), e, p->part.corners[k], NULL);
    for (size_t axis = 0; axis < MAX_DIMENSION; axis++) {
        const break_list *breaks = it->how->breaks[axis];
        for (size_t i = MAX_EDGES; i + MAX_EDGES < MAX_EDGES * breaks->count; i++) {
            const size_t edge = i % MAX_EDGES;
            *out = (crossed_edge){
                .edge = edge,
                .axis = axis,
                .level = breaks->x[i / MAX_EDGES],
                .ends = {corners[edge_end(edge, 0)].of[axis], corners[edge_end(edge, 1)].of[axis]}};
            if (fmin(out->ends[0], out->ends[1]) + it->margin < out->level &&
                out->level < fmax(out->ends[0], out->ends[1]) - it->margin)
                return true;
        }
    }
    return false;
}

/* By false position. */
static double crossing_place(const integrator *it, const piece *p, crossed_edge c)
{
    const element *e = &mesh_of(it)->elements.items[p->index];
    double places[] = {0, 1}, at = 0;
    for (size_t step = 0; step < SECANT_STEPS; step++) {
        at = places[0] + (places[1] - places[0]) * (c.level - c.ends[0]) / (c.ends[1] - c.ends[0]);
        const double x = element_point(mesh_of(it), e,
                                       solid_child_part(&p->part, c.edge, at, 0).corners[3], NULL)
                             .of[c.axis];
        const size_t end = (x < c.level) == (c.ends[1] < c.level);
        if (fabs(x - c.level) < it->margin / 2)
            break;
        places[end] = at;
        c.ends[end] = x;
    }
    return at;
}

static solver_status integrate_piece(integrator *it, const piece *p, size_t cuts)
{
    const size_t which = grid_of(p);
    crossed_edge crossed;
    if (which == NO_INDEX)
        return SOLVER_OK;
    if (cuts == MOST_CUTS || !find_crossing(it, p, &crossed))
        return visit(it, p, which);
    const double at = crossing_place(it, p, crossed);
    for (size_t half = 0; half < 2; half++) {
        const piece own = {.index = p->index,
                           .wall = p->wall,
                           .part = solid_child_part(&p->part, crossed.edge, at, half)};
        TRY(integrate_piece(it, &own, cuts + 1));
    }
    return SOLVER_OK;
}

/* Finer rules divide the leaves. */
static solver_status integrate_leaf(integrator *it, size_t index, size_t wall)
{
    const size_t n = at_least_one(it->how->parts / 2);
    if (n == 1)
        return integrate_piece(it, &(piece){index, wall, whole_simplex, true}, 0);
    for (size_t i = 0; i < lattice_piece_bound(n); i++) {
        lattice_point corners[MAX_CORNERS];
        piece own = {.index = index, .wall = wall};
        if (!lattice_piece(n, i, corners))
            continue;
        for (size_t k = 0; k < MAX_CORNERS; k++)
            lattice_coordinates(&corners[k], own.part.corners[k]);
        TRY(integrate_piece(it, &own, 0));
    }
    return SOLVER_OK;
}

static solver_status integrate_side(integrator *it, size_t index, size_t side)
{
    const element *e = &mesh_of(it)->elements.items[index];
    const root_side *own = side_outline(mesh_of(it), e, side);
    if (!own || own->twin != NO_INDEX)
        return SOLVER_OK;
    double middle[MAX_CORNERS];
    bool selected = false;
    middle_of_corners(side_corners(3, side), middle);
    TRY(it->how->selects(it->how->context, element_point(mesh_of(it), e, middle, NULL).of,
                         own->label, xyz_main_axis(element_normal(mesh_of(it), e, side, middle)),
                         &selected));
    return selected ? integrate_leaf(it, index, side) : SOLVER_OK;
}

/* Slices follow a curved wall exactly, but only those of boxes, balls and regions are quick. */
static bool wants_slices(const integrator *it)
{
    const mesh *m = mesh_of(it);
    bool is_cut = false;
    for (size_t i = 0; i < m->elements.count && !is_cut; i++)
        is_cut = is_leaf(&m->elements.items[i]) && !element_is_straight(m, &m->elements.items[i]) &&
                 find_crossing(it, &(piece){.index = i, .part = whole_simplex}, &(crossed_edge){0});
    return is_cut && !shape_is_sampled(it->how->domain);
}

static solver_status integrate_all(integrator *it)
{
    const rule_request *how = it->how;
    const mesh *m = mesh_of(it);
    const double size = xyz_box_size(it->field->locator.nodes->box);
    it->margin = fmax(ALIGNED * size, it->field->locator.slack);
    if (wants_slices(it))
        return integrate_by_slices(&it->field->base, how, size / SLICE_PANELS);
    TRY(element_field_quantities(how, it->modes));
    for (size_t i = 0; i < m->elements.count; i++) {
        if (is_leaf(&m->elements.items[i]) && !how->selects)
            TRY(integrate_leaf(it, i, GRID_INSIDE));
        for (size_t side = 0; is_leaf(&m->elements.items[i]) && how->selects && side < MAX_CORNERS;
             side++)
            TRY(integrate_side(it, i, side));
    }
    return SOLVER_OK;
}

solver_status solid_integrate(const element_field *f, const rule_request *how)
{
    integrator *it = NULL;
    if (!ALLOCATE(it, 1))
        return SOLVER_NO_MEMORY;
    it->field = f;
    it->how = how;
    const solver_status status = integrate_all(it);
    for (size_t degree = 0; degree <= MAX_SOLID_DEGREE; degree++) {
        for (size_t which = 0; which <= GRID_INSIDE; which++) {
            collapsed_grid_free(&it->grids[degree][which]);
            basis_table_free(&it->tables[degree][which]);
        }
    }
    free(it);
    return status;
}
