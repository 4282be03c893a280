/* What the finders on line operators share. They discretise the steady problem at a fixed shift, as
 * solve would, and refine as its driver does. */
#ifndef RUNTIME_LINE_SEARCH_H
#define RUNTIME_LINE_SEARCH_H

#include "methods/finder.h"
#include "methods/method.h"
#include "space/line/equation.h"
#include "steady/iterated.h"

typedef struct {
    model steady;
    request request; /* for that model */
    double shift;
    convergence_traits traits;
    grade at;
    run_history runs;
    line_equation equation;
    iterated_resolvent op;
} line_search;

/* Whether it is one real equation of second order, in which the eigenvalue multiplies only the
 * unknown. If so, this reads the steady problem. Free that model whatever the result. */
bool line_search_read(const mode_request *q, line_search *out, refusal *why);

bool line_search_open(line_search *s, const line_system *system, bool is_indefinite,
                      resolvent **out);
void line_search_close(line_search *s);

void line_search_judge(line_search *s, const eigenpairs *found, mode_verdict *verdict);

/* Sets the next grade. False if there is none. */
bool line_search_advance(line_search *s);

#endif
