/* Formulas that mention solutions: their times, their values and their members. */
#ifndef RUNTIME_SOLUTION_H
#define RUNTIME_SOLUTION_H

#include "values/value.h"

bool solution_new(fcs_state *state, const domain *on, size_t time_count, const double *times,
                  solution **out);

/* Frees the fields of a solution and of those that follow it. */
void solutions_empty(solution *s);

/* Whether a field node is its solution as it stands: no derivative, and no change of coordinates.
 */
bool field_is_whole(const formula *node);

/* Whether a value is such a node, or is complex and has one for each part. */
bool is_whole_field(value v);

/* The estimated error of such a value: the larger of its parts', or NaN if either has none. */
double whole_field_error(value v);

/* Whether a node is a field whose kept time a call may still choose. */
static inline bool field_moves(const formula *node)
{
    return node->op == F_FIELD && node->solution->time_count > 0 && node->number == 0;
}

typedef struct {
    const formula *widest; /* the field node with the most dimensions, and then the most samples */
    bool evolves;          /* some field has a time, */
    bool one_time;         /* and all that do agree on it */
    double time;
    const solution *moving; /* the one with the most kept times among those that are free to move */
    bool chosen;            /* some field's time has been chosen */
    bool partial; /* fields are on different domains, or at coordinates other than x, y, z */
    bool too_many_derivatives;
} field_survey;

bool survey_fields(fcs_state *state, const formula *f, field_survey *out);

/* Replaces t by x. */
const formula *formula_along_x(formula_pool *pool, const formula *f);
bool scalar_along_x(fcs_state *state, value *v);

/* A history is a function of t alone, made from the results of problems in time alone. This turns
 * one into the same function of x, which is a field like any other, and leaves other formulas
 * alone. */
bool history_as_profile(fcs_state *state, const formula **f, bool *was_history);

/* The same for a real or complex scalar. */
bool histories_as_profiles(fcs_state *state, value *v);

/* Replaces t by the time of the formula's fields, or by x in a history. */
bool bind_field_time(fcs_state *state, const formula *f, source_span span, const formula **out);

/* A call: substitutes coordinates, where t also selects a kept time of each field. */
bool substitute_in_fields(fcs_state *state, const formula *f,
                          const formula *const coordinates[AXES], source_span span,
                          const formula **out);

/* The value at (x, y, z, t). It is an error if that is NaN. */
bool evaluate_at(fcs_state *state, const formula *f, const double at[AXES], source_span span,
                 double *out);

/* Reports why `f`, which is `what`, is not finite at (x, y, z, t). */
void report_not_finite(fcs_state *state, const formula *f, size_t dimension, const double at[AXES],
                       const char *what, source_span span);

/* The names of the members, ending with NULL. */
extern const char *const field_members[];
bool field_member(fcs_state *state, value v, const char *name, source_span span, value *out);

#endif
