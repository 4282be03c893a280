/* VTK's XML formats: an unstructured grid with zlib blocks in base 64, and a collection of those.
 */
#include <math.h>
#include <string.h>
#include <zlib.h>

#include "io/save.h"
#include "io/text.h"

enum { BLOCK = 1 << 20 };

static void write_base64(FILE *out, const unsigned char *bytes, size_t count)
{
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    for (size_t i = 0; i < count; i += 3) {
        uint32_t group = 0;
        for (size_t j = i; j < i + 3; j++)
            group = group << 8 | (j < count ? bytes[j] : 0U);
        for (size_t j = 0; j < 4; j++)
            putc_unlocked(i + j <= count ? digits[group >> (18 - 6 * j) & 63] : '=', out);
    }
}

typedef struct {
    const char *type, *name;
    int components;
    const unsigned char *bytes;
    size_t size;
} data_array;

static bool write_array(fcs_state *state, data_array a, FILE *out)
{
    const size_t blocks = (a.size + BLOCK - 1) / BLOCK, room = blocks * compressBound(BLOCK);
    uint64_t *header = NULL;
    unsigned char *packed = NULL;
    size_t used = 0;
    bool written = (ALLOCATE(header, 3 + blocks) && ALLOCATE(packed, room)) || NO_MEMORY(state);
    for (size_t i = 0; written && i < blocks; i++) {
        uLongf length = room - used;
        written = check_interrupt(state) &&
                  (compress2(packed + used, &length, a.bytes + i * BLOCK,
                             smaller(BLOCK, a.size - i * BLOCK), Z_BEST_SPEED) == Z_OK ||
                   NO_MEMORY(state));
        used += header[3 + i] = length;
    }
    if (written) {
        memcpy(header, (const uint64_t[]){blocks, BLOCK, a.size % BLOCK}, 3 * sizeof *header);
        fprintf(out, "<DataArray type=\"%s\" format=\"binary\"%s Name=\"", a.type,
                a.components == 3 ? " NumberOfComponents=\"3\"" : "");
        write_xml_text(out, a.name);
        fputs("\">\n", out);
        write_base64(out, (const unsigned char *)header, (3 + blocks) * sizeof *header);
        write_base64(out, packed, used);
        fputs("\n</DataArray>\n", out);
    }
    free(header);
    free(packed);
    return written;
}

static bool write_indices(fcs_state *state, const char *name, const index_list *indices, FILE *out)
{
    return write_array(state,
                       (data_array){"Int64", name, 1, (const unsigned char *)indices->items,
                                    indices->count * sizeof(int64_t)},
                       out);
}

static unsigned char cell_type(int64_t corners, size_t dimension)
{
    enum { LINE = 3, TRIANGLE = 5, QUAD = 9, TETRAHEDRON = 10, HEXAHEDRON = 12 };
    switch (corners) {
    case 2:
        return LINE;
    case 3:
        return TRIANGLE;
    case 8:
        return HEXAHEDRON;
    default:
        return dimension == 2 ? QUAD : TETRAHEDRON;
    }
}

static bool write_cells(const save_request *r, const cell_mesh *m, FILE *out)
{
    unsigned char *types = NULL;
    REQUIRE(ALLOCATE(types, m->ends.count) || NO_MEMORY(r->state));
    for (size_t i = 0; i < m->ends.count; i++) {
        const int64_t corners = m->ends.items[i] - (i ? m->ends.items[i - 1] : 0);
        types[i] = cell_type(corners, r->view.dimension);
    }
    fputs("<Cells>\n", out);
    const bool written =
        write_indices(r->state, "connectivity", &m->corners, out) &&
        write_indices(r->state, "offsets", &m->ends, out) &&
        write_array(r->state, (data_array){"UInt8", "types", 1, types, m->ends.count}, out);
    fputs("</Cells>\n", out);
    free(types);
    return written;
}

static void start_file(const char *type, FILE *out)
{
    fprintf(out,
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<VTKFile type=\"%s\" version=\"1.0\" "
            "byte_order=\"%sEndian\" "
            "header_type=\"UInt64\" compressor=\"vtkZLibDataCompressor\">\n<%s>\n",
            type, __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? "Big" : "Little", type);
}

/* VTK's vectors always have three components. `values` has room for one, and then for all. */
static bool write_vector(const save_request *r, size_t first, const cell_mesh *m, double time,
                         double *values, FILE *out)
{
    const size_t count = m->points.count, length = r->arrays[first].vector_length;
    double *vectors = values + count;
    saved_array whole = {.is_complex = false};
    memcpy(whole.name, r->arrays[first].vector_name, sizeof whole.name);
    for (size_t k = 0; k < length; k++)
        whole.is_complex |= r->arrays[first + k].is_complex;
    for (size_t part = 0; part < saved_parts(&whole); part++) {
        for (size_t k = 0; k < MAX_DIMENSION; k++) {
            const bool has = k < length && part < saved_parts(&r->arrays[first + k]);
            REQUIRE(!has ||
                    save_sample(r, first + k, part, time, points_as_set(&m->points), values));
            for (size_t i = 0; i < count; i++)
                vectors[MAX_DIMENSION * i + k] = has ? values[i] : 0;
        }
        const column_name name = saved_part_name(&whole, part);
        REQUIRE(write_array(r->state,
                            (data_array){"Float64", name.text, MAX_DIMENSION,
                                         (const unsigned char *)vectors,
                                         MAX_DIMENSION * count * sizeof *vectors},
                            out));
    }
    return true;
}

