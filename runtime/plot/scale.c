#include "plot/scale.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

bool scale_shows(const scale *s, double x)
{
    return fabs(x) < 1e300 && (!s->log || x > 1e-300);
}

void scale_take_in(scale *s, double x)
{
    if (scale_shows(s, x)) {
        s->low = fmin(s->low, x);
        s->high = fmax(s->high, x);
    }
}

void scale_widen(scale *s, double fraction)
{
    const double low = s->log ? log10(s->low) : s->low, high = s->log ? log10(s->high) : s->high,
                 size = fmax(fabs(low), fabs(high));
    const bool flat = high - low <= 1e-12 * size + 1e-290;
    double room = fraction * (high - low);
    if (flat)
        room = s->log || size < 1e-280 ? 1 : size / 10;
    s->low = s->log ? fmax(s->low / pow(10, room), 1e-305) : low - room;
    s->high = s->log ? fmin(s->high * pow(10, room), 1e305) : high + room;
}

double scale_fraction(const scale *s, double x)
{
    if (!scale_shows(s, x))
        return NAN;
    return s->log ? (log(x) - log(s->low)) / (log(s->high) - log(s->low))
                  : (x - s->low) / (s->high - s->low);
}

static void add_text(char label[48], const char *text)
{
    (void)snprintf(label + strlen(label), 48 - strlen(label), "%s", text);
}

/* The mantissa, times 10 to the power unless that is 0. */
static void add_tick(tick_list *out, double at, double mantissa, int decimals, int power)
{
    static const char *const raised[] = {"⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹"};
    if (out->count == MOST_TICKS)
        return;
    char *label = out->labels[out->count], digits[16];
    out->at[out->count++] = at;
    (void)snprintf(label, 48, "%s%.*f", mantissa < 0 ? "−" : "",
                   mantissa == 0 && power ? 0 : decimals, fabs(mantissa));
    if (power == 0 || mantissa == 0)
        return;
    if (strcmp(label, "1") == 0)
        label[0] = '\0';
    add_text(label, label[0] ? "×10" : "10");
    (void)snprintf(digits, sizeof digits, "%d", power);
    for (const char *c = digits; *c; c++)
        add_text(label, *c == '-' ? "⁻" : raised[*c - '0']);
}

static void log_ticks(const scale *s, double wanted, tick_list *out)
{
    static const double mantissas[] = {1, 2, 5};
    const double decades = log10(s->high) - log10(s->low);
    const int stride = (int)ceil(decades / (1.5 * wanted));
    const bool plain = s->low > 5e-4 && s->high < 2e4;
    for (int power = (int)floor(log10(s->low)); power <= (int)ceil(log10(s->high)); power++) {
        for (size_t i = 0; power % stride == 0 && i < (decades < 2.2 ? 3U : 1U); i++) {
            const double at = mantissas[i] * pow(10, power);
            if (at >= s->low * (1 - 1e-9) && at <= s->high * (1 + 1e-9))
                add_tick(out, at, plain ? at : mantissas[i], plain && power < 0 ? -power : 0,
                         plain ? 0 : power);
        }
    }
}

void scale_ticks(const scale *s, double wanted, tick_list *out)
{
    out->count = 0;
    wanted = fmin(fmax(wanted, 1.5), 10);
    if (s->log && s->high > 6 * s->low) {
        log_ticks(s, wanted, out);
        return;
    }
    const double rough = (s->high - s->low) / wanted, size = fmax(fabs(s->low), fabs(s->high));
    int unit = (int)floor(log10(rough));
    /* The step is the nearest of 1, 2, 5 and 10 units, by ratio. */
    const double digits = rough / pow(10, unit);
    double leading = 1;
    if (digits >= 7.1)
        unit++;
    else if (digits >= 3.2)
        leading = 5;
    else if (digits >= 1.42)
        leading = 2;
    const int power = size >= 2e5 || size < 2e-3 ? (int)floor(log10(size) + 1e-9) : 0;
    const double step = leading * pow(10, unit), first = ceil(s->low / step - 1e-3);
    for (int i = 0; i < MOST_TICKS && (first + i) * step <= s->high + 1e-3 * step; i++)
        add_tick(out, (first + i) * step, (first + i) * leading * pow(10, unit - power),
                 power > unit ? power - unit : 0, power);
}

colour colour_mix(colour a, colour b, double part)
{
    colour mixed = 0;
    for (unsigned shift = 0; shift < 24; shift += 8)
        mixed |= (colour)lround((1 - part) * (a >> shift & 255) + part * (b >> shift & 255))
                 << shift;
    return mixed;
}

/* Viridis is by Smith and van der Walt, and in the public domain. These are every 15th of its 256.
 */
colour map_colour(bool diverges, double fraction)
{
    static const colour viridis[] = {0x440154, 0x481769, 0x472A7A, 0x433D84, 0x3D4E8A, 0x355E8D,
                                     0x2E6D8E, 0x297B8E, 0x23898E, 0x1F978B, 0x21A585, 0x2EB37C,
                                     0x46C06F, 0x65CB5E, 0x89D548, 0xB0DD2F, 0xD8E219, 0xFDE725},
                        balance[] = {0x14366E, 0x2A6DB2, 0x6BA6D4, 0xB9D6E9, 0xF7F6F4,
                                     0xF7C4AB, 0xE58469, 0xBE3637, 0x6E0A20};
    const size_t last = (diverges ? sizeof balance : sizeof viridis) / sizeof(colour) - 1;
    const double place = fmin(fmax(fraction, 0), 1) * (double)last;
    const size_t i = smaller((size_t)place, last - 1);
    const colour *ends = (diverges ? balance : viridis) + i;
    return colour_mix(ends[0], ends[1], place - (double)i);
}

/* After Okabe and Ito, so that they stay apart for the colour-blind. */
colour curve_colour(size_t number)
{
    static const colour colours[CURVE_COLOURS] = {0x0072B2, 0xD55E00, 0x009E73, 0xCC79A7,
                                                  0xE69F00, 0x56B4E9, 0x202020, 0x8C8C8C};
    return colours[number % CURVE_COLOURS];
}
