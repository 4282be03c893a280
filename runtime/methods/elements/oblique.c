#include "methods/elements/oblique.h"

#include "formula/algebra.h"
#include "formula/kernel.h"
#include "model/state_inputs.h"

enum { SAMPLES = 9 };

#define GRAZING 1e-6 /* the sine of the angle between the derivative and the wall */

static const formula *sine_formula(formula_pool *pool, const model *m, const formula *condition)
{
    const formula *across = NUMBER(0), *length = NUMBER(0);
    for (size_t axis = 0; axis < m->dimension; axis++) {
        const formula *own =
            formula_derivative(pool, condition, scalar_derivative(pool, m, axis, 1));
        across = PLUS(across, TIMES(formula_leaf(pool, F_NORMAL, axis), own));
        length = formula_binary(pool, F_HYPOT, length, own);
    }
    return formula_of_state(pool, OVER(across, length));
}

/* A sine of 0 / 0, where the condition has no derivative at all, passes. */
static bool check_side(const request *r, const kernel *k, const element_layout *layout,
                       const boundary_part *part, size_t side)
{
    const source_span span = part->terms.span;
    double before = NAN;
    for (size_t i = 0; i < SAMPLES; i++) {
        const probe p = wall_probe(layout, part, side, (double)i / (SAMPLES - 1));
        const double *x = p.at, *n = p.normal, one = 1;
        const double *const arrays[MAX_DIMENSION + STATE_INPUTS] = {
            x, x + 1, x + 2, &one, [MAX_DIMENSION + STATE_NORMAL] = n, n + 1, n + 2, &one};
        double sine = NAN;
        REQUIRE(check_solver(r->state, kernel_run(k, 1, arrays, r->model->start, &sine), span));
        if (fabs(sine) < GRAZING || (sine * before < 0 && fabs(sine) < 1 - GRAZING))
            return FAIL(r->state, span,
                        "near %s this condition has only a derivative along the boundary, and "
                        "needs one across it",
                        point_text(r->model->dimension, x).text);
        before = sine;
    }
    return true;
}

static bool check_one_condition(const request *r, const element_layout *layout,
                                const boundary_part *part)
{
    formula_pool *pool = &r->state->formulas;
    kernel k;
    bool sound =
        kernel_compile(pool, sine_formula(pool, r->model, part->conditions.residuals[0]), &k) ||
        NO_MEMORY(r->state);
    for (size_t side = 0; sound && side < part->sides.count; side++)
        sound = check_side(r, &k, layout, part, side);
    kernel_free(&k);
    return sound;
}

static bool check_determinant(const element_layout *layout, const boundary_part *part,
                              const formula *determinant)
{
    static const double places[] = {0.02, 0.5, 0.98};
    for (size_t side = 0; side < part->sides.count; side++) {
        double before = NAN, size = 0;
        for (size_t i = 0; i < sizeof places / sizeof *places; i++, before = size) {
            const probe p = wall_probe(layout, part, side, places[i]);
            REQUIRE(probe_value(&p, determinant, &size));
            if (size == 0 || size * before < 0)
                return FAIL(p.state, part->terms.span,
                            "%s the conditions do not determine every derivative across the wall, "
                            "so this problem is ill-posed",
                            wall_place(layout, part, side, &p).text);
        }
    }
    return true;
}

bool check_oblique_conditions(const request *r, const element_layout *layout)
{
    for (size_t n = 0; n < layout->parts.count; n++) {
        const boundary_part *part = &layout->parts.items[n];
        const formula *const *determinants = part->terms.determinants;
        for (size_t k = 0; k < layout->system.size; k++) {
            if (!determinants[k] || (k > 0 && determinants[k] == determinants[k - 1]))
                continue;
            REQUIRE(layout->system.is_classical ? check_one_condition(r, layout, part)
                                                : check_determinant(layout, part, determinants[k]));
        }
    }
    return true;
}
