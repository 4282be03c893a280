/* A figure in characters: coloured half blocks or shades for a map, and Braille dots for lines. */
#include <math.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "interp/print.h"
#include "plot/figure.h"

enum { MOST_COLUMNS = 66, MOST_ROWS = 20, CURVE_ROWS = 14, MARGIN = 11 };

static const char shades[] = ".:-=+*#%@", markers[] = "*o+x#@%=";

typedef struct {
    const figure *fig;
    FILE *out;
    bool coloured;
    size_t columns, rows;
    unsigned char dots[MOST_ROWS][MOST_COLUMNS], owners[MOST_ROWS][MOST_COLUMNS];
} screen;

static void set_colour(const screen *s, int ground, colour c)
{
    if (s->coloured)
        fprintf(s->out, "\033[%d;2;%u;%u;%um", ground, c >> 16, c >> 8 & 255, c & 255);
}

static void reset_colour(const screen *s)
{
    fputs(s->coloured ? "\033[0m" : "", s->out);
}

/* A cell has two dots across and four down. */
static void set_dot(screen *s, double across, double up, size_t owner)
{
    static const unsigned char bits[4][2] = {{1, 8}, {2, 16}, {4, 32}, {64, 128}};
    if (!(across >= 0 && across <= 1 && up >= 0 && up <= 1))
        return;
    const size_t i = (size_t)lround(across * (double)(2 * s->columns - 1)),
                 j = (size_t)lround((1 - up) * (double)(4 * s->rows - 1));
    s->dots[j / 4][i / 2] |= bits[j % 4][i % 2];
    s->owners[j / 4][i / 2] = (unsigned char)(owner % CURVE_COLOURS);
}

static void set_line(screen *s, const double from[2], const double to[2], size_t owner)
{
    const double across = to[0] - from[0], up = to[1] - from[1];
    const int steps = (int)fmin(200 * hypot(across, up), 2000);
    for (int i = 1; !isnan(across + up) && i <= steps; i++)
        set_dot(s, from[0] + across * i / steps, from[1] + up * i / steps, owner);
    set_dot(s, to[0], to[1], owner);
}

static void set_curves(screen *s)
{
    const scale *scales = s->fig->scales;
    for (size_t number = 0; number < s->fig->curve_count; number++) {
        const curve_data *c = &s->fig->curves[number];
        double last[] = {NAN, NAN};
        for (size_t i = 0; i < c->count; i++) {
            const double next[] = {scale_fraction(&scales[ACROSS], c->x[i]),
                                   scale_fraction(&scales[UP], c->y[i])};
            set_line(s, last, next, number);
            memcpy(last, next, sizeof last);
        }
    }
}

static void set_lines(screen *s, const point_list *points, bool closed)
{
    double first[] = {NAN, NAN}, last[] = {NAN, NAN};
    for (size_t i = 0; i < points->count; i++) {
        const double next[] = {
            fmin(fmax(scale_fraction(&s->fig->scales[ACROSS], points->x[i][0]), 0), 1),
            fmin(fmax(scale_fraction(&s->fig->scales[UP], points->x[i][1]), 0), 1)};
        if (points->x[i][2] != 0)
            memcpy(first, next, sizeof first);
        else
            set_line(s, last, next, 0);
        memcpy(last, next, sizeof last);
        if (closed && (i + 1 == points->count || points->x[i + 1][2] != 0))
            set_line(s, last, first, 0);
    }
}

static bool is_inside(const figure *fig, double across, double up)
{
    const point_list *points = &fig->map.walls.points;
    const double x = fig->scales[ACROSS].low +
                     across * (fig->scales[ACROSS].high - fig->scales[ACROSS].low),
                 y = fig->scales[UP].low + up * (fig->scales[UP].high - fig->scales[UP].low);
    const map_data *map = &fig->map;
    if (map->lights)
        return map->lights[(size_t)y * map->columns + (size_t)x] > 0;
    bool inside = points->count == 0;
    for (size_t i = 0, start = 0; i < points->count; i++) {
        start = points->x[i][2] != 0 ? i : start;
        const double
            *a = points->x[i],
            *b = points->x[i + 1 == points->count || points->x[i + 1][2] != 0 ? start : i + 1];
        inside ^=
            (a[1] > y) != (b[1] > y) && x < a[0] + (b[0] - a[0]) * ((y - a[1]) / (b[1] - a[1]));
    }
    return inside;
}

/* The place on the colour scale, or NaN outside. */
static double shade_at(const screen *s, size_t column, double row)
{
    const map_data *map = &s->fig->map;
    const double across = ((double)column + 0.5) / (double)s->columns,
                 up = 1 - row / (double)s->rows;
    if (!is_inside(s->fig, across, up))
        return NAN;
    const double part =
        !map->values ? 0.7
                     : scale_fraction(&s->fig->scales[VALUES],
                                      map->values[(size_t)(up * (double)map->rows) * map->columns +
                                                  (size_t)(across * (double)map->columns)]);
    if (part < 0)
        return 0;
    return part > 1 ? 1 : part;
}

static void print_shade(const screen *s, double upper, double lower)
{
    const bool diverges = s->fig->map.diverges;
    if (isnan(upper) && isnan(lower)) {
        fputc(' ', s->out);
    } else if (!s->coloured) {
        fputc(shades[lround((fmin(upper, lower) + fmax(upper, lower)) / 2 * (sizeof shades - 2))],
              s->out);
    } else {
        set_colour(s, 38, map_colour(diverges, isnan(upper) ? lower : upper));
        if (!isnan(upper + lower))
            set_colour(s, 48, map_colour(diverges, lower));
        fputs(isnan(upper) ? "▄" : "▀", s->out);
        reset_colour(s);
    }
}

