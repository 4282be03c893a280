/* An HDF5 file of strings and tables of doubles, each with a checksum. Names are paths, as in
 * "u/values". */
#ifndef RUNTIME_H5_FILE_H
#define RUNTIME_H5_FILE_H

#include "base/archive.h"
#include "core/state.h"

typedef struct h5_file h5_file;

typedef struct {
    const char *path;  /* NULL for a new file in memory */
    const char *bytes; /* if not NULL, the file is these, and the path only names it */
    size_t count;
} h5_source;

/* Close it whatever the result. */
bool h5_open(fcs_state *state, h5_source source, source_span span, h5_file **out);
void h5_close(h5_file *f);

/* Ends a file that is in memory, and writes it out. */
bool h5_write(h5_file *f, FILE *out);

/* One column makes a dataset of one dimension. */
bool h5_put_numbers(h5_file *f, const char *name, number_table numbers);
bool h5_put_text(h5_file *f, const char *name, const char *text);

bool h5_has(const h5_file *f, const char *name);

/* What these give lasts until the file is closed. */
bool h5_get_numbers(h5_file *f, const char *name, number_table *out);
bool h5_get_text(h5_file *f, const char *name, const char **out);

#endif
