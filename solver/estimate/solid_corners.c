/* Across an edge of a solid a solution behaves as at a corner of the plane. A vertex is as singular
 * as the worst of its edges. */
#include "base/vector.h"
#include "estimate/wedge.h"

#define STRAIGHT 2e-3 /* radians, as curved sides are only fitted to their surfaces */
#define SAME_LINE 0.1 /* radians: two edges that turn by less are one singular line */

/* A body's exponents are lower than Laplace's equation's: 0.54 for 0.67 at a re-entrant edge, and
 * 0.71 for 1 at the rim of a clamped face. */
#define SYSTEM_SHARE 0.75

static void add_edge(const mesh *m, const weak_form *form, size_t root, size_t edge, wedge *all,
                     corner *out)
{
    const mesh_root *own = &m->roots.items[root];
    const size_t sides = edge_between(all_corners(3) ^ edge_corners(edge)),
                 first = edge_end(sides, 0), second = edge_end(sides, 1);
    double middle[MAX_CORNERS];
    xyz slopes[MAX_DIMENSION];
    middle_of_corners(edge_corners(edge), middle);
    out[own->solid.edges[edge]].at = element_point(m, &m->elements.items[root], middle, slopes);
    const double angle =
        M_PI - xyz_angle(coordinate_gradient(slopes, first), coordinate_gradient(slopes, second));
    wedge_add(&all[own->solid.edges[edge]], form, own, first, second, angle);
}

typedef struct {
    size_t count;
    xyz first; /* the direction of the first */
    bool turns;
} line_meeting;

/* `met` has a bit for each end of each edge. */
static void add_lines(const mesh *m, size_t root, unsigned char *met, line_meeting *meetings,
                      corner *out)
{
    const element *e = &m->elements.items[root];
    for (size_t i = 0; i < 2 * (size_t)MAX_EDGES; i++) {
        const size_t edge = m->roots.items[root].solid.edges[i / 2], from = edge_end(i / 2, i % 2);
        const corner *line = &out[m->root_vertices + edge];
        corner *end = &out[e->vertices[from]];
        line_meeting *own = &meetings[e->vertices[from]];
        if (!is_alike(line, end) || met[edge] >> i % 2 & 1)
            continue;
        met[edge] |= (unsigned char)(1U << i % 2);
        xyz slopes[MAX_DIMENSION];
        (void)element_point(m, e, whole_simplex.corners[from], slopes);
        const xyz direction = edge_tangent(slopes, from, edge_end(i / 2, 1 - i % 2));
        own->turns |= own->count > 0 && xyz_angle(direction, own->first) < M_PI - SAME_LINE;
        own->first = own->count++ == 0 ? direction : own->first;
        end->line_ends = own->count != 2 || own->turns ? own->count : 0;
    }
}

static void judge_vertices(const mesh *m, corner *out)
{
    for (size_t v = 0; v < m->root_vertices; v++)
        out[v].exponent = INFINITY;
    for (size_t i = 0; i < 2 * (size_t)MAX_EDGES * m->roots.count; i++) {
        const size_t root = i / 2 / MAX_EDGES, edge = i / 2 % MAX_EDGES, k = edge_end(edge, i % 2);
        const corner *line = &out[m->root_vertices + m->roots.items[root].solid.edges[edge]];
        corner *end = &out[m->elements.items[root].vertices[k]];
        *end = line->exponent < end->exponent ? *line : *end;
        end->at = root_corner(m, root, k);
    }
}

solver_status find_solid_corners(const mesh *m, const weak_form *form, corner *out)
{
    corner *lines = out + m->root_vertices;
    wedge *all = NULL;
    unsigned char *met = NULL;
    line_meeting *meetings = NULL;
    const bool allocated = ALLOCATE(all, m->root_edges) && ALLOCATE(met, m->root_edges) &&
                           ALLOCATE(meetings, m->root_vertices);
    for (size_t i = 0; allocated && i < MAX_EDGES * m->roots.count; i++)
        add_edge(m, form, i / MAX_EDGES, i % MAX_EDGES, all, lines);
    for (size_t i = 0; allocated && i < m->root_edges; i++) {
        const xyz at = lines[i].at;
        all[i].owners_differ = false; /* fused parts are common, and a needless line is dear */
        lines[i] = wedge_corner(&all[i], STRAIGHT);
        lines[i].at = at;
        const bool is_clamped = corner_count(all[i].dirichlet_once) >= 3;
        if (form->components >= 3 && (is_clamped || all[i].angle > M_PI + STRAIGHT))
            lines[i].exponent *= SYSTEM_SHARE;
    }
    if (allocated)
        judge_vertices(m, out);
    for (size_t root = 0; allocated && root < m->roots.count; root++)
        add_lines(m, root, met, meetings, out);
    free(all);
    free(met);
    free(meetings);
    return allocated ? SOLVER_OK : SOLVER_NO_MEMORY;
}

/* The least and the greatest value that the walls give a component in the middle of an edge. */
typedef struct {
    double low, high;
    bool is_given;
} given_range;

static solver_status sample_side(const mesh *m, const weak_form *form, size_t root, size_t side,
                                 double time, given_range *ranges)
{
    const element *e = &m->elements.items[root];
    const size_t part = side_part(m, e, side);
    const integrand *wall = part == NO_INDEX ? NULL : &form->parts[part];
    for (size_t edge = 0; wall && wall->dirichlet && edge < MAX_EDGES; edge++) {
        double middle[MAX_CORNERS], values[MAX_COMPONENTS], *results[MAX_COMPONENTS];
        if (edge_corners(edge) >> side & 1)
            continue;
        middle_of_corners(edge_corners(edge), middle);
        const xyz x = element_point(m, e, middle, NULL), n = element_normal(m, e, side, middle);
        const double *const arrays[MAX_ARRAYS] = {x.of, x.of + 1, x.of + 2,
                                                  n.of, n.of + 1, n.of + 2};
        for (size_t k = 0; k < form->components; k++)
            results[k] = &values[k];
        TRY(wall->evaluate(wall->context, RESULT_DIRICHLET, 1, arrays, time, results));
        for (size_t k = 0; k < form->components; k++) {
            given_range *own =
                &ranges[m->roots.items[root].solid.edges[edge] * form->components + k];
            if (!(wall->dirichlet >> k & 1) || !isfinite(values[k]))
                continue;
            *own = own->is_given
                       ? (given_range){fmin(own->low, values[k]), fmax(own->high, values[k]), true}
                       : (given_range){values[k], values[k], true};
        }
    }
    return SOLVER_OK;
}

solver_status mark_jumping_edges(const mesh *m, const weak_form *form, double time,
                                 const jump_scales *scales, corner *corners)
{
    given_range *ranges = NULL;
    solver_status status =
        ALLOCATE(ranges, m->root_edges * form->components) ? SOLVER_OK : SOLVER_NO_MEMORY;
    for (size_t i = 0; status == SOLVER_OK && i < MAX_CORNERS * m->roots.count; i++)
        status = sample_side(m, form, i / MAX_CORNERS, i % MAX_CORNERS, time, ranges);
    for (size_t i = 0; status == SOLVER_OK && i < m->root_edges * form->components; i++)
        mark_jump(&corners[m->root_vertices + i / form->components], ranges[i].high - ranges[i].low,
                  &scales[i % form->components]);
    free(ranges);
    return status;
}
