/* The file takes the form of HDF5 1.8, whose headers have checksums of their own. It is built in
 * memory, as HDF5 cannot close a file cleanly once a write to it has failed. */
#include "io/h5_file.h"

#include <errno.h>
#include <hdf5.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include "core/files.h"
#include "core/resources.h"
#include "io/library.h"

/* clang-format off */
#define HDF5_SYMBOLS(X) \
    X(H5open) X(H5Eget_auto2) X(H5Eset_auto2) X(H5Idec_ref) X(H5Lexists) X(H5Fcreate) X(H5Fopen) \
    X(H5Fflush) X(H5Fget_file_image) X(H5Pcreate) X(H5Pset_fapl_core) X(H5Pset_libver_bounds) \
    X(H5Gcreate2) X(H5Pset_char_encoding) X(H5Pset_obj_track_times) \
    X(H5Pset_file_image_callbacks) X(H5Pset_file_image) \
    X(H5Pset_elink_cb) X(H5Screate_simple) X(H5Sget_simple_extent_ndims) \
    X(H5Sget_simple_extent_dims) X(H5Tcopy) X(H5Tset_size) X(H5Tset_cset) X(H5Tget_size) \
    X(H5Tget_class) X(H5Tis_variable_str) X(H5Dcreate2) X(H5Dopen2) X(H5Dwrite) X(H5Dread) \
    X(H5Dget_space) X(H5Dget_type) X(H5Dget_offset) X(H5Acreate2) X(H5Aopen) X(H5Awrite) \
    X(H5Aread) X(H5Aget_storage_size) X(H5T_IEEE_F64LE_g) X(H5T_NATIVE_UINT32_g) X(H5T_C_S1_g) \
    X(H5P_CLS_FILE_ACCESS_ID_g) X(H5P_CLS_LINK_CREATE_ID_g) X(H5P_CLS_DATASET_CREATE_ID_g) \
    X(H5P_CLS_DATASET_ACCESS_ID_g) X(H5P_CLS_FILE_CREATE_ID_g) X(H5P_CLS_GROUP_CREATE_ID_g)
/* clang-format on */
#define AS_MEMBER(name) __typeof__(name) *(name);
#define AS_STRING(name) #name,

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "doubles are kept as they are in memory");

enum { MOST_HELD = 8 };

typedef struct block block;
struct block {
    block *older;
    double values[];
};

struct h5_file {
    struct {
        HDF5_SYMBOLS(AS_MEMBER)
    } call;
    fcs_state *state;
    source_span span;
    const char *path;
    double bytes; /* in the file, and so the most that is left to read */
    hid_t file, links;
    hid_t held[MOST_HELD]; /* by the current operation */
    size_t held_count;
    block *blocks;
    char *image; /* of a file in memory, once HDF5 has closed it */
    bool silenced;
    H5E_auto2_t reporter; /* the host's, to put back */
    void *reporter_context;
};

static hid_t hold(h5_file *f, hid_t id)
{
    if (id >= 0)
        f->held[f->held_count++] = id;
    return id;
}

static void release(h5_file *f)
{
    while (f->held_count > 0)
        (void)f->call.H5Idec_ref(f->held[--f->held_count]);
}

static herr_t refuse_link(const char *parent_file, const char *parent_group, const char *child_file,
                          const char *child_object, unsigned *flags, hid_t access, void *context)
{
    (void)parent_file, (void)parent_group, (void)child_file, (void)child_object, (void)flags,
        (void)access, (void)context;
    return -1;
}

/* The image is taken as the file closes, since a copy of an open one has a wrong checksum. */
static herr_t keep_image(void *image, H5FD_file_image_op_t when, void *context)
{
    h5_file *f = context;
    (void)when;
    free(f->image);
    f->image = image;
    return 0;
}

static void *resize_image(void *image, size_t size, H5FD_file_image_op_t when, void *context)
{
    (void)when, (void)context;
    return realloc(image, size);
}

static void *share_context(void *context)
{
    return context;
}

