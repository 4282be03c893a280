#include "methods/elements/cost.h"

#include "formula/walk.h"
#include "methods/elements/solid_survey.h"
#include "methods/scheme.h"
#include "model/system/system.h"

#define EFFECTIVE_ORDER                                                                            \
    11.0                   /* of the error in the points along an axis, as the degree rises too    \
                            */
#define LAST_RESORT 1e3    /* a method that takes any other problem is made for it */
#define UNFITTED_ORDER 0.7 /* the same, beside a jump that the mesh does not follow */
#define POINT_WORK 1e-6    /* seconds of a nominal machine */
#define STEPPING_WORK 30.0 /* of many steps with their own factors, over one projection */

/* No mesh follows a jump that moves, or that depends on a computed field. */
static bool has_unfitted_jump(const formula *f)
{
    formula_walk walk;
    bool found = !walk_formula(f, &walk);
    for (size_t i = 0; i < walk.count; i++) {
        const formula *node = walk.steps[i].node;
        found |= op_is_test(node->op) && node->uses & USES_SPACE &&
                 node->uses & (USES_TIME | USES_FIELD) && node->op < F_EQUAL;
    }
    free(walk.steps);
    return found;
}

/* Whether space and time meet inside a function, and not just in sums of products, which is what a
 * sine or a cosine of their sum is too. */
static bool has_moving_shape(const formula *f)
{
    formula_walk walk;
    bool found = !walk_formula(f, &walk);
    for (size_t i = 0; i < walk.count; i++) {
        const formula *node = walk.steps[i].node;
        const bool is_function = node->op > F_NEGATE && node->op != F_SIN && node->op != F_COS;
        found |= is_function && node->uses & USES_SPACE && node->uses & USES_TIME;
    }
    free(walk.steps);
    return found;
}

/* As far as the terms tell: a problem that is nonlinear, advective, damped, or changes its shape in
 * time cannot be projected in one step. */
static bool takes_many_steps(const request *r)
{
    const model *m = r->model;
    bool many = scheme_is(r->time, "sdc");
    for (const linear_form *form = m->forms; form < m->forms + m->problem->line_count; form++) {
        if (form->line->kind == LINE_INITIAL)
            continue;
        many |= form->nonlinear;
        for (const term *t = form->terms; t < form->terms + form->count; t++) {
            const bool damps = t->of->orders[AXIS_T] == 1 && model_time_order(m) == 2;
            const bool advects =
                form == scalar_equation(m) && form->flux_count == 0 && space_order(t->of) == 1;
            many |= damps || advects || t->coefficient->uses & USES_TIME;
        }
    }
    return m->evolves && (many || has_moving_shape(scalar_equation(m)->line->residual));
}

double elements_cost(const request *r)
{
    if (!model_is_classical(r->model))
        return LAST_RESORT;
    const bool unfitted = has_unfitted_jump(scalar_equation(r->model)->line->residual) ||
                          (r->model->dimension == 3 && !solid_follows_jumps(r));
    /* A wave fills a solid with fine tetrahedra, whose factors are dear beside a grid's steps. */
    const bool is_solid_wave = r->model->dimension == 3 && model_time_order(r->model) == 2;
    const double point_work =
        takes_many_steps(r) || is_solid_wave ? STEPPING_WORK * POINT_WORK : POINT_WORK;
    return predicted_work(r, unfitted ? UNFITTED_ORDER : EFFECTIVE_ORDER, point_work);
}
