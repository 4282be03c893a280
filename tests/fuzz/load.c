/* The checks in `load`. Checksums would stop changes to a file's bytes, so the input is a list of
 * edits to a sound file's datasets, which is then saved afresh. An edit is a dataset, an action, a
 * place of two bytes and an amount. With bytes left over, the file is that of version 2. */
#include <string.h>

#include "api/api.h"
#include "fuzz.h"
#include "io/h5_file.h"

enum { EDIT = 5, ROOM = 1 << 12 };

#define COMMON(u) u "/points", u "/values", u "/facts", u "/grid/kind", u "/domain", u "/method"

#define ELEMENTS(u)                                                                                \
    u "/grid/sides", u "/grid/bends", u "/grid/splits", u "/grid/degrees", u "/grid/modes"

static const char *const first_names[] = {
    "fcs_version",       "fcs_fields",  COMMON("u"),        "u/velocities",
    "u/times",           "u/grid/axes", "u/grid/fit",       "u/grid/segments_x",
    "u/grid/segments_y", COMMON("u_2"), "u_2/grid/axes",    "u_2/grid/edges_x",
    "u_2/grid/edges_y",  COMMON("u_3"), "u_3/grid/edges_x", "u_3/grid/series"};

static const char *const second_names[] = {"fcs_version",      "fcs_fields",     COMMON("u"),
                                           "u/velocities",     "u/times",        ELEMENTS("u"),
                                           COMMON("u_2"),      ELEMENTS("u_2"),  COMMON("u_3"),
                                           "u_3/grid/edges_x", "u_3/grid/series"};

typedef struct {
    const char *path;
    const char *const *names;
    size_t count;
    const char *uses[4];
} sound_file;

static const sound_file files[] = {
    {.path = FORMATS "/version-1.h5",
     .names = first_names,
     .count = sizeof first_names / sizeof *first_names,
     .uses = {"print(a(0.95, 0.1), dt(a)(0, 0), dx(a)(0, 0.79), a(0.2, 0.3, t = 0.1), a.method)",
              "print(max(b), integral(b), dx(b)(0.1, 0.2)); save(b, \"b.vtu\")",
              "print(max(c), integral(c), c'(1))",
              "save(a, \"a.csv\"); save(a, \"a.npy\"); print(max(a))"}},
    {.path = FORMATS "/version-2.h5",
     .names = second_names,
     .count = sizeof second_names / sizeof *second_names,
     .uses = {"print(a.mesh, dt(a)(0, 0), dxy(a)(-0.5, 0.3), a(0.2, -0.9, t = 0.1)); plot(a.mesh)",
              "save(b, \"b.vtu\"); print(integral(dn(b), over = \"top\"), b(1.1, 0.2), max(b))",
              "save(a, \"a.vtu\"); print(integral(dx(a)), integral(dn(a), over = \"boundary\"))",
              "save(a, \"a.h5\"); save(a, \"a.npy\"); print(max(a), max(a(y = -0.5)))"}}};

static void edit_text(char *text, const uint8_t *edit)
{
    const size_t length = strlen(text), place = (edit[2] + 256U * edit[3]) % (length + 1);
    if (edit[1] % 3 == 0 && length + 2 < ROOM)
        memmove(text + place + 1, text + place, length - place + 1);
    if (edit[1] % 3 == 1 && place < length)
        memmove(text + place, text + place + 1, length - place);
    else
        text[place] = (char)edit[4];
    text[length + 1] = '\0';
}

static void edit_numbers(number_table *t, double *values, const uint8_t *edit)
{
    static const double extremes[] = {0, -1, 1e-300, 1e300, -1e300, 4294967296.0, NAN, INFINITY};
    double *number = values + (edit[2] + 256U * edit[3]) % (t->rows * t->columns);
    const double amount = edit[4],
                 choices[] = {amount, *number + amount - 128, *number * exp2(amount / 4 - 32),
                              extremes[edit[4] % 8]};
    if (edit[1] % 6 < 4)
        *number = choices[edit[1] % 6];
    else
        *(edit[1] % 6 == 4 ? &t->rows : &t->columns) =
            1 + edit[4] % (edit[1] % 6 == 4 ? t->rows : t->columns);
}

static bool copy(const sound_file *file, h5_file *from, h5_file *to, size_t which,
                 const uint8_t *edits, size_t count)
{
    const char *name = file->names[which], *original = "";
    const bool is_text = strstr(name, "fields") || strstr(name, "kind") || strstr(name, "domain") ||
                         strstr(name, "method");
    char text[ROOM] = "";
    number_table numbers;
    REQUIRE(is_text ? h5_get_text(from, name, &original) : h5_get_numbers(from, name, &numbers));
    memcpy(text, original, strlen(original) + 1);
    for (const uint8_t *edit = edits; edit + EDIT <= edits + count; edit += EDIT) {
        if (edit[0] % file->count != which)
            continue;
        if (edit[1] == UINT8_MAX)
            return true;
        if (is_text)
            edit_text(text, edit);
        else
            edit_numbers(&numbers, (double *)numbers.values, edit);
    }
    return is_text ? h5_put_text(to, name, text) : h5_put_numbers(to, name, numbers);
}

static bool write_edited(fcs_state *state, const sound_file *file, const uint8_t *edits,
                         size_t count)
{
    h5_file *from = NULL, *to = NULL;
    FILE *out = fopen("edited.h5", "wb");
    insist(out && h5_open(state, (h5_source){file->path}, NOWHERE, &from) &&
           h5_open(state, (h5_source){0}, NOWHERE, &to));
    for (size_t i = 0; i < file->count; i++)
        insist(copy(file, from, to, i, edits, count));
    insist(h5_write(to, out) && fclose(out) == 0);
    h5_close(to);
    h5_close(from);
    return true;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t count)
{
    const sound_file *file = &files[count % EDIT != 0];
    fcs_state *state = open_limited();
    (void)HOST_CALL(state, write_edited(state, file, bytes, count));
    if (run_briefly(state, "let [a, b, c] = load(\"edited.h5\")") == FCS_OK)
        (void)run_briefly(state, file->uses[count % 4]);
    fcs_close(state);
    return 0;
}
