/* A sample lies below its peak by about the second difference around it, so the highest sample need
 * not be on the highest peak. Every sample that could win starts a compass search. The searches
 * halve their steps together, and after each halving those that can no longer win are dropped. */
#include "field/peaks.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum {
    HALVINGS = 24,      /* leave 4^-24 of a smooth peak's second difference, which is rounding */
    MOVES_PER_STEP = 4, /* after that a search is bound for another sample's peak */
    WALL_HALVINGS = 36,
    SCOUTS = 32, /* of the highest samples, and as many of the rest, gauge the curvature */
    MOST_CLIMBERS = 20000, /* more than this is noise, or a level ridge */
    /* Forecasts sharpen 16-fold in a round, so each round may drop half of the climbers that tie.
     * It need not while they are within a quota, which is halved too, down to the finalists. */
    FIRST_QUOTA = 4096,
    FINALISTS = 8
};

#define NEIGHBOURLY 1.5       /* samples within this many spacings are neighbours */
#define TIE (8 * DBL_EPSILON) /* a gain that is this part of the height is rounding */

typedef struct {
    peak at;
    double steps[MAX_DIMENSION];
    double ceiling;  /* a generous bound on its peak */
    double forecast; /* the peak of parabolas through its last trials */
    size_t sample;
} climber;

static solver_status try_point(const landscape *land, const double point[MAX_DIMENSION], peak *best)
{
    double height = 0;
    TRY(land->height(land->context, point, &height));
    if (isfinite(height) && height > best->height)
        *best = (peak){height, {point[0], point[1], point[2]}};
    return SOLVER_OK;
}

/* Tries the wall between a point outside and the one `reach` from it along `axis`, if that is in.
 */
static solver_status try_wall(const landscape *land, const double outside[MAX_DIMENSION],
                              size_t axis, double reach, peak *best)
{
    double point[] = {outside[0], outside[1], outside[2]}, out = outside[axis], in = out + reach;
    bool inside = false;
    point[axis] = in;
    TRY(shape_contains(land->domain, point, 0, &inside));
    if (!inside)
        return SOLVER_OK;
    for (int i = 1; i < WALL_HALVINGS; i++) {
        point[axis] = (in + out) / 2;
        TRY(shape_contains(land->domain, point, 0, &inside));
        if (inside)
            in = point[axis];
        else
            out = point[axis];
    }
    point[axis] = in;
    return try_point(land, point, best);
}

/* A step that leaves the domain is brought back along each axis, so the search can follow a wall.
 */
static solver_status try_step(const landscape *land, const climber *c, size_t axis, double sense,
                              peak *best)
{
    double point[] = {c->at.point[0], c->at.point[1], c->at.point[2]};
    bool inside = false;
    point[axis] += sense * c->steps[axis];
    *best = (peak){-INFINITY};
    TRY(shape_contains(land->domain, point, 0, &inside));
    if (inside)
        return try_point(land, point, best);
    for (size_t k = 0; k < land->domain->dimension; k++) {
        if (k == axis) {
            TRY(try_wall(land, point, k, -sense * c->steps[k], best));
            continue;
        }
        TRY(try_wall(land, point, k, -2 * c->steps[k], best));
        TRY(try_wall(land, point, k, 2 * c->steps[k], best));
    }
    return SOLVER_OK;
}

/* Moves along one axis if that gains, and adds what a finer step might still gain. */
static solver_status try_axis(const landscape *land, climber *c, size_t axis, bool *moved)
{
    peak sides[2];
    TRY(try_step(land, c, axis, -1, &sides[0]));
    TRY(try_step(land, c, axis, 1, &sides[1]));
    const peak *higher = &sides[sides[1].height > sides[0].height];
    double drops[2] = {0};
    for (size_t side = 0; side < 2; side++)
        if (isfinite(sides[side].height))
            drops[side] = fabs(c->at.height - sides[side].height);
    c->ceiling += drops[0] + drops[1];
    if (higher->height > c->at.height) {
        c->at = *higher;
        *moved = true;
    } else if (drops[0] > 0 && drops[1] > 0) {
        c->forecast += pow(drops[0] - drops[1], 2) / (8 * (drops[0] + drops[1]));
    }
    return SOLVER_OK;
}

/* Climbs as far as its steps allow, and halves them. */
static solver_status climb_round(const landscape *land, climber *c)
{
    bool moved = true;
    for (int move = 0; move < MOVES_PER_STEP && moved; move++) {
        moved = false;
        c->ceiling = c->forecast = 0;
        for (size_t k = 0; k < land->domain->dimension; k++)
            TRY(try_axis(land, c, k, &moved));
    }
    c->ceiling += c->at.height;
    c->forecast += c->at.height;
    for (size_t k = 0; k < MAX_DIMENSION; k++)
        c->steps[k] /= 2;
    return report_progress(land->solver, 0);
}

