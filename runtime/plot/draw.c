#include "plot/draw.h"

#include <math.h>

#define SMALL 10.0 /* the sizes of text */
#define USUAL 11.0
#define LARGE 12.5
#define TICK 3.5
#define GAP 5.0
#define BAR_GAP 14.0
#define BAR_WIDTH 12.0
#define LEGEND_ROW 15.0
#define LEGEND_KEY 22.0
#define WIDEST 400.0
#define TALLEST 320.0
#define HEADING 30.0
#define STILL_ZOOM 3.0 /* pixels to a point */

enum {
    GRID_GREY = 0xE6E6E6,
    DOMAIN_GREY = 0xCFDFEE,
    MESH_BLUE = 0x2B4C70,
    MOST_IN_LEGEND = 24,
    MOST_MARKED = 150
};

typedef struct {
    canvas *canvas;
    const figure *fig;
    size_t frame;
    frame_box axes, bar;
    tick_list ticks[3];
    double label_widths[3]; /* of the widest tick's */
    double legend_width;
    double shrinking; /* of the axes, in a panel */
    double width, height;
} page;

/* Cairo's coordinates are fixed-point numbers, so they must not be huge. */
static double place_on(const page *p, size_t axis, double x)
{
    const frame_box *box = axis == VALUES ? &p->bar : &p->axes;
    const double farthest = 50; /* frames away */
    const double part = scale_fraction(&p->fig->scales[axis], x);
    const double bounded = fabs(part) > farthest ? copysign(farthest, part) : part;
    return axis == ACROSS ? box->left + bounded * box->width
                          : box->top + (1 - bounded) * box->height;
}

static void choose_ticks(page *p, size_t axis, double length)
{
    tick_list *ticks = &p->ticks[axis];
    double wanted = length / (axis == ACROSS ? 62 : 48);
    for (int tries = 0; tries < 4; tries++, wanted /= 1.5) {
        scale_ticks(&p->fig->scales[axis], wanted, ticks);
        p->label_widths[axis] = 0;
        for (size_t i = 0; i < ticks->count; i++)
            p->label_widths[axis] =
                fmax(p->label_widths[axis], canvas_text_width(p->canvas, SMALL, ticks->labels[i]));
        if (axis != ACROSS || (double)ticks->count * (p->label_widths[axis] + 2 * GAP) <
                                  length + p->label_widths[axis])
            return;
    }
}

/* A map keeps its true aspect, unless that would leave it a sliver. */
static double aspect_of(const figure *fig)
{
    const double of_curves = 0.64, sliver = 20, widened = 4;
    const double aspect = (fig->scales[UP].high - fig->scales[UP].low) /
                          (fig->scales[ACROSS].high - fig->scales[ACROSS].low);
    if (fig->curve_count)
        return of_curves;
    if (aspect < 1 / sliver)
        return 1 / widened;
    return aspect > sliver ? widened : aspect;
}

static void lay_out(page *p)
{
    double *width = &p->width, *height = &p->height;
    const figure *fig = p->fig;
    const double aspect = aspect_of(fig);
    const double across = p->shrinking * fmin(WIDEST, TALLEST / aspect), up = across * aspect,
                 bar = fig->map.values ? fmax(up, 110) : up;
    choose_ticks(p, ACROSS, across);
    choose_ticks(p, UP, up);
    message heading;
    figure_heading(fig, 0, &heading);
    const double top = heading.length ? HEADING : 12;
    p->axes = (frame_box){ceil(p->label_widths[UP] + USUAL + TICK + 3.5 * GAP),
                          top + (bar - up) / 2, across, up};
    p->bar = (frame_box){p->axes.left + across + BAR_GAP, top, BAR_WIDTH, bar};
    *width = p->axes.left + across + p->label_widths[ACROSS] / 2 + GAP;
    *height = ceil(fmax(p->axes.top + up + TICK + SMALL + USUAL + 3.5 * GAP, top + bar + 2 * GAP));
    if (fig->map.values) {
        choose_ticks(p, VALUES, bar);
        *width = p->bar.left + BAR_WIDTH + TICK + p->label_widths[VALUES] + USUAL + 3.5 * GAP;
    }
    for (size_t i = 0; fig->legend && i < smaller(fig->curve_count, MOST_IN_LEGEND); i++) {
        p->legend_width =
            fmax(p->legend_width, canvas_text_width(p->canvas, SMALL, fig->curves[i].label));
        *width = fmax(*width, p->bar.left + LEGEND_KEY + p->legend_width + 2.5 * GAP);
        *height = fmax(*height, top + LEGEND_ROW * (double)(i + 1));
    }
    *width = ceil(*width);
}

