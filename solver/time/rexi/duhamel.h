/* One mode, z' + rate z = h(t) or z'' + rate z = h(t), solved exactly for polynomial h. */
#ifndef SOLVER_DUHAMEL_H
#define SOLVER_DUHAMEL_H

#include "time/rexi/data_series.h"

enum { DUHAMEL_POINTS = 40 };

typedef struct {
    size_t time_order;
    double nodes[DUHAMEL_POINTS], weights[DUHAMEL_POINTS];
} duhamel_rule;

duhamel_rule duhamel_rule_of(size_t time_order);

/* A mode over one piece of the data. */
typedef struct {
    const duhamel_rule *rule;
    const data_piece *piece;
    double rate;
    bool fast; /* then the series is that of a particular solution, and otherwise of h */
    double series[DATA_DEGREE + 1], slope[DATA_DEGREE + 1];
} driven_mode;

/* h is the sum over the data's vectors of `parts` times their series. */
driven_mode driven_mode_of(const duhamel_rule *rule, const data_piece *piece, double rate,
                           size_t rank, const double *parts);

/* Takes z and z' from one time in the piece to a later one. */
void driven_mode_advance(const driven_mode *m, double from, double to, double z[2]);

#endif
