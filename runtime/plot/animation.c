/* An animated GIF. All its frames share one palette, as they share one scale. */
#include <gif_lib.h>
#include <math.h>

#include "plot/draw.h"

#define ZOOM 1.25

enum { COLOURS = 256, GREYS = 32, KNOWN = 1 << 18 };

typedef struct {
    GifFileType *file;
    GifColorType palette[COLOURS];
    uint16_t nearest[KNOWN]; /* to each colour of 18 bits, plus 1, once it has been met */
} encoder;

/* Greys come first, and then tints of the curves' colours, or else the colour map. */
static colour palette_entry(const figure *fig, size_t i)
{
    enum { TINTS = (COLOURS - GREYS) / CURVE_COLOURS };
    if (i < GREYS)
        return colour_mix(WHITE, INK, (double)i / (GREYS - 1));
    const size_t j = i - GREYS;
    if (fig->curve_count)
        return colour_mix(curve_colour(j / TINTS), WHITE, (double)(j % TINTS) / TINTS);
    return map_colour(fig->map.diverges, (double)j / (COLOURS - GREYS - 1));
}

static void choose_palette(const figure *fig, GifColorType *palette)
{
    for (size_t i = 0; i < COLOURS; i++) {
        const colour c = palette_entry(fig, i);
        palette[i] = (GifColorType){(GifByteType)(c >> 16), (GifByteType)(c >> 8), (GifByteType)c};
    }
}

static GifPixelType index_of(encoder *e, uint32_t pixel)
{
    const int red = (int)(pixel >> 16 & 255), green = (int)(pixel >> 8 & 255),
              blue = (int)(pixel & 255);
    uint16_t *known = &e->nearest[red >> 2 << 12 | green >> 2 << 6 | blue >> 2];
    int least = *known ? 0 : 1 << 20;
    for (uint16_t i = 0; least > 0 && i < COLOURS; i++) {
        const GifColorType c = e->palette[i];
        const int distance = abs(c.Red - red) + abs(c.Green - green) + abs(c.Blue - blue);
        *known = distance < least ? (uint16_t)(i + 1) : *known;
        least = distance < least ? distance : least;
    }
    return (GifPixelType)(*known - 1);
}

static int take_bytes(GifFileType *file, const GifByteType *bytes, int count)
{
    (void)fwrite(bytes, 1, (size_t)count, file->UserData); /* closing finds any failure */
    return count;
}

static bool start(encoder *e, raster first)
{
    const ColorMapObject palette = {COLOURS, 8, false, e->palette};
    EGifSetGifVersion(e->file, true);
    return EGifPutScreenDesc(e->file, (int)first.width, (int)first.height, 8, 0, &palette) &&
           EGifPutExtensionLeader(e->file, APPLICATION_EXT_FUNC_CODE) &&
           EGifPutExtensionBlock(e->file, 11, "NETSCAPE2.0") &&
           EGifPutExtensionBlock(e->file, 3, "\1\0\0") && /* loop for ever */
           EGifPutExtensionTrailer(e->file);
}

static bool put_frame(encoder *e, raster image, int hundredths)
{
    GifByteType control[4];
    GifPixelType *row = NULL;
    EGifGCBToExtension(
        &(GraphicsControlBlock){DISPOSE_DO_NOT, false, hundredths, NO_TRANSPARENT_COLOR}, control);
    bool put = ALLOCATE(row, image.width) &&
               EGifPutExtension(e->file, GRAPHICS_EXT_FUNC_CODE, sizeof control, control) &&
               EGifPutImageDesc(e->file, 0, 0, (int)image.width, (int)image.height, false, NULL);
    for (size_t j = 0; put && j < image.height; j++) {
        for (size_t i = 0; i < image.width; i++)
            row[i] = index_of(e, image.pixels[j * image.width + i]);
        put = EGifPutLine(e->file, row, (int)image.width);
    }
    free(row);
    return put;
}

bool figure_animate(fcs_state *state, canvas *c, const figure *fig, FILE *out)
{
    encoder *e = calloc(1, sizeof *e);
    REQUIRE(e || NO_MEMORY(state));
    choose_palette(fig, e->palette);
    (void)index_of(e, WHITE); /* so that the page is not taken for a tint that was met first */
    e->file = EGifOpen(out, take_bytes, &(int){0});
    bool written = e->file || NO_MEMORY(state);
    const int hundredths = (int)fmin(fmax(400 / (double)fig->frames, 4), 50);
    for (size_t i = 0; written && i < fig->frames; i++) {
        raster image;
        written =
            check_interrupt(state) && (figure_draw(c, fig, i, ZOOM) || NO_MEMORY(state)) &&
            canvas_pixels(c, &image) &&
            (((i > 0 || start(e, image)) && put_frame(e, image, hundredths)) || NO_MEMORY(state));
    }
    if (e->file && !EGifCloseFile(e->file, &(int){0}))
        written = written && NO_MEMORY(state);
    free(e);
    return written;
}