static void draw_segment(canvas *c, double x, double y, double across, double down)
{
    canvas_line_to(c, x, y, true);
    canvas_line_to(c, x + across, y + down, false);
}

static void draw_axis(const page *p, size_t axis)
{
    canvas *c = p->canvas;
    const frame_box *box = axis == VALUES ? &p->bar : &p->axes;
    const double side = axis == UP ? -1 : 1,
                 edge = axis == ACROSS ? box->top + box->height
                                       : box->left + (axis == VALUES) * box->width,
                 labels = edge + side * (TICK + GAP / 2);
    for (size_t i = 0; i < p->ticks[axis].count; i++) {
        const double at = place_on(p, axis, p->ticks[axis].at[i]);
        if (axis == ACROSS)
            draw_segment(c, at, edge, 0, TICK);
        else
            draw_segment(c, edge, at, side * TICK, 0);
        canvas_stroke(c, INK, 0.7, false);
        if (axis == ACROSS)
            canvas_text(c, at, labels + SMALL / 2, TEXT_MIDDLE, SMALL, p->ticks[axis].labels[i]);
        else
            canvas_text(c, labels, at, axis == UP ? TEXT_END : TEXT_START, SMALL,
                        p->ticks[axis].labels[i]);
    }
    const char *label = p->fig->scales[axis].label;
    const double room = axis == ACROSS ? box->width + 50 : p->bar.height + 16,
                 size = USUAL * fmin(room / fmax(canvas_text_width(c, USUAL, label), 1), 1);
    if (axis == ACROSS)
        canvas_text(c, box->left + box->width / 2, labels + SMALL + GAP + USUAL / 2, TEXT_MIDDLE,
                    size, label);
    else
        canvas_text(c, labels + side * (p->label_widths[axis] + GAP + USUAL / 2),
                    box->top + box->height / 2, TEXT_UPWARD, size, label);
    canvas_box(c, *box);
    canvas_stroke(c, INK, 0.7, false);
}

static void draw_curve(const page *p, size_t number)
{
    const curve_data *curve = &p->fig->curves[number];
    const double *y = curve->y + (curve->moves ? p->frame * curve->count : 0);
    bool among_functions = false;
    for (size_t i = 0; i < p->fig->curve_count; i++)
        among_functions |= !p->fig->curves[i].marked;
    const bool dotted = curve->marked && curve->count <= MOST_MARKED;
    bool starts = true;
    for (size_t i = 0; i < curve->count && !(dotted && among_functions); i++) {
        const double across = place_on(p, ACROSS, curve->x[i]), up = place_on(p, UP, y[i]);
        if (!isnan(across + up))
            canvas_line_to(p->canvas, across, up, starts);
        starts = isnan(across + up);
    }
    canvas_stroke(p->canvas, curve_colour(number), 1.5, number / CURVE_COLOURS % 2);
    for (size_t i = 0; dotted && i < curve->count; i++) {
        const double across = place_on(p, ACROSS, curve->x[i]), up = place_on(p, UP, y[i]);
        if (!isnan(across + up))
            canvas_dot(p->canvas, across, up, 2.4);
        canvas_fill(p->canvas, curve_colour(number));
    }
    if (!p->fig->legend || number >= MOST_IN_LEGEND)
        return;
    const double row = p->axes.top + LEGEND_ROW * ((double)number + 0.5);
    canvas_unclip(p->canvas);
    if (!(dotted && among_functions))
        draw_segment(p->canvas, p->bar.left, row, LEGEND_KEY, 0);
    canvas_stroke(p->canvas, curve_colour(number), 1.5, number / CURVE_COLOURS % 2);
    if (dotted)
        canvas_dot(p->canvas, p->bar.left + LEGEND_KEY / 2, row, 2.4);
    canvas_fill(p->canvas, curve_colour(number));
    canvas_text(p->canvas, p->bar.left + LEGEND_KEY + GAP, row, TEXT_START, SMALL, curve->label);
}

