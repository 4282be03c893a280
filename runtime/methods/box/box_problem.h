/* A second-order problem laid on a tensor grid: its line operators and its data. */
#ifndef RUNTIME_BOX_PROBLEM_H
#define RUNTIME_BOX_PROBLEM_H

#include "methods/data.h"

#include "model/faces.h"
#include "space/legendre/legendre.h"
#include "space/legendre/tensor_field.h"

typedef struct {
    formula_data formula;
    tensor_view view;
    double *samples;
    const double *divisor; /* of each value, or NULL */
} box_data;

/* The nodes on the parts of faces that give the value, edges included. They keep their places among
 * the unknowns, where they stay zero: their values reach the other nodes as a source. */
typedef struct {
    double *weights; /* on the unknowns; not zero at a pinned one. NULL if there are none. */
    double *values, *face_work;
    box_data data[2 * MAX_DIMENSION];
    line_operator *whole[MAX_DIMENSION]; /* the operators before any node was pinned */
} box_pins;

typedef struct {
    const request *request;
    source_span span; /* of the equation */
    flux_form form;
    face_condition faces[MAX_DIMENSION][2];
    tensor_field *field;     /* the solution owns it */
    double *mass, *reaction; /* each axis has an equal share of the reaction */
    double *excess;          /* the system's */
    double most_reaction;    /* of the whole */
    bool anchored;           /* something fixes the constant in a steady solution */
    box_data source, face_data[MAX_DIMENSION][2];
    box_pins pins;
    line_system system;
    bool drifts;
    /* For a general problem: the state that its coefficients are sampled at. */
    kernel_inputs state, face_states[MAX_DIMENSION][2];
    double time;
} box_problem;

/* Free the data whatever the result. */
bool box_data_init(box_data *data, const box_problem *p, named_formula of, tensor_view view,
                   const double *divisor);
solver_status box_data_fill(void *context, double time, double *values);
void box_data_free(box_data *data);

/* The view of a face, which is numbered 2 * axis + side, with this kind along the other axes. */
tensor_view box_face_view(const box_problem *p, size_t face, view_kind others);

/* Reads the equation and its conditions. Free the problem whatever the result. */
bool box_problem_read(box_problem *p, const request *r, bool fold);
void box_problem_free(box_problem *p);

/* It is an error if the mass or a conductivity is not positive. */
bool box_problem_check_signs(const box_problem *p);

/* Samples the coefficients and builds the operators, again if need be. */
bool box_problem_linearise(box_problem *p);

/* The same for a plain problem, with its data. */
bool box_problem_discretise(box_problem *p);

bool box_sample_into(const box_problem *p, named_formula of, tensor_view view,
                     const double *divisor, double time, double *out);

/* The same into a new array, which the caller frees whatever the result. */
bool box_sample(const box_problem *p, named_formula of, tensor_view view, const double *divisor,
                double time, double **out);

/* Writes a snapshot from the unknowns, and from the Dirichlet faces. */
bool box_problem_store(box_problem *p, size_t snapshot, double time, const double *unknowns);

#endif
