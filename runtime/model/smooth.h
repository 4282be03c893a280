/* A grid that a jump cuts sees it only to within a cell, and a flux across it not at all. Spread
 * over a few cells, the jump gives an answer that converges steadily: at first order for a
 * conductivity. */
#ifndef RUNTIME_SMOOTH_H
#define RUNTIME_SMOOTH_H

#include "model/model.h"

typedef struct {
    problem *problem;
    model model; /* only if it says that it is smoothed */
    bool in_flux;
} smooth_model;

/* The model is scalar. Free the smooth one whatever the result. */
bool model_smooth(fcs_state *state, const model *m, double spacing, smooth_model *out);
void smooth_model_free(smooth_model *s);

#endif
