#include "meshing/msh.h"

#include <string.h>

#include "base/archive.h"
#include "base/triples.h"

enum { TETRAHEDRON = 4, MOST_NUMBERS = 64, SURFACE_TAG = 4 };

typedef struct {
    const char *at;
    const similarity *placement;
    size_t count; /* of the numbers on the latest line */
    double numbers[MOST_NUMBERS];
    LIST_OF(xyz) nodes;    /* of the present file, which numbers them from 1 */
    triple_table vertices; /* by their coordinates */
    rough_mesh *out;
} reader;

static solver_status read_line(reader *r)
{
    for (r->count = 0;; r->count++) {
        char *end = NULL;
        r->at += strspn(r->at, " \r");
        if (*r->at == '\n')
            break;
        MUST(r->count<MOST_NUMBERS && * r->at> ' ');
        r->numbers[r->count] = strtod(r->at, &end);
        MUST(end != r->at && isfinite(r->numbers[r->count]));
        r->at = end;
    }
    r->at++;
    return SOLVER_OK;
}

/* Returns the count of its lines, each of which has at least two letters. */
static solver_status open_section(reader *r, const char *title, size_t *count)
{
    const char *found = strstr(r->at, title);
    MUST(found);
    r->at = found + strlen(title);
    TRY(read_line(r));
    TRY(read_line(r));
    MUST(r->count == 1 && is_count(r->numbers[0], 0, strlen(r->at) / 2));
    *count = (size_t)r->numbers[0];
    return SOLVER_OK;
}

static solver_status read_nodes(reader *r)
{
    size_t count = 0;
    TRY(open_section(r, "$Nodes", &count));
    r->nodes.count = 0;
    for (size_t i = 0; i < count; i++) {
        TRY(read_line(r));
        MUST(r->count == 1 + MAX_DIMENSION && r->numbers[0] == (double)(i + 1));
        PUSH(r->nodes, xyz_from(r->numbers + 1));
    }
    return SOLVER_OK;
}

/* An element's line has its number, its type, a count of tags, the tags, and its nodes. */
static solver_status find_nodes(const reader *r, size_t count, xyz *out)
{
    MUST(r->count > SURFACE_TAG + count && r->numbers[2] == (double)(r->count - count - 3));
    for (size_t i = 0; i < count; i++) {
        const double number = r->numbers[r->count - count + i];
        MUST(is_count(number, 1, r->nodes.count));
        out[i] = r->nodes.items[(size_t)number - 1];
    }
    return SOLVER_OK;
}

static triple key_of(xyz x)
{
    triple key;
    for (size_t k = 0; k < MAX_DIMENSION; k++)
        x.of[k] = x.of[k] == 0 ? 0 : x.of[k]; /* of either sign */
    memcpy(key.of, x.of, sizeof key.of);
    return key;
}

static solver_status add_tetrahedron(reader *r)
{
    xyz corners[MAX_CORNERS];
    rough_tetrahedron own;
    TRY(find_nodes(r, MAX_CORNERS, corners));
    for (size_t k = 0; k < MAX_CORNERS; k++) {
        TRY(triples_add(&r->vertices, key_of(corners[k]), &own.vertices[k]));
        if (own.vertices[k] == r->out->points.count)
            PUSH(r->out->points, similarity_undo(r->placement, corners[k]));
    }
    PUSH(r->out->tetrahedra, own);
    return SOLVER_OK;
}

/* One that is on no tetrahedron belongs to a loose surface, and is left out. */
static solver_status add_triangle(reader *r)
{
    const size_t count = polynomial_count(2, r->out->degree);
    xyz nodes[MOST_NUMBERS];
    TRY(find_nodes(r, count, nodes));
    MUST(is_count(r->numbers[SURFACE_TAG], 0, INT32_MAX));
    rough_triangle own = {.surface = (size_t)r->numbers[SURFACE_TAG],
                          .first_node = r->out->nodes.count};
    for (size_t k = 0; k < 3; k++) {
        own.vertices[k] = triples_find(&r->vertices, key_of(nodes[k]));
        if (own.vertices[k] == NO_INDEX)
            return SOLVER_OK;
    }
    for (size_t i = 3; i < count; i++)
        PUSH(r->out->nodes, similarity_undo(r->placement, nodes[i]));
    PUSH(r->out->triangles, own);
    return SOLVER_OK;
}

static solver_status read_file(reader *r, int type, solver_status (*add)(reader *r))
{
    size_t count = 0;
    TRY(read_nodes(r));
    TRY(open_section(r, "$Elements", &count));
    for (size_t i = 0; i < count; i++) {
        TRY(read_line(r));
        MUST(r->count > 2);
        if (r->numbers[1] == type)
            TRY(add(r));
    }
    return SOLVER_OK;
}

solver_status msh_read(const char *text, size_t degree, const similarity *placement,
                       rough_mesh *out)
{
    static const int triangles[MAX_BEND_DEGREE + 1] = {[3] = 21, 23, 25, 42, 43, 44};
    INVARIANT(degree <= MAX_BEND_DEGREE && triangles[degree]);
    reader r = {.at = text, .placement = placement, .out = out};
    *out = (rough_mesh){.degree = degree};
    solver_status status = read_file(&r, TETRAHEDRON, add_tetrahedron);
    if (status == SOLVER_OK)
        status = read_file(&r, triangles[degree], add_triangle);
    free(r.nodes.items);
    triples_free(&r.vertices);
    return status;
}
