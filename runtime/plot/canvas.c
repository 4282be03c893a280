/* Cairo would turn an SVG's text into outlines, so that is written here and added at the end. */
#include "plot/canvas.h"

#include <cairo-pdf.h>
#include <cairo-svg.h>
#include <math.h>
#include <string.h>

#include "interp/print.h"
#include "io/library.h"
#include "io/text.h"
#include "lang/encoding.h"

/* clang-format off */
#define CAIRO_SYMBOLS(X) \
    X(create) X(destroy) X(status) X(status_to_string) X(save) X(restore) X(scale) X(translate) \
    X(rotate) X(move_to) X(line_to) X(close_path) X(rectangle) X(new_sub_path) X(arc) X(stroke) \
    X(fill) X(clip) X(reset_clip) X(paint) X(set_source_rgb) X(set_source_surface) X(get_source) \
    X(set_line_width) X(set_line_join) X(set_dash) X(set_fill_rule) X(pattern_set_extend) \
    X(pattern_set_filter) X(select_font_face) X(set_font_size) X(text_extents) X(show_text) \
    X(font_options_create) X(font_options_destroy) X(font_options_set_antialias) \
    X(font_options_set_hint_metrics) X(font_options_set_hint_style) X(set_font_options) \
    X(image_surface_create) X(image_surface_get_data) X(image_surface_get_width) \
    X(image_surface_get_height) X(pdf_surface_create_for_stream) X(svg_surface_create_for_stream) \
    X(svg_surface_restrict_to_version) X(surface_write_to_png_stream) X(surface_flush) \
    X(surface_mark_dirty) X(surface_finish) X(surface_status) X(surface_destroy)
/* clang-format on */
#define AS_MEMBER(name) __typeof__(cairo_##name) *(name);
#define AS_STRING(name) "cairo_" #name,

#define FONT "DejaVu Sans"
#define HALF_DIGIT 0.36 /* of the font's size */

struct canvas {
    struct {
        CAIRO_SYMBOLS(AS_MEMBER)
    } cairo;
    fcs_state *state;
    source_span span;
    picture_format format;
    cairo_surface_t *surface;
    cairo_t *pen;
    double left, top;         /* the origin */
    text_stream bytes, words; /* what Cairo has written, and an SVG's text */
};

static cairo_status_t take_bytes(void *context, const unsigned char *bytes, unsigned count)
{
    const canvas *c = context;
    return fwrite(bytes, 1, count, c->bytes.file) == count ? CAIRO_STATUS_SUCCESS
                                                           : CAIRO_STATUS_NO_MEMORY;
}

/* Cairo gives an object that only remembers the failure where it cannot give a real one. */
static void set_surface(canvas *c, cairo_surface_t *surface)
{
    if (c->pen) {
        c->cairo.destroy(c->pen);
        c->cairo.surface_destroy(c->surface);
    }
    c->surface = surface;
    c->pen = surface ? c->cairo.create(surface) : NULL;
    if (!surface)
        return;
    cairo_font_options_t *options = c->cairo.font_options_create();
    c->cairo.font_options_set_antialias(options, CAIRO_ANTIALIAS_GRAY);
    c->cairo.font_options_set_hint_metrics(options, CAIRO_HINT_METRICS_OFF);
    c->cairo.font_options_set_hint_style(options, CAIRO_HINT_STYLE_NONE);
    c->cairo.set_font_options(c->pen, options);
    c->cairo.font_options_destroy(options);
    c->cairo.select_font_face(c->pen, FONT, CAIRO_FONT_SLANT_NORMAL, CAIRO_FONT_WEIGHT_NORMAL);
    c->cairo.set_fill_rule(c->pen, CAIRO_FILL_RULE_EVEN_ODD);
    c->cairo.set_line_join(c->pen, CAIRO_LINE_JOIN_ROUND);
}

