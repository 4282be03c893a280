#include "space/cut/closure.h"

#include <math.h>
#include <string.h>

#include "linalg/stencil.h"

/* On n points the polynomials of degree n and n + 1 vanish. Made large, they cost the fit almost
 * nothing, and are free to meet the walls. */
static const double last_step = 1e-6;

#define FIRM_GAP 0.02 /* cells: a point this near a Dirichlet wall takes the firm window */

/* The values and two derivatives of the orthonormal Gram polynomials on `count` points. */
static void evaluate(const gram_window *w, size_t count, double point, double out[3][GRAM_TERMS])
{
    const double x = point - (double)(count - 1) / 2;
    out[0][0] = 1 / sqrt((double)count);
    out[1][0] = out[2][0] = 0;
    for (size_t k = 1; k < GRAM_TERMS; k++) {
        const double back = k > 1 && k - 1 < count ? w->steps[k - 1] : 0;
        for (size_t d = 0; d < 3; d++)
            out[d][k] = (x * out[d][k - 1] + (d ? (double)d * out[d - 1][k - 1] : 0) -
                         back * out[d][k - 1 - (k > 1)]) /
                        w->steps[k];
    }
}

/* The rows that central differences cannot reach read the fit below this place, and the data from
 * it on. Explicit steps read only the fit, which keeps the residual out of the smooth modes. A
 * filter has no such rows, as they would feed some of the modes that it should damp. */
static ptrdiff_t first_datum(const gram_design *design)
{
    return design->purpose == GRAM_EXPLICIT ? GRAM_TAPS : 0;
}

static bool has_ghosts(const gram_design *design, size_t count)
{
    return count == design->window && design->purpose != GRAM_FILTER;
}

/* What each polynomial in the fit adds to the rows. */
static void find_images(const gram_design *design, size_t count, gram_window *w)
{
    const bool differentiates = count < design->window && design->purpose != GRAM_FILTER;
    double at[3][GRAM_TERMS];
    for (size_t i = 0; i < count; i++) {
        evaluate(w, count, (double)i, at);
        for (size_t k = 0; k < GRAM_TERMS; k++) {
            w->values[k][i] = k < count ? at[0][k] : 0;
            w->images[GRAM_SECOND][k][i] = w->penalty * w->values[k][i] + differentiates * at[2][k];
            w->images[GRAM_FIRST][k][i] = differentiates * at[1][k];
        }
    }
    for (ptrdiff_t place = -GRAM_RADIUS; has_ghosts(design, count) && place < first_datum(design);
         place++) {
        evaluate(w, count, (double)place, at);
        for (ptrdiff_t i = 0; i < GRAM_RADIUS; i++)
            for (gram_kind kind = 0; kind < GRAM_KINDS && labs(place - i) <= GRAM_RADIUS; kind++)
                for (size_t k = 0; k < GRAM_TERMS; k++)
                    w->images[kind][k][i] +=
                        design->central[kind][GRAM_RADIUS + place - i] * at[0][k];
    }
}

static void find_patterns(const gram_design *design, size_t count, gram_kind kind, gram_window *w)
{
    const bool is_end = count == design->window;
    for (size_t j = 0; j < count; j++) {
        for (size_t i = 0; i < count; i++) {
            double entry = i == j && kind == GRAM_SECOND ? -w->penalty : 0;
            if (has_ghosts(design, count) && i < GRAM_RADIUS && j <= i + GRAM_RADIUS &&
                (ptrdiff_t)j >= first_datum(design))
                entry += design->central[kind][GRAM_RADIUS + j - i];
            for (size_t degree = 0; degree < GRAM_TERMS; degree++) {
                entry += w->images[kind][degree][i] * w->values[degree][j];
                w->patterns[degree].column[kind][j][i] = is_end ? entry : entry / 2;
            }
        }
    }
}

static void init_window(const gram_design *design, size_t count, double penalty, gram_window *w)
{
    w->penalty = penalty;
    for (size_t k = 1; k < GRAM_TERMS; k++) {
        const double kk = (double)(k * k), nn = (double)(count * count);
        if (k < count)
            w->steps[k] = sqrt(kk * (nn - kk) / (16 * kk - 4));
        else
            w->steps[k] = k == count ? last_step : 1;
    }
    find_images(design, count, w);
    for (gram_kind kind = 0; kind < GRAM_KINDS; kind++)
        find_patterns(design, count, kind, w);
}

void gram_design_init(gram_design *design, gram_purpose purpose)
{
    static const double eighth[GRAM_TAPS] = {1, -8, 28, -56, 70, -56, 28, -8, 1};
    if (purpose == GRAM_IMPLICIT)
        *design = (gram_design){purpose, IMPLICIT_WINDOW, 40, 1e4};
    else if (purpose == GRAM_EXPLICIT)
        *design = (gram_design){purpose, MAX_WINDOW, 16, 70};
    else
        *design = (gram_design){purpose, MAX_WINDOW, 1, INFINITY};
    for (size_t i = 0; i < GRAM_TAPS; i++) {
        design->central[GRAM_SECOND][i] =
            purpose == GRAM_FILTER ? -eighth[i] / 256 : central_second[i];
        design->central[GRAM_FIRST][i] = central_first[i];
    }
    for (size_t count = 1; count <= design->window; count++)
        init_window(design, count, design->penalty, &design->windows[count]);
    init_window(design, design->window, 4 * design->penalty, &design->firm);
}

