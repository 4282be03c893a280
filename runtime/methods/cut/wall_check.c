#include "methods/cut/wall_check.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "formula/algebra.h"
#include "model/boundary.h"

#include "model/state_inputs.h"
#include "model/switches.h"
#include "values/solution.h"

enum { MOST_PLACES = 64 }; /* along an axis, between the switches of the tests after 'where' */

static solver_status classify(void *context, const wall *w, size_t axis, size_t *part)
{
    const boundary *b = context;
    size_t count = 0;
    if (!boundary_match(b, w, axis, 1, part, &count) || !check_interrupt(b->state))
        return SOLVER_STOPPED;
    if (count != 1)
        *part = SIZE_MAX;
    return SOLVER_OK;
}

/* A place inside each stretch that the tests after 'where' mark out, however short. */
static bool find_places(const request *r, size_t axis, axis_switches *out)
{
    REQUIRE(find_where_switches(r->state, r->model->problem, axis, out));
    break_list *places = &out->places;
    places->count = places->count > 2 ? smaller(places->count - 1, MOST_PLACES) : 0;
    for (size_t i = 0; i < places->count; i++)
        places->x[i] = (places->x[i] + places->x[i + 1]) / 2;
    return true;
}

bool find_probes(const request *r, wall_check *check)
{
    if (check->found || r->model->dimension == 1)
        return true;
    boundary b;
    axis_switches switches[MAX_DIMENSION] = {0};
    probe_search how = {
        .shape = &r->model->problem->domain->shape, .classify = classify, .context = &b};
    bool found = boundary_init(r->state, r->model->problem, &b);
    for (size_t k = 0; found && k < r->model->dimension; k++) {
        found = find_places(r, k, &switches[k]);
        how.places[k] = switches[k].places.x;
        how.place_counts[k] = switches[k].places.count;
    }
    found = found && check_solver(r->state, shape_probe_walls(&how, &check->probes), r->span);
    for (size_t k = 0; k < MAX_DIMENSION; k++)
        free(switches[k].places.x);
    boundary_free(&b);
    check->found = found;
    return found;
}

bool has_flux_corner(const model *m, const wall_check *check)
{
    const probe_list *probes = &check->probes;
    for (const wall_probe *p = probes->items; p && p < probes->items + probes->count; p++)
        if (p->at_corner && p->part != SIZE_MAX && form_is_flux(&m->forms[p->part]))
            return true;
    return false;
}

static void locate_probes(const void *context, size_t first, size_t count,
                          double *const x[MAX_DIMENSION])
{
    const probe_list *probes = context;
    for (size_t i = 0; i < count; i++)
        for (size_t k = 0; k < MAX_DIMENSION; k++)
            x[k][i] = probes->items[first + i].at.x[k];
}

/* The change in u, within `reach` of the wall, that would make a condition B(u, du/dn) = 0 hold. */
static const formula *defect_formula(formula_pool *pool, const linear_form *form, double reach)
{
    const formula *of_value = APPLY(F_ABS, form_coefficient(pool, form, SCALAR_UNKNOWN, 0, 0));
    const formula *of_slope = APPLY(F_ABS, form_normal_coefficient(pool, form, SCALAR_UNKNOWN));
    return OVER(APPLY(F_ABS, form->line->residual), PLUS(of_value, OVER(of_slope, NUMBER(reach))));
}

static solver_status defect_at(const kernel *k, const solution *s, size_t snapshot,
                               const wall_probe *probe, double *defect)
{
    const double *x = probe->at.x;
    double normal[MAX_DIMENSION], u = NAN;
    TRY(s->field->evaluate(s->field, snapshot, (const unsigned char[MAX_DIMENSION]){0}, x, &u));
    TRY(shape_normal(probe->at.label, x, probe->axis, probe->sense, normal));
    const double *arrays[MAX_DIMENSION + STATE_INPUTS] = {&x[0], &x[1], &x[2]};
    for (size_t axis = 0; axis < MAX_DIMENSION; axis++)
        arrays[MAX_DIMENSION + STATE_NORMAL + axis] = &normal[axis];
    const double time = s->time_count ? s->times[snapshot] : 0;
    TRY(kernel_run(k, 1, arrays, time, defect));
    if (k->source->uses & USES_TIME && k->source->uses & USES_JUMP) {
        double earlier = NAN; /* data that switch just then have had no time to act */
        TRY(kernel_run(k, 1, arrays, time - 4 * DBL_EPSILON * fabs(time), &earlier));
        *defect = fmin(*defect, earlier);
    }
    if (!isfinite(*defect)) /* data may be singular at a corner */
        *defect = isnan(u) ? INFINITY : 0;
    return SOLVER_OK;
}

bool wall_inspect(const request *r, wall_check *check, const solution *s, size_t snapshot,
                  inspection *out)
{
    REQUIRE(find_probes(r, check));
    formula_pool *pool = &r->state->formulas;
    const probe_list *probes = &check->probes;
    const double half_cell = s->field->resolution(s->field, s->shape->low, 0) / 2;
    solver_status status = SOLVER_OK;
    out->doubtful = (point_set){.count = probes->count, .locate = locate_probes, .context = probes};
    for (size_t line = 0; line < r->model->problem->line_count && status == SOLVER_OK; line++) {
        const linear_form *form = &r->model->forms[line];
        if (!is_boundary_line(form->line))
            continue;
        const formula *f =
            formula_of_answer(pool, defect_formula(pool, form, half_cell), s, snapshot);
        kernel k;
        status = kernel_compile(pool, formula_of_state(pool, f), &k) ? SOLVER_OK : SOLVER_NO_MEMORY;
        for (size_t i = 0; i < probes->count && status == SOLVER_OK; i++) {
            double own = 0;
            if (probes->items[i].part == line)
                status = defect_at(&k, s, snapshot, &probes->items[i], &own);
            if (own > out->defect) {
                out->defect = own;
                memcpy(out->place, probes->items[i].at.x, sizeof probes->items[i].at.x);
            }
        }
        kernel_free(&k);
    }
    return check_solver(r->state, status, r->span);
}
