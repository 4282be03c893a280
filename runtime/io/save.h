/* What `save` was given, and a writer for each format. */
#ifndef RUNTIME_SAVE_H
#define RUNTIME_SAVE_H

#include "core/files.h"
#include "io/h5_file.h"
#include "io/view.h"
#include "values/complex.h"

enum { MAX_SAVED = 256, SAVED_NAME_SIZE = 128 };

typedef struct {
    char name[SAVED_NAME_SIZE];
    value item; /* a real or complex formula, or a sequence of numbers */
    bool is_complex;
    /* If it is the first component of a vector: their count, and the vector's name. Otherwise 0. */
    size_t vector_length;
    char vector_name[SAVED_NAME_SIZE];
} saved_array;

static inline size_t saved_parts(const saved_array *a)
{
    return a->is_complex ? COMPLEX_PARTS : 1;
}

typedef struct {
    char text[SAVED_NAME_SIZE + sizeof "real()"];
} column_name;

/* That of a real array, or else real(name) or imag(name). */
column_name saved_part_name(const saved_array *a, size_t part);

typedef struct {
    fcs_state *state;
    source_span span;
    const char *path;
    saved_array *arrays;
    size_t count;
    bool listed; /* they were given as a list, though perhaps of one */
    bool nested; /* and some of its items were lists of fields, which are spread out here */
    /* If they are modes: the fields of each, if it is a list, and whether the values came with
     * them. */
    size_t mode_fields;
    bool has_eigenvalues;
    size_t rows; /* of each, if they are numbers */
    view view;   /* if they are formulas */
} save_request;

bool save_csv(const save_request *r, FILE *out);
bool save_npy(const save_request *r, FILE *out);
bool save_vtu(const save_request *r, FILE *out);
bool save_h5(const save_request *r, FILE *out);

/* Also writes a .vtu for each kept time, beside it. */
bool save_pvd(const save_request *r, FILE *out);

/* Gives back what save_h5 was given. */
bool load_h5(fcs_state *state, h5_source source, source_span span, value *out);

/* The values of one part of an array at its own time, or else at this kept time if it is not NaN.
 */
bool save_sample(const save_request *r, size_t i, size_t part, double time, point_set points,
                 double *values);

#endif