solver_status climb_peak(const landscape *land, double step, peak *p)
{
    climber c = {.at = *p, .steps = {step, step, step}};
    for (int round = 0; round < HALVINGS; round++)
        TRY(climb_round(land, &c));
    *p = c.at;
    return SOLVER_OK;
}

static bool are_neighbours(const field *grid, const climber *c, size_t other)
{
    double point[MAX_DIMENSION];
    point_set_get(&grid->samples, other, point);
    for (size_t k = 0; k < grid->dimension; k++)
        if (fabs(point[k] - c->at.point[k]) > NEIGHBOURLY * 2 * c->steps[k])
            return false;
    return true;
}

/* Samples mostly follow one another along lines. Its ceiling comes from the two beside it. */
static void start_climber(const field *grid, const double *heights, size_t i, climber *c)
{
    *c = (climber){.at = {heights[i]}, .ceiling = heights[i], .sample = i};
    point_set_get(&grid->samples, i, c->at.point);
    for (size_t k = 0; k < grid->dimension; k++)
        c->steps[k] = grid->resolution(grid, c->at.point, k) / 2;
    const size_t beside[] = {i - 1, i + 1};
    for (size_t side = 0; side < 2; side++) {
        const size_t j = beside[side];
        if (j < grid->samples.count && isfinite(heights[j]) && are_neighbours(grid, c, j))
            c->ceiling += (heights[i] - heights[j]) / 2;
    }
    c->forecast = c->ceiling;
}

static bool is_crest(size_t count, const double *heights, size_t i)
{
    return isfinite(heights[i]) && !(i > 0 && heights[i - 1] >= heights[i]) &&
           !(i + 1 < count && heights[i + 1] > heights[i]);
}

static int by_falling_forecast(const void *a, const void *b)
{
    const climber *first = a, *second = b;
    if (first->forecast != second->forecast)
        return first->forecast > second->forecast ? -1 : 1;
    return (first->sample > second->sample) - (first->sample < second->sample);
}

/* Keeps the crests with the highest ceilings, in falling order. There is room for twice as many. */
static size_t find_crests(const field *grid, const double *heights, size_t room, climber *climbers)
{
    size_t count = 0;
    for (size_t i = 0; i < grid->samples.count; i++) {
        if (!is_crest(grid->samples.count, heights, i))
            continue;
        if (count == 2 * room) {
            qsort(climbers, count, sizeof *climbers, by_falling_forecast);
            count = room;
        }
        start_climber(grid, heights, i, &climbers[count++]);
    }
    qsort(climbers, count, sizeof *climbers, by_falling_forecast);
    return smaller(count, room);
}

static bool could_win(double ceiling, const peak *best)
{
    return ceiling > best->height + TIE * fabs(best->height);
}

/* The samples do not show the curvature across their lines, so scouts measure how much a first
 * round can raise a ceiling. The others climb only if as much would let them win. */
static solver_status first_round(const landscape *land, size_t count, climber *climbers, peak *best)
{
    const size_t stride = at_least_one(count / SCOUTS);
    double rise = 0;
    for (int pass = 0; pass < 2; pass++) {
        for (size_t i = 0; i < count; i++) {
            climber *c = &climbers[i];
            const bool scouts = i < SCOUTS || i % stride == 0;
            if (pass == 0 ? !scouts : scouts || !could_win(c->ceiling + rise, best))
                continue;
            TRY(climb_round(land, c));
            rise = fmax(rise, c->ceiling - c->at.height);
            if (c->at.height > best->height)
                *best = c->at;
        }
    }
    return SOLVER_OK;
}

static solver_status race(const landscape *land, size_t count, climber *climbers, peak *best)
{
    TRY(first_round(land, count, climbers, best));
    for (int round = 1; round < HALVINGS && count > 0; round++) {
        size_t kept = 0;
        for (size_t i = 0; i < count; i++)
            if (could_win(climbers[i].ceiling, best))
                climbers[kept++] = climbers[i];
        qsort(climbers, kept, sizeof *climbers, by_falling_forecast);
        const size_t quota = larger((size_t)FIRST_QUOTA >> round, FINALISTS);
        count = smaller(kept, larger(count / 2, quota));
        for (climber *c = climbers; c < climbers + count; c++) {
            TRY(climb_round(land, c));
            if (c->at.height > best->height)
                *best = c->at;
        }
    }
    return SOLVER_OK;
}

solver_status highest_peak(const landscape *land, const field *grid, const double *heights,
                           peak *out)
{
    const size_t room = smaller(grid->samples.count, MOST_CLIMBERS);
    climber *climbers = malloc(2 * room * sizeof *climbers);
    if (!climbers)
        return SOLVER_NO_MEMORY;
    size_t highest = 0;
    *out = (peak){-INFINITY};
    for (size_t i = 0; i < grid->samples.count; i++) {
        if (heights[i] > out->height) {
            out->height = heights[i];
            highest = i;
        }
    }
    point_set_get(&grid->samples, highest, out->point);
    const solver_status status =
        race(land, find_crests(grid, heights, room, climbers), climbers, out);
    free(climbers);
    return status;
}