static void draw_curves(const page *p)
{
    for (size_t i = 0; i < p->ticks[ACROSS].count; i++)
        draw_segment(p->canvas, place_on(p, ACROSS, p->ticks[ACROSS].at[i]), p->axes.top, 0,
                     p->axes.height);
    for (size_t i = 0; i < p->ticks[UP].count; i++)
        draw_segment(p->canvas, p->axes.left, place_on(p, UP, p->ticks[UP].at[i]), p->axes.width,
                     0);
    canvas_stroke(p->canvas, GRID_GREY, 0.6, false);
    for (size_t i = 0; i < p->fig->curve_count; i++) {
        canvas_box(p->canvas, p->axes);
        canvas_clip(p->canvas);
        draw_curve(p, i);
        canvas_unclip(p->canvas);
    }
}

static void trace_walls(const page *p)
{
    const point_list *points = &p->fig->map.walls.points;
    for (size_t i = 0; i < points->count; i++) {
        canvas_line_to(p->canvas, place_on(p, ACROSS, points->x[i][0]),
                       place_on(p, UP, points->x[i][1]), points->x[i][2] != 0);
        if (i + 1 == points->count || points->x[i + 1][2] != 0)
            canvas_close_loop(p->canvas);
    }
}

/* Cairo's time for one path grows faster than its length. */
static void draw_mesh(const page *p)
{
    enum { LINES_IN_PATH = 64 };
    const point_list *points = &p->fig->map.mesh;
    for (size_t i = 0, lines = 0; i < points->count; i++) {
        canvas_line_to(p->canvas, place_on(p, ACROSS, points->x[i][0]),
                       place_on(p, UP, points->x[i][1]), points->x[i][2] != 0);
        if (i + 1 == points->count || (points->x[i + 1][2] != 0 && ++lines % LINES_IN_PATH == 0))
            canvas_stroke(p->canvas, MESH_BLUE, 0.35, false);
    }
}

static uint32_t in_light(colour paint, double light)
{
    return light > 0 ? 0xFF000000 | colour_mix(0, paint & WHITE, light) : 0;
}

static bool draw_plain_solid(const page *p)
{
    const map_data *map = &p->fig->map;
    uint32_t *pixels = NULL;
    REQUIRE(ALLOCATE(pixels, map->rows * map->columns));
    for (size_t row = 0; row < map->rows; row++)
        for (size_t i = 0; i < map->columns; i++)
            pixels[row * map->columns + i] =
                in_light(DOMAIN_GREY, map->lights[(map->rows - 1 - row) * map->columns + i]);
    canvas_image(p->canvas, (raster){map->columns, map->rows, pixels}, p->axes);
    free(pixels);
    draw_mesh(p);
    return true;
}

/* It stands in the corner that the labels of a map's axes would take. */
static void draw_compass(const page *p)
{
    const double arm = 14, to_letter = 20, x = to_letter + GAP, y = p->height - to_letter - GAP;
    for (size_t k = 0; k < MAX_DIMENSION; k++) {
        const double *way = p->fig->map.compass[k];
        draw_segment(p->canvas, x, y, arm * way[ACROSS], -arm * way[UP]);
        canvas_stroke(p->canvas, INK, 0.7, false);
        canvas_text(p->canvas, x + to_letter * way[ACROSS], y - to_letter * way[UP], TEXT_MIDDLE,
                    SMALL, (const char[]){"xyz"[k], '\0'});
    }
}

static bool draw_values(const page *p)
{
    enum { SHADES = 256 };
    const map_data *map = &p->fig->map;
    const double *values = map->values + p->frame * map->rows * map->columns;
    uint32_t *pixels = NULL, shades[SHADES];
    REQUIRE(ALLOCATE(pixels, map->rows * map->columns));
    for (size_t i = 0; i < SHADES; i++)
        shades[i] = 0xFF000000 | map_colour(map->diverges, 1 - (double)i / (SHADES - 1));
    for (size_t row = 0; row < map->rows; row++) {
        for (size_t i = 0; i < map->columns; i++) {
            const double own = values[(map->rows - 1 - row) * map->columns + i],
                         part = own <= 0 && p->fig->scales[VALUES].log
                                    ? 0
                                    : scale_fraction(&p->fig->scales[VALUES], own);
            uint32_t *pixel = &pixels[row * map->columns + i];
            *pixel = isnan(part) ? 0 : shades[lround(fmin(fmax(1 - part, 0), 1) * (SHADES - 1))];
            if (map->lights && *pixel)
                *pixel = in_light(*pixel, map->lights[(map->rows - 1 - row) * map->columns + i]);
        }
    }
    canvas_image(p->canvas, (raster){1, SHADES, shades}, p->bar);
    draw_axis(p, VALUES);
    trace_walls(p);
    if (map->walls.points.count)
        canvas_clip(p->canvas);
    canvas_image(p->canvas, (raster){map->columns, map->rows, pixels}, p->axes);
    canvas_unclip(p->canvas);
    free(pixels);
    return true;
}

