/* A page to draw on, by Cairo. Lengths are in points, from the top left corner. */
#ifndef RUNTIME_CANVAS_H
#define RUNTIME_CANVAS_H

#include "plot/figure.h"

typedef struct canvas canvas;

typedef struct {
    double left, top, width, height;
} frame_box;

/* It can measure text at once, and be drawn on once it has a page. Close it whatever the result. */
bool canvas_open(fcs_state *state, picture_format format, source_span span, canvas **out);
void canvas_close(canvas *c);

/* Starts a white page, in place of any before it. `zoom` is the pixels to a point. */
void canvas_page(canvas *c, double width, double height, double zoom);

/* What follows is drawn from this corner. */
void canvas_origin(canvas *c, double left, double top);

/* Writes the page, and reports any failure since it was started. */
bool canvas_write(canvas *c, FILE *out);

typedef struct {
    size_t width, height;
    const uint32_t *pixels; /* 0xAARRGGBB, from the top */
} raster;

/* The page of a GIF, which lasts until the next. */
bool canvas_pixels(canvas *c, raster *out);

/* These build a path, which the next three use up. */
void canvas_line_to(canvas *c, double x, double y, bool starts);
void canvas_close_loop(canvas *c);
void canvas_box(canvas *c, frame_box box);
void canvas_dot(canvas *c, double x, double y, double radius);

void canvas_stroke(canvas *c, colour ink, double width, bool dashed);
void canvas_fill(canvas *c, colour ink);
void canvas_clip(canvas *c);
void canvas_unclip(canvas *c);

void canvas_image(canvas *c, raster image, frame_box box);

typedef enum { TEXT_START, TEXT_MIDDLE, TEXT_END, TEXT_UPWARD } text_anchor;

/* `y` is at the middle of a digit's height. Upward text is centred on the point. */
void canvas_text(canvas *c, double x, double y, text_anchor anchor, double size, const char *text);
double canvas_text_width(canvas *c, double size, const char *text);

#endif