static bool write_grid(const save_request *r, const cell_mesh *m, double time, FILE *out)
{
    const size_t count = m->points.count;
    double *values = NULL;
    start_file("UnstructuredGrid", out);
    fprintf(out, "<Piece NumberOfPoints=\"%zu\" NumberOfCells=\"%zu\">\n<Points>\n", count,
            m->ends.count);
    REQUIRE(write_array(r->state,
                        (data_array){"Float64", "Points", 3, (const unsigned char *)m->points.x,
                                     count * sizeof *m->points.x},
                        out));
    fputs("</Points>\n", out);
    REQUIRE(write_cells(r, m, out) &&
            (ALLOCATE(values, (1 + MAX_DIMENSION) * count) || NO_MEMORY(r->state)));
    fputs("<PointData Scalars=\"", out);
    write_xml_text(out, saved_part_name(r->arrays, REAL_PART).text);
    fputs("\">\n", out);
    bool written = true;
    for (size_t i = 0; i < r->count; i++) {
        for (size_t part = 0; written && part < saved_parts(&r->arrays[i]); part++) {
            const column_name name = saved_part_name(&r->arrays[i], part);
            written =
                save_sample(r, i, part, time, points_as_set(&m->points), values) &&
                write_array(r->state,
                            (data_array){"Float64", name.text, 1, (const unsigned char *)values,
                                         count * sizeof *values},
                            out);
        }
    }
    for (size_t i = 0; written && i < r->count; i++)
        written = r->arrays[i].vector_length == 0 || write_vector(r, i, m, time, values, out);
    fputs("</PointData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n", out);
    free(values);
    return written;
}

static bool build_mesh(const save_request *r, cell_mesh *m)
{
    *m = (cell_mesh){{0}};
    if (!r->view.shape)
        return FAIL(
            r->state, r->span,
            "this file needs cells, so it takes a field on its own domain, or a slice of one");
    const field *f = r->view.of->field;
    const solver_context solver = state_solver(r->state);
    section of = {.shape = r->view.shape, .dimension = r->view.dimension};
    memcpy(of.axes, r->view.axes, sizeof of.axes);
    memcpy(of.at, r->view.at, sizeof of.at);
    return check_solver(r->state, f->tessellate(f, &of, &solver, m), r->span) &&
           (m->ends.count > 0 || FAIL(r->state, r->span, "this slice misses the domain"));
}

bool save_vtu(const save_request *r, FILE *out)
{
    cell_mesh m;
    const bool saved = build_mesh(r, &m) && write_grid(r, &m, NAN, out);
    cells_free(&m);
    return saved;
}

static bool write_moment(const save_request *r, const cell_mesh *m, size_t i, output_file *part,
                         FILE *out)
{
    const double time = r->view.of->time_count ? r->view.of->times[i] : NAN;
    message path = {.length = 0};
    message_add(&path, "%.*s_%04zu.vtu", (int)(strlen(r->path) - strlen(".pvd")), r->path, i);
    fputs("<DataSet timestep=\"", out);
    write_number(out, isnan(time) ? 0 : time);
    fputs("\" part=\"0\" file=\"", out);
    write_xml_text(out, strrchr(path.text, '/') ? strrchr(path.text, '/') + 1 : path.text);
    fputs("\"/>\n", out);
    return output_open(r->state, path.text, r->span, part) && write_grid(r, m, time, part->file) &&
           output_close(part);
}

/* No part replaces an older one until all are written, and the list of them too. */
bool save_pvd(const save_request *r, FILE *out)
{
    const size_t count = at_least_one(r->view.of->time_count);
    output_file *parts = NULL;
    cell_mesh m;
    bool saved = build_mesh(r, &m) && (ALLOCATE(parts, count) || NO_MEMORY(r->state));
    start_file("Collection", out);
    for (size_t i = 0; saved && i < count; i++)
        saved = write_moment(r, &m, i, &parts[i], out);
    fputs("</Collection>\n</VTKFile>\n", out);
    const bool listed = fflush(out) == 0; /* if not, closing reports it */
    for (size_t i = 0; parts && i < count; i++)
        saved = (output_end(&parts[i], saved && listed) || !listed) && saved;
    free(parts);
    cells_free(&m);
    return saved;
}