static herr_t leave_context(void *context)
{
    (void)context;
    return 0;
}

/* Its own, and one that no real file can have. */
static short_text name_in_memory(const h5_file *f)
{
    short_text name;
    (void)snprintf(name.text, sizeof name.text, "/dev/null/fcs-%zx", (size_t)(uintptr_t)f);
    return name;
}

static bool open_image(h5_file *f, h5_source source)
{
    const hid_t access = hold(f, f->call.H5Pcreate(*f->call.H5P_CLS_FILE_ACCESS_ID_g));
    f->bytes = (double)source.count;
    f->links = f->call.H5Pcreate(*f->call.H5P_CLS_DATASET_ACCESS_ID_g);
    if (f->call.H5Pset_fapl_core(access, 1 << 20, false) >= 0 &&
        f->call.H5Pset_file_image(access, (char *)source.bytes, source.count) >= 0)
        f->file = f->call.H5Fopen(name_in_memory(f).text, 0 /* read only */, access);
    release(f);
    return f->file >= 0 || NO_MEMORY(f->state);
}

/* A failed call gives a negative id, which the next call refuses in turn. */
static bool create(h5_file *f)
{
    const hid_t access = hold(f, f->call.H5Pcreate(*f->call.H5P_CLS_FILE_ACCESS_ID_g)),
                root = hold(f, f->call.H5Pcreate(*f->call.H5P_CLS_FILE_CREATE_ID_g));
    f->links = f->call.H5Pcreate(*f->call.H5P_CLS_LINK_CREATE_ID_g);
    if (f->call.H5Pset_obj_track_times(root, false) >= 0 &&
        f->call.H5Pset_fapl_core(access, 1 << 20, false) >= 0 &&
        f->call.H5Pset_file_image_callbacks(
            access, &(H5FD_file_image_callbacks_t){NULL, NULL, resize_image, keep_image,
                                                   share_context, leave_context, f}) >= 0 &&
        f->call.H5Pset_libver_bounds(access, H5F_LIBVER_V18, H5F_LIBVER_V18) >= 0 &&
        f->call.H5Pset_char_encoding(f->links, H5T_CSET_UTF8) >= 0)
        f->file = f->call.H5Fcreate(name_in_memory(f).text, 2 /* truncate */, root, access);
    release(f);
    return f->file >= 0 || NO_MEMORY(f->state);
}

/* Older forms have no checksums, and damage to them can crash the library. */
static bool open_existing(h5_file *f)
{
    unsigned char start[9] = {0};
    struct stat facts;
    if (stat(f->path, &facts) != 0 || access(f->path, R_OK) != 0)
        return fail_on_file(f->state, "read", f->path, errno, f->span);
    FILE *file = S_ISREG(facts.st_mode) ? fopen(f->path, "rbe") : NULL;
    const bool signed_so = file && fread(start, sizeof start, 1, file) == 1 &&
                           memcmp(start, "\x89HDF\r\n\x1A\n", 8) == 0;
    if (file)
        (void)fclose(file);
    if (!signed_so || start[8] < 2)
        return FAIL(f->state, f->span, "'%s' is not %s", f->path,
                    signed_so ? "a file that fcs saved" : "an HDF5 file");
    f->bytes = (double)facts.st_size;
    if (2 * f->bytes > memory_available(f->state))
        return FAIL(f->state, f->span, "'%s' is too large for the memory that there is", f->path);
    f->links = f->call.H5Pcreate(*f->call.H5P_CLS_DATASET_ACCESS_ID_g);
    REQUIRE(f->call.H5Pset_elink_cb(f->links, refuse_link, NULL) >= 0 || NO_MEMORY(f->state));
    f->file = f->call.H5Fopen(f->path, 0 /* read only */, H5P_DEFAULT);
    return f->file >= 0 ||
           FAIL(f->state, f->span, "'%s' is damaged or cut short, or another program is writing it",
                f->path);
}

