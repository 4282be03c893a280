/* What a picture shows, as numbers: curves, or a map of values over a domain, at one or more times.
 */
#ifndef RUNTIME_FIGURE_H
#define RUNTIME_FIGURE_H

#include "io/view.h"
#include "plot/scale.h"

typedef struct {
    char label[160];
    bool marked; /* its points are data, and not samples of a function */
    bool moves;  /* it has values for each frame */
    size_t count;
    double *x, *y;
} curve_data;

/* Closed loops, in a view's free coordinates. */
typedef struct {
    point_list points; /* a third coordinate of 1 starts a loop */
} outline;

typedef struct {
    size_t columns, rows;
    double *values;  /* by frame, then by row from the bottom; NULL for a domain alone */
    outline walls;   /* empty if the map fills its box */
    point_list mesh; /* lines, which start as the loops do */
    bool diverges;
    /* These two are for a solid's surface. */
    double *lights; /* on each pixel, up to 1, and 0 beside the solid; NULL for a flat map */
    double compass[MAX_DIMENSION][2]; /* how x, y and z point on the page */
} map_data;

enum { ACROSS, UP, VALUES };

typedef struct figure figure;
struct figure {
    const char *title;
    short_text place; /* of a slice */
    scale scales[3];
    size_t curve_count; /* 0 for a map */
    curve_data *curves;
    bool legend;
    map_data map;
    size_t frames;
    double *times;               /* of an animation's frames, or NULL */
    size_t panel_count;          /* if it is not 0, the figure has only its title and these, */
    const figure *const *panels; /* which it does not own */
};

void figure_free(figure *f);

/* A formula along a view with one axis, in each frame. */
bool curve_sample(fcs_state *state, const figure *fig, const view *v, const formula *f,
                  source_span span, curve_data *out);

/* The same over two axes, with at most so many pixels along each. With no formula, only the walls.
 */
bool map_sample(fcs_state *state, figure *fig, const view *v, const formula *f, size_t pixels,
                source_span span);

/* The lines of the mesh of a view's field, over two axes. */
bool mesh_sample(fcs_state *state, const view *v, source_span span, point_list *out);

/* The width of each element or grid cell of a field in 1D, at its middle. */
bool spacing_sample(fcs_state *state, const solution *of, curve_data *out);

/* The formula in one frame. */
bool frame_formula(fcs_state *state, const figure *fig, size_t frame, const formula *f,
                   source_span span, const formula **out);

/* A view's shape, as loops to be filled by the even-odd rule. */
solver_status outline_trace(const view *v, outline *out);

/* Which of some points on a line along a free axis are inside. They are `step` apart. */
solver_status mark_inside(const view *v, size_t k, const double first[2], double step, size_t count,
                          crossing_list *crossings, bool *inside);

typedef enum { PICTURE_PNG, PICTURE_SVG, PICTURE_PDF, PICTURE_GIF } picture_format;

bool figure_write(fcs_state *state, const figure *fig, picture_format format, source_span span,
                  FILE *out);
bool figure_print(fcs_state *state, const figure *fig);

/* The title, with the place of a slice and the time of a frame. */
void figure_heading(const figure *fig, size_t frame, message *out);

#endif
