#include "methods/interval/grid.h"

#include "formula/algebra.h"
#include "model/unknowns.h"
#include "space/interval/plane_profile.h"
#include "values/solution.h"

/* If it is not finite with the unknowns at 1 either, the data are taken to be at fault. */
static bool fail_undefined(const request *r, const placed_equation *e, double x, double time,
                           const char *when)
{
    formula_pool *pool = &r->state->formulas;
    const formula *ones[MOST_COMPONENTS];
    for (size_t k = 0; k < MOST_COMPONENTS; k++)
        ones[k] = NUMBER(1);
    const formula *data = formula_with_unknowns(pool, e->residual, MOST_COMPONENTS, ones, 0);
    const double at[AXES] = {x, [AXIS_T] = time};
    double number = 0;
    REQUIRE(
        check_solver(r->state, formula_evaluate(data, at, &number, &(stray_point){0}), e->span));
    if (!isfinite(number) && data->uses & USES_VARIABLE) {
        report_not_finite(r->state, data, 1, at, "a term of this line", e->span);
        return false;
    }
    return FAIL(r->state, e->span, "a term of this line is not finite%s, at x = %.8g", when, x) ||
           (!r->model->evolves &&
            NOTE(r->state, "give a guess at which every term is defined: guess = ..."));
}

bool check_defined(const request *r, const interval_problem *p, const interval_grid *g, double time,
                   const double *state, const char *when)
{
    if (!g->pieces)
        return true;
    const size_t equations = p->form.equation_count;
    size_t index = 0;
    double x = 0, *residual = NULL;
    REQUIRE(ALLOCATE(residual, g->op->size) || NO_MEMORY(r->state));
    const solver_status status = g->op->residual(g->op, time, (motion){{state}}, residual);
    const bool found =
        status == SOLVER_OK && pieces_find_undefined(g->pieces, residual, &index, &x);
    free(residual);
    REQUIRE(check_solver(r->state, status, r->span));
    return !found || fail_undefined(r,
                                    index < equations ? &p->form.equations[index]
                                                      : &p->form.conditions[index - equations],
                                    x, time, when);
}

solver_status grid_profile(const interval_problem *p, const interval_grid *g, const double *state,
                           profile *out)
{
    const problem *posed = p->form.model->problem;
    if (g->modes)
        return profile_of_modes(g->modes, state, out);
    return profile_of_pieces(g->pieces, posed->unknown_count + posed->constant_count, state, out);
}

void grid_describe(const interval_grid *g, message *out)
{
    message_clear(out);
    if (g->modes)
        message_add(out, "fourier(points = %zu)",
                    larger(g->modes->fourier.counts.along[0], g->modes->fourier.counts.along[1]));
    else
        message_add(out, "chebyshev(points = %zu) on %zu piece%s", g->pieces->rule.count + 1,
                    g->pieces->count, g->pieces->count == 1 ? "" : "s");
}

component_scales *grid_scales(const interval_grid *g)
{
    return g->modes ? &g->modes->scales : &g->pieces->scales;
}

double grid_imbalance(const interval_problem *p, const interval_grid *g, const double *state)
{
    if (g->modes)
        return g->modes->imbalance;
    double largest = 0;
    for (size_t k = 0; k < form_field_count(&p->form); k++) {
        const size_t multiplier = p->form.multipliers[k];
        if (multiplier == 0)
            continue;
        const double size = fabs(state[nodes_at(g->pieces, multiplier, 0, 0)]);
        largest = fmax(largest, size / fmax(g->pieces->scales.implied[multiplier], size));
    }
    return largest;
}

static bool make_fields(const request *r, const interval_problem *p, const profile *all,
                        const break_list *edges, solution *out)
{
    const size_t times = at_least_one(r->time_count), points = (edges->count - 1) * all->terms;
    const double bytes = sizeof(double) * (double)((all->components + 1) * 2 * times * points);
    REQUIRE(times == 1 || check_memory(r, bytes, "its %zu kept times", times));
    for (size_t k = 0; out; k++, out = out->next)
        REQUIRE(check_solver(r->state,
                             field_of_profiles(out->has_rates ? 2 * times : times, all, k, edges,
                                               p->form.is_periodic, &out->field),
                             r->span));
    return true;
}

static bool make_plane_fields(const request *r, const profile *all, solution *out)
{
    const size_t times = r->time_count, points = point_total(spectra_common_counts(times, all));
    REQUIRE(check_memory(r,
                         sizeof(double) * (double)(all->components * request_snapshots(r) * points),
                         "its %zu kept times", times));
    for (size_t k = 0; out; k++, out = out->next)
        REQUIRE(check_solver(
            r->state,
            field_of_spectra(out->has_rates ? 2 * times : times, all, k, out->shape, &out->field),
            r->span));
    return true;
}

bool keep_profiles(const request *r, const interval_problem *p, const profile *all, solution *out)
{
    if (r->model->dimension == 2)
        return make_plane_fields(r, all, out);
    break_list edges;
    const bool kept =
        check_solver(r->state, profiles_common_edges(at_least_one(r->time_count), all, &edges),
                     r->span) &&
        make_fields(r, p, all, &edges, out);
    free(edges.x);
    return kept;
}