bool h5_open(fcs_state *state, h5_source source, source_span span, h5_file **out)
{
    static const char *const names[] = {HDF5_SYMBOLS(AS_STRING) NULL};
    REQUIRE(ALLOCATE(*out, 1) || NO_MEMORY(state));
    h5_file *f = *out;
    *f = (h5_file){.state = state, span, source.path, .file = -1, .links = -1};
    REQUIRE(library_load(state, FCS_HDF5_LIBRARY, names, span, (unsigned char *)&f->call));
    REQUIRE(f->call.H5open() >= 0 || NO_MEMORY(state));
    f->silenced = f->call.H5Eget_auto2(H5E_DEFAULT, &f->reporter, &f->reporter_context) >= 0 &&
                  f->call.H5Eset_auto2(H5E_DEFAULT, NULL, NULL) >= 0;
    if (source.bytes)
        return open_image(f, source);
    return source.path ? open_existing(f) : create(f);
}

void h5_close(h5_file *f)
{
    if (!f)
        return;
    (void)hold(f, f->links);
    (void)hold(f, f->file);
    release(f);
    if (f->silenced)
        (void)f->call.H5Eset_auto2(H5E_DEFAULT, f->reporter, f->reporter_context);
    for (block *older = NULL; f->blocks; f->blocks = older) {
        older = f->blocks->older;
        free(f->blocks);
    }
    free(f->image);
    free(f);
}

bool h5_write(h5_file *f, FILE *out)
{
    const ssize_t size = f->call.H5Fflush(f->file, H5F_SCOPE_LOCAL) < 0
                             ? -1
                             : f->call.H5Fget_file_image(f->file, NULL, 0);
    REQUIRE(size > 0 || NO_MEMORY(f->state));
    (void)hold(f, f->file);
    release(f);
    f->file = -1;
    REQUIRE(f->image || NO_MEMORY(f->state));
    (void)fwrite(f->image, 1, (size_t)size, out); /* closing finds any failure */
    return true;
}

/* The groups on the way to a dataset. Those that HDF5 makes by itself record the time, and then
 * equal fields would not give equal files. */
static bool make_groups(h5_file *f, const char *name)
{
    char *path = strdup(name);
    bool made = path != NULL;
    for (char *end = path; made && (end = strchr(end + 1, '/'));) {
        *end = '\0';
        const htri_t exists = f->call.H5Lexists(f->file, path, H5P_DEFAULT);
        const hid_t options = hold(f, f->call.H5Pcreate(*f->call.H5P_CLS_GROUP_CREATE_ID_g));
        made = exists > 0 ||
               (exists == 0 && f->call.H5Pset_obj_track_times(options, false) >= 0 &&
                hold(f, f->call.H5Gcreate2(f->file, path, f->links, options, H5P_DEFAULT)) >= 0);
        release(f);
        *end = '/';
    }
    free(path);
    return made || NO_MEMORY(f->state);
}

static bool put(h5_file *f, const char *name, hid_t type, int rank, const hsize_t *sizes,
                const unsigned char *bytes, size_t count)
{
    const uint32_t sum = (uint32_t)crc32_z(0, bytes, count);
    const hid_t space = hold(f, f->call.H5Screate_simple(rank, sizes, NULL)),
                single = hold(f, f->call.H5Screate_simple(0, NULL, NULL)),
                options = hold(f, f->call.H5Pcreate(*f->call.H5P_CLS_DATASET_CREATE_ID_g));
    const hid_t set = f->call.H5Pset_obj_track_times(options, false) < 0
                          ? -1
                          : hold(f, f->call.H5Dcreate2(f->file, name, type, space, f->links,
                                                       options, H5P_DEFAULT)),
                check = hold(f, f->call.H5Acreate2(set, "crc32", *f->call.H5T_NATIVE_UINT32_g,
                                                   single, H5P_DEFAULT, H5P_DEFAULT));
    const bool written = f->call.H5Awrite(check, *f->call.H5T_NATIVE_UINT32_g, &sum) >= 0 &&
                         f->call.H5Dwrite(set, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, bytes) >= 0;
    release(f);
    return (written || NO_MEMORY(f->state)) && check_interrupt(f->state);
}

