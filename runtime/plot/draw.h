/* A figure on a canvas. */
#ifndef RUNTIME_DRAW_H
#define RUNTIME_DRAW_H

#include "plot/canvas.h"

/* Starts a page and draws one frame on it. False when memory runs out. */
bool figure_draw(canvas *c, const figure *fig, size_t frame, double zoom);

bool figure_animate(fcs_state *state, canvas *c, const figure *fig, FILE *out);

#endif
