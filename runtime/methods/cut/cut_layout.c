#include "methods/cut/cut_layout.h"

#include <math.h>

#include "geometry/grid.h"
#include "model/second_order.h"
#include "values/solution.h"

#define LEAST_FILL 0.02 /* of its box: a coarse estimate may miss a thin domain altogether */
#define CELL_MULTIPLE 4 /* of the cells across, so that a grid twice as coarse fits too */
#define MOST_EXCESS 10  /* of the points that this rounding gives, over those wanted */

bool cut_scheme_new(const invocation *call, value *out)
{
    double spacing = 0;
    return need_positive(call, FC_SPACING, &spacing) && make_scheme(call, out);
}

bool cut_fits(const model *m, refusal *why)
{
    REQUIRE(second_order_fits(m, why) && second_order_is_plain(m, why));
    for (size_t i = 0; i < m->problem->line_count; i++) {
        const linear_form *form = &m->forms[i];
        if (is_boundary_line(form->line) &&
            (!form_is_dirichlet(form) || form->line->residual->uses & USES_NORMAL))
            return REFUSE(why, form->line->span,
                          "this condition does not give the value of %s, which ADI steps need",
                          scalar_name(m));
    }
    return true;
}

bool cut_spacing_for(const request *r, double wanted, double *spacing)
{
    const shape *s = &r->model->problem->domain->shape;
    double narrowest = INFINITY, volume = 1, box_points = 0, points = 0;
    for (size_t k = 0; k < s->dimension; k++) {
        narrowest = fmin(narrowest, s->high[k] - s->low[k]);
        volume *= s->high[k] - s->low[k];
    }
    if (!(volume > 0))
        return FAIL(r->state, r->model->problem->span, "the domain is empty");
    REQUIRE(check_solver(r->state, grid_estimate(s, narrowest, &box_points, &points), r->span));
    const double filled = volume * fmax(points / box_points, LEAST_FILL);
    const double even = pow(filled / wanted, 1 / (double)s->dimension);
    *spacing = narrowest / (CELL_MULTIPLE * ceil(narrowest / even / CELL_MULTIPLE));
    return pow(even / *spacing, (double)s->dimension) < MOST_EXCESS ||
           FAIL(r->state, r->span,
                "this domain is too slender for a default grid; give the spacing h, or rescale its "
                "axes");
}