/* Without colour, several curves are told apart by their characters. */
static void print_dots(const screen *s, unsigned dots, size_t owner)
{
    if (dots && s->coloured && s->fig->curve_count > 1)
        set_colour(s, 38, colour_mix(curve_colour(owner), WHITE, 0.2));
    if (!dots || (!s->coloured && s->fig->curve_count > 1))
        fputc(dots ? markers[owner % CURVE_COLOURS] : ' ', s->out);
    else
        fprintf(s->out, "\xE2%c%c", 0xA0 | (int)(dots >> 6), 0x80 | (int)(dots & 63));
    if (dots)
        reset_colour(s);
}

static void print_rows(const screen *s)
{
    tick_list ticks;
    scale_ticks(&s->fig->scales[UP], (double)s->rows / 4, &ticks);
    for (size_t row = 0; row < s->rows; row++) {
        size_t tick = 0;
        while (tick < ticks.count &&
               fmin(fmax(floor((1 - scale_fraction(&s->fig->scales[UP], ticks.at[tick])) *
                               (double)s->rows),
                         0),
                    (double)s->rows - 1) != (double)row)
            tick++;
        if (tick < ticks.count && !s->fig->map.lights)
            fprintf(s->out, "%*.7g ┤", MARGIN - 2, ticks.at[tick] + 0.0);
        else
            fprintf(s->out, "%*s│", MARGIN - 1, "");
        for (size_t i = 0; i < s->columns; i++) {
            if (s->fig->curve_count || s->fig->map.mesh.count)
                print_dots(s, s->dots[row][i], s->owners[row][i]);
            else
                print_shade(s, shade_at(s, i, (double)row + 0.25),
                            shade_at(s, i, (double)row + 0.75));
        }
        fputc('\n', s->out);
    }
}

static void print_bottom(const screen *s)
{
    tick_list ticks;
    message labels = {.length = 0};
    scale_ticks(&s->fig->scales[ACROSS], (double)s->columns / 14, &ticks);
    fprintf(s->out, "%*s└", MARGIN - 1, "");
    for (size_t i = 0, tick = 0; i < s->columns; i++) {
        const bool marked =
            tick < ticks.count &&
            scale_fraction(&s->fig->scales[ACROSS], ticks.at[tick]) * (double)(s->columns - 1) <
                (double)i + 0.5;
        fputs(marked ? "┬" : "─", s->out);
        char text[32];
        const int length = marked ? snprintf(text, sizeof text, "%.7g", ticks.at[tick++] + 0.0) : 0,
                  gap = MARGIN + (int)i - length / 2 - (int)labels.length;
        if (marked && gap > 0)
            message_add(&labels, "%*s%s", gap, "", text);
    }
    fprintf(s->out, " %s\n%s\n", s->fig->scales[ACROSS].label, labels.text);
}

static void print_key(const screen *s)
{
    enum { STEPS = 18 };
    const figure *fig = s->fig;
    for (size_t i = 0; fig->legend && i < fig->curve_count; i++) {
        fprintf(s->out, "%*s", MARGIN, "");
        print_dots(s, 0x36, i);
        fprintf(s->out, " %s\n", fig->curves[i].label);
    }
    if (!fig->map.values)
        return;
    fprintf(s->out, "%*s%s: %.4g ", MARGIN, "", fig->scales[VALUES].label, fig->scales[VALUES].low);
    for (int i = 0; i < STEPS; i++)
        print_shade(s, i / (STEPS - 1.0), i / (STEPS - 1.0));
    fprintf(s->out, " %.4g\n", fig->scales[VALUES].high);
}

bool figure_print(fcs_state *state, const figure *fig)
{
    text_stream text;
    REQUIRE(text_open(state, &text));
    struct winsize window = {0};
    const char *plain = getenv("NO_COLOR"), *kind = getenv("TERM");
    /* mpirun gives each rank a terminal, wherever the output goes. */
    const bool on_terminal =
        !state->handlers.output && !state->world && ioctl(STDOUT_FILENO, TIOCGWINSZ, &window) == 0;
    screen s = {fig, text.file,
                on_terminal && !(plain && *plain) && !(kind && strcmp(kind, "dumb") == 0),
                MOST_COLUMNS, CURVE_ROWS};
    if (window.ws_col > 2 * MARGIN)
        s.columns = smaller(s.columns, (size_t)window.ws_col - MARGIN - 3);
    if (fig->curve_count == 0) { /* a character is about twice as tall as it is wide */
        const double aspect = (fig->scales[UP].high - fig->scales[UP].low) /
                              (fig->scales[ACROSS].high - fig->scales[ACROSS].low) / 2;
        s.rows = (size_t)fmin(fmax(round(aspect * (double)s.columns), 3), MOST_ROWS);
        s.columns = (size_t)fmin(fmax(round((double)s.rows / aspect), 6), (double)s.columns);
    }
    message heading;
    figure_heading(fig, 0, &heading);
    fprintf(s.out, "%*.*s%s%s\n", MARGIN, (int)smaller(strlen(fig->scales[UP].label), 200),
            fig->scales[UP].label, heading.length ? "   " : "", heading.text);
    set_curves(&s);
    if (fig->map.mesh.count) {
        set_lines(&s, &fig->map.mesh, false);
        set_lines(&s, &fig->map.walls.points, true);
    }
    print_rows(&s);
    if (!fig->map.lights)
        print_bottom(&s);
    print_key(&s);
    return text_emit(state, &text, true);
}