bool canvas_open(fcs_state *state, picture_format format, source_span span, canvas **out)
{
    static const char *const names[] = {CAIRO_SYMBOLS(AS_STRING) NULL};
    REQUIRE(ALLOCATE(*out, 1) || NO_MEMORY(state));
    canvas *c = *out;
    *c = (canvas){.state = state, span, format};
    REQUIRE(library_load(state, FCS_CAIRO_LIBRARY, names, span, (unsigned char *)&c->cairo) &&
            text_open(state, &c->bytes) && text_open(state, &c->words));
    set_surface(c, c->cairo.image_surface_create(CAIRO_FORMAT_RGB24, 1, 1));
    return true;
}

void canvas_close(canvas *c)
{
    if (!c)
        return;
    set_surface(c, NULL);
    if (c->bytes.file)
        (void)text_close(c->state, &c->bytes, false, NULL);
    if (c->words.file)
        (void)text_close(c->state, &c->words, false, NULL);
    free(c);
}

static void set_ink(canvas *c, colour ink)
{
    c->cairo.set_source_rgb(c->pen, (ink >> 16 & 255) / 255.0, (ink >> 8 & 255) / 255.0,
                            (ink & 255) / 255.0);
}

void canvas_page(canvas *c, double width, double height, double zoom)
{
    if (c->format == PICTURE_SVG) {
        set_surface(c, c->cairo.svg_surface_create_for_stream(take_bytes, c, width, height));
        c->cairo.svg_surface_restrict_to_version(c->surface, CAIRO_SVG_VERSION_1_1);
    } else if (c->format == PICTURE_PDF) {
        set_surface(c, c->cairo.pdf_surface_create_for_stream(take_bytes, c, width, height));
    } else {
        set_surface(c, c->cairo.image_surface_create(CAIRO_FORMAT_RGB24, (int)ceil(width * zoom),
                                                     (int)ceil(height * zoom)));
        c->cairo.scale(c->pen, zoom, zoom);
    }
    set_ink(c, WHITE);
    c->cairo.paint(c->pen);
}

void canvas_origin(canvas *c, double left, double top)
{
    c->cairo.translate(c->pen, left - c->left, top - c->top);
    c->left = left;
    c->top = top;
}

static bool check(const canvas *c, cairo_status_t status)
{
    return status == CAIRO_STATUS_SUCCESS ||
           (status == CAIRO_STATUS_NO_MEMORY ? NO_MEMORY(c->state)
                                             : FAIL(c->state, c->span, "cannot draw this: %s",
                                                    c->cairo.status_to_string(status)));
}

bool canvas_write(canvas *c, FILE *out)
{
    REQUIRE(check(c, c->cairo.status(c->pen)) &&
            (c->format != PICTURE_PNG ||
             check(c, c->cairo.surface_write_to_png_stream(c->surface, take_bytes, c))));
    c->cairo.surface_finish(c->surface);
    REQUIRE(check(c, c->cairo.surface_status(c->surface)));
    REQUIRE((fflush(c->bytes.file) == 0 && fflush(c->words.file) == 0 && !ferror(c->words.file)) ||
            NO_MEMORY(c->state));
    const char *end = c->format == PICTURE_SVG ? strstr(c->bytes.text, "</svg>") : NULL;
    (void)fwrite(c->bytes.text, 1, end ? (size_t)(end - c->bytes.text) : c->bytes.length,
                 out); /* closing finds any failure */
    if (end)
        fprintf(out,
                "<g font-family=\"" FONT
                ", Verdana, sans-serif\" fill=\"#%06X\">\n%s</g>\n</svg>\n",
                (unsigned)INK, c->words.text);
    return true;
}

bool canvas_pixels(canvas *c, raster *out)
{
    c->cairo.surface_flush(c->surface);
    *out = (raster){(size_t)c->cairo.image_surface_get_width(c->surface),
                    (size_t)c->cairo.image_surface_get_height(c->surface),
                    (const uint32_t *)c->cairo.image_surface_get_data(c->surface)};
    return check(c, c->cairo.status(c->pen));
}

void canvas_line_to(canvas *c, double x, double y, bool starts)
{
    (starts ? c->cairo.move_to : c->cairo.line_to)(c->pen, x, y);
}

void canvas_close_loop(canvas *c)
{
    c->cairo.close_path(c->pen);
}

void canvas_box(canvas *c, frame_box box)
{
    c->cairo.rectangle(c->pen, box.left, box.top, box.width, box.height);
}

