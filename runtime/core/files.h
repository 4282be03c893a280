/* Reading whole files, and writing them so that a failure leaves what was there before. */
#ifndef RUNTIME_FILES_H
#define RUNTIME_FILES_H

#include "core/state.h"

/* The caller frees the bytes whatever the result. */
bool file_read(fcs_state *state, const char *path, source_span span, char **bytes, size_t *count);

/* Reports an errno value, as in "cannot read 'path': ...". */
bool fail_on_file(fcs_state *state, const char *verb, const char *path, int error,
                  source_span span);

/* A path as seen from the folder of the script that holds `span`. */
void path_beside_script(const char *path, source_span span, message *out);

/* Whether a path ends in ".extension", in either case. */
bool path_has_extension(const char *path, const char *extension);

typedef struct {
    fcs_state *state;
    source_span span;
    char *path, *temporary;
    FILE *file; /* NULL once it is closed */
} output_file;

/* Opens a temporary file beside the path. End it whatever the result. */
bool output_open(fcs_state *state, const char *path, source_span span, output_file *out);

/* Fails unless all that was written is on the disk. */
bool output_close(output_file *o);

/* If `written`, closes it and puts it in place. Otherwise removes it, and is false. */
bool output_end(output_file *o, bool written);

#endif