bool h5_put_numbers(h5_file *f, const char *name, number_table numbers)
{
    REQUIRE(make_groups(f, name));
    return put(f, name, *f->call.H5T_IEEE_F64LE_g, numbers.columns == 1 ? 1 : 2,
               (const hsize_t[]){numbers.rows, numbers.columns},
               (const unsigned char *)numbers.values,
               numbers.rows * numbers.columns * sizeof(double));
}

bool h5_put_text(h5_file *f, const char *name, const char *text)
{
    REQUIRE(make_groups(f, name));
    const hid_t type = hold(f, f->call.H5Tcopy(*f->call.H5T_C_S1_g));
    const bool typed = f->call.H5Tset_size(type, strlen(text) + 1) >= 0 &&
                       f->call.H5Tset_cset(type, H5T_CSET_UTF8) >= 0;
    return put(f, name, typed ? type : -1, 0, NULL, (const unsigned char *)text, strlen(text) + 1);
}

bool h5_has(const h5_file *f, const char *name)
{
    return f->call.H5Lexists(f->file, name, f->links) > 0;
}

/* Only data that lie in one piece in this very file are read, so their size is bounded by its. */
static bool get(h5_file *f, const char *name, H5T_class_t wanted, number_table *out)
{
    hsize_t sizes[2] = {1, 1};
    uint32_t sum = 0;
    const hid_t set = hold(f, f->call.H5Dopen2(f->file, name, f->links)),
                space = hold(f, f->call.H5Dget_space(set)), own = hold(f, f->call.H5Dget_type(set)),
                check = hold(f, f->call.H5Aopen(set, "crc32", H5P_DEFAULT));
    const size_t each = f->call.H5Tget_size(own);
    const int rank = f->call.H5Sget_simple_extent_ndims(space);
    bool sound = rank >= 0 && rank <= 2 &&
                 f->call.H5Sget_simple_extent_dims(space, sizes, NULL) == rank &&
                 f->call.H5Tget_class(own) == wanted && f->call.H5Tis_variable_str(own) == 0 &&
                 (wanted == H5T_STRING || each == sizeof(double)) &&
                 f->call.H5Dget_offset(set) != HADDR_UNDEF &&
                 f->call.H5Aget_storage_size(check) == sizeof sum &&
                 f->call.H5Aread(check, *f->call.H5T_NATIVE_UINT32_g, &sum) >= 0;
    f->bytes -= (double)sizes[0] * (double)sizes[1] * (double)each;
    sound = sound && f->bytes >= 0 && sizes[0] > 0 && sizes[1] > 0;
    const size_t count = sound ? sizes[0] * sizes[1] * each : 0;
    block *b = calloc(sizeof *b + count + 1, 1);
    if (b) {
        b->older = f->blocks;
        f->blocks = b;
        *out = (number_table){sizes[0], sizes[1], b->values};
        sound = sound && f->call.H5Dread(set, own, H5S_ALL, H5S_ALL, H5P_DEFAULT, b->values) >= 0 &&
                crc32_z(0, (const unsigned char *)b->values, count) == sum;
    }
    release(f);
    f->silenced &= set >= 0; /* HDF5 leaks a damaged header, and would complain of that at exit */
    REQUIRE((b || NO_MEMORY(f->state)) && check_interrupt(f->state));
    return sound ||
           FAIL(f->state, f->span, "'%s' is damaged, or has been edited: its part '%.200s' is %s",
                f->path, name, set < 0 ? "missing or unreadable" : "not as it was saved");
}

bool h5_get_numbers(h5_file *f, const char *name, number_table *out)
{
    return get(f, name, H5T_FLOAT, out);
}

bool h5_get_text(h5_file *f, const char *name, const char **out)
{
    number_table bytes = {0};
    REQUIRE(get(f, name, H5T_STRING, &bytes));
    *out = (const char *)bytes.values;
    return true;
}
