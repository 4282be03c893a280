#include "field/lattice.h"

#include <math.h>
#include <string.h>

enum { HALVINGS = 44, DIRECTIONS = 8 };

/* A wall within this fraction of an edge from a node is taken to pass through the node. */
static const double SNAP = 1e-7;
static const double SAME_PLANE = 1e-9; /* of the extent */

typedef struct {
    size_t key; /* 0 for a free slot */
    int64_t point;
} wall_point;

/* A cell's corner has a bit for each axis on which it is at the high end. */
typedef struct {
    const section *of;
    size_t dimension, counts[MAX_DIMENSION], strides[MAX_DIMENSION];
    double *planes[MAX_DIMENSION];
    int64_t *numbers;  /* of each node's point, or -1 outside */
    bool *on_wall;     /* for each node; in 3D only */
    wall_point *walls; /* hashed by the edge that each lies on */
    size_t wall_capacity;
    cell_mesh *out;
} mesher;

static size_t node_at(const mesher *m, size_t cell, unsigned corner)
{
    for (size_t k = 0; k < MAX_DIMENSION; k++)
        cell += (corner >> k & 1) * m->strides[k];
    return cell;
}

static void place_node(const mesher *m, size_t node, double point[MAX_DIMENSION])
{
    memcpy(point, m->of->at, sizeof m->of->at);
    for (size_t k = 0; k < m->dimension; k++)
        point[m->of->axes[k]] = m->planes[k][node / m->strides[k] % m->counts[k]];
}

/* The point at a fraction of the way from one corner of a cell to another, and whether it is
 * inside. */
static solver_status probe_edge(const mesher *m, size_t cell, const unsigned ends[2],
                                double fraction, double point[MAX_DIMENSION], bool *inside)
{
    double from[MAX_DIMENSION], to[MAX_DIMENSION];
    place_node(m, node_at(m, cell, ends[0]), from);
    place_node(m, node_at(m, cell, ends[1]), to);
    for (size_t k = 0; k < MAX_DIMENSION; k++)
        point[k] = from[k] + fraction * (to[k] - from[k]);
    return shape_contains(m->of->shape, point, shape_slack(m->of->shape) / 2, inside);
}

/* Where the wall crosses an edge from a corner inside to one outside, by bisection. */
static solver_status cross_edge(mesher *m, size_t cell, unsigned in, unsigned out, int64_t *number)
{
    *number = m->numbers[node_at(m, cell, in)];
    if (m->on_wall[node_at(m, cell, in)])
        return SOLVER_OK;
    const size_t key = node_at(m, cell, in & out) * DIRECTIONS + (in ^ out);
    wall_point *slot = &m->walls[key * 0x9E3779B97F4A7C15U % m->wall_capacity];
    while (slot->key && slot->key != key)
        slot = slot + 1 < m->walls + m->wall_capacity ? slot + 1 : m->walls;
    if (!slot->key) {
        const unsigned ends[] = {in, out};
        double point[MAX_DIMENSION], part = 0;
        bool inside = false;
        for (int i = 1; i <= HALVINGS; i++) {
            const double trial = part + ldexp(1, -i);
            TRY(probe_edge(m, cell, ends, trial, point, &inside));
            part = inside ? trial : part;
        }
        TRY(probe_edge(m, cell, ends, part, point, &inside));
        *slot = (wall_point){key, part < SNAP ? *number : (int64_t)m->out->points.count};
        if (part >= SNAP && !points_add(&m->out->points, point))
            return SOLVER_NO_MEMORY;
    }
    *number = slot->point;
    return SOLVER_OK;
}

/* If the wall crosses one of a node's edges at the node, it is taken to cross them all there.
 * Otherwise a clipped tetrahedron can be flat, and dropping it leaves its neighbours unmatched. */
static solver_status mark_wall_nodes(const mesher *m, size_t cell)
{
    for (unsigned in = 0; in < DIRECTIONS; in++)
        for (unsigned out = 0; out < DIRECTIONS; out++) {
            const size_t node = node_at(m, cell, in);
            const bool on_a_path = (in & out) == in || (in & out) == out;
            if (!on_a_path || m->numbers[node] < 0 || m->numbers[node_at(m, cell, out)] >= 0)
                continue;
            double point[MAX_DIMENSION];
            bool inside = false;
            TRY(probe_edge(m, cell, (const unsigned[]){in, out}, SNAP, point, &inside));
            m->on_wall[node] |= !inside;
        }
    return SOLVER_OK;
}

