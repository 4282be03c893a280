/* A problem's domain, divided where its formulas switch, and meshed. */
#ifndef RUNTIME_ELEMENT_LAYOUT_H
#define RUNTIME_ELEMENT_LAYOUT_H

#include "geometry/plane/mesh.h"
#include "methods/elements/guides.h"
#include "methods/request.h"
#include "model/divergence_form.h"

/* The formulas as they are in one material, with no switches left. */
typedef struct {
    divergence_form equation;
    const formula *initial[MAX_TIME_ORDER]; /* or NULL */
    guide_cell cell;
} material;

typedef struct {
    size_t material;
    const problem_line *line;
    const formula *condition; /* its residual there */
    guide_cell cell;
} boundary_part;

typedef struct {
    LIST_OF(material) materials;
    LIST_OF(boundary_part) parts;
    mesh mesh;
    xy periods;    /* along each axis, or zero */
    double length; /* the size of the domain */
} element_layout;

/* No side is much longer than `longest`. Free the layout whatever the result. */
bool element_layout_init(element_layout *layout, const request *r, const divergence_form *equation,
                         double longest);
void element_layout_free(element_layout *layout);

#endif