static void draw_heading(const page *p)
{
    message heading;
    figure_heading(p->fig, p->frame, &heading);
    const double wanted = canvas_text_width(p->canvas, LARGE, heading.text),
                 half = fmin(wanted, p->width - 2 * GAP) / 2,
                 middle = fmin(fmax(p->axes.left + p->axes.width / 2, half + GAP),
                               p->width - half - GAP);
    const bool steady =
        p->fig->times && p->axes.left + wanted < p->width; /* a centred one would jitter */
    canvas_text(p->canvas, steady ? p->axes.left : middle, HEADING / 2,
                steady ? TEXT_START : TEXT_MIDDLE, LARGE * fmin(2 * half / fmax(wanted, 1), 1),
                heading.text);
}

static bool draw_page(const page *p)
{
    if (p->fig->curve_count) {
        draw_curves(p);
    } else if (p->fig->map.values) {
        REQUIRE(draw_values(p));
    } else if (p->fig->map.lights) {
        REQUIRE(draw_plain_solid(p));
    } else {
        trace_walls(p);
        canvas_fill(p->canvas, DOMAIN_GREY);
        draw_mesh(p);
    }
    trace_walls(p);
    canvas_stroke(p->canvas, INK, 0.7, false);
    if (p->fig->map.lights) {
        draw_compass(p);
    } else {
        draw_axis(p, ACROSS);
        draw_axis(p, UP);
    }
    draw_heading(p);
    return true;
}

bool figure_draw(canvas *c, const figure *fig, size_t frame, double zoom)
{
    page p = {c, fig, frame, .shrinking = 1};
    lay_out(&p);
    canvas_page(c, p.width, p.height, zoom);
    return draw_page(&p);
}

/* The panels fill rows of equal cells, on a page that is a little wider than it is tall. */
static bool draw_panels(canvas *c, const figure *fig)
{
    const double shrinking = 0.5, page_aspect = 1.4, most_pixels = 4000;
    frame_box cell = {.top = fig->title[0] ? HEADING : 0};
    for (size_t i = 0; i < fig->panel_count; i++) {
        page p = {c, fig->panels[i], .shrinking = shrinking};
        lay_out(&p);
        cell.width = fmax(cell.width, p.width);
        cell.height = fmax(cell.height, p.height);
    }
    const double count = (double)fig->panel_count;
    const double rows = ceil(count / ceil(sqrt(page_aspect * count * cell.height / cell.width)));
    const double columns = ceil(count / rows);
    page whole = {c, fig, .axes.width = columns * cell.width, .width = columns * cell.width,
                  .height = cell.top + rows * cell.height};
    canvas_page(c, whole.width, whole.height,
                fmin(STILL_ZOOM, most_pixels / fmax(whole.width, whole.height)));
    draw_heading(&whole);
    for (size_t i = 0; i < fig->panel_count; i++) {
        page p = {c, fig->panels[i], .shrinking = shrinking};
        lay_out(&p);
        canvas_origin(c, fmod((double)i, columns) * cell.width,
                      cell.top + floor((double)i / columns) * cell.height);
        REQUIRE(draw_page(&p));
    }
    return true;
}

static bool write_still(fcs_state *state, canvas *c, const figure *fig, FILE *out)
{
    const bool drawn = fig->panel_count ? draw_panels(c, fig) : figure_draw(c, fig, 0, STILL_ZOOM);
    return (drawn || NO_MEMORY(state)) && canvas_write(c, out);
}

bool figure_write(fcs_state *state, const figure *fig, picture_format format, source_span span,
                  FILE *out)
{
    canvas *c = NULL;
    const bool written = canvas_open(state, format, span, &c) &&
                         (format == PICTURE_GIF ? figure_animate(state, c, fig, out)
                                                : write_still(state, c, fig, out));
    canvas_close(c);
    return written;
}
