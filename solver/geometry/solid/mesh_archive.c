#include "geometry/solid/mesh_archive.h"

#include <string.h>

#include "base/vector.h"

/* The columns of "corners", which has a row for each corner of each root, and the side opposite. */
enum {
    CORNER_VERTEX = MAX_DIMENSION,
    CORNER_IS_CURVED,
    SIDE_INTERFACE,
    SIDE_OWNER,
    SIDE_FACE,
    SIDE_PROFILE,
    CORNER_COLUMNS
};

static const shape *swept_by(const shape *owner)
{
    return shape_is_swept(shape_unmoved(owner)) ? shape_unmoved(owner)->derived.base : NULL;
}

static void write_corner(const mesh *m, const shape *domain, size_t root, size_t k, double *row)
{
    const mesh_root *own = &m->roots.items[root];
    const root_side *side = &own->sides[k];
    const wall_label label = side->label;
    const bool is_labelled = domain && side->twin == NO_INDEX;
    memcpy(row, own->solid.corners[k].of, sizeof(xyz));
    row[CORNER_VERTEX] = (double)m->elements.items[root].vertices[k];
    row[CORNER_IS_CURVED] = own->solid.first_bend != NO_INDEX;
    row[SIDE_INTERFACE] = side->twin != NO_INDEX && side->on_outline;
    row[SIDE_OWNER] = is_labelled ? (double)primitive_number(domain, label.owner) : 0;
    row[SIDE_FACE] = is_labelled ? label.face : NO_FACE;
    row[SIDE_PROFILE] = is_labelled && label.profile
                            ? (double)primitive_number(swept_by(label.owner), label.profile)
                            : -1;
}

/* The tables of bends and of splits have a first row of their own, so that they are never empty. */
static solver_status store_tables(const mesh *m, const shape *domain, const archive *to,
                                  double *work)
{
    const size_t rows = MAX_CORNERS * m->roots.count, each = polynomial_count(3, m->bend_degree);
    for (size_t i = 0; i < rows; i++)
        write_corner(m, domain, i / MAX_CORNERS, i % MAX_CORNERS, work + i * CORNER_COLUMNS);
    TRY(to->put(to->context, "corners", (number_table){rows, CORNER_COLUMNS, work}));
    size_t count = 1;
    memcpy(work, (const double[]){(double)m->bend_degree, m->deviation, 0}, sizeof(xyz));
    for (size_t root = 0; root < m->roots.count; root++) {
        const xyz *bends = root_solid(m, root).bends;
        if (bends)
            memcpy(work + MAX_DIMENSION * count, bends, each * sizeof *bends);
        count += bends ? each : 0;
    }
    TRY(to->put(to->context, "bends", (number_table){count, MAX_DIMENSION, work}));
    vector_clear(3, work);
    for (size_t i = 0; i < m->splits.count; i++) {
        const edge_split *own = &m->splits.items[i];
        memcpy(work + 3 * (i + 1),
               (const double[]){(double)own->ends[0], (double)own->ends[1], own->at},
               3 * sizeof *work);
    }
    return to->put(to->context, "splits", (number_table){m->splits.count + 1, 3, work});
}

solver_status solid_store(const mesh *m, const shape *domain, const archive *to)
{
    double *work = vector_new((size_t)MAX_CORNERS * CORNER_COLUMNS * m->roots.count +
                              3 * (m->bends.count + m->splits.count + 1));
    const solver_status status = work ? store_tables(m, domain, to, work) : SOLVER_NO_MEMORY;
    free(work);
    return status;
}

static solver_status read_label(const double *row, const shape *domain, wall_label *out)
{
    MUST(is_count(row[SIDE_OWNER], 0, domain->primitives - 1) &&
         is_count(row[SIDE_FACE] + 1, 0, 2 * (size_t)MAX_DIMENSION));
    *out = (wall_label){.owner = primitive_numbered(domain, (size_t)row[SIDE_OWNER]),
                        .face = (int)row[SIDE_FACE]};
    if (row[SIDE_PROFILE] == -1)
        return SOLVER_OK;
    const shape *profile = swept_by(out->owner);
    MUST(profile && is_count(row[SIDE_PROFILE], 0, profile->primitives - 1));
    out->profile = primitive_numbered(profile, (size_t)row[SIDE_PROFILE]);
    return SOLVER_OK;
}

static solver_status read_root(const double *rows, size_t most_vertices, number_table *bends,
                               mesh *m)
{
    size_t vertices[MAX_CORNERS];
    xyz corners[MAX_CORNERS];
    for (size_t k = 0; k < MAX_CORNERS; k++) {
        const double *row = rows + k * CORNER_COLUMNS;
        MUST(is_count(row[CORNER_VERTEX], k == 0 ? 0 : vertices[k - 1] + 1, most_vertices));
        vertices[k] = (size_t)row[CORNER_VERTEX];
        corners[k] = xyz_from(row);
    }
    TRY(solid_add_root(m, vertices, corners));
    if (rows[CORNER_IS_CURVED] == 0)
        return SOLVER_OK;
    const size_t each = polynomial_count(3, m->bend_degree);
    MUST(m->bend_degree >= 2 && bends->rows > each);
    m->roots.items[m->roots.count - 1].solid.first_bend = m->bends.count;
    for (size_t i = 0; i < each; i++, bends->rows--) {
        bends->values += MAX_DIMENSION;
        PUSH(m->bends, xyz_from(bends->values));
    }
    return SOLVER_OK;
}

solver_status solid_restore(const archive *from, const shape *domain, mesh *out)
{
    number_table corners, bends, splits;
    *out = (mesh){0};
    TRY(from->get(from->context, "corners", CORNER_COLUMNS, &corners));
    TRY(from->get(from->context, "bends", MAX_DIMENSION, &bends));
    TRY(from->get(from->context, "splits", 3, &splits));
    MUST(corners.rows % MAX_CORNERS == 0 && bends.rows > 0 &&
         is_count(bends.values[0], 0, MAX_BEND_DEGREE) && bends.values[1] >= 0);
    out->bend_degree = (size_t)bends.values[0];
    out->deviation = bends.values[1];
    for (size_t i = 0; i < corners.rows; i += MAX_CORNERS)
        TRY(read_root(corners.values + i * CORNER_COLUMNS, corners.rows, &bends, out));
    TRY(solid_connect(out));
    for (size_t i = 0; i < corners.rows; i++) {
        const double *row = corners.values + i * CORNER_COLUMNS;
        root_side *side = &out->roots.items[i / MAX_CORNERS].sides[i % MAX_CORNERS];
        side->on_outline |= row[SIDE_INTERFACE] != 0;
        if (domain && side->twin == NO_INDEX)
            TRY(read_label(row, domain, &side->label));
    }
    for (const double *row = splits.values + 3; row < splits.values + 3 * splits.rows; row += 3) {
        const size_t most = mesh_vertex_count(out) - 1;
        MUST(is_count(row[0], 0, most) && is_count(row[1], 0, most) && row[2] > 0 && row[2] < 1);
        TRY(solid_split(out, (size_t)row[0], (size_t)row[1], row[2]));
    }
    return SOLVER_OK;
}
