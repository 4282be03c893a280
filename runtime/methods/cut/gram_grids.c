#include "methods/cut/gram_grids.h"

#include <math.h>

#include "formula/interpolant.h"
#include "formula/walk.h"
#include "methods/cut/cut_layout.h"
#include "model/features.h"
#include "model/smooth.h"
#include "space/cut/grid_field.h"

/* Where flux walls meet, the closures have few points and a degree that varies from grid to grid.
 */
#define FLUX_CORNER_ORDER 3.0

/* The orders that are left where jumps are spread over a few cells. */
#define SMOOTHED_FLUX_ORDER 0.9 /* a little under the first order of a conductivity */
#define SMOOTHED_DATA_ORDER 2.0

/* Below an easy tolerance the first grid gains points as a power of it, over at most six digits. */
#define EASY_TOLERANCE 1e-5
#define MOST_TIGHTENING 1e6
#define FIRST_GRID_POWER 0.08
#define CELLS_PER_FEATURE 1.5

/* The least distance between two switches along an axis, in any line of the problem. */
static bool thinnest_piece(const request *r, size_t axis, double *width)
{
    const problem *p = r->model->problem;

    for (const problem_line *line = p->lines; line < p->lines + p->line_count; line++) {
        axis_switches switches = {0};
        const bool found = find_line_switches(r->state, p, line, axis, &switches);
        for (size_t i = 2; found && i + 1 < switches.places.count; i++)
            *width = fmin(*width, switches.places.x[i] - switches.places.x[i - 1]);
        free(switches.places.x);
        REQUIRE(found);
    }
    return true;
}

/* Enough points for an easy problem at this tolerance, and to see the narrowest of the data. */
bool gram_first_spacing(const request *r, double *spacing)
{
    static const struct {
        double across;       /* points, at an easy tolerance */
        double extra;        /* an interval is cheap, and takes twice as many */
        double most_refined; /* for the sake of narrow data */
    } grids[] = {{20, 2, 1000}, {20, 1, 12}, {11, 1, 3}};
    const size_t dimension = r->model->dimension;
    const double tightening = fmin(fmax(EASY_TOLERANCE / r->tolerance, 1), MOST_TIGHTENING);
    const double across = grids[dimension - 1].across * pow(tightening, FIRST_GRID_POWER);
    REQUIRE(
        cut_spacing_for(r, pow(across, (double)dimension) * grids[dimension - 1].extra, spacing));
    const double least = *spacing / grids[dimension - 1].most_refined;
    for (size_t k = 0; k < dimension; k++) {
        axis_features features;
        const bool found =
            find_features(r->state, r->model, k,
                          (range){r->model->start, r->model->start + request_span(r)}, &features);
        free(features.places.x);
        REQUIRE(found && thinnest_piece(r, k, &features.narrowest));
        *spacing = fmax(fmin(*spacing, features.narrowest / CELLS_PER_FEATURE), least);
    }
    return true;
}

/* Such as the slope of a conductivity with a kink. */
static bool has_sharp_jump(fcs_state *state, const formula *f, bool *jumps)
{
    formula_walk walk;
    REQUIRE(walk_formula(f, &walk) || NO_MEMORY(state));
    for (size_t i = 0; i < walk.count; i++) {
        const formula *node = walk.steps[i].node;
        *jumps |= node->uses & USES_SPACE && !(node->uses & USES_UNKNOWN) &&
                  (node->op == F_SIGN || node->op == F_FLOOR || node->op == F_CEIL ||
                   node->op == F_REMAINDER || node->op == F_LESS || node->op == F_LESS_EQUAL ||
                   (interpolant_of(node) && node->uses & USES_JUMP));
    }
    free(walk.steps);
    return true;
}

bool gram_allow_for_jumps(const request *r, double spacing, convergence_traits *traits,
                          bool *cuts_jumps)
{
    smooth_model smooth;
    const bool read =
        model_smooth(r->state, r->model, spacing, &smooth) &&
        has_sharp_jump(
            r->state,
            scalar_equation(smooth.model.smoothed ? &smooth.model : r->model)->line->residual,
            cuts_jumps);
    if (read && smooth.model.smoothed)
        traits->order =
            fmin(traits->order, smooth.in_flux ? SMOOTHED_FLUX_ORDER : SMOOTHED_DATA_ORDER);
    smooth_model_free(&smooth);
    return read;
}

bool gram_sure_order(const request *r, wall_check *walls, bool cuts_jumps, const solution *s,
                     double *order)
{
    REQUIRE(find_probes(r, walls));
    if (has_flux_corner(r->model, walls))
        *order = FLUX_CORNER_ORDER;
    if (cuts_jumps || ((const grid_field *)s->field)->grid.has_thin_feature)
        *order = 1;
    return true;
}
