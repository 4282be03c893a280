/* The linear rotating shallow water equations, in any order, units and signs. Each unknown is
 * `scale` times a part of the state (eta, u, v) of
 *
 *     eta_t = a u_x + b v_y,   u_t = a eta_x + f v,   v_t = b eta_y - f u,
 *
 * to which the sources are added. */
#ifndef RUNTIME_WATER_H
#define RUNTIME_WATER_H

#include "model/model.h"

enum { WATER_PARTS = 3 };

typedef struct {
    size_t unknowns[WATER_PARTS];
    const linear_form *equations[WATER_PARTS];
    double scales[WATER_PARTS];
    double source_scales[WATER_PARTS]; /* a source is this times the rest of its equation */
    double speeds[2], rotation;
} water_form;

bool water_read(const model *m, water_form *out, refusal *why);

#endif
