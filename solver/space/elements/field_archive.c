/* An element field in an archive. docs/files.md gives the layout. The refinement is kept as the
 * list of its splits, so any list that passes the checks makes a sound mesh. */
#include <string.h>

#include "base/vector.h"
#include "geometry/plane/mesh.h"
#include "geometry/solid/mesh_archive.h"
#include "space/elements/element_field.h"

/* The columns of "sides", which has three rows for each root. */
enum { SIDE_X, SIDE_Y, SIDE_TWIN, SIDE_INTERFACE, SIDE_OWNER, SIDE_FACE, SIDE_TERMS, SIDE_COLUMNS };

/* The tables of bends and of splits start with a row of zeros, so that they are never empty. */
static solver_status store_mesh(const element_field *f, const archive *to, double *work)
{
    const mesh *m = &f->expansion.mesh;
    for (size_t i = 0; i < 3 * m->roots.count; i++) {
        const mesh_root *root = &m->roots.items[i / 3];
        const root_side *side = &root->sides[i % 3];
        const bool is_wall = side->twin == NO_INDEX;
        const double row[SIDE_COLUMNS] = {
            creal(root->shape.corners[i % 3]),
            cimag(root->shape.corners[i % 3]),
            is_wall ? -1 : (double)side->twin,
            !is_wall && side->on_outline,
            is_wall ? (double)primitive_number(f->domain, side->label.owner) : 0,
            is_wall ? side->label.face : NO_FACE,
            (double)root->shape.bends[i % 3].count};
        memcpy(work + i * SIDE_COLUMNS, row, sizeof row);
    }
    TRY(to->put(to->context, "sides", (number_table){3 * m->roots.count, SIDE_COLUMNS, work}));
    size_t rows = 1;
    work[0] = work[1] = 0;
    for (size_t i = 0; i < 3 * m->roots.count; i++) {
        const bend *b = &m->roots.items[i / 3].shape.bends[i % 3];
        memcpy(work + 2 * rows, b->terms, b->count * sizeof *b->terms);
        rows += b->count;
    }
    TRY(to->put(to->context, "bends", (number_table){rows, 2, work}));
    for (size_t i = 0; i < m->splits.count; i++) {
        work[2 * i + 2] = (double)m->splits.items[i].edge;
        work[2 * i + 3] = m->splits.items[i].at;
    }
    return to->put(to->context, "splits", (number_table){m->splits.count + 1, 2, work});
}

static solver_status store_degrees(const mesh *m, const archive *to, double *work)
{
    for (size_t i = 0; i < m->elements.count; i++)
        work[i] = is_leaf(&m->elements.items[i]) ? (double)m->elements.items[i].degree : 0;
    return to->put(to->context, "degrees", (number_table){m->elements.count, 1, work});
}

solver_status element_field_store(const field *base, const archive *to)
{
    const element_field *f = (const element_field *)base;
    const expansion *own = &f->expansion;
    double *work = vector_new(6 * (size_t)BEND_TERMS * own->mesh.roots.count +
                              2 * (own->mesh.elements.count + 1));
    solver_status status = work ? store_degrees(&own->mesh, to, work) : SOLVER_NO_MEMORY;
    if (status == SOLVER_OK)
        status =
            base->dimension == 2 ? store_mesh(f, to, work) : solid_store(&own->mesh, f->domain, to);
    free(work);
    TRY(status);
    return to->put(to->context, "modes",
                   (number_table){own->snapshots, own->mode_count, own->modes});
}

static solver_status restore_side(const double *row, const shape *domain, number_table *bends,
                                  size_t sides, size_t side, mesh_root *out)
{
    const bool is_wall = row[SIDE_TWIN] == -1;
    MUST((is_wall || is_count(row[SIDE_TWIN], 0, sides - 1)) &&
         is_count(row[SIDE_OWNER], 0, domain->primitives - 1) &&
         is_count(row[SIDE_FACE] + 1, 0, 4) &&
         is_count(row[SIDE_TERMS], 0, smaller(BEND_TERMS, bends->rows - 1)));
    out->shape.corners[side] = xy_of(row[SIDE_X], row[SIDE_Y]);
    out->sides[side] =
        (root_side){.twin = is_wall ? NO_INDEX : (size_t)row[SIDE_TWIN],
                    .part = NO_INDEX,
                    .on_outline = is_wall || row[SIDE_INTERFACE] != 0,
                    .label = {.owner = primitive_numbered(domain, (size_t)row[SIDE_OWNER]),
                              .face = (int)row[SIDE_FACE]}};
    bend *b = &out->shape.bends[side];
    b->count = (size_t)row[SIDE_TERMS];
    memcpy(b->terms, bends->values + 2, b->count * sizeof *b->terms);
    bends->values += 2 * b->count;
    bends->rows -= b->count;
    return SOLVER_OK;
}