void canvas_dot(canvas *c, double x, double y, double radius)
{
    c->cairo.new_sub_path(c->pen);
    c->cairo.arc(c->pen, x, y, radius, 0, 2 * M_PI);
}

void canvas_stroke(canvas *c, colour ink, double width, bool dashed)
{
    set_ink(c, ink);
    c->cairo.set_line_width(c->pen, width);
    c->cairo.set_dash(c->pen, (const double[]){5, 2.5}, dashed ? 2 : 0, 0);
    c->cairo.stroke(c->pen);
}

void canvas_fill(canvas *c, colour ink)
{
    set_ink(c, ink);
    c->cairo.fill(c->pen);
}

void canvas_clip(canvas *c)
{
    c->cairo.clip(c->pen);
}

void canvas_unclip(canvas *c)
{
    c->cairo.reset_clip(c->pen);
}

void canvas_image(canvas *c, raster image, frame_box box)
{
    cairo_surface_t *source =
        c->cairo.image_surface_create(CAIRO_FORMAT_ARGB32, (int)image.width, (int)image.height);
    unsigned char *pixels = c->cairo.image_surface_get_data(source);
    if (pixels)
        memcpy(pixels, image.pixels, image.width * image.height * sizeof *image.pixels);
    c->cairo.surface_mark_dirty(source);
    c->cairo.save(c->pen);
    canvas_box(c, box);
    canvas_clip(c);
    c->cairo.translate(c->pen, box.left, box.top);
    c->cairo.scale(c->pen, box.width / (double)image.width, box.height / (double)image.height);
    c->cairo.set_source_surface(c->pen, source, 0, 0);
    c->cairo.pattern_set_filter(c->cairo.get_source(c->pen), CAIRO_FILTER_BILINEAR);
    if (c->format != PICTURE_SVG)
        c->cairo.pattern_set_extend(c->cairo.get_source(c->pen), CAIRO_EXTEND_PAD);
    c->cairo.paint(c->pen);
    c->cairo.restore(c->pen);
    c->cairo.surface_destroy(source);
}

/* Cairo refuses malformed UTF-8, and has no glyphs for control characters. */
static void make_printable(const char *text, message *out)
{
    message_clear(out);
    for (size_t room = strnlen(text, 1000), length = 0; room > 0; text += length, room -= length) {
        length = character_length(text, room);
        const bool barred = length == 0 || (unsigned char)*text < ' ';
        length += length == 0;
        message_add(out, "%.*s", (int)length, barred ? " " : text);
    }
}

double canvas_text_width(canvas *c, double size, const char *text)
{
    cairo_text_extents_t extents;
    message printable;
    make_printable(text, &printable);
    c->cairo.set_font_size(c->pen, size);
    c->cairo.text_extents(c->pen, printable.text, &extents);
    return extents.x_advance;
}

void canvas_text(canvas *c, double x, double y, text_anchor anchor, double size, const char *text)
{
    static const char *const anchors[] = {"start", "middle", "end", "middle"};
    static const double shifts[] = {0, 0.5, 1, 0.5};
    message printable;
    make_printable(text, &printable);
    if (printable.length == 0)
        return;
    if (c->format == PICTURE_SVG) {
        fprintf(c->words.file,
                "<text transform=\"translate(%.2f %.2f)%s\" y=\"%.2f\" font-size=\"%.3g\" "
                "text-anchor=\"%s\">",
                c->left + x, c->top + y, anchor == TEXT_UPWARD ? " rotate(-90)" : "",
                HALF_DIGIT * size, size, anchors[anchor]);
        write_xml_text(c->words.file, printable.text);
        fputs("</text>\n", c->words.file);
        return;
    }
    const double width = canvas_text_width(c, size, text);
    c->cairo.save(c->pen);
    set_ink(c, INK);
    c->cairo.translate(c->pen, x, y);
    c->cairo.rotate(c->pen, anchor == TEXT_UPWARD ? -M_PI_2 : 0);
    c->cairo.move_to(c->pen, -shifts[anchor] * width, HALF_DIGIT * size);
    c->cairo.show_text(c->pen, printable.text);
    c->cairo.restore(c->pen);
}