/* Turns it the right way out, and drops it if it has no volume. */
static solver_status add_simplex(const mesher *m, int64_t corners[MAX_DIMENSION + 1])
{
    double e[3][3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    const size_t d = m->dimension;
    for (size_t i = 0; i < d; i++) {
        for (size_t j = 0; j <= i; j++)
            if (corners[i + 1] == corners[j])
                return SOLVER_OK;
        for (size_t k = 0; k < d; k++)
            e[i][k] = m->out->points.x[corners[i + 1]][m->of->axes[k]] -
                      m->out->points.x[corners[0]][m->of->axes[k]];
    }
    double volume = 0;
    for (size_t k = 0; k < 3; k++)
        volume += e[0][k] *
                  (e[1][(k + 1) % 3] * e[2][(k + 2) % 3] - e[1][(k + 2) % 3] * e[2][(k + 1) % 3]);
    const int64_t first = corners[0];
    corners[0] = corners[volume < 0];
    corners[volume < 0] = first;
    return volume == 0 ? SOLVER_OK : cells_add(m->out, d + 1, corners);
}

/* The part inside is a product of two simplices: a row for each corner inside, holding that corner
 * and its edges' crossings. Each staircase through that table is a simplex. */
static solver_status clip_simplex(mesher *m, size_t cell, const unsigned *corners)
{
    unsigned sides[2][MAX_DIMENSION + 1] = {{0}};
    size_t counts[2] = {0};
    int64_t table_of[MAX_DIMENSION + 1][MAX_DIMENSION + 2] = {{0}};
    const size_t d = m->dimension;
    for (size_t i = 0; i <= d; i++) {
        const bool outside = m->numbers[node_at(m, cell, corners[i])] < 0;
        sides[outside][counts[outside]++] = corners[i];
    }
    for (size_t i = 0; i < counts[0]; i++) {
        table_of[i][0] = m->numbers[node_at(m, cell, sides[0][i])];
        for (size_t j = 0; j < counts[1]; j++)
            TRY(cross_edge(m, cell, sides[0][i], sides[1][j], &table_of[i][j + 1]));
    }
    for (unsigned stairs = 0; counts[0] > 0 && stairs < 1U << d; stairs++) {
        if ((size_t)__builtin_popcount(stairs) != counts[1])
            continue;
        int64_t simplex[MAX_DIMENSION + 1] = {table_of[0][0]};
        for (size_t step = 0, across = 0; step < d; step++) {
            across += stairs >> step & 1;
            simplex[step + 1] = table_of[step + 1 - across][across];
        }
        TRY(add_simplex(m, simplex));
    }
    return SOLVER_OK;
}

/* The count of a cell's corners that are inside, with their points in VTK's order. */
static size_t read_cell(const mesher *m, size_t cell, int64_t points[8])
{
    size_t inside = 0;
    for (size_t k = 0; k < m->dimension; k++)
        if (cell / m->strides[k] % m->counts[k] + 1 == m->counts[k])
            return 0;
    for (unsigned i = 0; i < 1U << m->dimension; i++) {
        points[i] = m->numbers[node_at(m, cell, i ^ (i >> 1 & 1))];
        inside += points[i] >= 0;
    }
    return inside;
}

/* Each order of the axes gives a path from the lowest corner to the highest, and so a simplex. */
static solver_status add_cells(mesher *m, size_t nodes)
{
    static const unsigned paths[][4] = {{0, 1, 3, 7}, {0, 2, 3, 7}, {0, 1, 5, 7},
                                        {0, 4, 5, 7}, {0, 2, 6, 7}, {0, 4, 6, 7}};
    const size_t corners = (size_t)1 << m->dimension, orders = m->dimension == 3 ? 6 : m->dimension;
    int64_t points[8] = {0};
    size_t cut = 0;
    if (!ALLOCATE(m->on_wall, nodes))
        return SOLVER_NO_MEMORY;
    for (size_t cell = 0; cell < nodes; cell++) {
        const bool is_cut = read_cell(m, cell, points) % corners > 0;
        cut += is_cut;
        if (is_cut && m->dimension == 3)
            TRY(mark_wall_nodes(m, cell));
    }
    m->wall_capacity = 3 * corners * cut + 1;
    if (!ALLOCATE(m->walls, m->wall_capacity))
        return SOLVER_NO_MEMORY;
    /* A hexahedron's face does not match two triangles, so in 3D one cut cell splits them all. */
    const bool split_all = m->dimension == 3 && cut > 0;
    for (size_t cell = 0; cell < nodes; cell++) {
        const size_t inside = read_cell(m, cell, points);
        if (inside == corners && !split_all)
            TRY(cells_add(m->out, corners, points));
        else
            for (size_t i = 0; inside > 0 && i < orders; i++)
                TRY(clip_simplex(m, cell, paths[i]));
    }
    return SOLVER_OK;
}

static solver_status add_nodes(mesher *m, size_t nodes, const solver_context *solver)
{
    if (!ALLOCATE(m->numbers, nodes))
        return SOLVER_NO_MEMORY;
    for (size_t node = 0; node < nodes; node++) {
        double point[MAX_DIMENSION];
        bool inside = false;
        place_node(m, node, point);
        TRY(report_progress(solver, 0));
        TRY(shape_contains(m->of->shape, point, shape_slack(m->of->shape) / 2, &inside));
        m->numbers[node] = inside ? (int64_t)m->out->points.count : -1;
        if (inside && !points_add(&m->out->points, point))
            return SOLVER_NO_MEMORY;
    }
    return SOLVER_OK;
}

/* A periodic field has no plane at its high end, so one is added. */
static solver_status build(mesher *m, const field *f, const solver_context *solver)
{
    const shape *s = m->of->shape;
    size_t nodes = 1;
    for (size_t k = 0; k < m->dimension; k++) {
        const size_t axis = m->of->axes[k];
        if (!ALLOCATE(m->planes[k], f->planes(f, axis, NULL) + 1))
            return SOLVER_NO_MEMORY;
        m->counts[k] = f->planes(f, axis, m->planes[k]);
        if (s->high[axis] - m->planes[k][m->counts[k] - 1] >
            SAME_PLANE * (s->high[axis] - s->low[axis]))
            m->planes[k][m->counts[k]++] = s->high[axis];
        m->strides[k] = nodes;
        nodes *= m->counts[k];
    }
    TRY(add_nodes(m, nodes, solver));
    return add_cells(m, nodes);
}

solver_status tessellate_on_planes(const field *f, const section *of, const solver_context *solver,
                                   cell_mesh *out)
{
    mesher m = {.of = of, .dimension = of->dimension, .out = out};
    *out = (cell_mesh){{0}};
    const solver_status status = build(&m, f, solver);
    for (size_t k = 0; k < MAX_DIMENSION; k++)
        free(m.planes[k]);
    free(m.numbers);
    free(m.on_wall);
    free(m.walls);
    return status;
}