static solver_status restore_mesh(const archive *from, const shape *domain, mesh *m)
{
    number_table sides, bends, splits;
    TRY(from->get(from->context, "sides", SIDE_COLUMNS, &sides));
    TRY(from->get(from->context, "bends", 2, &bends));
    TRY(from->get(from->context, "splits", 2, &splits));

    MUST(domain->dimension == 2 && sides.rows > 0 && sides.rows % 3 == 0 && bends.rows > 0);
    for (size_t i = 0; i < sides.rows; i += 3) {
        mesh_root root = {.material = 0};
        for (size_t k = 0; k < 3; k++)
            TRY(restore_side(sides.values + (i + k) * SIDE_COLUMNS, domain, &bends, sides.rows, k,
                             &root));
        PUSH(m->roots, root);
    }
    TRY(mesh_connect(m));
    for (size_t i = 1; i < splits.rows; i++) {
        const double edge = splits.values[2 * i], at = splits.values[2 * i + 1];
        MUST(is_count(edge, 0, m->edges.count - 1) && at > 0 && at < 1);
        TRY(mesh_split_edge(m, (size_t)edge, at));
    }
    return SOLVER_OK;
}

static solver_status restore_degrees(const archive *from, mesh *m)
{
    number_table degrees;
    TRY(from->get(from->context, "degrees", 1, &degrees));
    MUST(degrees.rows == m->elements.count);
    for (size_t i = 0; i < degrees.rows; i++) {
        MUST(is_count(degrees.values[i], is_leaf(&m->elements.items[i]),
                      highest_degree(m->dimension)));
        m->elements.items[i].degree = (size_t)degrees.values[i];
    }
    return SOLVER_OK;
}

static solver_status restore_modes(const archive *from, const mesh *m, size_t snapshots,
                                   expansion *out)
{
    number_table modes;
    TRY(from->get(from->context, "modes", 0, &modes));
    size_t count = 0;
    for (size_t i = 0; i < m->elements.count; i++)
        count += is_leaf(&m->elements.items[i])
                     ? polynomial_count(m->dimension, m->elements.items[i].degree)
                     : 0;
    MUST(modes.rows == snapshots && modes.columns == count);
    TRY(expansion_init(out, m, snapshots));
    memcpy(out->modes, modes.values, snapshots * count * sizeof *out->modes);
    return SOLVER_OK;
}

/* It takes the file's samples, so that those need not be laid as they once were. */
static solver_status restore(const archive *from, const shape *domain, number_table samples,
                             size_t snapshots, field **out)
{
    mesh m = {0};
    expansion own = {0};
    solver_status status =
        domain->dimension == 3 ? solid_restore(from, domain, &m) : restore_mesh(from, domain, &m);
    if (status == SOLVER_OK)
        status = restore_degrees(from, &m);
    if (status == SOLVER_OK)
        status = restore_modes(from, &m, snapshots, &own);
    if (status == SOLVER_OK)
        status = element_field_new(&own, snapshots, domain, out);
    mesh_free(&m);
    expansion_free(&own);
    TRY(status);
    element_field *f = (element_field *)*out;
    f->samples.count = 0;
    for (size_t i = 0; i < samples.rows; i++) {
        double point[MAX_DIMENSION] = {0};
        memcpy(point, samples.values + i * domain->dimension, domain->dimension * sizeof *point);
        if (!points_add(&f->samples, point))
            return SOLVER_NO_MEMORY;
    }
    f->base.samples = points_as_set(&f->samples);
    return SOLVER_OK;
}

const field_kind element_field_kind = {.name = "elements", .format_version = 2, .restore = restore};
