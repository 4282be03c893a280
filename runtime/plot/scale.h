/* Axes, their ticks, and colours. */
#ifndef RUNTIME_SCALE_H
#define RUNTIME_SCALE_H

#include <stdint.h>

#include "base/base.h"

typedef struct {
    double low, high; /* both NaN until it has taken in a value */
    bool log;
    const char *label;
} scale;

bool scale_shows(const scale *s, double x);
void scale_take_in(scale *s, double x);

/* Adds a fraction of its length at each end, and gives it a length if it has none. */
void scale_widen(scale *s, double fraction);

/* From 0 at its low end to 1 at its high end, or NaN if it cannot show x. */
double scale_fraction(const scale *s, double x);

enum { MOST_TICKS = 24 };

typedef struct {
    size_t count;
    double at[MOST_TICKS];
    char labels[MOST_TICKS][48];
} tick_list;

/* Round numbers, about as many as are wanted. */
void scale_ticks(const scale *s, double wanted, tick_list *out);

typedef uint32_t colour; /* 0xRRGGBB */

enum { WHITE = 0xFFFFFF, INK = 0x202020, CURVE_COLOURS = 8 };

colour colour_mix(colour a, colour b, double part);

/* Viridis, or from blue through white to red. */
colour map_colour(bool diverges, double fraction);
colour curve_colour(size_t number);

#endif