static double dot(const double a[GRAM_TERMS], const double b[GRAM_TERMS])
{
    double sum = 0;
    for (size_t k = 0; k < GRAM_TERMS; k++)
        sum += a[k] * b[k];
    return sum;
}

/* What the wall's condition makes of each polynomial, with the wall at the low or the high end. */
static void apply_condition(const gram_window *w, size_t count, size_t degree, line_condition wall,
                            bool high, double out[GRAM_TERMS])
{
    double at[3][GRAM_TERMS];
    evaluate(w, count, -wall.gap, at);
    for (size_t k = 0; k < GRAM_TERMS; k++) {
        const double parity = high && k % 2 ? -1 : 1;
        out[k] = k > degree ? 0 : parity * (wall.value * at[0][k] - wall.slope * at[1][k]);
    }
}

/* The response is the least polynomial that meets a unit datum here, and none at a second wall. */
static void close_end(const gram_design *design, size_t count, size_t degree, line_condition near,
                      line_condition far, gram_end *end)
{
    const size_t width = gram_width(design, count);
    const bool firm = design->purpose == GRAM_IMPLICIT && width == design->window &&
                      near.slope == 0 && near.gap < FIRM_GAP;
    const gram_window *w = firm ? &design->firm : &design->windows[width];
    double own[GRAM_TERMS], other[GRAM_TERMS], least[GRAM_TERMS];
    apply_condition(w, width, degree, near, false, own);
    memcpy(least, own, sizeof own);
    if (count < design->window) {
        apply_condition(w, width, degree, far, true, other);
        for (int pass = 0; pass < 2; pass++) {
            const double along = dot(least, other) / dot(other, other);
            for (size_t k = 0; k < GRAM_TERMS; k++)
                least[k] -= along * other[k];
        }
    }
    const double scale = 1 / dot(least, least);
    *end = (gram_end){&w->patterns[degree], degree, near.gain};
    for (size_t k = 0; k <= degree; k++) {
        for (size_t i = 0; i < MAX_WINDOW; i++) {
            end->miss[i] += own[k] * w->values[k][i];
            for (gram_kind kind = 0; kind < GRAM_KINDS; kind++)
                end->response[kind][i] += scale * least[k] * w->images[kind][k][i];
        }
    }
}

void gram_profile(const gram_design *design, size_t count, size_t i, size_t *first, size_t *end)
{
    const size_t width = gram_width(design, count);
    *first = i < width ? 0 : i - GRAM_RADIUS;
    *end = i + width >= count ? count : i + GRAM_RADIUS + 1;
    if (i < width)
        *end = larger(*end, width);
    if (i + width >= count)
        *first = smaller(*first, count - width);
}

void gram_row(const gram_design *design, size_t count, const gram_end ends[2], gram_kind kind,
              size_t i, double row[GRAM_BAND])
{
    const size_t width = gram_width(design, count);
    memset(row, 0, GRAM_BAND * sizeof *row);
    if (count >= design->window && i >= GRAM_RADIUS && i + GRAM_RADIUS < count)
        memcpy(row + GRAM_REACH - GRAM_RADIUS, design->central[kind], sizeof design->central[kind]);
    for (size_t side = 0; side < 2; side++) {
        const size_t place = side ? count - 1 - i : i;
        const gram_end *end = &ends[side];
        const double sign = side && kind == GRAM_FIRST ? -1 : 1;
        for (size_t j = 0; place < width && j < width; j++)
            row[side ? GRAM_REACH + place - j : GRAM_REACH + j - place] +=
                sign *
                (end->pattern->column[kind][j][place] - end->response[kind][place] * end->miss[j]);
    }
}

bool gram_close(const gram_design *design, size_t count, const line_condition walls[2],
                gram_end ends[2])
{

    const bool held = walls[0].slope == 0 && walls[1].slope == 0;
    /* At the full degree, waves between near walls are damped too little to offset their gain. */
    const bool resonates = design->purpose == GRAM_EXPLICIT && (count < 30 || !held);
    const size_t lowest = held ? 1 : 2, highest = smaller(GRAM_DEGREE - resonates, count + 1);
    for (size_t degree = highest;; degree--) {
        close_end(design, count, degree, walls[0], walls[1], &ends[0]);
        close_end(design, count, degree, walls[1], walls[0], &ends[1]);
        if (degree == lowest || gram_is_sound(design, count, ends, held))
            return degree == highest;
    }
}
