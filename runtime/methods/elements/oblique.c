#include "methods/elements/oblique.h"

#include "formula/algebra.h"
#include "formula/kernel.h"
#include "model/state_inputs.h"

enum { SAMPLES = 9 };

#define GRAZING 1e-6 /* the sine of the angle between the derivative and the wall */

static const formula *sine_formula(formula_pool *pool, const model *m, const formula *condition)
{
    const formula *in_x = formula_derivative(pool, condition, scalar_derivative(pool, m, 0, 1));
    const formula *in_y = formula_derivative(pool, condition, scalar_derivative(pool, m, 1, 1));
    const formula *sine =
        OVER(normal_part(pool, m, condition), formula_binary(pool, F_HYPOT, in_x, in_y));
    return formula_of_state(pool, sine);
}

/* A sine of 0 / 0, where the condition has no derivative at all, passes. */
static bool check_side(const request *r, const kernel *k, const triangle *t, size_t side,
                       source_span span)
{
    double before = NAN;
    for (size_t i = 0; i < SAMPLES; i++) {
        const xy place = side_place(side, (double)i / (SAMPLES - 1));
        xy d[2];
        const xy at = triangle_point(t, &whole_triangle, creal(place), cimag(place), d);
        const xy normal = -xy_left(xy_unit(side_tangent(side, d[0], d[1])));
        const double x[] = {creal(at), cimag(at), 0}, n[] = {creal(normal), cimag(normal), 0},
                     one = 1;
        const double *const arrays[MAX_DIMENSION + STATE_INPUTS] = {
            x, x + 1, x + 2, &one, [MAX_DIMENSION + STATE_NORMAL] = n, n + 1, n + 2, &one};
        double sine = NAN;
        REQUIRE(check_solver(r->state, kernel_run(k, 1, arrays, r->model->start, &sine), span));
        if (fabs(sine) < GRAZING || (sine * before < 0 && fabs(sine) < 1 - GRAZING))
            return FAIL(r->state, span,
                        "near %s this condition has only a derivative along the boundary, and "
                        "needs one across it",
                        point_text(2, x).text);
        before = sine;
    }
    return true;
}

bool check_oblique_conditions(const request *r, const element_layout *layout)
{
    formula_pool *pool = &r->state->formulas;
    const mesh *m = &layout->mesh;
    for (size_t part = 0; part < layout->parts.count; part++) {
        const boundary_part *own = &layout->parts.items[part];
        if (!form_is_flux(&r->model->forms[own->line - r->model->problem->lines]))
            continue;
        kernel k;
        bool sound = kernel_compile(pool, sine_formula(pool, r->model, own->condition), &k) ||
                     NO_MEMORY(r->state);
        for (size_t i = 0; sound && i < 3 * m->roots.count; i++)
            if (m->roots.items[i / 3].sides[i % 3].part == part)
                sound = check_side(r, &k, &m->roots.items[i / 3].shape, i % 3, own->line->span);
        kernel_free(&k);
        REQUIRE(sound);
    }
    return true;
}
